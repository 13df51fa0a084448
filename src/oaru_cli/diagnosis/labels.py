"""Finds the commands of a log that do not fit a domain's actions, and the comment that would make each fit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from oaru_cli.core.errors import Place, counted, suggest, warn
from oaru_cli.diagnosis.judge import Judge, has_commands
from oaru_cli.diagnosis.verdict import Verdict
from oaru_cli.logic.notation import format_label
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.comments import command_comment
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Move
from oaru_cli.states.events import Label
from oaru_cli.states.step import Step

# A label's name matches no action; its arguments are not one for each parameter; or they stand in another order.
NAME, COUNT, ORDER = "name", "count", "order"

_MOST_COMMANDS, _MOST_MOVES = 1000, 24


@dataclass(frozen=True)
class LabelFlaw:
    kind: str
    label: str  # its name
    place: Place  # of its first step in the log
    text: str  # what is wrong, and the remedy
    action: str | None = None  # the one that makes its steps
    command: Label | None = None  # what that action's `; command:` should say


@dataclass
class _Tally:
    """The steps of one command."""

    first: Label
    place: Place
    kind: str  # the flaw that it may have
    fitting: int = 0  # as the label stands
    idle: int = 0
    readings: Counter[tuple[str, Label]] = field(default_factory=Counter)  # the actions and commands that fit others


class LabelSurvey:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._is_file = bool(judge.domain.action_places)  # a library has no text to put a comment in
        self._tallies: dict[tuple[str, int | None], _Tally] = {}

    def verdict(self, step: Step, verdict: Verdict) -> Verdict:
        """Takes note of the step. If it breaks a rule only for the way that it is labelled, the remedy is added."""
        remedy = self._note(step, verdict)
        if remedy and verdict.violation:
            return verdict._replace(violation=verdict.violation._replace(text=f"{verdict.violation.text}; {remedy}"))
        return verdict

    def _note(self, step: Step, verdict: Verdict) -> str | None:
        label = step.label
        if label is None:
            return None
        key = (label.name, None if label.args is None else len(label.args))
        if (tally := self._tallies.get(key)) is None:
            tally = _Tally(label, step.place, self._possible_flaw(label))
            if len(self._tallies) < _MOST_COMMANDS:
                self._tallies[key] = tally
        if not self._judge.sees_change(step):
            tally.idle += 1
            return None
        if verdict.move and tally.kind == ORDER:
            tally.fitting += 1
            return None
        moves = [verdict.move] if verdict.move else self._moves(step, label, tally.kind)
        readings = list(dict.fromkeys(_readings(moves, label, tally.kind)))
        tally.readings.update(readings)
        best = max(readings, key=tally.readings.__getitem__, default=None)
        if best is None or verdict.violation is None or tally.readings[best] <= tally.fitting:
            return None
        return self._remedy(tally.kind, *best)

    def flaws(self) -> list[LabelFlaw]:
        found = []
        for tally in self._tallies.values():
            (action, command), count = max(tally.readings.items(), key=lambda it: it[1], default=((None, None), 0))
            if fault := self._fault(tally, count > tally.fitting):
                remedy = self._remedy(tally.kind, action, command) if action and command else self._advice(tally)
                found.append(
                    LabelFlaw(tally.kind, tally.first.name, tally.place, f"{fault}; {remedy}", action, command)
                )
        return found

    def warn(self) -> None:
        warn_of_labels(self.flaws(), self._judge)

    def _possible_flaw(self, label: Label) -> str:
        meant = self._judge.meanings(Label(label.name))
        if not meant:
            return NAME
        size = None if label.args is None else len(label.args)
        for action, _ in meant:
            terms = action.command.args if action.command else action.parameters
            if terms is None or len(terms) == (size or 0):
                return ORDER
        return COUNT

    def _moves(self, step: Step, label: Label, kind: str) -> list[Move]:
        """Those that make the step, if the label's arguments are left aside."""
        found: list[Move] = []
        with suppress(OutOfBudgetError):
            meanings = self._judge.explainer.meanings(None if kind == NAME else Label(label.name))
            found.extend(islice(self._judge.moves_for(step, meanings), _MOST_MOVES))
        return found

    def _fault(self, tally: _Tally, fits_otherwise: bool) -> str | None:
        name, args = tally.first
        idle = f"{counted(tally.idle, 'step')} that changed nothing could not be checked"
        if tally.kind == NAME:
            return f"the label {name} matches no action" + (f", so {idle}" if tally.idle else "")
        if tally.kind == ORDER:
            return f"the steps labelled {name} do not fit their action" if fits_otherwise else None
        if args is None:
            return f"the label {name} has no arguments, so {idle}" if tally.idle else None
        return f"the label {name} has {counted(len(args), 'argument')}, unlike its action, so they were not checked"

    def _remedy(self, kind: str, action: str, command: Label) -> str:
        if not self._is_file:
            return f"it would fit {action} as {format_label(command)}, so was the library learned from other labels?"
        comment = command_comment(command, {})
        if kind == ORDER:
            return f"if the label's arguments stand in another order than the parameters, add '{comment}' to {action}"
        return f"if it stands for {action}, add '{comment}' to that action"

    def _advice(self, tally: _Tally) -> str:
        if not self._is_file:
            return "add steps to the library in which that command works"
        if tally.kind == NAME:
            names = {(action.command or action).name for action in self._judge.domain.actions}
            return (
                f"add such an action, or name it in a '; command:' comment of one; {suggest(tally.first.name, names)}"
            )
        return "give the label and the action the same arguments, or pair them in a '; command:' comment"


