"""Answers "is this command allowed here, and what would it change?"."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import ROOT_TYPE, Binding, substitute
from oaru_cli.core.errors import OaruError, counted, excerpt, suggest, warn
from oaru_cli.diagnosis.nearest import ActionTests, nearest_miss
from oaru_cli.diagnosis.verdict import NearMiss
from oaru_cli.diagnosis.wording import unmet_conditions, why_false
from oaru_cli.logic.conditions import Reading
from oaru_cli.logic.formula import Formula, fluents_of
from oaru_cli.logic.learned import LearnedAction
from oaru_cli.logic.notation import format_label, format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta
from oaru_cli.traces.spelling import parse_atom

MOST_READINGS = 10
_NO_CHANGE = Delta(frozenset(), frozenset())


class Need(NamedTuple):
    condition: str
    holds: bool
    why: str = ""  # what breaks it, and what speaks for it if it was learned


@dataclass(frozen=True)
class Reply:
    """About one ground action that the command may stand for."""

    action: str
    args: list[str]  # a parameter that nothing settles stays a variable
    needs: list[Need]
    outcomes: Mapping[Difference, float]  # with their odds; empty where they cannot be told

    @property
    def is_allowed(self) -> bool:
        return all(need.holds for need in self.needs)


class Question:
    def __init__(self, written: str, task: Task, learned: Sequence[LearnedAction], budget: int) -> None:
        self.command = _label(written, task)
        self._meanings = _meanings(self.command, task)
        self._learned = {action.operator.name: action for action in learned}
        self._budget = budget
        objects = _objects(task, self._meanings)
        self._world = TaskSimulator(task.domain, objects, task.problem.init, task.problem.values)

    def replies(self) -> list[Reply]:
        """The first few ways in which the command is allowed. With none, the nearest of each action, nearest first."""
        try:
            allowed = [self._reply(miss) for miss in islice(self._allowed(), MOST_READINGS)]
        except OutOfBudgetError:
            raise OaruError("the search for this command's objects ran out; name more, or raise match_budget") from None
        if allowed:
            return allowed
        misses = []
        for action, given in self._meanings:
            tests = ActionTests(replace(action, effects=(), updates=(), chances=()), Reading.EXACT)
            if miss := nearest_miss(tests, given, self._world, _NO_CHANGE, self._budget):
                misses.append(miss._replace(action=action))
        if not misses:
            raise OaruError("the command is not allowed, and the search for the reason ran out; raise match_budget")
        return [self._reply(miss) for miss in sorted(misses, key=lambda miss: miss.distance)]

    def _allowed(self) -> Iterator[NearMiss]:
        for action, given in self._meanings:
            if all(self._world.may_have_type(name, action.parameters[term]) for term, name in given.items()):
                seen = []
                for move in self._world.moves(action, self._budget, given=given):
                    # Two ways that differ only in an object that a condition asks for are one to the user.
                    if (outcomes := self._outcomes(move)) not in seen:
                        seen.append(outcomes)
                        yield NearMiss(action, move.binding, move.binding)

    def _reply(self, miss: NearMiss) -> Reply:
        action, shown = miss.action, miss.settled
        needs = [Need(text, False) for text in unmet_conditions(miss._replace(failed=()), shown)]
        for part in action.conditions:
            holds = part not in miss.failed
            needs.append(Need(format_part(part, shown), holds, "" if holds else self._why(part, miss)))
        args = list(substitute(("", *action.parameters), shown)[1:])
        outcomes: Mapping[Difference, float] = {}
        if ActionTests(action).effect_parameters <= shown.keys():
            move = Move(action, tuple(miss.binding[name] for name in action.parameters))
            undefined = {fluent[0] for fluent, value in self._world.new_values(move).items() if value is None}
            for update in action.updates:
                if update.fluent[0] in undefined:
                    lacking = [it for it in fluents_of(update) if substitute(it, shown) not in self._world.values]
                    why = "it reads a value that is undefined" if lacking else "it divides by zero"
                    needs.append(Need(format_part(update, shown), False, why))
            outcomes = self._outcomes(move)
        return Reply(action.name, args, needs, outcomes)

    def _outcomes(self, move: Move) -> Mapping[Difference, float]:
        with suppress(OutOfBudgetError):
            return self._world.distribution(move)
        warn(f"{move.action.name} has too many outcomes to list")
        return {}

    def _why(self, part: Formula, miss: NearMiss) -> str:
        remarks = [why_false(part, miss.binding, self._world)]
        if learned := self._learned.get(miss.action.name):
            remarks.append(learned.reason(part))
        return "; ".join(filter(None, remarks))


def _label(written: str, task: Task) -> Label:
    spaced = [name for name in (*task.problem.objects, *task.domain.vocabulary.constants) if " " in name]
    try:
        name, *args = parse_atom(written, sorted(spaced, key=len, reverse=True))
    except OaruError:
        raise OaruError(f"expected a command such as '(pick r1 cup)', but found '{excerpt(written)}'") from None
    return Label(name, tuple(args) if args or "(" in written else None)


def _meanings(label: Label, task: Task) -> list[tuple[Operator, Binding]]:
    """The command as a log would have it, or else a step of a plan."""
    actions = task.domain.actions
    as_planned = replace(task.domain, actions=tuple(replace(action, command=None) for action in actions))
    named = [found for domain in (task.domain, as_planned) if (found := Explainer(domain)).knows(label)]
    if not named:
        commands = {(action.command or action).name for action in actions}
        raise OaruError(f"the domain has no command '{label.name}'; {suggest(label.name, commands)}")
    for explainer in named:
        meanings = [pair for pair in explainer.meanings(label) if _takes(pair[0], label)]
        if meanings:
            return meanings
    forms = {format_label(_form(action)) for action, _ in named[0].meanings(Label(label.name))}
    size = counted(len(label.args or ()), "argument")
    raise OaruError(f"{format_label(label)}, with {size}, does not fit {' or '.join(sorted(forms))}")


def _form(action: Operator) -> Label:
    return action.command or Label(action.name, tuple(action.parameters))


def _takes(action: Operator, label: Label) -> bool:
    return label.args is None or len(_form(action).args or ()) == len(label.args)


def _objects(task: Task, meanings: Sequence[tuple[Operator, Binding]]) -> dict[str, str]:
    """An object that only the command names, or of which nothing shows a type, has that of its parameter."""
    objects = {**task.domain.vocabulary.constants, **task.problem.objects}
    for action, given in meanings:
        for term, name in given.items():
            if name not in objects:
                warn(f"the situation says nothing of '{name}'; {suggest(name, objects)}")
            if objects.get(name, ROOT_TYPE) == ROOT_TYPE:
                objects[name] = action.parameters[term]
    return objects
