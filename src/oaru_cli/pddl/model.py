"""Classical planning domains and problems, as they are read from PDDL."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.learned import LearnedDomain
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary

# Variables with their types, in order.
Variables = Mapping[str, str]


class Literal(NamedTuple):
    atom: Atom
    positive: bool = True


@dataclass(frozen=True)
class Junction:
    """`and`, or else `or`. Formulas are in negation normal form: only atoms are negated."""

    is_and: bool
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Quantified:
    is_forall: bool
    variables: Variables
    body: "Formula"


Formula = Literal | Junction | Quantified
TRUE = Junction(True, ())


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.atom, not formula.positive)
    if isinstance(formula, Junction):
        return Junction(not formula.is_and, tuple(map(negate, formula.parts)))
    return Quantified(not formula.is_forall, formula.variables, negate(formula.body))


def conjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, Junction) and (formula.is_and or len(formula.parts) == 1):
        return [conjunct for part in formula.parts for conjunct in conjuncts(part)]
    return [formula]


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    elif isinstance(formula, Junction):
        for part in formula.parts:
            yield from literals(part)
    else:
        yield from literals(formula.body)


@dataclass(frozen=True)
class Effect:
    """For all `variables`, when `condition` holds, the literal is made true."""

    literal: Literal
    variables: Variables = field(default_factory=dict)
    condition: Formula = TRUE

    @property
    def is_plain(self) -> bool:
        return not self.variables and self.condition == TRUE


@dataclass(frozen=True)
class ActionDefinition:
    name: str
    parameters: Variables
    precondition: Formula
    effects: tuple[Effect, ...]

    @classmethod
    def from_operator(cls, operator: Operator) -> "ActionDefinition":
        needs = [Literal(atom) for atom in operator.pre] + [Literal(atom, False) for atom in operator.forbidden]
        makes = [Literal(atom) for atom in operator.add] + [Literal(atom, False) for atom in operator.delete]
        return cls(operator.name, operator.parameters, Junction(True, tuple(needs)), tuple(map(Effect, makes)))

    @property
    def is_strips(self) -> bool:
        plain_precondition = all(isinstance(part, Literal) for part in conjuncts(self.precondition))
        return plain_precondition and all(effect.is_plain for effect in self.effects)

    def strips_part(self) -> Operator:
        """The action without whatever goes beyond STRIPS with negation and equality."""
        needs = dict.fromkeys(part for part in conjuncts(self.precondition) if isinstance(part, Literal))
        makes = dict.fromkeys(effect.literal for effect in self.effects if effect.is_plain)
        return Operator(
            self.name,
            self.parameters,
            pre=tuple(atom for atom, positive in needs if positive),
            forbidden=tuple(atom for atom, positive in needs if not positive),
            add=tuple(atom for atom, positive in makes if positive),
            delete=tuple(atom for atom, positive in makes if not positive),
        )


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
    actions: tuple[ActionDefinition, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    # PDDLGym's action literals: declared as predicates, but no part of a state or a precondition.
    action_literals: frozenset[str] = frozenset()

    @classmethod
    def from_learned(cls, learned: LearnedDomain) -> "Domain":
        actions = tuple(ActionDefinition.from_operator(action.operator) for action in learned.actions)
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
