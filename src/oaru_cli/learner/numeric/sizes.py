"""How long an expression is to write, in units of one effect."""

import math

from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number
from oaru_cli.logic.formula import ASSIGN, Update

FLUENT_SIZE = 3
OPERATOR_SIZES = {"+": 1, "-": 1, "*": 1, "/": 3}


def number_size(number: Number) -> float:
    return 1 + math.log2(1 + abs(number.numerator)) + math.log2(number.denominator)


def expression_size(expression: Expression) -> float:
    if isinstance(expression, Arithmetic):
        return OPERATOR_SIZES[expression.sign] + expression_size(expression.left) + expression_size(expression.right)
    return FLUENT_SIZE if isinstance(expression, Fluent) else number_size(expression)


def update_size(update: Update) -> float:
    return expression_size(update.amount) + (FLUENT_SIZE if update.operation == ASSIGN else 0)
