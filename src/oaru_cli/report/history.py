"""The story of a library as plain values: what each action is, and how it came to be."""

from collections.abc import Iterable, Mapping
from typing import Any

from oaru_cli.core.action import DEL, PRE, Part
from oaru_cli.core.atoms import (
    Atom,
    format_atom,
    format_atoms,
    format_literal,
    is_shift_atom,
    is_type_atom,
    shifted_fluent,
    substitute,
    type_named_by,
)
from oaru_cli.core.errors import OaruError, suggest
from oaru_cli.engine.library import Entry, Library, Merge
from oaru_cli.logic.formula import Effect, Literal, Update
from oaru_cli.logic.learned import LearnedAction, LearnedDomain, Sighting
from oaru_cli.logic.notation import format_label, format_part
from oaru_cli.session.export import as_learned_action, parameters_of

Story = dict[str, Any]

# Learning has levelled off once this share of the observations, and this many, have changed nothing.
_QUIET_SHARE, _QUIET_STEPS = 1 / 3, 20


def library_story(library: Library, domain: LearnedDomain, only: str | None = None) -> Story:
    """`only` names a library action, or an action of the written domain."""
    written = [*domain.actions, *domain.left_out]
    entries = library.entries
    if only is not None:
        names = {entry.name for entry in entries} | {action.operator.name for action in written}
        if only not in names:
            raise OaruError(f"the library has no action '{only}'; {suggest(only, names)}")
        own = [action for action in written if action.operator.name == only]
        written = own or [action for action in written if only in action.origins]
        entries = [e for e in entries if e.name == only or any(e.name in action.origins for action in own)]
    updates, observations = library.update_steps(), library.tally.observations
    quiet = observations - max(updates, default=0)
    return {
        "domain": domain.vocabulary.name,
        "observations": observations,
        "updates": len(updates),
        "last_update": max(updates, default=0),
        "unexplained": library.tally.unexplained,
        "repairs": domain.repairs.counts.total,
        "levelled_off": not library.tally.unexplained and quiet >= max(_QUIET_STEPS, _QUIET_SHARE * observations),
        "actions": [_written(action, action in domain.left_out) for action in written],
        "hierarchy": [_entry(entry, domain) for entry in entries],
    }


def describe_progress(story: Story) -> str:
    where = f"the last update was at observation {story['last_update']:,} of {story['observations']:,}"
    if story["unexplained"]:
        return (
            f"The log is dirty, so {story['unexplained']:,} of its {story['observations']:,} observations were kept "
            "out of the hierarchy of merges. The actions were learned from the repaired steps."
        )
    if story["levelled_off"]:
        return f"Learning has levelled off: {where}. More of the same will teach little, right or wrong."
    if story["repairs"]:
        return f"The log's faults count as updates, so it is not known whether learning has levelled off: {where}."
    return f"Learning has not levelled off: {where}, so more data may change the result."


def describe_changes(sighting: Story) -> list[str]:
    return sighting["add"] + [f"(not {atom})" for atom in sighting["del"]]  # type: ignore[no-any-return]


def conditions_of(action: Story) -> list[tuple[str, str]]:
    """Every precondition of a written action, with its reason."""
    literals = [(item["literal"], item["why"]) for item in action["pre"]]
    return literals + [(item["condition"], item["why"]) for item in action["conditions"]]


def effects_of(action: Story) -> list[tuple[str, str]]:
    """Every effect of a written action, with its reason, which may be empty."""
    plain = [(text, action["effect_reasons"].get(text, "")) for text in describe_changes(action)]
    return plain + [(item["effect"], item["why"]) for item in action["conditional_effects"] + action["updates"]]


def describe_sighting(sighting: Story) -> str:
    return f"observation {sighting['step']} (episode {sighting['episode']})"


def merge_details(merge: Story) -> list[tuple[str, list[str]]]:
    """What a merge did, as verbs with their objects."""
    lifted = [f"{constant} to {variable}" for constant, variable in merge["lifted"].items()]
    details = [("dropped", merge["dropped"]), ("lifted", lifted), ("confirmed", merge["confirmed"])]
    return [(verb, items) for verb, items in details if items]


