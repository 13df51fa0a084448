"""Plans with a learned domain, and checks each plan against the true one.

A plan is valid if the true domain allows each of its changes of state and it reaches the goal.
Action names play no part. Values are compared too, but for a total that nothing reads and a function that the
learned domain never changes: those go as the true domain has them.
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from statistics import fmean
from threading import Event
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom, format_atoms
from oaru_cli.core.numbers import Number
from oaru_cli.core.settings import Settings
from oaru_cli.evaluate.chances import GoalRate, goal_rate, share_commands
from oaru_cli.logic.notation import values_to_json
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners.planner import NoPlanError, find_plan
from oaru_cli.pddl.policies.planner import PolicyPlanner
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import State
from oaru_cli.traces.header import TRACE_FORMAT

VALID, FALSE, MISSING = "valid", "false", "missing"
_MOST_PLANNERS_AT_ONCE = 4
_MOST_VALUATIONS = 64


@dataclass(frozen=True)
class PlanOutcome:
    problem: Problem
    verdict: str
    length: int | None = None
    reason: str | None = None
    impossible: tuple[State, State] | None = None  # the states around the first false step
    rate: GoalRate | None = None  # where the true domain has odds

    def to_json(self) -> dict[str, Any]:
        data = {"problem": self.problem.source, "verdict": self.verdict, "length": self.length, "reason": self.reason}
        return data | (self.rate._asdict() if self.rate else {})


def try_plans(learned: Domain, truth: Domain, problems: Sequence[Problem], settings: Settings) -> Iterator[PlanOutcome]:
    cancelled = Event()

    def attempt(problem: Problem) -> PlanOutcome:
        is_rated = truth.has_odds and share_commands(learned, truth)
        return replace(judged(problem), rate=goal_rate(learned, truth, problem, settings) if is_rated else None)

    def judged(problem: Problem) -> PlanOutcome:
        try:
            if learned.has_odds:
                course = PolicyPlanner(settings).course(learned, problem)
                return check_plan(course.moves, learned, truth, problem, [it.difference for it in course.expectations])
            return check_plan(find_plan(learned, problem, settings, cancelled), learned, truth, problem)
        except NoPlanError as error:
            return PlanOutcome(problem, MISSING, reason=error.message)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_PLANNERS_AT_ONCE)) as pool:
        try:
            yield from pool.map(attempt, problems)
        finally:
            cancelled.set()


def check_plan(
    plan: Sequence[Move], learned: Domain, truth: Domain, problem: Problem, outcomes: Sequence[Difference] = ()
) -> PlanOutcome:
    """`outcomes` are those that the moves count on, where they have several."""
    believed, actual = (TaskSimulator.at_start(domain, problem) for domain in (learned, truth))
    explainer = Explainer(truth)
    mattering = truth.functions_that_matter(problem.goal)
    compared = mattering & learned.functions_changed
    # Several true moves may fit a step, and differ in values that are not compared.
    most = _MOST_VALUATIONS if mattering & truth.functions_changed - compared else 1
    valuations = [actual.values]
    for number, move in enumerate(plan, 1):
        before = State(frozenset(believed.state), values=dict(believed.values))
        expected = outcomes[number - 1] if outcomes else believed.difference(move)
        believed.apply(expected)
        difference = expected.with_values_of(compared)
        if not any(difference):
            continue
        reached: dict[frozenset[tuple[Atom, Number]], dict[Atom, Number]] = {}
        for values in valuations:
            actual.jump_to(before.true, values)
            for made in islice(explainer.differences_like(actual, difference, compared), most):
                after = values | dict(made.values)
                reached.setdefault(frozenset(item for item in after.items() if item[0][0] in mattering), after)
        if not reached:
            reason = f"step {number}, {format_atom((move.action.name, *move.args))}, cannot happen"
            return PlanOutcome(
                problem, FALSE, len(plan), reason, (before, State(frozenset(believed.state), values=believed.values))
            )
        valuations = list(reached.values())[:most]
    for values in valuations:
        actual.jump_to(frozenset(believed.state), values)
        if actual.holds(problem.goal, {}):
            return PlanOutcome(problem, VALID, len(plan))
    return PlanOutcome(problem, FALSE, len(plan), "the plan does not reach the goal")


def count_verdicts(outcomes: Sequence[PlanOutcome]) -> dict[str, int]:
    return {verdict: sum(outcome.verdict == verdict for outcome in outcomes) for verdict in (VALID, FALSE, MISSING)}


def mean_rates(outcomes: Sequence[PlanOutcome]) -> dict[str, float]:
    """Empty unless the true domain has odds."""
    rates = [outcome.rate for outcome in outcomes if outcome.rate]
    return {"reached": fmean(it.reached for it in rates), "best": fmean(it.best for it in rates)} if rates else {}


def negative_examples(outcomes: Sequence[PlanOutcome]) -> Iterator[dict[str, Any]]:
    """Trace records that forbid the first impossible step of each false plan."""
    yield {"format": TRACE_FORMAT}
    for outcome in outcomes:
        if outcome.impossible:
            before, after = outcome.impossible
            yield {"episode": outcome.problem.name, "objects": dict(sorted(outcome.problem.objects.items()))}
            yield {"before": _listed(before), "after": _listed(after), "possible": False}


def _listed(state: State) -> list[str]:
    return format_atoms(state.true) + [
        f"(= {fluent} {value})" for fluent, value in values_to_json(state.values).items()
    ]
