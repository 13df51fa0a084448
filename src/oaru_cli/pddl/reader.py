"""Reads PDDL domains and problems in full."""

import re
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from oaru_cli.core.atoms import EQUALS, Atom, fold, format_atom
from oaru_cli.core.errors import OaruError, Place, suggest, warn
from oaru_cli.core.numbers import TOTAL_COST, Number
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.paths import expand_folders
from oaru_cli.files.sexpr import Node, parse_sexpr
from oaru_cli.files.text import open_text, read_text
from oaru_cli.logic.formula import TRUE, Formula, fluents_read
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.arithmetic import ArithmeticReader
from oaru_cli.pddl.comments import OutcomeCounts, read_commands, read_counts, read_odds, read_supports
from oaru_cli.pddl.flaws.flaw import warn_of_flaws
from oaru_cli.pddl.flaws.undeclared import declare_missing
from oaru_cli.pddl.model import Axiom, Domain, Problem
from oaru_cli.pddl.normalize import Normalizer, check_atom
from oaru_cli.pddl.odds import REWARD, with_commented_odds
from oaru_cli.pddl.sections import Definition, check_type, read_definition, typed_objects
from oaru_cli.pddl.signature import declarations, domain_named

if TYPE_CHECKING:
    from oaru_cli.pddl.tarski_bridge import ActionParser

_ACTION_LITERALS = re.compile(r";\s*\(:actions\s([^()]*)\)", re.IGNORECASE)
_ACTION_KEYS = (":parameters", ":precondition", ":effect")
_PROBLEM_TITLE = re.compile(r"\(\s*define\s*\(\s*problem\s", re.IGNORECASE)


def read_domain(path: str) -> Domain:
    source, text = read_text(path)
    return parse_domain(text, source)


def parse_domain(text: str, source: str) -> Domain:
    """What it does not declare is read with a warning, unless that takes a guess."""
    domain = parse_flawed_domain(text, source)
    for flaw in domain.flaws:
        if flaw.is_guess:
            raise flaw.error()
    warn_of_flaws(domain.flaws)
    return domain


def parse_flawed_domain(text: str, source: str) -> Domain:
    """For a caller that answers for the domain's `flaws`. It is read as if each had been given its declaration."""
    definition = read_definition(text, source, "domain")
    vocabulary = declarations(definition)
    flaws = tuple(declare_missing(definition, vocabulary))
    named = {name for found in _ACTION_LITERALS.findall(text) for name in found.lower().split()}
    ignored = frozenset(named & vocabulary.predicates.keys())
    nodes = definition.all(":action")
    counts = read_counts(text)
    actions = [_action(node, vocabulary, ignored, counts) for node in nodes]
    if any((TOTAL_COST,) in fluents_read(part) for action in actions if action.is_numeric for part in action.parts):
        # A cost that an action reads is a fluent like any other.
        actions = [_action(node, vocabulary, ignored, counts, keeps_costs=True) for node in nodes]
    axioms = tuple(_axiom(node, vocabulary, ignored) for node in definition.all(":derived"))
    commanded = _with_commands(actions, nodes, text)
    places = {action.name: node.place for action, node in zip(actions, nodes, strict=True)}
    domain = Domain(source, vocabulary, commanded, axioms, ignored, read_supports(text), flaws, places)
    starts = [node.place.line for node in nodes]
    odds = {bisect_right(starts, line) - 1: (written, Place(source, line)) for line, written in read_odds(text).items()}
    return with_commented_odds(domain, odds) if odds else domain


def parse_action(text: str, domain: Domain) -> Operator:
    """One `(:action ...)` in the domain's terms."""
    top = parse_sexpr(text, domain.source)
    return _action(top.child(top[0], "an action"), domain.vocabulary, domain.action_literals, {})


def _with_commands(actions: list[Operator], nodes: Sequence[Node], text: str) -> tuple[Operator, ...]:
    """A command belongs to the action that was last opened before its comment."""
    starts = [node.place.line for node in nodes]
    for line, command in read_commands(text).items():
        number = bisect_right(starts, line) - 1
        if number < 0:
            continue
        action = actions[number]
        if command.args:
            command = command._replace(args=tuple(fold(term) if term[:1] == "?" else term for term in command.args))
        if strays := [term for term in command.args or () if term[:1] == "?" and term not in action.parameters]:
            place = Place(nodes[number].place.source, line)
            warn(f"{place}: this command is ignored, as {strays[0]} is no parameter of '{action.name}'")
        else:
            actions[number] = replace(action, command=command)
    return tuple(actions)


def read_problem(path: str, domain: Domain) -> Problem:
    source, text = read_text(path)
    definition = read_definition(text, source, "problem")
    named, expected = domain_named(definition), domain.vocabulary.name
    if named in (None, expected):
        return problem_from(definition, source, domain)
    mismatch = f"this problem is for domain '{named}', but {domain.source} defines '{expected}'"
    try:
        problem = problem_from(definition, source, domain)
    except OaruError:
        raise definition.all(":domain")[0].error(f"{mismatch}; give the domain that it belongs to") from None
    # Published suites often misspell the name, so the content decides.
    warn(f"a problem names domain '{named}', not '{expected}'; its atoms fit, so it was used")
    return problem


