"""One predicate's atoms in all the states at once, so that a test or a join is a few array operations."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Places = tuple[int, ...]  # positions among an atom's arguments, counted from 0

_LARGEST_BITMAP = 2**25
_MOST_PLACES_SEARCHED = 6


class Index(NamedTuple):
    keys: Ints  # sorted
    rows: Ints  # the row of each key
    fanout: float  # rows for each key, on average

    def matches(self, keys: Ints, most: float = math.inf) -> tuple[Ints, Ints]:
        """Pairs of a key's position and a row that has that key. Beyond `most`, each key keeps its first few."""
        first = self.keys.searchsorted(keys)
        counts = self.keys.searchsorted(keys, side="right") - first
        if counts.sum() > most:
            counts = np.minimum(counts, max(int(most // np.count_nonzero(counts)), 1))
        parents = np.arange(len(keys)).repeat(counts)
        return parents, self.rows[np.arange(len(parents)) + (first + counts - counts.cumsum())[parents]]


class Relation:
    """`rows` has one row of object numbers for each atom in each slot.

    A slot is a state or, for a predicate that no state changes, a whole world. An atom's key is its slot
    and arguments as one number in mixed radix. Digit 0 is for any object that never stood in that place.
    """

    def __init__(self, slots: Ints, rows: Ints, slot_of_state: Ints, objects: int) -> None:
        self.rows, self.arity = rows, rows.shape[1]
        self.digits: list[Ints] = []
        self.occupants = [np.flatnonzero(np.bincount(rows[:, place], minlength=1)) for place in range(self.arity)]
        stride = 1
        for occupants in self.occupants:
            digits = np.zeros(objects, np.int64)
            digits[occupants] = np.arange(1, len(occupants) + 1) * _wrapped(stride)
            self.digits.append(digits)
            stride *= len(occupants) + 1 | 1  # odd, so that keys stay apart if they wrap around
        self.base = slot_of_state * _wrapped(stride)
        self._row_bases = slots * _wrapped(stride)
        self._size = stride * (int(slot_of_state.max(initial=0)) + 1)
        self._indexes: dict[Places, Index] = {}

    def key(self, states: Ints, places: Places, columns: Sequence[Ints]) -> Ints:
        """The arrays are broadcast against each other."""
        key = self.base[states]
        for place, column in zip(places, columns, strict=True):
            key = key + self.digits[place][column]
        return key

    def contains(self, states: Ints, columns: Sequence[Ints]) -> Bools:
        places = tuple(range(self.arity))
        key = self.key(states, places, columns)
        return self._bitmap[key] if self._size <= _LARGEST_BITMAP else self.first_row(places, key) >= 0

    def first_row(self, places: Places, key: Ints) -> Ints:
        """A row with this key, or -1."""
        index = self.index(places)
        if not len(index.keys):
            return np.full(key.shape, -1)
        at = np.minimum(index.keys.searchsorted(key), len(index.keys) - 1)
        return np.where(index.keys[at] == key, index.rows[at], -1)

    def rows_in(self, states: Ints) -> tuple[Ints, Ints]:
        """Each atom of each of these states: its state, and its arguments."""
        index = self.index(())
        parents, rows = index.matches(self.base[states])
        return states[parents], self.rows[rows]

    def index(self, places: Places) -> Index:
        if places not in self._indexes:
            keys = self._row_bases
            for place in places:
                keys = keys + self.digits[place][self.rows[:, place]]
            order = keys.argsort(kind="stable")
            keys = keys[order]
            distinct = 1 + np.count_nonzero(keys[1:] != keys[:-1])
            self._indexes[places] = Index(keys, order, float(len(keys) / distinct))
        return self._indexes[places]

    @cached_property
    def lookups(self) -> list[Places]:
        """The sets of places by which it makes sense to look up the others."""
        sizes = range(self.arity) if self.arity <= _MOST_PLACES_SEARCHED else (0, 1, self.arity - 1)
        return [places for size in sizes for places in combinations(range(self.arity), size)]

    def keys_within(self, fanout: float) -> list[Places]:
        """The least sets of places that determine the others."""
        found: list[Places] = []
        for places in self.lookups:
            if not any(set(key) <= set(places) for key in found) and self.index(places).fanout <= fanout:
                found.append(places)
        return found

    @cached_property
    def _bitmap(self) -> Bools:
        bitmap = np.zeros(self._size, bool)
        bitmap[self.index(tuple(range(self.arity))).keys] = True
        return bitmap


class Quantity:
    """One numeric function's values in all the states."""

    def __init__(self, defined: Relation, values: Floats) -> None:
        self.defined = defined
        self._values = np.append(values, math.nan)
        self.least = float(np.fmin.reduce(self._values))

    def values(self, states: Ints, columns: Sequence[Ints]) -> Floats:
        """NaN where there is none."""
        places = tuple(range(self.defined.arity))
        return self._values[self.defined.first_row(places, self.defined.key(states, places, columns))]


def _wrapped(number: int) -> int:
    return (number + 2**63) % 2**64 - 2**63
