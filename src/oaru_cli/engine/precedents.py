"""Remembers what was decided about a step, as a long log makes the same moves again and again.

A decision rests only on the library, the step's changes and the atoms that are relevant to them.
While all three are the same, so is the decision.
"""

from collections.abc import Hashable
from typing import Generic, TypeVar

from oaru_cli.engine.tga import changed_objects
from oaru_cli.states.situation import Surroundings
from oaru_cli.states.step import Step

Outcome = TypeVar("Outcome")

_MOST_PRECEDENTS = 2000
_MOST_OF_A_CHANGE = 8
_PRICE = 16  # of keeping one. A use earns as much, and any other step earns 1.
_MOST_CREDIT = _MOST_PRECEDENTS * _PRICE
_MOST_ATOMS = 64  # a step must not come to cost as much as the state around it


class Precedents(Generic[Outcome]):
    def __init__(self) -> None:
        self._by_change: dict[Hashable, list[tuple[Surroundings, Outcome]]] = {}
        self._count = 0
        self._credit = _MOST_CREDIT  # a log that seldom repeats itself soon stops paying for precedents

    def clear(self) -> None:
        self._by_change.clear()
        self._count = 0

    def find(self, step: Step, label: str | None) -> Outcome | None:
        delta, before = step.delta, step.before
        if not (before.unknown or delta.unknown_after):
            known = self._by_change.get((*delta.added, label, *delta.deleted), [])
            for at, (surroundings, outcome) in enumerate(known):
                if before.has_just(surroundings):
                    if at:
                        known.insert(0, known.pop(at))
                    if self._credit < _MOST_CREDIT:
                        self._credit += _PRICE
                    return outcome
        return None

    def keep(self, step: Step, label: str | None, outcome: Outcome) -> None:
        delta, before = step.delta, step.before
        if before.unknown or delta.unknown_after or len(delta.added) + len(delta.deleted) > _MOST_ATOMS:
            return
        self._credit += 1
        if self._credit < _PRICE:
            return
        self._credit -= _PRICE
        if self._count >= _MOST_PRECEDENTS:
            self.clear()
        if surroundings := before.surroundings(changed_objects(delta), _MOST_ATOMS):
            known = self._by_change.setdefault((*delta.added, label, *delta.deleted), [])
            known[:] = [(surroundings, outcome), *known[: _MOST_OF_A_CHANGE - 1]]
            self._count += 1
