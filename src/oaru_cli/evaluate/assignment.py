"""The best one-to-one assignment of rows to columns, by shortest augmenting paths (the Hungarian method)."""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush


def best_assignment(gains: Mapping[tuple[int, int], float]) -> dict[int, int]:
    """The column of each row that gets one, such that the total gain is greatest. Only the given pairs may be made."""
    # A row may also stay alone, for which it has a column of its own below zero.
    options: dict[int, dict[int, float]] = {}
    for (row, column), gain in gains.items():
        options.setdefault(row, {~row: 0.0})[column] = gain
    prices: dict[int, float] = defaultdict(float)
    holders: dict[int, int] = {}
    held: dict[int, int] = {}
    for new_row in options:
        distances: dict[int, float] = {}
        came_from: dict[int, int] = {}
        queue: list[tuple[float, bool, int, int]] = []
        row, offset = new_row, 0.0
        while True:
            for column, gain in options[row].items():
                if column not in distances:
                    heappush(queue, (offset + prices[column] - gain, column in holders, column, row))
            while queue[0][2] in distances:
                heappop(queue)
            distance, is_held, column, source = heappop(queue)
            distances[column], came_from[column] = distance, source
            if not is_held:
                break
            row = holders[column]
            offset = distance - prices[column] + options[row][column]
        for reached, own in distances.items():
            prices[reached] += distance - own
        while True:
            row = holders[column] = came_from[column]
            held[row], column = column, held.get(row, column)
            if row == new_row:
                break
    return {row: column for row, column in held.items() if column >= 0}
