"""Moves that the domain allows in the observed states and that were never made, while their like were.

Suppose that all n moves made with an action share a trait, which only a share s of its allowed moves have. By chance
that is s^n likely, or n·log2(1/s) bits of surprise. A conditional effect is judged in the same way, by where it fires.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import log2
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry, free_choices, is_fully_observed, some_moves, total
from oaru_cli.doubts.traits import Trait, TraitFinder, as_formula, is_plain
from oaru_cli.logic.formula import Effect, Formula, Literal, all_of, negate
from oaru_cli.logic.notation import format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.simulator import Difference, Move, Simulator

KIND = "never-made"

_STATES, _MADE_SURVEYED, _MOVES_LISTED, _MOVES_A_STATE, _BINDINGS, _VERIFIED = 100, 30, 200, 3, 4, 12
LEAST_BITS = 10
# What an agent avoids is often mere habit. Learning makes conditions of the plainest, but no other domain does.
_LEAST_BITS_FOR_A_POSSIBLE_HABIT = 12
_BITS_FOR_A_FURTHER_OBJECT, _BITS_FOR_A_NEGATION = 8, 8
_SHARE_OF_THE_PRICE_IF_LIKELY = 0.25


class _Traits(NamedTuple):
    """Of one change of state, which several bindings may make."""

    some: set[Trait]
    every: set[Trait]


class _Allowed(NamedTuple):
    example: Example
    move: Move
    traits: _Traits
    weight: float


@dataclass
class _Subject:
    """An action, or one of its conditional effects as an action of its own."""

    action: Operator
    operator: Operator
    effect: Effect | None = None
    made: list[tuple[Example, list[Move]]] = field(default_factory=list)
    allowed: list[_Allowed] = field(default_factory=list)


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    subjects = [subject for action in inquiry.domain.actions for subject in _subjects(action)]
    steps = [example for example in inquiry.changes if is_fully_observed(example)]
    _note_made(subjects, steps, inquiry)
    subjects = [subject for subject in subjects if subject.made]
    changing = {atom[0]: len(atom) - 1 for it in steps for atom in it.snapshot.on | it.snapshot.off}
    random = Random(0)
    for example in evenly(steps, _STATES):
        _note_allowed(subjects, example, inquiry.world(example), changing, random)
    for subject in subjects:
        if doubt := _doubt(subject, inquiry, changing):
            yield doubt


def _subjects(action: Operator) -> Iterator[_Subject]:
    yield _Subject(action, action)
    for effect in {(tuple(it.variables), it.condition): it for it in action.effects if not it.is_plain}.values():
        shows = Literal(effect.literal.atom, not effect.literal.positive)
        condition = all_of([action.precondition, effect.condition, shows])
        parameters = {**action.parameters, **effect.variables}
        effects = (*(it for it in action.effects if it.is_plain), Effect(effect.literal))
        yield _Subject(action, Operator(action.name, parameters, condition, effects), effect)


def _note_made(subjects: Sequence[_Subject], steps: Sequence[Example], inquiry: Inquiry) -> None:
    by_action: dict[int, list[_Subject]] = {}
    for subject in subjects:
        by_action.setdefault(id(subject.action), []).append(subject)
    for example in steps:
        explanations = inquiry.explanations[example.step] or []
        for key in {id(move.action): None for move in explanations}:
            moves = [move for move in explanations if id(move.action) == key]
            whole, *parts = by_action[key]
            whole.made.append((example, moves))
            for part in parts:
                world = inquiry.world(example)
                fired = [it for move in moves for it in some_moves(world, part.operator, 20, given=move.binding)]
                part.made += [(example, same) for same in _by_change(fired, world).values()]


def _note_allowed(
    subjects: Sequence[_Subject], example: Example, world: Simulator, changing: Mapping[str, int], random: Random
) -> None:
    """Each state weighs the same, and its moves share that weight, as they would for an agent that acts at random."""
    found = [_by_change(some_moves(world, it.operator, _MOVES_LISTED, random), world) for it in subjects]
    choices = sum(len(changes) for subject, changes in zip(subjects, found, strict=True) if not subject.effect)
    finder = TraitFinder(world.state, changing, world.domain.vocabulary.constants)
    for subject, changes in zip(subjects, found, strict=True):
        drawn = random.sample(list(changes.values()), min(len(changes), _MOVES_A_STATE))
        for moves in drawn:
            weight = len(changes) / len(drawn) / max(choices, 1)
            subject.allowed.append(_Allowed(example, moves[0], _traits(moves, finder), weight))


def _by_change(moves: Sequence[Move], world: Simulator) -> dict[Difference, list[Move]]:
    changes: dict[Difference, list[Move]] = {}
    for move in moves:
        if any(difference := world.difference(move)):
            changes.setdefault(difference, []).append(move)
    return changes


def _traits(moves: Sequence[Move], finder: TraitFinder) -> _Traits:
    first, *rest = (finder.traits(move.binding) for move in moves[:_BINDINGS])
    return _Traits(first.union(*rest), first.intersection(*rest)) if rest else _Traits(first, first)


def _doubt(subject: _Subject, inquiry: Inquiry, changing: Mapping[str, int]) -> Doubt | None:
    for _, share, trait, is_needed in _suspects(subject, inquiry, changing)[:_VERIFIED]:
        formula = as_formula(trait, subject.operator.parameters)
        condition = formula if is_needed else negate(formula)
        if all(_meets(condition, moves, inquiry.world(example)) for example, moves in subject.made):
            untried = [it for it in subject.allowed if not _allows_anyway(condition, it, inquiry)]
            if untried:
                return _described(subject, condition, share, untried)
    return None


def _suspects(
    subject: _Subject, inquiry: Inquiry, changing: Mapping[str, int]
) -> list[tuple[float, float, Trait, bool]]:
    """The traits that every surveyed move had, or that none had, with the most surprising first."""
    made = [
        _traits(moves, TraitFinder(inquiry.world(example).state, changing, inquiry.domain.vocabulary.constants))
        for example, moves in evenly(subject.made, _MADE_SURVEYED)
    ]
    always, ever = set.intersection(*(it.some for it in made)), set[Trait]().union(*(it.every for it in made))
    lacking: dict[tuple[Trait, bool], float] = defaultdict(float)
    for allowed in subject.allowed:
        for is_needed, traits in ((True, always - allowed.traits.some), (False, allowed.traits.every - ever)):
            for trait in traits:
                lacking[trait, is_needed] += allowed.weight
    whole, suspects = sum(allowed.weight for allowed in subject.allowed), []
    choices = free_choices(example for example, _ in subject.made)
    for (trait, is_needed), weight in lacking.items():
        share = min(weight / whole, 1 - 1 / (len(subject.allowed) + 1))
        bits = -choices * log2(1 - share)
        price = _BITS_FOR_A_FURTHER_OBJECT * (len(trait) - is_plain(trait)) + _BITS_FOR_A_NEGATION * (not is_needed)
        # The first places to look: what learning found too dear to write, and a fact that the domain never uses.
        is_likely = inquiry.learned or any(atom[0] not in inquiry.predicates_used for atom, _ in trait)
        bits -= price * (_SHARE_OF_THE_PRICE_IF_LIKELY if is_likely else 1)
        if bits >= (LEAST_BITS if inquiry.learned or is_needed else _LEAST_BITS_FOR_A_POSSIBLE_HABIT):
            suspects.append((round(bits, 6), share, trait, is_needed))
    return sorted(suspects, reverse=True)


def _meets(condition: Formula, moves: Sequence[Move], world: Simulator) -> bool:
    return any(world.holds(condition, move.binding) for move in moves)


def _allows_anyway(condition: Formula, allowed: _Allowed, inquiry: Inquiry) -> bool:
    return _meets(condition, [allowed.move], inquiry.world(allowed.example))


def _described(subject: _Subject, condition: Formula, share: float, untried: list[_Allowed]) -> Doubt:
    name, first, times = subject.action.name, untried[0], counted(total(it for it, _ in subject.made), "time")
    call = format_atom((name, *first.move.args[: len(subject.action.parameters)]))
    what = f"{name} was taken {times}"
    if subject.effect:
        what = f"{name} had the effect {format_part(subject.effect.literal)} {times}"
    text = (
        f"{what}, and {format_part(condition)} always held. The domain does not demand it, and {share:.0%} of the "
        f"moves that it allows break it, such as {call} before step {first.example.step}. Try such a move, and log "
        "it: if it fails, that is a missing condition."
    )
    return Doubt(KIND, name, text, first_steps(it.example.step for it in untried))
