"""Gives each value that some steps change its expression. Steps that need different ones are different actions."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Fluent, fluents_in
from oaru_cli.data.cases import changed_fluent
from oaru_cli.data.examples import evenly
from oaru_cli.data.relation import Bools, Ints
from oaru_cli.data.table import Table
from oaru_cli.data.ties import roles_in
from oaru_cli.learner.candidates.scope import Scope
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.effects.outcomes import gives_seen_value
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.numeric.expressions import ExpressionSearch
from oaru_cli.learner.numeric.fluents import fluents_among
from oaru_cli.learner.numeric.sizes import update_size
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.learner.skeleton import Members, Skeleton
from oaru_cli.logic.formula import ASSIGN, DECREASE, INCREASE, Update, rename_update

_MOST_FLUENTS, _MOST_DETERMINED = 16, 6
_PROBES, _ANCHORS, _BEAM = 40, 3, 4
# Steps of one kind fall into a few actions. With more small groups than this, the amounts follow no rule.
_MOST_SMALL_GROUPS, _MOST_GROUPS = 4, 16


class _Group(NamedTuple):
    updates: tuple[Update, ...]
    rows: Bools
    saving: float


def skeletons_of(effects: Effects, members: Members) -> list[Skeleton]:
    """One, unless its values change by several rules. A value that changes by none is left without an update."""
    targets = [fluent for literal in effects.plain if (fluent := changed_fluent(literal.atom))]
    if not targets:
        return [Skeleton.of(effects, members)]
    table = Table.of_members(effects.corpus, effects.variables, members)
    fitter, left = _Fitter(table, effects.variables), np.ones(len(table), bool)
    groups = fitter.cover(targets, left)
    if len(groups) != 1 or not fitter.steps_in(groups[0].rows).all():
        wider = _Fitter(_with_determined(table), effects.variables)
        if len(wider.table.columns) > len(table.columns):
            fitter, groups = wider, wider.cover(targets, left)
    for group in groups:
        left = left & ~fitter.steps_in(group.rows)
    if left.any():
        updates = [
            own[0].updates[0] for target in targets if fitter.is_whole(own := fitter.cover([target], left), left)
        ]
        lost = {target[0] for target in targets if not any(update.fluent == target for update in updates)}
        kept = tuple(update for update in updates if update.fluent[0] not in lost)
        groups.append(_Group(kept, left, 0.0))
    return [_skeleton(effects, fitter.table.take(group.rows), group.updates) for group in groups]


class _Fitter:
    def __init__(self, table: Table, own: Collection[str]) -> None:
        """The table's variables beyond its `own` are further objects, which an amount must pay for."""
        self._own = {*own, *table.corpus.vocabulary.constants}
        self.table = table
        self._fluents = fluents_among(table, roles_in(table, table.columns), _MOST_FLUENTS)
        self._verdicts: dict[Update, tuple[Bools, Bools]] = {}

    def cover(self, targets: Sequence[Atom], left: Bools) -> list[_Group]:
        """Groups of the steps in these rows. It leaves out those that only look alike by chance.

        The largest group may owe its size to a long expression that happens to take in two constant amounts.
        """
        covers = [self._greedy_cover(targets, left, is_constant=False)]
        if len(covers[0]) > 1:
            covers.append(self._greedy_cover(targets, left, is_constant=True))
        return max(covers, key=lambda groups: sum(group.saving - WEIGHTS["action"] for group in groups))

    def _greedy_cover(self, targets: Sequence[Atom], left: Bools, is_constant: bool) -> list[_Group]:
        groups: list[_Group] = []
        small: list[_Group] = []
        steps = self._count(left)
        while left.any() and len(groups) + len(small) < _MOST_GROUPS and len(small) <= _MOST_SMALL_GROUPS:
            group = self._largest(targets, left, is_constant)
            if group is None:
                return groups
            amounts = [update.amount for update in group.updates]
            size, is_plain = self._count(group.rows), not any(any(fluents_in(it)) for it in amounts)
            (groups if size >= max(3, steps / 10 if is_plain else 0) else small).append(group)
            left = left & ~self.steps_in(group.rows)
        return groups if left.any() or len(small) > min(_MOST_SMALL_GROUPS, max(2, steps - 3)) else groups + small

    def is_whole(self, groups: Sequence[_Group], rows: Bools) -> bool:
        return len(groups) == 1 and np.array_equal(self.steps_in(groups[0].rows), rows)

    def steps_in(self, rows: Bools) -> Bools:
        """All the rows of each step that has one of these."""
        return np.isin(self.table.items, self.table.items[rows])

    def _count(self, rows: Bools) -> int:
        return len(set(self.table.items[rows].tolist()))

    def _largest(self, targets: Sequence[Atom], left: Bools, is_constant: bool) -> _Group | None:
        table, best = self.table, None
        sizes = sum(abs(table.values_after(target) - table.values(Fluent(target))) for target in targets)
        known = (left & ~np.isnan(sizes)).nonzero()[0]
        # Small amounts fit many expressions, so the search starts from large ones.
        anchors = known[np.argsort(-np.asarray(sizes)[known], kind="stable")].tolist()
        for anchor in evenly(anchors[: len(anchors) * 2 // 3 + 1], _ANCHORS):
            if best is None or not self.steps_in(best.rows)[anchor]:
                group = self._grown(targets, left, anchor, is_constant)
                best = group if best is None or (group and group.saving > best.saving) else best
        return best

    def _grown(self, targets: Sequence[Atom], left: Bools, anchor: int, is_constant: bool) -> _Group | None:
        beam = [_Group((), left, 0.0)]
        for target in targets:
            rows = np.logical_or.reduce([group.rows for group in beam]).nonzero()[0]
            options = [
                it
                for it in dict.fromkeys(self._updates(target, rows, anchor, is_constant))
                if self._verdict(it)[0][anchor]
            ]
            grown = (self._also(group, update) for group in beam for update in options)
            distinct = {group.rows.tobytes(): group for group in sorted(grown, key=lambda it: it.saving)}
            if not (beam := sorted(distinct.values(), key=lambda group: -group.saving)[:_BEAM]):
                return None
        return beam[0]

    def _also(self, group: _Group, update: Update) -> _Group:
        updates, rows = (*group.updates, update), group.rows & self._verdict(update)[0]
        checked = np.logical_and.reduce([rows, *(self._verdict(it)[1] for it in updates)])
        further = {term for it in updates for fluent in fluents_in(it.amount) for term in fluent[1:]}
        further -= self._own
        bits = WEIGHTS["effect"] * (sum(map(update_size, updates)) + len(further))
        return _Group(updates, rows, WEIGHTS["amount"] * len(updates) * self._count(checked) - bits)

    def _updates(self, target: Atom, rows: Ints, anchor: int, is_constant: bool) -> Iterator[Update]:
        corpus, at = self.table.corpus, int(rows.searchsorted(anchor))
        rows = np.array([anchor, *evenly(np.delete(rows, at).tolist(), 10 * _PROBES)])
        old, new = self.table.values(Fluent(target))[rows], self.table.values_after(target)[rows]
        probes = np.array(evenly(range(len(rows)), _PROBES))
        fluents = {fluent: values[rows] for fluent, values in self._fluents.items() if not is_constant}
        search = ExpressionSearch(fluents, len(rows), corpus.rounding)
        corpus.budget.spend(1500 + 6 * len(fluents) ** 2, 20 * len(fluents) ** 2 * len(rows))
        operation, amounts = (INCREASE, new - old) if new[0] >= old[0] else (DECREASE, old - new)
        for amount in search.fitting(amounts, probes):
            yield from [Update(operation, target, amount)] * ((operation, amount) != (DECREASE, Fluent(target)))
        for amount in search.fitting(new, probes):
            yield from [Update(ASSIGN, target, amount)] * (target not in fluents_in(amount))

    def _verdict(self, update: Update) -> tuple[Bools, Bools]:
        """The rows that it fits, and those in which no value that it needs is missing."""
        if update not in self._verdicts:
            table = self.table
            is_known = ~np.isnan(table.values(update.applied_to(Fluent(update.fluent), {})))
            self._verdicts[update] = gives_seen_value(update, table), is_known
        return self._verdicts[update]


def _with_determined(table: Table) -> Table:
    """With the objects of which each step has exactly one, such as the city that the truck is in."""
    own = Scope.of(Groundings.from_parts([(table, 1.0)]), count())
    columns = own.with_determined(list(own.roles), _MOST_DETERMINED).table.columns
    return table.with_columns({term: column for term, column in columns.items() if column.all()})


def _skeleton(effects: Effects, table: Table, updates: Collection[Update]) -> Skeleton:
    idle = [update.fluent for update in updates if update.amount == 0 and update.operation != ASSIGN]
    parts = [part for part in effects.parts if changed_fluent(part.literal.atom) not in idle]
    # A survey will name its own further objects as these are named now.
    names = {term: term if term in effects.variables else f"?z{term[2:]}" for term in table.columns}
    updates = [rename_update(update, names) for update in updates if update.fluent not in idle]
    effects = Effects(effects.corpus, parts, effects.label, updates)
    columns = {names[term]: column for term, column in table.columns.items()}
    witnesses = Table(table.corpus, table.items, table.states, {term: columns[term] for term in effects.variables})
    return Skeleton.closed(effects, witnesses)
