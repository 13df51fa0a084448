"""Planning domains and problems, as they are read from PDDL."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from oaru_cli.core.atoms import Atom
from oaru_cli.core.formula import Formula, Variables, fluents_read
from oaru_cli.core.learned import LearnedDomain
from oaru_cli.core.numbers import Values
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary


@dataclass(frozen=True)
class Axiom:
    """One definition of a derived predicate."""

    predicate: str
    parameters: Variables
    body: Formula


@dataclass(frozen=True)
class Domain:
    source: str
    vocabulary: Vocabulary
    actions: tuple[Operator, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    # PDDLGym's action literals: declared as predicates, but no part of a state or a precondition.
    action_literals: frozenset[str] = frozenset()

    @classmethod
    def from_learned(cls, learned: LearnedDomain) -> "Domain":
        actions = tuple(action.operator for action in learned.actions)
        return cls("the learned domain", learned.vocabulary, actions)

    @cached_property
    def functions_changed(self) -> frozenset[str]:
        return frozenset(update.fluent[0] for action in self.actions for update in action.updates)

    @cached_property
    def functions_in_use(self) -> frozenset[str]:
        """Those that an action or an axiom reads or changes. Action costs are none of them."""
        parts = [part for action in self.actions if action.is_numeric for part in action.parts]
        parts += [axiom.body for axiom in self.axioms]
        return self.functions_changed.union(fluent[0] for part in parts for fluent in fluents_read(part))


@dataclass(frozen=True)
class Problem:
    source: str
    name: str
    objects: Mapping[str, str]
    init: frozenset[Atom]
    goal: Formula
    values: Values = field(default_factory=dict)
