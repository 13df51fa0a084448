"""Sequences of moves: a plan that is checked step by step, or a random walk."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from random import Random

from oaru_cli.core.atoms import format_atom, substitute, variables_in
from oaru_cli.core.errors import OaruError, counted, suggest, warn
from oaru_cli.logic.formula import Part, fluents_of
from oaru_cli.logic.notation import format_number, format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.plans import PlanStep
from oaru_cli.pddl.sampling import MoveSampler
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator

# A walk is uniform over the applicable moves, but lists no more than this many for one action.
_MOST_MOVES_LISTED = 2000
_LISTING_BUDGET = 50_000
# Up to here listing is cheap enough, and a seed gives the walk that it always has.
_MOST_OBJECTS_FOR_LISTING = 100


def replay(
    simulator: TaskSimulator, plan: Sequence[PlanStep], dice: Random | None = None
) -> Iterator[tuple[Move, Difference]]:
    """Apply each step, or raise an error that names the step and why it cannot be taken.

    After a step with odds, one that no longer applies is bad luck, and only ends the plan.
    """
    has_drawn = False
    actions: dict[str, list[Operator]] = {}
    for action in simulator.domain.actions:
        actions.setdefault(action.name, []).append(action)
    for number, step in enumerate(plan, 1):
        faults = []
        for action in actions.get(step.name, []):
            move = Move(action, step.args)
            if (fault := _fault(simulator, move)) is None:
                has_drawn = has_drawn or bool(action.chances)
                yield simulator.take(move, dice)
                break
            faults.append(fault)
        else:
            cause = faults[0] if faults else f"the domain has no such action; {suggest(step.name, actions)}"
            message = f"step {number}, {format_atom((step.name, *step.args))}: {cause}"
            is_well_formed = any(not _misnaming(simulator, Move(it, step.args)) for it in actions.get(step.name, []))
            if not (has_drawn and is_well_formed):
                raise OaruError(message, step.place)
            warn(f"{message}; chance may have gone against the plan, so it ends here", step.place)
            return


def walk(simulator: TaskSimulator, steps: int, random: Random) -> Iterator[tuple[Move, Difference]]:
    """Apply random moves, and stop early in a state that allows none."""
    sampler = MoveSampler(simulator, random) if len(simulator.objects) > _MOST_OBJECTS_FOR_LISTING else None
    for _ in range(steps):
        move = sampler.draw() if sampler else None
        if move is None:
            moves = [move for action in simulator.domain.actions for move in _some_moves(simulator, action, random)]
            if not moves:
                return
            move = random.choice(moves)
        yield simulator.take(move, random)


def _some_moves(simulator: TaskSimulator, action: Operator, random: Random) -> list[Move]:
    with suppress(OutOfBudgetError):
        moves = list(islice(simulator.moves(action, _LISTING_BUDGET), _MOST_MOVES_LISTED))
        if len(moves) < _MOST_MOVES_LISTED:
            return moves
    moves = []
    with suppress(OutOfBudgetError):
        for move in islice(simulator.moves(action, _LISTING_BUDGET, random), _MOST_MOVES_LISTED):
            moves.append(move)
    return moves


def _misnaming(simulator: TaskSimulator, move: Move) -> str | None:
    action = move.action
    if len(move.args) != len(action.parameters):
        return f"'{action.name}' takes {counted(len(action.parameters), 'argument')}, not {len(move.args)}"
    for name, kind in zip(move.args, action.parameters.values(), strict=True):
        if name not in simulator.objects:
            return f"the problem has no object '{name}'; {suggest(name, simulator.objects)}"
        if not simulator.domain.vocabulary.is_a(simulator.objects[name], kind):
            return f"'{name}' has type {simulator.objects[name]}, where the action needs {kind}"
    return None


def _fault(simulator: TaskSimulator, move: Move) -> str | None:
    action = move.action
    if misnaming := _misnaming(simulator, move):
        return misnaming
    failed = simulator.failed_conjunct(action.precondition, move.binding)
    if failed is not None:
        return f"precondition {format_part(failed, move.binding)} does not hold{_values_in(failed, move, simulator)}"
    for update in action.updates:
        if any(value is None and fluent[0] == update.fluent[0] for fluent, value in simulator.new_values(move).items()):
            return f"{format_part(update, move.binding)} gives no value{_values_in(update, move, simulator)}"
    if action.chances and not simulator.allows(move):
        return "one of its outcomes needs a value that is undefined"
    return None


def _values_in(part: Part, move: Move, simulator: TaskSimulator) -> str:
    fluents = {substitute(pattern, move.binding): None for pattern in fluents_of(part)}
    known = {fluent: format_number(simulator.values[fluent]) for fluent in fluents if fluent in simulator.values}
    texts = [f"{format_atom(f)} is {known.get(f, 'undefined')}" for f in fluents if not variables_in(f)]
    return f": {', '.join(texts)}" if texts else ""
