"""What some effects would change in each row of a table, and how that compares with what did change."""

from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, substitute
from oaru_cli.core.numbers import Fluent, fluents_in
from oaru_cli.core.rounding import agrees
from oaru_cli.data.cases import value_change
from oaru_cli.data.corpus import change_atom
from oaru_cli.data.relation import Bools, Ints
from oaru_cli.data.table import ROUNDING, Table
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.logic.formula import ASSIGN, Comparison, Formula, Junction, Literal, Update, conjuncts


class Outcome(NamedTuple):
    changes: Ints  # how many there would be
    unobserved: Ints  # how many of them the row's step did not make


def outcomes(effects: Effects, table: Table) -> Outcome:
    changes, unobserved = np.zeros(len(table), np.int64), np.zeros(len(table), np.int64)
    rows = table.with_items(np.arange(len(table)))
    for part in effects.parts:
        visible, observed = visibility(part.literal, effects), Literal(change_atom(part.literal))
        if part.is_plain:
            flips = rows.holds(Junction(True, tuple(visible)))
            changes += flips
            unobserved += flips & ~rows.holds(observed)
        else:
            instances = rows.satisfying([*conjuncts(part.condition), *visible], part.variables)
            changes += np.bincount(instances.items, minlength=len(table))
            unobserved += np.bincount(instances.items[~instances.holds(observed)], minlength=len(table))
    for update in effects.updates:
        unobserved += ~gives_seen_value(update, table, is_exact=False) & rows.holds(
            Literal(change_atom(Literal(value_change(update.fluent))))
        )
    return Outcome(changes, unobserved)


def gives_seen_value(update: Update, table: Table, is_exact: bool = True) -> Bools:
    """A missing value is taken to fit. Unless `is_exact`, so is one that might be a matter of rounding."""
    corpus, outcome = table.corpus, update.applied_to(Fluent(update.fluent), {})
    seen = table.values_after(update.fluent)
    gap, size = abs(table.values(outcome) - seen), abs(seen) + abs(table.values(Fluent(update.fluent)))
    corpus.budget.spend(40, 100 * len(table))
    fits: Bools = ~(gap > ROUNDING * size)
    if corpus.rounding:
        spread = sum(abs(table.values(Fluent(fluent))) for fluent in fluents_in(update.amount))
        near = ~fits & (gap <= corpus.rounding * (4 + 2 * spread))
        for row in near.nonzero()[0].tolist() if is_exact else ():
            case, binding = corpus.cases[table.states[row]], table.binding(row)
            fluent = substitute(update.fluent, binding)
            new = case.change.values.get(fluent, case.values.get(fluent))
            near[row] = new is None or agrees(outcome, new, case.values, binding)
            corpus.budget.spend(20)
        fits |= near
    return fits


def visibility(literal: Literal, effects: Effects) -> list[Formula]:
    """The conditions under which making the literal true changes the state."""
    atom = literal.atom
    for update in effects.updates:
        if value_change(update.fluent) == atom:
            idle = Fluent(update.fluent) if update.operation == ASSIGN else 0
            return [Junction(False, tuple(Comparison(sign, update.amount, idle) for sign in "<>"))]
    if literal.positive:
        return [Literal(atom, False)]
    return [Literal(atom), *(_differs(atom, add) for add, sign in effects.plain if sign and add[0] == atom[0])]


def _differs(left: Atom, right: Atom) -> Formula:
    pairs = (pair for pair in zip(left[1:], right[1:], strict=True) if pair[0] != pair[1])
    return Junction(False, tuple(Literal((EQUALS, *pair), False) for pair in pairs))
