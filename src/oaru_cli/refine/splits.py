"""Splits a rule whose steps are better explained by a few alternatives than by one condition."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, Atom
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.extensions import Chain, grow, ties
from oaru_cli.refine.moves import ATOM_BITS, INEQUALITY_BITS, NEGATION_BITS, RULE_BITS, VARIABLE_BITS, Moves
from oaru_cli.refine.tables import coverage, join, keep, lifted_atoms, restrict
from oaru_cli.refine.worlds import Corpus

_MOST_BRANCHES = 6
_STARTS = 3
_CASES_READ = 40
_MOVES_READ = 60
_CHAIN_SEEDS = 4


class Feature(NamedTuple):
    """A condition that some of a draft's cases meet: one literal, or a link and its tie."""

    atoms: tuple[Atom, ...]
    positive: bool
    cases: int
    allowed: int
    bits: float


@dataclass(frozen=True)
class Branch:
    features: tuple[Feature, ...]
    cases: int
    allowed: int

    @property
    def bits(self) -> float:
        return sum(feature.bits for feature in self.features)


@dataclass(frozen=True)
class Split:
    branches: list[Branch]
    allowed: int

    @property
    def bits(self) -> float:
        return RULE_BITS * (len(self.branches) - 1) + sum(branch.bits for branch in self.branches)


def literal_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Each atom on the draft's variables that occurs in its cases or its moves, with either sign."""
    impossible = restrict(moves.table, moves.impossible)
    rows = draft.table[:: -(-len(draft.table) // _CASES_READ)] + moves.table[:_MOVES_READ] + impossible
    rows += draft.table if impossible else []
    atoms = {atom for row in rows for atom in lifted_atoms(row, draft.variables, corpus)}.difference(draft.pre)
    features = []
    for atom in sorted(atoms):
        negation = INEQUALITY_BITS if atom[0] == EQUALS else NEGATION_BITS
        for positive, bits in ((True, ATOM_BITS), (False, negation)):
            if (positive or atom[0][0] != ":") and (cases := coverage(keep(draft.table, atom, positive))):
                allowed = coverage(keep(moves.table, atom, positive))
                if allowed != moves.all:
                    features.append(Feature((atom,), positive, cases, allowed, bits))
    return features


def find_split(draft: Draft, moves: Moves, literals: list[Feature], corpus: Corpus) -> Split | None:
    if draft.cases.bit_count() < 2 or moves.saving(0) <= RULE_BITS + 2 * ATOM_BITS:
        return None
    partial = [feature for feature in literals if feature.cases != draft.cases]
    seeds = partial + _link_features(draft, moves, corpus)
    branches = [_tighten(Branch((seed,), seed.cases, seed.allowed), partial, moves) for seed in seeds]
    branches.sort(key=lambda branch: -_worth(branch, draft.cases, moves))
    splits = [_cover(first, branches, draft.cases, moves) for first in branches[:_STARTS]]
    return max(filter(None, splits), key=lambda split: moves.saving(split.allowed) - split.bits, default=None)


def _link_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    cases = corpus.cases_in(draft.cases)
    wanted: dict[Atom, dict[tuple[Atom, ...], None]] = {}
    for case in cases[:: -(-len(cases) // (len(cases) if moves.impossible else _CHAIN_SEEDS))]:
        root = Chain((), draft.variables, draft.variables, restrict(draft.table, case.flag), True)
        for chain in grow(root, draft, corpus):
            wanted.setdefault(chain.links[0], {(): None}).update({(tie,): None for tie in ties(chain, corpus)})
    features = []
    for link, tails in wanted.items():
        witnesses, linked_moves = join(draft.table, link), None
        bits = VARIABLE_BITS * len({term for term in link[1:] if term not in draft.variables})
        for tail in tails:
            covered = coverage(keep(witnesses, *tail) if tail else witnesses)
            if covered != draft.cases and (moves.impossible or covered.bit_count() * _MOST_BRANCHES >= len(cases)):
                linked_moves = join(moves.table, link) if linked_moves is None else linked_moves
                allowed = coverage(keep(linked_moves, *tail) if tail else linked_moves)
                features.append(Feature((link, *tail), True, covered, allowed, bits + ATOM_BITS * len(tail)))
    return features


def _worth(branch: Branch, wanted: int, moves: Moves) -> float:
    """Roughly the bits that the branch saves on the wanted cases."""
    if branch.allowed & moves.impossible == moves.impossible != 0:
        return -math.inf
    made = branch.cases.bit_count()
    ratio = moves.count(moves.all) / (moves.count(branch.allowed) - moves.made + made)
    return (branch.cases & wanted).bit_count() * math.log2(ratio) - branch.bits


def _tighten(branch: Branch, literals: list[Feature], moves: Moves) -> Branch:
    """Add the literals that all of the branch's cases share and that pay for themselves."""
    made = branch.cases.bit_count()

    def bits(allowed: int) -> float:
        return moves.bits(allowed & moves.impossible) + made * math.log2(moves.count(allowed) - moves.made + made)

    shared = [feature for feature in literals if not branch.cases & ~feature.cases]
    while shared:
        best = min(shared, key=lambda feature: bits(branch.allowed & feature.allowed) + feature.bits)
        if bits(branch.allowed & best.allowed) + best.bits >= bits(branch.allowed):
            break
        branch = Branch((*branch.features, best), branch.cases, branch.allowed & best.allowed)
    return branch


def _cover(first: Branch, branches: list[Branch], cases: int, moves: Moves) -> Split | None:
    chosen, left = [first], cases & ~first.cases
    while left:
        useful = [branch for branch in branches if branch.cases & left]
        if not useful or (len(chosen) > _MOST_BRANCHES and not moves.impossible):
            return None
        chosen.append(max(useful, key=lambda branch: _worth(branch, left, moves)))
        left &= ~chosen[-1].cases
    for branch in list(chosen):
        if not cases & ~_union([other.cases for other in chosen if other is not branch]):
            chosen = [other for other in chosen if other is not branch]
    return Split(chosen, _union([branch.allowed for branch in chosen]))


def _union(sets: list[int]) -> int:
    union = 0
    for bits in sets:
        union |= bits
    return union
