"""Chooses the guards that a written domain keeps."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random

from oaru_cli.core.atoms import EQUALS
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Example, Examples, evenly
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.logic.formula import (
    Comparison,
    Formula,
    Literal,
    Quantified,
    all_of,
    fluents_read,
    free_variables,
    literals,
)
from oaru_cli.logic.learned import LEAST_STRENGTH, Guard
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.session.worlds import LoggedWorlds

_WALKS, _LENGTH, _TRIED_OF_AN_ACTION = 24, 8, 4


def with_guards(
    rules: Sequence[Rule], steps: Sequence[Example], vocabulary: Vocabulary, settings: Settings
) -> list[Rule]:
    """A guard is written only if it rules out something that the conditions before it allow.

    That may be in a logged state, or in one that the domain reaches from there. So what follows from the domain's
    own invariants is left out.
    """
    least = LEAST_STRENGTH[settings.caution]
    if least == math.inf:
        return list(rules)
    operators, untested = [], []
    for rule in rules:
        writable = [it for it in rule.guards if it.is_writable and it.condition not in rule.operator.conditions]
        writable = [it for it in writable if isinstance(it.condition, Literal) or not settings.strips]
        likely = [it for it in writable if least == -math.inf or it.is_likely(least * _leeway(it.condition, rules))]
        tested = [guard for guard in likely if guard.turn is not None]
        others = [guard for guard in likely if guard.turn is None and guard.strength > least / 2]
        operators.append(_requiring(rule.operator, [it.condition for it in tested + others if it.is_independent]))
        untested.append([guard for guard in others if not guard.is_independent])
    if any(untested):
        worlds = LoggedWorlds(Domain("", vocabulary), Examples(list(steps)))
        walker = _Walker(operators, untested, settings.match_budget)
        for example in evenly(_beginnings(steps), _WALKS // 2) + evenly(steps, _WALKS // 2):
            walker.walk(worlds.before(example))
    return [replace(rule, operator=operator) for rule, operator in zip(rules, operators, strict=True)]


class _Walker:
    """Walks at random, and moves each untested guard into its operator once it finds it broken."""

    def __init__(self, operators: list[Operator], untested: list[list[Guard]], budget: int) -> None:
        self._operators, self._untested, self._budget = operators, untested, budget
        self._random = Random(0)

    def walk(self, world: TaskSimulator) -> None:
        for _ in range(_LENGTH):
            allowed = [move for number in range(len(self._operators)) for move in self._allowed(number, world)]
            if not allowed or not any(self._untested):
                return
            world.take(self._random.choice(allowed))

    def _allowed(self, number: int, world: TaskSimulator) -> list[Move]:
        moves: list[Move] = []
        with suppress(OutOfBudgetError):
            moves.extend(islice(world.moves(self._operators[number], self._budget, self._random), _TRIED_OF_AN_ACTION))
        moves = [move for move in moves if any(world.difference(move))]
        for guard in list(self._untested[number]):
            meeting = [move for move in moves if world.holds(guard.condition, move.binding)]
            if len(meeting) < len(moves):
                moves = meeting
                self._untested[number].remove(guard)
                self._operators[number] = _requiring(self._operators[number], [guard.condition])
        return moves


def _leeway(condition: Formula, rules: Sequence[Rule]) -> float:
    """A guard that is wrong costs a detour if some action can meet it, and else it costs plans."""
    if isinstance(condition, Quantified) and all(atom[0] == EQUALS for atom, _ in literals(condition)):
        return 0  # it compares values with those of unrelated objects, and some such comparison always holds
    if _can_be_met(condition, rules):
        return 1
    needs_an_object = isinstance(condition, Quantified) and not condition.is_forall
    is_of_the_problem = isinstance(condition, Comparison) and not free_variables(condition)
    return 0 if needs_an_object or is_of_the_problem else 1 / 2


def _can_be_met(condition: Formula, rules: Sequence[Rule]) -> bool:
    made = {(it.literal.atom[0], it.literal.positive) for rule in rules for it in rule.operator.effects}
    updated = {update.fluent[0] for rule in rules for update in rule.operator.updates}
    if any((atom[0], positive) in made for atom, positive in literals(condition)):
        return True
    return any(fluent[0] in updated for fluent in fluents_read(condition))


def _beginnings(steps: Sequence[Example]) -> list[Example]:
    firsts: dict[str, Example] = {}
    for example in steps:
        firsts.setdefault(example.episode, example)
    return list(firsts.values())


def _requiring(operator: Operator, conditions: Sequence[Formula]) -> Operator:
    return (
        replace(operator, precondition=all_of(dict.fromkeys([*operator.conditions, *conditions])))
        if conditions
        else operator
    )
