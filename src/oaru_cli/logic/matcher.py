"""Finds the bindings under which an action makes an observed change: first from what changed, then by joins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, Atom, Binding, extend, substitute, terms_of
from oaru_cli.core.numbers import Expression, Fluent, Number, value_of
from oaru_cli.core.rounding import agrees
from oaru_cli.logic.conditions import Condition, Reading, may_have_type
from oaru_cli.logic.formula import (
    TRUE,
    Effect,
    Formula,
    Literal,
    Update,
    Variables,
    all_of,
    negate,
    required_atoms,
)
from oaru_cli.logic.like_effects import FEWEST_ALIKE, LikeEffects
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.step import Delta, Scene


class Misfit(NamedTuple):
    """An atom or a fluent that ends a step otherwise than an action would leave it."""

    subject: Atom
    expected: bool | Number | None  # an atom's truth, or a fluent's value; None for one that cannot be computed
    cause: Effect | Update | None = None  # None if the action would leave it alone


@dataclass
class _Cause:
    """An effect or an update, with the atom or fluent that it changes."""

    target: Atom
    source: Effect | Update
    parameters: Variables
    is_by_chance: bool = False

    def __post_init__(self) -> None:
        self.is_plain = self.source.is_plain and not self.is_by_chance
        self._queries: dict[tuple[str, ...], Query] = {}

    def bindings_for(self, changed: Atom, binding: Binding, before: Scene, budget: int) -> list[Binding]:
        """What it says of the parameters, if this is what made the change."""
        local = self.source.variables
        found = self._matching(changed, binding)
        if found is None:
            return []
        given = tuple(found)
        if given not in self._queries:
            self._queries[given] = Query([(0, atom) for atom in required_atoms(self.source.condition)], given=given)
        query = self._queries[given]
        solutions = map(query.binding, query.solutions([before.facts], found.values(), budget=budget))
        return [
            binding | {t: inner[t] for t in self.parameters if t in inner and t not in local} for inner in solutions
        ]

    def may_change(self, changed: Atom, binding: Binding, before: Scene) -> bool:
        found = self._matching(changed, binding)
        if found is None or self.is_plain:
            return found is not None
        local = self.source.variables
        return all(may_have_type(before, found[name], local[name]) for name in local if name in found) and (
            self._possible_for_target.holds(before, found)
        )

    def _matching(self, changed: Atom, binding: Binding) -> Binding | None:
        local = self.source.variables
        outer = {term: name for term, name in binding.items() if term not in local} if local else binding
        return extend(outer, self.target, changed)

    @cached_property
    def _outer(self) -> list[str]:
        return [term for term in self.parameters if term not in self.source.variables]

    @cached_property
    def _possible_for_target(self) -> Condition:
        rest = {name: kind for name, kind in self.source.variables.items() if name not in self.target}
        given = self._outer + [name for name in self.source.variables if name not in rest]
        return Condition(self.source.condition, rest, given, Reading.POSSIBLY)

    @cached_property
    def possible(self) -> Condition:
        return Condition(self.source.condition, self.source.variables, self._outer, Reading.POSSIBLY)

    @cached_property
    def sure(self) -> Condition:
        return Condition(self._sure_when, self.source.variables, self._outer, Reading.SURELY)

    @cached_property
    def sure_of_true_atoms(self) -> Condition:
        """To delete a false atom does nothing, so the true ones can lead the join."""
        condition = all_of([Literal(self.target), self._sure_when])
        return Condition(condition, self.source.variables, self._outer, Reading.SURELY)

    @property
    def _sure_when(self) -> Formula:
        return negate(TRUE) if self.is_by_chance else self.source.condition


class Matcher:
    def __init__(
        self,
        parameters: Variables,
        conditions: Sequence[Formula],
        effects: Sequence[Effect],
        updates: Sequence[Update],
        by_chance: Sequence[Effect | Update] = (),
    ) -> None:
        """Each change of `by_chance` may come about or not, whatever the others do."""
        self._parameters = parameters
        literals = [part for part in conditions if isinstance(part, Literal)]
        self._pre = required_atoms(all_of(literals))
        self._equal = [atom for atom, positive in literals if positive and atom[0] == EQUALS]
        self._forbidden = [atom for atom, positive in literals if not positive]
        others = [part for part in conditions if not isinstance(part, Literal)]
        self._rest = Condition(all_of(others), {}, list(parameters), Reading.POSSIBLY) if others else None
        distinct = dict.fromkeys(effects)
        self._adds = [_Cause(e.literal.atom, e, parameters) for e in distinct if e.literal.positive]
        self._deletes = [_Cause(e.literal.atom, e, parameters) for e in distinct if not e.literal.positive]
        self._updates = [(update, _Cause(update.fluent, update, parameters)) for update in updates]
        for change in dict.fromkeys(by_chance):
            if isinstance(change, Update):
                self._updates.append((change, _Cause(change.fluent, change, parameters, True)))
            else:
                causes = self._adds if change.literal.positive else self._deletes
                causes.append(_Cause(change.literal.atom, change, parameters, True))
        self._plain_add = [cause.target for cause in self._adds if cause.is_plain]
        self._plain_delete = [cause.target for cause in self._deletes if cause.is_plain]
        self._add_terms = terms_of(self._plain_add)
        self._has_plain_adds = len(self._plain_add) == len(self._adds)
        self._has_plain_effects = all(effect.is_plain for effect in effects) and not by_chance
        self._queries: dict[tuple[str, ...], Query] = {}
        self._like: LikeEffects | None = None
        if not by_chance and max(len(self._plain_add), len(self._plain_delete)) >= FEWEST_ALIKE:
            self._like = LikeEffects(parameters, conditions, [*effects, *updates])

    def explanations(self, before: Scene, delta: Delta, given: Binding, budget: int) -> Iterator[Binding]:
        added, deleted = delta.added, delta.deleted
        if self._like is None or len(given) == len(self._parameters) or not (alike := self._like.changes_in(delta)):
            return self._explanations(before, delta, added, deleted, budget, given)
        added = [atom for atom in added if (atom[0], True) not in alike]
        deleted = [atom for atom in deleted if (atom[0], False) not in alike]
        finish = partial(self._explanations, before, delta, added, deleted, budget)
        return self._like.search(before, delta, given, alike, finish, budget)

    def _explanations(
        self, before: Scene, delta: Delta, added: Sequence[Atom], deleted: Sequence[Atom], budget: int, given: Binding
    ) -> Iterator[Binding]:
        """`given` accounts already for the atoms that are not among those `added` and `deleted`."""
        changes = [(self._adds, atom) for atom in added] + [(self._deletes, atom) for atom in deleted]
        fluents = delta.changed_fluents(before) if delta.values else []
        if fluents:
            causes = [cause for _, cause in self._updates]
            changes += [(causes, fluent) for fluent in fluents]
        for covering in self._coverings(changes, before, given, budget):
            if not self._fits(covering, before, delta):
                continue
            for binding in self._completions(covering, before, budget):
                if (
                    self._fits(binding, before, delta)
                    and (self._rest is None or self._rest.holds(before, binding))
                    and (self._has_plain_effects or not any(self._wrong_atoms(binding, before, delta)))
                    and (not self._updates or not any(self._wrong_values(binding, before, delta, fluents)))
                ):
                    yield binding

    def misfits(self, before: Scene, delta: Delta, binding: Binding) -> list[Misfit]:
        found = [*self._wrong_atoms(binding, before, delta)]
        found += self._wrong_values(binding, before, delta, delta.changed_fluents(before))
        return list({misfit.subject: misfit for misfit in found}.values())

    def sure_effects(self, before: Scene, binding: Binding) -> set[Literal]:
        return {
            Literal(substitute(cause.target, inner), positive)
            for causes, positive in ((self._adds, True), (self._deletes, False))
            for cause in causes
            for inner in ([binding] if cause.is_plain else cause.sure.solutions(before, binding))
        }

    def _coverings(
        self, changes: Sequence[tuple[list[_Cause], Atom]], before: Scene, start: Binding, budget: int
    ) -> Iterator[Binding]:
        """The bindings that account for each certain change by an effect."""
        stack = [(0, start)]
        seen: set[tuple[int, frozenset[tuple[str, str]]]] = set()
        may_repeat = not self._has_plain_effects or bool(self._updates)
        left = budget if budget < 0 or not may_repeat else budget + len(changes)
        while stack:
            left -= 1
            if left == 0:
                raise OutOfBudgetError
            done, binding = stack.pop()
            if may_repeat:
                if (key := (done, frozenset(binding.items()))) in seen:
                    continue
                seen.add(key)
            if done == len(changes):
                yield binding
                continue
            causes, atom = changes[done]
            for cause in reversed(causes):
                if cause.target[0] != atom[0]:
                    continue
                if not cause.is_plain:
                    stack += [(done + 1, grown) for grown in cause.bindings_for(atom, binding, before, budget)[::-1]]
                elif (grown := extend(binding, cause.target, atom)) is not None:
                    stack.append((done + 1, grown))

    def _completions(self, bound: Binding, before: Scene, budget: int) -> Iterator[Binding]:
        given = tuple(bound)
        query = self._queries.get(given)
        if query is None:
            query = self._queries[given] = Query([(0, atom) for atom in self._pre], given=given)
        free = {term: kind for term, kind in self._parameters.items() if term not in query.slots}
        ranges = None
        for values in query.solutions([before.facts], bound.values(), budget=budget):
            binding = query.binding(values)
            if ranges is None:
                ranges = [[n for n in before.all_objects() if may_have_type(before, n, kind)] for kind in free.values()]
            for names in product(*ranges):
                budget -= 1
                if budget == 0:
                    raise OutOfBudgetError
                yield binding | dict(zip(free, names, strict=True)) if free else binding

    def _fits(self, binding: Binding, before: Scene, delta: Delta) -> bool:
        """Whether no plain literal that is bound so far rules the binding out. Positive atoms are the query's job."""
        unbound = self._parameters.keys() - binding.keys()

        def ground(atoms: Sequence[Atom]) -> list[Atom]:
            return [substitute(atom, binding) for atom in atoms if unbound.isdisjoint(atom)]

        added = ground(self._plain_add)
        if not all(delta.possible_after(atom, before) for atom in added):
            return False
        if (
            self._has_plain_adds
            and unbound.isdisjoint(self._add_terms)
            and any(atom not in added and delta.true_after(atom, before) for atom in ground(self._plain_delete))
        ):
            return False
        for atom in ground(self._forbidden):
            if atom[0] == EQUALS:
                if atom[1] == atom[2]:
                    return False
            elif atom in before.facts.atoms and atom not in before.unknown:
                return False
        if any(left != right for _, left, right in ground(self._equal)):
            return False
        return all(may_have_type(before, binding[t], kind) for t, kind in self._parameters.items() if t in binding)

    def _wrong_atoms(self, binding: Binding, before: Scene, delta: Delta) -> Iterator[Misfit]:
        def may_come_of(causes: list[_Cause], atom: Atom) -> bool:
            return any(cause.may_change(atom, binding, before) for cause in causes)

        for atom in delta.added:
            if not may_come_of(self._adds, atom):
                yield Misfit(atom, False)
        for atom in delta.deleted:
            if not may_come_of(self._deletes, atom):
                yield Misfit(atom, True)
        for cause in self._adds:
            for inner in [binding] if cause.is_plain else cause.sure.solutions(before, binding):
                atom = substitute(cause.target, inner)
                if not delta.possible_after(atom, before):
                    yield Misfit(atom, True, cause.source)
        for cause in self._deletes:
            for inner in [binding] if cause.is_plain else cause.sure_of_true_atoms.solutions(before, binding):
                atom = substitute(cause.target, inner)
                if delta.true_after(atom, before) and not may_come_of(self._adds, atom):
                    yield Misfit(atom, False, cause.source)

    def _wrong_values(self, binding: Binding, before: Scene, delta: Delta, changed: Sequence[Atom]) -> Iterator[Misfit]:
        sources: dict[Atom, Update] = {}
        outcomes: dict[Atom, Expression] = {}
        doubtful: set[Atom] = set()  # those with an update that may or may not have happened
        for update, cause in self._updates:
            sure = possible = [binding]
            if not cause.is_plain:
                sure, possible = (list(found.solutions(before, binding)) for found in (cause.sure, cause.possible))
            instances = {tuple(inner[name] for name in update.variables): inner for inner in sure}
            for inner in instances.values():
                fluent = substitute(update.fluent, inner)
                outcomes[fluent] = update.applied_to(outcomes.get(fluent, Fluent(fluent)), inner)
                sources[fluent] = update
            for inner in possible:
                if tuple(inner[name] for name in update.variables) not in instances:
                    doubtful.add(substitute(update.fluent, inner))
        for fluent, outcome in outcomes.items():
            seen = delta.values.get(fluent, before.values.get(fluent))
            if seen is not None and fluent not in doubtful and not agrees(outcome, seen, before.values, {}):
                yield Misfit(fluent, value_of(outcome, before.values, {}), sources[fluent])
        for fluent in changed:
            if fluent not in outcomes and fluent not in doubtful:
                yield Misfit(fluent, before.values[fluent])
