"""Finds the ground action of a PDDL domain that accounts for a change of state."""

from collections.abc import Callable

from oaru_cli.core.action import Action
from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, substitute
from oaru_cli.core.step import Delta, Scene, Step
from oaru_cli.core.vocabulary import either
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference, Move, Simulator


class Explainer:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        derived = domain.vocabulary.derived
        # A plain STRIPS action is found from the changes. Any other has to be simulated.
        self._is_plain = {
            id(action): action.is_strips and derived.isdisjoint(a[0] for a in action.atoms) for action in domain.actions
        }
        self._simulator: Simulator | None = None

    def move_for_step(self, step: Step, name: str | None = None) -> Move | None:
        return self._find(step.before, step.delta, lambda: self._simulate(step), name)

    def move_for_difference(self, simulator: Simulator, difference: Difference) -> Move | None:
        return self._find(simulator, Delta(*difference), lambda: simulator, None)

    def grounded(self, move: Move, step: Step) -> Action:
        """The move's positive preconditions, and the effects that it has in this step."""
        operator, binding = move.action, move.binding
        unstated = {EQUALS, *self.domain.vocabulary.derived}

        def ground(atoms: tuple[Atom, ...]) -> frozenset[Atom]:
            return frozenset(substitute(atom, binding) for atom in atoms if atom[0] not in unstated)

        if all(effect.is_plain for effect in move.action.effects):
            return Action(ground(operator.pre), ground(operator.add), ground(operator.delete))
        added, deleted = self._simulate(step).effects(move)
        return Action(ground(operator.pre), frozenset(added), frozenset(deleted))

    def _find(self, before: Scene, delta: Delta, simulate: Callable[[], Simulator], name: str | None) -> Move | None:
        simulator = None
        for action in self.domain.actions:
            if name not in (None, action.name):
                continue
            if self._is_plain[id(action)]:
                for binding in action.explanations(before, delta):
                    return Move(action, tuple(binding[parameter] for parameter in action.parameters))
                continue
            simulator = simulator or simulate()
            for move in simulator.moves(action):
                if _agrees(simulator.difference(move), before, delta):
                    return move
        return None

    def _simulate(self, step: Step) -> Simulator:
        """A simulator in the step's first state, with unknown atoms taken as true."""
        before, types = step.before, self.domain.vocabulary.types
        objects = {
            name: either([kind for kind in types if before.may_have_type(name, kind)] or ["object"])
            for name in before.all_objects()
        }
        state = frozenset(atom for atom in before.facts.atoms if not is_type_atom(atom))
        if self._simulator is None or not objects.items() <= self._simulator.objects.items():
            self._simulator = Simulator(self.domain, objects, state)
        self._simulator.jump_to(state)
        return self._simulator


def _agrees(difference: Difference, before: Scene, delta: Delta) -> bool:
    return (
        difference.added.issuperset(delta.added)
        and difference.deleted.issuperset(delta.deleted)
        and all(delta.possible_after(atom, before) for atom in difference.added)
        and not any(delta.true_after(atom, before) for atom in difference.deleted)
    )
