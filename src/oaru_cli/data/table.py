"""Bindings in many states at once, and the evaluation of any formula on them."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, Binding, is_variable, type_atom
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, simplest
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import NOBODY, Corpus
from oaru_cli.data.relation import Bools, Floats, Ints, Places
from oaru_cli.logic.formula import (
    Comparison,
    Formula,
    Junction,
    Literal,
    Variables,
    conjuncts,
    free_variables,
    negate,
)

# A table whose join would have more rows than this is worked through in parts.
_MOST_ROWS = 200_000
# Arithmetic here is in floating point, where equal amounts may differ by this share.
ROUNDING = 1e-9
ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


@dataclass(frozen=True, eq=False)
class Table:
    """Each row is a witness for an item, such as a step or a move. The rows of an item stand together."""

    corpus: Corpus
    items: Ints
    states: Ints
    columns: Mapping[str, Ints]

    @classmethod
    def of(cls, corpus: Corpus, variables: Iterable[str], rows: Sequence[tuple[int, Case, Binding]]) -> "Table":
        columns = {term: np.array([corpus.numbers[row[2][term]] for row in rows], np.int64) for term in variables}
        items, states = [item for item, _, _ in rows], [case.number for _, case, _ in rows]
        return cls(corpus, np.array(items, np.int64), np.array(states, np.int64), columns)

    @classmethod
    def of_members(cls, corpus: Corpus, variables: Iterable[str], members: Mapping[Case, Sequence[Binding]]) -> "Table":
        """The items are the steps, by their numbers."""
        ordered = sorted(members, key=lambda case: case.number)
        return cls.of(corpus, variables, [(case.number, case, own) for case in ordered for own in members[case]])

    @classmethod
    def of_states(cls, corpus: Corpus, cases: Sequence[Case]) -> "Table":
        return cls(corpus, np.arange(len(cases)), np.array([case.number for case in cases], np.int64), {})

    def __len__(self) -> int:
        return len(self.items)

    def column(self, term: str) -> Ints:
        if is_variable(term):
            return self.columns[term]
        return np.full(len(self), self.corpus.numbers.get(term, NOBODY))

    def take(self, rows: Ints | Bools) -> "Table":
        self.corpus.budget.spend(2 + len(self.columns), len(rows) * (2 + len(self.columns)))
        rows = rows.nonzero()[0] if rows.dtype == bool else rows
        columns = {term: column[rows] for term, column in self.columns.items()}
        return Table(self.corpus, self.items[rows], self.states[rows], columns)

    def with_columns(self, columns: Mapping[str, Ints]) -> "Table":
        return Table(self.corpus, self.items, self.states, {**self.columns, **columns})

    def with_items(self, items: Ints) -> "Table":
        return Table(self.corpus, items, self.states, self.columns)

    def starts(self) -> Ints:
        """The first row of each item."""
        is_first = np.ones(len(self), bool)
        is_first[1:] = self.items[1:] != self.items[:-1]
        return is_first.nonzero()[0]

    def renumbered(self) -> "Table":
        """With its items numbered from 0."""
        return self.with_items(self.starts().searchsorted(np.arange(len(self)), side="right") - 1)

    def first_witnesses(self, most: int) -> "Table":
        if len(self) <= most:
            return self
        starts = self.starts()
        rank = np.arange(len(self)) - starts.repeat(np.diff(starts, append=len(self)))
        return self.take(rank < most) if rank.max() >= most else self

    def binding(self, row: int) -> Binding:
        return {term: self.corpus.names[column[row]] for term, column in self.columns.items()}

    def holds(self, formula: Formula, is_strict: bool = False) -> Bools:
        """For each row. What is unknown is taken to fit, unless `is_strict`."""
        self.corpus.budget.spend(5, 5 * len(self))
        if isinstance(formula, Literal):
            columns = [self.column(term) for term in formula.atom[1:]]
            if formula.atom[0] == EQUALS:
                true: Bools = columns[0] == columns[1]
            else:
                true = self.corpus.relation(formula.atom, is_strict == formula.positive).contains(self.states, columns)
            return true if formula.positive else ~true
        if isinstance(formula, Comparison):
            return compare(formula.sign, self.values(formula.left), self.values(formula.right), is_strict)
        if isinstance(formula, Junction):
            result = np.full(len(self), formula.is_and)
            for part in formula.parts:
                own = self.holds(part, is_strict)
                result = result & own if formula.is_and else result | own
            return result
        needed = {term: self.columns[term] for term in sorted(free_variables(formula))}
        rows = Table(self.corpus, np.arange(len(self)), self.states, needed)
        body = negate(formula.body) if formula.is_forall else formula.body
        result = rows.extendable(conjuncts(body), formula.variables, is_strict != formula.is_forall)
        return ~result if formula.is_forall else result

    def mask(self, formula: Formula, is_strict: bool = False) -> int:
        """The rows in which it holds, as bits."""
        return to_mask(self.holds(formula, is_strict))

    def values(self, expression: Expression) -> Floats:
        """For each row, or NaN."""
        if isinstance(expression, Fluent):
            quantity = self.corpus.quantities.get(expression.term[0])
            columns = [self.column(term) for term in expression.term[1:]]
            return quantity.values(self.states, columns) if quantity else np.full(len(self), np.nan)
        if isinstance(expression, Arithmetic):
            with np.errstate(all="ignore"):
                left, right = self.values(expression.left), self.values(expression.right)
                return ARITHMETIC[expression.sign](left, right)
        return np.full(len(self), float(expression))

    def values_after(self, fluent: Atom) -> Floats:
        """Once each row's step is over."""
        old, changed = self.values(Fluent(fluent)), self.corpus.new_values.get(fluent[0])
        if changed is None:
            return old
        columns = [self.column(term) for term in fluent[1:]]
        return np.where(changed.defined.contains(self.states, columns), changed.values(self.states, columns), old)

    def extendable(
        self, conditions: Iterable[Formula], variables: Variables | None = None, is_strict: bool = False
    ) -> Bools:
        """For each row, whether some values of the new variables meet the conditions."""
        result = np.zeros(len(self), bool)
        result[self.with_items(np.arange(len(self))).satisfying(conditions, variables, is_strict, 1).items] = True
        return result

    def all_meet(self, conditions: Sequence[Formula]) -> bool:
        """Whether each item has a witness for the conditions."""
        for table in (self.take(self.items == self.items[0]), self):
            if not np.logical_or.reduceat(table.extendable(conditions), table.starts()).all():
                return False
        return True

    def satisfying(
        self,
        conditions: Iterable[Formula],
        variables: Variables | None = None,
        is_strict: bool = False,
        most_witnesses: int = sys.maxsize,
    ) -> "Table":
        """With a column for each new variable, and a row for each way to meet the conditions."""
        typed = [Literal(type_atom(kind, term)) for term, kind in (variables or {}).items()]
        waiting = dict.fromkeys([*conditions, *typed])
        table = self.passing(waiting, is_strict)
        while waiting:
            link = table.cheapest_link(waiting)
            if len(table) > 1 and len(table) * table.fanout(link.atom) > _MOST_ROWS:
                halves = [table.take(rows) for rows in np.array_split(np.arange(len(table)), 2)]
                table = _concatenated([half.satisfying(waiting, None, is_strict, most_witnesses) for half in halves])
                break
            del waiting[link]
            table = table.join(link.atom, is_strict).passing(waiting, is_strict)
        return table.first_witnesses(most_witnesses)

    def passing(self, waiting: dict[Formula, None], is_strict: bool = False) -> "Table":
        """The rows that meet those conditions that can be tested by now, which are taken from `waiting`."""
        passed = None
        for condition in [part for part in waiting if _variables_in(part) <= self.columns.keys()]:
            del waiting[condition]
            own = self.holds(condition, is_strict)
            passed = own if passed is None else passed & own
        return self if passed is None or passed.all() else self.take(passed)

    def cheapest_link(self, conditions: Iterable[Formula]) -> Literal:
        """The atom whose join yields the fewest rows."""
        links = [part for part in conditions if isinstance(part, Literal) and part.positive and part.atom[0] != EQUALS]
        return min(links, key=lambda link: self.fanout(link.atom))

    def fanout(self, atom: Atom) -> float:
        return self.corpus.relation(atom).index(self._known(atom)).fanout

    def join(self, atom: Atom, is_strict: bool = False, most_rows: float = math.inf) -> "Table":
        """With `most_rows` the result is a sample, in which each row keeps its first few matches."""
        relation, known = self.corpus.relation(atom, is_strict), self._known(atom)
        index = relation.index(known)
        key = relation.key(self.states, known, [self.column(atom[place + 1]) for place in known])
        parents, rows = index.matches(key, most_rows)
        found = relation.rows[rows]
        self.corpus.budget.spend(15, 30 * len(self) + 10 * len(parents))
        fresh: dict[str, Ints] = {}
        agrees = None
        for place, term in enumerate(atom[1:]):
            if term in fresh:
                agrees = (fresh[term] == found[:, place]) & (True if agrees is None else agrees)
            elif place not in known:
                fresh[term] = found[:, place]
        joined = self.take(parents).with_columns(fresh)
        return joined if agrees is None else joined.take(agrees)

    def _known(self, atom: Atom) -> Places:
        return tuple(place for place, term in enumerate(atom[1:]) if term in self.columns or not is_variable(term))


