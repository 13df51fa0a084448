"""Lists what a domain's text uses. Whatever is malformed is passed over, for the reader to report."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.names import is_keyword
from oaru_cli.core.numbers import COMPARISONS, TOTAL_COST
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.files.sexpr import Node
from oaru_cli.pddl.arithmetic import UPDATES, read_number
from oaru_cli.pddl.sections import Definition, typed_list

# Each variable in scope, with its type.
Scope = Mapping[str, str]

_CONDITION_NEEDS = {
    "or": ":disjunctive-preconditions",
    "imply": ":disjunctive-preconditions",
    "exists": ":existential-preconditions",
    "forall": ":universal-preconditions",
}
_EFFECT_NEEDS = {
    "forall": ":conditional-effects",
    "when": ":conditional-effects",
    "probabilistic": ":probabilistic-effects",
}
# The totals that PDDL and PPDDL provide, which are no part of a state.
_TOTAL_NEEDS = {TOTAL_COST: ":action-costs", "reward": ":rewards"}


class Site(NamedTuple):
    place: Place
    action: str | None


class Mention(NamedTuple):
    """An atom or a fluent, where it stands."""

    atom: Atom
    scope: Scope
    site: Site


class Uses:
    def __init__(self, definition: Definition, vocabulary: Vocabulary) -> None:
        self.requirements: dict[str, Site] = {}  # each with its first use, as are the types
        self.types: dict[str, Site] = {}
        self.atoms: list[Mention] = []
        self.fluents: list[Mention] = []
        self._vocabulary = vocabulary
        self._action: str | None = None
        for section in definition.node[2:]:
            if isinstance(section, Node):
                self._section(section)

    def _section(self, section: Node) -> None:
        self._action = None
        if section.head == ":types" and len(section) > 1:
            self._needs(":typing", section)
        elif section.head == ":constants":
            self._typed(section, 1)
        elif section.head in (":predicates", ":functions"):
            for declaration in _lists_in(section):
                self._typed(declaration, 1)
        elif section.head == ":derived" and len(parts := _lists_in(section)) == 2:
            self._needs(":derived-predicates", section)
            self._condition(parts[1], self._typed(parts[0], 1))
        elif section.head == ":action" and len(section) > 1:
            self._action = str(section[1])
            pairs = zip(section[2::2], section[3::2], strict=False)
            fields = {str(key): value for key, value in pairs if isinstance(value, Node)}
            scope = self._typed(fields[":parameters"]) if ":parameters" in fields else {}
            if ":precondition" in fields:
                self._condition(fields[":precondition"], scope)
            if ":effect" in fields:
                self._effect(fields[":effect"], scope)

    def _typed(self, node: Node, start: int = 0) -> Scope:
        typed: Scope = {}
        with suppress(OaruError):
            typed = dict(typed_list(node, start))
        for kind in typed.values():
            for name in alternatives(kind):
                if name != ROOT_TYPE:
                    self._needs(":typing", node)
                    self.types.setdefault(name, self._site(node))
        return typed

    def _condition(self, node: Node, scope: Scope) -> None:
        head, parts = node.head, _lists_in(node)
        if self._is_comparison(node):
            self._needs(":numeric-fluents", node)
            self._expressions(node, scope)
        elif not parts:
            self._atom(node, scope)
        else:
            if head in _CONDITION_NEEDS:
                self._needs(_CONDITION_NEEDS[head], node)
            elif head == "not" and parts[0].head not in COMPARISONS:
                self._needs(":negative-preconditions", node)
            if head in ("forall", "exists"):
                scope = {**scope, **self._typed(parts.pop(0))}
            for part in parts:
                self._condition(part, scope)

    def _effect(self, node: Node, scope: Scope) -> None:
        head, parts = node.head, _lists_in(node)
        if head in UPDATES and len(node) == 3 and (parts or head not in self._vocabulary.predicates):
            target = node[1].head if isinstance(node[1], Node) else node[1]
            self._needs(_TOTAL_NEEDS.get(target, ":numeric-fluents"), node)
            if target not in _TOTAL_NEEDS:
                self._expressions(node, scope)
        elif not parts:
            self._atom(node, scope)
        else:
            if head in _EFFECT_NEEDS:
                self._needs(_EFFECT_NEEDS[head], node)
            if head == "forall":
                scope = {**scope, **self._typed(parts.pop(0))}
            elif head == "when":
                self._condition(parts.pop(0), scope)
            for part in parts:
                self._effect(part, scope)

    def _is_comparison(self, node: Node) -> bool:
        if node.head not in COMPARISONS or node.head in self._vocabulary.predicates:
            return False
        words = [item for item in node[1:] if isinstance(item, str) and item not in self._vocabulary.constants]
        is_numeric = any(word in self._vocabulary.functions or read_number(word) is not None for word in words)
        return is_numeric or bool(_lists_in(node))

    def _expressions(self, parent: Node, scope: Scope) -> None:
        for node in _lists_in(parent):
            if not node.head[:1].isalpha():
                self._expressions(node, scope)
            elif not _lists_in(node):
                self.fluents.append(Mention(node.names("a fluent"), scope, self._site(node)))

    def _atom(self, node: Node, scope: Scope) -> None:
        head = node.head
        if head == EQUALS:
            self._needs(":equality", node)
        if head == EQUALS or head in self._vocabulary.predicates or (head[:1].isalpha() and not is_keyword(head)):
            self.atoms.append(Mention(node.names("an atom"), scope, self._site(node)))

    def _needs(self, requirement: str, node: Node) -> None:
        self.requirements.setdefault(requirement, self._site(node))

    def _site(self, node: Node) -> Site:
        return Site(node.place, self._action)


def _lists_in(node: Node) -> list[Node]:
    return [item for item in node if isinstance(item, Node)]
