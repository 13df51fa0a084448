"""The steps of a plan, in the user's own commands and spellings."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from oaru_cli.acting.commands import as_offered
from oaru_cli.acting.planning.assumptions import Assumption
from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import Atom, fold, format_atom, substitute
from oaru_cli.core.names import fresh_name, legal_form, legal_names, with_escapes
from oaru_cli.logic.notation import values_to_json
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator

_PLAN_WORD = re.compile(r'(?!#$)[^\s(),";]+')


@dataclass(frozen=True)
class PlannedStep:
    """One step of a plan, with the changes that the domain expects of it."""

    command: str | None  # as the log would have it; None for an action that was learned without a label
    action: str
    args: list[str]
    add: list[str]
    delete: list[str]
    values: Mapping[str, int | float] = field(default_factory=dict)  # the new ones
    text: str = field(default="", compare=False, repr=False, kw_only=True)  # with names that no other object has
    chance: float | None = None  # of reaching the goal from before this step, where outcomes have odds
    is_estimate: bool = False  # whether that chance is
    assumes: Sequence[Assumption] = ()  # where it goes beyond the log

    def to_json(self) -> dict[str, Any]:
        record = {"command": self.command, "action": self.action, "args": self.args, "add": self.add}
        odds = {} if self.chance is None else {"chance": float(f"{self.chance:.6g}"), "estimate": self.is_estimate}
        values = {"values": dict(self.values)} if self.values else {}
        return record | {"del": self.delete} | values | {"assumes": [it.to_json() for it in self.assumes]} | odds

    def __str__(self) -> str:
        """The line of a plan file."""
        names = _plan_file_names(self.args)
        return self.text or f"({' '.join([self.action, *(names[arg] for arg in self.args)])})"


def planned_steps(
    moves: Sequence[Move], task: Task, command_spellings: Mapping[str, str], outcomes: Sequence[Difference] = ()
) -> Iterator[PlannedStep]:
    """`outcomes` are those that the moves count on, where they have several."""

    def objects(names: Iterable[str]) -> list[str]:
        return [task.spellings.get(name, name) for name in names]

    def spelled(atom: Atom) -> Atom:
        """A predicate does not take the capitals of an object with its name."""
        return (fold(task.spellings.get(atom[0], atom[0])), *objects(atom[1:]))

    def command_of(move: Move) -> str | None:
        if (label := move.action.command) is None:
            return None
        command = substitute((label.name, *(label.args or ())), move.binding)
        name = command_spellings.get(label.name, label.name)
        plain = name if label.args is None else format_atom((name, *objects(command[1:])))
        return as_offered(command, task.offered, task.spellings) or plain

    def listed(atoms: frozenset[Atom]) -> list[str]:
        return [format_atom(spelled(atom)) for atom in sorted(atoms)]

    # A library's actions go by the names that its written domain gives them.
    names = legal_names(action.name for action in (*task.domain.actions, *(move.action for move in moves)))
    world = TaskSimulator.at_start(task.domain, task.problem)
    written = _plan_file_names(objects(world.objects))
    for number, move in enumerate(moves):
        difference = outcomes[number] if outcomes else world.take(move)[1]
        yield PlannedStep(
            command_of(move),
            names[move.action.name],
            objects(move.args),
            listed(difference.added),
            listed(difference.deleted),
            values_to_json({spelled(fluent): value for fluent, value in difference.values}),
            text=f"({' '.join([names[move.action.name], *(written[arg] for arg in objects(move.args))])})",
        )


def _plan_file_names(names: Iterable[str]) -> dict[str, str]:
    """A plan file cannot quote a name. One that would break its line is respelt, and never as another is."""
    forms = {name: with_escapes(name) if _PLAN_WORD.fullmatch(name) else legal_form(fold(name)) for name in names}
    taken = {fold(name) for name, form in forms.items() if form == name}
    for name in sorted(forms):
        if forms[name] != name:
            folded = fold(forms[name])
            forms[name] += fresh_name(folded, taken).removeprefix(folded)
    return forms


def plan_file(steps: Sequence[PlannedStep]) -> Iterator[str]:
    """A command has a line of its own, as not every reader of plans takes a comment after a step."""
    if not steps:
        yield "; the goal holds already\n"
    elif steps[0].chance is not None:
        yield f"; the {'estimated ' if steps[0].is_estimate else ''}chance of the goal is {steps[0].chance:.4g}"
        yield ", if you plan anew after each surprise\n"
    for step in steps:
        for assumption in step.assumes:
            yield "; assumes: " + with_escapes(str(assumption)).replace("\n", "\\n") + "\n"
        if step.command not in (None, str(step)):
            yield "; command: " + with_escapes(str(step.command)).replace("\n", "\\n") + "\n"
        yield f"{step}\n"
