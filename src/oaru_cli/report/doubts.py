"""What is said of a domain's doubts as a whole."""

from collections.abc import Sequence

from oaru_cli.core.errors import counted
from oaru_cli.doubts.doubt import Doubt


def verdict(doubts: Sequence[Doubt], is_fully_checked: bool) -> str:
    more = "" if is_fully_checked else " oaru check also tests it on held-out episodes."
    if doubts:
        return f"{counted(len(doubts), 'doubt')}: plans made from this domain may fail.{more}"
    return f"These checks found nothing. That is no proof: a log cannot show what was never tried.{more}"


def heading(doubt: Doubt) -> str:
    kind = doubt.kind.replace("-", " ")
    return f"{kind}: {doubt.action}" if doubt.action else kind
