"""Tables of bindings, and the joins and filters that apply a condition to them.

A row is a binding in a world, with the mask of the states in which it satisfies the condition so
far. Rows that share an offset are witnesses for one thing: an observed step, or a move.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, filterfalse, product, takewhile
from operator import itemgetter
from random import Random
from typing import TypeVar

from oaru_cli.core.atoms import EQUALS, Atom, Binding, is_type_atom, is_variable
from oaru_cli.refine.worlds import Corpus, World

Row = tuple[int, World, Binding, int]
Table = list[Row]
Item = TypeVar("Item")

# An inequality as an atom, so that it can stand among the ties of an extension.
DIFFERS = "=/="
COMPARISONS = (EQUALS, DIFFERS)


def evenly(items: Sequence[Item], most: int) -> list[Item]:
    """No more than `most` of the items, spread over all of them."""
    return list(items) if len(items) <= most else [items[n * len(items) // most] for n in range(most)]


def ground(atom: Atom, binding: Binding) -> Atom:
    return tuple(map(binding.get, atom, atom))


def every_state(corpus: Corpus) -> Table:
    return [(0, world, {}, world.everywhere) for world in corpus.worlds]


def coverage(table: Table) -> int:
    """The things that have a witness, as one set of bits."""
    covered = 0
    for offset, _, _, mask in table:
        covered |= mask << offset
    return covered


def restrict(table: Table, flags: int) -> Table:
    return [row for row in table if (flags >> row[0]) & row[3]]


def first_rows(table: Table) -> Table:
    """The witnesses of the first case."""
    offset, _, _, mask = table[0]
    return list(takewhile(lambda row: row[0] == offset and row[3] == mask, table))


def keep(table: Table, atom: Atom, positive: bool = True) -> Table:
    """The rows in which a literal may hold."""
    rows = zip(table, _facts(table, atom), strict=True)
    if atom[0] in COMPARISONS:
        wanted = positive == (atom[0] == EQUALS)
        return [row for row, fact in rows if (fact[1] == fact[2]) == wanted]
    if positive:
        return [(o, w, b, left) for (o, w, b, mask), fact in rows if (left := mask & w.possible.get(fact, 0))]
    return [(o, w, b, left) for (o, w, b, mask), fact in rows if (left := mask & ~w.sure.get(fact, 0))]


def both_signs(table: Table, atom: Atom) -> tuple[int, int]:
    """The coverage of the rows in which the atom may be true, and of those in which it may be false."""
    if atom[0] == EQUALS:
        return coverage(keep(table, atom)), coverage(keep(table, atom, False))
    true = false = 0
    for (offset, world, _, mask), fact in zip(table, _facts(table, atom), strict=True):
        if possible := world.possible.get(fact, 0) & mask:
            true |= possible << offset
            mask &= ~world.sure.get(fact, 0)
        if mask:
            false |= mask << offset
    return true, false


def _facts(table: Table, atom: Atom) -> list[Atom]:
    """The atom as each row grounds it. The common arities are spelt out, as this is the inner loop."""
    if len(atom) == 2:
        name, only = atom
        return [(name, row[2].get(only, only)) for row in table]
    if len(atom) == 3:
        name, first, second = atom
        return [(name, row[2].get(first, first), row[2].get(second, second)) for row in table]
    return [tuple(map(row[2].get, atom, atom)) for row in table]


def join(table: Table, atom: Atom) -> Table:
    """The rows, extended in every way that makes the atom hold."""
    return sampled_join(table, atom, None, None)[0]


def sampled_join(table: Table, atom: Atom, most: int | None, random: Random | None) -> tuple[Table, float]:
    """A join of at most `most` rows, and how many rows of the whole join each stands for."""
    if not table:
        return table, 1.0
    fresh = {term: at for at, term in enumerate(atom) if at and is_variable(term) and term not in table[0][2]}
    if not fresh:
        return keep(table, atom), 1.0
    positions = tuple(at for at, term in enumerate(atom) if not at or term not in fresh)
    shape, key_of = (atom[0], positions), itemgetter(*positions)
    buckets = [row[1].facts.lookup(shape, key_of(fact)) for row, fact in zip(table, _facts(table, atom), strict=True)]
    weight = 1.0
    if most is not None and random and (total := sum(map(len, buckets))) > most:
        buckets, weight = _thin(buckets, sorted(random.sample(range(total), most))), total / most
    joined = []
    for (offset, world, binding, mask), bucket in zip(table, buckets, strict=True):
        possible = world.possible
        for fact in bucket:
            if left_over := mask & possible[fact]:
                grown = binding.copy()
                for term, at in fresh.items():
                    grown[term] = fact[at]
                joined.append((offset, world, grown, left_over))
    has_repeat = len(fresh) + len(positions) < len(atom)
    return keep(joined, atom) if has_repeat else joined, weight


def satisfy(table: Table, atoms: Iterable[Atom]) -> Table:
    for atom in atoms:
        table = keep(table, atom) if atom[0] in COMPARISONS else join(table, atom)
    return table


class Joins:
    """Applies many conditions to one table. Those that begin alike share the work."""

    def __init__(self, table: Table) -> None:
        self._tables: dict[tuple[Atom, ...], Table] = {(): table}

    def satisfying(self, atoms: tuple[Atom, ...]) -> Table:
        if atoms not in self._tables:
            self._tables[atoms] = satisfy(self.satisfying(atoms[:-1]), atoms[-1:])
        return self._tables[atoms]


def lifted_atoms(row: Row, variables: Collection[str], corpus: Corpus) -> set[Atom]:
    """The atoms over these variables and the constants that hold in some state of the row."""
    _, world, _, mask = row
    terms = _terms_by_object(row, variables, corpus)
    possible, within = world.possible, set(terms).issuperset
    found: set[Atom] = {atom for atom in world.nullary if possible[atom] & mask}
    for name in terms:
        for atom in world.by_first.get(name, ()):
            if possible[atom] & mask and within(atom[2:]):
                found.update(product(atom[:1], *map(terms.__getitem__, atom[1:])))
    if corpus.vocabulary.constants:
        found = {a for a in found if len(a) == 1 or a[0] in corpus.fluents or any(map(is_variable, a[1:]))}
    for names in terms.values():
        found.update((EQUALS, later, first) for at, first in enumerate(names) for later in names[at + 1 :])
    return found


def atoms_about(row: Row, some: Collection[str], variables: Collection[str], corpus: Corpus) -> set[Atom]:
    """Those of the lifted atoms, equalities aside, that name one of `some` variables."""
    _, world, binding, mask = row
    terms = _terms_by_object(row, variables, corpus)
    within, misses = set(terms).issuperset, set(some).isdisjoint
    found: set[Atom] = set()
    for name in {binding[variable] for variable in some}:
        for atom in (*world.by_first.get(name, ()), *world.touching(name)):
            if world.possible[atom] & mask and within(atom[1:]):
                found.update(filterfalse(misses, product(atom[:1], *map(terms.__getitem__, atom[1:]))))
    return found


def _terms_by_object(row: Row, variables: Collection[str], corpus: Corpus) -> dict[str, list[str]]:
    terms = {name: [name] for name in corpus.vocabulary.constants}
    for variable in variables:
        terms.setdefault(row[2][variable], []).append(variable)
    return terms


def telling_first(atom: Atom) -> tuple[bool, int, Atom]:
    """An order in which relations come before properties, and those before types."""
    return is_type_atom(atom) or atom[0] == EQUALS, -len(atom), atom


def _thin(buckets: Sequence[Sequence[Atom]], picks: list[int]) -> list[Sequence[Atom]]:
    thinned: list[list[Atom]] = [[] for _ in buckets]
    starts = [0, *accumulate(map(len, buckets))]
    number = 0
    for pick in picks:
        while pick >= starts[number + 1]:
            number += 1
        thinned[number].append(buckets[number][pick - starts[number]])
    return list(thinned)
