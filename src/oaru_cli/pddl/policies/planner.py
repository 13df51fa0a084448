"""Finds the course of the policy that most often reaches a goal, and keeps the policies for the next time."""

from contextlib import suppress
from dataclasses import dataclass

from oaru_cli.core.errors import NoPlanError, Place
from oaru_cli.core.settings import Settings
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.course import Course
from oaru_cli.pddl.policies.exact import ExactPolicy
from oaru_cli.pddl.policies.fallback import CostedPlanner
from oaru_cli.pddl.policies.relaxation import changing_predicates
from oaru_cli.pddl.simulator import TaskSimulator

_MOST_TASKS = 100


@dataclass
class _Solved:
    task: object
    solver: ExactPolicy | CostedPlanner

    @property
    def size(self) -> int:
        return self.solver.size if isinstance(self.solver, ExactPolicy) else 0


class PolicyPlanner:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._solved: list[_Solved] = []  # the latest last

    def course(self, domain: Domain, problem: Problem, steps: int | None = None) -> Course:
        """`steps` is how many may still be taken, if that is limited. Raises NoPlanError."""
        world = TaskSimulator.at_start(domain, problem)
        if world.holds(problem.goal, {}):
            return Course([], [])
        solver = self._solver(domain, problem, world)
        if isinstance(solver, CostedPlanner):
            return solver.course(problem)
        if not solver.chance(world):
            message = "no plan exists: whatever the outcomes, the domain's actions cannot reach the goal"
            raise NoPlanError(message, Place(problem.source), is_proven=True)
        return solver.course(world, steps)

    def _solver(self, domain: Domain, problem: Problem, world: TaskSimulator) -> ExactPolicy | CostedPlanner:
        changing = changing_predicates(domain)
        task = problem.goal, problem.objects, {atom for atom in problem.init if atom[0] not in changing}, domain.actions
        for solved in reversed(self._solved):
            if solved.task == task and (isinstance(solved.solver, CostedPlanner) or solved.solver.covers(world)):
                return solved.solver
        budget = self._settings.policy_budget
        solver = exact_policy(domain, problem, budget) or CostedPlanner(domain, self._settings)
        self._solved.append(_Solved(task, solver))
        while len(self._solved) > _MOST_TASKS or sum(it.size for it in self._solved[:-1]) > budget:
            del self._solved[0]
        return solver


def exact_policy(domain: Domain, problem: Problem, budget: int) -> ExactPolicy | None:
    """None if the task is past the budget."""
    with suppress(OutOfBudgetError):
        return ExactPolicy(domain, problem, budget)
    return None