def _written(action: LearnedAction, is_left_out: bool) -> Story:
    operator = action.operator
    others = [part for part in operator.conditions if not isinstance(part, Literal)]
    conditions = [*map(Literal, operator.pre), *(Literal(atom, False) for atom in operator.forbidden)]
    effects = [effect for effect in operator.effects if not effect.is_plain]
    doubts = format_atoms(action.maybe_add) + [format_literal(atom, False) for atom in action.maybe_delete]
    return {
        "name": operator.name,
        "parameters": dict(operator.parameters),
        "support": action.support,
        "few_observations": action.is_thin,
        "left_out": is_left_out,
        "from": list(action.origins),
        "example": _sighting(action.example),
        "pre": [{"literal": format_part(part), "why": action.reason(part)} for part in conditions],
        "conditions": [{"condition": format_part(part), "why": action.reason(part)} for part in others],
        "add": format_atoms(operator.add),
        "del": format_atoms(operator.delete),
        "conditional_effects": _explained(effects, action),
        "updates": _explained(operator.updates, action),
        "effect_reasons": {
            format_part(effect): why
            for effect in operator.effects
            if effect.is_plain and (why := action.reason(effect))
        },
        "command": operator.command and format_label(operator.command),
        "uncertain": {"pre": format_atoms(action.unconfirmed), "effect": doubts},
    }


def _explained(effects: Iterable[Effect | Update], action: LearnedAction) -> list[Story]:
    return [{"effect": format_part(effect), "why": action.reason(effect)} for effect in effects]


def _entry(entry: Entry, domain: LearnedDomain) -> Story:
    written = as_learned_action(entry, domain.vocabulary).tidied(domain.vocabulary).operator.parameters
    names = dict(zip(parameters_of(entry.schema, domain.vocabulary), written, strict=True))
    # A parameter that is gone keeps the name of its first object, unless a present one has that name now.
    gone = {name for merge in entry.merges for _, name in merge.lifted if name not in names}
    names |= {name: f"{name}'" for name in gone if name in written}
    variables = {term: name for term, name in names.items() if term.startswith("?")}
    action = entry.schema.action
    return {
        "name": entry.name,
        "support": entry.support,
        "schema": _parts([part for part in action.parts if not is_type_atom(part[1])], variables),
        "uncertain": _parts(sorted(action.uncertain), variables),
        "first": _sighting(entry.first),
        "merges": [_merge(merge, variables) for merge in entry.merges],
    }


def _merge(merge: Merge, names: Mapping[str, str]) -> Story:
    return _sighting(merge.sighting) | {
        "distance": round(merge.distance, 6),
        "optimal": merge.optimal,
        "dropped": _parts(merge.dropped, names),
        "lifted": {constant: names.get(variable, variable) for constant, variable in merge.lifted},
        "confirmed": _parts(merge.confirmed, names),
    }


def _sighting(sighting: Sighting) -> Story:
    changes = {
        "add": [_shift(it) if is_shift_atom(it) else format_atom(it) for it in sorted(sighting.added)],
        "del": format_atoms(sighting.deleted),
    }
    return {"step": sighting.step, "episode": sighting.episode, **changes}


def _parts(parts: Iterable[Part], names: Mapping[str, str]) -> list[str]:
    """A precondition is shown bare, and an effect after its role."""
    texts = []
    for role, part in parts:
        atom = substitute(part, names)
        text = f"({atom[1]} - {type_named_by(atom)})" if is_type_atom(atom) else format_atom(atom)
        text = text if role == PRE else f"{'del' if role == DEL else 'add'} {text}"
        texts.append(_shift(atom) if is_shift_atom(atom) else text)
    return texts


def _shift(atom: Atom) -> str:
    fluent, is_up = shifted_fluent(atom)
    return f"{'raise' if is_up else 'lower'} {format_atom(fluent)}"
