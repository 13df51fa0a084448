"""Makes users' text safe to show: it must never act on a terminal, or hide part of a line."""

from oaru_cli.core.names import with_escapes


def plain(text: str) -> str:
    return with_escapes(text)


def one_line(text: str) -> str:
    return plain(text).replace("\n", "\\n")
