"""The broad phase: rule out a pair of actions by counting their effects."""

from collections.abc import Iterable

from oaru_cli.core.action import ADD, DEL, Action
from oaru_cli.core.atoms import Atom

# How many effects there are of each role and predicate.
Counts = dict[tuple[str, str], int]


def count_effects(added: Iterable[Atom], deleted: Iterable[Atom], start: Counts | None = None) -> Counts:
    counts = dict(start or {})
    for role, atoms in ((ADD, added), (DEL, deleted)):
        for atom in atoms:
            counts[role, atom[0]] = counts.get((role, atom[0]), 0) + 1
    return counts


def certain_effects(action: Action) -> Counts:
    return count_effects(action.certain(ADD), action.certain(DEL))


def possible_effects(action: Action) -> Counts:
    return count_effects(action.add, action.delete)


def has_room(needed: Counts, offered: Counts) -> bool:
    return all(offered.get(kind, 0) >= count for kind, count in needed.items())


def may_unify(left: Action, right: Action) -> bool:
    """Each certain effect needs an effect of its own, with the same role and predicate, on the other side."""
    return has_room(certain_effects(left), possible_effects(right)) and has_room(
        certain_effects(right), possible_effects(left)
    )
