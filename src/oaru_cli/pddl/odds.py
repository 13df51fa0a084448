"""The odds of PPDDL's `(probabilistic 0.8 E1 0.2 E2)`, read and checked."""

from fractions import Fraction

from oaru_cli.core.errors import excerpt
from oaru_cli.files.sexpr import Node
from oaru_cli.pddl.arithmetic import read_number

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
        raise node.error(f"these odds sum to {float(total):.10g}, but those of one 'probabilistic' may not exceed 1")
    return [(odds / total, effect) for odds, effect in outcomes] if total > 1 - _ROUNDING else outcomes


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
