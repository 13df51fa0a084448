"""What some effects would change in each row of a table, and how that compares with what did change."""

from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom
from oaru_cli.core.formula import ASSIGN, Comparison, Formula, Junction, Literal, conjuncts
from oaru_cli.core.numbers import Fluent
from oaru_cli.refine.effects import Effects
from oaru_cli.refine.evidence.cases import value_change
from oaru_cli.refine.evidence.corpus import change_atom
from oaru_cli.refine.evidence.relation import Bools, Ints
from oaru_cli.refine.evidence.table import Table


class Outcome(NamedTuple):
    changes: Ints  # how many there would be
    is_observed: Bools  # whether the row's step made them all


def outcomes(effects: Effects, table: Table) -> Outcome:
    changes, is_observed = np.zeros(len(table), np.int64), np.ones(len(table), bool)
    rows = table.with_items(np.arange(len(table)))
    for part in effects.parts:
        visible, observed = visibility(part.literal, effects), Literal(change_atom(part.literal))
        if part.is_plain:
            flips = rows.holds(Junction(True, tuple(visible)))
            changes += flips
            is_observed &= ~flips | rows.holds(observed)
        else:
            instances = rows.satisfying([*conjuncts(part.condition), *visible], part.variables)
            changes += np.bincount(instances.items, minlength=len(table))
            is_observed[instances.items[~instances.holds(observed)]] = False
    return Outcome(changes, is_observed)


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
