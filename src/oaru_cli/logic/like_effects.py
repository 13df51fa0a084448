"""Pairs off an action's like effects with a step's like changes, without trying every permutation.

Each effect in turn takes a change, those with the most conditions first. A choice is tested at once against the
literals that it makes ground, and one that leads nowhere is not tried again for an interchangeable effect.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from oaru_cli.core.atoms import EQUALS, Atom, Binding, extend, substitute, terms_of, variables_in
from oaru_cli.logic.conditions import may_have_type
from oaru_cli.logic.formula import (
    Effect,
    Formula,
    Literal,
    Part,
    Update,
    Variables,
    atoms_in,
    fluents_of,
    rename,
    rename_effect,
    rename_update,
)
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.facts import facts_like
from oaru_cli.states.step import Delta, Scene

# A predicate, and whether its atoms are added.
Group = tuple[str, bool]
Changes = Mapping[Group, Sequence[Atom]]

# Fewer changes than this have no more pairings than members.
FEWEST_ALIKE = 3


@dataclass
class _Choice:
    """A point of the search: the effects before `depth` have their changes."""

    depth: int
    binding: Binding
    uncovered: Changes
    barred: frozenset[tuple[Literal, Atom]]  # each effect with a change that it need not try
    options: Iterator[Atom | None] | None = None
    tried: Atom | None = None
    found_before: int = 0


class LikeEffects:
    def __init__(
        self, parameters: Variables, conditions: Sequence[Formula], changes: Sequence[Effect | Update]
    ) -> None:
        self._parameters = parameters
        self._parts: list[Part] = [*conditions, *changes]
        effects = [change for change in dict.fromkeys(changes) if isinstance(change, Effect)]
        self._added = {effect.literal.atom[0] for effect in effects if effect.literal.positive}
        self._plain = [effect.literal for effect in effects if effect.is_plain]
        self._needs = [part for part in conditions if isinstance(part, Literal)]
        mixed = {_group_of(effect.literal) for effect in effects if not effect.is_plain}
        sizes = [_group_of(literal) for literal in self._plain]
        self.groups = {group for group in sizes if group not in mixed and sizes.count(group) >= FEWEST_ALIKE}
        self._twins: dict[Literal, list[tuple[Literal, tuple[str, str]]]] = {}

    def changes_in(self, delta: Delta) -> Changes:
        """Those that are worth pairing off here."""
        found = {}
        for predicate, is_added in sorted(self.groups):
            atoms = [atom for atom in (delta.added if is_added else delta.deleted) if atom[0] == predicate]
            if len(atoms) >= FEWEST_ALIKE:
                found[predicate, is_added] = atoms
        return found

    def search(
        self,
        before: Scene,
        delta: Delta,
        given: Binding,
        changes: Changes,
        finish: Callable[[Binding], Iterator[Binding]],
        budget: int,
    ) -> Iterator[Binding]:
        """What `finish` makes of each binding that accounts for the changes."""
        effects = [literal for literal in self._in_order if _group_of(literal) in changes]
        start = self._settled(given, list(self._parameters), before, delta)
        if start is None or not self._may_cover(effects, changes, start, before, delta):
            return
        stack, found = [_Choice(0, start, changes, frozenset())], 0
        left = budget if budget < 0 else budget + len(effects)
        while stack:
            choice = stack[-1]
            if choice.depth == len(effects):
                for binding in finish({name: choice.binding[name] for name in sorted(choice.binding)}):
                    found += 1
                    yield binding
                stack.pop()
                continue
            effect, later = effects[choice.depth], effects[choice.depth + 1 :]
            if choice.options is None:
                choice.options = _options(effect, later, choice, changes)
            elif choice.tried and found == choice.found_before:
                settled = {*choice.binding, *terms_of(it.atom for it in effects[: choice.depth])}
                choice.barred |= {(twin, choice.tried) for twin in self._twins_among(effect, later, settled)}
                if _is_stranded(choice.tried, _group_of(effect), later, choice):
                    stack.pop()
                    continue
            for change in choice.options:
                left -= 1
                if left == 0:
                    raise OutOfBudgetError
                grown = (
                    choice.binding if change is None else self._taking(effect, change, choice.binding, before, delta)
                )
                if grown is not None:
                    group = _group_of(effect)
                    uncovered = {**choice.uncovered, group: [it for it in choice.uncovered[group] if it != change]}
                    choice.tried, choice.found_before = change, found
                    stack.append(_Choice(choice.depth + 1, grown, uncovered, choice.barred))
                    break
            else:
                stack.pop()

    def _may_cover(
        self, effects: Sequence[Literal], changes: Changes, binding: Binding, before: Scene, delta: Delta
    ) -> bool:
        for group, atoms in changes.items():
            own = [effect for effect in reversed(effects) if _group_of(effect) == group]
            for atom in atoms:
                if all(self._taking(effect, atom, binding, before, delta) is None for effect in own):
                    return False
        return True

    def _taking(self, effect: Literal, change: Atom, binding: Binding, before: Scene, delta: Delta) -> Binding | None:
        grown = extend(binding, effect.atom, change)
        if grown is None:
            return None
        return self._settled(grown, [term for term in variables_in(effect.atom) if term not in binding], before, delta)

    def _settled(self, binding: Binding, fresh: list[str], before: Scene, delta: Delta) -> Binding | None:
        """With each further parameter that only one fact can bind. None if a literal on a fresh one cannot hold."""
        while fresh:
            term = fresh.pop()
            if term in binding and not may_have_type(before, binding[term], self._parameters[term]):
                return None
            needs, makes = self._literals_on[term]
            for atom, positive in needs:
                ground = substitute(atom, binding)
                if not variables_in(ground):
                    if not _may_hold(ground, positive, before):
                        return None
                elif positive and atom[0] != EQUALS:
                    facts = facts_like(before.facts, ground)
                    if len(facts) <= 1:
                        grown = extend(binding, atom, facts[0]) if facts else None
                        if grown is None:
                            return None
                        binding = grown
                        fresh += variables_in(ground)
            for atom, positive in makes:
                ground = substitute(atom, binding)
                if not variables_in(ground) and not self._may_end_so(ground, positive, before, delta):
                    return None
        return binding

    def _may_end_so(self, atom: Atom, positive: bool, before: Scene, delta: Delta) -> bool:
        if positive:
            return delta.possible_after(atom, before)
        return atom[0] in self._added or not delta.true_after(atom, before)

    @cached_property
    def _literals_on(self) -> dict[str, tuple[list[Literal], list[Literal]]]:
        """The conditions and the effects that name each parameter."""
        return {
            name: ([it for it in self._needs if name in it.atom], [it for it in self._plain if name in it.atom])
            for name in self._parameters
        }

    @cached_property
    def _in_order(self) -> list[Literal]:
        """Each is the one that the effects before it constrain most."""
        linked: dict[str, list[str]] = {name: [] for name in self._parameters}
        for atom, _ in self._needs:
            for name in variables_in(atom):
                linked[name] += variables_in(atom) - {name}
        bound: set[str] = set()
        near: set[str] = set()

        def constraint(effect: Literal) -> tuple[bool, int, int, int]:
            fresh = variables_in(effect.atom) - bound
            others = [other for name in fresh for other in linked[name]]
            needs = sum(len(self._literals_on[name][0]) for name in fresh)
            return not fresh, sum(it in near for it in others), sum(len(linked[it]) for it in others), needs

        waiting, ordered = [it for it in self._plain if _group_of(it) in self.groups], []
        while waiting:
            ordered.append(chosen := max(waiting, key=constraint))
            waiting.remove(chosen)
            for name in variables_in(chosen.atom):
                bound.add(name)
                near.update([name, *linked[name]])
        return ordered

    def _twins_among(self, effect: Literal, later: Sequence[Literal], settled: set[str]) -> list[Literal]:
        """Those that would be this effect if two open parameters were swapped, which leaves the action as it is."""
        if effect not in self._twins:
            self._twins[effect] = []
            for other in self._plain:
                pairs = {pair for pair in zip(effect.atom, other.atom, strict=False) if pair[0] != pair[1]}
                if _group_of(other) == _group_of(effect) and len(pairs) == 1:
                    one, two = pair = pairs.pop()
                    if substitute(effect.atom, {one: two, two: one}) == other.atom and self._may_swap(one, two):
                        self._twins[effect].append((other, pair))
        return [twin for twin, pair in self._twins[effect] if twin in later and settled.isdisjoint(pair)]

    def _may_swap(self, one: str, two: str) -> bool:
        if one not in self._parameters or self._parameters[one] != self._parameters.get(two):
            return False
        parts = self._parts_on[one] | self._parts_on[two]
        return {_renamed(part, {}) for part in parts} == {_renamed(part, {one: two, two: one}) for part in parts}

    @cached_property
    def _parts_on(self) -> dict[str, set[Part]]:
        found: dict[str, set[Part]] = {name: set() for name in self._parameters}
        for part in self._parts:
            for term in terms_of(atoms_in(part) + fluents_of(part)):
                if term in found:
                    found[term].add(part)
        return found


def _group_of(effect: Literal) -> Group:
    return effect.atom[0], effect.positive


def _options(effect: Literal, later: Sequence[Literal], choice: _Choice, changes: Changes) -> Iterator[Atom | None]:
    """The changes that the effect may make. None stands for an atom that was so already."""
    group, ground = _group_of(effect), substitute(effect.atom, choice.binding)
    uncovered = choice.uncovered[group]
    spare = sum(_group_of(other) == group for other in later) + 1 - len(uncovered)
    if spare < 0:
        return
    if not variables_in(ground):
        if spare or ground in uncovered:
            yield ground
        return
    covered = [atom for atom in changes[group] if atom not in uncovered] if spare else []
    yield from (atom for atom in (*uncovered, *covered) if (effect, atom) not in choice.barred)
    if spare:
        yield None


def _is_stranded(change: Atom, group: Group, later: Sequence[Literal], choice: _Choice) -> bool:
    """Whether the change is still to be made, and no later effect may make it."""
    rivals = [effect for effect in later if _group_of(effect) == group]
    return change in choice.uncovered[group] and all((effect, change) in choice.barred for effect in rivals)


def _may_hold(atom: Atom, positive: bool, before: Scene) -> bool:
    if atom[0] == EQUALS:
        return (atom[1] == atom[2]) == positive
    return atom in before.unknown or (atom in before.facts.atoms) == positive


def _renamed(part: Part, names: Mapping[str, str]) -> Part:
    if isinstance(part, Effect):
        return rename_effect(part, names)
    if isinstance(part, Update):
        return rename_update(part, names)
    if isinstance(part, Literal) and part.atom[0] == EQUALS:
        return Literal((EQUALS, *sorted(substitute(part.atom, names)[1:])), part.positive)
    return rename(part, names)
