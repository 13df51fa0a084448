"""Infers the declarations that a trace leaves out from how it uses its predicates and functions.

Two argument places have one type when an object has stood in both within an episode.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from string import ascii_lowercase

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom
from oaru_cli.core.names import fresh_name
from oaru_cli.core.vocabulary import Vocabulary, alternatives, either
from oaru_cli.states.events import Change, Transition

# A predicate and the position of one of its arguments, counted from 1.
Slot = tuple[str, int]

# A function is kept beside the predicates, under its name with this mark, which no predicate's name can bear.
FUNCTION_MARK = "?"

_STEM = re.compile(r"[^\W\d_]*")
_MOST_REMEMBERED_OBJECTS = 100_000


@dataclass
class Usage:
    """How the predicates and functions that no declaration covers have been used."""

    arities: dict[str, int] = field(default_factory=dict)
    given_types: dict[Slot, set[str]] = field(default_factory=dict)
    stems: dict[Slot, str] = field(default_factory=dict)  # how all the names in a slot begin, or ""
    leaders: dict[Slot, Slot] = field(default_factory=dict)  # the least slot of the same type
    _slots_of: dict[str, set[Slot]] = field(default_factory=dict, compare=False)

    def start_episode(self) -> None:
        self._slots_of.clear()

    def note(self, atoms: Iterable[Atom], objects: Mapping[str, str], vocabulary: Vocabulary) -> None:
        if len(self._slots_of) > _MOST_REMEMBERED_OBJECTS:
            self._slots_of.clear()
        for atom in atoms:
            if atom[0] not in vocabulary.predicates and not is_type_atom(atom):
                for position in range(1, len(atom)):
                    self._note_object((atom[0], position), atom[position], objects)

    def note_values(self, event: Change | Transition, objects: Mapping[str, str], vocabulary: Vocabulary) -> None:
        fluents = event.values if isinstance(event, Change) else {**event.before.values, **event.after.values}
        marked = [(FUNCTION_MARK + name, *args) for name, *args in fluents if name not in vocabulary.functions]
        self.arities.update({fluent[0]: len(fluent) - 1 for fluent in marked})
        self.note(marked, objects, vocabulary)

    def complete(self, declared: Vocabulary) -> Vocabulary:
        """The declarations, with an inferred one for every other predicate and function."""
        vocabulary = declared.copy()
        known = {*declared.predicates, *(FUNCTION_MARK + name for name in declared.functions)}
        predicates = sorted(self.arities.keys() - known)
        symbols = [name.removeprefix(FUNCTION_MARK) for name in predicates]
        classes: dict[Slot, list[Slot]] = {}
        for predicate in predicates:
            for position in range(1, self.arities[predicate] + 1):
                slot = (predicate, position)
                classes.setdefault(self.leaders.get(slot, slot), []).append(slot)
        # New types would not fit the problem files of a domain that has declared its own, or none.
        may_invent = not known and not declared.types and not self.given_types
        taken = {*symbols, *declared.constants, ROOT_TYPE}
        types: dict[Slot, str] = {}
        for slots in classes.values():
            if may_invent and slots[0] in self.stems:
                stem = self._type_name(slots, symbols)
                # Letters, as digits would run into those of parameters such as ?thing1.
                names = [stem, *(f"{stem}-{letter}" for letter in ascii_lowercase[1:])]
                invented = fresh_name(next((name for name in names if name not in taken), stem), taken)
                vocabulary.declare_type(invented)
                types.update(dict.fromkeys(slots, invented))
            else:
                types.update({slot: self._given_type(slot, declared) for slot in slots})
        for predicate, name in zip(predicates, symbols, strict=True):
            positions = range(1, self.arities[predicate] + 1)
            table = vocabulary.predicates if name == predicate else vocabulary.functions
            table[name] = tuple(types[predicate, position] for position in positions)
        return vocabulary

    def _note_object(self, slot: Slot, name: str, objects: Mapping[str, str]) -> None:
        slots = self._slots_of.setdefault(name, set())
        if slot in slots:
            return
        if name in objects:
            self.given_types.setdefault(slot, set()).add(objects[name])
        else:
            stem = _STEM.findall(name)[0]
            self.stems[slot] = stem if self.stems.get(slot, stem) == stem else ""
            leader = self.leaders.setdefault(slot, slot)
            other = self.leaders.get(next(iter(slots), slot), leader)
            if other != leader:
                least, most = sorted((leader, other))
                self.leaders = {key: least if value == most else value for key, value in self.leaders.items()}
        slots.add(slot)

    def _given_type(self, slot: Slot, declared: Vocabulary) -> str:
        return ROOT_TYPE if slot in self.stems else declared.common_type(self.given_types.get(slot, ()))

    def _type_name(self, slots: list[Slot], symbols: list[str]) -> str:
        stems = {self.stems.get(slot, "") for slot in slots}
        stem = stems.pop() if len(stems) == 1 else ""
        if not stem:
            return "thing"
        return f"{stem}-type" if len(stem) < 3 or stem in symbols else stem


def typed_by_use(
    objects: Mapping[str, str], atoms: Iterable[Atom], fluents: Iterable[Atom], vocabulary: Vocabulary
) -> dict[str, str]:
    """An object with no type of the vocabulary's has those of the places in which it, or one of its kind, stands."""
    typed = {}
    for name, kind in objects.items():
        # A problem may give a constant a narrower type than the domain does.
        if name not in vocabulary.constants or not vocabulary.is_a(vocabulary.constants[name], kind):
            typed[name] = kind
    kin = {
        name: (kind, name if kind == ROOT_TYPE else "")
        for name, kind in typed.items()
        if not vocabulary.types.keys() >= set(alternatives(kind))
    }
    found: dict[tuple[str, str], set[str]] = {}
    for uses, declared in ((atoms, vocabulary.predicates), (fluents, vocabulary.functions)) if kin else ():
        for atom in uses:
            for name, kind in zip(atom[1:], declared.get(atom[0], ()), strict=False):
                if name in kin:
                    found.setdefault(kin[name], set()).add(vocabulary.widen(kind))
    for name, key in kin.items():
        typed[name] = either({*found.get(key, ()), *alternatives(typed[name])} - {ROOT_TYPE} or [ROOT_TYPE])
    return typed
