"""For a task with too many states: the classical planner chooses the outcomes, and pays for the unlikely ones."""

from contextlib import suppress
from dataclasses import replace
from math import log2

from oaru_cli.core.errors import NoPlanError
from oaru_cli.core.settings import Settings
from oaru_cli.logic.determinizing import Variant, has_all_variants, variants
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.policies.avoiding import avoiding
from oaru_cli.pddl.policies.course import Course, Expectation, trust_in
from oaru_cli.pddl.policies.relaxation import Relaxation
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator

_STEPS_FOR_HALVED_ODDS = 30  # the detour that is as costly as an outcome with even odds
_MOST_COST = 100_000  # Fast Downward sums costs in 32 bits
_MOST_PLANS = 8
_OUTCOMES_TESTED = 16  # of one step, for being a dead end
_CLOSURE_BUDGET = 50_000


class CostedPlanner:
    """For one task. It plans again without the steps that risk a dead end, and remembers what that gained."""

    def __init__(self, domain: Domain, settings: Settings) -> None:
        self._domain, self._settings = domain, settings
        self._relaxation = Relaxation(domain)
        self._avoided: list[Move] = []
        self._unavoidable: list[Move] = []
        self._dead_ends: dict[object, bool] = {}

    def course(self, problem: Problem) -> Course:
        try:
            best, risks = self._costed(problem, self._avoided)
        except NoPlanError:
            if not self._avoided:
                raise
            self._avoided = []
            best, risks = self._costed(problem, [])
        course, avoided = best, self._avoided
        for _ in range(_MOST_PLANS - 1):
            open_risks = [
                it for it in zip(course.moves, risks, strict=True) if it[1] and it[0] not in self._unavoidable
            ]
            if not open_risks:
                break
            gravest = max(risk for _, risk in open_risks)
            riskiest = [move for move, risk in open_risks if risk == gravest]
            try:
                course, risks = self._costed(problem, avoided + riskiest)
            except NoPlanError:
                self._unavoidable += riskiest
                continue
            avoided = avoided + riskiest
            if course.expectations[0].chance > best.expectations[0].chance:
                best, self._avoided = course, avoided
        # What could not be bettered now is not tried again after each surprise.
        self._unavoidable += [move for move in best.moves if move not in self._unavoidable]
        return best

    def _costed(self, problem: Problem, avoided: list[Move]) -> tuple[Course, list[float]]:
        """The course of the cheapest plan that is found, and each step's risk of a dead end."""
        domain, restated = avoiding(self._domain, problem, avoided)
        actions, costs, originals = [], [], {}
        for action, original in zip(domain.actions, self._domain.actions, strict=True):
            for variant in variants(action):
                if variant.operator.effects or variant.operator.updates:
                    actions.append(variant.operator)
                    costs.append(_cost(variant, trust_in(original, domain)))
                    originals[id(variant.operator)] = original
        try:
            plan = self._cheap_plan(replace(domain, actions=tuple(actions), costs=tuple(costs)), restated)
        except NoPlanError as error:
            if error.is_proven and not all(map(has_all_variants, domain.actions)):
                message = "no plan was found, but the task is too large to try every outcome; raise policy_budget"
                raise NoPlanError(f"{message} in a --config file", error.place) from None
            raise
        world, moves, differences, risks = TaskSimulator.at_start(self._domain, problem), [], [], []
        for step in plan:
            action = originals[id(step.action)]
            moves.append(Move(action, step.args[: len(action.parameters)]))
            differences.append(world.difference(step))
            risks.append(self._risk(world, moves[-1], differences[-1], problem))
            world.apply(differences[-1])
        chance, expectations = 1.0, []
        for move, difference, risk in reversed(list(zip(moves, differences, risks, strict=True))):
            chance *= (1 - risk) * trust_in(move.action, domain)
            expectations.append(Expectation(difference, chance))
        return Course(moves, expectations[::-1], is_exact=False), risks

    def _cheap_plan(self, domain: Domain, problem: Problem) -> list[Move]:
        """Any plan will do, if a cheap one takes too long to find."""
        try:
            return find_plan(domain, problem, self._settings)
        except NoPlanError as error:
            if not error.met_a_limit:
                raise
        return find_plan(replace(domain, costs=()), problem, self._settings)

    def _risk(self, world: TaskSimulator, move: Move, planned: Difference, problem: Problem) -> float:
        """That the move ends in a known dead end, if it is made until it changes something."""
        if not move.action.chances:
            return 0
        outcomes = {made: odds for made, odds in world.some_outcomes(move, _OUTCOMES_TESTED).items() if any(made)}
        outcomes.setdefault(planned, world.odds_of(move, planned))
        fatal = [odds for made, odds in outcomes.items() if made != planned and self._is_dead_end(world, made, problem)]
        return sum(fatal) / sum(outcomes.values())

    def _is_dead_end(self, world: TaskSimulator, made: Difference, problem: Problem) -> bool:
        """It is known to be one if the goal is out of reach even in the relaxed task."""
        state = frozenset(world.state - made.deleted | made.added)
        if state not in self._dead_ends:
            self._dead_ends[state] = False
            with suppress(OutOfBudgetError):
                closure = self._relaxation.closure(replace(problem, init=state), _CLOSURE_BUDGET)
                self._dead_ends[state] = not closure.holds(self._relaxation.condition(problem.goal), {})
        return self._dead_ends[state]


def _cost(variant: Variant, trust: float) -> int:
    """An outcome that does nothing is no failure. It only calls for another try."""
    works = max(1 - variant.idle_odds, variant.odds)
    return min(round(1 / works - _STEPS_FOR_HALVED_ODDS * log2(variant.odds / works * trust)), _MOST_COST)
