"""Reads the declarations of a domain or a problem, and nothing of what its actions do."""

from typing import NamedTuple

from oaru_cli.core.errors import OaruError, counted
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.files.sexpr import Node
from oaru_cli.files.text import read_text
from oaru_cli.pddl.flaws.flaw import warn_of_flaws
from oaru_cli.pddl.flaws.undeclared import declare_missing
from oaru_cli.pddl.sections import Definition, read_definition, typed_list, typed_objects, typed_variables


class ProblemObjects(NamedTuple):
    source: str
    domain: str | None
    objects: dict[str, str]


def read_signature(path: str) -> Vocabulary:
    source, text = read_text(path)
    definition = read_definition(text, source, "domain")
    vocabulary = declarations(definition)
    flaws = declare_missing(definition, vocabulary.copy())
    for flaw in flaws:
        if flaw.is_guess and flaw.action is None:
            raise flaw.error()
    warn_of_flaws(flaws)
    return vocabulary


def read_problem_objects(path: str, vocabulary: Vocabulary) -> ProblemObjects:
    source, text = read_text(path)
    definition = read_definition(text, source, "problem")
    return ProblemObjects(source, domain_named(definition), typed_objects(definition.all(":objects"), vocabulary))


def domain_named(problem: Definition) -> str | None:
    for section in problem.all(":domain"):
        return " ".join(section.names("(:domain NAME)")[1:]) or None
    return None


def declarations(definition: Definition) -> Vocabulary:
    """A type that they use is taken in, though (:types ...) may lack it."""
    vocabulary = Vocabulary(definition.name)
    for section in definition.all(":types"):
        for name, parent in typed_list(section, 1):
            try:
                vocabulary.declare_type(name, alternatives(parent))
            except OaruError as error:
                raise section.error(error.message) from None
    vocabulary.constants = typed_objects(definition.all(":constants"), vocabulary)
    for kind in vocabulary.constants.values():
        vocabulary.declare_type(kind)
    for section in definition.all(":predicates"):
        for item in section[1:]:
            _declare(section.child(item, "a predicate such as (at ?x ?y)"), vocabulary.predicates, vocabulary)
    for section in definition.all(":functions"):
        for item in section[1:]:
            if isinstance(item, Node):
                _declare(item, vocabulary.functions, vocabulary)
    for section in definition.all(":derived"):
        head = section.child(section[1] if len(section) == 3 else "nothing", "(:derived (NAME ?x) CONDITION)")
        _declare(head, vocabulary.predicates, vocabulary)
        vocabulary.derived.add(head.head)
    return vocabulary


def _declare(node: Node, table: dict[str, tuple[str, ...]], vocabulary: Vocabulary) -> None:
    if not node.head or node.head[0] in "?:=":
        raise node.unexpected("a name followed by variables")
    for _, kind in typed_list(node, 1):
        vocabulary.declare_type(kind)
    types = tuple(kind for _, kind in typed_variables(node, vocabulary, 1))
    known = table.setdefault(node.head, types)
    if len(known) != len(types):
        raise node.error(
            f"'{node.head}' is declared with {counted(len(types), 'argument')} here, and with {len(known)} earlier"
        )
