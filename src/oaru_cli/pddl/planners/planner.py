"""Finds plans, with the planner that a task needs: ENHSP if a condition reads a number, or else Fast Downward."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import NoPlanError, OaruError, Place
from oaru_cli.core.settings import Settings
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners import enhsp, fast_downward
from oaru_cli.pddl.planners.child import no_plan
from oaru_cli.pddl.planners.clashes import may_update_twice, without_clashes
from oaru_cli.pddl.planners.exact_search import search_exactly
from oaru_cli.pddl.planners.numeric_task import NumericTask
from oaru_cli.pddl.planners.rescaling import restatements
from oaru_cli.pddl.planners.task_writer import TaskWriter
from oaru_cli.pddl.plans import parse_plan
from oaru_cli.pddl.simulator import Move, TaskSimulator

__all__ = ["NoPlanError", "find_plan", "require_planner"]

_NOT_SETTLED = (
    "no plan was found, but there may be one: ENHSP cannot work out this task's numbers exactly, and an exact search "
    "did not finish; round the values, or raise planner_seconds in a --config file"
)


def require_planner(domain: Domain, problems: Sequence[Problem]) -> None:
    """Say what has to be installed, before any work is done."""
    for problem in problems:
        (enhsp if domain.functions_that_matter(problem.goal) else fast_downward).locate()


def find_plan(domain: Domain, problem: Problem, settings: Settings, cancelled: Event | None = None) -> list[Move]:
    """Raises NoPlanError if none is found."""
    cancelled = cancelled or Event()
    try:
        if domain.functions_that_matter(problem.goal):
            return _numeric_plan(domain, problem, settings, cancelled)
        plan = _run(fast_downward.solve, TaskWriter(domain, problem), domain, settings, cancelled)
        if domain.functions_in_use and not _reaches_goal(plan, domain, problem):
            raise NoPlanError("the planner's plan fails when its numbers are worked out exactly")
    except OaruError as error:
        error.place = Place(problem.source)
        raise
    return plan


def _numeric_plan(domain: Domain, problem: Problem, settings: Settings, cancelled: Event) -> list[Move]:
    """ENHSP rounds, so its plans are checked, and its word that there is none counts only for an exact task."""
    if _reaches_goal([], domain, problem):
        return []
    tasks = restatements(NumericTask(domain, problem))
    careful = NumericTask(without_clashes(tasks[0].domain), tasks[0].problem)
    can_prove = careful.is_exact and not may_update_twice(domain)
    # Most plans have no clash and no tally without a value. The conditions against those slow ENHSP, so they come last.
    attempts = [(task, False) for task in tasks]
    if careful != tasks[0] or not domain.functions_changed <= careful.values.keys():
        attempts.append((careful, True))
    failure: OaruError = NoPlanError(_NOT_SETTLED)
    for task, checks_tallies in attempts:
        writer = TaskWriter(task.domain, task.problem, for_enhsp=True, checks_tallies=checks_tallies)
        try:
            plan = _run(enhsp.solve, writer, domain, settings, cancelled)
        except NoPlanError as error:
            if error.met_a_limit or (can_prove and task == careful):
                failure = error
                break
        except enhsp.EnhspError as error:
            # Numbers that overflow its floats are no fault of ENHSP's.
            failure = failure if task.roundings else error
        else:
            if _reaches_goal(plan, domain, problem):
                return plan
    try:
        found = search_exactly(domain, problem, settings, cancelled)
    except OutOfBudgetError:
        raise failure from None
    if found is None:
        raise no_plan(is_proven=True)
    return found


def _run(
    solve: Callable[[Path, Settings, Event], str],
    writer: TaskWriter,
    domain: Domain,
    settings: Settings,
    cancelled: Event,
) -> list[Move]:
    """The planner's plan for the writer's task, in the actions of `domain`."""
    try:
        with tempfile.TemporaryDirectory(prefix="oaru-", ignore_cleanup_errors=True) as name:
            for file, text in zip(("domain.pddl", "problem.pddl"), writer.texts(), strict=True):
                Path(name, file).write_text(text, encoding="ascii")
            text = solve(Path(name), settings, cancelled)
    except OSError as error:
        cause = "no temporary folder can be written to" if error.filename is None else error.strerror
        raise OaruError(f"the planner could not be run: {cause}; make room, or set TMPDIR") from None
    return [writer.move(step.name, step.args, domain) for step in parse_plan(text, "the planner's plan")]


def _reaches_goal(plan: Sequence[Move], domain: Domain, problem: Problem) -> bool:
    simulator = TaskSimulator.at_start(domain, problem)
    for move in plan:
        if not simulator.allows(move):
            return False
        simulator.take(move)
    return simulator.holds(problem.goal, {})
