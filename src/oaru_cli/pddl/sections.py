"""The outline of a PDDL file: its sections, in any order, and the typed lists that declare names."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_variable
from oaru_cli.core.errors import OaruError, Place, counted, excerpt, suggest
from oaru_cli.core.vocabulary import Vocabulary, alternatives, either
from oaru_cli.files.sexpr import Node, parse_sexpr

# Word processors turn the hyphen before a type into a dash.
_DASHES = "-\u2013\u2014\u2212"
_SECTIONS = {
    "domain": {":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"},
    "problem": {":domain", ":requirements", ":objects", ":init", ":goal", ":goal-reward", ":metric", ":length"},
}
_UNSUPPORTED = {
    ":durative-action": "temporal actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
    ":axiom": "PDDL 1.2 axioms",
}


@dataclass
class Definition:
    name: str
    node: Node
    sections: dict[str, list[Node]]

    def all(self, keyword: str) -> list[Node]:
        return self.sections.get(keyword, [])


def unsupported(feature: str, node: Node) -> OaruError:
    return node.error(
        f"{feature} ({node.head}) cannot be used here: oaru reads classical, numeric and probabilistic PDDL only"
    )


def read_definition(text: str, source: str, kind: str) -> Definition:
    """The `(define (KIND name) ...)` in a file, where the kind is "domain" or "problem"."""
    top = parse_sexpr(text, source)
    defines = [item for item in top if isinstance(item, Node) and item.head == "define"]
    if not top:
        raise OaruError(f"the file is empty; expected a PDDL {kind}", Place(source, 1))
    if not defines:
        raise top.unexpected(f"a PDDL {kind}, which begins '(define ({kind} ...'", top[0])
    titled = [(node, node.child(node[1] if len(node) > 1 else "nothing", f"({kind} NAME)")) for node in defines]
    node, title = next((pair for pair in titled if pair[1].head == kind), titled[0])
    if title.head != kind and title.head in _SECTIONS:
        raise title.error(
            f"expected a PDDL {kind}, but this file is a {title.head}; are the domain and the problem swapped?"
        )
    names = title.names(f"({kind} NAME)")
    if title.head != kind or len(names) < 2:
        raise title.unexpected(f"({kind} NAME)")
    for stray in top:
        if isinstance(stray, Node) and stray.head.startswith(":"):
            raise stray.error(f"({stray.head} ...) lies outside the {kind}; there is a ')' too many before it")
    sections: dict[str, list[Node]] = {}
    for item in node[2:]:
        section = node.child(item, "a section such as (:predicates ...)")
        if section.head in _UNSUPPORTED:
            raise unsupported(_UNSUPPORTED[section.head], section)
        if section.head not in _SECTIONS[kind]:
            keyword = excerpt(section.head or section)
            raise section.error(f"'{keyword}' is not a section of a {kind}; {suggest(keyword, _SECTIONS[kind])}")
        sections.setdefault(section.head, []).append(section)
    return Definition(" ".join(names[1:]), node, sections)


def typed_list(node: Node, start: int = 0) -> list[tuple[str, str]]:
    """The names of `a b - t c`, each with its type."""
    typed: list[tuple[str, str]] = []
    waiting: list[str] = []
    items = iter(node[start:])
    for item in items:
        if isinstance(item, Node):
            raise node.unexpected("a name", item)
        if item[0] not in _DASHES:
            waiting.append(item)
            continue
        kind = item[1:] or next(items, None)
        if kind is None:
            raise node.error("expected a type after the last '-'")
        if isinstance(kind, Node):
            names = kind.names("a type, or (either ...)")
            if names[0] != "either" or len(names) < 2:
                raise kind.unexpected("a type, or (either ...)")
            kind = either(names[1:])
        typed += [(name, kind) for name in waiting]
        waiting = []
    return typed + [(name, ROOT_TYPE) for name in waiting]


def typed_variables(node: Node, vocabulary: Vocabulary, start: int = 0) -> list[tuple[str, str]]:
    variables = typed_list(node, start)
    for name, kind in variables:
        if not is_variable(name) or len(name) == 1:
            raise node.unexpected("a variable such as ?x", name)
        check_type(kind, node, vocabulary)
    return variables


def typed_objects(nodes: list[Node], vocabulary: Vocabulary) -> dict[str, str]:
    """Objects or constants. One that is declared twice has both of its types."""
    objects: dict[str, str] = {}
    for node in nodes:
        for name, kind in typed_list(node, 1):
            if re.match("[?:]", name):
                raise node.unexpected("the name of an object", name)
            known = objects.get(name, ROOT_TYPE)
            if known == ROOT_TYPE or vocabulary.is_a(kind, known):
                objects[name] = kind
            elif not vocabulary.is_a(known, kind):
                objects[name] = either([*alternatives(known), *alternatives(kind)])
    return objects


def check_type(kind: str, node: Node, vocabulary: Vocabulary) -> None:
    for name in alternatives(kind):
        if name != ROOT_TYPE and name not in vocabulary.types:
            raise node.error(f"type '{name}' is not declared in the domain; {suggest(name, vocabulary.types)}")


def check_arguments(atom: Atom, arity: int, node: Node, objects: Collection[str], variables: Collection[str]) -> None:
    if len(atom) - 1 != arity:
        raise node.error(f"'{atom[0]}' takes {counted(arity, 'argument')}, but {node} has {len(atom) - 1}")
    for term in atom[1:]:
        if term not in objects and term not in variables:
            kind, known = ("variable", variables) if is_variable(term) else ("object", objects)
            raise node.error(f"{kind} '{term}' in {node} is not declared; {suggest(term, known)}")
