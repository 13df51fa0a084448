"""Builds HTML and SVG in which every string is text, unless it was built here."""

from collections.abc import Iterable, Sequence
from html import escape

from oaru_cli.report.plain import plain


class Markup(str):
    """Text that is already safe to put in a page."""


def tag(name: str, *children: str | Iterable[str], **attributes: object) -> Markup:
    """An element. An attribute such as `class_` or `aria_label` is written `class` or `aria-label`."""
    pairs = ((key.rstrip("_").replace("_", "-"), escape(plain(str(value)))) for key, value in attributes.items())
    opening = "".join([name, *(f' {key}="{value}"' for key, value in pairs)])
    return Markup(f"<{opening}>{joined(*children)}</{name}>")


def joined(*children: str | Iterable[str]) -> Markup:
    pieces = (piece for child in children for piece in ([child] if isinstance(child, str) else child))
    return Markup("".join(piece if isinstance(piece, Markup) else escape(plain(piece)) for piece in pieces))


def run_of(texts: Sequence[str], most: int) -> Markup:
    """A list within a line, which breaks between its items and not inside them."""
    items = [*texts[:most], f"and {len(texts) - most:,} more"] if len(texts) > most else texts
    return tag("span", (joined(tag("code", text), " ") for text in items), class_="run")
