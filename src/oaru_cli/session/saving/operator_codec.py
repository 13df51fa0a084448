"""An action and its parts, to and from plain JSON values. An atom is text, and anything else a tagged list."""

from fractions import Fraction
from typing import Any

from oaru_cli.core.atoms import format_atom, split_atom
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent
from oaru_cli.logic.chance import Chance, ChanceOutcome, split_changes
from oaru_cli.logic.formula import (
    ASSIGN,
    DECREASE,
    INCREASE,
    Comparison,
    Effect,
    Junction,
    Literal,
    Part,
    Quantified,
    Update,
    all_of,
)
from oaru_cli.logic.operator import Operator
from oaru_cli.states.events import Label


def operator_to_json(operator: Operator) -> dict[str, Any]:
    data: dict[str, Any] = {
        "label": operator.command,
        "parameters": list(operator.parameters.items()),
        "pre": list(map(part_to_json, operator.conditions)),
        "effects": [*map(part_to_json, operator.effects), *map(part_to_json, operator.updates)],
    }
    if operator.chances:
        data["chances"] = list(map(_chance_to_json, operator.chances))
    return data


def operator_from_json(data: dict[str, Any]) -> Operator:
    label, parts = data["label"], list(map(part_from_json, data["effects"]))
    return Operator(
        "",
        dict(data["parameters"]),
        all_of(map(part_from_json, data["pre"])),
        tuple(part for part in parts if isinstance(part, Effect)),
        tuple(part for part in parts if isinstance(part, Update)),
        label and Label(label[0], None if label[1] is None else tuple(label[1])),
        tuple(map(_chance_from_json, data.get("chances", ()))),
    )


def _chance_to_json(chance: Chance) -> dict[str, Any]:
    outcomes = [
        {
            "odds": str(outcome.odds),
            "seen": outcome.seen,
            "effects": list(map(part_to_json, outcome.changes)),
            "chances": list(map(_chance_to_json, outcome.chances)),
        }
        for outcome in chance.outcomes
    ]
    scope = {"variables": list(chance.variables.items()), "when": part_to_json(chance.condition)}
    return {**scope, "tried": chance.tried, "outcomes": outcomes}


def _chance_from_json(data: dict[str, Any]) -> Chance:
    outcomes = []
    for outcome in data["outcomes"]:
        effects, updates = split_changes(map(part_from_json, outcome["effects"]))
        chances = tuple(map(_chance_from_json, outcome["chances"]))
        outcomes.append(ChanceOutcome(Fraction(outcome["odds"]), effects, updates, chances, int(outcome["seen"])))
    return Chance(tuple(outcomes), dict(data["variables"]), part_from_json(data["when"]), int(data["tried"]))


def part_to_json(part: Part) -> Any:
    if isinstance(part, Literal):
        return format_atom(part.atom) if part.positive else ["not", format_atom(part.atom)]
    if isinstance(part, Comparison):
        return [part.sign, _expression_to_json(part.left), _expression_to_json(part.right)]
    if isinstance(part, Junction):
        return ["and" if part.is_and else "or", *map(part_to_json, part.parts)]
    if isinstance(part, Quantified):
        return ["forall" if part.is_forall else "exists", list(part.variables.items()), part_to_json(part.body)]
    scope = [] if part.is_plain else [list(part.variables.items()), part_to_json(part.condition)]
    if isinstance(part, Effect):
        return ["make", part_to_json(part.literal), *scope]
    return [part.operation, format_atom(part.fluent), _expression_to_json(part.amount), *scope]


def part_from_json(data: Any) -> Any:
    if isinstance(data, str):
        return Literal(split_atom(data))
    tag, *rest = data
    if tag == "not":
        return Literal(split_atom(rest[0]), False)
    if tag in ("and", "or"):
        return Junction(tag == "and", tuple(map(part_from_json, rest)))
    if tag in ("forall", "exists"):
        return Quantified(tag == "forall", dict(rest[0]), part_from_json(rest[1]))
    if tag == "make":
        return Effect(part_from_json(rest[0]), *_scope(rest[1:]))
    if tag in (INCREASE, DECREASE, ASSIGN):
        return Update(tag, split_atom(rest[0]), _expression(rest[1]), *_scope(rest[2:]))
    if tag in ("<", "<=", "=", ">=", ">"):
        return Comparison(tag, *map(_expression, rest))
    raise ValueError(f"not a condition or an effect: {tag}")


def _scope(data: list[Any]) -> list[Any]:
    return [dict(data[0]), part_from_json(data[1])] if data else []


def _expression_to_json(expression: Expression) -> Any:
    if isinstance(expression, Arithmetic):
        return [expression.sign, _expression_to_json(expression.left), _expression_to_json(expression.right)]
    return format_atom(expression.term) if isinstance(expression, Fluent) else str(expression)


def _expression(data: Any) -> Expression:
    if not isinstance(data, str):
        return Arithmetic(data[0], _expression(data[1]), _expression(data[2]))
    if data.startswith("("):
        return Fluent(split_atom(data))
    number = Fraction(data)
    return int(number) if number.denominator == 1 else number
