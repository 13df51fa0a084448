"""A small best-first search through the predicted states, for the try that is worth most for its distance."""

import heapq
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import NamedTuple

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.candidates import Guesser, Matcher, all_instances
from oaru_cli.acting.exploring.curiosity import Curiosity
from oaru_cli.acting.exploring.model import CommandModel, Forecast, Lesson
from oaru_cli.acting.exploring.outcome import Outcome
from oaru_cli.acting.exploring.world import Terms, World, variables_for
from oaru_cli.core.atoms import Atom, substitute, variables_in

# Effort is counted in tries weighed, so that a run can be repeated.
_MOST_EFFORT = 8000
_HALVING_DISTANCE = 6
_FEW_INSTANCES = 12
_MOST_MATCHES = 16
_ROUNDS_HERE, _ROUNDS_AHEAD = 30, 4
_DETOUR_FOR_NOTHING_NEW = 4
_STEPS_FOR_AN_ATOM = 4
_WORTH_A_PROBE = 0.02


class Leg(NamedTuple):
    command: Command
    world_key: int  # of the state that it is meant for


class Route(NamedTuple):
    worth: float
    legs: tuple[Leg, ...]
    topic: Hashable


class _Node(NamedTuple):
    priority: float
    number: int
    toggled: frozenset[Atom]
    legs: tuple[Leg, ...]


