"""Splits a rule whose steps are better explained by a few alternatives than by one condition."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from oaru_cli.core.atoms import is_variable
from oaru_cli.refine.costs import ATOM_BITS, PURPOSE_BITS, RULE_BITS
from oaru_cli.refine.features import Feature
from oaru_cli.refine.moves import Moves

_MOST_BRANCHES = 6
_STARTS = 4
_MOST_SEEDS_PAIRED = 10


@dataclass(frozen=True)
class Branch:
    features: tuple[Feature, ...]
    cases: int
    allowed: int

    @property
    def bits(self) -> float:
        return sum(feature.bits for feature in self.features)

    def also(self, feature: Feature) -> "Branch":
        return Branch((*self.features, feature), self.cases & feature.cases, self.allowed & feature.allowed)


@dataclass(frozen=True)
class Split:
    branches: list[Branch]
    allowed: int
    bits: float


def ranked_branches(cases: int, moves: Moves, features: Sequence[Feature]) -> list[Branch]:
    """Conditions that some of the cases meet, the most telling first."""
    partial = [feature for feature in features if feature.cases != cases]
    literals = [feature for feature in partial if len(feature.atoms) == 1]
    whole = Branch((), cases, moves.all)
    branches = _ranked([_tighten(whole.also(seed), literals, moves) for seed in partial], cases, moves)
    if moves.unwanted:
        # What sets two outcomes apart is often a pair of atoms, of which neither says much alone.
        pairs = (branch.also(other) for branch in branches[:_MOST_SEEDS_PAIRED] for other in literals)
        branches = _ranked(branches + [pair for pair in pairs if pair.cases], cases, moves)
    return branches


def best_split(cases: int, moves: Moves, branches: list[Branch], idle: set[str]) -> Split | None:
    """The best of a few greedy covers of the cases by branches."""
    splits = [_cover(first, branches, cases, moves, idle) for first in branches[:_STARTS]]
    return max(filter(None, splits), key=lambda split: moves.saving(split.allowed) - split.bits, default=None)


def partition_by_kind(cases: int, moves: Moves, features: Sequence[Feature], idle: set[str]) -> Split | None:
    """Branches for the kinds of one object, by facts that nothing else uses. It may rule out no move as yet."""
    kinds: dict[tuple[str, ...], list[Feature]] = {}
    for feature in features:
        atom = feature.atoms[0]
        variables = tuple(filter(is_variable, atom[1:]))
        if feature.positive and feature.cases != cases and len(variables) == 1 and atom[0] in idle:
            kinds.setdefault(variables, []).append(feature)
    for own in kinds.values():
        sizes = [feature.cases.bit_count() for feature in own]
        is_partition = _union(feature.cases for feature in own) == cases and sum(sizes) == cases.bit_count()
        if is_partition and len(own) <= _MOST_BRANCHES:
            branches = [Branch((feature,), feature.cases, feature.allowed) for feature in own]
            return Split(branches, moves.all, RULE_BITS * (len(own) - 1) + ATOM_BITS * len(own))
    return None


def peel(cases: int, moves: Moves, branches: list[Branch]) -> Split | None:
    """One branch that is far commoner among the cases than among the moves, and the rest, with no condition as yet."""

    def evidence(branch: Branch) -> float:
        covered = branch.cases.bit_count()
        share = _moves_in(branch.allowed, branch.cases, moves) / moves.count(moves.all)
        return covered * math.log2(covered / moves.made / share) - branch.bits

    first = max((b for b in branches if all(f.positive for f in b.features)), key=evidence, default=None)
    if first is None or evidence(first) <= RULE_BITS:
        return None
    return Split([first, Branch((), cases & ~first.cases, moves.all)], moves.all, RULE_BITS + first.bits)


def _ranked(branches: list[Branch], cases: int, moves: Moves) -> list[Branch]:
    """Best first, and one for each set of cases."""
    best: dict[int, Branch] = {}
    for branch in sorted(branches, key=lambda branch: -_worth(branch, cases, moves)):
        best.setdefault(branch.cases, branch)
    return list(best.values())


def _worth(branch: Branch, wanted: int, moves: Moves) -> float:
    """Roughly the bits that the branch saves on the wanted cases."""
    ratio = moves.count(moves.all) / _moves_in(branch.allowed, branch.cases, moves)
    covered = (branch.cases & wanted).bit_count()
    return covered * (1 + math.log2(ratio)) - branch.bits - moves.penalty(branch.allowed)


def _moves_in(allowed: int, cases: int, moves: Moves) -> float:
    return moves.count(allowed) - moves.made + cases.bit_count()


def _tighten(branch: Branch, literals: list[Feature], moves: Moves) -> Branch:
    """Add the literals that all of the branch's cases share and that pay for themselves."""
    cases = branch.cases

    def bits(allowed: int) -> float:
        return moves.penalty(allowed) + cases.bit_count() * moves.repetition * math.log2(
            _moves_in(allowed, cases, moves)
        )

    shared = [feature for feature in literals if not cases & ~feature.cases]
    while shared:
        best = min(shared, key=lambda feature: bits(branch.allowed & feature.allowed) + feature.bits)
        if bits(branch.allowed & best.allowed) + best.bits >= bits(branch.allowed):
            break
        branch = branch.also(best)
    return branch


def _cover(first: Branch, branches: list[Branch], cases: int, moves: Moves, idle: set[str]) -> Split | None:
    chosen, left = [first], cases & ~first.cases
    while left:
        useful = [branch for branch in branches if branch.cases & left]
        if not useful or (len(chosen) > _MOST_BRANCHES and not moves.impossible):
            return None
        chosen.append(max(useful, key=lambda branch: _worth(branch, left, moves)))
        left &= ~chosen[-1].cases
    for branch in list(chosen):
        others = [other for other in chosen if other is not branch]
        if _union(other.cases for other in others) == cases:
            chosen = others
    used = {atom[0] for branch in chosen for feature in branch.features if feature.positive for atom in feature.atoms}
    bits = RULE_BITS * (len(chosen) - 1) + sum(branch.bits for branch in chosen) - PURPOSE_BITS * len(used & idle)
    return Split(chosen, _union(branch.allowed for branch in chosen), max(bits, ATOM_BITS))


def _union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)
