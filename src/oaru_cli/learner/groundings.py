"""A fixed sample of an action's groundings in the observed states, and what ruling some of them out would gain."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from oaru_cli.data.examples import evenly
from oaru_cli.data.table import Table, mask_of, stacked, to_flags
from oaru_cli.learner.scoring.likelihood import Coverage, evidence_bits, exception_bits, most_exceptions
from oaru_cli.logic.formula import Formula

_MOST_WITNESSES = 64


class Counts(NamedTuple):
    """A number, or a set of items as bits, for each kind of grounding."""

    made: int  # the action's steps
    others: int  # neither taken nor known to be wrong
    rivals: int  # the step in their state did all that they do, and more to other objects
    failures: int  # they were tried, or so it seems, and turned out otherwise
    impossible: int  # they are negative examples


@dataclass(frozen=True, eq=False)
class Groundings:
    """One item of each kind stands for as many groundings as that kind's weight. The steps are the first items."""

    table: Table
    kinds: Counts  # the items of each
    weights: tuple[float, ...]
    repetition: float = 1.0  # what each step counts for, as some were taken several times
    credence: float = 1.0  # how far a grounding that was never tried speaks against itself

    @classmethod
    def from_parts(
        cls, parts: Sequence[tuple[Table, float]], repetition: float = 1.0, credence: float = 1.0
    ) -> "Groundings":
        missing = len(Counts._fields) - len(parts)
        sizes = [len(table.starts()) for table, _ in parts] + [0] * missing
        weights = [weight for _, weight in parts] + [1.0] * missing
        return cls(stacked([table for table, _ in parts]), _in_a_row(sizes), tuple(weights), repetition, credence)

    @cached_property
    def all(self) -> int:
        return sum(self.kinds)

    @cached_property
    def totals(self) -> Counts:
        return self.count(self.all)

    @cached_property
    def whole(self) -> Coverage:
        return self.tally(self.totals)

    @cached_property
    def rival_states(self) -> set[int]:
        return self.states_of(self.kinds.rivals)

    @cached_property
    def steps(self) -> float:
        return self.totals.made * self.weights[0]

    @cached_property
    def step_rows(self) -> Table:
        return self.table.take(self.table.items < self.kinds.made.bit_length())

    @cached_property
    def most_exceptions(self) -> int:
        return most_exceptions(self.table.corpus.error_rate, self.totals.made)

    @cached_property
    def most_gain(self) -> float:
        return self.gain(self.count(self.kinds.made))

    def count(self, items: int, kinds: Counts | None = None) -> Counts:
        made, others, rivals, failures, impossible = kinds or self.kinds
        return Counts(
            (items & made).bit_count(),
            (items & others).bit_count(),
            (items & rivals).bit_count(),
            (items & failures).bit_count(),
            (items & impossible).bit_count(),
        )

    def tally(self, counts: Counts) -> Coverage:
        made, other, rival, failure, _ = self.weights
        # A sample in which no grounding is left does not show that there is none.
        allowed = counts.made * made + counts.others * other + (other - 1) / 2
        steps = counts.made * made * self.repetition
        return Coverage(
            steps, allowed**self.credence, counts.rivals * rival, counts.failures * failure, counts.impossible
        )

    def bits(self, counts: Counts) -> float:
        """For the action's steps, if it allows only so many groundings. A step that it refuses is an exception."""
        refused = (self.totals.made - counts.made) * self.weights[0]
        if not refused:
            return evidence_bits(self.tally(counts))
        exceptions = exception_bits(self.table.corpus.error_rate, refused, self.steps)
        return evidence_bits(self.tally(counts._replace(made=self.totals.made))) + exceptions

    @cached_property
    def gain(self) -> Callable[[Counts], float]:
        """The bits that allowing only so many would save."""
        whole = self.bits(self.totals)
        return cache(lambda counts: whole - self.bits(counts))

    @cached_property
    def enrichment(self) -> Callable[[Counts], float]:
        """Roughly the bits that a disjunct of their own would save on these steps."""
        return cache(self._enrichment)

    def gain_of(self, items: int) -> float:
        return self.gain(self.count(items))

    def rows_by_kind(self, table: Table) -> Counts:
        """In a table that has several rows for each of its items."""
        ends = table.items.searchsorted(np.maximum.accumulate([0, *(kind.bit_length() for kind in self.kinds)]))
        return _in_a_row(np.diff(ends).tolist())

    def share_of(self, items: int) -> float:
        """Of all the groundings, and of the tries that turned out otherwise."""
        own = sum(count * weight for count, weight in zip(self.count(items), self.weights, strict=True))
        return own / sum(count * weight for count, weight in zip(self.totals, self.weights, strict=True))

    def states_of(self, items: int) -> set[int]:
        return set(self.table.states[to_flags(items & self.all, self.all.bit_length())[self.table.items]].tolist())

    def allowed_by(self, conditions: Iterable[Formula]) -> int:
        key = tuple(conditions)
        if key not in self._allowed:
            self._allowed[key] = mask_of(self.table.items[self.table.extendable(key)]) if key else self.all
        return self._allowed[key]

    def meeting(self, conditions: Sequence[Formula], items: int) -> "Groundings":
        """Those of the items that meet the conditions, under the same numbers, with a column for each new variable."""
        items &= self.allowed_by(conditions)
        table = self.table.take(to_flags(items, self.all.bit_length())[self.table.items])
        table = table.satisfying(conditions, most_witnesses=_MOST_WITNESSES)
        return replace(self, table=table, kinds=Counts(*(kind & items for kind in self.kinds)))

    def sample(self, sizes: Counts, wanted: int = 0) -> "Groundings":
        """A smaller sample with the `wanted` items among it, numbered anew."""
        size = self.all.bit_length()
        chosen = to_flags(wanted, size).copy()
        for kind, most in zip(self.kinds, sizes, strict=True):
            chosen[evenly(np.flatnonzero(to_flags(kind, size)).tolist(), most)] = True
        counts = self.count(mask_of(chosen.nonzero()[0]))
        weights = [
            weight * total / count if count else weight
            for weight, total, count in zip(self.weights, self.totals, counts, strict=True)
        ]
        table = self.table.take(chosen[self.table.items]).renumbered()
        return replace(self, table=table, kinds=_in_a_row(counts), weights=tuple(weights))

    @cached_property
    def _allowed(self) -> dict[tuple[Formula, ...], int]:
        return {}

    def _enrichment(self, counts: Counts) -> float:
        if not counts.made:
            return -math.inf
        own, whole = self.tally(counts), self.whole
        bits = math.log2((own.steps / whole.steps) / (own.groundings / whole.groundings))
        if all_wrong := sum(self.totals[2:]):
            tried = (counts.made + sum(counts[2:])) / (self.totals.made + all_wrong)
            bits += math.log2((own.steps / whole.steps) / tried)
        return own.steps * bits


def _in_a_row(sizes: Sequence[int]) -> Counts:
    """The items of each kind, if they follow one another."""
    return Counts(*(((1 << size) - 1) << sum(sizes[:at]) for at, size in enumerate(sizes)))