class UnreadLabels:
    """For a command that was not given --labels."""

    def __init__(self, domain: Domain | None) -> None:
        self._is_to_say = domain is not None and has_commands(domain)

    def strip(self, step: Step) -> None:
        if (step.label or step.actions) and self._is_to_say:
            self._is_to_say = False
            warn("the labels were not read, so wrong outcomes and failed commands may pass; give --labels", step.place)
        step.label, step.actions, step.ok = None, (), None


def warn_of_labels(flaws: Sequence[LabelFlaw], judge: Judge) -> None:
    if flaws and not judge.has_commands:
        warn("the domain was learned without labels, so those of the log were not read; learn it with --labels")
        return
    for flaw in flaws:
        warn(flaw.text, flaw.place)


def with_commands(domain: Domain, flaws: Sequence[LabelFlaw]) -> Domain:
    """The domain as it would be read with the comments that the flaws call for."""
    commands = {flaw.action: flaw.command for flaw in flaws if flaw.command}
    actions = [replace(it, command=commands[it.name]) if it.name in commands else it for it in domain.actions]
    return replace(domain, actions=tuple(actions))


def _readings(moves: Sequence[Move], label: Label, kind: str) -> Iterator[tuple[str, Label]]:
    for move in moves:
        terms = _terms_for(label.args or (), move, _own_terms(move.action) if kind == ORDER else None)
        if label.args is None:
            if kind == NAME:
                yield move.action.name, label
        elif terms is not None:
            yield move.action.name, Label(label.name, terms)
        elif kind == NAME:
            yield move.action.name, Label(label.name)


def _own_terms(action: Operator) -> Sequence[str]:
    return (action.command.args or ()) if action.command else list(action.parameters)


def _terms_for(args: Sequence[str], move: Move, among: Sequence[str] | None) -> tuple[str, ...] | None:
    """A different term for each argument."""
    binding, unused = move.binding, list(move.action.parameters if among is None else among)
    terms = []
    for arg in args:
        term = next((term for term in unused if binding.get(term, term) == arg), None)
        if term is None:
            return None
        unused.remove(term)
        terms.append(term)
    return tuple(terms)
