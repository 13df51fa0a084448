"""Finds plans, with the planner that a task needs: ENHSP if a condition reads a number, or else Fast Downward."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import NoPlanError, OaruError, Place
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners import enhsp, fast_downward
from oaru_cli.pddl.planners.task_writer import TaskWriter
from oaru_cli.pddl.plans import parse_plan
from oaru_cli.pddl.simulator import Move, Simulator

__all__ = ["NoPlanError", "find_plan", "require_planner"]


def require_planner(domain: Domain, problems: Sequence[Problem]) -> None:
    """Say what has to be installed, before any work is done."""
    for problem in problems:
        (enhsp if domain.functions_that_matter(problem.goal) else fast_downward).locate()


def find_plan(domain: Domain, problem: Problem, settings: Settings, cancelled: Event | None = None) -> list[Move]:
    """Raises NoPlanError if none is found."""
    is_numeric = bool(domain.functions_that_matter(problem.goal))
    if is_numeric and _reaches_goal([], domain, problem):
        return []
    try:
        writer = TaskWriter(domain, problem)
        with tempfile.TemporaryDirectory(prefix="oaru-", ignore_cleanup_errors=True) as name:
            for file, text in zip(("domain.pddl", "problem.pddl"), writer.texts(), strict=True):
                Path(name, file).write_text(text, encoding="ascii")
            text = (enhsp if is_numeric else fast_downward).solve(Path(name), settings, cancelled or Event())
    except OSError as error:
        cause = "no temporary folder can be written to" if error.filename is None else error.strerror
        raise OaruError(f"the planner could not be run: {cause}; make room, or set TMPDIR") from None
    except OaruError as error:
        error.place = Place(problem.source)
        raise
    plan = [writer.move(step.name, step.args) for step in parse_plan(text, "the planner's plan")]
    if domain.functions_in_use and not _reaches_goal(plan, domain, problem):
        raise NoPlanError("the planner's plan fails when its numbers are worked out exactly", Place(problem.source))
    return plan


def _reaches_goal(plan: Sequence[Move], domain: Domain, problem: Problem) -> bool:
    simulator = Simulator.at_start(domain, problem)
    for move in plan:
        if not simulator.allows(move):
            return False
        simulator.take(move)
    return simulator.holds(problem.goal, {})
