"""Checks conditions and effects, and rewrites them in the narrow dialect that tarski accepts.

Every name is replaced by a neutral alias, so that shared names, keywords and odd characters cannot
trouble the parser. A comparison or an update is read here, and an atom stands in for it.
Mistakes are caught here, where the user's own names and lines are still known.
"""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, Atom
from oaru_cli.core.errors import counted, suggest, warn
from oaru_cli.core.numbers import TOTAL_COST
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.sexpr import Node
from oaru_cli.logic.formula import Comparison, Update
from oaru_cli.pddl.arithmetic import ArithmeticReader
from oaru_cli.pddl.comments import OutcomeCounts
from oaru_cli.pddl.odds import REWARD, read_outcomes
from oaru_cli.pddl.sections import check_arguments, typed_variables, unsupported

_NOT_CLASSICAL = {
    "oneof": "non-deterministic effects",
    "unknown": "partly known initial states",
    "preference": "preferences",
}
_NUMBER = re.compile(r"-?[0-9.]+")

# Each variable in scope, with its alias.
Scope = Mapping[str, str]


class ChanceText(NamedTuple):
    outcomes: list[tuple[Fraction, str]]
    counts: OutcomeCounts


def check_atom(node: Node, vocabulary: Vocabulary, objects: Collection[str], scope: Scope) -> Atom:
    """The atom, if its predicate, arity and terms are all declared."""
    head = node.head
    if head == "probabilistic" and head not in vocabulary.predicates:
        raise node.error("'probabilistic' can stand only in an action's effect, and not under 'not'")
    if head in _NOT_CLASSICAL and head not in vocabulary.predicates:
        raise unsupported(_NOT_CLASSICAL[head], node)
    if head == "at" and len(node) == 3 and _NUMBER.fullmatch(str(node[1])) and isinstance(node[2], Node):
        raise unsupported("temporal initial literals", node)
    atom = node.names("an atom such as (at a b)")
    if head != EQUALS and head not in vocabulary.predicates:
        raise node.error(f"predicate '{head}' is not declared in the domain; {suggest(head, vocabulary.predicates)}")
    arity = 2 if head == EQUALS else len(vocabulary.predicates[head])
    check_arguments(atom, arity, node, objects, scope)
    return atom


