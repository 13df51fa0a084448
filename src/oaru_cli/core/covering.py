"""Exact cover: the ways to make up a change from actions that each make a part of it."""

from collections.abc import Hashable, Iterator, Sequence
from collections.abc import Set as AbstractSet
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def exact_covers(whole: Sequence[Item], parts: Sequence[AbstractSet[Item]], budget: int) -> Iterator[tuple[int, ...]]:
    """The numbers of parts that hold each item once.

    Earlier parts are tried first, and `budget` choices in all: the covers that need more are not found.
    """
    holders = {item: [number for number, part in enumerate(parts) if item in part] for item in whole}
    hardest_first = sorted(whole, key=lambda item: len(holders[item]))
    stack: list[tuple[tuple[int, ...], frozenset[Item]]] = [((), frozenset(whole))]
    while stack and budget:
        budget -= 1
        chosen, left = stack.pop()
        if not left:
            yield chosen
            continue
        item = next(item for item in hardest_first if item in left)
        for number in reversed(holders[item]):
            if parts[number] <= left:
                stack.append(((*chosen, number), left - parts[number]))
