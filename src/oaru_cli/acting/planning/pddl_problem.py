"""Reads a PDDL problem that may use types, predicates and functions which the domain never met."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from oaru_cli.acting.planning.task import Task
from oaru_cli.core.atoms import EQUALS, ROOT_TYPE
from oaru_cli.core.errors import warn
from oaru_cli.core.names import legal_names
from oaru_cli.core.numbers import COMPARISONS, TOTAL_COST
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.sexpr import Node
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.reader import problem_from
from oaru_cli.pddl.sections import read_definition, typed_list
from oaru_cli.pddl.signature import domain_named
from oaru_cli.pddl.writer import UNNAMED

_CONNECTIVES = ("and", "or", "not", "imply")
_QUANTIFIERS = ("forall", "exists")


def task_from_pddl(text: str, source: str, domain: Domain, needs_goal: bool = True) -> Task:
    definition = read_definition(text, source, "problem")
    named, expected = domain_named(definition), domain.vocabulary.name
    if named and expected not in (None, UNNAMED, named):
        warn(f"this problem is for domain '{named}', not '{expected}'", definition.all(":domain")[0].place)
    if needs_goal and not definition.all(":goal"):
        raise definition.node.error("the problem has no (:goal ...) section, so there is nothing to plan for")
    vocabulary = domain.vocabulary.copy()
    tables = (vocabulary.types, vocabulary.constants, vocabulary.predicates, vocabulary.functions)
    if originals := {new: old for table in tables for old, new in legal_names(table).items() if new != old}:
        _restore_names(definition.node, originals)
    for section in definition.all(":objects"):
        for _, kind in typed_list(section, 1):
            vocabulary.declare_type(kind)
    for section in definition.all(":init") + definition.all(":goal"):
        declare_names(section[1:], vocabulary)
    domain = replace(domain, vocabulary=vocabulary)
    return Task(domain, problem_from(definition, source, domain))


def _restore_names(node: Node, originals: Mapping[str, str]) -> None:
    """A problem spells a library's names as the written domain does."""
    for position, item in enumerate(node):
        if isinstance(item, Node):
            _restore_names(item, originals)
        else:
            node[position] = originals.get(item, item)


def declare_names(conditions: Iterable[Node | str], vocabulary: Vocabulary) -> None:
    """Take in the predicates and functions that the vocabulary lacks. The reader reports what is malformed, and a
    quantifier over a type that nothing has, which would hold of no object."""
    for node in conditions:
        if not isinstance(node, Node) or not node.head:
            continue
        inner = [item for item in node if isinstance(item, Node)]
        if node.head in _QUANTIFIERS and inner:
            declare_names(inner[1:], vocabulary)
        elif node.head in _CONNECTIVES and (inner or len(node) == 1):
            declare_names(inner, vocabulary)
        elif node.head == EQUALS or node.head in COMPARISONS:
            _declare_functions(inner, vocabulary)
        elif not inner and node.head not in vocabulary.functions:
            vocabulary.predicates.setdefault(node.head, (ROOT_TYPE,) * (len(node) - 1))


def _declare_functions(expressions: Iterable[Node | str], vocabulary: Vocabulary) -> None:
    for node in expressions:
        if isinstance(node, Node) and node.head in ("+", "-", "*", "/"):
            _declare_functions(node[1:], vocabulary)
        elif isinstance(node, Node) and node.head not in ("", TOTAL_COST, *vocabulary.predicates):
            vocabulary.functions.setdefault(node.head, (ROOT_TYPE,) * (len(node) - 1))
