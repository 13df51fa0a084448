"""Says where a plan goes beyond the log."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from oaru_cli.acting.planning.guarded import GuardedPlan
from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import substitute
from oaru_cli.core.errors import counted, listing, warn
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import outcomes_of
from oaru_cli.doubts.kinds import chance
from oaru_cli.logic.learned import Guard
from oaru_cli.logic.notation import format_label, format_part
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.states.events import Label

_MOST_GUARDS_OF_A_STEP = 3


@dataclass(frozen=True)
class Assumption:
    """What a step of a plan takes for granted: that a `condition` is not needed, or something else."""

    condition: str | None
    text: str

    def to_json(self) -> dict[str, str | None]:
        return {"condition": self.condition, "text": self.text}

    def __str__(self) -> str:
        return f"{self.condition} {self.text}" if self.condition else self.text


def assumptions_of(plan: GuardedPlan, task: Task, doubts: Sequence[Doubt]) -> list[list[Assumption]]:
    """For each step: the guards that it breaks, and the gravest doubt about it."""
    world, explainer = TaskSimulator.at_start(task.domain, task.problem), Explainer(task.domain)
    found = []
    for number, (move, broken) in enumerate(zip(*plan, strict=True)):
        own = list(_of_guards(move, broken, task))
        grave = [doubt for doubt in doubts if _concerns(doubt, move) or (doubt.action is None and not number)]
        if grave:
            own.append(Assumption(None, grave[0].text))
        elif label := _with_several_outcomes(move, world, explainer):
            text = f"the domain gives {format_label(label)} several outcomes, and the plan counts on one"
            own.append(Assumption(None, f"{text}; that is chance, or a fact that is not logged"))
        found.append(own)
        world.take(move)
    return found


def warn_of_assumptions(assumptions: Sequence[Sequence[Assumption]]) -> None:
    steps: dict[Assumption, list[int]] = {}
    for number, own in enumerate(assumptions, 1):
        for assumption in own:
            steps.setdefault(assumption, []).append(number)
    for assumption, numbers in steps.items():
        where = f"{'steps' if len(numbers) > 1 else 'step'} {listing(map(str, numbers))}"
        kind = "goes beyond the log" if assumption.condition else "rests on a doubted action"
        warn(f"the plan {kind}, at its {where}: {assumption}")


def _of_guards(move: Move, broken: Sequence[Guard], task: Task) -> Iterator[Assumption]:
    name, spelled = move.action.name, _spelled(move.binding, task.spellings)
    for guard in [guard for guard in broken if guard.is_worth_saying][:_MOST_GUARDS_OF_A_STEP]:
        steps = f"all {counted(guard.steps, 'step')}" if guard.steps > 1 else "the one step"
        if guard.exceptions:
            steps = f"{guard.steps - guard.exceptions:,} of the {counted(guard.steps, 'step')}"
        yield Assumption(format_part(guard.condition, spelled), f"held in {steps} of {name}, and fails here")


def _spelled(binding: Mapping[str, str], spellings: Mapping[str, str]) -> dict[str, str]:
    return {term: spellings.get(name, name) for term, name in binding.items()}


def _with_several_outcomes(move: Move, world: TaskSimulator, explainer: Explainer) -> Label | None:
    command = move.action.command
    if command is None:
        return None
    label = Label(command.name, command.args and substitute(("", *command.args), move.binding)[1:])
    meant = [(action, given) for action, given in explainer.meanings(label) if action.command]
    outcomes = {outcome for action, given in meant for outcome in outcomes_of(world, action, given)}
    return label if len(outcomes) > 1 else None


def _concerns(doubt: Doubt, move: Move) -> bool:
    """Chance is a command's, so it concerns all the actions that stand for that command."""
    command = move.action.command
    is_its_chance = doubt.kind == chance.KIND and command is not None and command.name == doubt.action
    return doubt.action == move.action.name or is_its_chance