@dataclass
class Lookahead:
    """For one search. `failed` holds the commands that did nothing, with the key of the state."""

    world: World
    models: Mapping[Template, CommandModel]
    goal: Collection[Atom]
    changing: Collection[str]  # the predicates that have been seen to change
    failed: Collection[Leg]
    curiosity: Curiosity
    matcher: Matcher
    dice: Random

    def __post_init__(self) -> None:
        world = self.world
        self._listed = {t: list(all_instances(world, t)) for t in self.models if world.instances(t) <= _FEW_INSTANCES}
        others = {template: model for template, model in self.models.items() if template not in self._listed}
        self._conditions = {template: list(self._conditions_for(model)) for template, model in others.items()}
        self._guesser = Guesser(world, self.dice) if not all(model.outcomes for model in others.values()) else None
        self._guesses: dict[Template, Terms] = {}
        self._node = _Node(0, 0, frozenset(), ())
        self._queue, self._reached, self._made_true = [self._node], {self._node.toggled}, set[tuple[int, Atom]]()
        self._target = self._choose_target(others)
        self._best, self._effort = Route(0.0, (), None), 0

    def best_route(self, patience: float) -> Route:
        """The search ends once its effort, times the best worth so far, reaches the `patience`."""
        try:
            while self._queue and self._effort < _MOST_EFFORT and self._effort * self._best.worth < patience:
                self._go_to(heapq.heappop(self._queue))
                for template, model in self.models.items():
                    self._weigh_all(template, model)
        finally:
            self.world.toggle(self._node.toggled)
        return self._best

    def _choose_target(self, models: Mapping[Template, CommandModel]) -> set[Atom]:
        """The atoms that would bring about an outcome that is much wanted. They lead the search towards it."""
        outcomes = [(template, outcome) for template, model in models.items() for outcome in model.outcomes]
        if not outcomes:
            return set()
        worths = [self.curiosity.worth(Forecast(Lesson.SUCCESS, o, 1.0, o), True) ** 2 for _, o in outcomes]
        template, outcome = self.dice.choices(outcomes, worths)[0]
        features, variables = models[template].features, variables_for(template.args)
        needed = features.listed(outcome.always)
        fixed = sum(bit for atom, bit in needed if atom[0] not in self.changing)
        atoms = [atom for atom, bit in needed if not bit & fixed and variables_in(atom).issubset(variables)]
        targets = [
            {substitute(atom, dict(zip(variables, args, strict=True))) for atom in atoms}
            for args in self.matcher.matches(self.world, template, fixed, 0, _MOST_MATCHES)
        ]
        return min(targets, key=lambda target: len(target - self.world.facts.atoms), default=set())

    def _go_to(self, node: _Node) -> None:
        self.world.toggle(self._node.toggled ^ node.toggled)
        self._node = node

    def _weigh_all(self, template: Template, model: CommandModel) -> None:
        weigh, is_start = partial(self._weigh, template, model), not self._node.legs
        if template in self._listed:
            found = self._listed[template]
        elif model.outcomes:
            conditions = self._conditions[template] + (self._slight_departures(model) if is_start else [])
            self._effort += len(conditions)
            found = [args for c in conditions for args in self.matcher.matches(self.world, template, *c, _MOST_MATCHES)]
        else:
            assert self._guesser is not None
            fresh = sorted(self._node.toggled & self.world.facts.atoms)
            rounds = _ROUNDS_HERE if is_start else _ROUNDS_AHEAD
            self._effort += rounds
            self._guesses[template] = self._guesser.climb(template, self._guesses.get(template), fresh, rounds, weigh)
            return
        for args in dict.fromkeys(found):
            weigh(args)

    def _conditions_for(self, model: CommandModel) -> Iterator[tuple[int, int]]:
        """The features to hold and not to hold: where each outcome may come about, and where it just fails to."""
        for outcome in model.outcomes:
            general = outcome.general_condition(self.dice)
            yield _sides(outcome, general, 0)
            misses = [Forecast(Lesson.NEAR_MISS, (outcome, clause), 1.0) for clause in outcome.clauses]
            worths = [self.curiosity.worth(miss, True) for miss in misses]
            if sum(worths) > _WORTH_A_PROBE:
                clause = self.dice.choices(outcome.clauses, worths)[0]
                yield _sides(outcome, general | clause, clause)

    def _slight_departures(self, model: CommandModel) -> list[tuple[int, int]]:
        """Where all but one of the supposed preconditions hold, so that a failure has one cause."""
        conditions = []
        for outcome in model.outcomes:
            true = outcome.always & ~model.features.differences
            conditions.append((true, 0))
            if doubted := model.features.listed(true & ~sum(c for c in outcome.clauses if c.bit_count() == 1)):
                _, bit = self.dice.choice(doubted)
                conditions.append((true ^ bit, bit))
        return conditions

    def _weigh(self, template: Template, model: CommandModel, args: Terms) -> float:
        world, node = self.world, self._node
        self._effort += 1
        leg = Leg(Command(template, args), world.key)
        if leg in self.failed:
            return 0.0
        terms = model.terms(world, args)
        seen = model.features.true_in(world, terms)
        forecast = model.forecast(seen)
        worth, topic = self.curiosity.worth(forecast, model.has_tried(seen)), forecast.topic
        if forecast.outcome:
            true = world.facts.atoms
            changed = [atom for atom, holds in forecast.outcome.effects(terms).items() if holds != (atom in true)]
            for atom in changed:
                if atom in self.goal and atom not in true and (gain := self.curiosity.worth_of_goal(atom)) > worth:
                    worth, topic = gain, atom
            self._reach(leg, changed)
        discounted = worth / (1 + len(node.legs) / _HALVING_DISTANCE)
        if discounted * 1.1 > self._best.worth < (discounted := discounted * (1 + self.dice.random() / 10)):
            self._best = Route(discounted, (*node.legs, leg), topic)
        return worth

    def _reach(self, leg: Leg, changed: Sequence[Atom]) -> None:
        """As in width-based search, a state that makes an atom true for the first time goes ahead."""
        node = self._node
        toggled = node.toggled.symmetric_difference(changed)
        if toggled in self._reached:
            return
        self._reached.add(toggled)
        true = self.world.facts.atoms
        missing = sum((atom in true) == (atom in changed) for atom in self._target)
        added = [(missing, atom) for atom in changed if atom not in true]
        detour = _DETOUR_FOR_NOTHING_NEW * self._made_true.issuperset(added)
        self._made_true.update(added)
        priority = len(node.legs) + detour + _STEPS_FOR_AN_ATOM * missing + 2 * self.dice.random()
        heapq.heappush(self._queue, _Node(priority, len(self._reached), toggled, (*node.legs, leg)))


def _sides(outcome: Outcome, features: int, reversed_features: int) -> tuple[int, int]:
    true = features & (outcome.always ^ reversed_features)
    return true, features ^ true
