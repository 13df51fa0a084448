"""The one score: the bits that it takes to write a model down, and then its log. Lower is better.

In each state, every grounding of an action whose precondition holds is applicable. One action is chosen, and then one
of its groundings. A try may turn out otherwise, and the logger may get a fact wrong.
"""

import math
from functools import lru_cache

from oaru_cli.learner.model import Model
from oaru_cli.learner.scoring.likelihood import fault_bits
from oaru_cli.learner.scoring.prior import prior_bits


@lru_cache(maxsize=2)
def total(model: Model) -> float:
    groundings = sum(action.evidence_bits for action in model.actions)
    return prior_bits(model) + _action_choice_bits(model) + groundings + _noise_bits(model)


def _action_choice_bits(model: Model) -> float:
    """Which action each step was. An agent may favour some."""
    counts = [action.groundings.steps * action.groundings.repetition for action in model.actions]
    steps = sum(counts)
    return sum(count * math.log2(steps / count) for count in counts if count)


def _noise_bits(model: Model) -> float:
    """Each such step was some grounding of some action, and was then logged wrongly."""
    if not model.noise:
        return 0.0
    allowed = sum(it.groundings.tally(it.groundings.count(it.allowed)).groundings for it in model.actions)
    fault = fault_bits(model.noise[0].steps.corpus.error_rate)
    return sum(steps.support * (math.log2(1 + allowed) + wrong_facts * fault) for steps, wrong_facts in model.noise)
