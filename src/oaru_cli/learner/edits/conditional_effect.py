"""Merge two actions under universal and conditional effects: everyone who waits at this floor boards."""

from collections.abc import Iterator

from oaru_cli.learner.edits.regrouping import are_rivals, with_others
from oaru_cli.learner.effects.alignment import marks_of, partial_alignments
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.effects.scoping import fit_scoped
from oaru_cli.learner.model import Edit, Hypothesis, Model


def conditional_effects(action: Hypothesis, other: Hypothesis, model: Model) -> Iterator[Edit]:
    ours, theirs = action.skeleton, other.skeleton
    has_room = _has_room(ours.effects, theirs.effects) or _has_room(theirs.effects, ours.effects)
    is_one_deed = has_room or are_rivals(action, other)
    if not is_one_deed and not ours.effects.arguments:
        return
    for alignment in partial_alignments(ours, theirs):
        if merged := fit_scoped(ours.corpus, alignment):
            # Two actions say as much as a `when` on their own objects does, and each keeps all that its steps share.
            is_needed = is_one_deed or any(effect.variables for effect in merged.effects.scoped)
            yield from (it for it in with_others([action, other], merged, model) if is_needed or len(it.removed) > 2)
            return


def _has_room(effects: Effects, other: Effects) -> bool:
    """Whether other conditions on the scoped effects might be all that the other's steps need."""
    scoped = {(part.literal.atom[0], part.literal.positive) for part in effects.scoped}
    wanting = marks_of(other) - marks_of(effects)
    unscoped = [mark for mark in wanting if mark[:2] not in scoped]
    return bool(scoped) and len(unscoped) <= 1 and all(len(mark) == 2 for mark in unscoped)
