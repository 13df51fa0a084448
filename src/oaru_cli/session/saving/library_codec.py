"""The actions of a library, to and from plain JSON values."""

from collections.abc import Iterable, Sequence
from typing import Any

from oaru_cli.core.action import ROLES, Action, Part
from oaru_cli.core.atoms import Atom, format_atom, format_atoms, split_atom
from oaru_cli.engine.library import Entry, Merge, Schema
from oaru_cli.logic.learned import Sighting

Json = dict[str, Any]


def entry_to_json(entry: Entry) -> Json:
    action = entry.schema.action
    merges = [
        sighting_to_json(merge.sighting)
        | {"distance": merge.distance, "optimal": merge.optimal, "lifted": [list(pair) for pair in merge.lifted]}
        | {"dropped": _parts_to_json(merge.dropped), "confirmed": _parts_to_json(merge.confirmed)}
        for merge in entry.merges
    ]
    return (
        {"name": entry.name, "label": entry.label, "support": entry.support, "terms": entry.schema.terms}
        | {role: format_atoms(action.atoms(role)) for role in ROLES}
        | {"uncertain": _parts_to_json(sorted(action.uncertain))}
        | {"first": sighting_to_json(entry.first), "merges": merges}
    )


def entry_from_json(data: Json) -> Entry:
    parts = [(role, atom) for role in ROLES for atom in atoms_from_json(data[role])]
    action = Action.from_parts(parts, _parts(data["uncertain"]))
    if sorted(data["terms"]) != sorted(action.terms):
        raise ValueError(f"the terms of {data['name']} do not match its atoms")
    merges = [
        Merge(
            sighting_from_json(merge),
            merge["distance"],
            _parts(merge["dropped"]),
            tuple((constant, variable) for constant, variable in merge["lifted"]),
            _parts(merge["confirmed"]),
            merge["optimal"],
        )
        for merge in data["merges"]
    ]
    return Entry(
        data["name"],
        Schema(action, data["terms"]),
        sighting_from_json(data["first"]),
        data["label"],
        data["support"],
        merges,
    )


def atoms_from_json(texts: Iterable[str]) -> tuple[Atom, ...]:
    return tuple(map(split_atom, texts))


def _parts_to_json(parts: Iterable[Part]) -> list[list[str]]:
    return [[role, format_atom(atom)] for role, atom in parts]


def _parts(data: Iterable[Sequence[str]]) -> tuple[Part, ...]:
    return tuple((role, split_atom(text)) for role, text in data)


def sighting_to_json(sighting: Sighting) -> Json:
    changes = {"added": format_atoms(sighting.added), "deleted": format_atoms(sighting.deleted)}
    return {"step": sighting.step, "episode": sighting.episode} | changes


def sighting_from_json(data: Json) -> Sighting:
    return Sighting(data["step"], data["episode"], atoms_from_json(data["added"]), atoms_from_json(data["deleted"]))
