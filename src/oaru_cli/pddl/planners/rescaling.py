"""Restates a task in small whole numbers, with the same plans: money in cents, and times from a recent moment.

Each function gets a unit and an origin, and its new value is the number of units from that origin.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from statistics import median_low

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, simplest
from oaru_cli.logic.formula import ASSIGN, Comparison, Update
from oaru_cli.pddl.planners.numeric_task import LARGEST_EXACT, NumericTask
from oaru_cli.pddl.planners.polynomial import (
    NotPolynomialError,
    Polynomial,
    as_expression,
    common_measure,
    expanded,
    scaled,
    sides,
    size,
)


def restatements(task: NumericTask) -> list[NumericTask]:
    """One that ENHSP need not round, or failing that all of them, from the least rounded."""
    if task.is_exact:
        return [task]
    found = [task]
    with suppress(NotPolynomialError):
        multiplied = _with_reciprocals(task)
        middles = {name: median_low(values) for name, values in multiplied.values.items() if values}
        distant = {name: middle for name, middle in middles.items() if abs(middle.numerator) > LARGEST_EXACT}
        for origins in ({}, distant, middles):
            restated = _Rescaling(multiplied, origins).restated()
            if restated.is_exact:
                return [restated]
            if restated not in found:
                found.append(restated)
    found.sort(key=lambda restated: restated.roundings)
    return found if found[0].roundings else found[:1]


def _with_reciprocals(task: NumericTask) -> NumericTask:
    """A division by a function that never changes becomes a product with a new one, which has a unit of its own."""
    vocabulary, values = task.domain.vocabulary.copy(), dict(task.problem.values)

    def reciprocal(fluent: Atom) -> Fluent:
        name = f"(/ 1 {fluent[0]})"
        if name not in vocabulary.functions:
            vocabulary.functions[name] = vocabulary.functions[fluent[0]]
            for other, value in task.problem.values.items():
                if other[0] == fluent[0] and value:
                    values[(name, *other[1:])] = simplest(Fraction(1, value))
        return Fluent((name, *fluent[1:]))

    def rewritten(expression: Expression) -> Expression:
        if not isinstance(expression, Arithmetic):
            return expression
        left, right = rewritten(expression.left), rewritten(expression.right)
        if expression.sign == "/" and isinstance(right, Fluent) and right.term[0] not in task.domain.functions_changed:
            return Arithmetic("*", left, reciprocal(right.term))
        return Arithmetic(expression.sign, left, right)

    new = task.with_parts(
        lambda comparison: Comparison(comparison.sign, rewritten(comparison.left), rewritten(comparison.right)),
        lambda update: rewritten(update.amount),
    )
    return NumericTask(replace(new.domain, vocabulary=vocabulary), replace(new.problem, values=values))


class _Rescaling:
    def __init__(self, task: NumericTask, origins: dict[str, Number]) -> None:
        self._task = task
        self._origins: dict[str, Number] = dict.fromkeys(task.values, 0) | origins
        self._units: dict[str, Number] = dict.fromkeys(task.values, 0)
        self._follow_assignments()
        self._measure_units()

    def restated(self) -> NumericTask:
        new = self._task.with_parts(self._comparison, self._amount)
        values = dict(new.problem.values)
        for (name, *args), value in new.problem.values.items():
            if name in self._units:
                values[(name, *args)] = simplest(Fraction(value - self._origins[name], self._units[name]))
        return NumericTask(new.domain, replace(new.problem, values=values))

    def _follow_assignments(self) -> None:
        """A function that is set to a distant value, such as the time, is counted from there, wherever it starts."""
        for update in self._task.updates:
            if update.operation == ASSIGN and size(distance := self._change(update).get((), 0)) > LARGEST_EXACT:
                self._origins[update.fluent[0]] += distance

    def _measure_units(self) -> None:
        """A unit must measure the initial values and every change, and a change may be in another function's units.

        A round for each function passes that along every chain. A value that is halved again and again has no unit,
        and keeps a fraction in its update.
        """
        for name, values in self._task.values.items():
            self._units[name] = common_measure([value - self._origins[name] for value in values])
        for _ in self._units:
            before = dict(self._units)
            for update in self._task.updates:
                name = update.fluent[0]
                self._units[name] = common_measure([self._units[name], *self._change(update).values()])
            if self._units == before:
                break
        self._units = {name: unit or 1 for name, unit in self._units.items()}

    def _fluent(self, fluent: Atom) -> Polynomial:
        unit, origin = self._units[fluent[0]], self._origins[fluent[0]]
        return {(fluent,): unit, (): origin} if origin else {(fluent,): unit}

    def _change(self, update: Update) -> Polynomial:
        """In the old units. An assignment counts from the origin."""
        origin = self._origins[update.fluent[0]] if update.operation == ASSIGN else 0
        return expanded(Arithmetic("-", update.amount, origin), self._fluent)

    def _amount(self, update: Update) -> Expression:
        return as_expression(scaled(self._change(update), Fraction(1, self._units[update.fluent[0]])))

    def _comparison(self, comparison: Comparison) -> Comparison:
        difference = expanded(Arithmetic("-", comparison.left, comparison.right), self._fluent)
        measure = common_measure(list(difference.values())) or 1
        return Comparison(comparison.sign, *sides(scaled(difference, Fraction(1, measure))))
