"""The linear forms, and products, that a threshold may be put on."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, fluents_in
from oaru_cli.data.relation import Floats
from oaru_cli.data.table import Table
from oaru_cli.logic.formula import ASSIGN, Comparison, Update

_MOST_IN_THREES = 9


class Form(NamedTuple):
    """The sum of `more`, less the sum of `less`."""

    more: tuple[Expression, ...]
    less: tuple[Expression, ...]

    @property
    def fluents(self) -> list[Atom]:
        return [fluent for term in self.more + self.less for fluent in fluents_in(term)]

    @property
    def opposite(self) -> "Form":
        return Form(self.less, self.more)

    def at_least(self, threshold: Number, sign: str = ">=") -> Comparison:
        if not self.more:
            return Comparison(sign.replace(">", "<"), _sum(self.less), -threshold)
        if threshold < 0 and self.less:
            return Comparison(sign.replace(">", "<"), _sum(self.less), _sum([*self.more, -threshold]))
        return Comparison(sign, _sum(self.more), _sum([*self.less, threshold] if threshold else self.less))


def forms_of(fluents: Sequence[Fluent]) -> Iterator[Form]:
    """The shortest first."""
    forms = [Form((fluent,), ()) for fluent in fluents]
    forms += [Form((one,), (other,)) for one, other in combinations(fluents, 2)]
    forms += [Form(pair, ()) for pair in combinations(fluents, 2)]
    for one, other, third in permutations(fluents[:_MOST_IN_THREES], 3):
        if one.term < other.term:
            forms += [Form((one, other), (third,)), Form((third,), (Arithmetic("*", one, other),))]
    for form in forms:
        yield from (form, form.opposite)


def outcome_forms(updates: Sequence[Update], fluents: Sequence[Fluent]) -> Iterator[Form]:
    """What is left of a value after an update, and the room that is left above or below it."""
    for update in updates:
        own = Fluent(update.fluent)
        others = [fluent for fluent in fluents if fluent != own and fluent.term not in fluents_in(update.amount)]
        if update.operation == "decrease":
            yield Form((own,), (update.amount,))
            yield from (Form((own,), (update.amount, floor)) for floor in others)
        elif update.operation != ASSIGN:
            yield Form((), (own, update.amount))
            yield from (Form((ceiling,), (own, update.amount)) for ceiling in others)


def form_values(forms: Sequence[Form], table: Table) -> Floats:
    """For each form and item, by its best witness. A missing value is taken to fit."""
    terms: dict[Expression, Floats] = {}
    values = np.zeros((len(forms), len(table)))
    for row, form in zip(values, forms, strict=True):
        for sign, side in zip((1, -1), form, strict=True):
            for term in side:
                if term not in terms:
                    terms[term] = table.values(term)
                row += sign * terms[term]
    table.corpus.budget.spend(6 * len(forms), 10 * values.size)
    return np.maximum.reduceat(np.where(np.isnan(values), np.inf, values), table.starts(), axis=1)


def _sum(terms: Sequence[Expression]) -> Expression:
    return reduce(lambda left, right: Arithmetic("+", left, right), terms) if terms else 0