class Normalizer:
    """Rewrites one action, axiom or goal. `names` leads from each alias back to the user's name."""

    def __init__(
        self, vocabulary: Vocabulary, objects: Collection[str], ignored: Collection[str], keeps_costs: bool = False
    ) -> None:
        self._keeps_costs = keeps_costs
        self._vocabulary = vocabulary
        self._objects = objects
        self._ignored = ignored
        self._aliases: dict[tuple[str, str], str] = {}
        self.names: dict[str, str] = {}
        self.types: dict[str, str] = {}  # of each variable's alias
        self.arities: dict[str, int] = {}  # of each predicate's alias
        self.constants: list[str] = []
        self.comparisons: dict[str, Comparison] = {}  # by the alias that stands in
        self.updates: dict[str, Update] = {}
        self.chances: dict[str, ChanceText] = {}
        self.counts: Mapping[int, OutcomeCounts] = {}  # that the file's comments give, by line

    def action(self, parameters: Node, precondition: Node | str, effect: Node | str, start: int = 0) -> str:
        declared, scope = self._bind(parameters, {}, start)
        condition = self._condition(parameters.child(precondition, "a condition"), scope)
        effects = self._effects(parameters.child(effect, "an effect"), scope, [], [])
        return f"(:action a :parameters ({declared}) :precondition {condition} :effect (and {' '.join(effects)}))"

    def _bind(self, node: Node, outer: Scope, start: int = 0) -> tuple[str, Scope]:
        inner: dict[str, str] = {}
        for name, kind in typed_variables(node, self._vocabulary, start):
            if name in inner:
                raise node.error(f"variable '{name}' is declared twice")
            alias = inner[name] = f"?v{len(self.types)}"
            # A variable that hides an outer one gets a name of its own.
            self.names[alias] = f"{name}-{len(self.types)}" if name in outer else name
            self.types[alias] = kind
        return " ".join(inner.values()), {**outer, **inner}

    def _alias(self, prefix: str, name: str) -> str:
        if (prefix, name) not in self._aliases:
            alias = self._aliases[prefix, name] = f"{prefix}{len(self._aliases)}"
            self.names[alias] = name
            if prefix == "c":
                self.constants.append(alias)
        return self._aliases[prefix, name]

    def _atom(self, node: Node, scope: Scope) -> str:
        predicate, *terms = check_atom(node, self._vocabulary, self._objects, scope)
        alias = self._alias(f"p{len(terms)}x", predicate)
        self.arities[alias] = len(terms)
        return f"({' '.join([alias, *(scope.get(term) or self._alias('c', term) for term in terms)])})"

    def _arithmetic(self, scope: Scope) -> ArithmeticReader:
        return ArithmeticReader(self._vocabulary, self._objects, {name: self.names[scope[name]] for name in scope})

    def _stand_in(self) -> str:
        alias = f"n{len(self.comparisons) + len(self.updates) + len(self.chances)}"
        self.arities[alias] = 0
        return alias

    def _is_keyword(self, node: Node, *keywords: str) -> bool:
        """A predicate may have a keyword's name. Its arguments are never lists."""
        is_atom = node.head in self._vocabulary.predicates and not any(isinstance(item, Node) for item in node)
        return node.head in keywords and not is_atom

    def _condition(self, node: Node, scope: Scope) -> str:
        if not node or node.head in self._ignored:
            return "(and)"
        if self._is_keyword(node, "and", "or", "not", "imply"):
            parts = _operands(node, {"not": 1, "imply": 2}.get(node.head))
            if not parts and node.head == "or":
                return "(not (and))"
            rewritten = [self._condition(part, scope) for part in parts]
            if len(parts) == 1 and node.head == "or":
                return rewritten[0]
            return f"({node.head} {' '.join(rewritten)})"
        if self._is_keyword(node, "forall", "exists"):
            variables, body = _operands(node, 2)
            declared, inner = self._bind(variables, scope)
            condition = self._condition(body, inner)
            return f"({node.head} ({declared}) {condition})" if declared else condition
        if node.head not in self._vocabulary.predicates and (comparison := self._arithmetic(scope).comparison(node)):
            self.comparisons[alias := self._stand_in()] = comparison
            return f"({alias})"
        return self._atom(node, scope)

    def _effects(self, node: Node, scope: Scope, variables: list[str], conditions: list[str]) -> list[str]:
        """Flat effects, each at most one `forall` around one `when` around one literal."""
        if not node or (_is_cost(node) and not self._keeps_costs) or self._is_reward(node):
            return []
        if self._is_keyword(node, "and"):
            return [flat for part in _operands(node) for flat in self._effects(part, scope, variables, conditions)]
        if self._is_keyword(node, "forall"):
            bound, body = _operands(node, 2)
            declared, inner = self._bind(bound, scope)
            return self._effects(body, inner, variables + declared.split(), conditions)
        if self._is_keyword(node, "when"):
            condition, body = _operands(node, 2)
            return self._effects(body, scope, variables, [*conditions, self._condition(condition, scope)])
        text = self._chance(node, scope) if self._is_keyword(node, "probabilistic") else self._change(node, scope)
        text = f"(when (and {' '.join(conditions)}) {text})" if conditions else text
        return [f"(forall ({' '.join(variables)}) {text})" if variables else text]

    def _chance(self, node: Node, scope: Scope) -> str:
        """An atom stands in for it, and each outcome is the effect of an action of its own."""
        head = f"(:action a :parameters ({' '.join(scope.values())}) :precondition (and)"
        outcomes = []
        for odds, effect in read_outcomes(node):
            outcomes.append((odds, f"{head} :effect (and {' '.join(self._effects(effect, scope, [], []))}))"))
        counts = self.counts.get(node.place.line)
        if counts and (len(counts.seen) != len(outcomes) or sum(counts.seen) > counts.tried):
            warn("the counts in this comment are ignored, as they do not fit the outcomes", node.place)
            counts = None
        self.chances[alias := self._stand_in()] = ChanceText(outcomes, counts or OutcomeCounts((0,) * len(outcomes), 0))
        return f"({alias})"

    def _is_reward(self, node: Node) -> bool:
        """PPDDL's reward needs no declaration, and is no part of a state."""
        is_change = node.head in ("increase", "decrease") and len(node) == 3
        return is_change and node[1] in (REWARD, [REWARD]) and REWARD not in self._vocabulary.functions

    def _change(self, node: Node, scope: Scope) -> str:
        is_negative = self._is_keyword(node, "not")
        if not is_negative and (update := self._arithmetic(scope).update(node)):
            self.updates[alias := self._stand_in()] = update
            return f"({alias})"
        target = _operands(node, 1)[0] if is_negative else node
        text = self._atom(target, scope)
        if target.head == EQUALS or target.head in self._vocabulary.derived:
            raise node.error(f"an effect cannot change '{target.head}', whose value is computed")
        return f"(not {text})" if is_negative else text


def _operands(node: Node, count: int | None = None) -> list[Node]:
    if count is not None and len(node) - 1 != count:
        raise node.error(f"'{node.head}' takes {counted(count, 'part')}, but has {len(node) - 1} here")
    return [node.child(item, f"a list in parentheses after '{node.head}'") for item in node[1:]]


def _is_cost(node: Node) -> bool:
    return node.head == "increase" and len(node) == 3 and node[1] in (TOTAL_COST, [TOTAL_COST])
