"""Values and counts beyond which an action was never taken, though the domain often allows it there.

The surprise is reckoned as in `never_made`. The drift of values over an episode explains some of it.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import log2
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, format_atom, substitute
from oaru_cli.core.errors import counted
from oaru_cli.core.numbers import Number
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry, free_choices, is_fully_observed, some_moves, total
from oaru_cli.doubts.kinds.never_made import KIND, LEAST_BITS
from oaru_cli.learner.score import DRIFT_BITS_PER_STEP
from oaru_cli.logic.notation import format_number
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.simulator import Move, Simulator

_STATES, _MOVES_A_STATE = 100, 30
_ANY = "*"
# A capacity is often filled, where the most that an agent happened to gather is reached once or twice.
_LEAST_SHARE_ON_A_CAPACITY = 0.25


class _Reading(NamedTuple):
    example: Example
    amounts: dict[Atom, Number]  # by a fluent over the action's parameters, or by an atom with a wildcard


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    domain, random = inquiry.domain, Random(0)
    levels = domain.functions_changed & domain.functions_that_matter()
    steps = [example for example in inquiry.changes if is_fully_observed(example)]
    made: dict[int, list[_Reading]] = {}
    for example in steps:
        moves = inquiry.explanations[example.step] or []
        if len({id(move.action) for move in moves}) != 1:
            continue  # it does not show which action was taken
        world = inquiry.world(example)
        for move in moves:
            made.setdefault(id(move.action), []).append(_Reading(example, _amounts(move, world, levels)))
    actions = [action for action in domain.actions if id(action) in made]
    allowed: dict[int, list[_Reading]] = {id(action): [] for action in actions}
    for example in evenly(steps, _STATES):
        world = inquiry.world(example)
        for move in (move for action in actions for move in some_moves(world, action, _MOVES_A_STATE, random)):
            if any(world.difference(move)):
                allowed[id(move.action)].append(_Reading(example, _amounts(move, world, levels)))
    for action in actions:
        if found := max(_limits(action, made[id(action)], allowed[id(action)]), key=lambda it: it[0], default=None):
            yield found[1]


def _amounts(move: Move, world: Simulator, functions: frozenset[str]) -> dict[Atom, Number]:
    """The values of the move's own objects, and how many other atoms there are like each that it adds."""
    terms: dict[str, list[str]] = {}
    for term, name in move.binding.items():
        terms.setdefault(name, []).append(term)
    amounts = {
        lifted: value
        for fluent, value in world.values.items()
        if fluent[0] in functions
        for lifted in product(fluent[:1], *(terms.get(name, ()) for name in fluent[1:]))
    }
    for atom in move.action.add:
        ground = substitute(atom, move.binding)
        alike = [other for other in world.state if other[0] == atom[0] and other != ground]
        for at in range(1, len(atom)):
            rest = ground[:at], ground[at + 1 :]
            amounts[(*atom[:at], _ANY, *atom[at + 1 :])] = sum((it[:at], it[at + 1 :]) == rest for it in alike)
    return amounts


def _limits(action: Operator, made: Sequence[_Reading], allowed: Sequence[_Reading]) -> Iterator[tuple[float, Doubt]]:
    steps = list({it.example.step: it.example for it in made}.values())
    choices = free_choices(steps)
    for key in sorted(set.intersection(*(set(reading.amounts) for reading in made))):
        seen, is_count = [reading.amounts[key] for reading in made], _ANY in key
        # That there was none is a trait, which `never_made` judges.
        if is_count and (not max(seen) or seen.count(max(seen)) < _LEAST_SHARE_ON_A_CAPACITY * len(seen)):
            continue
        for sign, side, edge in [(1, "above", max(seen)), (-1, "below", min(seen))][: 2 - is_count]:
            beyond = [it.example.step for it in allowed if sign * (it.amounts.get(key, edge) - edge) > 0]
            share = len(beyond) / (len(allowed) + 1)
            if (bits := choices * (-log2(1 - share) - DRIFT_BITS_PER_STEP * (not is_count))) >= LEAST_BITS:
                amount = f"the count of {format_atom(key)}" if is_count else format_atom(key)
                text = (
                    f"{action.name} was taken {counted(total(steps), 'time')}, and never with {amount} "
                    f"{side} {format_number(edge)}. The domain does not demand that, and "
                    f"{share:.0%} of the moves that it allows break it. Try such a move, and log it: if it fails, that "
                    "is a missing limit."
                )
                yield bits, Doubt(KIND, action.name, text, first_steps(beyond))
