"""Atoms: tuples of a predicate and its terms, such as ("at", "c1", "?bay")."""

import json
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping

Atom = tuple[str, ...]
Binding = dict[str, str]

EQUALS = "="
ROOT_TYPE = "object"
# A type is a one-place atom. The mark keeps it apart from a predicate of the same name.
TYPE_MARK = ":"
# To recognise a step that changes only numbers, each change is an added atom. Users' names are in lower case.
_SHIFT_MARKS = ("LOWER:", "RAISE:")

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NAME = re.compile(rf"{_QUOTED}|\S+")
_PLAIN = re.compile(r'[^\s(),"]+')


def is_variable(term: str) -> bool:
    return term[0] == "?"


def type_atom(type_name: str, term: str) -> Atom:
    return (TYPE_MARK + type_name, term)


def is_type_atom(atom: Atom) -> bool:
    return atom[0][0] == TYPE_MARK


def type_named_by(atom: Atom) -> str:
    return atom[0][1:]


def shift_atom(fluent: Atom, is_up: bool) -> Atom:
    return (_SHIFT_MARKS[is_up] + fluent[0], *fluent[1:])


def is_shift_atom(atom: Atom) -> bool:
    return atom[0].startswith(_SHIFT_MARKS)


def shifted_fluent(atom: Atom) -> tuple[Atom, bool]:
    """The inverse of shift_atom."""
    return (atom[0].partition(":")[2], *atom[1:]), atom[0].startswith(_SHIFT_MARKS[True])


def substitute(atom: Atom, binding: Mapping[str, str]) -> Atom:
    return (atom[0], *[binding.get(term, term) for term in atom[1:]])


def terms_of(atoms: Iterable[Atom]) -> list[str]:
    """The distinct terms, in the order in which they first occur."""
    return list({term: None for atom in atoms for term in atom[1:]})


def variables_in(atom: Atom) -> set[str]:
    return {term for term in atom[1:] if term[0] == "?"}


def extend(binding: Mapping[str, str], pattern: Atom, atom: Atom) -> Binding | None:
    """The binding, grown so that it turns the pattern into the atom, if there is one."""
    if pattern[0] != atom[0] or len(pattern) != len(atom):
        return None
    grown = dict(binding)
    for term, value in zip(pattern[1:], atom[1:], strict=True):
        if (grown.setdefault(term, value) if term[0] == "?" else term) != value:
            return None
    return grown


def fold(name: str) -> str:
    """The one spelling of a name: lower case, composed accents, single spaces."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.encode(errors="replace").decode())
    return sys.intern(" ".join(name.lower().split()))


def format_atom(atom: Atom) -> str:
    names = (name if _PLAIN.fullmatch(name) else json.dumps(name, ensure_ascii=False) for name in atom)
    return f"({' '.join(names)})"


def format_atoms(atoms: Iterable[Atom]) -> list[str]:
    return [format_atom(atom) for atom in sorted(atoms)]


def format_literal(atom: Atom, positive: bool) -> str:
    return format_atom(atom) if positive else f"(not {format_atom(atom)})"


def split_atom(text: str) -> Atom:
    """The inverse of format_atom. Raises ValueError for text of any other shape."""
    if not (text.startswith("(") and text.endswith(")")):
        raise ValueError(f"not an atom: {text}")
    names = []
    for name in _NAME.findall(text[1:-1]):
        if not _PLAIN.fullmatch(name):
            name = json.loads(name) if re.fullmatch(_QUOTED, name) else ""
        names.append(sys.intern(name))
    if not names or not all(names):
        raise ValueError(f"not an atom: {text}")
    return tuple(names)
