"""Effects of one step on one atom or value, as when `?from` and `?to` are the same place.

In PDDL an add beats a delete, and two increases add up. In ENHSP the delete wins, and one of the increases is lost.
"""

from dataclasses import replace
from itertools import combinations

from oaru_cli.core.atoms import EQUALS, Atom, is_variable
from oaru_cli.logic.formula import Effect, Formula, Literal, Update, all_of, negate, none_such, rename_effect
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain


def without_clashes(domain: Domain) -> Domain:
    """A delete holds back where its atom is added too, and a step may not update one value twice."""
    actions = []
    for action in domain.actions:
        guards = [_unless(same) for same in _double_updates(action) if same]
        effects = tuple(
            effect if effect.literal.positive else _yielding(effect, action)
            for effect in action.effects
            if effect.literal.positive or effect.literal.atom not in action.add
        )
        precondition = all_of([action.precondition, *guards]) if guards else action.precondition
        actions.append(replace(action, precondition=precondition, effects=effects))
    return replace(domain, actions=tuple(actions))


def may_update_twice(domain: Domain) -> bool:
    """If so, ENHSP misses the plans that do."""
    return any(_double_updates(action) for action in domain.actions)


def _yielding(delete: Effect, action: Operator) -> Effect:
    guards: list[Formula] = []
    for effect in action.effects:
        if not effect.literal.positive:
            continue
        add = rename_effect(effect, {name: f"{name} (of the add)" for name in effect.variables})
        same = _coinciding(delete.literal.atom, add.literal.atom, action)
        if same is not None:
            parts = same if add.is_plain else [add.condition, *same]
            guards.append(none_such(add.variables, parts) if add.variables else _unless(parts))
    return replace(delete, condition=all_of([delete.condition, *guards])) if guards else delete


def _double_updates(action: Operator) -> list[list[Formula]]:
    """For each way to update a value twice, a list of the equalities that do it: empty if more than they decide."""
    ways: list[list[Formula]] = [[] for update in action.updates if _repeats(update)]
    for first, second in combinations(action.updates, 2):
        same = _coinciding(first.fluent, second.fluent, action)
        if same is not None:
            ways.append(same if first.is_plain and second.is_plain else [])
    return ways


def _repeats(update: Update) -> bool:
    return any(name not in update.fluent for name in update.variables)


def _coinciding(first: Atom, second: Atom, action: Operator) -> list[Formula] | None:
    """The equalities that make two atoms one. None if they never are."""
    if first[0] != second[0]:
        return None
    equalities: list[Formula] = []
    for one, other in zip(first[1:], second[1:], strict=True):
        if one == other:
            continue
        are_constants = not is_variable(one) and not is_variable(other)
        if are_constants or (EQUALS, one, other) in action.forbidden or (EQUALS, other, one) in action.forbidden:
            return None
        equalities.append(Literal((EQUALS, one, other)))
    return equalities


def _unless(parts: list[Formula]) -> Formula:
    return negate(all_of(parts))
