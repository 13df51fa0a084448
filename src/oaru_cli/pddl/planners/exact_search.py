"""A short search in exact arithmetic, for the numeric tasks that ENHSP cannot settle."""

from heapq import heappop, heappush
from itertools import count
from threading import Event
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Number
from oaru_cli.core.settings import Settings
from oaru_cli.logic.formula import conjuncts
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.simulator import Move, TaskSimulator

# Work is counted in the atoms and values that are copied. These rates take about a fifth of the planner's time.
_WORK_A_SECOND = 400_000
_WORK_OF_A_STEP = 100


class _Node(NamedTuple):
    atoms: frozenset[Atom]
    values: frozenset[tuple[Atom, Number]]


def search_exactly(domain: Domain, problem: Problem, settings: Settings, cancelled: Event) -> list[Move] | None:
    """None if there is no plan. Raises OutOfBudgetError if it cannot tell.

    It goes on from the states whose parents lack the fewest parts of the goal, and among those from the oldest.
    """
    world, goals = TaskSimulator.at_start(domain, problem), conjuncts(problem.goal)
    mattering = domain.functions_that_matter(problem.goal)

    def node_of(atoms: set[Atom], values: dict[Atom, Number]) -> _Node:
        # A tally would make every state a new one. All that counts of it is that it has a value.
        kept = [(fluent, value if fluent[0] in mattering else 1) for fluent, value in values.items()]
        return _Node(frozenset(atoms), frozenset(kept))

    start, order = node_of(world.state, world.values), count()
    parents: dict[_Node, tuple[_Node, Move] | None] = {start: None}
    waiting = [(0, next(order), start)]
    work = int(settings.planner_seconds * _WORK_A_SECOND)
    while waiting:
        node = heappop(waiting)[2]
        world.jump_to(node.atoms, dict(node.values))
        lacking = sum(not world.holds(goal, {}) for goal in goals)
        if not lacking:
            return _path_to(node, parents)
        for action in domain.actions:
            work -= _WORK_OF_A_STEP
            for move in world.moves(action, max(work, 0)):
                change = world.difference(move)
                child = node_of(world.state - change.deleted | change.added, world.values | dict(change.values))
                # A value that is squared at each step soon costs more than all the rest.
                digits = sum(
                    value.numerator.bit_length() + value.denominator.bit_length() for _, value in change.values
                )
                work -= _WORK_OF_A_STEP + len(child.atoms) + len(child.values) + digits
                if work < 0 or cancelled.is_set():
                    raise OutOfBudgetError
                if child not in parents:
                    parents[child] = node, move
                    heappush(waiting, (lacking, next(order), child))
    return None


def _path_to(node: _Node, parents: dict[_Node, tuple[_Node, Move] | None]) -> list[Move]:
    moves = []
    while link := parents[node]:
        node, move = link
        moves.append(move)
    return moves[::-1]
