"""The one action model: what is read, learned, simulated, written and saved."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from oaru_cli.core.atoms import Atom, Binding, substitute
from oaru_cli.logic.formula import (
    TRUE,
    Effect,
    Formula,
    Literal,
    Part,
    Update,
    Variables,
    all_of,
    conjuncts,
    fluents_read,
    rename,
    rename_effect,
    rename_update,
    rename_variables,
)
from oaru_cli.logic.matcher import Matcher, Misfit
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta, Scene


@dataclass(frozen=True)
class Operator:
    """Unlike in the paper's actions, two parameters may stand for one object.

    Every condition and amount reads the old state, and an add beats a delete.
    """

    name: str
    parameters: Variables = field(hash=False)
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()
    updates: tuple[Update, ...] = ()
    command: Label | None = None  # the user's name for it, with the terms that its arguments stand for

    @classmethod
    def strips(
        cls,
        name: str,
        parameters: Variables,
        pre: Iterable[Atom] = (),
        forbidden: Iterable[Atom] = (),
        add: Iterable[Atom] = (),
        delete: Iterable[Atom] = (),
    ) -> "Operator":
        needs = [Literal(atom) for atom in pre] + [Literal(atom, False) for atom in forbidden]
        makes = [Literal(atom) for atom in add] + [Literal(atom, False) for atom in delete]
        return cls(name, parameters, all_of(needs), tuple(map(Effect, makes)))

    @cached_property
    def conditions(self) -> tuple[Formula, ...]:
        return tuple(dict.fromkeys(conjuncts(self.precondition)))

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return (*self.conditions, *self.effects, *self.updates)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.updates) or any(any(fluents_read(part)) for part in self.parts)

    # These five are the STRIPS part: the literals that stand under no quantifier, `or` or `when`.

    @cached_property
    def pre(self) -> tuple[Atom, ...]:
        return tuple(part.atom for part in self.conditions if isinstance(part, Literal) and part.positive)

    @cached_property
    def forbidden(self) -> tuple[Atom, ...]:
        return tuple(part.atom for part in self.conditions if isinstance(part, Literal) and not part.positive)

    @cached_property
    def add(self) -> tuple[Atom, ...]:
        return tuple({e.literal.atom: None for e in self.effects if e.is_plain and e.literal.positive})

    @cached_property
    def delete(self) -> tuple[Atom, ...]:
        return tuple({e.literal.atom: None for e in self.effects if e.is_plain and not e.literal.positive})

    @cached_property
    def atoms(self) -> tuple[Atom, ...]:
        return self.delete + self.add + self.pre + self.forbidden

    @cached_property
    def is_strips(self) -> bool:
        plain_precondition = all(isinstance(part, Literal) for part in self.conditions)
        return plain_precondition and not self.updates and all(effect.is_plain for effect in self.effects)

    def renamed(self, names: Mapping[str, str]) -> "Operator":
        """With its parts in a fixed order, and none twice."""
        command = self.command
        if command and command.args:
            command = Label(command.name, substitute(("", *command.args), names)[1:])
        return Operator(
            self.name,
            rename_variables(self.parameters, names),
            all_of(sorted({rename(part, names) for part in self.conditions}, key=_condition_order)),
            tuple(sorted({rename_effect(effect, names) for effect in self.effects}, key=_effect_order)),
            tuple(sorted((rename_update(update, names) for update in self.updates), key=repr)),
            command,
        )

    def explanations(
        self, before: Scene, delta: Delta, given: Mapping[str, str] | None = None, budget: int = -1
    ) -> Iterator[Binding]:
        """The bindings under which the operator makes this change, to atoms and to values, and no other.

        Unknown atoms and missing values are taken to fit, and a value may have been rounded.
        With a budget, raises OutOfBudgetError when one stage of the search has tried that many candidates.
        """
        if self.is_strips and (len(delta.added) > len(self.add) or len(delta.deleted) > len(self.delete)):
            return iter(())
        return self._matcher.explanations(before, delta, dict(given or {}), budget)

    def misfits(self, before: Scene, delta: Delta, binding: Binding) -> list[Misfit]:
        """Where the change differs from what the effects would make, whether or not the precondition holds."""
        return self._matcher.misfits(before, delta, binding)

    def sure_effects(self, before: Scene, binding: Binding) -> set[Literal]:
        """The ground effects whose conditions certainly hold."""
        return self._matcher.sure_effects(before, binding)

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.parameters, self.conditions, self.effects, self.updates)


def _condition_order(part: Formula) -> tuple[int, Atom]:
    return (not part.positive, part.atom) if isinstance(part, Literal) else (2, (repr(part),))


def _effect_order(effect: Effect) -> tuple[bool, str, bool, Atom]:
    scope = "" if effect.is_plain else repr((effect.variables, effect.condition))
    return not effect.is_plain, scope, not effect.literal.positive, effect.literal.atom
