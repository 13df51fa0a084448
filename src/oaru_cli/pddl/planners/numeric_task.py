"""A task's numeric parts, and how well ENHSP's arithmetic does for them.

ENHSP reads each number as a 32-bit float, works out what never changes in such floats, and takes values within 0.00001
of each other for equal. So only whole numbers up to 2^24 are safe. The values that change are 64-bit floats.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, fluents_in
from oaru_cli.logic.formula import Comparison, Formula, Junction, Quantified, Update, leaves
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners.polynomial import size

LARGEST_EXACT = 2**24


@dataclass(frozen=True)
class NumericTask:
    domain: Domain
    problem: Problem

    @cached_property
    def values(self) -> dict[str, list[Number]]:
        """The initial values of each function that matters, in order of size."""
        values: dict[str, list[Number]] = {}
        for name in sorted(self.domain.functions_that_matter(self.problem.goal)):
            values[name] = sorted(value for fluent, value in self.problem.values.items() if fluent[0] == name)
        return values

    @cached_property
    def updates(self) -> list[Update]:
        updates = [update for action in self.domain.actions for update in action.updates]
        return [update for update in updates if update.fluent[0] in self.values]

    def with_parts(
        self, comparison: Callable[[Comparison], Comparison], amount: Callable[[Update], Expression]
    ) -> "NumericTask":
        """With each comparison and each amount that matters replaced. The actions keep their order."""

        def condition(formula: Formula) -> Formula:
            if isinstance(formula, Junction):
                return replace(formula, parts=tuple(map(condition, formula.parts)))
            if isinstance(formula, Quantified):
                return replace(formula, body=condition(formula.body))
            return comparison(formula) if isinstance(formula, Comparison) else formula

        def update(old: Update) -> Update:
            if old.fluent[0] not in self.values:
                return old
            return replace(old, amount=amount(old), condition=condition(old.condition))

        actions = []
        for action in self.domain.actions:
            effects = tuple(replace(effect, condition=condition(effect.condition)) for effect in action.effects)
            updates = tuple(map(update, action.updates))
            actions.append(
                replace(action, precondition=condition(action.precondition), effects=effects, updates=updates)
            )
        problem = replace(self.problem, goal=condition(self.problem.goal))
        return NumericTask(replace(self.domain, actions=tuple(actions)), problem)

    @cached_property
    def roundings(self) -> int:
        """How many of its numbers and divisions ENHSP may round."""
        parts: list[Expression] = [value for values in self.values.values() for value in values]
        for expression in self._expressions:
            parts += _parts(expression)
        return sum(map(_is_rounded, parts))

    @cached_property
    def is_exact(self) -> bool:
        """Whether ENHSP rounds nothing in any search, so that it proves something by finding no plan.

        That takes sums of steps that never change: such values cannot outgrow 64-bit floats within any time limit.
        """
        if self.roundings or any(self._degree(update.amount) for update in self.updates):
            return False
        return all(self._degree(part) <= 1 and self._bound(part) <= LARGEST_EXACT for part in self._expressions)

    @cached_property
    def _expressions(self) -> list[Expression]:
        conditions = [self.problem.goal, *(update.condition for update in self.updates)]
        for action in self.domain.actions:
            conditions += [action.precondition, *(effect.condition for effect in action.effects)]
        expressions = [update.amount for update in self.updates]
        for condition in conditions:
            comparisons = [leaf for leaf in leaves(condition) if isinstance(leaf, Comparison)]
            expressions += [Arithmetic("-", comparison.left, comparison.right) for comparison in comparisons]
        return expressions

    def _degree(self, expression: Expression) -> int:
        """In the fluents that change."""
        if not isinstance(expression, Arithmetic):
            return sum(fluent[0] in self.domain.functions_changed for fluent in fluents_in(expression))
        degrees = self._degree(expression.left), self._degree(expression.right)
        return sum(degrees) if expression.sign == "*" else max(degrees)

    def _bound(self, expression: Expression) -> Number:
        """On its size at the start, and that of any part or coefficient of it, however it is rearranged."""
        if isinstance(expression, Fluent):
            return max([1, *map(size, self.values[expression.term[0]])])
        if not isinstance(expression, Arithmetic):
            return max(1, size(expression))
        left, right = self._bound(expression.left), self._bound(expression.right)
        return left * right if expression.sign == "*" else left + right


def _parts(expression: Expression) -> Iterator[Expression]:
    yield expression
    if isinstance(expression, Arithmetic):
        yield from _parts(expression.left)
        yield from _parts(expression.right)


def _is_rounded(part: Expression) -> bool:
    if isinstance(part, Arithmetic):
        return part.sign == "/"
    return not isinstance(part, Fluent) and (part.denominator != 1 or size(part) > LARGEST_EXACT)
