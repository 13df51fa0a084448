"""A limit on refinement that counts work and not time, so that a result does not depend on the machine."""

from threading import Event

# A unit is about one operation on a short array. This many array cells cost as much again.
_CELLS_PER_UNIT = 1000


class CancelledError(Exception):
    """The result is no longer wanted."""


class Budget:
    def __init__(self, units: float, cancelled: Event | None = None) -> None:
        self.units = units
        self.spent = 0.0
        self._cancelled = cancelled

    def spend(self, operations: int, cells: int = 0) -> None:
        self.spent += operations + cells / _CELLS_PER_UNIT

    def is_spent(self, share: float = 1.0) -> bool:
        if self._cancelled and self._cancelled.is_set():
            raise CancelledError
        return self.spent >= share * self.units
