"""The bits that it takes to say what happened under a model."""

import math
from typing import NamedTuple

from oaru_cli.learner.scoring.weights import WEIGHTS

# To allow a negative example outweighs any gain, and to allow fewer of them is still a gain.
_IMPOSSIBLE = 10**6


class Coverage(NamedTuple):
    """What an action allows in the observed states."""

    steps: float
    groundings: float  # the steps among them
    rivals: float = 0
    failures: float = 0
    impossible: int = 0


def evidence_bits(tally: Coverage) -> float:
    """Which of its groundings each step was, and which tries turned out otherwise."""
    bits = tally.steps * math.log2(tally.groundings or 1) + _IMPOSSIBLE * tally.impossible
    return bits + _outcome_bits(tally) if tally.failures or tally.rivals else bits


def _outcome_bits(tally: Coverage) -> float:
    steps, others = tally.steps, tally.rivals + tally.failures
    which = (math.lgamma(steps + others + 1) - math.lgamma(steps + 1) - math.lgamma(others + 1)) / math.log(2)
    rivals = WEIGHTS["rival"] * math.log2(1 + min(tally.rivals, steps))
    return which + rivals + WEIGHTS["failure"] * math.log2(1 + tally.failures)


def most_exceptions(error_rate: float, steps: float) -> int:
    """How many steps may break a condition through wrong facts. More than that are another way to do it."""
    return 1 + int(steps // 7) if error_rate else 0


def exception_bits(error_rate: float, exceptions: float, steps: float) -> float:
    """For steps that break a condition. They cost more than their faults, as a habit would have exceptions too."""
    if not exceptions:
        return 0.0
    if exceptions > most_exceptions(error_rate, steps):
        return math.inf
    return exceptions * (WEIGHTS["rival"] + fault_bits(error_rate))


def fault_bits(error_rate: float) -> float:
    """For one wrong fact."""
    return -math.log2(error_rate)
