"""A rule in the making: its effects, the conditions found so far, and the witnesses of its steps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, Binding, is_type_atom, is_variable, substitute
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import Table, to_flags
from oaru_cli.data.ties import Segments, Terms, Tie, equalities_among, roles_in, ties_among
from oaru_cli.learner.effects import Effects
from oaru_cli.learner.score import CROWDING_BITS
from oaru_cli.logic.formula import Formula, Literal, free_variables, names_read, rename

Members = Mapping[Case, Sequence[Binding]]

_MOST_WITNESSES = 64
# A state with more unknown atoms than this does not vouch for them.
_FEW_UNKNOWN = 12


class Precedent(NamedTuple):
    """Conditions that a draft has paid for, which others may borrow."""

    conditions: tuple[Formula, ...]
    known: frozenset[str]  # the variables that it had before
    own: frozenset[str]  # those of its effects
    price: float
    evidence: float


@dataclass(frozen=True, eq=False)
class Draft:
    """Every atom on its variables that held in all of its steps is among its conditions."""

    effects: Effects
    witnesses: Table  # the items are its steps, by their numbers
    conditions: tuple[Formula, ...] = ()
    reasons: Mapping[Formula, str] = field(default_factory=dict)
    precedents: tuple[Precedent, ...] = ()
    lenders: tuple[Precedent, ...] = ()
    borrowed: tuple[Formula, ...] = ()
    excused: tuple[Case, ...] = ()  # steps that were put down to wrong facts

    @classmethod
    def of(cls, effects: Effects, members: Members) -> "Draft":
        return cls(effects, Table.of_members(effects.corpus, effects.variables, members)).closed()

    @property
    def corpus(self) -> Corpus:
        return self.effects.corpus

    @property
    def variables(self) -> list[str]:
        """Those of the effects, and then those that only the conditions name."""
        return list(self.witnesses.columns)

    @cached_property
    def cases(self) -> list[Case]:
        return [self.corpus.cases[number] for number in self.witnesses.items[self.witnesses.starts()].tolist()]

    @cached_property
    def members(self) -> Members:
        """Each step, with its bindings of the effects' variables."""
        names, variables = self.corpus.names, self.effects.variables
        columns = [self.witnesses.columns[term].tolist() for term in variables]
        members: dict[Case, list[Binding]] = {}
        for item, *values in dict.fromkeys(zip(self.witnesses.items.tolist(), *columns, strict=True)):
            binding = {term: names[value] for term, value in zip(variables, values, strict=True)}
            members.setdefault(self.corpus.cases[item], []).append(binding)
        return members

    @cached_property
    def support(self) -> int:
        return sum(case.example.count for case in self.cases)

    @cached_property
    def read(self) -> set[str]:
        return self.effects.read.union(*map(names_read, self.conditions))

    @property
    def crowding_bits(self) -> float:
        """With each further object there are more chains to try, and so more that fit by chance."""
        return CROWDING_BITS * (len(self.variables) - len(self.effects.variables))

    @cached_property
    def guards(self) -> list[Atom]:
        """The atoms that it adds only where they are false."""
        return [atom for atom, sign in self.effects.plain if sign and Literal(atom, False) in self.conditions]

    @cached_property
    def own_atoms(self) -> list[Atom]:
        """The atoms that it requires of the effects' variables alone."""
        own = set(self.effects.variables)
        literals = (part for part in self.conditions if isinstance(part, Literal) and part.positive)
        return [literal.atom for literal in literals if free_variables(literal) <= own]

    def requiring(self, conditions: Iterable[Formula], reason: str) -> "Draft":
        """With more conditions, and only the steps that meet them. It is not closed yet."""
        conditions = [part for part in conditions if part not in self.conditions]
        fresh = sorted(set().union(*map(free_variables, conditions)).difference(self.variables))
        names = {term: f"?x{number}" for number, term in enumerate(fresh, len(self.variables))}
        conditions = [rename(part, names) for part in conditions]
        witnesses = self.witnesses.satisfying(conditions).first_witnesses(_MOST_WITNESSES)
        reasons = {**self.reasons, **dict.fromkeys(conditions, reason)}
        return replace(self, witnesses=witnesses, conditions=(*self.conditions, *conditions), reasons=reasons)

    def narrowed(self, cases: Iterable[Case]) -> "Draft":
        rows = np.isin(self.witnesses.items, [case.number for case in cases])
        return replace(self, witnesses=self.witnesses.take(rows))

    def closed(self) -> "Draft":
        """With each atom that every step has a witness for. One may leave fewer witnesses for the next."""
        table, corpus = self.witnesses, self.corpus
        first = table.take(table.items == table.items[0])
        roles = roles_in(first, self.variables)
        terms = Terms(first, roles, roles)
        atoms = [tie.atom for tie in ties_among(terms, list(corpus.possible), True) + equalities_among(terms, roles)]
        known = set(self.conditions)
        segments, found = Segments(table), []
        rows = segments.all_rows
        for atom in sorted(atoms, key=_telling_first):
            if Literal(atom) not in known and not _goes_without_saying(atom, corpus):
                tie = _tie(table, atom)
                if segments.hit(rows & tie.possible) == segments.last_rows and _is_attested(tie, rows, table):
                    rows &= tie.possible
                    found.append(Literal(atom))
        witnesses = table if rows == segments.all_rows else table.take(to_flags(rows, len(table)))
        return replace(self, witnesses=witnesses, conditions=(*self.conditions, *found))


def _telling_first(atom: Atom) -> tuple[bool, int, Atom]:
    """Relations come before properties, and those before types."""
    return is_type_atom(atom) or atom[0] == EQUALS, -len(atom), atom


def _goes_without_saying(atom: Atom, corpus: Corpus) -> bool:
    """A fixed fact about constants alone."""
    return len(atom) > 1 and atom[0] not in corpus.changing and not any(map(is_variable, atom[1:]))


def _tie(table: Table, atom: Atom) -> Tie:
    possible = table.mask(Literal(atom))
    is_exact = table.corpus.sure is table.corpus.possible
    return Tie(atom, possible, possible if is_exact else table.mask(Literal(atom), is_strict=True))


def _is_attested(tie: Tie, rows: int, table: Table) -> bool:
    """Whether there is more to say for the atom than that nothing is known of it."""
    if tie.sure & rows:
        return True
    for row in to_flags(rows & tie.possible, len(table)).nonzero()[0].tolist():
        unknown = table.corpus.cases[table.states[row]].unknown
        if (len(unknown) <= _FEW_UNKNOWN or is_type_atom(tie.atom)) and (
            substitute(tie.atom, table.binding(row)) in unknown
        ):
            return True
    return False
