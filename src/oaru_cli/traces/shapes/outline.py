"""Flattens nested snapshots. It finds which dicts and lists hold objects, and what names each object."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError, excerpt
from oaru_cli.traces.tables import cells
from oaru_cli.traces.tables.cells import tidy
from oaru_cli.traces.tables.labels import one_name
from oaru_cli.traces.tables.names import atom_named, words_of

ANY = "*"
NONE = "none"

_MOST_DEPTH = 100
# These only wrap the state, and name no object.
_WRAPPERS = frozenset({"state", "obs", "observation", "snapshot", "world", "data", "payload", "values"})
# Plural, and yet their keys are attributes.
_BAGS = _WRAPPERS | {"flags", "settings", "attributes", "attrs", "properties", "props", "metrics", "sensors", "fields"}
_BAGS |= {
    "stats",
    "labels",
    "annotations",
    "options",
    "params",
    "parameters",
    "readings",
    "signals",
    "variables",
    "vars",
}


class Kind(Enum):
    TRUTH = "truth"
    NUMBER = "number"
    WORD = "word"
    NULL = "null"
    MEMBER = "member"  # an object is in its list or map
    FACTS = "facts"


class Leaf(NamedTuple):
    path: str
    args: tuple[str, ...]
    kind: Kind
    cell: str


class _Spot(NamedTuple):
    """Where a value stands."""

    path: str
    owners: tuple[str, ...] = ()  # the objects that it is about
    keys: tuple[str, ...] = ()  # since the last of those

    def below(self, key: str) -> "_Spot":
        return _Spot(f"{self.path}.{key}" if self.path else key, self.owners, (*self.keys, key))

    def indexed(self, at: int) -> "_Spot":
        return _Spot(f"{self.path}_{at}", self.owners, (*self.keys[:-1], f"{self.keys[-1]}_{at}"))

    @property
    def atom(self) -> Atom:
        """`robot.room` is (room robot), as in a table, and `pods.*.status.phase` is (status_phase POD)."""
        if self.owners:
            return ("_".join(" ".join(self.keys).split()), *self.owners)
        return _atom_at(self.keys)


@lru_cache(maxsize=2**12)
def _atom_at(keys: tuple[str, ...]) -> Atom:
    """A key may be named as a table's column is."""
    *owners, last = keys
    predicate, *args = (atom_named(last, {}) if _is_atom(last) else ()) or ("_".join(last.split()),)
    return (predicate, *(one_name(owner) for owner in owners if owner not in _WRAPPERS), *args)


def _is_atom(key: str) -> bool:
    return re.search(r"[.(\[]|[^\W_]__", key) is not None


@dataclass
class _Group:
    """A list or a map of objects."""

    id_path: tuple[str, ...] = ()  # in a list; with none, members are named by their positions
    is_local: bool = False  # its names are used again under other owners


