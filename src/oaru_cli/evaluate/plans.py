"""Plans with a learned domain, and checks each plan against the true one.

A plan is valid if the true domain allows each of its changes of state and it reaches the goal.
Action names play no part.
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom, format_atoms
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planner import NoPlanError, find_plan
from oaru_cli.pddl.simulator import Move, Simulator
from oaru_cli.traces.header import TRACE_FORMAT

VALID, FALSE, MISSING = "valid", "false", "missing"
_MOST_PLANNERS_AT_ONCE = 4


@dataclass(frozen=True)
class PlanOutcome:
    problem: Problem
    verdict: str
    length: int | None = None
    reason: str | None = None
    impossible: tuple[frozenset[Atom], frozenset[Atom]] | None = None  # the states around the first false step

    def to_json(self) -> dict[str, Any]:
        return {"problem": self.problem.source, "verdict": self.verdict, "length": self.length, "reason": self.reason}


def try_plans(learned: Domain, truth: Domain, problems: Sequence[Problem], settings: Settings) -> Iterator[PlanOutcome]:
    cancelled = Event()

    def attempt(problem: Problem) -> PlanOutcome:
        try:
            return check_plan(find_plan(learned, problem, settings, cancelled), learned, truth, problem)
        except NoPlanError as error:
            return PlanOutcome(problem, MISSING, reason=error.message)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_PLANNERS_AT_ONCE)) as pool:
        try:
            yield from pool.map(attempt, problems)
        finally:
            cancelled.set()


def check_plan(plan: Sequence[Move], learned: Domain, truth: Domain, problem: Problem) -> PlanOutcome:
    believed, actual = (Simulator(domain, problem.objects, problem.init) for domain in (learned, truth))
    explainer = Explainer(truth)
    for number, move in enumerate(plan, 1):
        _, difference = believed.take(move)
        if any(difference) and explainer.move_for_difference(actual, difference) is None:
            reason = f"step {number}, {format_atom((move.action.name, *move.args))}, cannot happen"
            return PlanOutcome(problem, FALSE, len(plan), reason, (frozenset(actual.state), frozenset(believed.state)))
        actual.apply(difference)
    if not actual.holds(problem.goal, {}):
        return PlanOutcome(problem, FALSE, len(plan), "the plan does not reach the goal")
    return PlanOutcome(problem, VALID, len(plan))


def count_verdicts(outcomes: Sequence[PlanOutcome]) -> dict[str, int]:
    return {verdict: sum(outcome.verdict == verdict for outcome in outcomes) for verdict in (VALID, FALSE, MISSING)}


def negative_examples(outcomes: Sequence[PlanOutcome]) -> Iterator[dict[str, Any]]:
    """Trace records that forbid the first impossible step of each false plan."""
    yield {"format": TRACE_FORMAT}
    for outcome in outcomes:
        if outcome.impossible:
            before, after = outcome.impossible
            yield {"episode": outcome.problem.name, "objects": dict(sorted(outcome.problem.objects.items()))}
            yield {"before": format_atoms(before), "after": format_atoms(after), "possible": False}
