"""Chooses each command: it follows a route to the try that is worth most, and looks ahead again when surprised."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from random import Random

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.hunt import Hunt
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.lookahead import Leg, Lookahead, Route
from oaru_cli.acting.exploring.model import Lesson
from oaru_cli.acting.exploring.world import IndexedState
from oaru_cli.core.atoms import Atom

_PATIENCE = 2
_WORTH_STAYING = 0.008
_SHARE_OF_HUNTS = 0.7  # of all steps, at most
_SHARE_AT_RANDOM = 0.04  # for what the model cannot express
# The learner takes an allowed move that is never made for one that is forbidden. Strolls, in which each move is
# as likely as any other, keep the explorer's habits from looking like rules.
_CHANCE_TO_STROLL, _CHANCE_TO_STROLL_ON = 0.1, 0.85


class RandomExplorer:
    """Picks a command, and then its arguments, by chance. It is the baseline, and the base of the real one."""

    def __init__(self, dice: Random, episode_steps: int) -> None:
        self._dice, self._episode_steps = dice, episode_steps
        self._world = IndexedState()
        self._templates: list[Template] = []
        self._steps_here = 0

    def start(self, atoms: Iterable[Atom], constants: Collection[str], goal: Collection[Atom]) -> None:
        self._world, self._steps_here = IndexedState(atoms), 0

    def choose(self, offered: Sequence[Template]) -> Command | None:
        """None asks for a new episode."""
        self._templates = [template for template in offered if self._world.instances(template)]
        return self._choose() if self._templates and self._steps_here < self._episode_steps else None

    def observe(self, command: Command, true: Iterable[Atom], false: Iterable[Atom], functions: frozenset[str]) -> None:
        """Take in the atoms that the command made true and false, and the functions whose values it changed."""
        self._steps_here += 1

    def _choose(self) -> Command | None:
        template = self._dice.choice(self._templates)
        return Command(template, tuple(map(self._dice.choice, self._world.choices(template))))


class Explorer(RandomExplorer):
    def __init__(self, dice: Random, episode_steps: int) -> None:
        super().__init__(dice, episode_steps)
        self._known = Knowledge(dice)
        self._legs: list[Leg] = []
        self._aim: Hashable = None
        self._hunt: Hunt | None = None
        self._is_strolling = False
        self._searches = self._steps = self._steps_hunting = 0

    def start(
        self, atoms: Iterable[Atom], constants: Collection[str], goal: Collection[Atom], heads_for_goal: bool = False
    ) -> None:
        super().start(atoms, constants, goal)
        self._end_route()
        # Always to head for the goal would be a habit too.
        self._known.start(self._world, constants, goal if heads_for_goal else self._dice.choice((goal, ())))
        self._hunt, self._is_strolling = None, False

    def observe(self, command: Command, true: Iterable[Atom], false: Iterable[Atom], functions: frozenset[str]) -> None:
        super().observe(command, true, false, functions)
        self._steps += 1
        self._steps_hunting += self._hunt is not None
        if (topic := self._known.topic_of(command)) != self._aim:
            self._known.curiosity.note(topic)
        self._known.learn(command, true, false, functions)

    def recall(
        self,
        before: frozenset[Atom],
        constants: Collection[str],
        command: Command,
        true: Iterable[Atom],
        false: Iterable[Atom],
        functions: frozenset[str],
    ) -> None:
        """Take in a step from another run. An episode must be started afterwards."""
        self._world.become(before)
        self._known.start(self._world, constants, ())
        self._known.learn(command, true, false, functions)

    def _choose(self) -> Command | None:
        legs = self._legs
        if legs and legs[0].world_key == self._world.key and legs[0].command.template in self._templates:
            return legs.pop(0).command
        self._end_route()
        self._known.offer(self._templates)
        if not self._steps_here and self._steps_hunting <= _SHARE_OF_HUNTS * self._steps:
            self._hunt = Hunt.if_worthwhile(self._known)
        if self._dice.random() < _SHARE_AT_RANDOM:
            return super()._choose()
        route = self._hunt.next_route(self._patience()) if self._hunt else self._next_route()
        if route is None:
            return None if self._steps_here else super()._choose()
        self._legs, self._aim = list(route.legs), route.topic
        return self._legs.pop(0).command

    def _next_route(self) -> Route | None:
        self._is_strolling = self._dice.random() < (_CHANCE_TO_STROLL_ON if self._is_strolling else _CHANCE_TO_STROLL)
        search = Lookahead(self._known)
        best = search.best_route(0 if self._is_strolling else self._patience())
        if self._is_strolling and search.moves and best.lesson is not Lesson.OPEN:
            return Route(0.0, (self._dice.choice(search.moves),), None, Lesson.SUCCESS)
        return best if best.worth >= _WORTH_STAYING or (best.legs and not self._steps_here) else None

    def _patience(self) -> int:
        """Every second search is twice as patient, every fourth four times, and so on, as few need to go far."""
        self._searches += 1
        return _PATIENCE * (self._searches & -self._searches)

    def _end_route(self) -> None:
        """An aim counts as tried even if it was not reached, or one that lies past a trap would be sought for ever."""
        if self._aim is not None:
            self._known.curiosity.note(self._aim)
        self._legs, self._aim = [], None
