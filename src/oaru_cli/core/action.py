"""Actions as the paper defines them: sets of labelled atoms, each certain or not."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from oaru_cli.core.atoms import Atom, fold, split_atom, substitute, terms_of
from oaru_cli.core.errors import OaruError

PRE, ADD, DEL = "pre", "add", "del"
ROLES = (PRE, ADD, DEL)

# An atom with its role in an action: the paper's "labeled predicate".
Part = tuple[str, Atom]


@dataclass(frozen=True)
class Action:
    """A schema or a ground action. Terms that begin with `?` are parameters.

    `pre`, `add` and `delete` hold every atom, certain or not. `uncertain` marks the uncertain ones,
    as pairs of "pre", "add" or "del" and the atom.
    """

    pre: frozenset[Atom] = frozenset()
    add: frozenset[Atom] = frozenset()
    delete: frozenset[Atom] = frozenset()
    uncertain: frozenset[Part] = frozenset()

    def __post_init__(self) -> None:
        for role, atom in self.uncertain:
            if role not in ROLES or atom not in self.atoms(role):
                raise ValueError(f"{role} {atom} is marked uncertain but is not in the action")

    @classmethod
    def from_parts(cls, parts: Iterable[Part], uncertain: Iterable[Part] = ()) -> "Action":
        atoms: dict[str, list[Atom]] = {PRE: [], ADD: [], DEL: []}
        for role, atom in parts:
            atoms[role].append(atom)
        return cls(frozenset(atoms[PRE]), frozenset(atoms[ADD]), frozenset(atoms[DEL]), frozenset(uncertain))

    @classmethod
    def parse(cls, pre: Iterable[str] = (), add: Iterable[str] = (), delete: Iterable[str] = ()) -> "Action":
        """An action with no uncertain atoms, from text such as "(at ?crate north)"."""
        lists = [[texts] if isinstance(texts, str) else texts for texts in (pre, add, delete)]
        try:
            atoms = [frozenset(split_atom(fold(text)) for text in texts) for texts in lists]
        except ValueError as error:
            raise OaruError(str(error)) from None
        return cls(atoms[0], atoms[1], atoms[2])

    def atoms(self, role: str) -> frozenset[Atom]:
        return self.pre if role == PRE else self.add if role == ADD else self.delete

    def certain(self, role: str) -> list[Atom]:
        return sorted(atom for atom in self.atoms(role) if (role, atom) not in self.uncertain)

    @cached_property
    def parts(self) -> list[Part]:
        """Every labelled atom, sorted, with the effects first."""
        return [(role, atom) for role in (DEL, ADD, PRE) for atom in sorted(self.atoms(role))]

    @cached_property
    def terms(self) -> list[str]:
        return terms_of(atom for _, atom in self.parts)

    def substituted(self, binding: Mapping[str, str]) -> "Action":
        return Action.from_parts(
            ((role, substitute(atom, binding)) for role, atom in self.parts),
            ((role, substitute(atom, binding)) for role, atom in self.uncertain),
        )
