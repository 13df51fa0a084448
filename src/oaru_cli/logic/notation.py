"""Conditions and effects as PDDL text."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, format_atom, substitute
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, Values, decimal_places
from oaru_cli.logic.chance import Chance, ChanceOutcome
from oaru_cli.logic.formula import (
    Comparison,
    Effect,
    Formula,
    Junction,
    Literal,
    Part,
    Quantified,
    Update,
    Variables,
    conjuncts,
    disjuncts,
    negate,
)
from oaru_cli.states.events import Label

REQUIREMENTS = (
    ":strips",
    ":typing",
    ":negative-preconditions",
    ":equality",
    ":disjunctive-preconditions",
    ":existential-preconditions",
    ":universal-preconditions",
    ":conditional-effects",
    ":numeric-fluents",
    ":action-costs",
    ":probabilistic-effects",
)
_ODDS_DIGITS = 4  # significant ones, of the rarest outcome

# Text, or a list in parentheses that may be broken across lines.
Tree = str | Sequence["Tree"]


def format_part(part: Part, binding: Mapping[str, str] | None = None) -> str:
    """A formula, an effect or an update on one line, in the user's own names."""
    notation = Notation(binding)
    return flat(notation.effects([part])[0] if isinstance(part, Effect | Update) else notation.formula(part))


def format_label(label: Label, binding: Mapping[str, str] | None = None) -> str:
    """As a trace would have it: a bare name, or a name and its arguments in parentheses."""
    return label.name if label.args is None else format_atom(substitute((label.name, *label.args), binding or {}))


def format_number(number: Number) -> str:
    """A plain decimal, or a division where none is exact."""
    places = decimal_places(number)
    if places is None:
        return f"(/ {number.numerator} {number.denominator})"
    whole, decimals = divmod(int(abs(number) * 10**places), 10**places)
    return f"{'-' if number < 0 else ''}{whole}" + (f".{decimals:0{places}}" if places else "")


def format_odds(chance: Chance) -> list[str]:
    """A decimal for each outcome. Rounding makes none of them 0, and their sum is 1 only if it was."""
    odds = [outcome.odds for outcome in chance.all_outcomes]
    scale = 10**_ODDS_DIGITS
    while 10 * min(filter(None, odds)) * scale < 10**_ODDS_DIGITS:
        scale *= 10
    units = [round(share * scale) for share in odds]
    units[units.index(max(units))] += scale - sum(units)
    return [format_number(Fraction(count, scale)) for count in units[: len(chance.outcomes)]]


def values_to_json(values: Values) -> dict[str, int | float]:
    """As the `values` of a trace's record."""
    return {format_atom(fluent): _json_number(values[fluent]) for fluent in sorted(values)}


def _json_number(number: Number) -> int | float:
    return round(number) if number.denominator == 1 or not -(2**53) < number < 2**53 else float(number)


def flat(tree: Tree) -> str:
    return tree if isinstance(tree, str) else f"({' '.join(map(flat, tree))})"


