"""Gives each step with unknown atoms to the effects that it most likely had."""

from oaru_cli.core.atoms import Atom, Binding, substitute
from oaru_cli.refine.effects import Group
from oaru_cli.refine.worlds import Case


def resolve_hidden(groups: list[Group]) -> list[Group]:
    """A step that shows only part of a larger group's effects, with the rest unknown, joins that group.

    If its visible part is an action in its own right too, the step could be either, and teaches neither.
    """
    ordered = sorted(groups, key=lambda group: (-group.effects.size, -len(group.members)))
    kept: list[Group] = []
    for group in ordered:
        homes = {case: _homes(case, group, kept) for case in group.members if _has_doubts(case)}
        is_real = any(not homes.get(case) for case in group.members)
        for case, found in homes.items():
            if not found:
                continue
            del group.members[case]
            home, bindings = max(found, key=lambda pair: len(pair[0].members))
            if is_real or len(found) > 1:
                (group if is_real else home).unsure_support += case.example.count
            else:
                home.members[case] = bindings
        if group.members:
            kept.append(group)
    return [group for group in groups if group in kept]


def doubtful_effects(members: dict[Case, list[Binding]], variables: list[str]) -> tuple[set[Atom], set[Atom]]:
    """The adds and deletes on the action's own objects that no case confirms and none rules out."""
    common: list[set[Atom]] | None = None
    for case, bindings in members.items():
        names = {bindings[0][variable]: variable for variable in variables}
        own = [
            {substitute(atom, names) for atom in atoms if all(name in names for name in atom[1:])}
            for atoms in case.doubts
        ]
        common = own if common is None else [common[0] & own[0], common[1] & own[1]]
        if not any(common):
            break
    return (common[0], common[1]) if common else (set(), set())


def _has_doubts(case: Case) -> bool:
    return bool(case.delta.maybe_added or case.delta.maybe_deleted)


def _homes(case: Case, own: Group, groups: list[Group]) -> list[tuple[Group, list[Binding]]]:
    larger = (group for group in groups if group.effects.size > own.effects.size)
    return [(group, found) for group in larger if (found := group.effects.visible_bindings(case))]
