"""The potential matches between two actions, once the pinned objects are taken out."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from oaru_cli.core.action import PRE, Action, Part
from oaru_cli.core.atoms import is_variable
from oaru_cli.engine.pairing import Pairing, repeats

Pair = tuple[str, str]
# The pairs of unpinned objects that one match of two atoms needs.
Match = tuple[Pair, ...]


@dataclass
class Matches:
    """Each entry of `required` and `optional` is one atom, as the matches that would preserve it."""

    required: list[list[Match]] = field(default_factory=list)
    optional: list[list[Match]] = field(default_factory=list)
    settled: int = 0  # atoms that the pinned objects preserve already
    complete: bool = True  # false if matches were left out to stay within the budget


def is_lift(pair: Pair) -> bool:
    """Whether the pair turns two different constants into a new parameter."""
    return pair[0] != pair[1] and not is_variable(pair[0]) and not is_variable(pair[1])


def list_matches(
    left: Action, right: Action, pinned: Mapping[str, str], pairing: Pairing, budget: int
) -> Matches | None:
    """None if a certain effect has no potential match."""
    left_groups = _group(left, pinned)
    right_groups = _group(right, {term: term for term in pinned.values()})
    for action, groups, others in ((left, left_groups, right_groups), (right, right_groups, left_groups)):
        if any(_is_required(action, part) for key in groups.keys() - others.keys() for part in groups[key]):
            return None

    shared = [(parts, right_groups[key]) for key, parts in left_groups.items() if key in right_groups]
    matches = Matches()
    width = None
    if sum(len(ours) * len(theirs) for ours, theirs in shared) > budget:
        width = max(1, budget // sum(len(ours) for ours, _ in shared))
    for ours, theirs in shared:
        free = [at for at, term in enumerate(ours[0][1][1:], 1) if term not in pinned]
        if not free:
            matches.settled += 1
            continue
        by_left: dict[Part, list[Match]] = {part: [] for part in ours}
        by_right: dict[Part, list[Match]] = {part: [] for part in theirs}
        for number, part in enumerate(ours):
            candidates = theirs
            if width is not None and width < len(theirs):
                matches.complete = False
                window = [theirs[(number + shift) % len(theirs)] for shift in range(width)]
                candidates = list(dict.fromkeys([part, *window] if part in by_right else window))
            for other in candidates:
                match = tuple({(part[1][at], other[1][at]): None for at in free})
                if all(pairing.allows(*pair) for pair in match):
                    by_left[part].append(match)
                    by_right[other].append(match)
        matches.required += [found for part, found in by_left.items() if _is_required(left, part)]
        matches.required += [found for part, found in by_right.items() if _is_required(right, part)]
        # Matching is one to one, so either side's count will do. The smaller has no pigeonhole in it.
        lefts, rights = ([found for found in side.values() if found] for side in (by_left, by_right))
        matches.optional += lefts if len(lefts) <= len(rights) else rights
    return matches


def _is_required(action: Action, part: Part) -> bool:
    return part[0] != PRE and part not in action.uncertain


def _group(action: Action, pinned: Mapping[str, str]) -> dict[Hashable, list[Part]]:
    """Atoms can match only within a group: the same role, predicate, pinned objects and repeats."""
    groups: dict[Hashable, list[Part]] = {}
    for part in action.parts:
        role, atom = part
        fixed = tuple(map(pinned.get, atom[1:]))
        key = (role, atom[0], fixed, repeats(atom) if fixed.count(None) > 1 else None)
        groups.setdefault(key, []).append(part)
    return groups
