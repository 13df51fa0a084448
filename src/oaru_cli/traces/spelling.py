"""The spellings of an atom that a trace may use."""

import re
from collections.abc import Collection

from oaru_cli.core.atoms import EQUALS, Atom, fold, split_atom
from oaru_cli.core.errors import OaruError, excerpt

_CALL = re.compile(r"([^()\"]+)\(([^()\"]*)\)")


def parse_atom(written: object, spaced_names: Collection[str] = ()) -> Atom:
    """Read `(at a b)`, `at a b`, `at(a, b)` or a list of names.

    A name with spaces is put in double quotes, unless it is among the `spaced_names`.
    """
    names = _names(written, spaced_names)
    if not names or not all(names):
        negated = isinstance(written, str) and re.match(r"\s*\(\s*not\s*\(", written, re.IGNORECASE)
        hint = "; leave a false atom out, or list it under 'false'" if negated else ""
        raise OaruError(f'expected an atom such as "(at a b)", but found {excerpt(repr(written))}{hint}')
    if names[0] == EQUALS or any(name[0] in "?:" for name in names):
        raise OaruError(f"expected an atom of plain names, without '?', ':' or '=', but found {excerpt(written)}")
    return names


def _names(written: object, spaced_names: Collection[str]) -> Atom:
    if isinstance(written, list | tuple):
        is_plain = all(type(name) in (str, int) for name in written)
        return tuple(fold(str(name)) for name in written) if is_plain else ()
    if not isinstance(written, str):
        return ()
    text = fold(written)
    if call := _CALL.fullmatch(text):
        arguments = call[2].split("," if "," in call[2] or call[2] in spaced_names else None)
        return tuple(map(fold, [call[1], *arguments]))
    if '"' not in text:
        text = text.replace(",", " ")
        for name in spaced_names:
            text = re.sub(rf'(?<![^\s(]){re.escape(name)}(?![^\s)])(?=[^"]*(?:"[^"]*"[^"]*)*$)', _quoted, text)
    try:
        return tuple(map(fold, split_atom(text if text.startswith("(") else f"({text})")))
    except ValueError:
        return ()


def _quoted(found: re.Match[str]) -> str:
    return f'"{found[0]}"'
