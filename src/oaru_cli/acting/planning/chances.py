"""Plans for a domain whose outcomes have odds, and plans that keep clear of steps which have failed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from oaru_cli.acting.planning.obstacles import missing_effect, unmet_precondition
from oaru_cli.acting.planning.steps import PlannedStep, planned_steps
from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import NoPlanError, Place, warn
from oaru_cli.core.names import legal_names
from oaru_cli.pddl.policies.avoiding import avoiding
from oaru_cli.pddl.policies.course import Course
from oaru_cli.pddl.policies.planner import PolicyPlanner
from oaru_cli.pddl.simulator import Move, TaskSimulator


def likeliest_course(task: Task, policies: PolicyPlanner, steps: int | None) -> Course:
    domain, problem = task.domain, task.problem
    try:
        course = policies.course(domain, problem, steps)
    except NoPlanError:
        if reason := missing_effect(domain, problem) or unmet_precondition(domain, problem):
            raise NoPlanError(f"no plan exists: {reason}", Place(problem.source), is_proven=True) from None
        raise
    if not course.is_exact:
        warn(
            "the task has too many states for policy_budget, so the classical planner was used: the chance is an "
            "estimate, and a safer plan may exist"
        )
    return course


def steps_on_course(course: Course, task: Task, command_spellings: Mapping[str, str]) -> list[PlannedStep]:
    """Each step is spelled as the action that a plain PDDL file has for its outcome, if the domain came from one."""
    world, moves = TaskSimulator.at_start(task.domain, task.problem), []
    for move, expected in zip(course.moves, course.expectations, strict=True):
        written = (Move(action, move.args) for action in task.domain.outcome_actions.get(move.action.name, ()))
        moves.append(next((it for it in written if world.difference(it) == expected.difference), move))
        world.apply(expected.difference)
    differences = [expected.difference for expected in course.expectations]
    steps = planned_steps(moves, task, command_spellings, differences)
    return [
        replace(step, chance=expected.chance, is_estimate=not course.is_exact)
        for step, expected in zip(steps, course.expectations, strict=True)
    ]


def without_steps(task: Task, steps: Iterable[PlannedStep]) -> Task:
    """A step with an action or an object that the task does not have is passed over."""
    objects = {*task.problem.objects, *task.domain.vocabulary.constants}
    moves = [move for step in steps for move in moves_of(step, task) if objects.issuperset(move.args)]
    if not moves:
        return task
    domain, problem = avoiding(task.domain, task.problem, moves)
    return replace(task, domain=domain, problem=problem)


def moves_of(step: PlannedStep, task: Task) -> Iterator[Move]:
    """There are several if the domain uses the action's name twice."""
    objects = {spelling: name for name, spelling in task.spellings.items()}
    names = legal_names(action.name for action in task.domain.actions)
    for action in task.domain.actions:
        known_as = [names[action.name], *(it.name for it in task.domain.outcome_actions.get(action.name, ()))]
        if step.action in known_as and len(step.args) == len(action.parameters):
            yield Move(action, tuple(objects.get(arg, fold(arg)) for arg in step.args))
