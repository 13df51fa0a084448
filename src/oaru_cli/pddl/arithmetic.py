"""Reads the numeric parts of PDDL 2.1: expressions, comparisons and updates."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import reduce

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.errors import excerpt, suggest
from oaru_cli.core.numbers import COMPARISONS, Arithmetic, Expression, Fluent, Number, simplest
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.sexpr import Node
from oaru_cli.logic.formula import ASSIGN, DECREASE, INCREASE, Comparison, Update
from oaru_cli.pddl.sections import check_arguments

_SCALINGS = {"scale-up": "*", "scale-down": "/"}
UPDATES = {INCREASE, DECREASE, ASSIGN, *_SCALINGS}
_NUMBER = re.compile(r"[-+]?([0-9]{1,300}\.?[0-9]{0,300}|\.[0-9]{1,300})(e[-+]?[0-9]{1,2})?")
_MOST_OPERANDS = 200


def read_number(item: Node | str) -> Number | None:
    return simplest(Fraction(item)) if isinstance(item, str) and _NUMBER.fullmatch(item) else None


class ArithmeticReader:
    """`scope` gives the name that each variable in scope is to have."""

    def __init__(self, vocabulary: Vocabulary, objects: Collection[str], scope: Mapping[str, str]) -> None:
        self._vocabulary, self._objects, self._scope = vocabulary, objects, scope

    def comparison(self, node: Node) -> Comparison | None:
        """None for anything else, such as the equality of two objects."""
        if node.head not in COMPARISONS or not any(map(self._is_numeric, node[1:])):
            return None
        left, right = _two_parts(node)
        return Comparison(node.head, self._expression(left, node), self._expression(right, node))

    def update(self, node: Node) -> Update | None:
        if node.head not in UPDATES or (node.head in self._vocabulary.predicates and Node not in map(type, node)):
            return None
        target, value = _two_parts(node)
        fluent, amount = self.fluent(target, node), self._expression(value, node)
        if node.head in _SCALINGS:
            return Update(ASSIGN, fluent, Arithmetic(_SCALINGS[node.head], Fluent(fluent), amount))
        return Update(node.head, fluent, amount)

    def initial_value(self, node: Node) -> tuple[Atom, Number]:
        target, value = _two_parts(node)
        number = None if isinstance(value, str) and read_number(value) is None else self._expression(value, node)
        if not isinstance(number, int | Fraction):
            raise node.unexpected("a number as the initial value", value)
        return self.fluent(target, node), number

    def fluent(self, item: Node | str, parent: Node) -> Atom:
        node = item if isinstance(item, Node) else parent
        term = (item,) if isinstance(item, str) else item.names("a fluent such as (fuel ?t)")
        functions = self._vocabulary.functions
        if term[0] not in functions:
            name = excerpt(term[0])
            raise node.error(f"'{name}' is neither a number nor a declared function; {suggest(name, functions)}")
        check_arguments(term, len(functions[term[0]]), node, self._objects, self._scope)
        return substitute(term, self._scope)

    def _is_numeric(self, item: Node | str) -> bool:
        if isinstance(item, Node):
            return True
        return item not in self._objects and (item in self._vocabulary.functions or read_number(item) is not None)

    def _expression(self, item: Node | str, parent: Node) -> Expression:
        if (number := read_number(item)) is not None:
            return number
        if isinstance(item, str) or item.head not in ("+", "-", "*", "/"):
            return Fluent(self.fluent(item, parent))
        if len(item) > _MOST_OPERANDS:
            raise item.error(f"'{item.head}' has more parts than the limit of {_MOST_OPERANDS}")
        sign, parts = item.head, [self._expression(part, item) for part in item[1:]]
        if sign == "-" and len(parts) == 1:
            return -parts[0] if isinstance(parts[0], int | Fraction) else Arithmetic(sign, 0, parts[0])
        if sign in "-/" or not parts:
            _two_parts(item)
        if sign == "/" and isinstance(parts[0], int | Fraction) and isinstance(parts[1], int | Fraction) and parts[1]:
            return simplest(Fraction(parts[0], parts[1]))
        return reduce(lambda left, right: Arithmetic(sign, left, right), parts)


def _two_parts(node: Node) -> tuple[Node | str, Node | str]:
    if len(node) != 3:
        raise node.error(f"'{node.head}' takes 2 parts, but has {len(node) - 1} here")
    return node[1], node[2]
