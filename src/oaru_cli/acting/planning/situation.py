"""Reads a situation: a JSON object with `objects`, `state`, `goal` and perhaps `values`, spelled as in a trace."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from oaru_cli.acting.commands import Template, parse_template
from oaru_cli.acting.planning.pddl_problem import declare_names
from oaru_cli.acting.planning.task import Task
from oaru_cli.acting.spellings import spellings_in
from oaru_cli.core.atoms import ROOT_TYPE, Atom, fold, format_atom, terms_of
from oaru_cli.core.errors import OaruError, Place, counted, excerpt, listing, suggest
from oaru_cli.core.names import legal_form
from oaru_cli.core.vocabulary import either
from oaru_cli.files.sexpr import parse_sexpr
from oaru_cli.logic.formula import Formula, Literal, all_of, conjuncts
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.reader import goal_from
from oaru_cli.traces.header import objects_from_json
from oaru_cli.traces.spelling import parse_atom
from oaru_cli.traces.values import is_equation, pairs_in, readings, split_equation

_NEGATION = re.compile(r"\s*\(\s*not\s*(\(.*\))\s*\)\s*", re.IGNORECASE | re.DOTALL)
_FORMULA = re.compile(r'\s*\((?:[^"()]*\(|\s*[<>=])')


def task_from_situation(situation: object, place: Place, domain: Domain) -> Task:
    try:
        return _Reader(domain, place).task(situation)
    except OaruError as error:
        raise OaruError(error.message, place) from None


class _Reader:
    def __init__(self, domain: Domain, place: Place) -> None:
        self._vocabulary = domain.vocabulary.copy()
        self._domain, self._place = replace(domain, vocabulary=self._vocabulary), place
        self._objects: dict[str, str] = {}
        self._originals: dict[str, str] = {}  # of the names that the domain has in their legal form
        self._spaced_names: list[str] = []

    def task(self, situation: object) -> Task:
        if not isinstance(situation, Mapping):
            raise OaruError(f"expected an object with 'state' and 'goal', but found {excerpt(repr(situation))}")
        record = {fold(str(key)): value for key, value in situation.items() if value is not None}
        for key in ("state", "goal"):
            if key not in record:
                raise OaruError(f"the situation has no '{key}'; its keys are: {listing(record, 8) or 'none'}")
        self._declare(record.get("objects", {}))
        written = _listed(record["state"], "state")
        atoms = filter(None, [self._fact(item) for item in written if not is_equation(item)])
        init = frozenset(atom for atom in atoms if atom[0] not in self._vocabulary.derived)
        pairs = [*pairs_in(record.get("values", {})), *map(split_equation, filter(is_equation, written))]
        values = {fluent: value for fluent, value in readings(pairs, self._fluent).items() if value is not None}
        self._objects = dict.fromkeys(sorted(terms_of([*init, *values])), ROOT_TYPE) | self._objects
        wanted = [record["goal"]] if isinstance(record["goal"], str) else _listed(record["goal"], "goal")
        goal = all_of(part for item in wanted for part in conjuncts(self._condition(item, "objects" in record)))
        problem = Problem(self._place.source, "situation", self._objects, init, goal, values)
        spellings = spellings_in(record | {"state": written, "goal": wanted})
        spellings |= {legal: spellings.get(name, name) for legal, name in self._originals.items()}
        return Task(self._domain, problem, spellings, list(_templates(record.get("commands"))))

    def _declare(self, objects: Any) -> None:
        vocabulary = self._vocabulary
        objects = sorted(objects, key=str) if isinstance(objects, set | frozenset) else objects
        for name, kind in objects_from_json(objects, "objects").items():
            self._objects[self._declared(name, vocabulary.constants)] = kind = self._declared(kind, vocabulary.types)
            vocabulary.declare_type(kind)
        names = [fold(str(name)) for name in objects]
        spaced = (name for name in (*names, *vocabulary.constants, *vocabulary.predicates) if " " in name)
        self._spaced_names = sorted(spaced, key=len, reverse=True)

    def _declared(self, name: str, declared: Container[str]) -> str:
        """A PDDL file can declare a name such as "hands free" only in its legal form."""
        if name in declared or legal_form(name) not in declared:
            return name
        self._originals.setdefault(legal_form(name), name)
        return legal_form(name)

    def _parsed(self, written: object, declared: Container[str]) -> Atom:
        name, *args = parse_atom(written, self._spaced_names)
        return (self._declared(name, declared), *(self._declared(arg, self._vocabulary.constants) for arg in args))

    def _fact(self, written: object) -> Atom | None:
        """None for an atom that only gives an object its type."""
        vocabulary = self._vocabulary
        atom = self._parsed(written, vocabulary.predicates)
        kinds = [kind for kind in vocabulary.types if vocabulary.type_fact_name(kind) == atom[0]]
        if len(atom) != 2 or not kinds or atom[0] in vocabulary.predicates:
            return _checked(atom, vocabulary.predicates, vocabulary.functions)
        had = self._objects.get(atom[1], ROOT_TYPE)
        if not vocabulary.is_a(had, kinds[0]):
            self._objects[atom[1]] = either(vocabulary.lineage(had) + kinds)
        return None

    def _fluent(self, written: object) -> Atom:
        vocabulary = self._vocabulary
        return _checked(self._parsed(written, vocabulary.functions), vocabulary.functions, vocabulary.predicates)

    def _condition(self, written: object, has_all_objects: bool) -> Formula:
        vocabulary = self._vocabulary
        names = self._objects.keys() | vocabulary.constants.keys()
        negated = _NEGATION.fullmatch(written) if isinstance(written, str) else None
        inner = negated[1] if negated else written
        if isinstance(inner, str) and _FORMULA.match(inner):
            if str(written).count("(") != str(written).count(")"):
                raise OaruError(f"the brackets do not match in the goal {excerpt(str(written))}")
            nodes = parse_sexpr(str(written), self._place.source)
            declare_names(nodes, vocabulary)
            return goal_from(nodes, self._place, self._domain, names)
        atom = _checked(self._parsed(inner, vocabulary.predicates), vocabulary.predicates, vocabulary.functions)
        for name in atom[1:]:
            if name not in names:
                if has_all_objects:
                    raise OaruError(
                        f"the goal {format_atom(atom)} names no known object in '{name}'; {suggest(name, names)}"
                    )
                self._objects[name] = ROOT_TYPE
        return Literal(atom, not negated)


def _listed(items: object, key: str) -> list[Any]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise OaruError(f"expected '{key}' to be a list of atoms, but found {excerpt(repr(items))}")
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else list(items)


def _templates(commands: object) -> Iterator[Template]:
    """They only lend their spelling, so what is no command is passed over."""
    for written in commands if isinstance(commands, list | tuple) else ():
        with suppress(OaruError):
            yield parse_template(written)


def _checked(atom: Atom, declared: dict[str, tuple[str, ...]], other_kind: Container[str]) -> Atom:
    if atom[0] in other_kind:
        raise OaruError(f"'{atom[0]}' is used both as a predicate and as a function with a value")
    arity = len(declared.setdefault(atom[0], (ROOT_TYPE,) * (len(atom) - 1)))
    if arity != len(atom) - 1:
        raise OaruError(f"'{atom[0]}' takes {counted(arity, 'argument')}, but {format_atom(atom)} has {len(atom) - 1}")
    return atom
