"""Finds conditions on objects that no effect names, such as where a lift stands.

An extension is some links, with the atoms that then tie their variables to each other and to the
rule. Candidates come from a few cases, are ranked on a few moves, and only the best are checked in full.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oaru_cli.core.atoms import (
    Atom,
    is_type_atom,
    is_variable,
    substitute,
    terms_of,
    type_named_by,
    variables_in,
)
from oaru_cli.refine.costs import (
    ADRIFT_FACTOR,
    ADRIFT_PRESENCE_FACTOR,
    ATOM_BITS,
    CHOSEN_BITS,
    DETERMINED_BITS,
    PRESENCE_SHARE,
    taste_bits,
)
from oaru_cli.refine.draft import Draft, close, holds_throughout, is_attested
from oaru_cli.refine.links import Scaffold, linked, renumbering, repeated, with_determined
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import (
    DIFFERS,
    Joins,
    atoms_about,
    coverage,
    evenly,
    first_rows,
    keep,
    restrict,
    satisfy,
    telling_first,
)
from oaru_cli.refine.worlds import Corpus

_PROBES = 10
_LEVELS = 3  # of objects that determine one another
_MOST_NEW_VARIABLES = 4
_MOST_TIES = 40
_MOST_CHECKED = 10


@dataclass(frozen=True)
class Extension:
    atoms: tuple[Atom, ...]
    allowed: int  # the moves that it leaves
    bits: float


@dataclass(frozen=True)
class _Candidate:
    links: tuple[Atom, ...]
    ties: tuple[Atom, ...]
    chosen: frozenset[str]


def best_extension(draft: Draft, moves: Moves, corpus: Corpus) -> Extension | None:
    """The extension that holds in all of the draft's cases and saves the most bits, if one saves any."""
    if moves.saving(0) <= DETERMINED_BITS:
        return None
    few = moves.few()
    joins = Joins(few.table)
    hopes = []
    for candidate in dict.fromkeys(_candidates(draft, corpus)):
        bits = extension_bits(candidate.links, candidate.ties, candidate.chosen, draft, corpus)
        if bits < moves.saving(0):
            allowed = coverage(joins.satisfying(candidate.links + candidate.ties))
            if allowed != few.all and (hope := few.saving(allowed) - bits) > -bits / 2:
                hopes.append((hope, candidate))
    best, best_gain = None, 0.0
    hopes.sort(key=lambda pair: -pair[0])
    for hope, candidate in hopes[: None if moves.impossible else _MOST_CHECKED]:
        if best and hope < 0.8 * best_gain:
            break
        extension = _checked(candidate, draft, moves, corpus)
        if extension and moves.saving(extension.allowed) - extension.bits > best_gain:
            best, best_gain = extension, moves.saving(extension.allowed) - extension.bits
    return best


def extension_bits(
    links: Sequence[Atom], ties: Sequence[Atom], chosen: frozenset[str], draft: Draft, corpus: Corpus
) -> float:
    """Most real conditions say that two ways of reaching an object agree. One that dangles must beat taste too."""
    atoms = [atom for atom in (*links, *ties) if not is_type_atom(atom) and atom[0] != DIFFERS]
    terms = terms_of(atoms)
    fresh = {term for term in terms if is_variable(term) and term not in draft.variables}
    landmarks = [atom for atom in atoms if atom[0] in corpus.unique]
    fixed = terms_of(atom for atom in landmarks if atom[0] not in corpus.fluents)
    bits = sum(CHOSEN_BITS if term in chosen else DETERMINED_BITS for term in fresh.difference(fixed))
    anchors = len(terms) - len(fresh)
    if (anchors and anchors + len(landmarks) >= 2) or (landmarks and not draft.variables):
        return max(bits, DETERMINED_BITS)
    is_adrift = not anchors and bool(draft.variables)
    taste = taste_bits(draft.cases.bit_count())
    if all(link[0] in (corpus.reversible if is_adrift else corpus.fluents) for link in links):
        bits, taste = len(fresh), taste * PRESENCE_SHARE * (ADRIFT_PRESENCE_FACTOR if is_adrift else 1)
    elif is_adrift:
        taste *= ADRIFT_FACTOR
    return bits + taste + ATOM_BITS * (len(atoms) - len(links))


def ties_of(scaffold: Scaffold, fresh: Sequence[str], corpus: Corpus) -> list[Atom]:
    """Atoms of the first case that say something more about these variables than their links do."""

    def is_telling(atom: Atom) -> bool:
        if not is_type_atom(atom):
            return atom not in scaffold.origins.values()
        link = scaffold.origins[atom[1]]
        declared = corpus.vocabulary.predicates[link[0]][link.index(atom[1], 1) - 1]
        return not corpus.vocabulary.is_a(declared, type_named_by(atom))

    found = {atom for row in first_rows(scaffold.table) for atom in atoms_about(row, fresh, scaffold.variables, corpus)}
    return sorted(filter(is_telling, found), key=telling_first)


