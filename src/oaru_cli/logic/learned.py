"""A learned domain: operators, with what they rest on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.errors import counted
from oaru_cli.core.repairs import Repairs
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.formula import Effect, Formula, Literal, Part, Update
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.tidying import Tidier

# With fewer observations than this, a precondition is about as likely a coincidence as a rule.
FEW_OBSERVATIONS = 5
# For each degree of caution, the strength above which a guard is written.
LEAST_STRENGTH = {"low": math.inf, "normal": -0.95, "high": -math.inf}
NOTABLE_STRENGTH = -1.28
GIVEN_DOMAIN_STRENGTH = 0


class Sighting(NamedTuple):
    """An observation, by its number and episode, with its certain changes."""

    step: int
    episode: str
    added: tuple[Atom, ...]
    deleted: tuple[Atom, ...]


@dataclass(frozen=True)
class Guard:
    """A condition that held in every step of an action, and that may yet be no law."""

    condition: Formula
    steps: int  # that it was tried on
    strength: float  # how often its gain doubles its price: at 0 it would just pay
    share: float  # of what the action allows in the observed states, how much it rules out
    exceptions: int = 0  # the steps that break it, as many as wrong facts account for
    # Its place in a cover, whose guards between them rule out all that any does. Its strength is then what it adds.
    turn: int | None = None
    untried: tuple[int, ...] = ()  # in a cover, some observations in whose first states it rules something out
    is_independent: bool = True  # false if it may follow from the other conditions, or from the guards before it
    is_writable: bool = True  # false if it names an object, or was never tried on some steps that were let go

    def is_likely(self, least: float) -> bool:
        """Each guard that an action has been given already makes one more less likely."""
        return self.strength > least / (1 + (self.turn or 0) / 2)

    @property
    def is_worth_saying(self) -> bool:
        """If a plan breaks it. Of the many longer ones that hold by chance, most plans break some."""
        return isinstance(self.condition, Literal) or self.strength > NOTABLE_STRENGTH


@dataclass(frozen=True)
class LearnedAction:
    operator: Operator
    support: int
    origins: tuple[str, ...]  # the library actions that it comes from
    example: Sighting
    maybe_add: tuple[Atom, ...] = ()
    maybe_delete: tuple[Atom, ...] = ()
    unconfirmed: tuple[Atom, ...] = ()  # preconditions that were unknown in every observation
    # Why a part is there. For a precondition, only where there is more to say than that it always held.
    reasons: Mapping[Part, str] = field(default_factory=dict)
    exceptions: tuple[int, ...] = ()  # observations that break a precondition, and were put down to wrong facts
    note: str = ""  # a comment for the written action
    guards: tuple[Guard, ...] = ()  # the strongest first; some may be among the operator's conditions

    @property
    def is_thin(self) -> bool:
        return self.support < FEW_OBSERVATIONS

    def remark(self) -> str:
        seen = f"Seen {counted(self.support, 'time')}"
        seen += f", not counting {len(self.exceptions):,} put down to faults in the log" if self.exceptions else ""
        return f"{seen}: some preconditions may be coincidences." if self.is_thin else f"{seen}."

    def reason(self, part: Part) -> str:
        """Empty for an effect of which there is nothing to say."""
        more = self.reasons.get(part, "")
        if isinstance(part, Effect | Update):
            return more
        if isinstance(part, Literal) and part.positive and part.atom in self.unconfirmed:
            return "uncertain: it was unknown every time, and never seen false"
        held = "held in its one observation" if self.support == 1 else f"held in all {self.support:,} observations"
        return f"{held}; {more}" if more else held

    def tidied(self, vocabulary: Vocabulary) -> "LearnedAction":
        """With each variable given the narrowest type that its atoms demand, and named after that."""
        tidier = Tidier(self.operator, vocabulary)
        names = tidier.names

        def rename(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
            return tuple(sorted(substitute(atom, names) for atom in atoms))

        return replace(
            self,
            operator=tidier.operator(),
            maybe_add=rename(self.maybe_add),
            maybe_delete=rename(self.maybe_delete),
            unconfirmed=rename(self.unconfirmed),
            reasons={tidier.part(part): why for part, why in self.reasons.items()},
            guards=tuple(replace(guard, condition=tidier.condition(guard.condition)) for guard in self.guards),
        )


@dataclass(frozen=True)
class LearnedDomain:
    vocabulary: Vocabulary
    actions: tuple[LearnedAction, ...]
    left_out: tuple[LearnedAction, ...] = ()  # seen fewer times than the minimum support
    repairs: Repairs = field(default_factory=Repairs)
