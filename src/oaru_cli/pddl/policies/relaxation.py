"""What can come about if every chance goes every way, and an atom that has been true or false can stay so."""

from dataclasses import replace

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.names import fresh_name
from oaru_cli.logic.formula import Effect, Formula, Literal, all_of, atoms_in, conjuncts, fluents_read
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.simulator import Difference, TaskSimulator


def changing_predicates(domain: Domain) -> frozenset[str]:
    """Those that an effect may change, and the derived ones."""
    changed = (effect.literal.atom[0] for action in domain.actions for effect in action.possible_effects)
    return frozenset(changed).union(domain.vocabulary.derived)


class Relaxation:
    """A relaxed state has each atom that may be true, and a twin of each that has not yet had a way to be false."""

    def __init__(self, domain: Domain) -> None:
        self._domain, self._changing = replace(domain, axioms=()), changing_predicates(domain)
        taken = set(domain.vocabulary.predicates)
        changed = sorted(self._changing - domain.vocabulary.derived)
        self._twins = {name: fresh_name(f"still-{name}", taken) for name in changed}
        self._actions = [
            Operator(
                action.name,
                {**action.parameters, **effect.variables},
                self.condition(all_of([action.precondition, effect.condition])),
                (Effect(self._relaxed(effect.literal)),),
            )
            for action in domain.actions
            for effect in action.possible_effects
        ]

    def condition(self, condition: Formula) -> Formula:
        """Its literals, and its parts that never change."""
        kept: list[Formula] = []
        for part in conjuncts(condition):
            if isinstance(part, Literal) and part.atom[0] in self._twins:
                kept.append(self._relaxed(part))
            elif not any(fluents_read(part)) and all(atom[0] not in self._changing for atom in atoms_in(part)):
                kept.append(part)
        return all_of(kept)

    def closure(self, problem: Problem, budget: int) -> TaskSimulator:
        """The relaxed state from which nothing more comes about. Raises OutOfBudgetError."""
        twins = {self._twin(atom) for atom in problem.init if atom[0] in self._twins}
        world, left = TaskSimulator(self._domain, problem.objects, problem.init | twins), budget
        while True:
            added, deleted = set[Atom](), set[Atom]()
            for action in self._actions:
                atom, positive = action.effects[0].literal
                for move in world.moves(action, budget):
                    (added if positive else deleted).add(substitute(atom, move.binding))
                    if (left := left - 1) < 0:
                        raise OutOfBudgetError
            difference = Difference(frozenset(added - world.state), frozenset(deleted & world.state))
            if not any(difference):
                return world
            world.apply(difference)

    def changeable(self, closure: TaskSimulator) -> frozenset[Atom]:
        """The atoms that may be true, and may be false."""
        atoms = closure.state
        return frozenset(atom for atom in atoms if atom[0] in self._twins and self._twin(atom) not in atoms)

    def _relaxed(self, literal: Literal) -> Literal:
        return literal if literal.positive else Literal(self._twin(literal.atom), False)

    def _twin(self, atom: Atom) -> Atom:
        return (self._twins[atom[0]], *atom[1:])
