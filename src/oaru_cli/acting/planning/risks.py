"""Warns of what may make a plan fail when it is carried out."""

from collections.abc import Sequence

from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import substitute
from oaru_cli.core.errors import listing, warn
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import outcomes_of
from oaru_cli.doubts.kinds import chance
from oaru_cli.logic.notation import format_label
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.simulator import Move, Simulator
from oaru_cli.states.events import Label


def warn_of_risks(moves: Sequence[Move], task: Task, doubts: Sequence[Doubt]) -> None:
    """Once for each action, with its gravest doubt."""
    warned: set[int] = set()
    for doubt in doubts:
        steps = [number for number, move in enumerate(moves, 1) if _concerns(doubt, move) and number not in warned]
        if doubt.action is None:
            warn(f"the plan rests on a doubted domain: {doubt.text}")
        elif steps:
            warned.update(steps)
            where = f"step{'s' * (len(steps) > 1)} {listing(map(str, steps))}"
            warn(f"the plan rests on a doubted action, at its {where}: {doubt.text}")
    world, explainer, named = Simulator.at_start(task.domain, task.problem), Explainer(task.domain), set[str]()
    for number, move in enumerate(moves, 1):
        command = move.action.command
        if command and number not in warned and command.name not in named:
            label = Label(command.name, command.args and substitute(("", *command.args), move.binding)[1:])
            meant = [(action, given) for action, given in explainer.meanings(label) if action.command]
            if len({outcome for action, given in meant for outcome in outcomes_of(world, action, given)}) > 1:
                named.add(command.name)
                warn(
                    f"at step {number} of the plan, the domain gives {format_label(label)} several outcomes, and the "
                    "plan counts on one; that is chance, or a fact that is not logged"
                )
        world.take(move)


def _concerns(doubt: Doubt, move: Move) -> bool:
    """Chance is a command's, so it concerns all the actions that stand for that command."""
    command = move.action.command
    return doubt.action == move.action.name or (
        doubt.kind == chance.KIND and bool(command and command.name == doubt.action)
    )
