"""The one action model: what is read, learned, simulated, written and saved."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from oaru_cli.core.atoms import Atom, Binding, is_variable, substitute
from oaru_cli.logic.chance import Chance, possible_changes, rename_chance, split_changes
from oaru_cli.logic.conditions import Condition, Reading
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
from oaru_cli.logic.lottery import Lottery
from oaru_cli.logic.matcher import Matcher, Misfit
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta, Scene


@dataclass(frozen=True)
class Operator:
    """Unlike in the paper's actions, two parameters may stand for one object.

    Every condition and amount reads the old state, and an add beats a delete. `effects` and `updates` are sure,
    and each of the `chances` draws an outcome besides.
    """

    name: str
    parameters: Variables = field(hash=False)
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()
    updates: tuple[Update, ...] = ()
    command: Label | None = None  # the user's name for it, with the terms that its arguments stand for
    chances: tuple[Chance, ...] = ()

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
        """What it demands, and what it does or may do."""
        return (*self.conditions, *self.effects, *self.updates, *possible_changes(self.chances))

    @cached_property
    def possible_effects(self) -> tuple[Effect, ...]:
        return self.effects + split_changes(possible_changes(self.chances))[0]

    @cached_property
    def possible_updates(self) -> tuple[Update, ...]:
        return self.updates + split_changes(possible_changes(self.chances))[1]

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.possible_updates) or any(any(fluents_read(part)) for part in self.parts)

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
        plain_effects = not self.updates and not self.chances and all(effect.is_plain for effect in self.effects)
        return plain_precondition and plain_effects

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
            tuple(rename_chance(chance, names) for chance in self.chances),
        )

    def explanations(
        self, before: Scene, delta: Delta, given: Mapping[str, str] | None = None, budget: int = -1
    ) -> Iterator[Binding]:
        """The bindings under which the operator may make this change, to atoms and to values, and no other.

        Unknown atoms and missing values are taken to fit, and a value may have been rounded.
        With a budget, raises OutOfBudgetError when one stage of the search has tried that many candidates.
        """
        if self.is_strips and (len(delta.added) > len(self.add) or len(delta.deleted) > len(self.delete)):
            return iter(())
        found = self._matcher.explanations(before, delta, dict(given or {}), budget)
        if not self.chances:
            return found
        return (binding for binding in found if self.lottery(before, binding).allows(before, delta))

    def lottery(self, before: Scene, binding: Binding) -> Lottery:
        """What it may do in a logged state, with the odds. The precondition is not looked at."""

        def instances(part: Effect | Update | Chance, outer: Binding) -> Iterable[tuple[Binding, bool]]:
            found: dict[tuple[str, ...], tuple[Binding, bool]] = {}
            for reading in (Reading.POSSIBLY, Reading.SURELY):
                for inner in self._scope(part, outer, reading).solutions(before, outer):
                    found[tuple(inner[name] for name in part.variables)] = inner, reading is Reading.SURELY
            return found.values()

        return Lottery((*self.effects, *self.updates), self.chances, binding, instances)

    def misfits(self, before: Scene, delta: Delta, binding: Binding) -> list[Misfit]:
        """Where the change differs from what the effects would make, whether or not the precondition holds.

        Of several outcomes, the nearest is taken.
        """
        if not self.chances:
            return self._matcher.misfits(before, delta, binding)
        lottery = self.lottery(before, binding)
        if lottery.allows(before, delta):
            return []
        nearest = lottery.nearest(before, delta)
        ground = Operator.strips(self.name, {}, add=sorted(nearest.added), delete=sorted(nearest.deleted))
        names = {name: term for term, name in reversed(binding.items()) if term in self.parameters}
        outcome = replace(ground, parameters=self.parameters, updates=nearest.updates).renamed(names)
        return outcome.misfits(before, delta, binding)

    def sure_effects(self, before: Scene, binding: Binding) -> set[Literal]:
        """The ground effects whose conditions certainly hold."""
        return self._matcher.sure_effects(before, binding)

    @cached_property
    def _matcher(self) -> Matcher:
        by_chance = list(possible_changes(self.chances))
        return Matcher(self.parameters, self.conditions, self.effects, self.updates, by_chance)

    @cached_property
    def _scopes(self) -> dict[Hashable, Condition]:
        return {}

    def _scope(self, part: Effect | Update | Chance, outer: Binding, reading: Reading) -> Condition:
        given = tuple(name for name in outer if is_variable(name) and name not in part.variables)
        key = part.condition, tuple(part.variables.items()), given, reading
        if key not in self._scopes:
            self._scopes[key] = Condition(part.condition, part.variables, given, reading)
        return self._scopes[key]


def _condition_order(part: Formula) -> tuple[int, Atom]:
    return (not part.positive, part.atom) if isinstance(part, Literal) else (2, (repr(part),))


def _effect_order(effect: Effect) -> tuple[bool, str, bool, Atom]:
    scope = "" if effect.is_plain else repr((effect.variables, effect.condition))
    return not effect.is_plain, scope, not effect.literal.positive, effect.literal.atom
