"""Finds the ground action of a PDDL domain that accounts for a change of state."""

from collections.abc import Collection, Iterator
from functools import cached_property

from oaru_cli.core.action import Action
from oaru_cli.core.atoms import EQUALS, Atom, Binding, extend, is_type_atom, substitute
from oaru_cli.core.names import legal_form
from oaru_cli.core.numbers import Number
from oaru_cli.core.vocabulary import either
from oaru_cli.logic.formula import Effect, Formula, Junction, Literal, Quantified, Update, condition_of
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta, Scene, Step
from oaru_cli.states.typed_by_use import TypedByUse


class Explainer:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._deriving = {
            id(action) for action in domain.actions if domain.axioms and any(map(domain.reads_derived, action.parts))
        }
        self._simulator: TaskSimulator | None = None
        self._quantifying = {id(action) for action in domain.actions if domain.vocabulary.types and _quantifies(action)}

    def move_for_step(self, step: Step, name: str | None = None) -> Move | None:
        """A function that no action of the domain changes is none of its business."""
        delta = step.delta.with_values_of(self.domain.functions_changed)
        for action in self.domain.actions:
            if name in (None, action.name) and (move := _move(action, self.scene(step, action), delta)):
                return move
        return None

    def moves_for_step(self, step: Step, label: Label | None, budget: int) -> Iterator[Move]:
        """Each move that accounts for the step, and that the label may mean. Raises OutOfBudgetError."""
        delta = step.delta.with_values_of(self.domain.functions_changed)
        for action, given in self.meanings(label):
            for binding in action.explanations(self.scene(step, action), delta, given, budget):
                yield Move(action, tuple(binding[parameter] for parameter in action.parameters))

    def meanings(self, label: Label | None) -> list[tuple[Operator, Binding]]:
        """The actions that a label may stand for, each with what it says of the parameters. No label fits all."""
        if label is None:
            return [(action, {}) for action in self.domain.actions]
        found: list[tuple[Operator, Binding]] = []
        for action in self._by_command.get(label.name) or self._by_command.get(legal_form(label.name), []):
            terms = action.command.args if action.command else tuple(action.parameters)
            if terms is None or label.args is None or len(terms) != len(label.args):
                found.append((action, {}))
            elif (given := extend({}, ("", *terms), ("", *label.args))) is not None:
                found.append((action, given))
        return found

    def knows(self, label: Label) -> bool:
        return label.name in self._by_command or legal_form(label.name) in self._by_command

    @cached_property
    def _by_command(self) -> dict[str, list[Operator]]:
        """An action with no command of its own is called by its name."""
        actions: dict[str, list[Operator]] = {}
        for action in self.domain.actions:
            actions.setdefault(action.command.name if action.command else action.name, []).append(action)
        return actions

    def differences_like(
        self, simulator: TaskSimulator, difference: Difference, functions: Collection[str]
    ) -> Iterator[Difference]:
        """What each move does whose changes are these, as far as the atoms and these functions go."""
        wanted = difference.with_values_of(functions)
        unseen: dict[Atom, Number | None] = {fluent: None for fluent in simulator.values if fluent[0] not in functions}
        delta = Delta(wanted.added, wanted.deleted, values=unseen | dict(wanted.values))
        for action in self.domain.actions:
            for binding in action.explanations(simulator, delta):
                move = Move(action, tuple(binding[parameter] for parameter in action.parameters))
                # An explanation allows for rounding and for missing values, which a simulator does not.
                if not simulator.allows(move):
                    continue
                if action.chances and not unseen:
                    # It may have more outcomes than can be listed, and the explanation shows that this is one.
                    yield wanted
                else:
                    yield from (
                        made for made in simulator.distribution(move) if made.with_values_of(functions) == wanted
                    )

    def grounded(self, move: Move, step: Step) -> Action:
        """The move's positive preconditions, and the effects that it has in this step."""
        operator, binding = move.action, move.binding
        unstated = {EQUALS, *self.domain.vocabulary.derived}
        effects = operator.sure_effects(self.scene(step, operator), binding)
        if not operator.is_strips:
            # An effect whose condition is unknown shows in what changed.
            effects.update(Literal(atom) for atom in step.delta.added)
            effects.update(Literal(atom, False) for atom in step.delta.deleted)
        return Action(
            frozenset(substitute(atom, binding) for atom in operator.pre if atom[0] not in unstated),
            frozenset(atom for atom, positive in effects if positive),
            frozenset(atom for atom, positive in effects if not positive),
        )

    def scene(self, step: Step, action: Operator) -> Scene:
        """The step's first state, with types and derived atoms if the action needs them.

        Derived atoms take unknown atoms as true.
        """
        is_deriving, vocabulary = id(action) in self._deriving, self.domain.vocabulary
        if not is_deriving and id(action) not in self._quantifying:
            return step.before
        before: Scene = step.before
        if step.before.objects.keys() <= vocabulary.constants.keys():
            before = TypedByUse(step.before, vocabulary)
        if not is_deriving:
            return before
        types = vocabulary.types
        objects = {
            name: either([kind for kind in types if before.may_have_type(name, kind)] or ["object"])
            for name in before.all_objects()
        }
        state = frozenset(atom for atom in step.before.facts.atoms if not is_type_atom(atom))
        if self._simulator is None or not objects.items() <= self._simulator.objects.items():
            self._simulator = TaskSimulator(self.domain, objects, state)
        self._simulator.jump_to(state, before.values)
        self._simulator.unknown = step.before.unknown
        return self._simulator


def _quantifies(action: Operator) -> bool:
    def has_quantifier(formula: Formula) -> bool:
        if isinstance(formula, Junction):
            return any(map(has_quantifier, formula.parts))
        return isinstance(formula, Quantified)

    is_universal = any(part.variables for part in action.parts if isinstance(part, Effect | Update))
    return is_universal or any(has_quantifier(condition_of(part)) for part in action.parts)


def _move(action: Operator, before: Scene, delta: Delta) -> Move | None:
    for binding in action.explanations(before, delta):
        return Move(action, tuple(binding[parameter] for parameter in action.parameters))
    return None
