"""The evidence of a library, to and from plain JSON values."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom, format_atoms, split_atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number
from oaru_cli.core.repairs import RepairCounts
from oaru_cli.data.examples import Backdrop, Example, Examples, Snapshot
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.logic.learned import Guard
from oaru_cli.session.saving.library_codec import Json, atoms_from_json, sighting_from_json, sighting_to_json
from oaru_cli.session.saving.operator_codec import operator_from_json, operator_to_json, part_from_json, part_to_json
from oaru_cli.session.store import Archive, Evidence, Journal
from oaru_cli.states.events import Change, Label, State
from oaru_cli.states.stretch import Stretch
from oaru_cli.traces.header import vocabulary_from_json, vocabulary_to_json

_SNAPSHOT_SETS = ("toggled", "toggled_unknown", "on", "off", "toggled_unknown_after")
_SNAPSHOT_VALUES = ("values_before", "values_after")
# A library holds no lines of files, so that its bytes do not depend on how the log was split into them.
_NOWHERE = Place("")


def evidence_to_json(evidence: Evidence) -> Json:
    archive = evidence.archive
    backdrops = Examples(archive.examples, evidence.negatives).backdrops()
    numbers = {backdrop: number for number, backdrop in enumerate(backdrops)}
    return {
        "backdrops": list(map(_backdrop_to_json, backdrops)),
        "examples": [_example_to_json(example, numbers) for example in archive.examples],
        "negatives": [_example_to_json(example, numbers) for example in evidence.negatives],
        "standing": list(map(_rule_to_json, archive.standing)),
        "refined_at": archive.refined_at,
        "unexplained": archive.unexplained,
        "repairs": {key: n for key, n in asdict(archive.repairs).items() if n or key != "shared"}
        | {"error_rate": archive.error_rate},
        "journals": list(map(_journal_to_json, evidence.journals())),
    }


def evidence_from_json(data: Json) -> Evidence:
    backdrops = list(map(_backdrop, data["backdrops"]))
    examples, negatives = ([_example(item, backdrops) for item in data[key]] for key in ("examples", "negatives"))
    *full, journal = map(_journal, data["journals"])
    archive = Archive(examples, list(map(_rule, data["standing"])), data["refined_at"], data["unexplained"])
    repairs = dict(data.get("repairs", {}))
    archive.error_rate = repairs.pop("error_rate", 0.0)
    archive.repairs = RepairCounts(**repairs)
    return Evidence(archive, next(iter(full), None), journal, negatives)


def _atom_set(data: Json, key: str) -> frozenset[Atom]:
    return frozenset(atoms_from_json(data.get(key, ())))


def _values_to_json(values: Iterable[tuple[Atom, Number | None]]) -> Json:
    return {format_atom(fluent): value if value is None else str(value) for fluent, value in values}


def _values(data: Json, key: str) -> dict[Atom, Any]:
    exact = {split_atom(text): value and Fraction(value) for text, value in data.get(key, {}).items()}
    return {fluent: int(v) if v is not None and v.denominator == 1 else v for fluent, v in exact.items()}


def _label(data: Sequence[Any] | None) -> Label | None:
    return None if data is None else Label(data[0], None if data[1] is None else tuple(data[1]))


def _present(data: Json) -> Json:
    return {key: value for key, value in data.items() if value}


def _backdrop_to_json(backdrop: Backdrop) -> Json:
    true, unknown, values = backdrop.state
    data = {"objects": dict(backdrop.objects), "true": format_atoms(true), "unknown": format_atoms(unknown)}
    return data | _present({"values": _values_to_json(values.items())})


def _backdrop(data: Json) -> Backdrop:
    state = State(_atom_set(data, "true"), _atom_set(data, "unknown"), _values(data, "values"))
    return Backdrop(dict(data["objects"]), state)


def _example_to_json(example: Example, numbers: dict[Backdrop, int]) -> Json:
    snapshot = example.snapshot
    data = {"action": example.origin, "step": example.step, "episode": example.episode, "count": example.count}
    sets: Json = {key: format_atoms(getattr(snapshot, key)) for key in _SNAPSHOT_SETS}
    sets |= {key: _values_to_json(getattr(snapshot, key)) for key in _SNAPSHOT_VALUES}
    return data | {"backdrop": numbers[snapshot.backdrop], "label": snapshot.label} | _present(sets)


def _example(data: Json, backdrops: Sequence[Backdrop]) -> Example:
    sets: Json = {key: _atom_set(data, key) for key in _SNAPSHOT_SETS}
    sets |= {key: frozenset(_values(data, key).items()) for key in _SNAPSHOT_VALUES}
    snapshot = Snapshot(backdrops[data["backdrop"]], label=_label(data["label"]), **sets)
    return Example(snapshot, data["action"], data["step"], data["episode"], data["count"])


def _journal_to_json(journal: Journal) -> Json:
    stretches = []
    for stretch in journal.stretches:
        unknown: frozenset[Atom] = frozenset()
        changes = []
        for number, change in enumerate(stretch.changes, stretch.first_step - 1):
            sets = {"on": change.on, "off": change.off, "toggled_unknown": unknown ^ change.unknown}
            data: Json = {
                key: format_atoms(atoms) for key, atoms in (sets | {"were_unknown": change.were_unknown}).items()
            }
            data |= {"label": change.label, "labels": change.actions, "values": _values_to_json(change.values.items())}
            changes.append(_present(data | {"action": number in stretch.steps and journal.origins.get(number)}))
            unknown = change.unknown
        head = {"episode": stretch.episode, "objects": dict(stretch.objects), "first_step": stretch.first_step}
        stretches.append(head | {"changes": changes} | _present({"resumes": stretch.resumes}))
    return {"stretches": stretches, "domain": journal.vocabulary and vocabulary_to_json(journal.vocabulary)}


def _journal(data: Json) -> Journal:
    journal = Journal(vocabulary=data["domain"] and vocabulary_from_json(data["domain"]))
    for item in data["stretches"]:
        stretch = Stretch(item["episode"], dict(item["objects"]), item["first_step"], resumes="resumes" in item)
        unknown: frozenset[Atom] = frozenset()
        for number, own in enumerate(item["changes"], stretch.first_step - 1):
            unknown = unknown ^ _atom_set(own, "toggled_unknown") if "toggled_unknown" in own else unknown
            on, off, were_unknown = (_atom_set(own, key) for key in ("on", "off", "were_unknown"))
            label, values = _label(own.get("label")), _values(own, "values")
            stretch.changes.append(Change(on, off, unknown, label, _NOWHERE, were_unknown, values))
            stretch.changes[-1].actions = tuple(filter(None, map(_label, own.get("labels", ()))))
            if "action" in own:
                journal.origins[number] = own["action"]
        journal.stretches.append(stretch)
    return journal


def _rule_to_json(rule: Rule) -> Json:
    reasons = sorted(([part_to_json(part), why] for part, why in rule.reasons.items()), key=repr)
    guards = None if rule.is_unguarded else list(map(_guard_to_json, rule.guards))
    counts = {"actions": rule.origins, "support": rule.support, "example": sighting_to_json(rule.example)}
    return operator_to_json(rule.operator) | counts | {"reasons": reasons, "guards": guards}


def _rule(data: Json) -> Rule:
    reasons = {part_from_json(part): why for part, why in data["reasons"]}
    example = sighting_from_json(data["example"])
    rule = Rule(operator_from_json(data), tuple(data["actions"]), data["support"], example, reasons)
    return replace(rule, guards=tuple(map(_guard, data["guards"] or ())), is_unguarded=data["guards"] is None)


def _guard_to_json(guard: Guard) -> Json:
    measures = {"steps": guard.steps, "strength": guard.strength, "share": guard.share}
    return {"condition": part_to_json(guard.condition), "exceptions": guard.exceptions, "turn": guard.turn} | measures


def _guard(data: Json) -> Guard:
    condition = part_from_json(data["condition"])
    return Guard(condition, data["steps"], data["strength"], data["share"], data["exceptions"], data["turn"])
