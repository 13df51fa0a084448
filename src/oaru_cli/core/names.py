"""Making names that are distinct, and legal in PDDL."""

import re
import unicodedata
from collections.abc import Iterable

_LEGAL = re.compile(r"[a-z][a-z0-9_-]*")
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Words that at least one of Fast Downward, tarski and the pddl package will not take as a name.
_KEYWORDS = frozenset(
    {"and", "or", "not", "imply", "exists", "forall", "when", "either", "oneof", "define", "domain"}
    | {"problem", "object", "number", "assign", "increase", "decrease", "scale-up", "scale-down"}
    | {"minimize", "maximize", "total-cost"}
)


def fresh_name(wanted: str, taken: set[str]) -> str:
    """Claim `wanted`, or the first of `wanted-2`, `wanted-3`... that is free."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}-{number}"
    taken.add(name)
    return name


def is_keyword(name: str) -> bool:
    return name in _KEYWORDS


def with_escapes(text: str) -> str:
    """Each character that would act on a terminal is spelt out, but for line breaks."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def is_legal(name: str) -> bool:
    return _LEGAL.fullmatch(name) is not None and name not in _KEYWORDS


def legal_form(name: str) -> str:
    if is_legal(name):
        return name
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    spelt = "".join(f"u{ord(c):x}" if c.isalpha() and not c.isascii() else c for c in letters)
    plain = re.sub(r"[^a-z0-9_-]+", "-", spelt.lower()).strip("-") or "x"
    return plain if is_legal(plain) else f"x-{plain}"


def legal_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct legal name for each name. Those that are legal already stay as they are."""
    ordered = sorted(set(names))
    taken = set(filter(is_legal, ordered))
    return {name: name if is_legal(name) else fresh_name(legal_form(name), taken) for name in ordered}
