"""Add the mirror image of a comparison, as a region with one edge at y + x <= c may have another at y - x <= c.

It is taken even where the log never put it to the test, if the steps reach exactly that far and no further.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.core.numbers import Arithmetic, Fluent, fluents_in
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.score import LEAST_BITS
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import Comparison


def mirror_images(appraise: Appraiser, draft: Draft, _drafts: Sequence[Draft]) -> Iterator[Proposal]:
    steps = draft.witnesses
    for comparison in (part for part in draft.conditions if isinstance(part, Comparison) and _has_offset(part)):
        for image in _images(comparison) if comparison not in draft.borrowed else ():
            if image not in draft.conditions and steps.holds(replace(image, sign="="), is_strict=True).any():
                stricter = draft.requiring([image], "it mirrors another condition, and the steps reach just that far")
                if len(stricter.cases) == len(draft.cases):
                    moves = appraise(draft).moves
                    saving = moves.saving(moves.count(moves.allowed_by([image]))) + LEAST_BITS
                    yield Proposal(saving, [draft], [replace(stricter, borrowed=(*draft.borrowed, image))])


def _has_offset(comparison: Comparison) -> bool:
    """A constant that recurs is what makes a mirror image more than chance."""
    last = comparison.right.right if isinstance(comparison.right, Arithmetic) else comparison.right
    return last != 0 and not any(fluents_in(last))


def _images(comparison: Comparison) -> Iterator[Comparison]:
    """With one term of the sum on the left taken away, and not added."""
    left = comparison.left
    if isinstance(left, Arithmetic) and left.sign == "+" and {type(left.left), type(left.right)} == {Fluent}:
        for first, second in ((left.left, left.right), (left.right, left.left)):
            yield replace(comparison, left=Arithmetic("-", first, second))
