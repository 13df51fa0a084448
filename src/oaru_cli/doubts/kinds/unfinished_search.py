"""Refinement that ran out of budget."""

from collections.abc import Iterator

from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import Inquiry

KIND = "unfinished-search"


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    if not inquiry.is_complete:
        text = "The search for conditions was cut short, so any action may lack one."
        yield Doubt(KIND, None, f"{text} Raise 'refine_budget' in a --config file.")
