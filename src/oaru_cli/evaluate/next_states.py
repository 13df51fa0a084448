"""Next-state precision and recall: do the two domains lead from a state to the same other states?

Values are part of a state, except for totals that neither a true condition nor the goal depends on.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from oaru_cli.core.atoms import Atom, format_atom, format_atoms
from oaru_cli.core.errors import warn
from oaru_cli.core.numbers import Values
from oaru_cli.evaluate.chances import NO_CHANGE, NextStates, distances, share_commands
from oaru_cli.evaluate.series import Spread
from oaru_cli.logic.formula import TRUE, Formula
from oaru_cli.logic.notation import values_to_json
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.replay import walk
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import NO_VALUES

_STEPS_BETWEEN_SAMPLES = 3
_LISTING_BUDGET = 300_000


class Probe(NamedTuple):
    """A state in which the domains are compared."""

    source: str
    objects: Mapping[str, str]
    state: frozenset[Atom]
    values: Values = NO_VALUES
    goal: Formula = TRUE


class Disagreement(NamedTuple):
    probe: Probe
    move: Move
    difference: Difference

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "problem": self.probe.source,
            "action": format_atom((self.move.action.name, *self.move.args)),
            "add": format_atoms(self.difference.added),
            "del": format_atoms(self.difference.deleted),
            "state": format_atoms(self.probe.state),
        }
        if self.probe.values:
            data |= {
                "values": values_to_json(self.probe.values),
                "new_values": values_to_json(dict(self.difference.values)),
            }
        return data


@dataclass
class NextStateScore:
    states: int = 0
    shared: int = 0
    wrong: int = 0
    missing: int = 0
    wrong_example: Disagreement | None = None
    missing_example: Disagreement | None = None
    distances: Spread = field(default_factory=Spread)  # for each state and command, where a domain has odds

    @property
    def distance(self) -> float | None:
        return self.distances.mean if self.distances.count else None

    @property
    def precision(self) -> float:
        return self.shared / (self.shared + self.wrong) if self.wrong else 1.0

    @property
    def recall(self) -> float:
        return self.shared / (self.shared + self.missing) if self.missing else 1.0

    def to_json(self) -> dict[str, Any]:
        counts = {"states": self.states, "shared": self.shared, "wrong": self.wrong, "missing": self.missing}
        examples = {
            "wrong_example": self.wrong_example and self.wrong_example.to_json(),
            "missing_example": self.missing_example and self.missing_example.to_json(),
        }
        distance = {} if self.distance is None else {"distance": self.distance}
        return {"precision": self.precision, "recall": self.recall, **distance, **counts, **examples}


def sample_states(truth: Domain, problems: Sequence[Problem], count: int, seed: int) -> Iterator[Probe]:
    """The initial states, and states along random walks from them, which start again at a dead end."""
    random = Random(seed)
    for problem in problems:
        simulator = TaskSimulator.at_start(truth, problem)
        for _ in range(-(-count // len(problems))):
            yield Probe(
                problem.source, problem.objects, frozenset(simulator.state), dict(simulator.values), problem.goal
            )
            if not list(walk(simulator, _STEPS_BETWEEN_SAMPLES, random)):
                simulator.jump_to(problem.init, problem.values)


def score_next_states(learned: Domain, truth: Domain, probes: Iterable[Probe]) -> NextStateScore:
    score = NextStateScore()
    objects = None
    has_distance = learned.has_odds or truth.has_odds
    if has_distance and not share_commands(learned, truth):
        has_distance = False
        warn("the odds are not compared, as the two domains have no command in common; learn with --labels")
    for probe in probes:
        if probe.objects is not objects:
            objects = probe.objects
            simulators = [TaskSimulator(domain, objects, probe.state) for domain in (learned, truth)]
            functions = truth.functions_that_matter(probe.goal)
        ours, theirs = (_next_states(simulator, probe, functions) for simulator in simulators)
        wrong, missing = _unmatched(ours, theirs, probe), _unmatched(theirs, ours, probe)
        for distance in distances(ours, theirs, learned) if has_distance else ():
            score.distances.add(distance)
        score.states += 1
        score.shared += len(_successors(ours)) - len(wrong)
        score.wrong += len(wrong)
        score.missing += len(missing)
        score.wrong_example = score.wrong_example or next(iter(wrong), None)
        score.missing_example = score.missing_example or next(iter(missing), None)
    return score


def _next_states(simulator: TaskSimulator, probe: Probe, functions: Collection[str]) -> list[NextStates]:
    simulator.jump_to(probe.state, probe.values)
    found = []
    for action in simulator.domain.actions:
        try:
            for move in simulator.moves(action, _LISTING_BUDGET):
                found.append(NextStates(simulator, move, functions))
        except OutOfBudgetError:
            warn(f"'{action.name}' has too many groundings to list, so the next-state figures are approximate")
    return found


def _successors(moves: Sequence[NextStates]) -> dict[Difference, Move]:
    """Each other state that one move may lead to, as its difference from this one."""
    found: dict[Difference, Move] = {}
    for states in moves:
        for change in states.shares:
            found.setdefault(change, states.move)
    found.pop(NO_CHANGE, None)
    return found


def _unmatched(own: Sequence[NextStates], others: Sequence[NextStates], probe: Probe) -> list[Disagreement]:
    listed, sampled = _successors(others), [states for states in others if states.is_sample]
    return [
        Disagreement(probe, move, change)
        for change, move in _successors(own).items()
        if change not in listed and not any(states.odds_of(change) for states in sampled)
    ]
