"""What the edits of effects share: they regroup steps, before any action has conditions of its own."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from oaru_cli.core.atoms import Atom, Binding
from oaru_cli.data.cases import Case
from oaru_cli.data.examples import evenly
from oaru_cli.learner.effects.alignment import partners
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.model import Edit, Hypothesis, Model
from oaru_cli.learner.skeleton import Members, Skeleton

_PROBES = 3
# Is given one or two actions, and the model.
Regrouper = Callable[..., Iterable[Edit]]


class Regroupings:
    """An editor that tries each action with each of its companions once, and offers the edits for as long as it can."""

    def __init__(self, regroup: Regrouper, companions: Callable[[Hypothesis, Model], Iterable[Sequence[Hypothesis]]]):
        self._regroup, self._companions = regroup, companions
        self._edits: dict[frozenset[Hypothesis], list[Edit]] = {}

    def __call__(self, action: Hypothesis, model: Model) -> Iterator[Edit]:
        present = set(model.actions)
        for others in self._companions(action, model):
            group = frozenset((action, *others))
            if group not in self._edits:
                self._edits[group] = list(self._regroup(action, *others, model))
            yield from (edit for edit in self._edits[group] if present.issuperset(edit.removed))


def alone(_action: Hypothesis, _model: Model) -> list[Sequence[Hypothesis]]:
    return [()]


def with_each_related(action: Hypothesis, model: Model) -> Iterator[Sequence[Hypothesis]]:
    changes = action.skeleton.effects.changes
    return ([it] for it in model.actions if it is not action and not changes.isdisjoint(it.skeleton.effects.changes))


def with_the_most_alike(action: Hypothesis, model: Model) -> list[Sequence[Hypothesis]]:
    actions = {it.skeleton: it for it in model.actions}
    return [[actions[skeleton]] for skeleton in partners(action.skeleton, list(actions))]


def replacement(old: Sequence[Hypothesis], new: Sequence[Skeleton]) -> Iterator[Edit]:
    """Nothing, if the steps came apart again by their amounts."""
    if len(new) == 1:
        yield Edit(old, [Hypothesis.bare(new[0])])


def are_rivals(action: Hypothesis, other: Hypothesis) -> bool:
    """Whether a step of one did all that a grounding of the other would, and more to other objects."""
    pairs = ((action, other), (other, action))
    return any(case.number in own.groundings.rival_states for own, rival in pairs for case in rival.skeleton.cases)


def bound_anew(effects: Effects, skeleton: Skeleton, pre: Sequence[Atom] = ()) -> Members | None:
    """The skeleton's steps under other effects, if those account for all of them."""
    if not all(map(effects.accounts_for, evenly(skeleton.cases, _PROBES))):
        return None
    return _rebound(skeleton, lambda case: effects.best_bindings(case, pre))


def with_others(old: Sequence[Hypothesis], new: Skeleton, model: Model) -> Iterator[Edit]:
    """The replacement, and the same with the other actions taken in whose steps the new one explains."""
    yield from replacement(old, [new])
    members, taken = dict(new.members), list(old)
    for other in model.actions:
        if other not in old and (found := _rebound(other.skeleton, new.effects.bindings)):
            members |= found
            taken.append(other)
    if len(taken) > len(old):
        yield from replacement(taken, [Skeleton.of(new.effects, members)])


def _rebound(skeleton: Skeleton, bind: Callable[[Case], list[Binding]]) -> Members | None:
    """None as soon as one of the skeleton's steps has no binding."""
    members = {}
    for case in skeleton.cases:
        members[case] = bind(case)
        if not members[case]:
            return None
    return members
