"""Follows the states of one episode, and gives each as a change to the last."""

from collections.abc import Hashable, Mapping
from collections.abc import Set as AbstractSet
from functools import cached_property
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom
from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.core.numbers import Number
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import NO_VALUES, Change, State
from oaru_cli.traces.abridging import TextPassage, in_full
from oaru_cli.traces.native.atom_table import AtomTable
from oaru_cli.traces.native.narrow_floats import NarrowFloats
from oaru_cli.traces.native.open_world import Universe
from oaru_cli.traces.values import Readings, is_equation, pairs_in, readings, split_equation

Record = Mapping[str, Any]

_NOTHING: frozenset[Atom] = frozenset()


class StateTracker:
    def __init__(self, table: AtomTable, vocabulary: Vocabulary, objects: Mapping[str, str]) -> None:
        self._table = table
        self._vocabulary = vocabulary
        self._objects = objects
        self.has_state = False
        self._true: set[Atom] = set()
        self._unknown = _NOTHING
        self._values: dict[Atom, Number] = {}
        self._floats = NarrowFloats()
        # The last state as it was written, if each atom was written once: comparing text is quickest.
        self._written: set[Hashable] | None = None
        self._open_world: frozenset[Atom] | None = None

    @cached_property
    def universe(self) -> Universe:
        return Universe(self._vocabulary, self._objects)

    def atoms(self, record: Record, key: str) -> frozenset[Atom]:
        return (
            frozenset(map(self._table.__getitem__, _hashable(_listed(record, key), key))) if key in record else _NOTHING
        )

    def needed(self, atoms: frozenset[Atom]) -> frozenset[Atom]:
        """The atoms without those that only repeat what is declared."""
        if not self._table.has_type_facts and not self._vocabulary.derived:
            return atoms
        return frozenset(atom for atom in atoms if not self._table.is_redundant(atom, self._objects))

    def lone_state(self, record: Record, key: str, values: object, floats: NarrowFloats) -> State:
        record, found = self._take_values(record, key, values)
        floats.mend({fluent: value for fluent, value in found.items() if value is not None})
        known = {fluent: floats.meant[fluent] for fluent, value in found.items() if value is not None}
        return State(self.needed(self.atoms(record, key)), values=known)

    def full_state(self, record: Record, place: Place) -> Change:
        values: Readings | None = None
        if self._values or self._table.has_equations or "values" in record:
            record, values = self._take_values(record, "state", record.get("values", NO_VALUES))
            values = dict.fromkeys(self._values) | values
        written = _listed(record, "state")
        try:
            items = set(written)
        except TypeError:
            written = _hashable(written, "state")
            items = set(written)
        on, off, is_plain = self._compare(written, items)
        unknown = self.atoms(record, "unknown") if "unknown" in record else _NOTHING
        if is_open := "false" in record:
            true, false = (self._true - off) | on, self.atoms(record, "false")
            _check_apart(true, false, "true and false")
            _check_apart(false, unknown, "false and unknown")
            _check_apart(true, unknown, "true and unknown")
            self.universe.mention(self._true, on, false, unknown)
            unknown |= self.universe.atoms(self._table.arities) - true - false
        elif unknown:
            _check_apart(on | ((unknown & self._true) - off), unknown, "true and unknown")
        change = self._advance(on, off, unknown, values, place)
        self._written = items if is_plain else None
        self._open_world = self.universe.atoms(self._table.arities) if is_open else None
        return change

    def changed_state(self, record: Record, place: Place) -> Change:
        if not self.has_state:
            raise OaruError("a change record needs a state before it; begin the episode with a 'state' record")
        values: Readings | None = None
        if self._table.has_equations or "values" in record:
            record, ended = self._take_values(record, "del", NO_VALUES)
            record, values = self._take_values(record, "add", record.get("values", NO_VALUES))
            values = dict.fromkeys(ended) | values
        added, deleted, hidden = (self.atoms(record, key) for key in ("add", "del", "unknown"))
        _check_apart(added, deleted, "added and deleted")
        _check_apart(added, hidden, "true and unknown")
        _check_apart(deleted, hidden, "deleted and unknown")
        unknown = self._unknown | hidden
        if self._open_world is not None:
            self.universe.mention(added, deleted, hidden)
            unknown |= self.universe.atoms(self._table.arities) - self._open_world
        off = {atom for atom in deleted | hidden if atom in self._true}
        if not self._table.has_idle_delete and (idle := deleted - off - unknown):
            self._table.has_idle_delete = True
            warn(f"{format_atom(min(idle))} is deleted but was not true; no later case is reported", place)
        change = self._advance(added - self._true, off, unknown - added - deleted, values, place)
        self._written = None
        if self._open_world is not None:
            self._open_world = self.universe.atoms(self._table.arities)
        return change

    def _take_values(self, record: Record, key: str, values: object) -> tuple[Record, Readings]:
        """The record without the equations among its atoms under `key`, and those together with the `values`."""
        pairs = list(pairs_in(values))
        if self._table.has_equations and key in record:
            written = in_full(_listed(record, key))
            pairs += map(split_equation, filter(is_equation, written))
            record = {**record, key: [atom for atom in written if not is_equation(atom)]}
        return record, readings(pairs, self._table.fluent)

    def _set_values(self, values: Readings) -> Readings:
        """Returns those that differ from the last state's."""
        changed = {fluent: value for fluent, value in values.items() if self._values.get(fluent) != value}
        for fluent, value in changed.items():
            if value is None:
                del self._values[fluent]
            else:
                self._values[fluent] = value
        return self._floats.mend(changed)

    def _compare(self, written: list[Hashable], items: set[Hashable]) -> tuple[set[Atom], set[Atom], bool]:
        """The atoms that come and go, and whether each atom is known to be written once."""
        lookup, true, last = self._table.__getitem__, self._true, self._written
        if last is not None:
            self._written = None
            last ^= items  # one pass over the state, where two differences would make two
            new = last & items
            old = last - new
            growth = len(new) - len(old)
            if TextPassage in map(type, last):
                come, gone = in_full(new, old), in_full(old, new)
                new, old, growth = set(come).difference(gone), set(gone).difference(come), len(come) - len(gone)
            on, off = {*map(lookup, new)}, {*map(lookup, old)}
            if len(on) - len(off) == growth and true.isdisjoint(on):
                return on, off, True
        atoms = in_full(written) if TextPassage in map(type, written) else written
        state = set(map(lookup, atoms))
        return state - true if true else state, true - state, len(state) == len(atoms)

    def _advance(
        self,
        on: AbstractSet[Atom],
        off: AbstractSet[Atom],
        unknown: frozenset[Atom],
        values: Readings | None,
        place: Place,
    ) -> Change:
        were_unknown = _NOTHING
        if self._open_world is not None:
            self.universe.mention(on)
            were_unknown = self.universe.atoms(self._table.arities) - self._open_world - self._true
        self._true -= off
        self._true |= on
        self._unknown, self.has_state = unknown, True
        if self._table.has_type_facts or self._vocabulary.derived:
            on, off, unknown = self.needed(frozenset(on)), self.needed(frozenset(off)), self.needed(unknown)
        return Change(on, off, unknown, None, place, were_unknown, self._set_values(values) if values else NO_VALUES)


def _listed(record: Record, key: str) -> list[Any]:
    written = record[key]
    if not isinstance(written, list):
        raise OaruError(f"expected '{key}' to be a list of atoms, but found {excerpt(repr(written))}")
    return written


def _hashable(written: list[Any], key: str) -> list[Hashable]:
    atoms = [tuple(atom) if isinstance(atom, list) else atom for atom in written]
    try:
        hash(tuple(atoms))
    except TypeError:
        raise OaruError(f"expected '{key}' to list atoms such as \"(at a b)\", but it holds nested data") from None
    return atoms


def _check_apart(these: AbstractSet[Atom], those: AbstractSet[Atom], meanings: str) -> None:
    if not these.isdisjoint(those):
        raise OaruError(f"{format_atom(min(these & those))} is both {meanings}; list it once")
