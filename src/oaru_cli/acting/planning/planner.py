"""The public way to plan."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from oaru_cli.acting.planning.assumptions import Assumption, assumptions_of, warn_of_assumptions
from oaru_cli.acting.planning.chances import likeliest_course, steps_on_course, without_steps
from oaru_cli.acting.planning.guarded import GuardedSearch
from oaru_cli.acting.planning.obstacles import missing_effect, unmet_precondition
from oaru_cli.acting.planning.situation import task_from_situation
from oaru_cli.acting.planning.steps import PlannedStep, planned_steps
from oaru_cli.acting.planning.task import Task, fitted
from oaru_cli.acting.planning.task_files import read_task
from oaru_cli.core.errors import NoPlanError, Place
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.examination import Effort, find_doubts
from oaru_cli.doubts.kinds import never_made, unread_facts
from oaru_cli.doubts.kinds.thin_evidence import seldom_seen
from oaru_cli.doubts.sources import DomainSource, open_source
from oaru_cli.logic.learned import FEW_OBSERVATIONS
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.policies.planner import PolicyPlanner
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.session.recognizer import PathLike, Recognizer

_ABOUT_GUARDS = (never_made.KIND, unread_facts.KIND)


class Planner:
    """Plans with a domain as it stands now. One planner serves many problems, and refines a library only once."""

    def __init__(
        self, domain: Recognizer | PathLike | DomainSource, config: PathLike | None = None, **settings: float | str
    ) -> None:
        """`domain` is a recogniser, a library or a PDDL file. Keywords override the keys of `config`."""
        self._source = domain if isinstance(domain, DomainSource) else open_source(domain, config, settings)
        self.warns_of_risks = True
        self._policies = PolicyPlanner(self._source.settings)

    def plan(
        self,
        problem: PathLike | Mapping[str, Any],
        *,
        avoid: Iterable[PlannedStep] = (),
        steps: int | None = None,
        sure: bool = False,
    ) -> list[PlannedStep]:
        """`problem` is a situation, or a file that holds one or a PDDL problem. Raises NoPlanError with the reason.

        The plan takes no step of `avoid`. Where outcomes have odds, it makes the most of the `steps` that are left.
        With `sure`, a plan that assumes anything is no plan.
        """
        task = without_steps(fitted(self._read(problem), self._source.inquiry.domain.vocabulary), avoid)
        if task.domain.has_odds:
            memory = self._source.memory
            course = likeliest_course(task, self._policies, steps)
            return steps_on_course(course, task, memory.command_spellings if memory else {})
        if TaskSimulator.at_start(task.domain, task.problem).holds(task.problem.goal, {}):
            return []
        learned, memory = self._source.inquiry.learned, self._source.memory
        guards = {action.operator.name: action.guards for action in learned.actions} if learned else {}
        plan = GuardedSearch(task, guards, self._source.settings).plan(self._solve)
        assumptions = assumptions_of(plan, task, self._doubts if self.warns_of_risks or sure else ())
        if sure:
            self._refuse_guesses(assumptions, task)
        if self.warns_of_risks:
            warn_of_assumptions(assumptions)
        found = planned_steps(plan.moves, task, memory.command_spellings if memory else {})
        return [replace(step, assumes=own) for step, own in zip(found, assumptions, strict=True)]

    @cached_property
    def _doubts(self) -> list[Doubt]:
        """Those about guards are left out, as the plan itself is held to the guards."""
        inquiry = self._source.inquiry
        # A rare action need not cast doubt on its domain, but it does on a plan that takes it.
        rare = [seldom_seen(name, n, []) for name, n in inquiry.domain.supports.items() if n < FEW_OBSERVATIONS]
        found = find_doubts(inquiry, Effort.SIMULATING) if inquiry.learned else []
        return [doubt for doubt in found if doubt.kind not in _ABOUT_GUARDS] + rare

    def _refuse_guesses(self, assumptions: Sequence[Sequence[Assumption]], task: Task) -> None:
        for number, own in enumerate(assumptions, 1):
            if own:
                message = f"no sure plan was found: the best one guesses at its step {number}: {own[0]}"
                raise NoPlanError(message, Place(task.problem.source))

    def _read(self, problem: PathLike | Mapping[str, Any]) -> Task:
        domain = self._source.inquiry.domain
        if not isinstance(problem, str | os.PathLike):
            return task_from_situation(problem, Place("<situation>"), domain)
        return read_task(os.fspath(problem), domain)

    def _solve(self, task: Task) -> list[Move]:
        domain, problem, settings = task.domain, task.problem, self._source.settings
        place = Place(problem.source)
        if reason := missing_effect(domain, problem):
            raise NoPlanError(f"no plan exists: {reason}", place, is_proven=True)
        try:
            return find_plan(domain, problem, settings)
        except NoPlanError as error:
            if reason := unmet_precondition(domain, problem):
                raise NoPlanError(f"no plan exists: {reason}", place, is_proven=True) from None
            if error.is_proven:
                message = "no plan exists: the planner proved that the domain's actions cannot reach the goal"
            elif error.met_a_limit:
                message = (
                    f"{error.message} (planner_seconds: {settings.planner_seconds:g}, planner_memory_mb: "
                    f"{settings.planner_memory_mb}); raise them in a --config file"
                )
            else:
                raise
            raise NoPlanError(message, place, error.is_proven, error.met_a_limit) from None
