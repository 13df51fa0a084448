"""The arguments worth weighing for a command in a state. There are often too many to weigh them all."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product

from oaru_cli.acting.commands import Template
from oaru_cli.acting.exploring.arguments import Guesser
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.model import CommandModel, Forecast, Lesson
from oaru_cli.acting.exploring.outcome import KnownOutcome
from oaru_cli.acting.exploring.ties import condition_apart
from oaru_cli.acting.exploring.world import Terms, variables_for
from oaru_cli.core.atoms import Atom

_FEW_INSTANCES = 12
_MOST_MATCHES = 16
_MOST_GUESSED = 4
_ROUNDS_HERE, _ROUNDS_AHEAD = 30, 4
_WORTH_A_PROBE = 0.02


class Shortlist:
    """For one search. Its `effort` counts work and not time, so that a run can be repeated."""

    def __init__(self, known: Knowledge, only: Template | None) -> None:
        """Guessing is slow, so it is done for the `only` command, or else for a few."""
        self.effort = 0
        self._known = known
        self._world = world = known.world
        self._listed = {
            t: list(product(*world.choices(t))) for t in known.models if world.instances(t) <= _FEW_INSTANCES
        }
        others = {template: model for template, model in known.models.items() if template not in self._listed}
        self._conditions = {template: list(self._conditions_for(template)) for template in others}
        unknown = [template for template, model in others.items() if not model.outcomes]
        self._guessed = known.dice.sample(unknown, min(len(unknown), _MOST_GUESSED)) if only is None else [only]
        self._guesser = Guesser(world, known.dice) if unknown else None

    def arguments(self, template: Template, toggled: frozenset[Atom], is_start: bool) -> Iterable[Terms]:
        """The world is in a predicted state, which differs from the real one by the `toggled` atoms."""
        known, model = self._known, self._known.models[template]
        if template in self._listed:
            return self._listed[template]
        if model.outcomes:
            conditions = self._conditions[template] + (self._slight_departures(model) if is_start else [])
            self.effort += len(conditions)
            found = (known.matcher.matches(self._world, template, *sides, _MOST_MATCHES) for sides in conditions)
            return dict.fromkeys(args for matches in found for args in matches)
        if self._guesser is None or template not in self._guessed:
            return ()
        fresh, rounds = sorted(toggled & self._world.facts.atoms), _ROUNDS_HERE if is_start else _ROUNDS_AHEAD
        self.effort += 2 * rounds
        rate = partial(self._rate_guess, model)
        known.guesses[template] = self._guesser.climb(template, known.guesses.get(template), fresh, rounds, rate)
        return [known.guesses[template]]

    def _rate_guess(self, model: CommandModel, args: Terms) -> float:
        return model.odds_of_success(model.features_of(self._world, args))

    def _conditions_for(self, template: Template) -> Iterator[tuple[int, int]]:
        """The features to hold and not to hold: where each outcome may come about, and where it just fails to."""
        known = self._known
        for outcome in known.models[template].outcomes:
            general = outcome.general_condition(known.dice)
            yield _sides(outcome, general, 0)
            if apart := condition_apart(outcome, variables_for(template.args), known):
                yield apart, 0
            misses = [Forecast(Lesson.NEAR_MISS, (outcome, clause), 1.0) for clause in outcome.clauses]
            worths = [known.curiosity.worth(miss, True) for miss in misses]
            if sum(worths) > _WORTH_A_PROBE:
                clause = known.dice.choices(outcome.clauses, worths)[0]
                yield _sides(outcome, general | clause, clause)

    def _slight_departures(self, model: CommandModel) -> list[tuple[int, int]]:
        """Where all but one of the supposed preconditions hold, so that a failure has one cause."""
        conditions = []
        for outcome in model.outcomes:
            true = outcome.always & ~model.features.differences
            conditions.append((true, 0))
            if doubted := model.features.listed(true & ~sum(c for c in outcome.clauses if c.bit_count() == 1)):
                _, bit = self._known.dice.choice(doubted)
                conditions.append((true ^ bit, bit))
        return conditions


def _sides(outcome: KnownOutcome, features: int, reversed_features: int) -> tuple[int, int]:
    true = features & (outcome.always ^ reversed_features)
    return true, features ^ true
