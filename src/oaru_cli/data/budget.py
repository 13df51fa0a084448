"""A limit on refinement that counts work and not time, so that a result does not depend on the machine."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

# A unit is about one operation on a short array. This many array cells cost as much again.
_CELLS_PER_UNIT = 1000


class CancelledError(Exception):
    """The result is no longer wanted."""


class BudgetSpentError(Exception):
    """The work at hand must be given up. What was finished before it stands."""


class Budget:
    def __init__(self, units: float, cancelled: Event | None = None, hurried: Event | None = None) -> None:
        """Once `hurried` is set, the budget counts as spent."""
        self.units = units
        self.spent = 0.0
        self._cancelled, self._hurried = cancelled or Event(), hurried or Event()
        self._ceiling = math.inf

    @property
    def is_hurried(self) -> bool:
        return self._hurried.is_set()

    def spend(self, operations: int, cells: int = 0) -> None:
        self.spent += operations + cells / _CELLS_PER_UNIT
        if self._cancelled.is_set():
            raise CancelledError
        if self.spent > self._ceiling or (self._ceiling < math.inf and self._hurried.is_set()):
            raise BudgetSpentError

    @contextmanager
    def limited_to(self, units: float) -> Iterator[None]:
        """Within the block, any work beyond so many more units raises BudgetSpentError."""
        self._ceiling = self.spent + units
        try:
            yield
        finally:
            self._ceiling = math.inf
