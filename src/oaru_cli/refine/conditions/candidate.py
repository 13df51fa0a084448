"""A condition on offer, with its price and the moves that meet it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from oaru_cli.core.atoms import EQUALS, is_type_atom, is_variable
from oaru_cli.core.formula import Formula, Literal, fluents_read, free_variables, leaves

# A conjunct, with the bits that it takes to write.
Part = tuple[Formula, float]


@dataclass(frozen=True)
class Candidate:
    """Candidates from one survey share a further object by naming the same variable, and pay for it once."""

    parts: tuple[Part, ...]
    kept: int  # the survey's items that meet it
    habit: float = 0.0  # how readily a mere habit would give the same evidence

    @cached_property
    def conditions(self) -> list[Formula]:
        return [formula for formula, _ in self.parts]

    @cached_property
    def bits(self) -> float:
        return sum(bits for _, bits in self.parts)

    @cached_property
    def predicates(self) -> set[str]:
        """Those that it requires an atom of, and the functions that it sets directly against another."""
        required = {part.atom[0] for part in self.conditions if isinstance(part, Literal) and part.positive}
        compared = ([fluent[0] for fluent in fluents_read(part)] for part in self.conditions)
        return required.union(*(names for names in compared if len(names) <= 2))

    def shape(self, known: Collection[str]) -> object:
        """What it says, apart from which of the known variables it says it of."""
        further = set().union(*map(free_variables, self.conditions)).difference(known)
        said = []
        for part in self.conditions:
            for leaf in leaves(part):
                if not isinstance(leaf, Literal):
                    said.append(repr(leaf))
                elif not is_type_atom(leaf.atom) and (leaf.atom[0] != EQUALS or not further):
                    terms = ("?" + str(term in known) if is_variable(term) else term for term in leaf.atom)
                    said.append(f"{leaf is part} {leaf.positive} {' '.join(terms)}")
        return len(further), *sorted(said)


def joint_bits(candidates: Iterable[Candidate]) -> float:
    return sum({formula: bits for candidate in candidates for formula, bits in candidate.parts}.values())
