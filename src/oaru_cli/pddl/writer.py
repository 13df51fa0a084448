"""Writes learned operators as a sorted, readable PDDL domain."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.errors import listing, warn
from oaru_cli.core.learned import LearnedAction, LearnedDomain, parameter_names
from oaru_cli.core.names import is_legal, legal_form, legal_names
from oaru_cli.core.vocabulary import Vocabulary

_TOTAL_COST = "total-cost"
_WIDTH = 100


def write_domain(domain: LearnedDomain) -> str:
    return _Writer(domain).text()


class _Writer:
    def __init__(self, domain: LearnedDomain) -> None:
        self._domain = domain
        self._vocabulary: Vocabulary = domain.vocabulary
        self._name = self._vocabulary.name or "learned"
        self._types = legal_names(self._vocabulary.types) | {ROOT_TYPE: ROOT_TYPE}
        self._constants = legal_names(self._vocabulary.constants)
        self._predicates = legal_names(self._vocabulary.predicates) | {EQUALS: EQUALS}
        self._actions = legal_names(action.operator.name for action in domain.actions)
        self._has_costs = _TOTAL_COST in self._vocabulary.functions

    def text(self) -> str:
        self._warn_of_renaming()
        vocabulary = self._vocabulary
        lines = [f"(define (domain {legal_form(self._name)})", f"  (:requirements {self._requirements()})"]
        lines += _section(":types", self._type_lines())
        constants = [self._typed({self._constants[name]: kind}) for name, kind in vocabulary.constants.items()]
        lines += _section(":constants", sorted(constants, key=lambda line: (" - " not in line, line)))
        predicates = [self._declare(self._predicates[name], types) for name, types in vocabulary.predicates.items()]
        lines += _section(":predicates", sorted(predicates))
        if self._has_costs:
            functions = [f"{self._declare(name, types)} - number" for name, types in vocabulary.functions.items()]
            lines += _section(":functions", sorted(functions))
        for action in self._domain.actions:
            lines += ["", *self._action(action)]
        return "\n".join([*lines, ")", ""])

    def _warn_of_renaming(self) -> None:
        tables = (self._types, self._constants, self._predicates, self._actions)
        renamed = [(old, new) for table in tables for old, new in table.items() if old != new]
        if not is_legal(self._name):
            renamed.append((self._name, legal_form(self._name)))
        if renamed:
            changes = listing((f"'{old}' is written {new}" for old, new in renamed), 8)
            warn(f"some names are not legal in PDDL: {changes}")

    def _requirements(self) -> str:
        operators = [action.operator for action in self._domain.actions]
        needs = {
            ":strips": True,
            ":typing": bool(self._vocabulary.types),
            ":negative-preconditions": any(operator.forbidden for operator in operators),
            ":equality": any(atom[0] == EQUALS for operator in operators for atom in operator.atoms),
            ":action-costs": self._has_costs,
        }
        return " ".join(name for name, needed in needs.items() if needed)

    def _type_lines(self) -> list[str]:
        """Parents come before their children, as some parsers demand."""
        children: dict[str, list[str]] = {}
        for name, parents in self._vocabulary.types.items():
            for parent in parents:
                children.setdefault(parent, []).append(self._types[name])
        order = sorted(children, key=lambda parent: (len(self._vocabulary.lineage(parent)), parent))
        return [f"{' '.join(sorted(children[parent]))} - {self._types[parent]}" for parent in order]

    def _typed(self, names: Mapping[str, str]) -> str:
        """The type `object` is left unsaid where it can be, as some parsers take it for an undeclared one."""
        types = [self._types[self._vocabulary.widen(kind)] for kind in names.values()]
        while types and types[-1] == ROOT_TYPE:
            types.pop()
        return " ".join(f"{name} - {kind}" if kind else name for name, kind in zip_longest(names, types))

    def _declare(self, name: str, types: Sequence[str]) -> str:
        plain = [self._vocabulary.widen(kind) for kind in types]
        parameters = self._typed(dict(zip(parameter_names(plain), plain, strict=True)))
        return f"({name} {parameters})" if parameters else f"({name})"

    def _literals(self, positive: Iterable[Atom], negative: Iterable[Atom]) -> list[str]:
        def text(atom: Atom) -> str:
            terms = (term if is_variable(term) else self._constants[term] for term in atom[1:])
            return f"({' '.join([self._predicates[atom[0]], *terms])})"

        return sorted(map(text, positive)) + [f"(not {atom})" for atom in sorted(map(text, negative))]

    def _action(self, action: LearnedAction) -> list[str]:
        operator = action.operator
        effects = self._literals(operator.add, operator.delete)
        effects += [f"(increase ({_TOTAL_COST}) 1)"] if self._has_costs else []
        doubts = [f"; uncertain: {text}" for text in self._literals(action.maybe_add, action.maybe_delete)]
        return [
            *textwrap.wrap(action.remark(), _WIDTH, initial_indent="  ; ", subsequent_indent="  ; "),
            f"  (:action {self._actions[operator.name]}",
            f"    :parameters ({self._typed(operator.parameters)})",
            *_conjunction(":precondition", self._literals(operator.pre, operator.forbidden)),
            *_close(_conjunction(":effect", doubts + effects)),
        ]


def _close(lines: list[str]) -> list[str]:
    return [*lines[:-1], lines[-1] + ")"]


def _section(keyword: str, items: Sequence[str]) -> list[str]:
    return _close([f"  ({keyword}", *(f"    {item}" for item in items)]) if items else []


def _conjunction(keyword: str, items: Sequence[str]) -> list[str]:
    return _close([f"    {keyword} (and", *(f"      {item}" for item in items)])