class Notation:
    """`requirements` gathers what PDDL demands for the text so far. A subclass may spell names its own way."""

    def __init__(self, binding: Mapping[str, str] | None = None) -> None:
        self._binding = binding or {}
        self.requirements: set[str] = set()

    def atom(self, atom: Atom) -> str:
        return format_atom(substitute(atom, self._binding))

    def fluent(self, fluent: Atom) -> str:
        return self.atom(fluent)

    def variables(self, variables: Variables) -> str:
        if set(variables.values()) <= {ROOT_TYPE}:
            return flat(list(variables))
        return flat([f"{name} - {kind}" for name, kind in variables.items()])

    def expression(self, expression: Expression) -> str:
        if isinstance(expression, Fluent):
            return self.fluent(expression.term)
        if isinstance(expression, Arithmetic):
            return flat([expression.sign, self.expression(expression.left), self.expression(expression.right)])
        return format_number(expression)

    def formula(self, formula: Formula) -> Tree:
        if isinstance(formula, Literal):
            self.requirements.update([":equality"] * (formula.atom[0] == EQUALS))
            self.requirements.update([":negative-preconditions"] * (not formula.positive))
            return self._literal(formula)
        if isinstance(formula, Comparison):
            self.requirements.add(":numeric-fluents")
            return [formula.sign, self.expression(formula.left), self.expression(formula.right)]
        if isinstance(formula, Junction):
            return self._joined("and", conjuncts(formula)) if formula.is_and else self._joined("or", disjuncts(formula))
        if formula.is_forall:
            return self._universal(formula)
        self.requirements.add(":existential-preconditions")
        return ["exists", self.variables(formula.variables), self.formula(formula.body)]

    def effects(self, effects: Iterable[Effect | Update]) -> list[Tree]:
        """Plain ones first. Those with the same variables and condition share one `forall` or `when`."""
        plain: list[Tree] = []
        groups: dict[tuple[str, frozenset[Formula]], list[Effect | Update]] = {}
        for effect in effects:
            if effect.is_plain:
                plain.append(self._change(effect))
            else:
                scope = self.variables(effect.variables), frozenset(conjuncts(effect.condition))
                groups.setdefault(scope, []).append(effect)
        return plain + [self._group(group) for group in groups.values()]

    def chance(self, chance: Chance) -> Tree:
        self.requirements.add(":probabilistic-effects")
        draw = [self._draw_keyword(chance)]
        for odds, outcome in zip(format_odds(chance), chance.outcomes, strict=True):
            draw += [odds, self.outcome(outcome)]
        return self._scoped(chance, draw)

    def outcome(self, outcome: ChanceOutcome) -> Tree:
        parts = [*self.effects(outcome.changes), *map(self.chance, outcome.chances)]
        return parts[0] if len(parts) == 1 else ["and", *parts]

    def _draw_keyword(self, chance: Chance) -> Tree:
        return "probabilistic"

    def _group(self, effects: Sequence[Effect | Update]) -> Tree:
        self.requirements.add(":conditional-effects")
        first = effects[0]
        tree = self._change(first) if len(effects) == 1 else ["and", *map(self._change, effects)]
        return self._scoped(first, tree)

    def _scoped(self, part: Effect | Update | Chance, tree: Tree) -> Tree:
        if conjuncts(part.condition):
            self.requirements.add(":conditional-effects")
            tree = ["when", self.formula(part.condition), tree]
        if part.variables:
            self.requirements.add(":conditional-effects")
            tree = ["forall", self.variables(part.variables), tree]
        return tree

    def _change(self, effect: Effect | Update) -> Tree:
        if isinstance(effect, Effect):
            return self._literal(effect.literal)
        self.requirements.add(":numeric-fluents")
        return [effect.operation, self.fluent(effect.fluent), self.expression(effect.amount)]

    def _literal(self, literal: Literal) -> str:
        return self.atom(literal.atom) if literal.positive else f"(not {self.atom(literal.atom)})"

    def _joined(self, keyword: str, parts: Sequence[Formula]) -> Tree:
        if len(parts) == 1:
            return self.formula(parts[0])
        self.requirements.update([":disjunctive-preconditions"] * (keyword == "or"))
        return [keyword, *map(self.formula, parts)]

    def _universal(self, formula: Quantified) -> Tree:
        """Whichever of "all are", "all that are, are also" and "there is none" has the fewest negations."""
        options, variables = disjuncts(formula.body), self.variables(formula.variables)
        denied = [
            part for part in options if isinstance(part, Literal) and (not part.positive or part.atom[0] == EQUALS)
        ]
        premises, rest = list(map(negate, denied)), [part for part in options if part not in denied]
        if premises and not rest:
            # PDDL's grammar files the negation of anything but an atom under disjunctions.
            self.requirements |= {":negative-preconditions", ":disjunctive-preconditions", ":existential-preconditions"}
            return ["not", ["exists", variables, self._joined("and", premises)]]
        self.requirements.add(":universal-preconditions")
        if not premises:
            return ["forall", variables, self._joined("or", rest)]
        self.requirements.add(":disjunctive-preconditions")
        return ["forall", variables, ["imply", self._joined("and", premises), self._joined("or", rest)]]
