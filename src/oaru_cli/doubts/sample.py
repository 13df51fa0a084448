"""A bounded sample of a log, for a domain that was not learned from it."""

from dataclasses import replace

from oaru_cli.data.examples import Backdrop, Example, Examples, Snapshot, take_snapshot
from oaru_cli.diagnosis.labels import UnreadLabels
from oaru_cli.doubts.inquiry import explain
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.states.events import Change, State
from oaru_cli.states.step import Step

_MOST_STEPS, _MOST_REFUSED, _FEWEST_OF_AN_ACTION = 3000, 1000, 5


class Sample:
    """Keeps every step of a short log, and evenly spaced ones of a long one.

    Every step is tried against the domain, so that those which it refuses, and those of rare actions, are kept too.
    """

    def __init__(self, explainer: Explainer | None, labels: bool) -> None:
        self.observations = 0
        self._explainer, self._labels = explainer, labels
        self._unread = UnreadLabels(explainer.domain if explainer else None)
        self._stride = 1
        self._spaced: dict[Snapshot, Example] = {}
        self._special: dict[Snapshot, Example] = {}
        self._negatives: list[Example] = []
        self._backdrops: list[Backdrop] = []
        self._seen: dict[str | None, int] = {}

    @property
    def is_partial(self) -> bool:
        return self._stride > 1

    def add(self, step: Step, episode: str) -> None:
        if not step.possible:
            self._negatives.append(Example(self._snapshot(step), "", self.observations, episode, place=step.place))
            return
        self.observations += 1
        if not self._labels:
            self._unread.strip(step)
        is_special = self._is_special(step)
        if is_special or self.observations % self._stride == 0:
            snapshot = self._snapshot(step)
            if known := self._special.get(snapshot) or self._spaced.get(snapshot):
                known.count += 1
            else:
                kept = self._special if is_special else self._spaced
                kept[snapshot] = Example(snapshot, "", self.observations, episode, place=step.place)
        if len(self._spaced) > _MOST_STEPS:
            self._stride *= 2
            self._spaced = dict(list(self._spaced.items())[::2])
            del self._backdrops[:-1]

    def examples(self) -> Examples:
        steps = sorted([*self._special.values(), *self._spaced.values()], key=lambda example: example.step)
        return Examples(steps, self._negatives)

    def _is_special(self, step: Step) -> bool:
        if self._explainer is None or not (step.delta.added or step.delta.deleted or step.delta.values or step.ok):
            return False
        moves = explain(self._explainer, step, 1)
        name = moves[0].action.name if moves else None
        self._seen[name] = self._seen.get(name, 0) + 1
        return self._seen[name] <= (_FEWEST_OF_AN_ACTION if moves else _MOST_REFUSED)

    def _snapshot(self, step: Step) -> Snapshot:
        scene, delta = step.before, step.delta
        before = State(frozenset(scene.facts.atoms - scene.unknown), scene.unknown, dict(scene.values))
        change = Change(
            delta.on, delta.off, frozenset(delta.unknown_after), step.label, step.place, values=delta.values
        )
        return replace(take_snapshot(scene.objects, before, change, self._backdrops), ok=step.ok)
