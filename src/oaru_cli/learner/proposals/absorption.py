"""Give one draft's steps to another whose effects account for them.

An effect is invisible when its atom has that value already, and two variables may name one object.
Either makes one action look like several.
"""

from collections.abc import Iterator, Sequence

from oaru_cli.learner.draft import Draft
from oaru_cli.learner.regrouping import bound_anew, replacement
from oaru_cli.learner.search import Proposal


def absorptions(draft: Draft, other: Draft, _drafts: Sequence[Draft]) -> Iterator[Proposal]:
    for host, guest in ((draft, other), (other, draft)):
        if (host.effects.label or not guest.effects.label) and not host.effects.is_crowded:
            members = bound_anew(host.effects, guest, host.own_atoms)
            if members:
                yield replacement([host, guest], [Draft.of(host.effects, {**host.members, **members})])
