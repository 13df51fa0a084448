"""The paper's measures: each recognised action against the true action of its step."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from oaru_cli.core.action import PRE, Part
from oaru_cli.core.errors import warn
from oaru_cli.diagnosis.judge import Judge, judging_budget
from oaru_cli.diagnosis.labels import LabelSurvey
from oaru_cli.engine.online import GENERALIZED, NEW
from oaru_cli.evaluate.series import Curve, Latency, Spread
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Move
from oaru_cli.session.learner import Learner
from oaru_cli.session.recognition import Recognition
from oaru_cli.states.events import Event
from oaru_cli.states.step import Step


@dataclass
class OnlineScore:
    observations: int = 0
    updates: int = 0
    unproven: int = 0
    unexplained: int = 0  # steps that no true action makes, which score 0
    precision: Spread = field(default_factory=Spread)
    recall: Spread = field(default_factory=Spread)
    latency: Latency = field(default_factory=Latency)
    curves: dict[str, Curve] = field(
        default_factory=lambda: {name: Curve() for name in ("time", "precision", "recall")}
    )

    def absorb(self, other: "OnlineScore") -> None:
        """Pool another run's steps. The curves stay those of this run."""
        self.observations += other.observations
        self.updates += other.updates
        self.unproven += other.unproven
        self.unexplained += other.unexplained
        self.precision.absorb(other.precision)
        self.recall.absorb(other.recall)
        self.latency.absorb(other.latency)

    def to_json(self) -> dict[str, Any]:
        return {
            "precision": self.precision.mean,
            "precision_std": self.precision.deviation,
            "recall": self.recall.mean,
            "recall_std": self.recall.deviation,
            "observations": self.observations,
            "updates": self.updates,
            "not_proven_optimal": self.unproven,
            "unexplained": self.unexplained,
            "time_ms": self.latency.to_json(),
        }


def score_online(learner: Learner, events: Iterable[Event], truth: Domain, score: OnlineScore) -> Iterator[Recognition]:
    """Recognise the events, adding to the score as the result is iterated. Reading is not timed."""
    judge = Judge(truth, judging_budget(learner.memory.settings))
    explainer, labels = judge.explainer, LabelSurvey(judge)
    seconds = 0.0
    for event in events:
        start = perf_counter()
        step = learner.step_for(event)
        recognition = learner.learn(step) if step else None
        seconds += perf_counter() - start
        if step is None or recognition is None:
            continue
        score.observations += 1
        score.updates += recognition.status in (NEW, GENERALIZED)
        score.unproven += not recognition.optimal
        score.latency.add(1000 * seconds)
        score.curves["time"].add(recognition.step, 1000 * seconds)
        seconds = 0.0
        if recognition.action is not None:
            _compare(recognition, _true_parts(step, explainer), step, score)
        if step.label:
            labels.verdict(step, judge.verdict(step))
        yield recognition
    labels.warn()


def _compare(recognition: Recognition, true: set[Part] | None, step: Step, score: OnlineScore) -> None:
    found = set(recognition.grounded.parts)
    if true is None:
        if not step.delta.added and not step.delta.deleted:
            return
        if not score.unexplained:
            warn(f"{step.place}: no action of the true domain makes this step; such steps score 0")
        score.unexplained += 1
    shared = len(found & (true or set()))
    for name, spread, total in (("precision", score.precision, found), ("recall", score.recall, true)):
        value = shared / len(total) if total else 0.0
        spread.add(value)
        score.curves[name].add(recognition.step, value)


def _true_parts(step: Step, explainer: Explainer) -> set[Part] | None:
    """The true action without its negative preconditions, and with its parameters' types as atoms."""
    move = _true_move(step, explainer)
    if move is None:
        return None
    vocabulary = explainer.domain.vocabulary
    parts = set(explainer.grounded(move, step).parts)
    for name, kind in zip(move.args, move.action.parameters.values(), strict=True):
        if step.before.knows_type_of(name):
            parts.update((PRE, atom) for atom in vocabulary.type_atoms({name: vocabulary.widen(kind)}))
    return parts


def _true_move(step: Step, explainer: Explainer) -> Move | None:
    label = step.label
    named = [action for action in explainer.domain.actions if label and action.name == label.name]
    if label and label.args is not None and len(named) == 1 and len(named[0].parameters) == len(label.args):
        return Move(named[0], label.args)
    return explainer.move_for_step(step, named[0].name if named else None)
