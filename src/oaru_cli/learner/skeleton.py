"""An action before it has conditions of its own: its effects, the steps that they explain, and what those share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oaru_cli.core.atoms import Atom, Binding
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import Table
from oaru_cli.data.ties import roles_in
from oaru_cli.learner.closure import closure_of
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.numeric.limits import bounds_on
from oaru_cli.logic.formula import Comparison, Literal, literals

Members = Mapping[Case, Sequence[Binding]]


@dataclass(frozen=True, eq=False)
class Skeleton:
    effects: Effects
    witnesses: Table  # the items are its steps, by their numbers
    closure: tuple[Literal, ...]  # the atoms on its variables that held in all of them

    @classmethod
    def of(cls, effects: Effects, members: Members) -> "Skeleton":
        return cls.closed(effects, Table.of_members(effects.corpus, effects.variables, members))

    @classmethod
    def closed(cls, effects: Effects, witnesses: Table) -> "Skeleton":
        closure, witnesses = closure_of(witnesses)
        return cls(effects, witnesses, closure)

    @property
    def corpus(self) -> Corpus:
        return self.effects.corpus

    @cached_property
    def cases(self) -> list[Case]:
        return [self.corpus.cases[number] for number in self.witnesses.items[self.witnesses.starts()].tolist()]

    @cached_property
    def members(self) -> Members:
        """Each step, with its bindings."""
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
    def own_atoms(self) -> list[Atom]:
        return [literal.atom for literal in self.closure]

    @cached_property
    def sayable(self) -> int:
        """How many atoms there are on its variables and the constants, or on those and one further object."""
        corpus, roles = self.corpus, roles_in(self.witnesses, self.effects.variables).values()
        options = ([sum(bool(own & place) for own in roles) for place in corpus.roles[it]] for it in corpus.predicates)
        return sum(math.prod(max(count, 1) for count in counts) for counts in options)

    @cached_property
    def heeded(self) -> set[str]:
        return {name for name, _ in self.needs} | self.effects.read

    @cached_property
    def needs(self) -> set[tuple[str, bool]]:
        """Each predicate that it needs, with the sign, for the sake of changing something else."""
        needed = [Literal(atom) for atom in self.own_atoms if self.effects.changed != {atom[0]}]
        # What a few steps share may be chance.
        needed = needed if len(self.cases) > 2 else []
        needed += [literal for effect in self.effects.scoped for literal in literals(effect.condition)]
        return {(atom[0], positive) for atom, positive in needed}

    @cached_property
    def limits(self) -> list[Comparison]:
        """The conditions under which its updates keep each value within a limit that the log never passed."""
        return bounds_on(self.effects.updates, self.corpus)

    def narrowed(self, cases: Iterable[Case]) -> "Skeleton":
        rows = np.isin(self.witnesses.items, [case.number for case in cases])
        return Skeleton.closed(self.effects, self.witnesses.take(rows))
