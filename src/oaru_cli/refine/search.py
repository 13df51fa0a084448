"""The one loop: take the proposal that saves the most bits, until none saves any or the budget ends."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from oaru_cli.refine.draft import Draft


class Proposal(NamedTuple):
    saving: float
    old: Sequence[Draft]
    new: Sequence[Draft]


# Offers changes to one draft, given all of them.
Proposer = Callable[[Draft, Sequence[Draft]], Iterable[Proposal]]


def improve(
    drafts: Sequence[Draft], proposers: Sequence[Proposer], must_stop: Callable[[Sequence[Draft]], bool]
) -> tuple[list[Draft], bool]:
    """The best drafts found, and whether the search came to its end.

    The draft with the most steps has its turn first. A change can make another pay that did not before,
    so there are rounds until one changes nothing.
    """
    drafts, is_settled = list(drafts), False
    while not is_settled:
        agenda, is_settled = sorted(drafts, key=lambda draft: len(draft.cases)), True
        while agenda:
            if must_stop(drafts):
                return drafts, False
            draft = agenda.pop()
            proposals = (proposal for propose in proposers for proposal in propose(draft, drafts))
            best = max(proposals, key=lambda proposal: proposal.saving, default=None)
            if best and best.saving > 0:
                drafts = [draft for draft in drafts if draft not in best.old] + list(best.new)
                agenda = [draft for draft in agenda if draft not in best.old] + list(best.new)[::-1]
                is_settled = False
    return drafts, True
