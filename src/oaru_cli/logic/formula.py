"""Conditions and effects. Formulas are in negation normal form: only atoms are negated."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, Atom, is_variable, substitute
from oaru_cli.core.numbers import Arithmetic, Expression, fluents_in, rename_expression

# Variables with their types, in order.
Variables = Mapping[str, str]

INCREASE, DECREASE, ASSIGN = "increase", "decrease", "assign"
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Literal(NamedTuple):
    atom: Atom
    positive: bool = True


@dataclass(frozen=True)
class Comparison:
    """It is false where a side has no value."""

    sign: str  # one of < <= = >= >
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Junction:
    """`and`, or else `or`."""

    is_and: bool
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Quantified:
    is_forall: bool
    variables: Variables = field(hash=False)
    body: "Formula"


Formula = Literal | Comparison | Junction | Quantified
TRUE = Junction(True, ())


@dataclass(frozen=True)
class Effect:
    """For all `variables`, when `condition` holds, the literal is made true."""

    literal: Literal
    variables: Variables = field(default_factory=dict, hash=False)
    condition: Formula = TRUE

    @property
    def is_plain(self) -> bool:
        return not self.variables and self.condition == TRUE


@dataclass(frozen=True)
class Update:
    """For all `variables`, when `condition` holds, the fluent is increased, decreased or assigned."""

    operation: str
    fluent: Atom
    amount: Expression
    variables: Variables = field(default_factory=dict, hash=False)
    condition: Formula = TRUE

    @property
    def is_plain(self) -> bool:
        return not self.variables and self.condition == TRUE

    def applied_to(self, old: Expression, binding: Mapping[str, str]) -> Expression:
        """The fluent's new value, as a ground expression."""
        amount = rename_expression(self.amount, binding)
        if self.operation == ASSIGN:
            return amount
        return Arithmetic("+" if self.operation == INCREASE else "-", old, amount)


# One thing that an action demands or does.
Part = Formula | Effect | Update


def all_of(parts: Iterable[Formula]) -> Junction:
    return Junction(True, tuple(parts))


def none_such(variables: Variables, parts: Iterable[Formula]) -> Quantified:
    """There are no values of the variables for which all the parts hold."""
    return Quantified(True, variables, negate(all_of(parts)))


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.atom, not formula.positive)
    if isinstance(formula, Comparison):
        if formula.sign in _OPPOSITE:
            return Comparison(_OPPOSITE[formula.sign], formula.left, formula.right)
        return Junction(False, tuple(Comparison(sign, formula.left, formula.right) for sign in "<>"))
    if isinstance(formula, Junction):
        return Junction(not formula.is_and, tuple(map(negate, formula.parts)))
    return Quantified(not formula.is_forall, formula.variables, negate(formula.body))


def conjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, Junction) and (formula.is_and or len(formula.parts) == 1):
        return [conjunct for part in formula.parts for conjunct in conjuncts(part)]
    return [formula]


def disjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, Junction) and (not formula.is_and or len(formula.parts) == 1):
        return [disjunct for part in formula.parts for disjunct in disjuncts(part)]
    return [formula]


def required_atoms(formula: Formula) -> list[Atom]:
    """The atoms that are true wherever the formula is, equalities apart."""
    plain = (part for part in conjuncts(formula) if isinstance(part, Literal))
    return [atom for atom, positive in plain if positive and atom[0] != EQUALS]


def leaves(formula: Formula) -> Iterator[Literal | Comparison]:
    if isinstance(formula, Junction):
        for part in formula.parts:
            yield from leaves(part)
    elif isinstance(formula, Quantified):
        yield from leaves(formula.body)
    else:
        yield formula


def literals(formula: Formula) -> Iterator[Literal]:
    return (leaf for leaf in leaves(formula) if isinstance(leaf, Literal))


def condition_of(part: Part) -> Formula:
    return part.condition if isinstance(part, Effect | Update) else part


def fluents_read(part: Part) -> Iterator[Atom]:
    """The fluents in its comparisons and in its amount."""
    if isinstance(part, Update):
        yield from fluents_in(part.amount)
    for leaf in leaves(condition_of(part)):
        if isinstance(leaf, Comparison):
            yield from fluents_in(leaf.left)
            yield from fluents_in(leaf.right)


def atoms_in(part: Part) -> list[Atom]:
    """Every atom that it tests or changes."""
    tested = [literal.atom for literal in literals(condition_of(part))]
    return [part.literal.atom, *tested] if isinstance(part, Effect) else tested


def fluents_of(part: Part) -> list[Atom]:
    """Every fluent that it reads or changes."""
    return [part.fluent, *fluents_read(part)] if isinstance(part, Update) else list(fluents_read(part))


def names_read(part: Part) -> set[str]:
    """The predicates and functions in its condition and its amount."""
    condition = part.condition if isinstance(part, Effect | Update) else part
    return {atom[0] for atom in (*(literal.atom for literal in literals(condition)), *fluents_read(part))}


def free_variables(formula: Formula) -> set[str]:
    if isinstance(formula, Junction):
        return set().union(*map(free_variables, formula.parts))
    if isinstance(formula, Quantified):
        return free_variables(formula.body) - formula.variables.keys()
    atoms = [formula.atom] if isinstance(formula, Literal) else fluents_read(formula)
    return {term for atom in atoms for term in atom[1:] if is_variable(term)}


def rename_variables(variables: Variables, names: Mapping[str, str]) -> dict[str, str]:
    return {names.get(name, name): kind for name, kind in variables.items()}


def rename(formula: Formula, names: Mapping[str, str]) -> Formula:
    """Bound variables are renamed too, so the new names must not capture one."""
    if isinstance(formula, Literal):
        return Literal(substitute(formula.atom, names), formula.positive)
    if isinstance(formula, Comparison):
        return Comparison(formula.sign, rename_expression(formula.left, names), rename_expression(formula.right, names))
    if isinstance(formula, Junction):
        return Junction(formula.is_and, tuple(rename(part, names) for part in formula.parts))
    return Quantified(formula.is_forall, rename_variables(formula.variables, names), rename(formula.body, names))


def rename_effect(effect: Effect, names: Mapping[str, str]) -> Effect:
    literal = Literal(substitute(effect.literal.atom, names), effect.literal.positive)
    return Effect(literal, rename_variables(effect.variables, names), rename(effect.condition, names))


def rename_update(update: Update, names: Mapping[str, str]) -> Update:
    return Update(
        update.operation,
        substitute(update.fluent, names),
        rename_expression(update.amount, names),
        rename_variables(update.variables, names),
        rename(update.condition, names),
    )
