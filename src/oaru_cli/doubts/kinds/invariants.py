"""Laws that the whole log obeys, and that random walks in the domain break."""

from collections.abc import Iterator, Sequence
from random import Random

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import listing
from oaru_cli.data.examples import evenly
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import Inquiry, is_fully_observed, some_moves
from oaru_cli.doubts.laws import find_laws
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.simulator import Move, TaskSimulator

KIND = "broken-invariant"

_WALKS, _LENGTH, _MOVES_TRIED = 40, 15, 4


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    steps = [example for example in inquiry.changes if is_fully_observed(example)]
    laws = find_laws(steps)
    # An action that the log never shows may well break what only the others keep.
    seen = {id(move.action) for moves in inquiry.explanations.values() for move in moves or ()}
    actions = [action for action in inquiry.domain.actions if id(action) in seen]
    random, found = Random(0), dict[str, tuple[int, Doubt]]()
    for example in evenly(steps, _WALKS) if laws else ():
        world, path = inquiry.world(example), list[str]()
        for _ in range(_LENGTH):
            lawful = []
            for move in _moves(world, actions, random):
                difference, name = world.difference(move), move.action.name
                law = next((law for law in laws if law.is_broken(world, difference)), None)
                if law is None:
                    lawful += [(move, difference)] * any(difference)
                elif name not in found or len(path) < found[name][0]:
                    lead = f", after {listing(path, 3)}" if path else ""
                    text = (
                        f"In the whole log, {law}. The domain lets {_call(move)} break that{lead}, from the state "
                        f"before step {example.step}. Try it, and log it: {name} may lack a precondition or an effect."
                    )
                    found[name] = len(path), Doubt(KIND, name, text, [example.step])
            if not lawful:
                break
            move, difference = random.choice(lawful)
            world.apply(difference)
            path.append(_call(move))
    return (doubt for _, (_, doubt) in sorted(found.items()))


def _moves(world: TaskSimulator, actions: Sequence[Operator], random: Random) -> list[Move]:
    return [move for action in actions for move in some_moves(world, action, _MOVES_TRIED, random)]


def _call(move: Move) -> str:
    return format_atom((move.action.name, *move.args))
