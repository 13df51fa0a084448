"""The best one-to-one assignment of rows to columns (the Hungarian method)."""

import math
from collections.abc import Sequence


def best_assignment(gains: Sequence[Sequence[float]]) -> dict[int, int]:
    """The column of each row, such that the total gain is greatest. Spare rows get none."""
    if not gains or not gains[0]:
        return {}
    if len(gains) > len(gains[0]):
        return {row: column for column, row in best_assignment(list(zip(*gains, strict=True))).items()}
    width = len(gains[0])
    row_prices, column_prices = [0.0] * len(gains), [0.0] * width
    holders: dict[int, int] = {}
    for new_row in range(len(gains)):
        # Grow a tree of alternating paths from the new row, until it reaches a free column.
        slack, came_from = [math.inf] * width, [-1] * width
        reached: list[int] = []
        unreached = list(range(width))
        row, column = new_row, -1
        while True:
            for other in unreached:
                cost = -gains[row][other] - row_prices[row] - column_prices[other]
                if cost < slack[other]:
                    slack[other], came_from[other] = cost, column
            column = min(unreached, key=lambda other: (slack[other], other in holders))
            change = slack[column]
            row_prices[new_row] += change
            for other in reached:
                row_prices[holders[other]] += change
                column_prices[other] -= change
            for other in unreached:
                slack[other] -= change
            if column not in holders:
                break
            unreached.remove(column)
            reached.append(column)
            row = holders[column]
        while column != -1:
            holders[column] = holders[came_from[column]] if came_from[column] != -1 else new_row
            column = came_from[column]
    return {row: column for column, row in holders.items()}
