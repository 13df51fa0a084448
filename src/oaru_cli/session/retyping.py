"""Keeps the types of actions and of predicates in agreement."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom
from oaru_cli.core.numbers import fluents_in
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Examples
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.logic.formula import (
    Comparison,
    Effect,
    Junction,
    Literal,
    Part,
    Quantified,
    Update,
    Variables,
    fluents_read,
)
from oaru_cli.logic.operator import Operator


def with_current_types(rules: Iterable[Rule], examples: Examples, vocabulary: Vocabulary) -> list[Rule]:
    """An inferred type may since have joined another, or lost its name to one. Its places tell what it is now."""
    given = {ROOT_TYPE, *(kind for backdrop in examples.backdrops() for kind in backdrop.objects.values())}
    return [_retyped_rule(rule, _new_types(rule.operator, vocabulary, given)) for rule in rules]


def _new_types(operator: Operator, vocabulary: Vocabulary, given: set[str]) -> dict[str, str]:
    declared = vocabulary.functions | vocabulary.predicates
    new = {kind: ROOT_TYPE for kind in operator.parameters.values() if kind not in vocabulary.types}
    for _, (name, *terms), types in (use for part in operator.parts for use in _uses(part, operator.parameters)):
        for place, kind in zip(declared.get(name, ()), map(types.get, terms), strict=False):
            fits = kind in vocabulary.types and (vocabulary.is_a(kind, place) or vocabulary.is_a(place, kind))
            if kind and not fits:
                new[kind] = vocabulary.widen(place)
    return {old: kind for old, kind in new.items() if old not in given}


def _retyped_rule(rule: Rule, types: Mapping[str, str]) -> Rule:
    operator = replace(
        rule.operator,
        parameters=_variables(rule.operator.parameters, types),
        precondition=_retyped(rule.operator.precondition, types),
        effects=tuple(_retyped(effect, types) for effect in rule.operator.effects),
        updates=tuple(_retyped(update, types) for update in rule.operator.updates),
    )
    reasons = {_retyped(part, types): why for part, why in rule.reasons.items()}
    guards = tuple(replace(guard, condition=_retyped(guard.condition, types)) for guard in rule.guards)
    return replace(rule, operator=operator, reasons=reasons, guards=guards)


def widen_predicates(vocabulary: Vocabulary, operators: Iterable[Operator]) -> None:
    """Let each predicate and function take the parameters that it is used with, as strict parsers demand."""
    for operator in operators:
        for is_fluent, (name, *terms), types in (
            use for part in operator.parts for use in _uses(part, operator.parameters)
        ):
            declared = vocabulary.functions if is_fluent else vocabulary.predicates
            declared[name] = tuple(
                place if kind is None or vocabulary.is_a(kind, place) else vocabulary.common_type([place, kind])
                for place, kind in zip(declared[name], map(types.get, terms), strict=True)
            )


def _uses(part: Part, types: Variables) -> Iterator[tuple[bool, Atom, Variables]]:
    """Each atom and fluent in it, with the types of the variables there."""
    if isinstance(part, Literal):
        yield from [(False, part.atom, types)] * (part.atom[0] != EQUALS)
    elif isinstance(part, Junction):
        yield from (use for inner in part.parts for use in _uses(inner, types))
    elif isinstance(part, Comparison):
        yield from ((True, fluent, types) for fluent in fluents_read(part))
    else:
        types = {**types, **part.variables}
        yield from _uses(part.body if isinstance(part, Quantified) else part.condition, types)
        if isinstance(part, Effect):
            yield False, part.literal.atom, types
        elif isinstance(part, Update):
            yield from ((True, fluent, types) for fluent in (part.fluent, *fluents_in(part.amount)))


def _retyped(part: Part, types: Mapping[str, str]) -> Any:
    if isinstance(part, Junction):
        return replace(part, parts=tuple(_retyped(inner, types) for inner in part.parts))
    if isinstance(part, Quantified):
        return replace(part, variables=_variables(part.variables, types), body=_retyped(part.body, types))
    if isinstance(part, Effect | Update):
        return replace(part, variables=_variables(part.variables, types), condition=_retyped(part.condition, types))
    return part


def _variables(variables: Variables, types: Mapping[str, str]) -> Variables:
    return {name: types.get(kind, kind) for name, kind in variables.items()}
