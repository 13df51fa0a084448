"""A learned domain: operators, with what they rest on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, substitute
from oaru_cli.core.errors import counted
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary

# With fewer observations than this, a precondition is about as likely a coincidence as a rule.
FEW_OBSERVATIONS = 5


class Sighting(NamedTuple):
    """An observation, by its number and episode, with its certain changes."""

    step: int
    episode: str
    added: tuple[Atom, ...]
    deleted: tuple[Atom, ...]


@dataclass(frozen=True)
class LearnedAction:
    operator: Operator
    support: int
    origins: tuple[str, ...]  # the library actions that it comes from
    example: Sighting
    maybe_add: tuple[Atom, ...] = ()
    maybe_delete: tuple[Atom, ...] = ()
    unconfirmed: tuple[Atom, ...] = ()  # preconditions that were unknown in every observation
    # Why a precondition is there, by atom and sign, where there is more to say than that it always held.
    reasons: Mapping[tuple[Atom, bool], str] = field(default_factory=dict)

    @property
    def is_thin(self) -> bool:
        return self.support < FEW_OBSERVATIONS

    def remark(self) -> str:
        seen = f"Seen {counted(self.support, 'time')}"
        return f"{seen}: some preconditions may be coincidences." if self.is_thin else f"{seen}."

    def reason(self, atom: Atom, positive: bool) -> str:
        if positive and atom in self.unconfirmed:
            return "uncertain: it was unknown every time, and never seen false"
        held = "held in its one observation" if self.support == 1 else f"held in all {self.support:,} observations"
        more = self.reasons.get((atom, positive))
        return f"{held}; {more}" if more else held

    def tidied(self, vocabulary: Vocabulary) -> "LearnedAction":
        """With each parameter given the narrowest type that its atoms demand, and named after that."""
        operator = self.operator
        demanded = {term: [kind] for term, kind in operator.parameters.items()}
        for atom in operator.delete + operator.add + operator.pre:
            if atom[0] != EQUALS:
                for term, kind in zip(atom[1:], vocabulary.predicates[atom[0]], strict=True):
                    demanded.get(term, []).append(kind)
        types = {
            term: vocabulary.narrowest(kind for kind in kinds if vocabulary.is_a(kind, kinds[0]))
            for term, kinds in demanded.items()
        }
        names = dict(zip(types, parameter_names(types.values()), strict=True))

        def rename(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
            return tuple(sorted(substitute(atom, names) for atom in atoms))

        return replace(
            self,
            operator=replace(operator, parameters=types).renamed(names),
            maybe_add=rename(self.maybe_add),
            maybe_delete=rename(self.maybe_delete),
            unconfirmed=rename(self.unconfirmed),
            reasons={(substitute(atom, names), sign): why for (atom, sign), why in self.reasons.items()},
        )


@dataclass(frozen=True)
class LearnedDomain:
    vocabulary: Vocabulary
    actions: tuple[LearnedAction, ...]
    left_out: tuple[LearnedAction, ...] = ()  # seen fewer times than the minimum support


def parameter_names(types: Iterable[str]) -> list[str]:
    """`?crate` for the only crate, and `?bay1`, `?bay2` where a type repeats."""
    stems = ["x" if kind == ROOT_TYPE else legal_form(kind.removesuffix("-type")) for kind in types]
    totals = Counter(stems)
    seen: Counter[str] = Counter()
    taken: set[str] = set()
    names = []
    for stem in stems:
        seen[stem] += 1
        names.append(fresh_name(f"?{stem}{seen[stem] if totals[stem] > 1 else ''}", taken))
    return names
