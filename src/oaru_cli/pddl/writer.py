"""Writes learned operators as a sorted, readable PDDL domain."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.errors import listing, warn
from oaru_cli.core.names import fresh_name, is_legal, legal_form, legal_names
from oaru_cli.core.numbers import TOTAL_COST
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.chance import Chance
from oaru_cli.logic.determinizing import has_all_variants, variants
from oaru_cli.logic.formula import Formula, Literal, Variables
from oaru_cli.logic.learned import LearnedAction, LearnedDomain
from oaru_cli.logic.notation import REQUIREMENTS, Notation, Tree, flat
from oaru_cli.logic.tidying import parameter_names
from oaru_cli.pddl.comments import command_comment, counts_comment, odds_comment
from oaru_cli.states.events import Label

UNNAMED = "learned"

_WIDTH = 100
_DRAW = "probabilistic"
_VARIABLE = re.compile(r"\?[a-z][a-z0-9_-]*")


def write_domain(domain: LearnedDomain, ppddl: bool = False) -> str:
    """Without `ppddl`, an action with odds is written once for each outcome."""
    return _Writer(domain if ppddl else _without_odds(domain)).text()


def _without_odds(domain: LearnedDomain) -> LearnedDomain:
    taken = {action.operator.name for action in domain.actions if not action.operator.chances}
    actions = []
    for action in domain.actions:
        if not action.operator.chances:
            actions.append(action)
            continue
        command = action.operator.command or Label(action.operator.name, tuple(action.operator.parameters))
        for operator, odds, _ in variants(action.operator):
            if operator.effects or operator.updates:
                named = replace(operator, name=fresh_name(operator.name, taken), command=command)
                # Odds that do not tell the whole story are not to be read back.
                caveat = "" if has_all_variants(action.operator) else ", of one draw among several"
                actions.append(replace(action, operator=named, note=odds_comment(odds) + caveat))
    return replace(domain, actions=tuple(actions))


class _Writer(Notation):
    def __init__(self, domain: LearnedDomain) -> None:
        super().__init__()
        self._domain = domain
        self._vocabulary: Vocabulary = domain.vocabulary
        self._name = self._vocabulary.name or UNNAMED
        self._types = legal_names(self._vocabulary.types) | {ROOT_TYPE: ROOT_TYPE}
        self._constants = legal_names(self._vocabulary.constants)
        self._predicates = legal_names(self._vocabulary.predicates) | {EQUALS: EQUALS}
        self._actions = legal_names(action.operator.name for action in domain.actions)
        # A name that the user's own domain declares both ways stays so, as the user's problems spell it.
        taken = {new for old, new in self._predicates.items() if old not in self._vocabulary.functions}
        self._functions = {old: fresh_name(new, taken) for old, new in legal_names(self._vocabulary.functions).items()}
        self._functions[TOTAL_COST] = TOTAL_COST
        self._variables: dict[str, str] = {}  # of the action that is being written
        self._has_costs = TOTAL_COST in self._vocabulary.functions

    def text(self) -> str:
        self._warn_of_renaming()
        vocabulary = self._vocabulary
        actions = [line for action in self._domain.actions for line in ("", *self._action(action))]
        lines = [f"(define (domain {legal_form(self._name)})", f"  (:requirements {self._requirements()})"]
        lines += _section(":types", self._type_lines())
        constants = [self._typed({self._constants[name]: kind}) for name, kind in vocabulary.constants.items()]
        lines += _section(":constants", sorted(constants, key=lambda line: (" - " not in line, line)))
        predicates = [self._declare(self._predicates[name], types) for name, types in vocabulary.predicates.items()]
        lines += _section(":predicates", sorted(predicates))
        if self._has_costs or ":numeric-fluents" in self.requirements:
            functions = [self._declare(self._functions[name], types) for name, types in vocabulary.functions.items()]
            lines += _section(":functions", sorted(f"{function} - number" for function in functions))
        return "\n".join([*lines, *actions, ")", ""])

    def atom(self, atom: Atom) -> str:
        return f"({' '.join([self._predicates[atom[0]], *map(self._term, atom[1:])])})"

    def fluent(self, fluent: Atom) -> str:
        return f"({' '.join([self._functions[fluent[0]], *map(self._term, fluent[1:])])})"

    def variables(self, variables: Variables) -> str:
        return f"({self._typed({self._term(name): kind for name, kind in variables.items()})})"

    def _draw_keyword(self, chance: Chance) -> Tree:
        return f"{_DRAW} {counts_comment(chance)}" if chance.tried else _DRAW

    def _term(self, term: str) -> str:
        if not is_variable(term):
            return self._constants[term]
        if term not in self._variables:
            wanted = term if _VARIABLE.fullmatch(term) else f"?{legal_form(term[1:])}"
            self._variables[term] = fresh_name(wanted, set(self._variables.values()))
        return self._variables[term]

    def _warn_of_renaming(self) -> None:
        tables = (self._types, self._constants, self._predicates, self._functions, self._actions)
        renamed = [(old, new) for table in tables for old, new in table.items() if old != new]
        if not is_legal(self._name):
            renamed.append((self._name, legal_form(self._name)))
        if renamed:
            changes = listing((f"'{old}' is written {new}" for old, new in renamed), 8)
            warn(f"some names are not legal in PDDL: {changes}")

    def _requirements(self) -> str:
        needs = {":strips": True, ":typing": bool(self._vocabulary.types), ":action-costs": self._has_costs}
        names = [name for name in REQUIREMENTS if needs.get(name) or name in self.requirements]
        if ":probabilistic-effects" in names:
            # PPDDL 1.0 is older than these two names.
            names = [":fluents" if name in (":numeric-fluents", ":action-costs") else name for name in names]
        return " ".join(dict.fromkeys(names))

    def _type_lines(self) -> list[str]:
        """Parents come before their children, as some parsers demand."""
        children: dict[str, list[str]] = {}
        for name, parents in self._vocabulary.types.items():
            for parent in parents:
                children.setdefault(parent, []).append(self._types[name])
        order = sorted(children, key=lambda parent: (len(self._vocabulary.lineage(parent)), parent))
        return [f"{' '.join(sorted(children[parent]))} - {self._types[parent]}" for parent in order]

    def _typed(self, names: Variables) -> str:
        """The type `object` is left unsaid where it can be, as some parsers take it for an undeclared one."""
        types = [self._types[self._vocabulary.widen(kind)] for kind in names.values()]
        while types and types[-1] == ROOT_TYPE:
            types.pop()
        return " ".join(f"{name} - {kind}" if kind else name for name, kind in zip_longest(names, types))

    def _declare(self, name: str, types: Sequence[str]) -> str:
        plain = [self._vocabulary.widen(kind) for kind in types]
        parameters = self._typed(dict(zip(parameter_names(plain), plain, strict=True)))
        return f"({name} {parameters})" if parameters else f"({name})"

    def _sorted(self, conditions: Iterable[Formula]) -> list[Tree]:
        """Atoms, then negated atoms, then the rest as they come."""
        written = [(part, self.formula(part)) for part in conditions]
        plain = sorted((not part.positive, flat(tree)) for part, tree in written if isinstance(part, Literal))
        return [text for _, text in plain] + [tree for part, tree in written if not isinstance(part, Literal)]

    def _action(self, action: LearnedAction) -> list[str]:
        operator = action.operator
        self._variables = {}
        parameters = self.variables(operator.parameters)
        effects: list[Tree] = [f"; uncertain: {text}" for text in self._changes(action.maybe_add, action.maybe_delete)]
        effects += self._changes(operator.add, operator.delete)
        effects += self.effects([*(effect for effect in operator.effects if not effect.is_plain), *operator.updates])
        effects += map(self.chance, operator.chances)
        if self._has_costs and all(update.fluent != (TOTAL_COST,) for update in operator.updates):
            effects.append(f"(increase ({TOTAL_COST}) 1)")
        return [
            *textwrap.wrap(action.remark(), _WIDTH, initial_indent="  ; ", subsequent_indent="  ; "),
            f"  (:action {self._actions[operator.name]}",
            f"    :parameters {parameters}",
            *([f"    {command_comment(operator.command, self._variables)}"] if operator.command else []),
            *([f"    {action.note}"] if action.note else []),
            *_conjunction(":precondition", self._sorted(operator.conditions)),
            *_close(_conjunction(":effect", effects)),
        ]

    def _changes(self, add: Iterable[Atom], delete: Iterable[Atom]) -> list[str]:
        return sorted(map(self.atom, add)) + [f"(not {atom})" for atom in sorted(map(self.atom, delete))]


def _laid_out(tree: Tree, indent: str) -> list[str]:
    """On one line if it fits, and else with each part on a line of its own."""
    line = indent + flat(tree)
    if isinstance(tree, str) or (len(line) <= _WIDTH and ";" not in line):
        return [line]
    if flat(tree[0]).startswith(_DRAW):
        lines = [f"{indent}({flat(tree[0])}"]
        for odds, outcome in zip(map(flat, tree[1::2]), tree[2::2], strict=True):
            first, *rest = _laid_out(outcome, indent + " " * (len(odds) + 3))
            lines += [f"{indent}  {odds} {first.lstrip()}", *rest]
        return _close(lines)
    kept = 2 if tree[0] in ("forall", "exists", "when") and len(indent + flat(tree[:2])) <= _WIDTH else 1
    parts = (line for part in tree[kept:] for line in _laid_out(part, indent + "  "))
    return _close([indent + flat(tree[:kept])[:-1], *parts])


def _close(lines: list[str]) -> list[str]:
    return [*lines[:-1], lines[-1] + ")"]


def _section(keyword: str, items: Sequence[str]) -> list[str]:
    return _close([f"  ({keyword}", *(f"    {item}" for item in items)]) if items else []


def _conjunction(keyword: str, items: Sequence[Tree]) -> list[str]:
    lines = [f"    {keyword} (and", *(line for item in items for line in _laid_out(item, "      "))]
    return [*lines, "    )"] if lines[-1].lstrip().startswith(";") else _close(lines)
