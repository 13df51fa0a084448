"""A rule in the making: effects, the conditions found so far, and the witnesses of its cases."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_type_atom, is_variable, terms_of, type_atom
from oaru_cli.core.vocabulary import alternatives
from oaru_cli.refine.effects import Effects, Group
from oaru_cli.refine.tables import (
    COMPARISONS,
    DIFFERS,
    Table,
    atoms_about,
    coverage,
    first_rows,
    ground,
    keep,
    lifted_atoms,
    restrict,
    satisfy,
    telling_first,
)
from oaru_cli.refine.worlds import Corpus

# A state with more unknown atoms than this does not vouch for them.
_FEW_UNKNOWN = 12

# Atoms that must hold together, or with False, one that must not.
Condition = tuple[tuple[Atom, ...], bool]


@dataclass(frozen=True)
class Draft:
    effects: Effects
    table: Table
    pre: tuple[Atom, ...] = ()
    forbidden: tuple[Atom, ...] = ()
    reasons: Mapping[tuple[Atom, bool], str] = field(default_factory=dict)
    rivals: Table = field(default_factory=list)  # its moves in steps that had another outcome
    earned: tuple[Condition, ...] = ()  # conditions that paid for themselves, and build on no other

    @cached_property
    def cases(self) -> int:
        return coverage(self.table)

    @cached_property
    def variables(self) -> list[str]:
        """The objects of the effects, then those that only the conditions name."""
        return list(dict.fromkeys([*self.effects.variables, *filter(is_variable, terms_of(self.pre))]))

    def suits(self, atom: Atom, corpus: Corpus) -> bool:
        """Whether the variables are sure to have the types that the atom's predicate takes."""
        return all(
            not is_variable(term)
            or any(one == ROOT_TYPE or type_atom(one, term) in self.pre for one in alternatives(kind))
            for term, kind in zip(atom[1:], corpus.vocabulary.predicates.get(atom[0], ()), strict=False)
        )

    def requiring(self, atoms: Iterable[Atom], positive: bool, reason: str) -> "Draft":
        """With more conditions, and only the cases that meet them."""
        table, pre, forbidden, reasons = self.table, self.pre, self.forbidden, dict(self.reasons)
        for atom in atoms:
            literal, sign = ((EQUALS, *atom[1:]), False) if atom[0] == DIFFERS else (atom, positive)
            if not sign:
                table, forbidden = keep(table, literal, False), (*forbidden, literal)
            elif literal not in pre:
                table, pre = satisfy(table, [literal]), (*pre, literal)
            reasons[literal, sign] = reason
        return replace(self, table=table, pre=pre, forbidden=forbidden, reasons=reasons)

    def earning(self, atoms: tuple[Atom, ...], positive: bool, reason: str) -> "Draft":
        stricter = self.requiring(atoms, positive, reason)
        stands_alone = set(self.variables).difference(self.effects.variables).isdisjoint(terms_of(atoms))
        return replace(stricter, earned=(*self.earned, (atoms, positive))) if stands_alone else stricter

    def narrowed(self, cases: int) -> "Draft":
        return replace(self, table=restrict(self.table, cases))

    def closed(self, corpus: Corpus) -> "Draft":
        """With every atom on its variables that held in all of its cases."""
        table, found = close(self.table, self.variables, self.variables, self.pre, corpus)
        return replace(self, table=table, pre=(*self.pre, *found))


def first_draft(group: Group, corpus: Corpus) -> Draft:
    return Draft(group.effects, group.table()).closed(corpus)


def close(
    table: Table, variables: Collection[str], touching: Collection[str], known: Collection[Atom], corpus: Corpus
) -> tuple[Table, list[Atom]]:
    """Greedily add the atoms that every case has a witness for. Each one may leave fewer witnesses."""
    cases = coverage(table)
    if len(touching) < len(variables):
        candidates = {atom for row in first_rows(table) for atom in atoms_about(row, touching, variables, corpus)}
    else:
        candidates = {atom for row in first_rows(table) for atom in lifted_atoms(row, variables, corpus)}
    found = []
    for atom in sorted(candidates.difference(known), key=telling_first):
        if holds_throughout(table, atom, cases) and is_attested(table, atom):
            table = keep(table, atom)
            found.append(atom)
    return table, found


def holds_throughout(table: Table, atom: Atom, cases: int) -> bool:
    if atom[0] in COMPARISONS:
        return coverage(keep(table, atom)) == cases
    # A case's rows stand together, so the first case without a witness settles it. Far cases differ most.
    case, is_met = 0, True
    for offset, world, binding, mask in reversed(table):
        if mask << offset != case:
            if not is_met:
                return False
            case, is_met = mask << offset, False
        is_met = is_met or bool(mask & world.possible.get(tuple(map(binding.get, atom, atom)), 0))
    return is_met


def is_attested(table: Table, atom: Atom) -> bool:
    """Whether there is more to say for the atom than that nothing is known of it."""
    if atom[0] == EQUALS:
        return True
    for _, world, binding, mask in table:
        fact = ground(atom, binding)
        if world.sure.get(fact, 0) & mask:
            return True
        unknown = world.cases[mask.bit_length() - 1].unknown
        if fact in unknown and (len(unknown) <= _FEW_UNKNOWN or is_type_atom(atom)):
            return True
    return False
