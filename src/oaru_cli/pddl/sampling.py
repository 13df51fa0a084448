"""Draws an applicable move at random, at a cost that does not depend on how many there are.

This is rejection sampling over the joins of the preconditions. Each join is padded with blanks, as if every lookup
returned as many atoms as the largest does. A position is drawn among all of them, until one is a real move. Where
draws keep failing, as much work again goes into making the padding tighter.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import prod
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, type_atom
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import Level, Query
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.states.facts import Shape

_FIRST_DRAWS, _MOST_DRAWS = 4, 512
_STEPS_BETWEEN_MEASURES = 500


class _Join(NamedTuple):
    """What is left of an action's join, after the lookups that give no choice."""

    action: Operator
    query: Query
    values: list[str]
    levels: Sequence[Level]
    widths: list[int]


class MoveSampler:
    def __init__(self, simulator: TaskSimulator, random: Random) -> None:
        self._simulator, self._random = simulator, random
        self._sources = [simulator.facts]
        actions = simulator.domain.actions
        self._changing = {effect.literal.atom[0] for action in actions for effect in action.possible_effects}
        self._queries = [(action, self._orders(action)) for action in actions]
        self._widest: dict[Shape, int] = {}
        self._steps = 0

    def draw(self) -> Move | None:
        """None if moves are too scarce to be found this way."""
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_MEASURES == 0:
            self._widest.clear()
        joins = []
        for action, queries in self._queries:
            joins += self._tightest_join(action, queries)
        draws = _FIRST_DRAWS
        while joins and draws <= _MOST_DRAWS:
            totals = list(accumulate(prod(join.widths) for join in joins))
            for _ in range(min(draws, 3 * totals[-1])):
                (join,) = self._random.choices(joins, cum_weights=totals)
                if move := self._descend(join):
                    return move
            joins = self._split(joins, draws)
            draws *= 2
        return None

    def _orders(self, action: Operator) -> list[Query]:
        """The order that is best at the start, and one that does not run through a fixed list, such as all balls.

        Which is better changes as the walk goes on.
        """
        facts = self._simulator.facts

        def lists_last(_source: int, shape: Shape) -> float:
            is_fixed_list = len(shape[1]) == 1 and shape[0] not in self._changing
            return facts.fanout(shape) + (len(facts.atoms) if is_fixed_list else 0)

        usual = self._simulator.precondition_query(action)
        types = [type_atom(kind, name) for name, kind in action.parameters.items()]
        other = Query([(0, atom) for atom in (*action.pre, *types)], action.forbidden, fanout=lists_last)
        is_same = [level.shape for level in usual.levels] == [level.shape for level in other.levels]
        return [usual] if is_same else [usual, other]

    def _tightest_join(self, action: Operator, queries: list[Query]) -> list[_Join]:
        joins = []
        for query in queries:
            values = query.start()
            if not query.first_tests.hold(self._sources, values):
                return []
            found = self._join(action, query, values, query.levels)
            if not found:
                return []
            joins += found
        return [min(joins, key=lambda join: prod(join.widths))]

    def _join(self, action: Operator, query: Query, values: list[str], levels: Sequence[Level]) -> list[_Join]:
        """One, or none if it is plain that it has no solution."""
        for depth, level in enumerate(levels):
            found = self._lookup(level, values)
            if len(found) > 1:
                widths = [len(found), *(self._width(later, values) for later in levels[depth + 1 :])]
                return [_Join(action, query, values, levels[depth:], widths)] if all(widths) else []
            if not found or not self._bind(level, found[0], values):
                return []
        return [_Join(action, query, values, [], [])]

    def _split(self, joins: list[_Join], most_lookups: int) -> list[_Join]:
        """Make a join of each first choice, in which the next lookups have their true widths. The largest go first."""
        narrower = []
        for join in sorted(joins, key=lambda join: -prod(join.widths)):
            if len(join.levels) < 2 or join.widths[0] > most_lookups:
                narrower.append(join)
                continue
            most_lookups -= join.widths[0]
            for atom in self._lookup(join.levels[0], join.values):
                values = join.values.copy()
                if self._bind(join.levels[0], atom, values):
                    narrower += self._join(join.action, join.query, values, join.levels[1:])
        return narrower

    def _descend(self, join: _Join) -> Move | None:
        values = join.values.copy()
        for level, width in zip(join.levels, join.widths, strict=True):
            found = self._lookup(level, values)
            if len(found) > width:  # it has grown since it was measured
                width = self._widest[level.shape] = len(found)
            position = self._random.randrange(width)
            if position >= len(found) or not self._bind(level, found[position], values):
                return None
        move = Move(join.action, tuple(values[join.query.slots[name]] for name in join.action.parameters))
        return move if self._simulator.allows(move) else None

    def _width(self, level: Level, values: list[str]) -> int:
        """The most atoms that the lookup can return. A variable that is still to be chosen has a blank value."""
        facts, (predicate, known) = self._simulator.facts, level.shape
        if len(known) == 1 or not facts.of(predicate):
            return len(facts.of(predicate))
        key = level.key(values)
        if isinstance(key, tuple) and all(key):
            return len(self._lookup(level, values))
        if level.shape not in self._widest:
            self._widest[level.shape] = max(map(len, facts.index(level.shape).values()))
        return self._widest[level.shape]

    def _lookup(self, level: Level, values: list[str]) -> Sequence[Atom]:
        return self._simulator.facts.lookup(level.shape, level.key(values))

    def _bind(self, level: Level, atom: Atom, values: list[str]) -> bool:
        for position, slot in level.outputs:
            values[slot] = atom[position]
        return level.tests.hold(self._sources, values)
