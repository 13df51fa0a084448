"""The first skeletons: one for each label that accounts for its steps, and one for each other pattern of change."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from oaru_cli.core.atoms import Atom, Binding, substitute, terms_of
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.learner.effects.effects import MOST_BINDINGS, Effects
from oaru_cli.learner.effects.fitting import fit_plain
from oaru_cli.learner.numeric.updates import skeletons_of
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Effect, Literal
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.events import Label
from oaru_cli.states.facts import FewFacts

_MATCH_BUDGET = 3000

# What a step adds, what it deletes, and its label's arguments, with variables in place of its objects.
_Pattern = tuple[tuple[Atom, ...], tuple[Atom, ...], Label | None]


@dataclass(eq=False)
class _Group:
    effects: Effects
    members: dict[Case, list[Binding]] = field(default_factory=dict)


def seed_skeletons(corpus: Corpus) -> tuple[list[Skeleton], dict[Case, int]]:
    """The skeletons. And by step, how many others are likely of its kind, but are too uncertain to learn from."""
    groups = _labelled_groups(corpus)
    placed = {case for group in groups for case in group.members}
    exact = _exact_groups((case for case in corpus.steps if case not in placed), corpus)
    exact, unsure = _with_hidden_effects(exact)
    return [skeleton for group in groups + exact for skeleton in skeletons_of(group.effects, group.members)], unsure


def _labelled_groups(corpus: Corpus) -> list[_Group]:
    by_head: dict[tuple[str, int], list[Case]] = {}
    for case in corpus.steps + corpus.unseen:
        if case.label and case.label.args is not None:
            by_head.setdefault((case.label.name, len(case.label.args)), []).append(case)
    groups = []
    for (name, arity), cases in by_head.items():
        parameters = tuple(f"?v{number}" for number in range(arity))
        bindings = {case: dict(zip(parameters, (case.label and case.label.args) or (), strict=True)) for case in cases}
        plain, unexplained = fit_plain(bindings, corpus)
        if plain and not unexplained:
            effects = Effects(corpus, map(Effect, plain), Label(name, parameters))
            groups.append(_Group(effects, {case: [binding] for case, binding in bindings.items()}))
    return groups


def _exact_groups(cases: Iterable[Case], corpus: Corpus) -> list[_Group]:
    """Steps whose certain changes and labels are the same, but for the names of objects other than constants."""
    by_signature: dict[object, list[_Group]] = {}
    known: dict[_Pattern, tuple[_Group, list[Binding]]] = {}
    for case in cases:
        pattern, objects = _lifted(case, corpus)
        if pattern not in known:
            add, delete, label = pattern
            shapes = sorted(tuple("?" if term[0] == "?" else term for term in atom) for atom in add + delete)
            groups = by_signature.setdefault((case.signature, label and (label.name, label.args is None), *shapes), [])
            matches = ((group, _renamings(group.effects, pattern)) for group in groups)
            if (match := next((match for match in matches if match[1]), None)) is None:
                literals = [*map(Literal, add), *(Literal(atom, False) for atom in delete)]
                groups.append(_Group(Effects(corpus, map(Effect, literals), label)))
                match = groups[-1], _renamings(groups[-1].effects, pattern) or [{term: term for term in objects}]
            known[pattern] = match
        group, renamings = known[pattern]
        group.members[case] = [{term: objects[own] for term, own in names.items()} for names in renamings]
    return [group for groups in by_signature.values() for group in groups]


def _lifted(case: Case, corpus: Corpus) -> tuple[_Pattern, Binding]:
    label, delta = case.label, case.delta
    arguments = (label and label.args) or ()
    objects = terms_of([("", *arguments), *delta.deleted, *delta.added])
    lifted = [name for name in objects if name in arguments or name not in corpus.vocabulary.constants]
    names = {name: f"?v{number}" for number, name in enumerate(lifted)}
    if label and arguments:
        label = Label(label.name, substitute(("", *arguments), names)[1:])
    add, delete = (tuple(substitute(atom, names) for atom in atoms) for atoms in (delta.added, delta.deleted))
    return (add, delete, label), {variable: name for name, variable in names.items()}


def _renamings(effects: Effects, pattern: _Pattern) -> list[Binding]:
    """The ways to turn the effects into the pattern, which has as many atoms, by renaming variables."""
    add, delete, label = pattern
    heads = [[("label", *arguments)] for arguments in (effects.arguments, (label and label.args) or ())]
    if len(heads[0][0]) != len(heads[1][0]):
        return []
    query = Query([(2, heads[0][0]), *((int(not sign), atom) for atom, sign in effects.plain)])
    found = []
    with suppress(OutOfBudgetError):
        sources = [FewFacts(atoms) for atoms in (add, delete, heads[1])]
        for values in islice(query.solutions(sources, injective=True, budget=_MATCH_BUDGET), MOST_BINDINGS):
            binding = query.binding(values)
            if all(binding[term][0] == "?" for term in effects.variables):
                found.append({term: binding[term] for term in effects.variables})
    return found


def _with_hidden_effects(groups: Sequence[_Group]) -> tuple[list[_Group], dict[Case, int]]:
    """A step that shows only part of a larger group's effects, with the rest unknown, joins that group.

    If its visible part is an action in its own right too, the step could be either, and teaches neither.
    """
    kept: list[_Group] = []
    unsure: dict[Case, int] = {}
    for group in sorted(groups, key=lambda group: (-len(group.effects.plain), -len(group.members))):
        homes = {case: _homes(case, group, kept) for case in group.members if case.has_doubts}
        real = next((case for case in group.members if not homes.get(case)), None)
        for case, found in homes.items():
            if found:
                del group.members[case]
                home, bindings = max(found, key=lambda pair: len(pair[0].members))
                if real or len({_predicates(home) for home, _ in found}) > 1:
                    like = real or next(iter(home.members))
                    unsure[like] = unsure.get(like, 0) + case.example.count
                else:
                    home.members[case] = bindings
        if group.members:
            kept.append(group)
    return [group for group in groups if group in kept], unsure


def _predicates(group: _Group) -> tuple[tuple[str, bool], ...]:
    return tuple(group.effects.signature)


def _homes(case: Case, own: _Group, groups: Sequence[_Group]) -> list[tuple[_Group, list[Binding]]]:
    larger = (group for group in groups if len(group.effects.plain) > len(own.effects.plain))
    return [(group, found) for group in larger if (found := _visible_bindings(group.effects, case))]


def _visible_bindings(effects: Effects, case: Case) -> list[Binding]:
    """Those that name distinct objects, and under which every effect may be a change."""
    delta = case.delta
    may_change = {True: {*delta.added, *delta.maybe_added}, False: {*delta.deleted, *delta.maybe_deleted}}
    return [
        binding
        for binding in effects.bindings(case)
        if len(set(binding.values())) == len(binding)
        and all(substitute(atom, binding) in may_change[sign] for atom, sign in effects.plain)
    ]
