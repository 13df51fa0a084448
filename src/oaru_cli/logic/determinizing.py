"""An operator with odds as several without: for plain PDDL, and for planners that know nothing of chance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import prod
from types import MappingProxyType
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, terms_of
from oaru_cli.core.names import fresh_name
from oaru_cli.logic.chance import Chance, ChanceOutcome, rename_chance, split_changes
from oaru_cli.logic.formula import (
    Effect,
    Formula,
    Junction,
    Literal,
    Update,
    Variables,
    all_of,
    atoms_in,
    conjuncts,
    fluents_of,
    negate,
    none_such,
)
from oaru_cli.logic.operator import Operator

MOST_COMBINATIONS = 64


class Variant(NamedTuple):
    """The operator's parameters come first. Any more name the object that a draw under `forall` befalls."""

    operator: Operator
    odds: Fraction  # of the outcomes that set it apart, where it is applicable
    idle_odds: Fraction = Fraction()  # that the operator does nothing there


class _Way(NamedTuple):
    """How some draws go."""

    odds: Fraction = Fraction(1)
    parameters: Variables = MappingProxyType({})
    conditions: tuple[Formula, ...] = ()
    changes: tuple[Effect | Update, ...] = ()
    idle_odds: Fraction = Fraction(1)

    def joined(self, other: "_Way") -> "_Way":
        parameters = {**self.parameters, **other.parameters}
        return _Way(
            self.odds * other.odds,
            parameters,
            self.conditions + other.conditions,
            self.changes + other.changes,
            self.idle_odds * other.idle_odds,
        )

    @property
    def is_contradictory(self) -> bool:
        return any(negate(part) in self.conditions for part in self.conditions)


def variants(operator: Operator) -> list[Variant]:
    """Each step of a variant is one that the operator may make. `has_all_variants` says whether the reverse holds.

    Under `forall`, one object gets the variant's outcome, and the others the likeliest. Likewise, where there are more
    than MOST_COMBINATIONS, the chances differ from their likeliest outcomes one at a time.
    """
    if not operator.chances:
        return [Variant(operator, Fraction(1))]
    atoms = [atom for part in operator.parts for atom in atoms_in(part) + fluents_of(part)]
    base = _Way(parameters=operator.parameters, conditions=operator.conditions)
    found: dict[Operator, Variant] = {}
    for drawn in _ways(operator.chances, {*operator.parameters, *terms_of(atoms)}):
        if not (way := base.joined(drawn)).is_contradictory:
            effects, updates = split_changes([*operator.effects, *operator.updates, *way.changes])
            precondition = all_of(dict.fromkeys(way.conditions))
            sure = Operator(operator.name, way.parameters, precondition, effects, updates, operator.command)
            odds = way.odds + (found[sure].odds if sure in found else 0)
            found[sure] = Variant(sure, odds, Fraction() if operator.effects or operator.updates else way.idle_odds)
    return list(found.values())


def has_all_variants(operator: Operator) -> bool:
    return _combinations(operator.chances) <= MOST_COMBINATIONS and not _has_forall(operator.chances)


def _has_forall(chances: Sequence[Chance]) -> bool:
    inner = [outcome.chances for chance in chances for outcome in chance.outcomes]
    return any(chance.variables for chance in chances) or any(map(_has_forall, inner))


def _combinations(chances: Sequence[Chance]) -> int:
    counts = []
    for chance in chances:
        undrawn = 1 if chance.variables or conjuncts(chance.condition) else 0
        counts.append(undrawn + sum(_combinations(outcome.chances) for outcome in chance.all_outcomes))
    return prod(counts)


def _ways(chances: Sequence[Chance], taken: set[str]) -> list[_Way]:
    """`taken` holds the names that a new parameter must not have."""
    each = [list(_ways_of(chance, taken)) for chance in chances]
    if _combinations(chances) > MOST_COMBINATIONS:
        ways = []
        for number, own in enumerate(each):
            others = _Way(changes=tuple(_likeliest([*chances[:number], *chances[number + 1 :]])))
            ways += [way.joined(others) for way in own]
        return ways
    ways = [_Way()]
    for own in each:
        ways = [way.joined(more) for way in ways for more in own]
    return ways


def _ways_of(chance: Chance, taken: set[str]) -> Iterator[_Way]:
    conditions = tuple(conjuncts(chance.condition))
    others: list[Effect | Update] = []
    if chance.variables:
        yield _Way(conditions=(none_such(chance.variables, conditions),))
        names = {name: fresh_name(name, taken) for name in chance.variables}
        is_another = Junction(False, tuple(Literal((EQUALS, old, new), False) for old, new in names.items()))
        others += _likeliest([replace(chance, condition=all_of([*conditions, is_another]))])
        chance = rename_chance(chance, names)
    elif conditions:
        yield _Way(conditions=tuple(conjuncts(negate(all_of(conditions)))))
    idle_odds = sum((it.odds for it in chance.all_outcomes if not it.changes and not it.chances), Fraction())
    for outcome in chance.all_outcomes:
        if outcome.odds:
            changes = (*outcome.changes, *others)
            way = _Way(outcome.odds, chance.variables, tuple(conjuncts(chance.condition)), changes, idle_odds)
            for inner in _ways(outcome.chances, taken):
                yield way.joined(inner)._replace(idle_odds=idle_odds)


def _likeliest(chances: Sequence[Chance]) -> Iterator[Effect | Update]:
    for chance in chances:
        outcome: ChanceOutcome = max(chance.all_outcomes, key=lambda it: it.odds)
        yield from map(chance.scoped, (*outcome.changes, *_likeliest(outcome.chances)))
