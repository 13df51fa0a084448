"""Pairs off interchangeable objects, which would be a pigeonhole problem for the solver.

A leaf is an object that occurs only in preconditions whose other arguments are pinned. Those atoms
are its profile. Take two leaves with the same profile, one from each action. A unification that
pairs them with others instead preserves no fewer atoms once it pairs them with each other, and
their old partners with each other. So pairing them loses nothing, provided that it lifts no more
constants, which is what the order of the three rounds below ensures.
"""

from collections.abc import Mapping

from oaru_cli.core.action import PRE, Action
from oaru_cli.core.atoms import Atom, is_variable

_Profiles = dict[str, frozenset[Atom]]
_NO_PROFILE: frozenset[Atom] = frozenset()


def pair_twins(left: Action, right: Action, pinned: Mapping[str, str]) -> dict[str, str]:
    """More pairs, all of which some optimal unification has."""
    left_profiles, left_leaves = _profiles(left, pinned)
    right_profiles, right_leaves = _profiles(right, {term: term for term in pinned.values()})
    if not left_leaves or not right_leaves:
        return {}
    # A constant that could pair with itself in the other action must stay free to do so.
    namesakes = {
        term
        for term, profile in left_profiles.items()
        if not is_variable(term) and not profile.isdisjoint(right_profiles.get(term, _NO_PROFILE))
    }
    pairs = {
        term: term
        for term in namesakes.intersection(left_leaves, right_leaves)
        if left_profiles[term] == right_profiles[term]
    }
    if any(map(is_variable, right.terms)):
        return pairs

    waiting: dict[frozenset[Atom], list[str]] = {}
    for term in reversed(right_leaves):
        if term not in namesakes:
            waiting.setdefault(right_profiles[term], []).append(term)
    for term in filter(is_variable, left_leaves):
        if partners := waiting.get(left_profiles[term]):
            pairs[term] = partners.pop()

    spare = {profile for term, profile in left_profiles.items() if is_variable(term) and term not in pairs}
    for term in left_leaves:
        if not is_variable(term) and term not in namesakes:
            profile = left_profiles[term]
            if (partners := waiting.get(profile)) and not any(profile <= other for other in spare):
                pairs[term] = partners.pop()
    return pairs


def _profiles(action: Action, pinned: Mapping[str, str]) -> tuple[_Profiles, list[str]]:
    """The profile of each unpinned object, in the right action's names, and which objects are leaves."""
    atoms: dict[str, list[Atom]] = {}
    entangled: set[str] = set()
    for role, atom in action.parts:
        free = {term for term in atom[1:] if term not in pinned}
        if len(free) == 1 and role == PRE:
            atoms.setdefault(free.pop(), []).append((atom[0], *[pinned.get(term, "") for term in atom[1:]]))
        else:
            entangled |= free
    profiles = {term: frozenset(found) for term, found in atoms.items()}
    return profiles, [term for term in profiles if term not in entangled]
