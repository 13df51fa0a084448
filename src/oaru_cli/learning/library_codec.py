"""The actions and the evidence of a library, to and from plain JSON values."""

from collections.abc import Iterable, Sequence
from typing import Any

from oaru_cli.core.action import ROLES, Action, Part
from oaru_cli.core.atoms import Atom, format_atom, format_atoms, split_atom
from oaru_cli.core.events import Label, State
from oaru_cli.core.learned import Sighting
from oaru_cli.core.operator import Operator
from oaru_cli.engine.library import Entry, Merge, Schema
from oaru_cli.refine.evidence import Backdrop, Evidence, Example, Snapshot
from oaru_cli.refine.rule import Rule

Json = dict[str, Any]

_SNAPSHOT_SETS = ("toggled", "toggled_unknown", "on", "off", "toggled_unknown_after")
_OPERATOR_SETS = ("pre", "forbidden", "add", "delete")


def entry_to_json(entry: Entry) -> Json:
    action = entry.schema.action
    merges = [
        _sighting_to_json(merge.sighting)
        | {"distance": merge.distance, "optimal": merge.optimal, "lifted": [list(pair) for pair in merge.lifted]}
        | {"dropped": _parts_to_json(merge.dropped), "confirmed": _parts_to_json(merge.confirmed)}
        for merge in entry.merges
    ]
    return (
        {"name": entry.name, "label": entry.label, "support": entry.support, "terms": entry.schema.terms}
        | {role: format_atoms(action.atoms(role)) for role in ROLES}
        | {"uncertain": _parts_to_json(sorted(action.uncertain))}
        | {"first": _sighting_to_json(entry.first), "merges": merges}
    )


def entry_from_json(data: Json) -> Entry:
    parts = [(role, atom) for role in ROLES for atom in _atoms(data[role])]
    action = Action.from_parts(parts, _parts(data["uncertain"]))
    if sorted(data["terms"]) != sorted(action.terms):
        raise ValueError(f"the terms of {data['name']} do not match its atoms")
    merges = [
        Merge(
            _sighting(merge),
            merge["distance"],
            _parts(merge["dropped"]),
            tuple((constant, variable) for constant, variable in merge["lifted"]),
            _parts(merge["confirmed"]),
            merge["optimal"],
        )
        for merge in data["merges"]
    ]
    return Entry(
        data["name"], Schema(action, data["terms"]), _sighting(data["first"]), data["label"], data["support"], merges
    )


def evidence_to_json(evidence: Evidence) -> Json:
    numbers = {backdrop: number for number, backdrop in enumerate(evidence.backdrops)}
    return {
        "backdrops": [
            {"objects": dict(b.objects), "true": format_atoms(b.state.true), "unknown": format_atoms(b.state.unknown)}
            for b in numbers
        ],
        "examples": [_example_to_json(example, numbers) for example in evidence.examples],
        "negatives": [_example_to_json(example, numbers) for example in evidence.negatives],
        "sealed": [_rule_to_json(rule) for rule in evidence.sealed],
        "seals": evidence.seals,
    }


def evidence_from_json(data: Json) -> Evidence:
    backdrops = [
        Backdrop(dict(item["objects"]), State(frozenset(_atoms(item["true"])), frozenset(_atoms(item["unknown"]))))
        for item in data["backdrops"]
    ]
    return Evidence(
        backdrops,
        [_example(item, backdrops) for item in data["examples"]],
        [_example(item, backdrops) for item in data["negatives"]],
        [_rule(item) for item in data["sealed"]],
        dict(data["seals"]),
    )


def _atoms(texts: Iterable[str]) -> tuple[Atom, ...]:
    return tuple(map(split_atom, texts))


def _parts_to_json(parts: Iterable[Part]) -> list[list[str]]:
    return [[role, format_atom(atom)] for role, atom in parts]


def _parts(data: Iterable[Sequence[str]]) -> tuple[Part, ...]:
    return tuple((role, split_atom(text)) for role, text in data)


def _sighting_to_json(sighting: Sighting) -> Json:
    changes = {"added": format_atoms(sighting.added), "deleted": format_atoms(sighting.deleted)}
    return {"step": sighting.step, "episode": sighting.episode} | changes


def _sighting(data: Json) -> Sighting:
    return Sighting(data["step"], data["episode"], _atoms(data["added"]), _atoms(data["deleted"]))


def _label(data: Sequence[Any] | None) -> Label | None:
    return None if data is None else Label(data[0], None if data[1] is None else tuple(data[1]))


def _example_to_json(example: Example, numbers: dict[Backdrop, int]) -> Json:
    snapshot = example.snapshot
    data = {"action": example.origin, "step": example.step, "episode": example.episode, "count": example.count}
    sets = {key: format_atoms(getattr(snapshot, key)) for key in _SNAPSHOT_SETS if getattr(snapshot, key)}
    return data | {"backdrop": numbers[snapshot.backdrop], "label": snapshot.label} | sets


def _example(data: Json, backdrops: Sequence[Backdrop]) -> Example:
    sets = {key: frozenset(_atoms(data.get(key, ()))) for key in _SNAPSHOT_SETS}
    snapshot = Snapshot(backdrops[data["backdrop"]], label=_label(data["label"]), **sets)
    return Example(snapshot, data["action"], data["step"], data["episode"], data["count"])


def _rule_to_json(rule: Rule) -> Json:
    return (
        {
            "label": rule.label,
            "actions": rule.origins,
            "support": rule.support,
            "example": _sighting_to_json(rule.example),
        }
        | {"parameters": list(rule.operator.parameters.items())}
        | {key: format_atoms(getattr(rule.operator, key)) for key in _OPERATOR_SETS}
        | {"reasons": [[format_atom(atom), sign, why] for (atom, sign), why in sorted(rule.reasons.items())]}
    )


def _rule(data: Json) -> Rule:
    operator = Operator.strips("", dict(data["parameters"]), *(_atoms(data[key]) for key in _OPERATOR_SETS))
    reasons = {(split_atom(text), sign): why for text, sign, why in data["reasons"]}
    return Rule(
        operator, _label(data["label"]), tuple(data["actions"]), data["support"], _sighting(data["example"]), reasons
    )
