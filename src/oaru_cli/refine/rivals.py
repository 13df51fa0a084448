"""Actions that differ only by an extra effect on the same objects.

Such rivals are usually one deed with two outcomes, so neither should be allowed where the other was
seen. A step of the lesser may also be the greater, with its extra effect invisible.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from oaru_cli.core.atoms import Binding
from oaru_cli.core.facts import FewFacts
from oaru_cli.core.query import Query
from oaru_cli.refine.effects import Effects, Group
from oaru_cli.refine.tables import Table, evenly
from oaru_cli.refine.worlds import Case

_MOST_EFFECTS_COMPARED = 16
_MOST_STEPS_OF_A_RIVAL = 30


def rival_moves(group: Group, groups: Sequence[Group]) -> Table:
    """The group's moves in those steps of its rivals that its own effects do not explain."""
    rivals = list(_greater_rivals(group, groups))
    for lesser in groups:
        rivals += [
            (lesser, {own: theirs for theirs, own in names.items()}) for _, names in _greater_rivals(lesser, [group])
        ]
    return [
        (0, case.world, {own: bindings[0][theirs] for own, theirs in names.items()}, case.bit)
        for rival, names in rivals
        for case, bindings in evenly(list(rival.members.items()), _MOST_STEPS_OF_A_RIVAL)
        if not group.effects.bindings(case)
    ]


def set_apart_ambiguous(groups: Sequence[Group]) -> list[Group]:
    """Divide each group by which greater rivals could have made its steps as well."""
    parts: list[Group] = []
    for group in groups:
        rivals = [rival.effects for rival, _ in _greater_rivals(group, groups)]
        by_rivals: dict[tuple[bool, ...], dict[Case, list[Binding]]] = {}
        for case, bindings in group.members.items():
            by_rivals.setdefault(tuple(bool(rival.bindings(case)) for rival in rivals), {})[case] = bindings
        own = [Group(group.effects, members) for members in by_rivals.values()]
        own[0].unsure_support = group.unsure_support
        parts += own
    return parts


def _greater_rivals(group: Group, groups: Sequence[Group]) -> Iterator[tuple[Group, Binding]]:
    lesser = group.effects
    for rival in groups:
        greater = rival.effects
        if lesser.size < greater.size <= _MOST_EFFECTS_COMPARED and len(lesser.variables) == len(greater.variables):
            yield from ((rival, names) for names in islice(_embeddings(lesser, greater), 1))


def _embeddings(lesser: Effects, greater: Effects) -> Iterator[Binding]:
    query = Query([(0, atom) for atom in lesser.add] + [(1, atom) for atom in lesser.delete])
    if (lesser.label and lesser.label.name) == (greater.label and greater.label.name) and set(
        lesser.variables
    ) <= query.slots.keys():
        for values in query.solutions([FewFacts(greater.add), FewFacts(greater.delete)], injective=True):
            binding = query.binding(values)
            if all(binding[variable] in greater.variables for variable in lesser.variables):
                yield {variable: binding[variable] for variable in lesser.variables}
