"""A flaw of a domain's text, with all that is needed to mend it."""

from collections.abc import Sequence
from dataclasses import dataclass

from oaru_cli.core.errors import OaruError, Place, listing, warn

REQUIREMENT, TYPE, CONSTANT, PREDICATE, FUNCTION = "requirement", "type", "constant", "predicate", "function"
_MOST_LISTED = 30


@dataclass(frozen=True)
class Flaw:
    kind: str
    name: str
    place: Place  # of its first use
    declaration: str  # what its section lacks, such as "kitchen - room" or "(lit ?room - room)"
    action: str | None = None  # the one that first uses it
    meant: str | None = None  # a declared name that it looks like a misspelling of

    @property
    def section(self) -> str:
        return f":{self.kind}s"

    @property
    def is_guess(self) -> bool:
        """Whether declaring it may well give another domain than its author meant. A new function has no values."""
        return self.meant is not None or self.kind == FUNCTION

    def error(self) -> OaruError:
        if self.kind == FUNCTION:
            fault = f"'{self.name}' is neither a number nor a declared function"
        else:
            fault = f"{self.kind} '{self.name}' is not declared in the domain"
        doubt = f"did you mean '{self.meant}'? If not, " if self.meant else ""
        return OaruError(f"{fault}; {doubt}{_remedy([self])}", self.place)


def warn_of_flaws(flaws: Sequence[Flaw]) -> None:
    """One warning for each kind."""
    for kind in dict.fromkeys(flaw.kind for flaw in flaws):
        first, *others = alike = [flaw for flaw in flaws if flaw.kind == kind]
        if others:
            names = listing((f"'{flaw.name}' (line {flaw.place.line})" for flaw in alike), _MOST_LISTED)
            warn(f"the {kind}s {names} are not declared in the domain; {_remedy(alike)}", first.place)
        else:
            warn(first.error().message, first.place)


def _remedy(flaws: Sequence[Flaw]) -> str:
    lacking = " ".join(flaw.declaration for flaw in flaws[:_MOST_LISTED])
    more = " and the like" if len(flaws) > _MOST_LISTED else ""
    return f"add '{lacking}'{more} to ({flaws[0].section} ...)"
