"""The one loop: take the proposal that saves the most bits for its price, until none saves any or the budget ends."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from oaru_cli.learner.draft import Draft
from oaru_cli.learner.score import merit


class Proposal(NamedTuple):
    saving: float
    old: Sequence[Draft]
    new: Sequence[Draft]
    price: float = 0.0  # of the conditions that it adds, which the saving has paid already

    @property
    def merit(self) -> float:
        return merit(self.saving, self.price)


# Offers changes to one draft, given all of them.
Proposer = Callable[[Draft, Sequence[Draft]], Iterable[Proposal]]


def improve(
    drafts: Sequence[Draft],
    proposers: Sequence[Proposer],
    must_stop: Callable[[Sequence[Draft]], bool],
    is_hasty: bool = False,
) -> tuple[list[Draft], bool]:
    """The best drafts found, and whether the search came to its end.

    A change can make another pay that did not before, so there are rounds until one changes nothing.
    A hasty search takes a draft's best proposal without waiting to see those of the smaller drafts.
    """
    drafts, is_settled = list(drafts), False
    while not is_settled:
        hopes, is_settled = dict.fromkeys(drafts, math.inf), True
        while hopes:
            if must_stop(drafts):
                return drafts, False
            draft = max(hopes, key=lambda draft: (hopes[draft], len(draft.cases)))
            del hopes[draft]
            proposals = (proposal for propose in proposers for proposal in propose(draft, drafts))
            best = max(proposals, key=lambda proposal: proposal.merit, default=None)
            if best is None or best.saving <= 0:
                continue
            if not is_hasty and best.merit < max(hopes.values(), default=0):
                hopes[draft] = best.merit
                continue
            drafts = [draft for draft in drafts if draft not in best.old] + list(best.new)
            hopes = {draft: hopes.get(draft, math.inf) for draft in drafts if draft in hopes or draft in best.new}
            is_settled = False
    return drafts, True
