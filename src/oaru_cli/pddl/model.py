"""Planning domains and problems, as they are read from PDDL."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oaru_cli.core.atoms import Atom
from oaru_cli.core.formula import TRUE, Formula, Junction, Quantified, Variables, conjuncts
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

    def features_beyond_strips(self) -> list[str]:
        conditions = [part for action in self.actions for part in conjuncts(action.precondition)]
        effects = [effect for action in self.actions for effect in action.effects]
        features = {
            "disjunctions": any(isinstance(part, Junction) for part in conditions),
            "quantifiers": any(isinstance(part, Quantified) for part in conditions)
            or any(effect.variables for effect in effects),
            "conditional effects": any(effect.condition != TRUE for effect in effects),
            "derived predicates": bool(self.axioms),
        }
        return [feature for feature, used in features.items() if used]


@dataclass(frozen=True)
class Problem:
    source: str
    name: str
    objects: Mapping[str, str]
    init: frozenset[Atom]
    goal: Formula
    values: Values = field(default_factory=dict)