class Outline:
    def __init__(self, sample: Sequence[dict[str, Any]]) -> None:
        self.atoms: dict[str, Atom] = {}  # of each path, with ANY for its objects
        self.kinds: defaultdict[str, set[Kind]] = defaultdict(set)  # of each path's values
        self.turnover: set[str] = set()  # the paths whose members come and go
        self._mentioned = {
            word for snapshot in sample for text in _texts(snapshot, 0) for word in (text, *words_of(text))
        }
        self._groups: dict[str, _Group | None] = {"": None}  # None for a record, or a list of plain values
        self._vectors: set[str] = set()
        self._kinds_of_object: set[str] = set()
        self._study_fields("", [[snapshot] for snapshot in sample], 0)

    def leaves(self, snapshot: dict[str, Any]) -> list[Leaf]:
        found: list[Leaf] = []
        self._walk(snapshot, _Spot(""), found, 0)
        return found

    def _study(self, path: str, values: list[list[Any]], depth: int, is_member: bool = False) -> None:
        """`values` has, for each snapshot, all that it holds at this path."""
        _check_depth(depth)
        dicts = [[value for value in own if isinstance(value, dict) and value] for own in values]
        lists = [[value for value in own if isinstance(value, list)] for own in values]
        if any(dicts) and self._is_map(path, [value for own in dicts for value in own], is_member):
            names = [[name for value in own for name in value] for own in dicts]
            self._add_group(path, _Group(), names)
            members = [[member for value in own for member in value.values()] for own in dicts]
            self._study(f"{path}.{ANY}", members, depth + 1, is_member=True)
        elif any(dicts):
            self._groups[path] = None
            self._study_fields(path, dicts, depth)
        elif any(value for own in lists for value in own):
            self._study_lists(path, lists, depth)

    def _study_fields(self, path: str, records: list[list[Any]], depth: int) -> None:
        fields: dict[str, list[list[Any]]] = {}
        for own in records:
            values: dict[str, list[Any]] = {}
            for record in own:
                for key, value in record.items():
                    if isinstance(value, dict | list):
                        values.setdefault(_key(key), []).append(value)
            for key, found in values.items():
                fields.setdefault(key, []).append(found)
        for key, found_in_each in fields.items():
            self._study(f"{path}.{key}" if path else key, found_in_each, depth + 1)

    def _study_lists(self, path: str, lists: list[list[Any]], depth: int) -> None:
        every = [value for own in lists for value in own]
        members = [[item for value in own for item in value if isinstance(item, dict)] for own in lists]
        if any(members):
            id_path = self._id_path(path, [[item for item in value if isinstance(item, dict)] for value in every])
            names = [[_at(item, id_path) if id_path else 0 for item in own] for own in members]
            self._add_group(path, _Group(id_path), names)
            self._groups[f"{path}.{ANY}"] = None
            self._study_fields(f"{path}.{ANY}", members, depth + 1)
            return
        self._groups[path] = None
        if len(set(map(len, every))) == 1 and not any(map(_holds_names, every)):
            self._vectors.add(path)

    def _add_group(self, path: str, group: _Group, names: list[list[Any]]) -> None:
        group.is_local = ANY in path and any(len(set(map(str, own))) < len(own) for own in names)
        self._groups[path] = group
        self._kinds_of_object.add(_singular(path))

    def _is_map(self, path: str, dicts: list[dict[Any, Any]], is_member: bool) -> bool:
        keys, name = {_key(key) for value in dicts for key in value}, path.rpartition(".")[2]
        if all("(" in key or (name in _BAGS and _is_atom(key)) for key in keys):
            return False
        if self._name_objects(keys):
            return True
        members = [member for value in dicts for member in value.values() if member is not None]
        if is_member or len({_sort_of(member) for member in members}) > 1 or not members:
            return False
        if name not in _BAGS and _singular(path) != name:
            return True
        if not isinstance(members[0], dict):
            return False
        shared = set.intersection(*({_key(key) for key in member} for member in members))
        return max(map(len, dicts)) > 1 and bool(shared) and not self._name_objects(shared)

    def _name_objects(self, keys: set[str]) -> bool:
        """They have numbers, or turn up as values too."""
        return 2 * sum(key in self._mentioned or any(map(str.isdigit, key)) for key in keys) > len(keys)

    def _id_path(self, path: str, lists: list[list[dict[str, Any]]]) -> tuple[str, ...]:
        """Of those that tell the members apart, a name that others refer to goes before an id that they do not."""
        kind = _singular(path)
        paths = [("id",), ("name",), ("metadata", "name"), (f"{kind}_id",), (f"{kind}id",), (kind,), ("key",), ("uid",)]
        fitting: list[tuple[bool, int, tuple[str, ...]]] = []
        for id_path in paths:
            names = [[_at(item, id_path) for item in value] for value in lists]
            if all(None not in own and len(set(map(str, own))) == len(own) for own in names):
                is_referred_to = any(tidy(str(name)) in self._mentioned for own in names for name in own)
                fitting.append((not is_referred_to, len(fitting), id_path))
        return min(fitting)[2] if fitting else ()

    def _walk(self, value: Any, spot: _Spot, found: list[Leaf], depth: int) -> None:
        if not isinstance(value, dict | list):
            self._add_scalar(value, spot, found)
            return
        _check_depth(depth)
        if value and spot.path not in self._groups:
            self._study(spot.path, [[value]], depth, is_member=spot.path.endswith(ANY))
        group = self._groups.get(spot.path)
        if isinstance(value, list):
            self._walk_list(value, spot, group, found, depth)
        elif group:
            for key, member in value.items():
                self._walk_member(member, _name(key, spot.path), spot, group, found, depth)
        else:
            for key, item in value.items():
                self._walk(item, spot.below(_key(key)), found, depth + 1)

    def _walk_list(self, items: list[Any], spot: _Spot, group: _Group | None, found: list[Leaf], depth: int) -> None:
        names = set()
        for at, item in enumerate(items):
            if isinstance(item, dict):
                group = group or _Group()
                written = _at(item, group.id_path) if group.id_path else at
                if written is None or str(written) in names:
                    key = ".".join(group.id_path)
                    raise OaruError(f"each of '{spot.path}' needs its own '{key}', but found {excerpt(repr(item))}")
                names.add(str(written))
                self._walk_member(
                    _without_names(item, group.id_path), _name(written, spot.path), spot, group, found, depth
                )
            elif isinstance(item, list) and _holds_names(item) and not any(isinstance(it, dict | list) for it in item):
                self._add(spot, Kind.MEMBER, "true", found, *(one_name(tidy(str(name))) for name in item))
            elif isinstance(item, list) or (spot.path in self._vectors and not isinstance(item, str)):
                self._walk(item, spot.indexed(at), found, depth + 1)
            elif isinstance(item, str) and cells.facts_in(tidy(item)):
                self._add(spot, Kind.FACTS, tidy(item), found)
            elif item is not None:
                self._add(
                    spot, Kind.MEMBER, "true", found, self._reference(item, spot) or one_name(tidy(str(item))) or NONE
                )

    def _walk_member(self, member: Any, name: str, spot: _Spot, group: _Group, found: list[Leaf], depth: int) -> None:
        (predicate, *args), path = spot.atom, f"{spot.path}.{ANY}"
        if isinstance(member, dict) and member and path not in self._groups:
            self._study(path, [[member]], depth, is_member=True)
        if isinstance(member, dict) and not self._groups.get(path):
            self._add(spot, Kind.MEMBER, "true", found, name)
            self._walk(member, _Spot(path, (*args, name) if group.is_local else (name,)), found, depth + 1)
        else:
            self._walk(member, _Spot(path, (*args, name), (predicate,)), found, depth + 1)

    def _add_scalar(self, value: Any, spot: _Spot, found: list[Leaf]) -> None:
        if value is None or value == "":
            self._add(spot, Kind.NULL, NONE, found)
        elif isinstance(value, bool):
            self._add(spot, Kind.TRUTH, "true" if value else "false", found)
        elif reference := self._reference(value, spot):
            self._add(spot, Kind.WORD, reference, found)
        else:
            self._add(spot, Kind.NUMBER if _sort_of(value) == "number" else Kind.WORD, str(value).strip(), found)

    def _reference(self, value: Any, spot: _Spot) -> str | None:
        """`"pod_id": 7` names the member of `pods` whose id is 7."""
        if type(value) is int or (isinstance(value, str) and value.isdecimal()):
            kind = re.sub("_?ids?$", "", spot.keys[-1])
            if kind in self._kinds_of_object:
                return f"{kind}{value}"
        return None

    def _add(self, spot: _Spot, kind: Kind, cell: str, found: list[Leaf], *members: str) -> None:
        atom = spot.atom
        if spot.path not in self.atoms:
            args = [ANY] * len(atom[1:]) if spot.owners else atom[1:]
            self.atoms[spot.path] = (atom[0], *args, *[ANY] * len(members))
        found.append(Leaf(spot.path, (*atom[1:], *members), kind, cell))


