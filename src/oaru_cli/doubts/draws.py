"""Counts how the chances of a domain went in a log."""

from dataclasses import dataclass, field
from itertools import islice
from math import isclose

from oaru_cli.logic.chance import Chance
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.states.step import Step

_MOST_STEPS_NOTED = 20


@dataclass
class DrawCounts:
    """Where a step fits several outcomes of a draw, each gets its share."""

    action: Operator
    chance: Chance
    seen: list[float]  # for each of `all_outcomes`
    tried: int = 0
    steps: dict[int, list[int]] = field(default_factory=dict)  # by outcome, the first that surely had it


class DrawCounter:
    def __init__(self, explainer: Explainer, budget: int) -> None:
        self._explainer, self._budget = explainer, budget
        self.counts: dict[int, DrawCounts] = {}

    def add(self, step: Step, number: int) -> None:
        """A step counts if it is seen in full, and its label fits one ground action whatever the outcome."""
        if step.label is None or step.before.unknown or step.delta.unknown_after:
            return
        explainer = self._explainer
        named = [action for action, given in explainer.meanings(step.label) if len(given) == len(action.parameters)]
        if not any(action.chances for action in named):
            return
        try:
            moves = list(islice(explainer.moves_for_step(step, step.label, self._budget), 2))
        except OutOfBudgetError:
            return
        if len(moves) != 1:
            return
        action, before = moves[0].action, explainer.scene(step, moves[0].action)
        delta = step.delta.with_values_of(explainer.domain.functions_changed)
        for draw, shares in action.lottery(before, moves[0].binding).hindsight(before, delta):
            # A draw all of whose outcomes look alike here, such as the breaking of what is broken, shows nothing.
            if draw.chance is None or all(map(isclose, shares, [ticket.odds for ticket in draw.tickets])):
                continue
            empty = DrawCounts(action, draw.chance, [0] * len(draw.chance.all_outcomes))
            counts = self.counts.setdefault(id(draw.chance), empty)
            counts.tried += 1
            for ticket, share in zip(draw.tickets, shares, strict=True):
                assert ticket.outcome is not None
                counts.seen[ticket.outcome] += share
                noted = counts.steps.setdefault(ticket.outcome, [])
                if share == 1 and len(noted) < _MOST_STEPS_NOTED:
                    noted.append(number)
