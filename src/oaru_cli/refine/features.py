"""Conditions that some of a draft's cases meet: the material for negative preconditions and splits."""

from typing import NamedTuple

from oaru_cli.core.atoms import Atom, is_type_atom, is_variable
from oaru_cli.refine.costs import ATOM_BITS, CHOSEN_BITS, negation_bits
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.extensions import ties_of
from oaru_cli.refine.links import Scaffold, linked
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import both_signs, coverage, join, keep, lifted_atoms, restrict
from oaru_cli.refine.worlds import Corpus

_CASES_READ = 24
_MOVES_READ = 50
_LINK_SEEDS = 4
_LEAST_SHARE = 1 / 6


class Feature(NamedTuple):
    """One literal, or a link and its tie."""

    atoms: tuple[Atom, ...]
    positive: bool
    cases: int
    allowed: int
    bits: float


def literal_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Each atom on the draft's variables that occurs in its cases or its moves, with either sign."""
    rows = draft.table[:: -(-len(draft.table) // _CASES_READ)] + moves.table[:_MOVES_READ]
    if moves.unwanted:
        rows += restrict(moves.table, moves.unwanted) + draft.table
    atoms = {atom for row in rows for atom in lifted_atoms(row, draft.variables, corpus)}.difference(draft.pre)
    features = []
    for atom in sorted(atoms):
        signs = zip((True, False), both_signs(draft.table, atom), both_signs(moves.table, atom), strict=True)
        for positive, cases, allowed in signs:
            if cases and allowed != moves.all and (positive or not is_type_atom(atom)):
                bits = ATOM_BITS if positive else negation_bits(atom, moves.made)
                features.append(Feature((atom,), positive, cases, allowed, bits))
    return features


def link_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Links that tie back to a second variable. To escape a negative example, any link will do."""
    cases = corpus.cases_in(draft.cases)
    wanted: dict[Atom, dict[tuple[Atom, ...], None]] = {}
    for case in cases if moves.impossible else cases[:: -(-len(cases) // _LINK_SEEDS)]:
        root = Scaffold(restrict(draft.table, case.flag), tuple(draft.variables), {})
        for anchors in {(): None, root.variables: None}:
            for longer in linked(root, anchors, draft.pre, corpus):
                link = next(iter(longer.origins.values()))
                ties = ties_of(longer, list(longer.origins), corpus)
                tails = [(tie,) for tie in ties if moves.impossible or _ties_back(link, tie, draft, corpus)]
                wanted.setdefault(link, {}).update(dict.fromkeys([*tails, ()] if moves.impossible else tails))
    features = []
    for link, own_tails in wanted.items():
        witnesses, linked_moves = join(draft.table, link) if own_tails else [], None
        for tail in own_tails:
            covered = coverage(keep(witnesses, tail[0]) if tail else witnesses)
            if covered != draft.cases and (moves.impossible or covered.bit_count() >= _LEAST_SHARE * len(cases)):
                linked_moves = join(moves.table, link) if linked_moves is None else linked_moves
                allowed = coverage(keep(linked_moves, tail[0]) if tail else linked_moves)
                features.append(Feature((link, *tail), True, covered, allowed, CHOSEN_BITS + ATOM_BITS))
    return features


def _ties_back(link: Atom, tie: Atom, draft: Draft, corpus: Corpus) -> bool:
    others = [term for term in tie[1:] if term not in link and (term in draft.variables or not is_variable(term))]
    return bool(others) or tie[0] in corpus.unique
