"""Splits a step that several actions share into one step for each, by what a domain's actions do."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from oaru_cli.core.atoms import Binding, extend
from oaru_cli.core.covering import exact_covers
from oaru_cli.diagnosis.verdict import Verdict
from oaru_cli.logic.lifting import diff_of
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.attribution import Changed
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta, Step

if TYPE_CHECKING:
    from oaru_cli.diagnosis.judge import Judge, Meanings

_MOST_BINDINGS = 50  # that are tried for one action as the cause of one change
_MOST_CHANGES = 200  # a larger step is not searched for unnamed parts


def unnamed_parts(judge: "Judge", step: Step) -> list[Step]:
    """Allowed actions that each make their own part of the change, if the budget finds any."""
    changes = _changes(judge, step)
    if not 1 < len(changes) <= _MOST_CHANGES:
        return []
    try:
        parts = sorted(_allowed_parts(judge, step, judge.explainer.meanings(None), changes), key=len, reverse=True)
    except OutOfBudgetError:
        return []  # the step stands as what it was found to be: no single action
    numbers = next(exact_covers(changes, parts, judge.budget), ())
    return [_part(step, parts[number], None) for number in numbers] if len(numbers) > 1 else []


def named_parts(judge: "Judge", step: Step) -> list[Step]:
    """One for each label. What no allowed action makes goes to the label that comes nearest, which is then at fault."""
    changes, labels = _changes(judge, step), step.actions
    meanings = [judge.meanings(label) or judge.unnamed for label in labels]
    options = [_allowed_parts(judge, step, own, changes) for own in meanings]
    shares: list[set[Changed]] = [set() for _ in labels]
    left = set(changes)
    for number in sorted(range(len(labels)), key=lambda number: len(options[number])):
        shares[number] = set(max(options[number], key=lambda part: len(part & left), default=()))
        left -= shares[number]
    for change in left:
        nearness = [
            (any(_causes(own, change)), not found, len(set(change[0][1:]).intersection(label.args or ())))
            for label, own, found in zip(labels, meanings, options, strict=True)
        ]
        shares[nearness.index(max(nearness))].add(change)
    return [_part(step, frozenset(share), label) for share, label in zip(shares, labels, strict=True)]


def with_totals(step: Step, verdicts: Sequence[tuple[Step, Verdict]]) -> list[Step]:
    """The parts that must answer for a value on no object after all, as no two of the step's actions change it."""
    answering: dict[Step, None] = {}
    for fluent, value in step.delta.values.items():
        if len(fluent) == 1:
            makers = [part for part, it in verdicts if it.move and any(_causes([(it.move.action, {})], (fluent, None)))]
            if len(makers) <= 1:
                part = makers[0] if makers else verdicts[0][0]
                part.delta.values = {**part.delta.values, fluent: value}
                answering[part] = None
    return list(answering)


def _changes(judge: "Judge", step: Step) -> list[Changed]:
    """A value on no object, such as a total cost, is left out: any of the actions may have had a hand in it."""
    delta = judge.delta_of(step)
    fluents = [fluent for fluent in delta.changed_fluents(step.before) if len(fluent) > 1]
    return [*sorted(diff_of(delta.added, delta.deleted)), *((fluent, None) for fluent in fluents)]


def _part(step: Step, changes: frozenset[Changed], label: Label | None) -> Step:
    whole = step.delta
    on, off = ({atom for atom, own in changes if own is positive} for positive in (True, False))
    values = {fluent: new if (fluent, None) in changes else None for fluent, new in whole.values.items()}
    delta = Delta(on, off, step.before.unknown, whole.unknown_after, values)
    return Step(step.before, delta, label, step.place, time=step.time)


def _causes(meanings: "Meanings", change: Changed) -> Iterator[tuple[Operator, Binding]]:
    """The actions with an effect that may make the change, each with what that says of its parameters."""
    atom, positive = change
    for action, given in meanings:
        if positive is None:
            targets = [update.fluent for update in action.possible_updates]
        else:
            targets = [effect.literal.atom for effect in action.possible_effects if effect.literal.positive == positive]
        for target in targets:
            if (found := extend(given, target, atom)) is not None:
                yield action, {term: name for term, name in found.items() if term in action.parameters}


def _allowed_parts(
    judge: "Judge", step: Step, meanings: "Meanings", changes: Sequence[Changed]
) -> list[frozenset[Changed]]:
    """What each allowed ground action makes of the change, if it makes nothing else."""
    parts: dict[frozenset[Changed], None] = {}
    tried = set()
    for change in changes:
        for action, given in _causes(meanings, change):
            for binding in islice(judge.allowed_bindings(step, action, given), _MOST_BINDINGS):
                if (key := (id(action), *binding.values())) not in tried:
                    tried.add(key)
                    part = _made_by(judge, step, action, binding, changes)
                    if part and judge.move_for(_part(step, part, None), [(action, binding)]):
                        parts[part] = None
    return list(parts)


def _made_by(
    judge: "Judge", step: Step, action: Operator, binding: Binding, changes: Sequence[Changed]
) -> frozenset[Changed]:
    sure = action.sure_effects(judge.explainer.scene(step, action), binding)
    return frozenset(
        change
        for change in changes
        if change in sure or ((action.chances or change[1] is None) and any(_causes([(action, binding)], change)))
    )
