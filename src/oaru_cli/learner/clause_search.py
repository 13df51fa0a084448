"""The one search for a conjunction: a beam over sets of rows, as bits."""

import math
from collections.abc import Callable, Sequence
from heapq import nlargest
from typing import NamedTuple

from oaru_cli.data.budget import Budget
from oaru_cli.logic.formula import Formula


class Option(NamedTuple):
    """Some conditions, with the rows that meet them and roughly their price."""

    conditions: tuple[Formula, ...]
    rows: int
    price: float

    def also(self, other: "Option") -> "Option":
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions))
        return Option(conditions, self.rows & other.rows, self.price + other.price)


class Beam(NamedTuple):
    width: int
    depth: int
    # Beyond this many conjuncts, one more must keep all the wanted rows that are left, and improve on the rest.
    lookahead: int


def best_conjunctions(
    options: Sequence[Option], start: int, wanted: int, worth: Callable[[int], float], beam: Beam, budget: Budget
) -> list[Option]:
    """Conjunctions of the options, the best first: by the worth of their rows, less their price."""
    found: dict[int, tuple[float, Option]] = {}
    level = [(-math.inf, Option((), start, 0.0))]
    for depth in range(beam.depth):
        budget.spend(len(level) * len(options) // 2)
        grown: dict[int, tuple[float, Option, Option]] = {}
        for value, known in level:
            is_strict = depth >= beam.lookahead
            needed = known.rows & wanted if is_strict else 0
            for option in options:
                rows = known.rows & option.rows
                if rows == known.rows or rows & needed != needed:
                    continue
                own = worth(rows) - known.price - option.price
                best = max(grown.get(rows, _NONE)[0], found.get(rows, _NONE)[0], value if is_strict else -math.inf)
                if own > best:
                    grown[rows] = own, known, option
        level = [(own, known.also(option)) for own, known, option in nlargest(beam.width, grown.values(), key=_value)]
        found.update((conjunction.rows, (own, conjunction)) for own, conjunction in level)
    return [conjunction for _, conjunction in sorted(found.values(), key=_value, reverse=True)]


_NONE = (-math.inf,)


def _value(entry: tuple[float, ...] | tuple[float, Option] | tuple[float, Option, Option]) -> float:
    return entry[0]
