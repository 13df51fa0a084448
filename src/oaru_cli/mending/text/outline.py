"""Where each list and word of a PDDL text stands, and the splices that add, replace or remove one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from oaru_cli.core.atoms import fold

_TOKEN = re.compile(r";[^\n]*|[()]|\??[^\s()?;\x00\x1a]+|\?")
_KEEP = re.compile(r";+\s*keep\b", re.IGNORECASE)


@dataclass
class Span:
    start: int
    end: int
    word: str = ""  # in lower case; empty for a list
    items: list["Span"] = field(default_factory=list)

    @property
    def head(self) -> str:
        return self.items[0].word if self.items else ""

    def words(self) -> Iterator["Span"]:
        if self.word:
            yield self
        for item in self.items:
            yield from item.words()


class Splice(NamedTuple):
    start: int
    end: int
    text: str


class Outline:
    """Of a text that has been parsed already, so that its parentheses match."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.top = Span(0, len(text))
        self.comments: list[Span] = []
        open_lists = [self.top]
        for token in _TOKEN.finditer(text):
            if token[0] == ")":
                open_lists.pop().end = token.end()
            elif token[0] == "(":
                open_lists[-1].items.append(Span(token.start(), token.end()))
                open_lists.append(open_lists[-1].items[-1])
            else:
                found = self.comments if token[0][0] == ";" else open_lists[-1].items
                found.append(Span(token.start(), token.end(), fold(token[0])))
        self.kept_lines = {self.line_at(it.start) for it in self.comments if _KEEP.search(it.word)}

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def spliced(self, splices: Sequence[Splice]) -> str | None:
        """None if that would change a line that is marked to be kept."""
        text = self.text
        for start, end, new in sorted(splices, key=lambda it: it[:2])[::-1]:
            is_new_line = start == end == self._line_start(start) and new.endswith("\n")
            touched = () if is_new_line else range(self.line_at(start), self.line_at(max(start, end - 1)) + 1)
            if not self.kept_lines.isdisjoint(touched):
                return None
            text = text[:start] + new + text[end:]
        return text

    def appending(self, parent: Span, item: str) -> Splice:
        """Where the items stand on lines of their own, it gets one too, and no other line changes."""
        on_own_line = [it for it in parent.items[1:] if self.indent(it) is not None]
        if not on_own_line:
            end = parent.items[-1].end if parent.items else parent.start + 1
            return Splice(end, end, f" {item}" if parent.items else item)
        last = parent.items[-1]
        if self.line_at(last.end) < self.line_at(parent.end):
            after = self._line_end(last.end) + 1
            return Splice(after, after, f"{self.indent(on_own_line[-1])}{item}\n")
        return self.before(on_own_line[-1], item)

    def before(self, span: Span, item: str) -> Splice:
        indent = self.indent(span)
        if indent is None:
            return Splice(span.start, span.start, f"{item} ")
        start = self._line_start(span.start)
        return Splice(start, start, f"{indent}{item}\n")

    def line_after(self, position: int, line: str) -> Splice:
        end = self._line_end(position)
        return Splice(end + 1, end + 1, f"{line}\n") if end < len(self.text) else Splice(end, end, f"\n{line}")

    def removing(self, span: Span) -> Splice:
        """With its line, if nothing else stands there."""
        start, end = self._line_start(span.start), self._line_end(span.end)
        left, right = self.text[start : span.start], self.text[span.end : end]
        if left.strip():
            return Splice(start + len(left.rstrip()), span.end, "")
        return Splice(span.start, end - len(right.lstrip()), "") if right.strip() else Splice(start, end + 1, "")

    def indent(self, span: Span) -> str | None:
        """None if it is not the first on its line."""
        left = self.text[self._line_start(span.start) : span.start]
        return None if left.strip() else left

    def _line_start(self, position: int) -> int:
        return self.text.rfind("\n", 0, position) + 1

    def _line_end(self, position: int) -> int:
        end = self.text.find("\n", position)
        return len(self.text) if end < 0 else end
