"""Finds the atoms over a table's columns that hold in any of its rows, all at once."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, is_variable
from oaru_cli.data.corpus import NOBODY
from oaru_cli.data.relation import Ints
from oaru_cli.data.table import Table, to_masks

_MOST_COMBINATIONS = 3000
_MOST_DEPTH = 4
# With more cells than this to test, a few rows first say which atoms are worth it.
_MOST_CELLS, _PROBES = 60_000, 24


class Tie(NamedTuple):
    """An atom, with the rows in which it may hold and those in which it surely does."""

    atom: Atom
    possible: int
    sure: int


class Terms:
    """Columns and constants, the most important first, with the places in which each may stand."""

    def __init__(self, table: Table, roles: Mapping[str, int], fresh: Collection[str], is_single: bool = False) -> None:
        """With `is_single`, no combination has more than one fresh term."""
        self._is_single = is_single
        self.table, self.names, self.roles = table, list(roles), list(roles.values())
        self.values = np.array([table.column(term) for term in roles], np.int64).reshape(len(roles), len(table))
        self._is_fresh = [term in fresh for term in roles]
        self._fresh_roles = 0
        for term in fresh:
            self._fresh_roles |= roles[term]

    def choices(self, roles: Sequence[int]) -> Iterator[list[list[int]]]:
        """The terms for each of some places, in blocks that between them give each combination with a fresh one."""
        if not any(role & self._fresh_roles for role in roles):
            return
        fitting = [[number for number, own in enumerate(self.roles) if own & role] for role in roles]
        stale = [[number for number in options if not self._is_fresh[number]] for options in fitting]
        for first, options in enumerate(fitting):
            fresh = [number for number in options if self._is_fresh[number]]
            block = [*stale[:first], fresh, *(stale if self._is_single else fitting)[first + 1 :]]
            while (size := math.prod(map(len, block))) > _MOST_COMBINATIONS:
                longest = max(range(len(block)), key=lambda place: len(block[place]))
                block[longest] = block[longest][: len(block[longest]) * 2 // 3]
            if size:
                yield block

    def spread(self, block: Sequence[Sequence[int]], rows: Ints | slice) -> list[Ints]:
        """The values for each place, along an axis of its own. The last axis is that of the rows."""
        values = self.values[:, rows]
        shape = [1] * len(block)
        return [values[own].reshape(*shape[:at], len(own), *shape[at + 1 :], -1) for at, own in enumerate(block)]


def ties_among(
    terms: Terms, predicates: Sequence[str], has_nullary: bool = False, depths: Mapping[str, int] | None = None
) -> list[Tie]:
    """The atoms that name a fresh term and hold in some row, unless the depths of their terms add up to too much."""
    depth_of = np.array([depths[name] if depths else 0 for name in terms.names], np.int64)
    table, corpus = terms.table, terms.table.corpus
    probes = np.linspace(0, len(table) - 1, _PROBES).astype(np.int64)
    ties: list[Tie] = []
    for predicate in predicates:
        relation = corpus.possible[predicate]
        for block in terms.choices(corpus.roles[predicate]) if relation.arity or not has_nullary else [[]]:
            cells = math.prod(map(len, block)) * len(table)
            is_probed = cells > _MOST_CELLS and len(table) > _PROBES
            rows: Ints | slice = probes if is_probed else slice(None)
            holds = relation.contains(table.states[rows], terms.spread(block, rows))
            is_found = holds.any(axis=-1)
            if depths:
                is_found &= sum(np.ix_(*(depth_of[own] for own in block))) <= _MOST_DEPTH - (len(block) > 2)
            found = np.argwhere(is_found)
            corpus.budget.spend(15 + 2 * len(found), 3 * holds.size + is_probed * 10 * len(found) * len(table))
            if not len(found):
                continue
            picked = [np.array(own)[found[:, place]] for place, own in enumerate(block)]
            if is_probed:
                possible = to_masks(relation.contains(table.states, [terms.values[own] for own in picked]))
            else:
                possible = to_masks(holds[tuple(found.T)].reshape(len(found), -1))
            sure = possible
            if corpus.sure is not corpus.possible:
                certain = corpus.relation((predicate, *[""] * relation.arity), is_sure=True)
                flags = certain.contains(table.states, [terms.values[own] for own in picked])
                sure = to_masks(flags.reshape(len(found), -1))
            names = [[terms.names[number] for number in own.tolist()] for own in picked]
            atoms = zip([predicate] * len(found), *names, strict=True)
            ties += map(Tie, atoms, possible, sure)
    return ties


def equalities_among(terms: Terms, fresh: Collection[str]) -> list[Tie]:
    """The equalities that name a fresh term and hold in some row. A constant stands on the right."""
    pairs = [
        (first, second) if is_variable(terms.names[first]) else (second, first)
        for first, second in combinations(range(len(terms.names)), 2)
        if terms.names[first] in fresh or terms.names[second] in fresh
        if is_variable(terms.names[first]) or is_variable(terms.names[second])
    ]
    if not pairs:
        return []
    left, right = (terms.values[list(side)] for side in zip(*pairs, strict=True))
    masks = to_masks((left == right) & (left != NOBODY))
    return [
        Tie((EQUALS, terms.names[first], terms.names[second]), mask, mask)
        for (first, second), mask in zip(pairs, masks, strict=True)
        if mask
    ]


def roles_in(table: Table, variables: Collection[str]) -> dict[str, int]:
    """For these variables, and then for the constants."""
    corpus = table.corpus
    roles = {term: corpus.roles_of(table.columns[term]) for term in variables}
    return roles | corpus.constant_roles


class Segments:
    """Says which items have a row in a set of rows, with one addition: the carry runs to an item's last row."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.all_rows = (1 << len(table)) - 1
        self.is_last = np.ones(len(table), bool)
        self.is_last[:-1] = table.items[1:] != table.items[:-1]
        self.last_rows = to_masks(self.is_last[None])[0]
        self._other_rows = self.all_rows & ~self.last_rows

    def hit(self, rows: int) -> int:
        """The last row of each item that has one of these rows."""
        return ((rows & self._other_rows) + self._other_rows | rows) & self.last_rows
