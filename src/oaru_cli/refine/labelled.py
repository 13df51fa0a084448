"""Puts action labels to use: effects over the user's arguments, and homes for the unlabelled steps."""

from collections.abc import Callable, Sequence
from itertools import islice, product

from oaru_cli.core.atoms import Atom, Binding, is_type_atom, substitute
from oaru_cli.core.events import Label
from oaru_cli.refine.draft import first_draft
from oaru_cli.refine.effects import Effects, Group
from oaru_cli.refine.worlds import Case, Corpus

_MOST_LIFTINGS = 256


def complete_groups(cases: Sequence[Case], corpus: Corpus) -> tuple[list[Group], list[Case]]:
    """A group for each label whose arguments account for all that its steps change, and the other cases."""
    by_head: dict[tuple[str, int], list[Case]] = {}
    for case in cases:
        if case.label and case.label.args is not None:
            by_head.setdefault((case.label.name, len(case.label.args)), []).append(case)
    groups = [group for head, own in by_head.items() if (group := _complete_group(*head, own, corpus))]
    placed = {case for group in groups for case in group.members}
    return groups, [case for case in cases if case not in placed]


def adopt(groups: Sequence[Group], cases: Sequence[Case], corpus: Corpus) -> list[Case]:
    """Give each step with less of a label to the labelled group that it fits best. Returns the rest."""
    conditions = {group: first_draft(group, corpus).pre for group in groups} if cases else {}
    rest = []
    for case in cases:
        fits = [(fit, group) for group in groups if (fit := _fit(case, group.effects, conditions[group]))]
        if fits:
            (_, bindings), group = min(fits, key=lambda pair: (pair[0][0], -len(pair[1].members)))
            group.members[case] = bindings
        else:
            rest.append(case)
    return rest


def _complete_group(name: str, arity: int, cases: list[Case], corpus: Corpus) -> Group | None:
    parameters = tuple(f"?v{number}" for number in range(arity))
    bindings = {case: dict(zip(parameters, (case.label and case.label.args) or (), strict=True)) for case in cases}

    def may_add(atom: Atom) -> bool:
        return all(case.delta.possible_after(substitute(atom, bindings[case]), case) for case in cases)

    add = _cover([_liftings(atom, bindings[c], corpus) for c in cases for atom in c.delta.added], may_add)
    if add is None:
        return None
    restored = {case: {substitute(atom, bindings[case]) for atom in add} for case in cases}

    def may_delete(atom: Atom) -> bool:
        facts = ((case, substitute(atom, bindings[case])) for case in cases)
        return all(fact in restored[case] or not case.delta.true_after(fact, case) for case, fact in facts)

    delete = _cover([_liftings(atom, bindings[c], corpus) for c in cases for atom in c.delta.deleted], may_delete)
    if delete is None or not (add or delete):
        return None
    effects = Effects(add, delete, Label(name, parameters), corpus.vocabulary)
    return Group(effects, {case: [bindings[case]] for case in cases}, is_complete=True)


def _liftings(atom: Atom, binding: Binding, corpus: Corpus) -> frozenset[Atom]:
    choices = [
        [term for term, value in binding.items() if value == name] + [name] * (name in corpus.vocabulary.constants)
        for name in atom[1:]
    ]
    return frozenset(islice(product(atom[:1], *choices), _MOST_LIFTINGS))


def _cover(changes: list[frozenset[Atom]], is_consistent: Callable[[Atom], bool]) -> list[Atom] | None:
    """Few consistent effects, such that each change has one of its liftings among them."""
    consistent = sorted(filter(is_consistent, frozenset().union(*changes)))
    chosen = []
    while changes:
        best = max(consistent, key=lambda atom: sum(atom in change for change in changes), default=None)
        if best is None or not any(best in change for change in changes):
            return None
        chosen.append(best)
        changes = [change for change in changes if best not in change]
    return chosen


def _fit(case: Case, effects: Effects, conditions: Sequence[Atom]) -> tuple[int, list[Binding]] | None:
    """How many of the conditions the case breaks, and its bindings under the rest."""
    if len(case.delta.added) > len(effects.add) or len(case.delta.deleted) > len(effects.delete):
        return None
    if bindings := effects.bindings(case, conditions):
        return 0, bindings
    # Breaking conditions and hiding effects too is more than chance explains, unless the name says so.
    if not case.label and len(case.delta.added) + len(case.delta.deleted) < effects.size:
        return None
    if not effects.bindings(case):
        return None
    kept: list[Atom] = []
    for atom in sorted(conditions, key=lambda atom: not is_type_atom(atom)):
        if effects.bindings(case, [*kept, atom]):
            kept.append(atom)
    return len(conditions) - len(kept), effects.bindings(case, kept)