def few_ties(ties: list[Atom]) -> list[Atom]:
    """A domain with many constants has ties beyond number. Those among variables alone go first."""
    return sorted(ties, key=lambda tie: len(variables_in(tie)) < len(tie) - 1)[:_MOST_TIES]


def _candidates(draft: Draft, corpus: Corpus) -> Iterator[_Candidate]:
    cases = corpus.cases_in(draft.cases)
    probed = sum(case.flag for case in evenly(cases, _PROBES))
    root = Scaffold(restrict(draft.table, probed), tuple(draft.variables), {})
    scaffold = with_determined(root, (), draft.pre, corpus)
    done = 0
    for _ in range(_LEVELS):
        anchors, done = scaffold.variables[done:], len(scaffold.variables)
        scaffold = with_determined(scaffold, anchors, draft.pre, corpus) if anchors else scaffold
    yield from _tied(scaffold, list(scaffold.origins), draft, corpus)
    # Through what moves, an action also reaches what is in the same place.
    nearby = [
        term
        for term, link in scaffold.origins.items()
        if link[0] in corpus.fluents and scaffold.links_behind(link) == (link,)
    ]
    for anchors in dict.fromkeys([(), (*root.variables, *nearby)]):
        for longer in linked(scaffold, anchors, draft.pre, corpus):
            fresh = longer.variables[len(scaffold.variables) :]
            if longer.chosen and coverage(longer.table) == probed:
                longer = with_determined(longer, fresh, draft.pre, corpus)
                yield from _tied(longer, longer.variables[len(scaffold.variables) :], draft, corpus)


def _tied(scaffold: Scaffold, fresh: Sequence[str], draft: Draft, corpus: Corpus) -> Iterator[_Candidate]:
    """For each tie, the links that it needs and the other ties among their variables."""
    if not fresh:
        return
    probed = coverage(scaffold.table)
    ties = [atom for atom in ties_of(scaffold, fresh, corpus) if holds_throughout(scaffold.table, atom, probed)]
    ties = few_ties(ties)  # closing the chosen extension restores the rest
    first_links = [
        link for link in map(scaffold.origins.__getitem__, fresh) if _may_dangle(scaffold.links_behind(link), corpus)
    ]
    seen = set()
    for seed in dict.fromkeys(ties + first_links):
        links = scaffold.links_behind(seed)
        within = {*draft.variables, *terms_of(links)}
        if len(within) - len(draft.variables) > _MOST_NEW_VARIABLES:
            continue
        table, kept = scaffold.table, []
        # With several witnesses, one tie can exclude another, so each gets its turn to go first.
        for tie in dict.fromkeys([seed, *ties]):
            if tie not in links and variables_in(tie) <= within:
                narrower = keep(table, tie) if scaffold.chosen else table
                if len(narrower) == len(table) or coverage(narrower) == probed:
                    table = narrower
                    kept.append(tie)
        if (links, frozenset(kept)) not in seen:
            seen.add((links, frozenset(kept)))
            yield _renumbered(links, _inequalities(links, draft) + kept, scaffold.chosen, draft)


def _inequalities(links: Sequence[Atom], draft: Draft) -> list[Atom]:
    """A link that repeats a condition speaks of another object than that condition does."""
    fresh = set(terms_of(links)).difference(draft.variables)
    repeats = (gaps for link in links for gaps in repeated(link, fresh, draft.pre))
    return [(DIFFERS, new, old) for gaps in repeats if len(gaps) == 1 for old, new in gaps]


def _may_dangle(links: Sequence[Atom], corpus: Corpus) -> bool:
    return len(links) == 1 or (len(links) == 2 and all(link[0] in corpus.fluents for link in links))


def _renumbered(links: Sequence[Atom], ties: Sequence[Atom], chosen: frozenset[str], draft: Draft) -> _Candidate:
    names = renumbering(links, draft.variables)
    return _Candidate(
        tuple(substitute(link, names) for link in links),
        tuple(substitute(tie, names) for tie in ties),
        frozenset(names[term] for term in names if term in chosen),
    )


def _checked(candidate: _Candidate, draft: Draft, moves: Moves, corpus: Corpus) -> Extension | None:
    table = satisfy(draft.table, candidate.links)
    if coverage(table) != draft.cases:
        return None
    ties = []
    for tie in candidate.ties:
        if holds_throughout(table, tie, draft.cases) and (not is_type_atom(tie) or is_attested(table, tie)):
            table = keep(table, tie)
            ties.append(tie)
    fresh = list(renumbering(candidate.links, draft.variables))
    if any(all(row[2][new] == row[2][old] for row in table) for new in fresh for old in draft.variables):
        return None  # the ties force a known object, so a shorter extension says the same
    ties += close(table, draft.variables + fresh, fresh, [*candidate.links, *ties], corpus)[1]
    atoms = (*candidate.links, *ties)
    bits = extension_bits(candidate.links, ties, candidate.chosen, draft, corpus)
    return Extension(atoms, coverage(satisfy(moves.table, atoms)), bits)
