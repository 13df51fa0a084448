"""Give one action's steps to another whose effects account for them.

An effect is invisible when its atom has that value already, and two variables may name one object.
Either makes one action look like several.
"""

from collections.abc import Iterator

from oaru_cli.learner.edits.regrouping import bound_anew, replacement
from oaru_cli.learner.model import Edit, Hypothesis, Model
from oaru_cli.learner.skeleton import Skeleton


def subsumptions(action: Hypothesis, other: Hypothesis, _model: Model) -> Iterator[Edit]:
    for host, guest in ((action.skeleton, other.skeleton), (other.skeleton, action.skeleton)):
        if (host.effects.label or not guest.effects.label) and not host.effects.is_crowded:
            members = bound_anew(host.effects, guest, host.own_atoms)
            if members:
                yield from replacement([action, other], [Skeleton.of(host.effects, {**host.members, **members})])
