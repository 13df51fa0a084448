"""What `oaru explain` says of a PDDL domain's actions, and of one command in a situation."""

from collections.abc import Sequence
from typing import Any

from oaru_cli.auditing.questions import MOST_READINGS, Reply
from oaru_cli.core.atoms import format_atom, format_atoms, format_literal
from oaru_cli.core.errors import OaruError, suggest
from oaru_cli.logic.notation import Notation, flat, format_label, format_number, format_part, values_to_json
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference

_MOST_OUTCOMES = 10


def answer_to_json(command: str, replies: Sequence[Reply]) -> dict[str, Any]:
    first, *others = map(_reply_to_json, replies)
    return {"command": command, **first, "others": others}


def answer_lines(command: str, replies: Sequence[Reply]) -> list[str]:
    is_allowed = replies[0].is_allowed
    ways = f"{'at least ' if len(replies) == MOST_READINGS else ''}{len(replies)} ways"
    manner = f", in {ways}" if is_allowed and len(replies) > 1 else ""
    lines = [f"{command} is {'allowed' if is_allowed else 'not allowed'}{manner}."]
    for reply in replies:
        lines.append(f"{format_atom((reply.action, *reply.args))} needs{':' if reply.needs else ' nothing.'}")
        for condition, holds, why in reply.needs:
            lines.append(f"  {'holds' if holds else 'FAILS'}  {condition}{f': {why}' if why else ''}")
        outcomes = _likeliest_first(reply)
        start = "It would make" if is_allowed else "If it were allowed, it would make"
        if len(outcomes) == 1:
            lines.append(f"{start} {_change(outcomes[0][0])}.")
        elif outcomes:
            lines.append(f"{start} one of:")
            lines += [f"  {odds:5.1%}  {_change(difference)}" for difference, odds in outcomes[:_MOST_OUTCOMES]]
        if len(outcomes) > _MOST_OUTCOMES:
            lines.append(f"  --format json lists the other {len(outcomes) - _MOST_OUTCOMES:,}.")
    return lines


def domain_outline(domain: Domain, only: str | None) -> dict[str, Any]:
    actions = [it for it in domain.actions if only in (None, it.name, it.command and it.command.name)]
    if only is not None and not actions:
        raise OaruError(f"the domain has no action '{only}'; {suggest(only, [it.name for it in domain.actions])}")
    outlines = []
    for action in actions:
        notation = Notation()
        effects = [*notation.effects([*action.effects, *action.updates]), *map(notation.chance, action.chances)]
        outlines.append(
            {
                "name": action.name,
                "line": domain.action_places[action.name].line,
                "command": action.command and format_label(action.command),
                "parameters": dict(action.parameters),
                "preconditions": [format_part(part) for part in action.conditions],
                "effects": [flat(effect) for effect in effects],
            }
        )
    return {"domain": domain.vocabulary.name, "actions": outlines}


def outline_lines(outline: dict[str, Any]) -> list[str]:
    lines = []
    for action in outline["actions"]:
        lines.append(f"{action['name']}, on line {action['line']}")
        if action["command"]:
            lines.append(f"  command: {action['command']}")
        if action["parameters"]:
            lines.append(f"  parameters: {', '.join(map(' - '.join, action['parameters'].items()))}")
        for key in ("preconditions", "effects"):
            lines.append(f"  {key}:" if action[key] else f"  no {key}")
            lines += [f"    {text}" for text in action[key]]
    return lines


def _reply_to_json(reply: Reply) -> dict[str, Any]:
    outcomes = [{"chance": odds, **_change_to_json(difference)} for difference, odds in _likeliest_first(reply)]
    likeliest = {key: outcomes[0][key] if outcomes else None for key in ("add", "del", "values")}
    return {
        "allowed": reply.is_allowed,
        "action": reply.action,
        "args": reply.args,
        "holds": [need.condition for need in reply.needs if need.holds],
        "fails": [{"condition": need.condition, "text": need.why} for need in reply.needs if not need.holds],
        **likeliest,
        **({"outcomes": outcomes} if len(outcomes) > 1 else {}),
    }


def _likeliest_first(reply: Reply) -> list[tuple[Difference, float]]:
    return sorted(reply.outcomes.items(), key=lambda outcome: (-outcome[1], _change(outcome[0])))


def _change_to_json(difference: Difference) -> dict[str, Any]:
    values = values_to_json(dict(difference.values))
    return {"add": format_atoms(difference.added), "del": format_atoms(difference.deleted), "values": values}


def _change(difference: Difference) -> str:
    changes = format_atoms(difference.added) + [format_literal(atom, False) for atom in sorted(difference.deleted)]
    changes += [f"(= {format_atom(fluent)} {format_number(value)})" for fluent, value in sorted(difference.values)]
    return " ".join(changes) or "no change"
