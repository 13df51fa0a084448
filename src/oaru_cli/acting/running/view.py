"""A simulator's state as a domain sees it, and what that domain makes of the step to the next one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from oaru_cli.acting.dialogue import SOURCE
from oaru_cli.acting.planning.chances import moves_of
from oaru_cli.acting.planning.situation import task_from_situation
from oaru_cli.acting.planning.steps import PlannedStep
from oaru_cli.core.atoms import Atom, fold
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number
from oaru_cli.core.rounding import agrees
from oaru_cli.doubts.inquiry import some_moves
from oaru_cli.logic.formula import atoms_in, fluents_read
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import Label
from oaru_cli.states.usage import typed_by_use
from oaru_cli.traces.spelling import parse_atom

_MOST_MEANINGS = 20  # groundings of one action that a command may stand for


class View:
    def __init__(self, situation: Mapping[str, Any], domain: Domain) -> None:
        self.situation, self._domain = situation, domain
        self._task = task_from_situation(situation, Place(SOURCE), domain)
        self._names = {fold(spelling): name for name, spelling in self._task.spellings.items()}

    @cached_property
    def world(self) -> TaskSimulator:
        problem = self._task.problem
        atoms, fluents = [*problem.init, *atoms_in(problem.goal)], [*problem.values, *fluents_read(problem.goal)]
        objects = typed_by_use(problem.objects, atoms, fluents, self._domain.vocabulary)
        return TaskSimulator.at_start(self._task.domain, replace(problem, objects=objects))

    @property
    def is_goal(self) -> bool:
        return self.world.holds(self._task.problem.goal, {})

    def change_to(self, later: "View") -> Difference:
        """What neither an action nor the goal mentions cannot upset a plan, and is left out."""
        old, new = self._task.problem, later._task.problem
        parts = [
            old.goal,
            *(it.body for it in self._domain.axioms),
            *(p for it in self._domain.actions for p in it.parts),
        ]
        heeded = {atom[0] for part in parts for atom in atoms_in(part)}
        changed = frozenset(atom for atom in old.init ^ new.init if atom[0] in heeded)
        values = frozenset(item for item in new.values.items() - old.values.items() if item[0][0] in self._functions)
        return Difference(changed & new.init, changed & old.init, values)

    def expected_of(self, step: PlannedStep) -> Difference:
        values = {self._atom(fluent): Fraction(str(value)) for fluent, value in step.values.items()}
        added, deleted = frozenset(map(self._atom, step.add)), frozenset(map(self._atom, step.delete))
        return Difference(added, deleted, frozenset(values.items())).with_values_of(self._functions)

    def move_of(self, step: PlannedStep) -> Move:
        """Where several actions have the step's name, it is one that is allowed."""
        moves = list(moves_of(step, self._task))
        return next((move for move in moves if self.world.holds(move.action.precondition, move.binding)), moves[0])

    def moves_meant(self, command: Atom) -> Iterator[Move]:
        """Those that the domain allows here."""
        label = Label(command[0], tuple(self._names.get(name, name) for name in command[1:]))
        for action, given in Explainer(self._domain).meanings(label):
            yield from some_moves(self.world, action, _MOST_MEANINGS, given=given)

    def odds_of(self, move: Move, change: Difference) -> float:
        return self.world.odds_of(move, change, self._functions)

    def shortfall(self, expected: Difference, change: Difference) -> bool:
        """Whether something that was expected did not come about. A value may have been rounded."""
        values: dict[Atom, Number] = self.world.values | dict(change.values)
        has_values = all(it in values and agrees(value, values[it], {}, {}) for it, value in expected.values)
        return not (expected.added <= change.added and expected.deleted <= change.deleted and has_values)

    @cached_property
    def _functions(self) -> frozenset[str]:
        return self._domain.functions_that_matter(self._task.problem.goal)

    def _atom(self, written: str) -> Atom:
        predicate, *args = parse_atom(written)
        known = predicate in self._domain.vocabulary.predicates or predicate in self._domain.vocabulary.functions
        return (
            predicate if known else self._names.get(predicate, predicate),
            *(self._names.get(it, it) for it in args),
        )
