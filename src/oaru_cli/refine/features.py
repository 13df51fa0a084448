"""Conditions that some of a draft's cases meet: the material for negative preconditions and splits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, is_type_atom, substitute, terms_of
from oaru_cli.refine.costs import ATOM_BITS, CHOSEN_BITS, negation_bits
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.extensions import few_ties, ties_of
from oaru_cli.refine.links import Scaffold, linked, renumbering, with_determined
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import Joins, both_signs, coverage, evenly, lifted_atoms, restrict
from oaru_cli.refine.worlds import Case, Corpus

_CASES_READ = 24
_MOVES_READ = 50
_MOST_LINK_SEEDS = 4
_PROBES = 12
_LEAST_SHARE = 1 / 7
_MOST_LINK_FEATURES = 4
_MOST_ATOMS = 3


class Feature(NamedTuple):
    """One literal, or links and a tie."""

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
        may_negate = not is_type_atom(atom) and (moves.impossible or draft.suits(atom, corpus))
        signs = zip((True, False), both_signs(draft.table, atom), both_signs(moves.table, atom), strict=True)
        for positive, cases, allowed in signs:
            if cases and allowed != moves.all and (positive or may_negate):
                bits = ATOM_BITS if positive else negation_bits(atom, draft.effects.add)
                features.append(Feature((atom,), positive, cases, allowed, bits))
    return features


def link_features(draft: Draft, moves: Moves, corpus: Corpus) -> list[Feature]:
    """Links that tie back to a second variable. To escape a negative example, any link will do."""
    cases = corpus.cases_in(draft.cases)
    if moves.impossible:
        roots = (Scaffold(restrict(draft.table, case.flag), tuple(draft.variables), {}) for case in cases)
        wanted = list({atoms: None for root in roots for atoms in _proposals(root, draft, corpus, any_link=True)})
    else:
        wanted = _promising(evenly(cases, _PROBES), draft, moves.few(), corpus)
    witnesses, linked_moves = Joins(draft.table), Joins(moves.table)
    return [
        Feature(
            atoms, True, covered, coverage(linked_moves.satisfying(atoms)), CHOSEN_BITS + ATOM_BITS * (len(atoms) - 1)
        )
        for atoms in wanted
        if (covered := coverage(witnesses.satisfying(atoms))) != draft.cases
    ]


def _promising(probes: list[Case], draft: Draft, moves: Moves, corpus: Corpus) -> list[tuple[Atom, ...]]:
    """The few that are much commoner among the cases than among the moves, from one kind of case after another."""
    unserved = sum(case.flag for case in probes)
    root = Scaffold(restrict(draft.table, unserved), tuple(draft.variables), {})
    witnesses, linked_moves = Joins(root.table), Joins(moves.table)
    scaffold = with_determined(root, root.variables, draft.pre, corpus)
    kept: dict[tuple[Atom, ...], None] = {}
    for _ in range(_MOST_LINK_SEEDS):
        ranked = []
        seed = replace(scaffold, table=restrict(scaffold.table, unserved & -unserved))
        for atoms in dict.fromkeys(_proposals(seed, draft, corpus, any_link=False)):
            covered = coverage(witnesses.satisfying(atoms))
            share = covered.bit_count() / len(probes)
            if _LEAST_SHARE <= share < 1:
                passing = (coverage(linked_moves.satisfying(atoms)).bit_count() + 0.5) / (moves.all.bit_count() + 1)
                if share > 1.5 * passing:
                    ranked.append((-share * math.log2(share / passing), len(atoms), atoms, covered))
        ranked.sort()
        kept.update({atoms: None for _, _, atoms, _ in ranked[:_MOST_LINK_FEATURES]})
        if not ranked or not (unserved := unserved & ~ranked[0][-1]):
            break
    return list(kept)


def _proposals(seed: Scaffold, draft: Draft, corpus: Corpus, any_link: bool) -> Iterator[tuple[Atom, ...]]:
    """Short chains of atoms that hold in the seed's one case."""
    ends = [(seed, tie) for tie in few_ties(ties_of(seed, list(seed.origins), corpus))] if seed.origins else []
    moving = [term for term, link in seed.origins.items() if link[0] in corpus.fluents]
    for anchors in dict.fromkeys([(), (*draft.variables, *moving)]):
        for longer in linked(seed, anchors, draft.pre, corpus):
            fresh = longer.variables[len(seed.variables) :]
            link = longer.origins[fresh[0]]
            ends += [(longer, tie) for tie in few_ties(ties_of(longer, fresh, corpus))] + [(longer, link)] * any_link
            if len(fresh) == 1 and len(link) > 3:
                # One place, singled out by two known objects: something may be standing there.
                occupied = linked(longer, fresh, (), corpus)
                ends += [(o, last) for o in occupied if (last := o.origins[o.variables[-1]])[0] in corpus.fluents]
    for scaffold, last in ends:
        atoms = tuple(dict.fromkeys([*scaffold.links_behind(last), last]))
        names = renumbering(atoms, draft.variables)
        is_cycle = len(terms_of(atoms)) - len(names) + sum(atom[0] in corpus.unique for atom in atoms) >= 2
        if (is_cycle or any_link) and len(atoms) <= _MOST_ATOMS:
            yield tuple(substitute(atom, names) for atom in atoms)
