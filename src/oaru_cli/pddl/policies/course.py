"""What a plan is where outcomes have odds: the likeliest way to the goal, and the chance of getting there at all."""

from typing import NamedTuple

from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference, Move


class Expectation(NamedTuple):
    difference: Difference  # the outcome that the course counts on
    chance: float  # of reaching the goal from before this step, if one plans anew after each surprise


class Course(NamedTuple):
    moves: list[Move]
    expectations: list[Expectation]
    is_exact: bool = True


def trust_in(action: Operator, domain: Domain) -> float:
    """The chance that a learned action's next outcome is one that has been seen.

    Take it as even that there are no others, and else any share of others as likely as the next. After n tries without
    one, the next try then brings one with the chance 1 / (n + 2)^2.
    """
    tries = [chance.tried for chance in action.chances if chance.tried]
    if not tries and action.name in domain.supports:
        tries = [domain.supports[action.name]]
    return 1 - 1 / (min(tries) + 2) ** 2 if tries else 1
