"""Merge two drafts under universal and conditional effects: everyone who waits at this floor boards."""

from collections.abc import Iterator, Sequence

from oaru_cli.learner.alignment import marks_of, partial_alignments
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.regrouping import are_rivals, with_others
from oaru_cli.learner.scoping import fit_scoped
from oaru_cli.learner.search import Proposal


def conditional_effects(draft: Draft, other: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    # Unless they look like one deed, there is little to save but the price of a rule, which is far less.
    if not (draft.effects.arguments or _has_room(draft, other) or _has_room(other, draft) or are_rivals(draft, other)):
        return
    for alignment in partial_alignments(draft, other):
        if merged := fit_scoped(draft.corpus, alignment):
            yield from with_others([draft, other], merged, drafts)
            return


def _has_room(draft: Draft, other: Draft) -> bool:
    """Whether other conditions on the draft's scoped effects might be all that the other's steps need."""
    scoped = {(part.literal.atom[0], part.literal.positive) for part in draft.effects.scoped}
    wanting = marks_of(other.effects) - marks_of(draft.effects)
    return bool(scoped) and sum(mark[:2] not in scoped for mark in wanting) <= all(
        len(mark) == 2 or mark[:2] in scoped for mark in wanting
    )
