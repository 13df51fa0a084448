"""Finds the ground action that comes nearest to making a step, by branch and bound."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from math import inf

from oaru_cli.core.atoms import Atom, Binding, extend, substitute, terms_of, variables_in
from oaru_cli.diagnosis.verdict import NearMiss
from oaru_cli.logic.conditions import Condition, Reading, may_have_type
from oaru_cli.logic.formula import Effect, Formula, Update, atoms_in, fluents_of, required_atoms
from oaru_cli.logic.matcher import Misfit
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.facts import facts_like
from oaru_cli.states.step import Delta, Scene

Distance = tuple[float, float]
ANY_DISTANCE: Distance = (inf, inf)


class ActionTests:
    """An action's conditions, compiled to be asked one at a time."""

    def __init__(self, action: Operator, reading: Reading = Reading.POSSIBLY) -> None:
        self.action, self._reading = action, reading
        self.required = required_atoms(action.precondition)
        changes = [part for part in action.parts if isinstance(part, Effect | Update)]
        changing = [atom for part in changes for atom in atoms_in(part) + fluents_of(part)]
        self.effect_parameters = action.parameters.keys() & terms_of(changing)
        self._sure: dict[tuple[str, ...], Condition] = {}

    def failed(self, before: Scene, binding: Binding) -> tuple[Formula, ...]:
        return tuple(part for part, test in self._each if not test.holds(before, binding))

    def mistyped(self, before: Scene, binding: Binding) -> tuple[str, ...]:
        kinds = self.action.parameters
        return tuple(
            name for name in kinds if name in binding and not may_have_type(before, binding[name], kinds[name])
        )

    def sure_bindings(self, before: Scene, given: Binding, budget: int) -> Iterator[Binding]:
        """Those under which the action is allowed, whatever the unknown atoms are. Raises OutOfBudgetError."""
        if self.mistyped(before, given):
            return
        key, parameters = tuple(given), self.action.parameters
        if key not in self._sure:
            free = {name: kind for name, kind in parameters.items() if name not in given}
            self._sure[key] = Condition(self.action.precondition, free, key, Reading.SURELY)
        for found in self._sure[key].solutions(before, given, budget):
            yield {name: found[name] for name in parameters}

    @cached_property
    def _each(self) -> list[tuple[Formula, Condition]]:
        given = list(self.action.parameters)
        return [(part, Condition(part, {}, given, self._reading)) for part in self.action.conditions]


def nearest_miss(
    tests: ActionTests, given: Binding, before: Scene, delta: Delta, budget: int, within: Distance = ANY_DISTANCE
) -> NearMiss | None:
    """None if there is none nearer than `within`. When the budget runs out, the nearest so far stands."""
    search = _Search(tests, before, delta, budget, within)
    with suppress(OutOfBudgetError):
        search.cover(0, given, 0)
    return search.best


class _Search:
    """Binds parameters by what changed, then by the facts that the action requires, and last by their types."""

    def __init__(self, tests: ActionTests, before: Scene, delta: Delta, budget: int, within: Distance) -> None:
        self._tests, self._before, self._delta = tests, before, delta
        self._action = action = tests.action
        self._left, self._bound = budget, within
        self.best: NearMiss | None = None
        adds = [(effect.literal.atom, effect) for effect in action.possible_effects if effect.literal.positive]
        deletes = [(effect.literal.atom, effect) for effect in action.possible_effects if not effect.literal.positive]
        updates = [(update.fluent, update) for update in action.possible_updates]
        self._changes: list[tuple[Atom, Sequence[tuple[Atom, Effect | Update]]]] = []
        self._changes += [(atom, adds) for atom in delta.added]
        self._changes += [(atom, deletes) for atom in delta.deleted]
        self._changes += [(fluent, updates) for fluent in delta.changed_fluents(before)]

    def cover(self, start: int, binding: Binding, stray: int) -> None:
        """`stray` counts the changes before `start` that no effect accounts for."""
        self._spend()
        for index in range(start, len(self._changes)):
            if (stray, 0) >= self._bound:
                return
            options = self._accounts_of(index, binding)
            for grown in options:
                if grown != binding:
                    self.cover(index + 1, grown, stray)
            if binding not in options:
                stray += 1
        self._join(self._tests.required, binding, stray, 0)

    def _accounts_of(self, index: int, binding: Binding) -> list[Binding]:
        changed, causes = self._changes[index]
        options: list[Binding] = []
        for target, cause in causes:
            if (found := extend(binding, target, changed)) is not None:
                grown = {term: name for term, name in found.items() if term not in cause.variables}
                if grown not in options:
                    options.append(grown)
        return options

    def _join(self, waiting: Sequence[Atom], binding: Binding, wrong: int, unmet: int) -> None:
        """At least `wrong` misfits and `unmet` conditions are known already."""
        self._spend()
        if self._tests.effect_parameters <= binding.keys():
            wrong = len(self._misfits(binding))
        open_atoms = []
        for atom in waiting:
            if not variables_in(atom) <= binding.keys():
                open_atoms.append(atom)
            elif substitute(atom, binding) not in self._before.facts.atoms:
                unmet += 1
        # Relations go first, so that the blame falls on a property, which depends less on a guess at an object.
        open_atoms.sort(key=lambda atom: (-len(variables_in(atom) & binding.keys()), -len(atom)))
        for index, atom in enumerate(open_atoms):
            for fact in facts_like(self._before.facts, substitute(atom, binding)):
                if (wrong, unmet) >= self._bound:
                    return
                if (grown := extend(binding, atom, fact)) is not None:
                    self._join(open_atoms[index + 1 :], grown, wrong, unmet)
            unmet += 1
        self._guess(binding, (wrong, unmet))

    def _guess(self, settled: Binding, least: Distance) -> None:
        before, parameters = self._before, self._action.parameters
        if least >= self._bound:
            return
        free = [name for name in parameters if name not in settled]
        objects = list(before.all_objects()) if free else []
        # With no object of its type, a parameter stands for itself.
        ranges = [[it for it in objects if may_have_type(before, it, parameters[name])] or [name] for name in free]
        for names in product(*ranges):
            self._spend()
            binding = settled | dict(zip(free, names, strict=True))
            lacking = tuple(name for name in free if binding[name] == name)
            mistyped = self._tests.mistyped(before, settled) + lacking
            failed = self._tests.failed(before, binding)
            found = NearMiss(self._action, binding, settled, self._misfits(binding), failed, mistyped)
            if found.distance < self._bound:
                self.best, self._bound = found, found.distance
            if least >= self._bound:
                return

    def _misfits(self, binding: Binding) -> tuple[Misfit, ...]:
        whole = {name: binding.get(name, name) for name in self._action.parameters}
        return tuple(self._action.misfits(self._before, self._delta, whole))

    def _spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise OutOfBudgetError
