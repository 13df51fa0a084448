"""Scores for worlds with odds. They go by commands, as it is a command that has a distribution of next states."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.errors import NoPlanError
from oaru_cli.core.names import legal_form
from oaru_cli.core.settings import Settings
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.following import MOST_STEPS, PolicyFollower
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import Label

NO_CHANGE = Difference(frozenset(), frozenset())

_MOST_LISTED = 1000  # outcomes of one move; past that, so many are sampled
_EPISODES, _EPISODES_WITH_A_CLASSICAL_PLANNER = 200, 10


class NextStates:
    """Where a move may lead, as far as the atoms and some functions go."""

    def __init__(self, world: TaskSimulator, move: Move, functions: Collection[str]) -> None:
        self.move, self._world = move, world
        self.is_sample = world.outcome_count(move) > _MOST_LISTED
        self.shares: dict[Difference, float] = {}
        for made, share in world.some_outcomes(move, _MOST_LISTED).items():
            seen = made.with_values_of(functions)
            self.shares[seen] = self.shares.get(seen, 0) + share
        self._functions = functions

    def odds_of(self, difference: Difference) -> float:
        """It holds only while the world stays in its state."""
        if not self.is_sample:
            return self.shares.get(difference, 0)
        return self._world.odds_of(self.move, difference, self._functions)


class GoalRate(NamedTuple):
    reached: float  # the share of episodes, in the true world, by the learned domain's policy
    best: float  # the chance of the true domain's policy


def share_commands(learned: Domain, truth: Domain) -> bool:
    """Whether the learned domain calls any action as the true one does."""
    ours, theirs = ({_signature(action) for action in domain.actions} for domain in (learned, truth))
    return not ours.isdisjoint(theirs)


def distances(ours: Sequence[NextStates], theirs: Sequence[NextStates], learned: Domain) -> Iterator[float]:
    """The total-variation distance for each command that either side allows. One that is not allowed does nothing.

    Several actions with one command are weighted by how often each was seen.
    """
    sides: dict[Atom, tuple[list[NextStates], list[NextStates]]] = {}
    for side, found in enumerate((ours, theirs)):
        for states in found:
            sides.setdefault(_command(states.move), ([], []))[side].append(states)
    for own, true in sides.values():
        believed, actual = _weighted(own, learned.supports), _weighted(true, {})
        if not actual:
            yield 1 - _odds(believed, NO_CHANGE)
            continue
        # This is a mean over the true next states, so that a sample of those serves as well as all.
        shortfalls = [
            weight * share * max(1 - _odds(believed, made) / _odds(actual, made), 0)
            for states, weight in actual
            for made, share in states.shares.items()
        ]
        yield sum(shortfalls)


def goal_rate(learned: Domain, truth: Domain, problem: Problem, settings: Settings) -> GoalRate:
    best, reached = 0.0, 0.0
    with suppress(NoPlanError):
        expectations = PolicyFollower(truth, problem, settings).course.expectations
        best = expectations[0].chance if expectations else 1
        follower = PolicyFollower(learned, problem, settings)
        episodes = _EPISODES if follower.course.is_exact else _EPISODES_WITH_A_CLASSICAL_PLANNER
        world, explainer, dice = TaskSimulator.at_start(truth, problem), Explainer(truth), Random(0)
        reached = sum(_is_reached(follower, world, explainer, problem, dice) for _ in range(episodes)) / episodes
    return GoalRate(reached, best)


def _is_reached(
    follower: PolicyFollower, world: TaskSimulator, truth: Explainer, problem: Problem, dice: Random
) -> bool:
    world.jump_to(problem.init, problem.values)
    for _ in range(MOST_STEPS):
        if world.holds(problem.goal, {}) or (chosen := follower.next_move(world)) is None:
            break
        name, *args = _command(chosen)
        meanings = truth.meanings(Label(name, tuple(args)))
        move = next((move for action, given in meanings for move in world.moves(action, given=given)), None)
        if move is None:
            break
        world.take(move, dice)
    return world.holds(problem.goal, {})


def _weighted(found: Sequence[NextStates], supports: Mapping[str, int]) -> list[tuple[NextStates, float]]:
    groundings = Counter(states.move.action.name for states in found)
    total = sum(supports.get(name, 1) for name in groundings)
    names = [states.move.action.name for states in found]
    return [(it, supports.get(name, 1) / groundings[name] / total) for it, name in zip(found, names, strict=True)]


def _odds(mixture: Sequence[tuple[NextStates, float]], difference: Difference) -> float:
    if not mixture:
        return 1 if difference == NO_CHANGE else 0
    return sum(weight * states.odds_of(difference) for states, weight in mixture)


def _pattern(action: Operator) -> Atom:
    command = action.command or Label(action.name, tuple(action.parameters))
    return (legal_form(command.name), *(command.args or ()))


def _command(move: Move) -> Atom:
    return substitute(_pattern(move.action), move.binding)


def _signature(action: Operator) -> tuple[str, int]:
    return _pattern(action)[0], len(_pattern(action))
