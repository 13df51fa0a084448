"""Value iteration: the best chance of the goal from each state, and among the choices that keep it a quick one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.policies.state_space import StateSpace

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Shares by which a value may still change when iteration ends, and by which two equal chances may then differ.
_SETTLED, _EQUAL = 1e-11, 1e-7
# NumPy updates about this many outcomes in one unit of work, and a sweep has the overhead of so many.
_OUTCOMES_PER_UNIT, _OUTCOMES_PER_SWEEP = 200, 5000


class _Choices(NamedTuple):
    """Some choices of a state space, in order of their states, with the outcomes in which the state changes."""

    numbers: Indices
    state: Indices
    firsts: Indices  # where each state's choices begin
    outcome_firsts: Indices
    outcome_state: Indices
    outcome_odds: Floats

    def expected(self, values: Floats) -> Floats:
        sums: Floats = np.add.reduceat(self.outcome_odds * values[self.outcome_state], self.outcome_firsts)
        return sums


class PolicyValues:
    """Raises OutOfBudgetError. `trust` has, for each move, the chance that its outcome is a known one."""

    def __init__(self, space: StateSpace, trust: Sequence[float], budget: int) -> None:
        self._space, self._left = space, budget * _OUTCOMES_PER_UNIT
        self._state, self._counts = np.array(space.choice_state), np.array(space.outcome_counts)
        trusted = np.array(trust, dtype=float)[np.array(space.choice_move)]
        self._stay = np.array(space.choice_stay) * trusted
        self._outcome_state = np.array(space.outcome_state)
        self._outcome_odds = np.array(space.outcome_odds) * np.repeat(trusted, self._counts)
        self._goal = np.array(space.is_goal, dtype=float)
        self._all = self._choices(np.ones(len(self._state), dtype=bool))
        # A choice that changed nothing is made again, which is worked out here and not by iteration.
        self._tries = 1 / (1 - self._stay)
        self.chance = self._iterate(self._goal, self._all, np.maximum, lambda it: self._all.expected(it) * self._tries)
        self._choice = self._quickest()
        self._surprise = self._least_surprise()
        self._within = [self._goal]  # the best chance with no step left, with one, and so on

    def choice(self, state: int, steps: int | None) -> int:
        """In a state that is neither a goal nor a dead end. With few steps left, a riskier way may be the better."""
        usual = int(self._choice[state])
        later = None if steps is None else self._chance_within(steps - 1)
        if later is None:
            return usual
        options = range(*np.searchsorted(self._state, [state, state + 1]))
        worth = {it: self._stay[it] * later[state] + sum(p * later[s] for s, p in self.outcomes(it)) for it in options}
        best = max(worth, key=worth.__getitem__)
        return usual if worth[usual] >= worth[best] * (1 - _EQUAL) else best

    def outcomes(self, choice: int) -> list[tuple[int, float]]:
        first = self._all.outcome_firsts[choice]
        span = slice(first, first + self._counts[choice])
        return list(zip(self._outcome_state[span].tolist(), self._outcome_odds[span].tolist(), strict=True))

    def next_on_course(self, choice: int) -> int:
        """The state through which the likeliest way to the goal leads."""
        return min(self.outcomes(choice), key=lambda it: self._surprise[it[0]] - np.log(it[1]))[0]

    def _quickest(self) -> Indices:
        """Among the choices that keep the best chance, the one with the fewest steps in the runs that succeed."""
        chance = self.chance
        best = chance[self._state]
        keeping = self._choices((best > 0) & (self._all.expected(chance) * self._tries >= best * (1 - _EQUAL)))
        tries, kept = self._tries[keeping.numbers], keeping.expected(chance)

        def steps_by(steps: Floats) -> Floats:
            total: Floats = tries + keeping.expected(steps * chance) / kept
            return total

        steps = self._iterate(np.zeros(len(chance)), keeping, np.minimum, steps_by)
        by_steps = np.lexsort((steps_by(steps), keeping.state))[keeping.firsts]
        choice: Indices = np.full(len(chance), -1)
        choice[keeping.state[by_steps]] = keeping.numbers[by_steps]
        return choice

    def _least_surprise(self) -> Floats:
        """For each state, minus the logarithm of the odds of the policy's likeliest way from there to the goal."""
        chosen = self._choices(self._choice[self._state] == np.arange(len(self._state)))
        each = -np.log(chosen.outcome_odds)

        def surprise_by(later: Floats) -> Floats:
            return np.minimum.reduceat(each + later[chosen.outcome_state], chosen.outcome_firsts)

        return self._iterate(np.where(self._goal > 0, 0, np.inf), chosen, np.minimum, surprise_by)

    def _chance_within(self, steps: int) -> Floats | None:
        """None where more steps would be no better, or the budget does not reach so far."""
        while len(self._within) <= steps:
            last = self._within[-1]
            self._left -= max(len(self._outcome_odds) + _OUTCOMES_PER_SWEEP, len(last) * _OUTCOMES_PER_UNIT // 2)
            if self._left < 0 or np.all(last >= self.chance * (1 - _EQUAL)):
                return None
            worth = self._all.expected(last) + self._stay * last[self._state]
            self._within.append(_with_best(last, self._all, np.maximum, worth))
        return self._within[steps]

    def _iterate(self, values: Floats, among: _Choices, best: np.ufunc, worth: Callable[[Floats], Floats]) -> Floats:
        while True:
            self._left -= len(among.outcome_odds) + _OUTCOMES_PER_SWEEP
            if self._left < 0:
                raise OutOfBudgetError
            old, values = values, _with_best(values, among, best, worth(values))
            if np.allclose(old, values, rtol=_SETTLED, atol=0):
                return values

    def _choices(self, is_kept: NDArray[np.bool_]) -> _Choices:
        state, counts, outcomes = self._state[is_kept], self._counts[is_kept], np.repeat(is_kept, self._counts)
        firsts = np.flatnonzero(np.diff(state, prepend=-1))
        return _Choices(
            np.flatnonzero(is_kept),
            state,
            firsts,
            np.cumsum(counts) - counts,
            self._outcome_state[outcomes],
            self._outcome_odds[outcomes],
        )


def _with_best(values: Floats, among: _Choices, best: np.ufunc, worth: Floats) -> Floats:
    updated = values.copy()
    updated[among.state[among.firsts]] = best.reduceat(worth, among.firsts)
    return updated
