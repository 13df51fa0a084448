"""Conjunctive queries: find the bindings under which some atoms hold and others do not.

A query is compiled once into levels. Each level looks up one atom to bind more variables, then
tests every atom that has become ground. All names live in one list of values, so that grounding an
atom is a single `itemgetter` call.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from random import Random

from oaru_cli.core.atoms import EQUALS, Atom, Binding, is_type_atom, is_variable, terms_of
from oaru_cli.states.facts import Shape, Source

# An atom to find, with the number of the source to find it in.
Pattern = tuple[int, Atom]
Grounder = Callable[[Sequence[str]], Atom]
# Estimates how many atoms a lookup in a source returns; the smallest lookup goes first.
Fanout = Callable[[int, Shape], float]


class OutOfBudgetError(Exception):
    """A search was cut short, so nothing is known about what it did not reach."""


@dataclass(slots=True)
class Tests:
    present: list[tuple[int, Grounder]] = field(default_factory=list)
    absent: list[Grounder] = field(default_factory=list)
    equal: list[tuple[int, int, bool]] = field(default_factory=list)

    def hold(self, sources: Sequence[Source], values: Sequence[str]) -> bool:
        for source, ground in self.present:
            if ground(values) not in sources[source].atoms:
                return False
        for ground in self.absent:
            if ground(values) in sources[0].atoms:
                return False
        for left, right, wanted in self.equal:  # noqa: SIM110 - all() is slower, and this is the inner loop
            if (values[left] == values[right]) != wanted:
                return False
        return True


@dataclass(slots=True)
class Level:
    source: int
    shape: Shape
    key: Callable[[Sequence[str]], Hashable]
    outputs: list[tuple[int, int]]  # a position in the atom found, and the slot that it fills
    tests: Tests


class Query:
    """Every variable must be `given` or occur in a pattern. `absent` atoms are tested in source 0."""

    def __init__(
        self,
        patterns: Iterable[Pattern],
        absent: Iterable[Atom] = (),
        given: Sequence[str] = (),
        fanout: Fanout | None = None,
    ) -> None:
        waiting = [(source, atom, True) for source, atom in patterns] + [(0, atom, False) for atom in absent]
        atoms = [atom for _, atom, _ in waiting]
        predicates = list({atom[0]: None for atom in atoms})
        constants = [term for term in terms_of(atoms) if not is_variable(term)]
        self._predicate_slots = {name: slot for slot, name in enumerate(predicates)}
        self._first_object = len(predicates)
        self.slots = {term: slot for slot, term in enumerate([*constants, *given], len(predicates))}
        self._names = predicates + constants
        self.levels: list[Level] = []
        self.first_tests = self._compile(waiting, fanout or _guess_fanout)
        self._blanks = [""] * (len(self.slots) - len(constants) - len(given))

    def start(self, given: Iterable[str] = ()) -> list[str]:
        """A fresh list of values."""
        return [*self._names, *given, *self._blanks]

    def binding(self, values: Sequence[str]) -> Binding:
        """The values by term. A constant stands for itself."""
        return dict(zip(self.slots, values[self._first_object :], strict=True))

    def grounder(self, atom: Atom) -> Grounder:
        if len(atom) == 1:
            return lambda _: atom
        return itemgetter(self._predicate_slots[atom[0]], *[self.slots[term] for term in atom[1:]])

    def solutions(
        self,
        sources: Sequence[Source],
        given: Iterable[str] = (),
        *,
        injective: bool = False,
        budget: int = -1,
        shuffle: Random | None = None,
    ) -> Iterator[list[str]]:
        """Yield the values of each solution, in one list that the next solution overwrites."""
        values = self.start(given)
        if not self.first_tests.hold(sources, values):
            return
        levels, first_object = self.levels, self._first_object
        if not levels:
            yield values
            return
        stack: list[Iterator[Atom]] = []
        descend = True
        while descend or stack:
            if descend:
                level = levels[len(stack)]
                found = sources[level.source].lookup(level.shape, level.key(values))
                stack.append(iter(shuffle.sample(found, len(found)) if shuffle else found))
                descend = False
            else:
                level = levels[len(stack) - 1]
            for atom in stack[-1]:
                budget -= 1
                if budget == 0:
                    raise OutOfBudgetError
                for position, slot in level.outputs:
                    if injective and atom[position] in values[first_object:slot]:
                        break
                    values[slot] = atom[position]
                else:
                    if not level.tests.hold(sources, values):
                        continue
                    if len(stack) < len(levels):
                        descend = True
                        break
                    yield values
            else:
                stack.pop()

    def _compile(self, waiting: list[tuple[int, Atom, bool]], fanout: Fanout) -> Tests:
        slots = self.slots
        unbound = [{term for term in atom[1:] if term not in slots} for _, atom, _ in waiting]
        users: dict[str, list[int]] = {}
        for number, terms in enumerate(unbound):
            for term in terms:
                users.setdefault(term, []).append(number)
        costs: dict[int, float] = {}

        def review(numbers: Iterable[int], tests: Tests) -> Tests:
            for number in numbers:
                source, atom, wanted = waiting[number]
                if not unbound[number]:
                    costs.pop(number, None)
                    self._add_test(tests, source, atom, wanted)
                elif wanted and atom[0] != EQUALS:
                    costs[number] = fanout(source, self._shape(atom))
            return tests

        first_tests = review(range(len(waiting)), Tests())
        while costs:
            chosen = min(costs, key=costs.__getitem__)
            del costs[chosen]
            source, atom, _ = waiting[chosen]
            fresh = set(unbound[chosen])
            level = self._add_level(source, atom)
            touched = sorted({number for term in fresh for number in users[term]} - {chosen})
            for number in touched:
                unbound[number] -= fresh
            review(touched, level.tests)
        return first_tests

    def _shape(self, atom: Atom) -> Shape:
        return atom[0], (0, *[position for position in range(1, len(atom)) if atom[position] in self.slots])

    def _add_level(self, source: int, atom: Atom) -> Level:
        shape = self._shape(atom)
        key = itemgetter(self._predicate_slots[atom[0]], *[self.slots[atom[p]] for p in shape[1][1:]])
        level = Level(source, shape, key, [], Tests())
        for position, term in enumerate(atom[1:], 1):
            if term not in self.slots:
                self.slots[term] = self._first_object + len(self.slots)
                level.outputs.append((position, self.slots[term]))
        if len(level.outputs) + len(shape[1]) < len(atom):
            # A new variable occurs twice, and the lookup cannot know that. A solution may then repeat.
            level.tests.present.append((source, self.grounder(atom)))
        self.levels.append(level)
        return level

    def _add_test(self, tests: Tests, source: int, atom: Atom, wanted: bool) -> None:
        if atom[0] == EQUALS:
            tests.equal.append((self.slots[atom[1]], self.slots[atom[2]], wanted))
        elif wanted:
            tests.present.append((source, self.grounder(atom)))
        else:
            tests.absent.append(self.grounder(atom))


def _guess_fanout(source: int, shape: Shape) -> float:
    """With no statistics: later sources are the small ones, and known arguments narrow a lookup."""
    return -100.0 * bool(source) - len(shape[1]) + 0.5 * is_type_atom(shape[:1])