@lru_cache(maxsize=20_000)
def _variables_in(formula: Formula) -> frozenset[str]:
    return frozenset(free_variables(formula))


def stacked(tables: Sequence[Table]) -> Table:
    """One after another, with the first one's columns, and with the items numbered anew."""
    first, numbered = tables[0], [table.renumbered() for table in tables if len(table)] or tables[:1]
    offsets = np.cumsum([0, *(table.items.max(initial=-1) + 1 for table in numbered)])
    return _concatenated(
        [it.with_items(it.items + offset) for it, offset in zip(numbered, offsets, strict=False)], first
    )


def _concatenated(tables: Sequence[Table], like: Table | None = None) -> Table:
    like = tables[0] if like is None else like
    items, states = np.concatenate([it.items for it in tables]), np.concatenate([it.states for it in tables])
    columns = {term: np.concatenate([table.columns[term] for table in tables]) for term in like.columns}
    return Table(like.corpus, items, states, columns)


def compare(sign: str, left: Floats, right: Floats, is_strict: bool = False) -> Bools:
    with np.errstate(invalid="ignore"):
        excess, slack = left - right, ROUNDING * np.maximum(abs(left), abs(right))
        below, above = excess < -slack, excess > slack
    holds: Bools = {"<": below, "<=": ~above, "=": ~(below | above), ">=": ~below, ">": above}[sign]
    return holds & ~np.isnan(excess) if is_strict else holds | np.isnan(excess)


def exact_number(value: float) -> Number:
    """The decimal that a result of floating-point arithmetic stands for."""
    return simplest(Fraction(f"{value:.12g}"))


def to_mask(flags: Bools) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def to_masks(flags: Bools) -> list[int]:
    """One for each row of a matrix."""
    packed = np.packbits(flags, axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[row * width : (row + 1) * width], "little") for row in range(len(packed))]


def to_flags(mask: int, size: int) -> Bools:
    packed = np.frombuffer(mask.to_bytes(size // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(bool)


def mask_of(items: Ints) -> int:
    flags = np.zeros(items.max(initial=0) + 1, bool)
    flags[items] = True
    return to_mask(flags)
