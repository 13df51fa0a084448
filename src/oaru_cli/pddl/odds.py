"""The odds of PPDDL's `(probabilistic 0.8 E1 0.2 E2)`, read and checked."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from oaru_cli.core.errors import Place, excerpt
from oaru_cli.files.sexpr import Node
from oaru_cli.logic.chance import Chance, ChanceOutcome
from oaru_cli.pddl.arithmetic import read_number
from oaru_cli.pddl.model import Domain

REWARD = "reward"

# Programs print odds as floats, whose sum may miss 1 by a little.
_ROUNDING = Fraction(1, 10**9)


def read_outcomes(node: Node) -> list[tuple[Fraction, Node]]:
    """Each effect with its odds. A message about odds has the line of their effect, as only lists have lines."""
    if len(node) < 3:
        raise node.error("'probabilistic' needs odds and an effect, as in (probabilistic 0.8 (done))")
    outcomes: list[tuple[Fraction, Node]] = []
    items = iter(node[1:])
    for written in items:
        effect = next(items, "nothing")
        nearest = next((item for item in (written, effect) if isinstance(item, Node)), node)
        odds = _number(written)
        if odds is None:
            raise nearest.error(f"expected odds such as 0.8 or 1/3 before each effect, but found {excerpt(written)}")
        if odds < 0 or odds > 1 + _ROUNDING:
            raise nearest.error(f"odds lie between 0 and 1, but these are {excerpt(written)}")
        outcomes.append((odds, node.child(effect, f"an effect in parentheses after the odds {excerpt(written)}")))
    total = sum(odds for odds, _ in outcomes)
    if total > 1 + _ROUNDING:
        raise node.error(f"these odds sum to {float(total):.10g}, but those of one draw may not exceed 1")
    return [(odds / total, effect) for odds, effect in outcomes] if total > 1 - _ROUNDING else outcomes


def with_commented_odds(domain: Domain, odds: Mapping[int, tuple[str, Place]]) -> Domain:
    """Plain PDDL has an action for each outcome, and `odds` has their comments by the action's number.

    Those with the same command, parameters and precondition become one action again.
    """
    groups: dict[object, list[int]] = {}
    for number, action in enumerate(domain.actions):
        is_outcome = number in odds and action.command is not None
        key: object = (action.command, tuple(action.parameters.items()), frozenset(action.conditions))
        groups.setdefault(key if is_outcome else number, []).append(number)
    actions, outcome_actions = [], {}
    for key, numbers in groups.items():
        first, members = domain.actions[numbers[0]], tuple(domain.actions[number] for number in numbers)
        if isinstance(key, int):
            actions.append(first)
            continue
        draw = Node(["probabilistic"])
        for number in numbers:
            stand_in = Node()
            written, stand_in.place = odds[number]
            draw += [written, stand_in]
            draw.place = stand_in.place
        outcomes = [
            ChanceOutcome(share, member.effects, member.updates, member.chances)
            for (share, _), member in zip(read_outcomes(draw), members, strict=True)
            if share
        ]
        actions.append(replace(first, effects=(), updates=(), chances=(Chance(tuple(outcomes)),)))
        outcome_actions[first.name] = members
    return replace(domain, actions=tuple(actions), outcome_actions=outcome_actions)


def _number(item: Node | str) -> Fraction | None:
    parts: list[Node | str] = [item]
    if isinstance(item, str):
        parts = [*item.split("/")]
    elif item.head == "/" and len(item) == 3:
        parts = item[1:]
    match [read_number(part) for part in parts]:
        case [number] if number is not None:
            return Fraction(number)
        case [above, below] if above is not None and below:
            return Fraction(above, below)
    return None
