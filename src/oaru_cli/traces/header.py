"""The header of a native trace: its format version, and the domain's declarations as JSON."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from oaru_cli.core.atoms import ROOT_TYPE, fold
from oaru_cli.core.errors import OaruError, excerpt, suggest
from oaru_cli.core.vocabulary import Vocabulary, alternatives

TRACE_FORMAT = "oaru-trace/1"
_LIBRARY_MARK = "oaru-library/"
_DOMAIN_KEYS = ("name", "types", "constants", "predicates", "functions", "derived")


def looks_like_library(text: str) -> bool:
    return _LIBRARY_MARK in text[:100]


def check_format(found: object, supported: str) -> None:
    if isinstance(found, str) and fold(found) == supported:
        return
    family, _, version = supported.partition("/")
    their_family, _, their_version = str(found).partition("/")
    if their_family == family and their_version.isdecimal() and int(their_version[:9]) > int(version):
        raise OaruError(f"format {found} is newer than this oaru reads ({supported}); upgrade oaru")
    if supported == TRACE_FORMAT and str(found).startswith(_LIBRARY_MARK):
        raise OaruError("expected a trace, but this is a library; to get its domain, run: oaru learn --library FILE")
    raise OaruError(f"expected format '{supported}', but found {excerpt(repr(found))}")


def vocabulary_to_json(vocabulary: Vocabulary) -> dict[str, Any]:
    types = {name: parents[0] if len(parents) == 1 else list(parents) for name, parents in vocabulary.types.items()}
    data: dict[str, Any] = {
        "name": vocabulary.name,
        "types": dict(sorted(types.items())),
        "constants": dict(sorted(vocabulary.constants.items())),
        "predicates": {name: list(types) for name, types in sorted(vocabulary.predicates.items())},
    }
    if vocabulary.functions:
        data["functions"] = {name: list(types) for name, types in sorted(vocabulary.functions.items())}
    if vocabulary.derived:
        data["derived"] = sorted(vocabulary.derived)
    return data


def vocabulary_from_json(data: object) -> Vocabulary:
    if not isinstance(data, dict):
        raise OaruError(f"expected 'domain' to be an object, but found {excerpt(repr(data))}")
    data = {fold(key): value for key, value in data.items() if value is not None}
    for key in data:
        if key not in _DOMAIN_KEYS:
            raise OaruError(f"unknown key '{key}' in 'domain'; {suggest(key, _DOMAIN_KEYS)}")
    vocabulary = Vocabulary(_name(data["name"], "name") if "name" in data else None)
    for name, parents in _table(data.get("types", {}), "types").items():
        names = _names(parents, "types") if isinstance(parents, list) else [_name(parents or ROOT_TYPE, "types")]
        vocabulary.declare_type(name, [parent for entry in names for parent in alternatives(entry)])
    vocabulary.constants = objects_from_json(data.get("constants", {}), "constants")
    for key, table in (("predicates", vocabulary.predicates), ("functions", vocabulary.functions)):
        if not isinstance(data.get(key, {}), dict):
            raise OaruError(f"expected '{key}' to map each name to a list of types")
        table.update({name: _names(types, key) for name, types in _table(data.get(key, {}), key).items()})
    vocabulary.derived = set(_names(data.get("derived", []), "derived"))
    for types in [vocabulary.constants.values(), *vocabulary.predicates.values(), *vocabulary.functions.values()]:
        for kind in types:
            vocabulary.declare_type(kind)
    return vocabulary


def objects_from_json(data: object, key: str) -> dict[str, str]:
    if type(data) is dict and {*map(type, data), *map(type, data.values())} == {str}:
        objects = dict(zip(map(_plain_name, data), map(_plain_name, data.values()), strict=True))
        if all(objects) and all(objects.values()):
            return objects
    return {name: _name(kind or ROOT_TYPE, key) for name, kind in _table(data, key).items()}


def _table(data: object, key: str) -> dict[str, Any]:
    """A mapping by name. A list stands for names with nothing said about them."""
    if isinstance(data, Mapping):
        return {_name(name, key): value for name, value in data.items()}
    return dict.fromkeys(_names(data, key))


def _names(data: object, key: str) -> tuple[str, ...]:
    if not isinstance(data, list | tuple):
        raise OaruError(f"expected a list or an object in '{key}', but found {excerpt(repr(data))}")
    return tuple(_name(name, key) for name in data)


def _name(data: object, key: str) -> str:
    name = _plain_name(str(data)) if type(data) in (str, int) else ""
    if not name:
        raise OaruError(f"expected a name in '{key}', but found {excerpt(repr(data))}")
    return name


@lru_cache(maxsize=2**12)
def _plain_name(text: str) -> str:
    """Empty if the text is no name. Each episode lists much the same ones."""
    name = fold(text)
    return "" if name.startswith(("?", ":", "=")) or name.split() in (["(either"], ["(either", ")"]) else name
