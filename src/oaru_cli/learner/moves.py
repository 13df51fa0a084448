"""A sample of the moves that a draft allows, by kind, and what ruling some of them out would save."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import evenly
from oaru_cli.data.relation import Ints
from oaru_cli.data.table import Table, mask_of, stacked, to_flags
from oaru_cli.learner.score import Tally, evidence_bits, exception_bits
from oaru_cli.logic.formula import Formula


class Counts(NamedTuple):
    """A number, or a set of items as bits, for each kind of move."""

    made: int
    others: int  # neither made nor known to be wrong
    rivals: int  # the step in their state did all that they do, and more to other objects
    failures: int  # they were tried, or so it seems, and turned out otherwise
    impossible: int  # they are negative examples


@dataclass(frozen=True)
class Moves:
    """A sample, in which one item of each kind stands for as many moves as that kind's weight."""

    table: Table
    kinds: Counts  # the items of each
    weights: tuple[float, ...]
    repetition: float = 1.0  # what each step counts for, as some were made several times
    credence: float = 1.0  # how far a move that was never tried speaks against it

    @classmethod
    def from_parts(
        cls, parts: Sequence[tuple[Table, float]], repetition: float = 1.0, credence: float = 1.0
    ) -> "Moves":
        sizes = [len(table.starts()) for table, _ in parts] + [0] * (len(Counts._fields) - len(parts))
        kinds = Counts(*(((1 << size) - 1) << sum(sizes[:at]) for at, size in enumerate(sizes)))
        weights = [weight for _, weight in parts] + [1.0] * (len(sizes) - len(parts))
        return cls(stacked([table for table, _ in parts]), kinds, tuple(weights), repetition, credence)

    @cached_property
    def all(self) -> int:
        return sum(self.kinds)

    @cached_property
    def totals(self) -> Counts:
        return self.count(self.all)

    @cached_property
    def steps(self) -> float:
        return self.totals.made * self.weights[0]

    @cached_property
    def bits(self) -> float:
        return evidence_bits(self.tally(self.totals))

    @cached_property
    def most_saving(self) -> float:
        return self.saving(self.count(self.kinds.made))

    def uncovered(self, items: int) -> int:
        """The steps that are not among the items. In a dirty log, none if so few may be exceptions."""
        left = self.kinds.made & ~items
        return 0 if self.table.corpus.error_rate and left.bit_count() <= (self.totals.made + 20) // 30 else left

    def count(self, items: int, kinds: Counts | None = None) -> Counts:
        made, others, rivals, failures, impossible = kinds or self.kinds
        return Counts(
            (items & made).bit_count(),
            (items & others).bit_count(),
            (items & rivals).bit_count(),
            (items & failures).bit_count(),
            (items & impossible).bit_count(),
        )

    def tally(self, counts: Counts) -> Tally:
        made, other, rival, failure, _ = self.weights
        # A sample in which no move is left does not show that there is none.
        moves = counts.made * made + counts.others * other + (other - 1) / 2
        steps = counts.made * made * self.repetition
        return Tally(steps, moves**self.credence, counts.rivals * rival, counts.failures * failure, counts.impossible)

    @cached_property
    def saving(self) -> Callable[[Counts], float]:
        """The bits saved by allowing only so many of the moves. A step that is not allowed is an exception."""
        return cache(self._saving)

    @cached_property
    def enrichment(self) -> Callable[[Counts], float]:
        """Roughly the bits that a rule of their own would save on these steps."""
        return cache(self._enrichment)

    def saving_on_others(self, allowed: int) -> float:
        """As `saving`, for conditions that every step is taken to meet."""
        return self.saving(self.count(allowed | self.kinds.made))

    def states_of(self, items: int) -> set[int]:
        return set(self.table.states[to_flags(items, self.all.bit_length())[self.table.items]].tolist())

    def _saving(self, counts: Counts) -> float:
        lost = self.totals.made - counts.made
        if not lost:
            return self.bits - evidence_bits(self.tally(counts))
        exceptions = exception_bits(self.table.corpus.error_rate, lost * self.weights[0], self.steps)
        return self.bits - evidence_bits(self.tally(counts._replace(made=self.totals.made))) - exceptions

    def _enrichment(self, counts: Counts) -> float:
        if not counts.made:
            return -math.inf
        own, whole = self.tally(counts), self.tally(self.totals)
        unwanted, all_unwanted = sum(counts[2:]), sum(self.totals[2:])
        share = (own.moves / whole.moves) * ((counts.made + unwanted) / (self.totals.made + all_unwanted)) ** bool(
            all_unwanted
        )
        return own.steps * math.log2((own.steps / whole.steps) ** (1 + bool(all_unwanted)) / share)

    def allowed_by(self, conditions: Iterable[Formula]) -> int:
        return mask_of(self.table.satisfying(conditions).items)

    def sample(self, sizes: Counts, wanted: int = 0) -> "tuple[Moves, Ints]":
        """A smaller sample, with the `wanted` items among it, and the number that each of its items has here."""
        size = self.all.bit_length()
        chosen = to_flags(wanted, size).copy()
        for kind, most in zip(self.kinds, sizes, strict=True):
            first = (kind & -kind).bit_length() - 1
            chosen[evenly(range(first, first + kind.bit_count()), most)] = True
        counts = self.count(mask_of(chosen.nonzero()[0]))
        kinds = Counts(*(((1 << count) - 1) << sum(counts[:at]) for at, count in enumerate(counts)))
        weights = (
            w * total / (count or 1) or 1 for w, total, count in zip(self.weights, self.totals, counts, strict=True)
        )
        table = self.table.take(chosen[self.table.items]).renumbered()
        return replace(self, table=table, kinds=kinds, weights=tuple(weights)), chosen.nonzero()[0]

    def describe(self, items: int) -> str:
        left, totals = self.count(items), self.totals
        if left.impossible < totals.impossible:
            return "it rules out a negative example"
        if failures := round((totals.failures - left.failures) * self.weights[3]):
            return f"it rules out {counted(failures, 'attempt')} that failed or had another outcome"
        if left.rivals < totals.rivals:
            return "it rules out steps that were seen to change more"
        share = 1 - (self.tally(left).moves / self.tally(totals).moves) ** (1 / self.credence)
        part = f"{share:.0%}" if share < 0.995 else "over 99%"
        saving = counted(round(self.saving(left)), "bit")
        return f"it rules out {part} of the moves otherwise allowed, which saves {saving}"