def find_problems(paths: Collection[str]) -> list[str]:
    """The paths, with each folder replaced by the PDDL problems in it."""
    return expand_folders(paths, _is_problem, "PDDL problem")


def _is_problem(path: Path) -> bool:
    try:
        with open_text(str(path)) as file:
            if not file.first_text((";",)).startswith("("):
                return False
            return _PROBLEM_TITLE.search(re.sub(r";.*", "", file.rest())) is not None
    except OaruError:
        return path.suffix == ".pddl"


@cache
def _parser() -> "ActionParser":
    from oaru_cli.pddl.tarski_bridge import ActionParser

    return ActionParser()


def _empty(like: Node) -> Node:
    node = Node()
    node.place = like.place
    return node


def _action(
    node: Node,
    vocabulary: Vocabulary,
    ignored: Collection[str],
    counts: Mapping[int, OutcomeCounts],
    keeps_costs: bool = False,
) -> Operator:
    if len(node) < 2 or isinstance(node[1], Node) or node[1].startswith(":"):
        raise node.error("expected the action's name after ':action'")
    fields: dict[str, Node] = dict.fromkeys(_ACTION_KEYS, _empty(node))
    items = iter(node[2:])
    for key in items:
        if isinstance(key, Node):
            raise node.unexpected("one of " + ", ".join(_ACTION_KEYS), key)
        if key not in _ACTION_KEYS:
            raise node.error(f"action '{node[1]}' has an unknown part '{key}'; {suggest(key, _ACTION_KEYS)}")
        fields[key] = node.child(next(items, "nothing"), f"a list in parentheses after {key}")
    normalizer = Normalizer(vocabulary, vocabulary.constants, ignored, keeps_costs)
    normalizer.counts = counts
    text = normalizer.action(fields[":parameters"], fields[":precondition"], fields[":effect"])
    return _parser().parse(node[1], text, normalizer, node.place)


def _axiom(node: Node, vocabulary: Vocabulary, ignored: Collection[str]) -> Axiom:
    """tarski has no derived predicates, so each is parsed as an action's precondition."""
    head = node.child(node[1], "the derived predicate")
    normalizer = Normalizer(vocabulary, vocabulary.constants, ignored)
    text = normalizer.action(head, node[2], _empty(node), start=1)
    parsed = _parser().parse(head.head, text, normalizer, node.place)
    return Axiom(head.head, parsed.parameters, parsed.precondition)


def problem_from(definition: Definition, source: str, domain: Domain) -> Problem:
    vocabulary = domain.vocabulary
    objects = typed_objects(definition.all(":objects"), vocabulary)
    for kind in sorted(set(objects.values())):
        check_type(kind, definition.all(":objects")[0], vocabulary)
    names = objects.keys() | vocabulary.constants.keys()
    if not definition.all(":init"):
        raise definition.node.error("the problem has no (:init ...) section")
    init: set[Atom] = set()
    equations: list[Node] = []
    for section in definition.all(":init"):
        for item in section[1:]:
            fact = section.child(item, "an atom such as (at a b)")
            if fact.head not in (EQUALS, "not") or fact.head in vocabulary.predicates:
                init.add(check_atom(fact, vocabulary, names, {}))
            elif fact.head == EQUALS:
                equations.append(fact)
    unused = domain.action_literals | vocabulary.derived
    facts = frozenset(atom for atom in init if atom[0] not in unused)
    goals = definition.all(":goal")
    goal = goal_from(goals[0][1:], goals[0].place, domain, names) if goals else TRUE
    asked = {fluent[0] for fluent in fluents_read(goal)}
    if TOTAL_COST in asked - domain.functions_in_use:
        raise definition.all(":goal")[0].error(f"a goal cannot bound ({TOTAL_COST}); give that total another name")
    values = _values(equations, domain, names) if asked or domain.functions_in_use else {}
    return Problem(source, definition.name, objects, facts, goal, values)


def _values(equations: Sequence[Node], domain: Domain, names: Collection[str]) -> dict[Atom, Number]:
    reader = ArithmeticReader(domain.vocabulary, names, {})
    unused = {TOTAL_COST, REWARD, "total-time"} - domain.functions_in_use
    functions = domain.vocabulary.functions
    values: dict[Atom, Number] = {}
    for node in equations:
        target = node[1] if len(node) > 1 else ""
        name = target.head if isinstance(target, Node) else target
        if name in unused:
            continue
        if name[:1].isalpha() and name not in functions and name not in names:
            # Published suites often set values that their domain has dropped.
            warn_of_unknown_name(name, domain.vocabulary, Place(node.place.source))
        else:
            fluent, value = reader.initial_value(node)
            if values.setdefault(fluent, value) != value:
                raise node.error(f"{format_atom(fluent)} is given two values")
    return values


def warn_of_unknown_name(name: str, known: Vocabulary, place: Place) -> None:
    names = [*known.predicates, *known.functions]
    warn(f"the domain does not know '{name}', so no action heeds it; {suggest(name, names)}", place)


def goal_from(parts: Sequence[Node | str], place: Place, domain: Domain, names: Collection[str]) -> Formula:
    goal = Node(["and", *parts])
    goal.place = place
    normalizer = Normalizer(domain.vocabulary, names, domain.action_literals)
    text = normalizer.action(_empty(goal), goal, _empty(goal))
    return _parser().parse("goal", text, normalizer, place).precondition
