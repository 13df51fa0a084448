"""A small sample of groundings, with the further objects that conditions on them could be about."""

from functools import cached_property
from itertools import count

from oaru_cli.core.atoms import is_variable
from oaru_cli.learner.candidates.frames import Frame, frames_of
from oaru_cli.learner.candidates.scope import Scope
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.learner.skeleton import Skeleton

# How many objects are determined in each round, from those of the round before.
_DETERMINED = (24, 16, 8)
_DETERMINED_BY_CHOSEN = 6
_MOST_NEARBY = 10
_MOST_CHOSEN = 28


class Survey:
    """`groundings` is a sample of `whole`. A shallow survey does not look at objects that must be chosen."""

    def __init__(
        self, groundings: Groundings, whole: Groundings, skeleton: Skeleton | None = None, is_shallow: bool = False
    ) -> None:
        self.groundings, self.corpus = groundings, groundings.table.corpus
        self.steps = whole.step_rows
        self.updates = skeleton.effects.updates if skeleton else ()
        self.added = [atom for atom, positive in skeleton.effects.plain if positive] if skeleton else []
        self.own = Scope.of(groundings, count())
        self.is_shallow = is_shallow

    @cached_property
    def frames(self) -> list[Frame]:
        return [] if self.is_shallow else list(frames_of(self.groundings))

    @cached_property
    def determined(self) -> Scope:
        scope, anchors = self.own, list(self.own.roles)
        for most in _DETERMINED:
            known, scope = scope.roles, scope.with_determined(anchors, most)
            if not (anchors := [term for term in scope.roles if term not in known]):
                break
        return scope

    @cached_property
    def chosen(self) -> list[Scope]:
        if self.is_shallow or self.groundings.most_gain < WEIGHTS["effect"]:
            return []
        scope = self.determined
        made = self.groundings.totals.made
        sure = [term for term in scope.behind if scope.count(scope.rows_with(("", term))).made == made]
        nearby = [term for term in sure if len(scope.behind[term]) <= 2][:_MOST_NEARBY]
        # Through what groundings, an action also reaches what is in the same place.
        anchors = [term for term in self.own.roles if is_variable(term)]
        anchors += [
            t for t in nearby if len(scope.behind[t]) == 1 and scope.behind[t][0].atom[0] in self.corpus.changing
        ]
        # "No job is running" starts from a stage.
        anchors += [term for term in self.own.roles if not is_variable(term)]
        return [
            own.with_determined(own.fresh, _DETERMINED_BY_CHOSEN)
            for own in scope.narrowed(nearby).chosen(anchors, _MOST_CHOSEN)
        ]
