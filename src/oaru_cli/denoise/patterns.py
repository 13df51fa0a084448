"""Patterns of change: what a step changes, but for the names of its objects."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from math import log2
from typing import NamedTuple

from oaru_cli.core.atoms import Atom

# An atom, and the value that a step gives it.
Effect = tuple[bool, Atom]
Diff = frozenset[Effect]
# The same with numbered parameters: the value, the predicate and its arguments.
LiftedEffect = tuple[bool, str, tuple[int, ...]]
Pattern = tuple[LiftedEffect, ...]

# Larger changes are told apart only by their predicates.
LARGEST_PATTERN = 24


class Lifted(NamedTuple):
    pattern: Pattern
    objects: tuple[str, ...]  # the one that each parameter stands for


def diff_of(on: Iterable[Atom], off: Iterable[Atom]) -> Diff:
    return frozenset([*((True, atom) for atom in on), *((False, atom) for atom in off)])


def undone(diff: Iterable[Effect]) -> Diff:
    return frozenset((not value, atom) for value, atom in diff)


def net_change(first: Diff, second: Diff) -> Diff:
    return (first - undone(second)) | (second - undone(first))


def objects_in(diff: Iterable[Effect]) -> set[str]:
    return {name for _, atom in diff for name in atom[1:]}


def ground(pattern: Pattern, objects: tuple[str, ...]) -> Diff:
    return frozenset((value, (predicate, *[objects[n] for n in args])) for value, predicate, args in pattern)


@lru_cache(maxsize=2**13)
def lift(diff: Diff) -> Lifted:
    if len(diff) > LARGEST_PATTERN:
        return Lifted(tuple(sorted((value, atom[0], ()) for value, atom in diff)), ())
    roles: dict[str, list[tuple[bool, str, int]]] = {}
    for value, atom in diff:
        for position in range(1, len(atom)):
            roles.setdefault(atom[position], []).append((value, atom[0], position))
    ranked = sorted((sorted(held), name) for name, held in roles.items())
    ranks: dict[str, int] = {}
    for position, (held, name) in enumerate(ranked):
        is_tied = position and ranked[position - 1][0] == held
        ranks[name] = ranks[ranked[position - 1][1]] if is_tied else position
    if len(set(ranks.values())) < len(ranks):
        ranks = _without_ties(ranks, diff)
    pattern = sorted((value, atom[0], tuple([ranks[name] for name in atom[1:]])) for value, atom in diff)
    return Lifted(tuple(pattern), tuple(sorted(ranks, key=ranks.__getitem__)))


@lru_cache(maxsize=1024)
def count_kinds(pattern: Pattern) -> Counter[tuple[bool, str]]:
    return Counter((value, predicate) for value, predicate, _ in pattern)


def distance(pattern: Pattern, other: Pattern) -> int:
    """The fewest effects in which they can differ."""
    own, theirs = count_kinds(pattern), count_kinds(other)
    return (own - theirs).total() + (theirs - own).total()


def bits_to_write(pattern: Pattern, predicates: int) -> float:
    """An effect that repeats an earlier one on other objects is nearly free, as in a universal effect."""
    kinds = {(value, predicate): len(args) for value, predicate, args in pattern}
    parameters = len({n for _, _, args in pattern for n in args})
    return sum(log2(2 * predicates) + arity * log2(parameters + 1) for arity in kinds.values()) + len(pattern)


def _without_ties(ranks: dict[str, int], diff: Diff) -> dict[str, int]:
    """Colour refinement. Objects that it cannot tell apart are symmetric, or as good as, so any may go first."""
    links = [(value, atom) for value, atom in diff if len(atom) > 2]
    while True:
        company: dict[str, list[tuple[bool, str, int, list[int]]]] = {name: [] for name in ranks}
        for value, atom in links:
            others = [ranks[name] for name in atom[1:]]
            for position, name in enumerate(atom[1:]):
                company[name].append((value, atom[0], position, others))
        ranked = sorted(((ranks[name], sorted(kept)), name) for name, kept in company.items())
        finer: dict[str, int] = {}
        for position, (key, name) in enumerate(ranked):
            is_tied = position and ranked[position - 1][0] == key and links
            finer[name] = finer[ranked[position - 1][1]] if is_tied else position
        tied = [rank for rank, count in Counter(finer.values()).items() if count > 1]
        if not tied:
            return finer
        if finer == ranks:
            for _, name in ranked[tied[0] + 1 :]:
                finer[name] += finer[name] == tied[0]
        ranks = finer
