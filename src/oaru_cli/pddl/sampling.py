"""Draws an applicable move at random, at a cost that does not depend on how many there are.

This is rejection sampling over the joins of the preconditions. Each join is padded with blanks, as if every lookup
returned as many atoms as the largest does. A position is drawn among all of them, until one is a real move.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import prod
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import Level, Query
from oaru_cli.pddl.simulator import Move, Simulator
from oaru_cli.states.facts import Shape

_MOST_DRAWS = 1000
_STEPS_BETWEEN_MEASURES = 500


class _Join(NamedTuple):
    """What is left of an action's join, after the lookups that give no choice."""

    action: Operator
    query: Query
    values: list[str]
    levels: Sequence[Level]
    widths: list[int]


class MoveSampler:
    def __init__(self, simulator: Simulator, random: Random) -> None:
        self._simulator, self._random = simulator, random
        self._sources = [simulator.facts]
        self._queries = [(action, simulator.precondition_query(action)) for action in simulator.domain.actions]
        self._widest: dict[Shape, int] = {}
        self._steps = 0

    def draw(self) -> Move | None:
        """None if moves are too scarce to be found this way."""
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_MEASURES == 0:
            self._widest.clear()
        joins = list(filter(None, (self._join(action, query) for action, query in self._queries)))
        totals = list(accumulate(prod(join.widths) for join in joins))
        for _ in range(min(_MOST_DRAWS, 3 * totals[-1]) if joins else 0):
            (join,) = self._random.choices(joins, cum_weights=totals)
            if move := self._descend(join):
                return move
        return None

    def _join(self, action: Operator, query: Query) -> _Join | None:
        values = query.start()
        if not query.first_tests.hold(self._sources, values):
            return None
        for depth, level in enumerate(query.levels):
            found = self._lookup(level, values)
            if len(found) > 1:
                widths = [len(found), *map(self._width, query.levels[depth + 1 :])]
                return _Join(action, query, values, query.levels[depth:], widths)
            if not found or not self._bind(level, found[0], values):
                return None
        return _Join(action, query, values, [], [])

    def _descend(self, join: _Join) -> Move | None:
        for level, width in zip(join.levels, join.widths, strict=True):
            found = self._lookup(level, join.values)
            if len(found) > width:  # it has grown since it was measured
                width = self._widest[level.shape] = len(found)
            position = self._random.randrange(width) if width else 0
            if position >= len(found) or not self._bind(level, found[position], join.values):
                return None
        move = Move(join.action, tuple(join.values[join.query.slots[name]] for name in join.action.parameters))
        return move if self._simulator.allows(move) else None

    def _width(self, level: Level) -> int:
        facts, (predicate, known) = self._simulator.facts, level.shape
        if len(known) == 1 or not facts.of(predicate):
            return len(facts.of(predicate))
        if level.shape not in self._widest:
            self._widest[level.shape] = max(map(len, facts.index(level.shape).values()))
        return self._widest[level.shape]

    def _lookup(self, level: Level, values: list[str]) -> Sequence[Atom]:
        return self._simulator.facts.lookup(level.shape, level.key(values))

    def _bind(self, level: Level, atom: Atom, values: list[str]) -> bool:
        for position, slot in level.outputs:
            values[slot] = atom[position]
        return level.tests.hold(self._sources, values)
