"""One form for the parts of an action that differ only in order, in bound names, or in how a sum is arranged."""

from collections import defaultdict
from fractions import Fraction
from itertools import islice, permutations

from oaru_cli.core.atoms import EQUALS, format_atom, format_literal
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent
from oaru_cli.logic.formula import (
    Comparison,
    Effect,
    Junction,
    Literal,
    Part,
    Quantified,
    Update,
    conjuncts,
    disjuncts,
    rename,
    rename_effect,
    rename_update,
)

# The coefficient of each product of factors.
Polynomial = dict[tuple[str, ...], Fraction]

_MOST_ORDERS = 120
_MOST_TERMS = 200
_MIRRORED = {"<": ">", "<=": ">=", "=": "=", ">=": "<=", ">": "<"}


def canonical(part: Part, depth: int = 0) -> str:
    """The types of bound variables play no part, just as those of parameters do not."""
    if isinstance(part, Literal):
        return format_literal((EQUALS, *sorted(part.atom[1:])) if part.atom[0] == EQUALS else part.atom, part.positive)
    if isinstance(part, Comparison):
        terms = sorted(_polynomial(Arithmetic("-", part.left, part.right)).items())
        lead = terms[-1][1] if terms else 1
        return f"{part.sign if lead > 0 else _MIRRORED[part.sign]} {[(term, share / lead) for term, share in terms]}"
    if isinstance(part, Junction):
        texts = sorted({canonical(inner, depth) for inner in (conjuncts if part.is_and else disjuncts)(part)})
        return texts[0] if len(texts) == 1 else f"({'and' if part.is_and else 'or'} {' '.join(texts)})"
    orders = islice(permutations(part.variables), _MOST_ORDERS)
    namings = ({name: f"?{depth} {number}" for number, name in enumerate(order)} for order in orders)
    return min(_scoped(part, names, depth + 1) for names in namings)


def _scoped(part: Quantified | Effect | Update, names: dict[str, str], depth: int) -> str:
    if isinstance(part, Quantified):
        return f"({'forall' if part.is_forall else 'exists'} {canonical(rename(part.body, names), depth)})"
    if isinstance(part, Effect):
        effect = rename_effect(part, names)
        # Deleting an atom only where it is true is deleting it, and likewise for adding.
        idle = Literal(effect.literal.atom, not effect.literal.positive)
        condition = Junction(True, tuple(inner for inner in conjuncts(effect.condition) if inner != idle))
        return f"{canonical(effect.literal)} when {canonical(condition, depth)}"
    update = rename_update(part, names)
    value = sorted(_polynomial(update.applied_to(Fluent(update.fluent), {})).items())
    return f"{format_atom(update.fluent)} becomes {value} when {canonical(update.condition, depth)}"


def _polynomial(expression: Expression) -> Polynomial:
    if isinstance(expression, Fluent):
        return {(format_atom(expression.term),): Fraction(1)}
    if not isinstance(expression, Arithmetic):
        return {(): Fraction(expression)} if expression else {}
    sign, left, right = expression.sign, _polynomial(expression.left), _polynomial(expression.right)
    total: Polynomial = defaultdict(Fraction)
    if sign in "+-":
        total.update(left)
        for term, share in right.items():
            total[term] += share if sign == "+" else -share
    elif len(left) * len(right) > _MOST_TERMS:
        return {(f"{sorted(left.items())} {sign} {sorted(right.items())}",): Fraction(1)}
    else:
        if sign == "/":
            right = {(): 1 / right[()]} if list(right) == [()] else {(f"1 / {sorted(right.items())}",): Fraction(1)}
        for first, share in left.items():
            for second, factor in right.items():
                total[tuple(sorted(first + second))] += share * factor
    return {term: share for term, share in total.items() if share}