def _check_depth(depth: int) -> None:
    if depth > _MOST_DEPTH:
        raise OaruError(f"the snapshot nests deeper than the limit of {_MOST_DEPTH} levels")


def _texts(value: Any, depth: int) -> Iterator[str]:
    """The strings in a value, but for the names that objects give themselves."""
    _check_depth(depth)
    if isinstance(value, str):
        yield tidy(value)
    elif isinstance(value, dict):
        for key, item in value.items():
            if _key(key) not in ("id", "name"):
                yield from _texts(item, depth + 1)
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, depth + 1)


def _key(key: object) -> str:
    return tidy(str(key)) or "_"


def _name(written: object, path: str) -> str:
    """Numbers get the name of their kind, as pod 7 and node 7 are two objects."""
    name = one_name(tidy(str(written)))
    return _singular(path) + name if name.isdecimal() or not name else name


def _singular(path: str) -> str:
    name = path.replace(f".{ANY}", "").rpartition(".")[2]
    for plural, singular in (("ies$", "y"), ("(?<=[xz])es$|(?<=ch|sh|ss)es$", ""), ("(?<![sui])s$", "")):
        if re.search(plural, name):
            return re.sub(plural, singular, name)
    return name


def _sort_of(value: object) -> str:
    for sort in (bool, str, dict, list):
        if isinstance(value, sort):
            return sort.__name__
    return "number" if cells.magnitude(str(value).lower()) is not None or str(value).lower() == "nan" else "str"


def _holds_names(items: list[Any]) -> bool:
    return any(isinstance(item, str) for item in items)


def _at(item: Any, id_path: tuple[str, ...]) -> Any:
    for wanted in id_path:
        item = (
            next((value for key, value in item.items() if _key(key) == wanted), None)
            if isinstance(item, dict)
            else None
        )
    return None if isinstance(item, dict | list | bool) else item


def _without_names(item: dict[str, Any], id_path: tuple[str, ...]) -> dict[str, Any]:
    if len(id_path) > 1:
        return {
            key: _without_names(value, id_path[1:]) if _key(key) == id_path[0] else value for key, value in item.items()
        }
    names = {*id_path, "id", "name", "uid"} if id_path else set()
    return {key: value for key, value in item.items() if _key(key) not in names}
