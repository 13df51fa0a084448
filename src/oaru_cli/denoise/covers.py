"""Covers a step's change by known actions: side by side, as in a shared step, or in a row, as across a lost state."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import inf, log2
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, Binding, extend
from oaru_cli.core.covering import exact_covers
from oaru_cli.core.numbers import Number
from oaru_cli.denoise.patterns import LARGEST_PATTERN, EffectPool, net_change, signature, undone, variables_of
from oaru_cli.denoise.track import MOSTLY, USUAL, StepAt, Track, fluent_predicates
from oaru_cli.logic.formula import Literal
from oaru_cli.logic.lifting import Diff, Pattern, binding_of, ground, lift
from oaru_cli.logic.query import Query
from oaru_cli.states.events import NO_VALUES, Label
from oaru_cli.states.facts import Facts

_BUDGET = 1500  # ground actions tried for one step; a step that needs more has no cover
_FULL_SEARCHES = 40  # for a row, that may be in vain; later ones get a tenth of the budget
_SAMPLE = 30  # steps that an action's preconditions are taken from
_LONGEST_ROW = 3

# A static atom with variables for an action's objects. None is any other object, or any static predicate.
Relation = tuple[str | None, ...]
Feature = Hashable
# How many atoms of each predicate a change gains.
_Balance = frozenset[tuple[str, int]]


class StateCursor:
    """The state of one track before some step, indexed."""

    def __init__(self, track: Track, fluents: set[str]) -> None:
        self._track, self._fluents, self._step = track, fluents, 0
        self.facts = Facts(track.first)
        self.links = Facts(("link", *pair) for pair in track.linked_pairs(fluents))
        self._atoms_on = defaultdict[str | None, set[Atom]](set)
        self._index(map(Literal, track.first))
        self.types = {name: track.stretch.objects.get(name, "") for name in sorted(filter(None, self._atoms_on))}
        self.types.update(track.stretch.objects)

    def seek(self, step: int) -> None:
        for diff in self._track.diffs[self._step : step]:
            self._apply(diff)
        for diff in reversed(self._track.diffs[step : self._step]):
            self._apply(undone(diff))
        self._step = step

    @contextmanager
    def after(self, diff: Diff) -> Iterator[None]:
        self._apply(diff)
        try:
            yield
        finally:
            self._apply(undone(diff))

    def allows(self, diff: Diff) -> bool:
        """Whether each effect would be a change."""
        return all((atom in self.facts.atoms) != positive for atom, positive in diff)

    def relations(self, objects: Sequence[str]) -> set[Relation]:
        """The static atoms on two or more of the objects."""
        variables = {name: term for term, name in binding_of(objects).items()}
        found: set[Relation] = set()
        for first, second in combinations(objects, 2):
            if ("link", first, second) in self.links.atoms:
                found.add((None, variables[first], variables[second]))
                shared = self._atoms_on[first] & self._atoms_on[second]
                found.update(
                    (atom[0], *map(variables.get, atom[1:])) for atom in shared if atom[0] not in self._fluents
                )
        return found

    def context(self, objects: Sequence[str], far: bool = False) -> set[Feature]:
        """What holds of the objects and of their neighbours, with no names. `far` adds what changes beside those."""
        numbers = defaultdict[str, list[int]](list)
        for number, name in enumerate(objects):
            numbers[name].append(number)
        found: set[Feature] = set(self._atoms_on[None])
        for name in {name for own in objects for atom in self._atoms_on[own] for name in atom[1:]}.union(objects):
            # An object is known by its ties to the given ones, and has marks of its own.
            ties: set[Feature] = set(numbers.get(name, ()))
            marks: set[Feature] = {self.types.get(name)}
            for atom in self._atoms_on[name]:
                place = atom[0], atom.index(name, 1)
                marks.add(place)
                for position, other in enumerate(atom[1:], 1):
                    if other in numbers and other != name:
                        ties.update((place, position, number) for number in numbers[other])
                    elif far and other != name:
                        changing = (it for it in self._atoms_on[other] if it[0] in self._fluents)
                        marks.update((place, position, it[0], it.index(other, 1)) for it in changing)
            found.update(product(ties, marks | ties))
        return found

    def _apply(self, diff: Diff) -> None:
        self.facts.change(
            [atom for atom, positive in diff if not positive], [atom for atom, positive in diff if positive]
        )
        self._index(diff)

    def _index(self, effects: Iterable[Literal]) -> None:
        for atom, positive in effects:
            for name in atom[1:] or [None]:
                if positive:
                    self._atoms_on[name].add(atom)
                else:
                    self._atoms_on[name].discard(atom)


@dataclass(frozen=True)
class KnownAction:
    """A pattern, and what its steps show of its precondition. Some of those steps may be gaps that look like it."""

    pattern: Pattern
    count: int
    types: frozenset[tuple[str, str]]  # a variable, and a type that it has had
    relations: frozenset[Relation]  # those that its objects mostly have
    always: frozenset[Feature]  # what held in each step that has those

    def is_possible(self, objects: Sequence[str], state: StateCursor) -> bool:
        return not self.relations or self.relations <= state.relations(objects)

    def surprise(self, objects: Sequence[str], state: StateCursor) -> float:
        """In bits, that it is taken without some things that it has always had."""
        return log2(1 + self.count * len(self.always - state.context(objects))) if self.always else 0


class SingleAction(NamedTuple):
    """One of the actions of a step."""

    diff: Diff
    label: Label | None = None
    values: Mapping[Atom, Number | None] = NO_VALUES  # None for one that other actions of the step changed too


class Cover(NamedTuple):
    parts: tuple[Diff, ...]  # in an order in which they can be taken
    surprise: float = 0
    has_rival: bool = False  # other actions make the change about as well

    @property
    def is_disjoint(self) -> bool:
        """Whether no two parts change one atom."""
        atoms = [atom for part in self.parts for atom, _ in part]
        return len(atoms) == len(set(atoms))


class Repertoire:
    """The patterns of a log, as the actions that its steps may be made of."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self.tracks = tracks
        self.steps: dict[Pattern, list[StepAt]] = {}
        for track in tracks:
            for step in track.sure_steps():
                if pattern := track.lifted[step].pattern:
                    self.steps.setdefault(pattern, []).append((track, step))
        self.counts = Counter({pattern: len(steps) for pattern, steps in self.steps.items()})
        self._failures = 0
        self.action = cache(self._action)
        self._cursor = lru_cache(maxsize=32)(lambda track: StateCursor(track, self._fluents))

    def state(self, at: StepAt) -> StateCursor:
        """It holds until another state of the same track is asked for."""
        cursor = self._cursor(at[0])
        cursor.seek(at[1])
        return cursor

    def side_by_side(self, at: StepAt, known: Collection[Pattern]) -> Cover | None:
        """The likeliest known actions that each make their own part of the change, from the state before it."""
        diff = at[0].diffs[at[1]]
        parts = self.parts_within(at, known)
        covers: list[Cover] = []
        surprise = cache(lambda part: self.surprise(part, at))
        for numbers in exact_covers(sorted(diff), parts, _BUDGET):
            chosen = tuple(parts[number] for number in numbers)
            covers.append(Cover(chosen, sum(map(surprise, chosen))))
        return self._likeliest(covers)

    def parts_within(self, at: StepAt, known: Collection[Pattern]) -> list[Diff]:
        """The ground actions that make some of the step's change, and nothing else."""
        track, step = at
        pool, whole = EffectPool(track.diffs[step]), signature(track.lifted[step].pattern)
        return [part for pattern in known if signature(pattern) < whole for part in _parts(pattern, pool)]

    def in_a_row(self, at: StepAt, known: Collection[Pattern]) -> Cover | None:
        """The likeliest two or three known actions that make the change one after another, and may undo some of it."""
        diff = at[0].diffs[at[1]]
        actions = [self.action(pattern) for pattern in known if len(pattern) <= LARGEST_PATTERN]
        search = _RowSearch(actions, self.state(at), _BUDGET if self._failures < _FULL_SEARCHES else _BUDGET // 10)
        covers: list[Cover] = []
        for length in range(2, _LONGEST_ROW + 1):
            if not covers:
                covers += search.rows(diff, length)
        self._failures += search.left < 0
        return self._likeliest(covers)

    def surprise(self, part: Diff, at: StepAt) -> float:
        pattern, objects = lift(part)
        action = self.action(pattern)
        return action.surprise(objects, self.state(at))

    def orders(self, parts: Sequence[Diff], at: StepAt) -> list[Cover]:
        """Those in which the parts can be taken. Of more than a few parts, only the given order is tried."""
        actions = {part: self.action(lift(part).pattern) for part in parts}
        state = self.state(at)

        def surprise(order: Sequence[Diff]) -> float:
            if not order:
                return 0
            if not state.allows(order[0]):
                return inf
            with state.after(order[0]):
                rest = surprise(order[1:])
            return rest + actions[order[0]].surprise(lift(order[0]).objects, state) if rest < inf else inf

        orders = permutations(parts) if len(parts) <= _LONGEST_ROW + 1 else [tuple(parts)]
        return [Cover(order, bits) for order in orders if (bits := surprise(order)) < inf]

    def needed_orders(self, parts: Sequence[Diff], at: StepAt) -> list[tuple[Diff, ...]] | None:
        """Empty if each part may as well start from the state before the step. None if no order will do."""
        at_once = sum(self.surprise(part, at) for part in parts) if all(map(self.state(at).allows, parts)) else inf
        orders = self.orders(parts, at) if at_once else []
        least = min((order.surprise for order in orders), default=inf)
        if at_once <= least:
            return [] if at_once < inf else None
        return [order.parts for order in orders if order.surprise == least]

    @cached_property
    def _fluents(self) -> set[str]:
        return fluent_predicates(lifted.pattern for track in self.tracks for lifted in track.lifted)

    def _action(self, pattern: Pattern) -> KnownAction:
        steps = self.steps.get(pattern, [])
        types: set[tuple[str, str]] = set()
        sightings: list[tuple[StepAt, set[Relation]]] = []
        for track, step in steps[:: len(steps) // _SAMPLE + 1]:
            state, lifted = self.state((track, step)), track.lifted[step]
            types.update((term, state.types.get(name, "")) for term, name in lifted.binding.items())
            sightings.append(((track, step), state.relations(lifted.objects)))
        counts = Counter(relation for _, own in sightings for relation in own)
        usual = frozenset(it for it, count in counts.items() if count >= max(MOSTLY * len(sightings), USUAL + 1))
        proper = [at for at, own in sightings if usual <= own]
        contexts = [self.state((track, step)).context(track.lifted[step].objects) for track, step in proper]
        always = frozenset(set.intersection(*contexts)) if contexts else frozenset()
        return KnownAction(pattern, len(steps), frozenset(types), usual, always)

    def _likeliest(self, covers: Sequence[Cover]) -> Cover | None:
        total = self.counts.total()

        def bits(cover: Cover) -> float:
            # Each further action in a step is itself unlikely.
            return cover.surprise + sum(log2(8 * total / (self.counts[lift(it).pattern] + 1)) for it in cover.parts)

        if not covers:
            return None
        best, *others = sorted(covers, key=bits)
        has_rival = any(set(other.parts) != set(best.parts) and bits(other) < bits(best) + 2 for other in others)
        return best._replace(has_rival=has_rival)


def plain_cover(diff: Diff, patterns: Iterable[Pattern]) -> list[Diff]:
    """Two or more actions that make the change side by side, by their patterns alone, or else none."""
    pool, smaller = EffectPool(diff), sorted((it for it in patterns if len(it) < len(diff)), key=len, reverse=True)
    parts = [part for pattern in smaller for part in _parts(pattern, pool)]
    return [parts[number] for number in next(exact_covers(sorted(diff), parts, _BUDGET), ())]


def _parts(pattern: Pattern, pool: EffectPool) -> list[Diff]:
    bindings = (binding for binding in pool.matches(pattern) if len(set(binding.values())) == len(binding))
    return list(dict.fromkeys(ground(pattern, binding) for binding in bindings))


class _RowSearch:
    """Depth first. Each action must make some of what is left of the change, and the last one all of it."""

    def __init__(self, actions: Sequence[KnownAction], state: StateCursor, budget: int) -> None:
        self._actions = {action.pattern: action for action in actions}
        self._state, self.left = state, budget
        self._balances = {action.pattern: _balance(action.pattern) for action in actions}
        self._sizes = set(map(len, self._actions))
        singles = set(self._balances.values())
        self._reachable = {1: singles, 2: _sums(frozenset(singles))}

    def rows(self, diff: Diff, length: int) -> list[Cover]:
        if length == 1:
            pattern, objects = lift(diff)
            last = self._actions.get(pattern)
            if last and last.is_possible(objects, self._state):
                return [Cover((diff,), last.surprise(objects, self._state))]
            return []
        rows, balance = [], _balance(diff)
        firsts: list[tuple[Diff, KnownAction]] = []
        for pattern, action in self._actions.items():
            if _sum(balance, self._balances[pattern], -1) in self._reachable[length - 1]:
                may_vanish = length == 2 and len(pattern) + len(diff) in self._sizes
                firsts += [(first, action) for first in self._groundings(action, diff, may_vanish)]
        for first, action in sorted(firsts, key=lambda pair: len(pair[0] - diff)):
            if self.left < 0:
                break
            objects = lift(first).objects
            if first != diff and action.is_possible(objects, self._state):
                with self._state.after(first):
                    rests = self.rows(net_change(undone(first), diff), length - 1)
                surprise = action.surprise(objects, self._state) if rests else 0
                rows += [Cover((first, *rest.parts), surprise + rest.surprise) for rest in rests]
        return rows

    def _groundings(self, action: KnownAction, diff: Diff, may_vanish: bool) -> list[Diff]:
        """Those that the state allows and that have an effect in the diff, unless all effects may be undone."""
        pairs = (pair for pair in product(action.pattern, sorted(diff)) if pair[0].positive == pair[1].positive)
        seeds = [seed for effect, wanted in pairs if (seed := extend({}, effect.atom, wanted.atom)) is not None]
        found: dict[Diff, None] = {}
        for seed in [*seeds, {}] if may_vanish else seeds:
            for binding in self._completions(action, seed):
                self.left -= 1
                if self.left < 0:
                    return list(found)
                if len(set(binding.values())) == len(binding):
                    first = ground(action.pattern, binding)
                    if self._state.allows(first):
                        found[first] = None
        return list(found)

    def _completions(self, action: KnownAction, seed: Binding) -> Iterator[Binding]:
        state = self._state
        query = _precondition_query(action.pattern, action.relations, tuple(seed))
        free = [term for term in variables_of(action.pattern) if term not in query.slots]
        ranges = [[name for name, kind in state.types.items() if (term, kind) in action.types] for term in free]
        for values in query.solutions([state.facts, state.links], seed.values()):
            for names in product(*ranges):
                yield query.binding(values) | dict(zip(free, names, strict=True))


@lru_cache(maxsize=1024)
def _precondition_query(pattern: Pattern, relations: frozenset[Relation], given: tuple[str, ...]) -> Query:
    deleted = [(0, atom) for atom, positive in pattern if not positive]
    links = sorted((1, ("link", *map(str, terms))) for predicate, *terms in relations if predicate is None)
    return Query([*deleted, *links], (), given, lambda _, shape: -len(shape[1]))


@lru_cache(maxsize=16)
def _sums(balances: frozenset[_Balance]) -> set[_Balance]:
    return {_sum(first, second) for first, second in combinations_with_replacement(balances, 2)}


def _balance(effects: Iterable[Literal]) -> _Balance:
    return _sum(frozenset(), [(atom[0], 1 if positive else -1) for atom, positive in effects])


def _sum(balance: _Balance, more: Iterable[tuple[str, int]], sign: int = 1) -> _Balance:
    total = dict(balance)
    for predicate, count in more:
        total[predicate] = total.get(predicate, 0) + sign * count
    return frozenset(item for item in total.items() if item[1])
