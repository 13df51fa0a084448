"""The library file: one JSON document with a version and a checksum. docs/formats.md describes it."""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.settings import LEARNING_KEYS
from oaru_cli.engine.library import Library, Tally
from oaru_cli.files.atomic import write_atomically
from oaru_cli.files.profiles import load_settings
from oaru_cli.files.text import read_text
from oaru_cli.session.memory import Memory
from oaru_cli.session.saving.evidence_codec import evidence_from_json, evidence_to_json
from oaru_cli.session.saving.library_codec import entry_from_json, entry_to_json
from oaru_cli.session.saving.migrations import MIGRATIONS
from oaru_cli.states.usage import Usage
from oaru_cli.traces.header import check_format, looks_like_library, vocabulary_from_json, vocabulary_to_json

LIBRARY_FORMAT = "oaru-library/3"
_ADVICE = "it was left untouched; restore it from a backup, or remove it to start again"


def save_memory(memory: Memory, path: str | os.PathLike[str]) -> None:
    write_atomically(path, [memory_text(memory)])


def memory_text(memory: Memory) -> str:
    body = {
        "settings": {key: getattr(memory.settings, key) for key in (*LEARNING_KEYS, "exact")},
        "domain": vocabulary_to_json(memory.declared),
        "usage": _usage_to_json(memory.usage),
        "tally": {
            key: n for key, n in asdict(memory.library.tally).items() if n or key not in ("unexplained", "shared")
        },
        "actions": [entry_to_json(entry) for entry in memory.library.entries],
        "evidence": evidence_to_json(memory.evidence),
    } | ({"commands": memory.command_spellings} if memory.command_spellings else {})
    sections = {"format": json.dumps(LIBRARY_FORMAT)} | {key: _canonical(value) for key, value in body.items()}
    sections["checksum"] = json.dumps(_checksum(sections[key] for key in sorted(body)))
    return "{\n" + ",\n".join(f'"{key}": {text}' for key, text in sections.items()) + "\n}\n"


def load_memory(path: str | os.PathLike[str]) -> Memory:
    source, text = read_text(os.fspath(path))
    return parse_memory(text, source)


def parse_memory(text: str, source: str) -> Memory:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        place = Place(source, getattr(error, "lineno", 0))
        if text.strip() and not looks_like_library(text):
            raise OaruError("this is not a library; it was left untouched", place) from None
        raise OaruError(f"the library is cut off or damaged; {_ADVICE}", place) from None
    try:
        if not isinstance(data, dict) or "format" not in data:
            raise OaruError("this is not a library, as it has no 'format'; it was left untouched")
        version, older = data.pop("format"), list(MIGRATIONS)
        if version not in older:
            check_format(version, LIBRARY_FORMAT)
        if data.pop("checksum", None) != _checksum(_canonical(data[key]) for key in sorted(data)):
            raise OaruError(f"the library is damaged, as its checksum does not match; {_ADVICE}")
        for name in older[older.index(version) :] if version in older else ():
            data = MIGRATIONS[name](data)
        return Memory(
            load_settings().overridden(data["settings"]),
            vocabulary_from_json(data["domain"]),
            _usage_from_json(data["usage"]),
            Library([entry_from_json(entry) for entry in data["actions"]], Tally(**data["tally"])),
            evidence_from_json(data["evidence"]),
            {name: str(spelling) for name, spelling in data.get("commands", {}).items()},
        )
    except OaruError as error:
        raise OaruError(error.message, Place(source)) from None
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise OaruError(f"the library is damaged ({error!r}); {_ADVICE}", Place(source)) from None


def _canonical(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _checksum(sections: Iterable[str]) -> str:
    return "sha256:" + hashlib.sha256("\n".join(sections).encode()).hexdigest()


def _usage_to_json(usage: Usage) -> dict[str, Any]:
    return {
        "arities": usage.arities,
        "given_types": [[*slot, sorted(types)] for slot, types in sorted(usage.given_types.items())],
        "untyped": [[*slot, usage.stems[slot], *leader] for slot, leader in sorted(usage.leaders.items())],
    }


def _usage_from_json(data: dict[str, Any]) -> Usage:
    return Usage(
        dict(data["arities"]),
        {(predicate, position): set(types) for predicate, position, types in data["given_types"]},
        {(predicate, position): stem for predicate, position, stem, *_ in data["untyped"]},
        {(predicate, position): (other, at) for predicate, position, _, other, at in data["untyped"]},
    )
