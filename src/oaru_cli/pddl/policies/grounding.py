"""The ground actions of a task that can matter to its goal, each with the atoms that it reads and may change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, extend, substitute, variables_in
from oaru_cli.logic.formula import Part, atoms_in, condition_of, literals
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.relaxation import Relaxation
from oaru_cli.pddl.simulator import Move


class GroundAction(NamedTuple):
    move: Move
    reads: frozenset[Atom]
    writes: frozenset[Atom]


class Grounding:
    """It serves every state that differs from the first only in `changeable` atoms. Raises OutOfBudgetError."""

    def __init__(self, domain: Domain, problem: Problem, budget: int) -> None:
        relaxation = Relaxation(domain)
        closure = relaxation.closure(problem, budget)
        self._domain = domain
        self.changeable = relaxation.changeable(closure)
        self._by_predicate: dict[str, list[Atom]] = defaultdict(list)
        for atom in self.changeable:
            self._by_predicate[atom[0]].append(atom)
        actions = []
        for action in domain.actions:
            loose = replace(action, precondition=relaxation.condition(action.precondition), updates=(), chances=())
            changed = [effect.literal.atom for effect in action.possible_effects]
            for args in dict.fromkeys(move.args for move in closure.moves(loose, budget)):
                move = Move(action, args)
                reads, writes = self._read_by(action.parts, move.binding), self._matching(changed, move.binding)
                actions.append(GroundAction(move, reads, writes))
                if (budget := budget - 1) < 0:
                    raise OutOfBudgetError
        self.goal_atoms = self._read_by([problem.goal], {})
        self.functions = domain.functions_that_matter(problem.goal)
        self.relevant, self.actions = self._relevant(actions)

    def _relevant(self, actions: list[GroundAction]) -> tuple[set[Atom], list[GroundAction]]:
        """The atoms that the goal depends on, however indirectly, and the actions that may change those."""
        relevant, taken = set(self.goal_atoms), set[int]()
        while True:
            more = [n for n, action in enumerate(actions) if n not in taken and self._changes_any(action, relevant)]
            if not more:
                return relevant, [actions[number] for number in sorted(taken)]
            taken.update(more)
            relevant.update(*(actions[number].reads for number in more))

    def _changes_any(self, action: GroundAction, atoms: set[Atom]) -> bool:
        updates = action.move.action.possible_updates
        return not action.writes.isdisjoint(atoms) or any(update.fluent[0] in self.functions for update in updates)

    def _read_by(self, parts: Iterable[Part], binding: Mapping[str, str]) -> frozenset[Atom]:
        patterns = [literal.atom for part in parts for literal in literals(condition_of(part))]
        if any(pattern[0] in self._domain.vocabulary.derived for pattern in patterns):
            bases = {atom[0] for axiom in self._domain.axioms for atom in atoms_in(axiom.body)}
            return self._matching(patterns, binding).union(*(self._by_predicate[name] for name in bases))
        return self._matching(patterns, binding)

    def _matching(self, patterns: Iterable[Atom], binding: Mapping[str, str]) -> frozenset[Atom]:
        found: set[Atom] = set()
        for pattern in {substitute(pattern, binding) for pattern in patterns}:
            if variables_in(pattern):
                found.update(atom for atom in self._by_predicate[pattern[0]] if extend({}, pattern, atom) is not None)
            elif pattern in self.changeable:
                found.add(pattern)
        return frozenset(found)
