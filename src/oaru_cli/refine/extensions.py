"""Finds conditions on objects that no effect names, such as where a lift stands.

A link is an atom that brings in new variables. An extension is a chain of links, each from the
variables of the last, with the atoms that then tie the new variables to the rest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, type_named_by
from oaru_cli.refine.draft import Draft, close, common_candidates, holds_throughout
from oaru_cli.refine.moves import VARIABLE_BITS, Moves
from oaru_cli.refine.tables import Table, coverage, join, keep, restrict, satisfy, telling_first
from oaru_cli.refine.worlds import Corpus

_PROBES = 8
_MOST_WITNESSES = 8  # on average, for each case
_MOST_LINKS = 3
_MOST_CHAINS = 150


@dataclass(frozen=True)
class Extension:
    atoms: tuple[Atom, ...]
    allowed: int  # the moves that it leaves
    bits: float


@dataclass
class Chain:
    links: tuple[Atom, ...]
    variables: list[str]  # the draft's, then the chain's
    newest: list[str]
    probes: Table  # witnesses for a few cases, on which most chains fail cheaply
    is_functional: bool  # each link had one witness


def find_extensions(draft: Draft, moves: Moves, corpus: Corpus) -> Iterator[Extension]:
    """The extensions that hold in all of the draft's cases and that could pay for themselves."""
    cases = corpus.cases_in(draft.cases)
    probed = sum(case.flag for case in cases[:: -(-len(cases) // _PROBES)])
    root = Chain((), draft.variables, draft.variables, restrict(draft.table, probed), True)
    joined = _Joined(draft.table, moves.table)
    most_saved = moves.saving(0)
    chains, seen = [root], set()
    for depth in range(1, _MOST_LINKS + 1):
        if most_saved <= depth * VARIABLE_BITS:
            return
        grown = (longer for chain in chains for longer in grow(chain, draft, corpus))
        chains = [chain for chain in grown if coverage(chain.probes) == probed][:_MOST_CHAINS]
        for chain in chains:
            for seed in _seeds(chain, corpus, dangling=depth == 1 or bool(moves.impossible)):
                table = satisfy(joined.cases(chain.links), seed)
                if coverage(table) != draft.cases:
                    continue
                fresh = chain.variables[len(draft.variables) :]
                _, ties = close(table, chain.variables, fresh, [*chain.links, *seed], corpus)
                atoms = (*chain.links, *seed, *ties)
                if frozenset(atoms) not in seen:
                    seen.add(frozenset(atoms))
                    allowed = coverage(satisfy(joined.moves(chain.links), [*seed, *ties]))
                    yield Extension(atoms, allowed, VARIABLE_BITS * len(fresh))
        chains = [chain for chain in chains if depth == 1 or chain.is_functional]


def grow(chain: Chain, draft: Draft, corpus: Corpus) -> Iterator[Chain]:
    """The chain with each link that the first of its cases allows."""
    witnessed = coverage(chain.probes).bit_count()
    for link in _links(chain, corpus):
        newest = [term for term in link[1:] if is_variable(term) and term not in chain.variables]
        probes = join(chain.probes, link)
        # An atom that the rule has already is a witness that says nothing new.
        for known in (*draft.pre, *chain.links):
            if known[0] == link[0] and all(a == b or b in newest for a, b in zip(known, link, strict=True)):
                probes = [row for row in probes if any(row[2].get(a, a) != row[2][b] for a, b in _gaps(known, link, newest))]
        if probes and len(probes) <= _MOST_WITNESSES * witnessed:
            is_functional = chain.is_functional and len(probes) <= len(chain.probes)
            yield Chain((*chain.links, link), chain.variables + newest, newest, probes, is_functional)


def ties(chain: Chain, corpus: Corpus) -> list[Atom]:
    """Atoms of the first case that say something more about the newest variables."""
    link = chain.links[-1]
    places = dict(zip(link[1:], corpus.vocabulary.predicates.get(link[0], ()), strict=False))

    def is_telling(atom: Atom) -> bool:
        if atom[0] == EQUALS or atom == link or not any(term in chain.newest for term in atom[1:]):
            return False
        return not is_type_atom(atom) or not corpus.vocabulary.is_a(places[atom[1]], type_named_by(atom))

    return sorted(filter(is_telling, common_candidates(chain.probes, chain.variables, corpus)), key=telling_first)


def _gaps(known: Atom, link: Atom, newest: Sequence[str]) -> Iterator[tuple[str, str]]:
    return ((old, new) for old, new in zip(known, link, strict=True) if new in newest)


def _seeds(chain: Chain, corpus: Corpus, dangling: bool) -> list[tuple[Atom, ...]]:
    """Where to start tying a chain down. One tie can exclude another, so each gets its turn."""
    probed = coverage(chain.probes)
    usable = [atom for atom in ties(chain, corpus) if holds_throughout(chain.probes, atom, probed)]
    if not usable:
        return [()] if dangling else []
    choosy = [atom for atom in usable if len(keep(chain.probes, atom)) < len(chain.probes)]
    return [(), *((atom,) for atom in choosy[1:4])]


def _links(chain: Chain, corpus: Corpus) -> list[Atom]:
    """Atoms of the first case that touch the newest variables, or that are nearly the only one of their kind."""
    offset, world, _, mask = chain.probes[0]
    links: set[Atom] = set()
    for _, _, binding, _ in (row for row in chain.probes if row[0] == offset and row[3] == mask):
        terms = {binding[variable]: variable for variable in chain.variables}
        for variable in chain.newest:
            for fact in world.touching(binding[variable]):
                if world.possible[fact] & mask:
                    links.update(_lift(fact, terms, {binding[variable]: variable}, len(chain.variables)))
    if not chain.links:
        for predicate, types in corpus.vocabulary.predicates.items():
            if types and 0 < sum(bool(world.possible[f] & mask) for f in world.facts.of(predicate)) <= _MOST_WITNESSES:
                links.add((predicate, *[f"?x{len(chain.variables) + at}" for at in range(len(types))]))
    return sorted(links)


def _lift(fact: Atom, terms: dict[str, str], anchor: dict[str, str], count: int) -> Iterator[Atom]:
    """The fact from its anchor alone, and from every object in it that has a variable already."""
    for known in (anchor, terms | anchor) if len(fact) > 3 else (anchor,):
        for skipped in (None, *(at for at in range(1, len(fact)) if fact[at] in known)):
            new = [at for at in range(1, len(fact)) if fact[at] not in known or at == skipped]
            link = (fact[0], *[f"?x{count + new.index(at)}" if at in new else known[fact[at]] for at in range(1, len(fact))])
            if 0 < len(new) <= 2 and any(variable in link for variable in anchor.values()):
                yield link


class _Joined:
    """Joins of a chain with all cases and with the moves, shared among the chains that begin alike."""

    def __init__(self, cases: Table, moves: Table) -> None:
        self._cases: dict[tuple[Atom, ...], Table] = {(): cases}
        self._moves: dict[tuple[Atom, ...], Table] = {(): moves}

    def cases(self, links: tuple[Atom, ...]) -> Table:
        return self._get(self._cases, links)

    def moves(self, links: tuple[Atom, ...]) -> Table:
        return self._get(self._moves, links)

    def _get(self, tables: dict[tuple[Atom, ...], Table], links: tuple[Atom, ...]) -> Table:
        if links not in tables:
            tables[links] = join(self._get(tables, links[:-1]), links[-1])
        return tables[links]
