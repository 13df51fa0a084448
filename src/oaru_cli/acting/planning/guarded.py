"""Finds a plan that breaks no guard if there is one, and else gives up the weakest first.

Guards are too many to hand to a planner at once. So those that its plan breaks are added, and it is asked again.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple

from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import is_variable, terms_of
from oaru_cli.core.errors import NoPlanError, OaruError
from oaru_cli.core.settings import Settings
from oaru_cli.logic.formula import Formula, all_of, atoms_in, fluents_read
from oaru_cli.logic.learned import Guard
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.planners.planner import find_plan, require_planner
from oaru_cli.pddl.simulator import Move, TaskSimulator

_MOST_RETRIES, _MOST_TIMEOUTS, _MOST_AT_ONCE = 10, 2, 12
# A retry has this fraction of the planner's time.
_RETRY_DIVISOR = 5


class ActionGuard(NamedTuple):
    action: str
    guard: Guard

    @property
    def rank(self) -> tuple[bool, float]:
        return self.guard.is_worth_saying, self.guard.strength


class GuardedPlan(NamedTuple):
    moves: list[Move]
    broken: list[list[Guard]]  # at each step, the strongest first


class GuardedSearch:
    def __init__(self, task: Task, guards: Mapping[str, Sequence[Guard]], settings: Settings) -> None:
        """The task's domain is the written one, and so has some of the guards already."""
        self._task, self._settings = task, settings
        valued = {fluent[0] for fluent in task.problem.values}
        known = {*task.problem.objects, *task.domain.vocabulary.constants}

        def can_be_judged(condition: Formula) -> bool:
            names = filterfalse(is_variable, terms_of(atoms_in(condition)))
            return known.issuperset(names) and valued.issuperset(fluent[0] for fluent in fluents_read(condition))

        self._guards = {name: [it for it in own if can_be_judged(it.condition)] for name, own in guards.items()}
        self._optional = {(name, guard.condition) for name, own in guards.items() for guard in own}
        self._world = TaskSimulator.at_start(task.domain, task.problem)
        self._retries, self._timeouts = _MOST_RETRIES, _MOST_TIMEOUTS

    def plan(self, solve: Callable[[Task], list[Move]]) -> GuardedPlan:
        """`solve` finds the first plan, or says why there is none."""
        written = [
            ActionGuard(action.name, guard)
            for action in self._task.domain.actions
            for guard in self._guards.get(action.name, ())
            if guard.condition in action.conditions
        ]
        kept = written
        moves = self._attempt(kept, self._settings) if written else None
        if moves is None:
            kept, moves = [], solve(replace(self._task, domain=self._domain_with([])))
        plan, given_up = self._checked(moves), set[ActionGuard]()
        while self._retries > 0 and self._timeouts > 0:
            broken = [it for it in _strongest_first(plan) if it not in given_up]
            if not broken:
                break
            if found := self._keeping_some(kept, broken[:_MOST_AT_ONCE]):
                kept, plan = found[0], self._checked(found[1])
            else:
                given_up.add(broken[0])
        return plan

    def _keeping_some(
        self, kept: list[ActionGuard], broken: list[ActionGuard]
    ) -> tuple[list[ActionGuard], list[Move]] | None:
        """A plan that keeps to as many of the broken guards as it can, and at least to the first, if need be by
        giving up weaker ones. With it come the guards that it was held to."""
        first = broken[0]
        stronger = [it for it in kept if it.rank >= first.rank]
        choices = [kept + broken, kept + broken[: len(broken) // 3 + 1], [*kept, first], [*stronger, first]]
        brief = replace(self._settings, planner_seconds=self._settings.planner_seconds / _RETRY_DIVISOR)
        for choice in dict.fromkeys(map(tuple, choices)):
            if self._retries > 0 and self._timeouts > 0:
                self._retries -= 1
                if (moves := self._attempt(choice, brief)) is not None:
                    return list(choice), moves
        return None

    def _attempt(self, kept: Sequence[ActionGuard], settings: Settings) -> list[Move] | None:
        domain = self._domain_with(kept)
        try:
            require_planner(domain, [self._task.problem])
        except OaruError:
            # A guard on a number calls for another planner, which the plan can do without.
            return None
        try:
            return find_plan(domain, self._task.problem, settings)
        except NoPlanError as error:
            self._timeouts -= error.met_a_limit
            return None

    def _domain_with(self, kept: Iterable[ActionGuard]) -> Domain:
        added: dict[str, list[Guard]] = {}
        for name, guard in kept:
            added.setdefault(name, []).append(guard)
        actions = []
        for action in self._task.domain.actions:
            conditions = [part for part in action.conditions if (action.name, part) not in self._optional]
            conditions += [guard.condition for guard in added.get(action.name, ())]
            is_same = set(conditions) == set(action.conditions)
            actions.append(action if is_same else replace(action, precondition=all_of(conditions)))
        return replace(self._task.domain, actions=tuple(actions))

    def _checked(self, moves: list[Move]) -> GuardedPlan:
        world, problem = self._world, self._task.problem
        world.jump_to(problem.init, problem.values)
        broken = []
        for move in moves:
            binding = move.binding
            broken.append(
                [it for it in self._guards.get(move.action.name, ()) if not world.holds(it.condition, binding)]
            )
            world.take(move)
        return GuardedPlan(moves, broken)


def _strongest_first(plan: GuardedPlan) -> list[ActionGuard]:
    broken = (ActionGuard(move.action.name, guard) for move, own in zip(*plan, strict=True) for guard in own)
    return sorted(dict.fromkeys(broken), key=lambda it: it.rank, reverse=True)
