"""The next move of a task's best policy, in whatever state chance has brought about."""

from contextlib import suppress
from dataclasses import replace

from oaru_cli.core.errors import NoPlanError
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.course import Course
from oaru_cli.pddl.policies.planner import PolicyPlanner
from oaru_cli.pddl.simulator import Move, TaskSimulator

MOST_STEPS = 200  # of an episode


class PolicyFollower:
    def __init__(self, domain: Domain, problem: Problem, settings: Settings) -> None:
        """Raises NoPlanError if there is none from the start."""
        self._domain, self._problem, self._planner = domain, problem, PolicyPlanner(settings)
        self._moves: dict[object, Move | None] = {}
        self._world = TaskSimulator.at_start(domain, problem)
        self.course = self._plan(problem)

    def next_move(self, world: TaskSimulator) -> Move | None:
        """None at the goal, and where no plan is found."""
        if _key(world) not in self._moves:
            self._moves[_key(world)] = None
            with suppress(NoPlanError):
                self._plan(replace(self._problem, init=frozenset(world.state), values=dict(world.values)))
        return self._moves[_key(world)]

    def _plan(self, problem: Problem) -> Course:
        course = self._planner.course(self._domain, problem)
        self._world.jump_to(problem.init, problem.values)
        for move, expected in zip(course.moves, course.expectations, strict=True):
            self._moves[_key(self._world)] = move
            self._world.apply(expected.difference)
        return course


def _key(world: TaskSimulator) -> object:
    return frozenset(world.state), frozenset(world.values.items())
