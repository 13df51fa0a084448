"""What is known of one command, and what a try of it would teach."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from oaru_cli.acting.exploring.outcome import FeatureChange, KnownOutcome
from oaru_cli.acting.exploring.references import Reference, Success, choose_references
from oaru_cli.acting.exploring.world import Features, IndexedState, Terms, bits_in
from oaru_cli.core.atoms import Atom, terms_of

_MOST_OUTCOMES = 16
_FAILURES_TO_HALVE = 3
_ODDS_OF_A_FEATURE = 1.8
_MOST_TRIALS = 2000
_SUCCESSES_FOR_REFERENCES = 16


class Trial(NamedTuple):
    before: frozenset[Atom]
    args: Terms
    changed: Sequence[Atom]
    functions: frozenset[str]  # those whose values changed


class Lesson(Enum):
    FIRST_SUCCESS = auto()  # the command has never worked, and may here
    OPEN = auto()  # the evidence does not decide whether it works here
    SUCCESS = auto()
    NEAR_MISS = auto()  # it should fail, for one reason
    NOTHING = auto()


class Forecast(NamedTuple):
    lesson: Lesson
    topic: Hashable = None  # tries of one topic teach much the same
    promise: float = 0.0  # up to 1, among those of its lesson
    outcome: KnownOutcome | None = None


_NOTHING = Forecast(Lesson.NOTHING)
_NO_RESULTS: Counter[KnownOutcome | None] = Counter()


class CommandModel:
    def __init__(self, features: Features) -> None:
        self.features = features
        self.references: list[Reference] = []  # its own, and those that other commands share
        self.own_references: list[Reference] = []
        self._trials: list[Trial] = []
        self._unnamed = self._next_naming = 0
        self._forget()

    def terms(self, world: IndexedState, args: Terms) -> Terms:
        if not self.references:
            return args
        return (*args, *[reference.object_in(world, args) for reference in self.references])

    def features_of(self, world: IndexedState, args: Terms) -> int:
        return self.features.true_in(world, self.terms(world, args))

    def learn(self, world: IndexedState, trial: Trial) -> None:
        """The world is in the state before the trial."""
        if len(self._trials) >= _MOST_TRIALS:
            del self._trials[::2]
        self._trials.append(trial)
        self._take_in(world, trial)

    def wants_references(self, world: IndexedState, trial: Trial) -> bool:
        """Some objects can never be named, so each search for names waits longer than the last."""
        view = self.features.view(self.terms(world, trial.args))
        if all(view[atom] for atom in trial.changed):
            return False
        self._unnamed += 1
        if self._unnamed < self._next_naming:
            return False
        self._next_naming = self._unnamed + 1 + self._unnamed // 2
        return True

    def find_references(self, changing: Collection[str]) -> None:
        successes: list[Success] = []
        for trial in reversed(self._trials):
            view = self.features.view(trial.args)
            if unnamed := set(terms_of(trial.changed)) - view.names.keys():
                successes.append(Success(IndexedState(trial.before), trial.args, unnamed))
            if len(successes) == _SUCCESSES_FOR_REFERENCES:
                break
        self.own_references = choose_references(successes, changing)

    def use_references(self, references: Iterable[Reference]) -> None:
        if set(references := list(references)) != set(self.references):
            self.references = references
            self._forget()
            world = IndexedState()
            for trial in self._trials:
                world.become(trial.before)
                self._take_in(world, trial)

    def forecast(self, seen: int) -> Forecast:
        forecast = self._forecasts.get(seen)
        if forecast is None:
            forecast = self._forecasts[seen] = self._by_outcomes(seen) if self.outcomes else self._by_failures(seen)
        return forecast

    def odds_of_success(self, seen: int) -> float:
        """Ranks the guesses at a first success. An argument that is given twice makes many features true cheaply."""
        if seen in self._results:
            return self.forecast(seen).promise / 1000
        size = self.features.coherence(seen) + (seen & self.features.differences).bit_count() / 2
        return math.sqrt(self.forecast(seen).promise) * math.pow(_ODDS_OF_A_FEATURE, min(size, 500))

    def has_tried(self, seen: int) -> bool:
        return seen in self._results

    def _forget(self) -> None:
        self.outcomes: list[KnownOutcome] = []
        self._results: dict[int, Counter[KnownOutcome | None]] = {}
        self._forecasts: dict[int, Forecast] = {}
        self._failures: list[int] = []  # those before the first success
        self._failures_with: dict[int, int] = {}  # for each feature, the failures in which it held, as bits
        self._most_coherence = 0.0

    def _take_in(self, world: IndexedState, trial: Trial) -> None:
        terms = self.terms(world, trial.args)
        seen = self.features.true_in(world, terms)
        is_new = seen not in self._results
        outcome = self._outcome_of(trial, terms, seen) if trial.changed or trial.functions else None
        self._results.setdefault(seen, Counter())[outcome] += 1
        self._forecasts.pop(seen, None)
        is_news = not self.outcomes
        if is_news and is_new:
            self._most_coherence = max(self._most_coherence, self.features.coherence(seen))
            for bit in bits_in(seen):
                self._failures_with[bit] = self._failures_with.get(bit, 0) | 1 << len(self._failures)
            self._failures.append(seen)
        for other in self.outcomes:
            if other is not outcome:
                is_news |= other.exclude(seen)
            elif not other.support or other.departures(seen):
                other.widen(seen, (features for features, results in self._results.items() if other not in results))
                is_news = True
        if outcome:
            outcome.support += 1
        if is_news:
            self._forecasts.clear()

    def _outcome_of(self, trial: Trial, terms: Terms, seen: int) -> KnownOutcome:
        view = self.features.view(terms)
        changes = [FeatureChange(atom not in trial.before, view[atom]) for atom in trial.changed if view[atom]]
        for outcome in self.outcomes:
            if outcome.absorb(changes, trial.functions):
                return outcome
        if len(self.outcomes) == _MOST_OUTCOMES:
            self.outcomes.remove(min(self.outcomes, key=lambda outcome: outcome.support))
        self.outcomes.append(KnownOutcome(self.features, changes, trial.functions, seen))
        return self.outcomes[-1]

    def _by_outcomes(self, seen: int) -> Forecast:
        # Numbers, chance and objects out of sight can give the same features different results.
        results = self._results.get(seen, _NO_RESULTS)
        reliability = 1 - results[None] / (1 + results.total())
        if usual := next((outcome for outcome, _ in results.most_common() if outcome), None):
            return Forecast(Lesson.SUCCESS, usual, reliability, usual)
        best = _NOTHING
        for outcome in self.outcomes:
            departures = outcome.departures(seen)
            if clause := outcome.clause_within(departures):
                promise = 1 / (1 + (departures & ~clause & outcome.always).bit_count()) ** 2
                forecast = Forecast(Lesson.NEAR_MISS, (outcome, clause), promise)
            elif departures:
                promise = 1 / (1 + (departures & outcome.always).bit_count() / 2 + departures.bit_count() / 20)
                forecast = Forecast(Lesson.OPEN, (outcome, departures), promise)
            else:
                return Forecast(Lesson.SUCCESS, outcome, reliability, outcome)
            if (-forecast.lesson.value, forecast.promise) > (-best.lesson.value, best.promise):
                best = forecast
        return best

    def _by_failures(self, seen: int) -> Forecast:
        """A precondition is a few features, and no failure had them all. So a try is the more promising the more
        features it has, and the sooner its rarest ones set it apart from the failures."""
        promise = 0.85 ** max(self._most_coherence - self.features.coherence(seen), -3)
        if results := self._results.get(seen):
            # What it needs may not show in the features, which is the likelier the fewer ways there are to try it.
            return Forecast(
                Lesson.FIRST_SUCCESS, (self, seen, results[None]), promise / results[None] / (2 + len(self._failures))
            )
        alike, likeness = (1 << len(self._failures)) - 1, 0
        columns = {self._failures_with.get(bit, 0) for bit in bits_in(seen)}
        while alike:
            narrowed = min((alike & column for column in columns), key=lambda c: (c.bit_count(), c), default=alike)
            if narrowed == alike:
                # It can work only if what those tries had besides must be false, or is what the command brings about.
                besides = sum((self._failures[bit.bit_length() - 1] & ~seen).bit_count() for bit in bits_in(alike))
                promise /= 2 * besides**2
                break
            alike = narrowed
            likeness += alike.bit_count()
        return Forecast(Lesson.FIRST_SUCCESS, (self, seen), promise / (1 + likeness / _FAILURES_TO_HALVE))
