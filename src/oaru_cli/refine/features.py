"""Conditions that some of a draft's cases meet: the material for negative preconditions and splits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, is_type_atom, is_variable
from oaru_cli.refine.costs import ATOM_BITS, CHOSEN_BITS, negation_bits
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.extensions import ties_of
from oaru_cli.refine.links import Scaffold, linked
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import Joins, both_signs, coverage, evenly, lifted_atoms, restrict
from oaru_cli.refine.worlds import Case, Corpus

_CASES_READ = 24
_MOVES_READ = 50
_MOST_LINK_SEEDS = 4
_PROBES = 12
_LEAST_SHARE = 1 / 7
_MOST_LINK_FEATURES = 4


class Feature(NamedTuple):
    """One literal, or a link and its tie."""

    atoms: tuple[Atom, ...]
    positive: bool
    cases: int
    allowed: int
    bits: float


def literal_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Each atom on the draft's variables that occurs in its cases or its moves, with either sign."""
    rows = evenly(draft.table, _CASES_READ) + moves.table[:_MOVES_READ]
    if moves.unwanted:
        rows += restrict(moves.table, moves.unwanted) + draft.table
    atoms = {atom for row in rows for atom in lifted_atoms(row, draft.variables, corpus)}.difference(draft.pre)
    features = []
    for atom in sorted(atoms):
        signs = zip((True, False), both_signs(draft.table, atom), both_signs(moves.table, atom), strict=True)
        for positive, cases, allowed in signs:
            if cases and allowed != moves.all and (positive or not is_type_atom(atom)):
                bits = ATOM_BITS if positive else negation_bits(atom, draft.effects.add)
                features.append(Feature((atom,), positive, cases, allowed, bits))
    return features


def link_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Links that tie back to a second variable. To escape a negative example, any link will do."""
    cases = corpus.cases_in(draft.cases)
    if moves.impossible:
        wanted = list({atoms: None for case in cases for atoms in _proposals(case, draft, corpus, any_link=True)})
    else:
        wanted = _promising(evenly(cases, _PROBES), draft, moves.few(), corpus)
    witnesses, linked_moves = Joins(draft.table), Joins(moves.table)
    return [
        Feature(atoms, True, covered, coverage(linked_moves.satisfying(atoms)), CHOSEN_BITS + ATOM_BITS)
        for atoms in wanted
        if (covered := coverage(witnesses.satisfying(atoms))) != draft.cases
    ]


def _proposals(case: Case, draft: Draft, corpus: Corpus, any_link: bool) -> Iterator[tuple[Atom, ...]]:
    root = Scaffold(restrict(draft.table, case.flag), tuple(draft.variables), {})
    for anchors in {(): None, root.variables: None}:
        for longer in linked(root, anchors, draft.pre, corpus):
            link = next(iter(longer.origins.values()))
            ties = ties_of(longer, list(longer.origins), corpus)
            yield from ((link, tie) for tie in ties if any_link or _ties_back(link, tie, draft, corpus))
            yield from [(link,)] * any_link


def _promising(probes: list[Case], draft: Draft, moves: Moves, corpus: Corpus) -> list[tuple[Atom, ...]]:
    """The few that are much commoner among the cases than among the moves, from one kind of case after another."""
    unserved = sum(case.flag for case in probes)
    witnesses, linked_moves = Joins(restrict(draft.table, unserved)), Joins(moves.table)
    kept: dict[tuple[Atom, ...], None] = {}
    for _ in range(_MOST_LINK_SEEDS):
        ranked = []
        for atoms in _proposals(corpus.cases_in(unserved)[0], draft, corpus, any_link=False):
            covered = coverage(witnesses.satisfying(atoms))
            share = covered.bit_count() / len(probes)
            if _LEAST_SHARE <= share < 1:
                passing = (coverage(linked_moves.satisfying(atoms)).bit_count() + 0.5) / (moves.all.bit_count() + 1)
                ranked += [(-share * math.log2(share / passing), atoms, covered)] if share > 1.5 * passing else []
        ranked.sort()
        kept.update({atoms: None for _, atoms, _ in ranked[:_MOST_LINK_FEATURES]})
        if not ranked or not (unserved := unserved & ~ranked[0][2]):
            break
    return list(kept)


def _ties_back(link: Atom, tie: Atom, draft: Draft, corpus: Corpus) -> bool:
    others = [term for term in tie[1:] if term not in link and (term in draft.variables or not is_variable(term))]
    return bool(others) or tie[0] in corpus.unique
