"""A condition on offer, with its price and the moves that meet it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from oaru_cli.logic.formula import Formula, fluents_read, names_read

# A conjunct, with the bits that it takes to write.
Part = tuple[Formula, float]


@dataclass(frozen=True)
class Candidate:
    """Candidates from one survey share a further object by naming the same variable, and pay for it once."""

    parts: tuple[Part, ...]
    kept: int  # the survey's items that meet it
    habit: float = 0.0  # how readily a mere habit would give the same evidence

    is_adrift: bool = False  # its first link names no known object, and so says little of its predicate

    @cached_property
    def conditions(self) -> list[Formula]:
        return [formula for formula, _ in self.parts]

    @cached_property
    def bits(self) -> float:
        return sum(bits for _, bits in self.parts)

    @cached_property
    def predicates(self) -> set[str]:
        """Those that it gives a purpose, with the functions. A sum could take in any function, and so gives none."""
        parts = self.conditions[self.is_adrift :]
        return set[str]().union(*(names_read(part) for part in parts if len(list(fluents_read(part))) <= 2))


def joint_bits(candidates: Iterable[Candidate]) -> float:
    return sum({formula: bits for candidate in candidates for formula, bits in candidate.parts}.values())
