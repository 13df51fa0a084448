"""Every state that a task can reach, with the choices in it and where they may lead.

The simulator says what an action does. It is asked once for each setting of the atoms that the action reads or may
change, and the answer serves all the states that agree in those.
"""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.numbers import Number, Values
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.grounding import GroundAction, Grounding
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator

# A unit of work is one outcome of a known choice. These cost about as much as so many of those.
_WORK_TO_GROUND, _WORK_TO_SIMULATE, _WORK_PER_SIMULATED_OUTCOME = 20, 100, 10

# A bit for each relevant atom, and above those the number of the valuation.
Code = int
Valuation = frozenset[tuple[Atom, Number]]


@dataclass
class _Forecast:
    """What an action does in the states that agree in what it is concerned with."""

    stay: float = 0
    toggles: list[Code] = field(default_factory=list)
    odds: list[float] = field(default_factory=list)


@dataclass
class _Compiled:
    number: int
    move: Move
    needs: Code
    concerns: Code
    forecasts: dict[Code, _Forecast] = field(default_factory=dict)


class StateSpace:
    """Raises OutOfBudgetError. A state's choices follow one another in the arrays, and so do a choice's outcomes."""

    def __init__(self, domain: Domain, problem: Problem, budget: int) -> None:
        self._grounding = grounding = Grounding(domain, problem, budget // _WORK_TO_GROUND)
        self._problem, self._left = problem, budget
        self._fixed = problem.init - grounding.changeable
        self._atoms = sorted(grounding.relevant)
        self._bits = {atom: 1 << position for position, atom in enumerate(self._atoms)}
        self._valuation_bits = -1 << len(self._atoms)
        self._valuations: list[Valuation] = []
        self._valuation_numbers: dict[Valuation, int] = {}
        self._world = TaskSimulator.at_start(domain, problem)
        self._world_code = start = self._code(problem.init, problem.values)
        self._numbers = {start: 0}
        self.moves = [action.move for action in grounding.actions]
        self.is_goal = array("b")
        self.choice_state, self.choice_move, self.choice_stay = array("q"), array("q"), array("d")
        self.outcome_counts = array("q")  # of each choice, apart from the one in which the state stays
        self.outcome_state, self.outcome_odds = array("q"), array("d")
        self._explore(start)

    def number_of(self, atoms: Iterable[Atom], values: Values) -> int | None:
        """None for a state that the task cannot reach."""
        strays = {atom for atom in atoms if atom not in self._grounding.changeable}
        return self._numbers.get(self._code(atoms, values)) if strays == self._fixed else None

    def _explore(self, start: Code) -> None:
        # An action is looked at only where one atom that it needs is true. Those that are false at first are rarer.
        by_bit: dict[Code, list[_Compiled]] = {}
        for number, action in enumerate(self._grounding.actions):
            compiled = self._compile(number, action)
            by_bit.setdefault(_lowest_bit(compiled.needs & ~start or compiled.needs), []).append(compiled)
        goal_bits, verdicts = self._mask(self._grounding.goal_atoms) | self._valuation_bits, dict[Code, bool]()
        codes, numbers = [start], self._numbers
        for state, code in enumerate(codes):
            if code & goal_bits not in verdicts:
                verdicts[code & goal_bits] = self._world_at(code).holds(self._problem.goal, {})
            self.is_goal.append(verdicts[code & goal_bits])
            if self.is_goal[-1]:
                continue
            for bit in (0, *_bits_of(code & ~self._valuation_bits)):
                for compiled in by_bit.get(bit, ()):
                    self._left -= 1
                    if code & compiled.needs != compiled.needs:
                        continue
                    forecast = compiled.forecasts.get(code & compiled.concerns) or self._forecast(compiled, code)
                    if not forecast.toggles:
                        continue
                    self._add_choice(state, compiled.number, forecast)
                    for toggle in forecast.toggles:
                        reached = numbers.setdefault(code ^ toggle, len(codes))
                        if reached == len(codes):
                            codes.append(code ^ toggle)
                        self.outcome_state.append(reached)
            self._spend(code.bit_count())

    def _add_choice(self, state: int, move: int, forecast: _Forecast) -> None:
        self.choice_state.append(state)
        self.choice_move.append(move)
        self.choice_stay.append(forecast.stay)
        self.outcome_counts.append(len(forecast.odds))
        self.outcome_odds.extend(forecast.odds)
        self._left -= len(forecast.odds)

    def _compile(self, number: int, action: GroundAction) -> _Compiled:
        move = action.move
        needs = self._mask(substitute(atom, move.binding) for atom in move.action.pre)
        concerns = self._mask(action.reads | action.writes)
        return _Compiled(number, move, needs, concerns | self._valuation_bits if move.action.is_numeric else concerns)

    def _forecast(self, compiled: _Compiled, code: Code) -> _Forecast:
        world, odds_by_toggle = self._world_at(code), dict[Code, float]()
        if world.allows(compiled.move):
            for difference, odds in world.distribution(compiled.move).items():
                self._spend(_WORK_PER_SIMULATED_OUTCOME)
                toggle = self._toggle(difference, code)
                odds_by_toggle[toggle] = odds_by_toggle.get(toggle, 0) + odds
        stay = odds_by_toggle.pop(0, 0)
        forecast = _Forecast(stay, list(odds_by_toggle), list(odds_by_toggle.values()))
        compiled.forecasts[code & compiled.concerns] = forecast
        return forecast

    def _toggle(self, difference: Difference, code: Code) -> Code:
        toggle = self._mask(difference.added | difference.deleted)
        if difference.values:
            toggle |= self._code((), self._world.values | dict(difference.values)) ^ (code & self._valuation_bits)
        return toggle

    def _world_at(self, code: Code) -> TaskSimulator:
        self._spend(_WORK_TO_SIMULATE)
        differing = (code ^ self._world_code) & ~self._valuation_bits
        added, deleted = (self._atoms_of(differing & side) for side in (code, self._world_code))
        self._world.values = {**self._problem.values, **dict(self._valuations[code >> len(self._atoms)])}
        self._world.apply(Difference(added, deleted))
        self._world_code = code
        return self._world

    def _code(self, atoms: Iterable[Atom], values: Values) -> Code:
        valuation = frozenset(item for item in values.items() if item[0][0] in self._grounding.functions)
        if valuation not in self._valuation_numbers:
            self._valuation_numbers[valuation] = len(self._valuations)
            self._valuations.append(valuation)
        return self._mask(atoms) | self._valuation_numbers[valuation] << len(self._atoms)

    def _mask(self, atoms: Iterable[Atom]) -> Code:
        return sum({self._bits.get(atom, 0) for atom in atoms})

    def _atoms_of(self, mask: Code) -> frozenset[Atom]:
        return frozenset(self._atoms[bit.bit_length() - 1] for bit in _bits_of(mask))

    def _spend(self, work: int) -> None:
        self._left -= work
        if self._left < 0:
            raise OutOfBudgetError


def _lowest_bit(mask: Code) -> Code:
    return mask & -mask


def _bits_of(mask: Code) -> Iterator[Code]:
    while mask:
        bit = mask & -mask
        yield bit
        mask ^= bit
