"""Reads parenthesised text, as in PDDL and trajectories, and keeps each list's line."""

import re

from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.files.text import without_residue

MAX_NESTING = 100

# A question mark starts a new token even without a space, as in `(plane?p)`.
_TOKEN = re.compile(r"[()]|\??[^\s()?]+|\?")
_FLAT_OR_TOKEN = re.compile(r"\([^()?]*\)|" + _TOKEN.pattern)


class Node(list["Node | str"]):
    """A parenthesised list of names and lists."""

    __slots__ = ("place",)
    place: Place

    @property
    def head(self) -> str:
        """The first item if it is a name, or else the empty string."""
        return self[0] if self and isinstance(self[0], str) else ""

    def error(self, message: str) -> OaruError:
        return OaruError(message, self.place)

    def unexpected(self, expected: str, found: "Node | str | None" = None) -> OaruError:
        culprit = self if found is None else found
        place = culprit.place if isinstance(culprit, Node) else self.place
        return OaruError(f"expected {expected}, but found {excerpt(culprit)}", place)

    def child(self, item: "Node | str", expected: str) -> "Node":
        if not isinstance(item, Node):
            raise self.unexpected(expected, item)
        return item

    def names(self, expected: str) -> tuple[str, ...]:
        """The items, which must be one or more names."""
        if not self or Node in map(type, self):
            raise self.unexpected(expected)
        return tuple(self)  # type: ignore[arg-type]

    def __str__(self) -> str:
        return f"({' '.join(map(str, self))})"


def parse_sexpr(text: str, source: str) -> Node:
    """A list of all the top-level items, in lower case and without comments."""
    current = Node()
    current.place = Place(source, 1)
    open_lists: list[Node] = []
    for number, line in enumerate(without_residue(text).split("\n"), 1):
        line = line.partition(";")[0]
        place = Place(source, number)
        # Innermost lists are most of a large file, and are taken whole for speed.
        for token in _FLAT_OR_TOKEN.findall(line.lower() if line.isascii() else fold(line)):
            if token[0] == "(":
                node = Node(token[1:-1].split())
                node.place = place
                current.append(node)
                if token == "(":
                    open_lists.append(current)
                    current = node
                    if len(open_lists) > MAX_NESTING:
                        raise OaruError(f"parentheses nest deeper than the limit of {MAX_NESTING}", place)
            elif token == ")":
                if not open_lists:
                    raise OaruError("this ')' closes nothing; remove it, or add the missing '('", place)
                current = open_lists.pop()
            else:
                current.append(token)
    if open_lists:
        raise current.error(
            f"'({current.head}' is never closed; the file is cut off, or a ')' is missing before its end"
        )
    return current
