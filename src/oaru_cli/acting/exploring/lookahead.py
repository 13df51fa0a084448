"""A small best-first search through the predicted states, for the try that is worth most for its distance."""

import heapq
import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.journeys import Journey
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.model import CommandModel, Lesson
from oaru_cli.acting.exploring.shortlist import Shortlist
from oaru_cli.acting.exploring.world import Terms
from oaru_cli.core.atoms import Atom

_MOST_EFFORT = 8000
_HALVING_DISTANCE = 6
_DETOUR_FOR_NOTHING_NEW = 4
_WORTH_TRYING_AT_ONCE = 0.1
_EFFORT_AFTER_A_JOURNEY = 700


class Leg(NamedTuple):
    command: Command
    world_key: int  # of the state that it is meant for


class Route(NamedTuple):
    worth: float
    legs: tuple[Leg, ...]
    topic: Hashable
    lesson: Lesson


class _Node(NamedTuple):
    priority: float
    number: int
    toggled: frozenset[Atom]
    legs: tuple[Leg, ...]


class Lookahead:
    """For one search."""

    def __init__(self, known: Knowledge, only: Template | None = None) -> None:
        """Any command may be a step of the route, but the last must be the `only` one, if that is given."""
        self._known = known
        self._world = known.world
        self._shortlist = Shortlist(known, only)
        self._node = _Node(0, 0, frozenset(), ())
        self._queue, self._reached, self._made_true = list[_Node](), {self._node.toggled}, set[Atom]()
        self._only = only
        self.moves: list[Leg] = []  # those that should work in the present state
        self._best = Route(0.0, (), None, Lesson.NOTHING)

    def best_route(self, patience: float, most_effort: int = _MOST_EFFORT) -> Route:
        """With no patience, only the present state is looked at."""
        try:
            self._expand(self._node)
            # The less there is in hand, the longer it goes on.
            while (
                self._queue
                and (effort := self._shortlist.effort) < most_effort
                and effort * self._best.worth < patience
            ):
                self._expand(heapq.heappop(self._queue))
        finally:
            self._world.toggle(self._node.toggled)
        return self._best

    def route_beyond(self, journey: Journey) -> Route:
        """The journey, and then the way to the best try of its command."""
        legs, template = [], journey.template
        for command, toggled in journey.steps:
            legs.append(Leg(command, self._world.key))
            self._go_to(self._node._replace(toggled=self._node.toggled ^ toggled))
        if journey.args:
            self._known.guesses[template] = journey.args
            self._weigh(template, self._known.models[template], journey.args)
        best = self.best_route(math.inf, _EFFORT_AFTER_A_JOURNEY)
        return best._replace(legs=(*legs, *best.legs)) if best.legs else best

    def _expand(self, node: _Node) -> None:
        self._go_to(node)
        for template, model in self._known.models.items():
            for args in self._shortlist.arguments(template, node.toggled, is_start=not node.legs):
                self._weigh(template, model, args)

    def _go_to(self, node: _Node) -> None:
        self._world.toggle(self._node.toggled ^ node.toggled)
        self._node = node

    def _weigh(self, template: Template, model: CommandModel, args: Terms) -> None:
        known, world, node = self._known, self._world, self._node
        self._shortlist.effort += 1
        leg = Leg(Command(template, args), world.key)
        if leg in known.failed:
            return
        terms = model.terms(world, args)
        seen = model.features.true_in(world, terms)
        forecast = model.forecast(seen)
        worth, topic = known.curiosity.worth(forecast, model.has_tried(seen)), forecast.topic
        if forecast.outcome:
            true = world.facts.atoms
            changed = [atom for atom, holds in forecast.outcome.effects(terms).items() if holds != (atom in true)]
            for atom in changed:
                if atom in known.goal and atom not in true and (gain := known.curiosity.worth_of_goal(atom)) > worth:
                    worth, topic = gain, atom
            self._reach(leg, changed)
            if not node.legs:
                self.moves.append(leg)
        if self._only not in (None, template):
            return
        if forecast.lesson is Lesson.FIRST_SUCCESS:
            if self._only:
                worth = model.odds_of_success(seen)
            elif worth > _WORTH_TRYING_AT_ONCE and not node.legs:
                worth += 1  # a failure costs one step, but the state in which it might have worked may not come again
        discounted = worth / (1 + len(node.legs) / _HALVING_DISTANCE) * (1 + known.dice.random() / 10)
        if discounted > self._best.worth:
            self._best = Route(discounted, (*node.legs, leg), topic, forecast.lesson)

    def _reach(self, leg: Leg, changed: Sequence[Atom]) -> None:
        """As in width-based search, a state that makes an atom true for the first time goes ahead."""
        node = self._node
        toggled = node.toggled.symmetric_difference(changed)
        if toggled in self._reached:
            return
        self._reached.add(toggled)
        added = [atom for atom in changed if atom not in self._world.facts.atoms]
        detour = _DETOUR_FOR_NOTHING_NEW * self._made_true.issuperset(added)
        self._made_true.update(added)
        priority = len(node.legs) + detour + 2 * self._known.dice.random()
        heapq.heappush(self._queue, _Node(priority, len(self._reached), toggled, (*node.legs, leg)))
