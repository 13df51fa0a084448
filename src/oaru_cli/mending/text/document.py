"""A domain with its text. Each edit gives a new text, or None where `; keep` forbids it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from oaru_cli.core.atoms import ROOT_TYPE
from oaru_cli.logic.formula import Effect, Part, Update
from oaru_cli.logic.operator import Operator
from oaru_cli.mending.revision import Revision
from oaru_cli.mending.text.outline import Outline, Span, Splice
from oaru_cli.mending.text.spelling import Spelling
from oaru_cli.pddl.comments import command_comment, read_commands
from oaru_cli.pddl.flaws.flaw import Flaw
from oaru_cli.pddl.reader import parse_action, parse_flawed_domain
from oaru_cli.states.events import Label

_SECTIONS = [":requirements", ":types", ":constants", ":predicates", ":functions"]
_PARAMETERS, _PRECONDITION, _EFFECT = _KEYS = [":parameters", ":precondition", ":effect"]
_INDENT = "  "


class Patch(NamedTuple):
    text: str
    line: int  # of the text before it


class Document:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.domain = parse_flawed_domain(text, source)
        self.spelling = Spelling(self.domain.vocabulary)
        self._outline = Outline(text)
        defines = (it for it in self._outline.top.items if it.head == "define")
        self._define = next(it for it in defines if it.items[1].head == "domain")

    def is_kept(self, action: str) -> bool:
        """An action with odds counts as kept, as one step says little about its outcomes."""
        span = self._actions.get(action)
        has_odds = any(it.chances for it in self.domain.actions if it.name == action)
        return span is None or has_odds or self._outline.line_at(span.start) in self._outline.kept_lines

    def revised(self, revision: Revision) -> Patch | None:
        if self.is_kept(revision.action):
            return None
        action, added = self._actions[revision.action], list(revision.added)
        splices: list[Splice] = []
        if revision.removed is not None:
            in_its_place = [part for part in added if _key_of(part) == _key_of(revision.removed)]
            added = [part for part in added if part not in in_its_place]
            splices += self._replacing(action, revision.removed, in_its_place)
            if not splices:
                return None
        for key in (_EFFECT, _PRECONDITION):
            if items := self.spelling.parts(part for part in added if _key_of(part) == key):
                splices.append(self._conjoining(action, key, " ".join(items)))
        if revision.parameters:
            splices.append(self._declaring_parameters(action, revision))
        return self._patch(splices)

    def with_action(self, operator: Operator) -> Patch | None:
        """After the last, unless the line that closes the domain would have to change."""
        outline, last = self._outline, self._define.items[-1]
        indent = outline.indent(last) or ""
        block = f"\n{indent}".join(self.spelling.action(operator))
        if outline.line_at(last.end) < outline.line_at(self._define.end):
            return self._patch([outline.line_after(last.end, f"\n{indent}{block}")])
        return self._patch([Splice(last.end, last.end, f"\n\n{indent}{block}")]) or self._patch(
            [outline.before(last, block)]
        )

    def with_command(self, action: str, command: Label) -> Patch | None:
        if self.is_kept(action):
            return None
        outline, span, comment = self._outline, self._actions[action], command_comment(command, {})
        for old in outline.comments:
            if span.start < old.start < span.end and read_commands(outline[old]):
                return self._patch([Splice(old.start, old.end, comment)])
        return self._patch([outline.line_after(span.start, f"{outline.indent(span) or ''}{_INDENT}{comment}")])

    def declaring(self, flaw: Flaw) -> Patch | None:
        outline, sections = self._outline, self._define.items[2:]
        section = next((it for it in sections if it.head == flaw.section), None)
        if section is None:
            earlier = _SECTIONS[: _SECTIONS.index(flaw.section)]
            following = next(it for it in sections if it.head not in earlier)
            return self._patch([outline.before(following, f"({flaw.section} {flaw.declaration})")])
        if flaw.section in (":types", ":constants") and len(section.items) > 1:
            # At the end, it would lend its type to the names before it that have none.
            return self._patch([outline.before(section.items[1], flaw.declaration)])
        return self._patch([outline.appending(section, flaw.declaration)])

    def respelling(self, flaw: Flaw) -> Patch | None:
        """A variable is meant only in the action that has it."""
        assert flaw.meant
        is_local = flaw.meant.startswith("?")
        scope = self._actions.get(flaw.action or "") if is_local else self._define
        if scope is None or (flaw.action and self.is_kept(flaw.action)):
            return None
        names = {id(action.items[1]) for action in self._actions.values()}
        words = [word for word in scope.words() if word.word == flaw.name and id(word) not in names]
        return self._patch([Splice(word.start, word.end, flaw.meant) for word in words]) if words else None

    @cached_property
    def _actions(self) -> dict[str, Span]:
        return {it.items[1].word: it for it in self._define.items if it.head == ":action"}

    def _patch(self, splices: Sequence[Splice]) -> Patch | None:
        text = self._outline.spliced(splices)
        return None if text is None else Patch(text, self._outline.line_at(splices[0].start))

    def _replacing(self, action: Span, old: Part, new: Sequence[Part]) -> Iterator[Splice]:
        """One list of the text may hold several parts, as a `when` does. Its others are then written anew."""
        key, parameters = _key_of(old), _value(action, _PARAMETERS)
        head = f"(:action a {_PARAMETERS} {self._outline[parameters] if parameters else '()'}"
        value = _value(action, key)
        for span in _conjuncts(value) if value else ():
            parts = parse_action(f"{head} {key} {self._outline[span]})", self.domain).parts
            if old not in parts:
                continue
            items = self.spelling.parts([*(part for part in parts if part != old), *new])
            if span is value and len(items) != 1:
                yield Splice(span.start, span.end, f"({' '.join(['and', *items])})")
            else:
                yield Splice(span.start, span.end, " ".join(items)) if items else self._outline.removing(span)

    def _conjoining(self, action: Span, key: str, items: str) -> Splice:
        value = _value(action, key)
        if value is None:
            return self._adding_key(action, key, f"(and {items})")
        if value.head == "and":
            return self._outline.appending(value, items)
        old = f" {self._outline[value]}" if value.items else ""
        return Splice(value.start, value.end, f"(and{old} {items})")

    def _declaring_parameters(self, action: Span, revision: Revision) -> Splice:
        declared, value = self.spelling.variables(revision.parameters), _value(action, _PARAMETERS)
        if value is None:
            return self._adding_key(action, _PARAMETERS, declared)
        # A name with no type would take that of the next.
        is_open = bool(value.items) and value.items[-1].word.startswith("?") and " - " in declared
        return self._outline.appending(value, f"- {ROOT_TYPE} " * is_open + declared[1:-1])

    def _adding_key(self, action: Span, key: str, value: str) -> Splice:
        following = next((it for it in action.items if it.word in _KEYS[_KEYS.index(key) + 1 :]), None)
        if following:
            return self._outline.before(following, f"{key} {value}")
        return Splice(action.items[-1].end, action.items[-1].end, f" {key} {value}")


def _key_of(part: Part) -> str:
    return _EFFECT if isinstance(part, Effect | Update) else _PRECONDITION


def _value(action: Span, key: str) -> Span | None:
    return next((value for name, value in zip(action.items, action.items[1:], strict=False) if name.word == key), None)


def _conjuncts(span: Span) -> list[Span]:
    return [part for item in span.items[1:] for part in _conjuncts(item)] if span.head == "and" else [span]
