"""All the evidence of one refinement, laid out for searching."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from oaru_cli.core.atoms import TYPE_MARK, Atom, terms_of
from oaru_cli.core.numbers import Number
from oaru_cli.core.rounding import rounding_among
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.budget import Budget
from oaru_cli.data.cases import Case, World, value_change
from oaru_cli.data.examples import Backdrop, Example, Examples
from oaru_cli.data.relation import Ints, Places, Quantity, Relation
from oaru_cli.logic.formula import Literal

# The number that stands in a column where there is no such object.
NOBODY = 0


def change_atom(literal: Literal) -> Atom:
    """The atom that holds in a case's state if its step makes the literal true."""
    return (f" {'+' if literal.positive else '-'} {literal.atom[0]}", *literal.atom[1:])


class Corpus:
    """A case's number is also that of its first state. `error_rate` is the chance that a fact is wrong."""

    def __init__(self, examples: Examples, vocabulary: Vocabulary, budget: Budget, error_rate: float = 0.0) -> None:
        self.vocabulary, self.budget, self.error_rate = vocabulary, budget, error_rate
        self.changing = _changing(examples.steps)
        self.worlds: list[World] = []
        self.cases: list[Case] = []
        observed = sorted(self._add(examples.steps), key=lambda case: case.example.step)
        self.negatives = self._add(examples.negatives)
        self.steps = [case for case in observed if case.signature]
        self.unseen = [case for case in observed if not case.signature and case.has_doubts]
        self.attempts = [case for case in observed if case.label and not case.signature and not case.has_doubts]
        self.names = ["", *sorted({*vocabulary.constants, *(name for w in self.worlds for name in w.objects)})]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self._world_of_state = np.repeat(np.arange(len(self.worlds)), [len(w.examples) for w in self.worlds])
        self.possible = self._relations([world.possible for world in self.worlds])
        is_exact = all(world.sure == world.possible for world in self.worlds)
        self.sure = self.possible if is_exact else self._relations([world.sure for world in self.worlds])
        self.predicates = [name for name in self.possible if name[0] != TYPE_MARK]

    def relation(self, atom: Atom, is_sure: bool = False) -> Relation:
        relations = self.sure if is_sure else self.possible
        found = relations.get(atom[0]) or self._changes.get(atom[0])
        if found is None:
            found = self._changes[atom[0]] = self._relation({}, len(atom) - 1)
        return found

    @cached_property
    def steps_by_signature(self) -> dict[tuple[tuple[str, bool], ...], list[Case]]:
        found: dict[tuple[tuple[str, bool], ...], list[Case]] = {}
        for case in self.steps:
            found.setdefault(case.signature, []).append(case)
        return found

    def weight_of(self, case: Case) -> float:
        """As evidence. A repeat may be a fresh choice or a mere habit, so it counts for less each time."""
        return 1 + math.log2(case.example.count // self._copies)

    @cached_property
    def _copies(self) -> int:
        """A log that is given twice says no more than it did once."""
        return math.gcd(*(case.example.count for case in (*self.steps, *self.unseen, *self.attempts))) or 1

    @cached_property
    def individuals(self) -> set[str]:
        """The objects that are in every world, and that are neither declared nor listed."""
        listed = {name for world in self.worlds for name in world.examples[0].snapshot.backdrop.objects}
        everywhere = set(self.names).intersection(*(world.objects for world in self.worlds))
        return everywhere - listed - self.vocabulary.constants.keys()

    @cached_property
    def change_counts(self) -> Ints:
        """For each case."""
        return np.array([len(case.signature) for case in self.cases], np.int64)

    def changed_objects(self, state: int) -> set[int]:
        """Those that the case's step changed something about."""
        delta = self.cases[state].delta
        return {self.numbers[name] for name in terms_of(delta.added + delta.deleted)}

    @cached_property
    def keys(self) -> dict[str, list[Places]]:
        """For each predicate, the places that determine its other places in every state."""
        slack = 1 + min(100 * self.error_rate, 0.05)
        keys = {name: self.sure[name].keys_within(slack) for name in self.predicates if name in self.sure}
        # The only one of its type, such as the player, must be named if others stand in the same predicates.
        shared = sum(role for name in self.changing & keys.keys() if () not in keys[name] for role in self.roles[name])
        types = (name for name in self.sure if name[0] == TYPE_MARK and self.kindred_roles[name][0] & shared)
        return keys | {name: [()] for name in types if self.sure[name].keys_within(1)}

    @cached_property
    def reversible(self) -> set[str]:
        """The predicates that were seen both to be added and to be deleted."""
        changes = {change for case in self.steps for change in case.signature}
        return {name for name, sign in changes if sign and (name, False) in changes}

    @cached_property
    def marks(self) -> set[str]:
        """The predicates that were seen to be added, and never to be deleted."""
        return {name for signature in self.steps_by_signature for name, sign in signature if sign} - self.reversible

    @cached_property
    def roles(self) -> dict[str, list[int]]:
        """A bit for each place of each predicate and function."""
        relations = self.possible | {name: quantity.defined for name, quantity in self.quantities.items()}
        bits = (1 << number for number in range(sum(relation.arity for relation in relations.values())))
        return {name: [next(bits) for _ in range(relation.arity)] for name, relation in relations.items()}

    def roles_of(self, objects: Ints) -> int:
        """The places in which any of these objects ever stood."""
        roles = 0
        for number in set(objects.tolist()):
            roles |= self._roles_by_object[number]
        return roles

    @cached_property
    def constant_roles(self) -> dict[str, int]:
        return {name: self._roles_by_object[self.numbers[name]] for name in sorted(self.vocabulary.constants)}

    @cached_property
    def kindred_roles(self) -> dict[str, list[int]]:
        """For each place, the places in which its objects may stand."""
        return {name: list(map(self.roles_of, self.possible[name].occupants)) for name in self.possible}

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return self._quantities(case.values for case in self.cases)

    @cached_property
    def new_values(self) -> dict[str, Quantity]:
        """Of the fluents that each case's step changed."""
        return self._quantities(case.change.values for case in self.cases)

    @cached_property
    def fixed_functions(self) -> list[str]:
        return [name for name in self.quantities if name not in self.new_values]

    @cached_property
    def totals(self) -> dict[str, bool]:
        """The functions of no object that only ever grew, each with whether it counts, by ones."""
        steps: dict[str, list[float]] = {}
        for case in self.steps:
            for fluent, new in case.change.values.items():
                if len(fluent) == 1 and new is not None and fluent in case.values:
                    steps.setdefault(fluent[0], []).append(float(new - case.values[fluent]))
        return {name: set(own) == {1} for name, own in steps.items() if min(own) > 0}

    @cached_property
    def rounding(self) -> float:
        """How far a logged value may be from the true one."""
        states = (world.examples[0].snapshot.backdrop.state.values for world in self.worlds)
        values = {value for own in (*states, *(case.change.values for case in self.cases)) for value in own.values()}
        return float(rounding_among(value for value in values if value is not None))

    @cached_property
    def _changes(self) -> dict[str, Relation]:
        found: dict[str, list[list[int]]] = {}
        for case in self.cases:
            for sign, atoms in ((True, case.delta.added), (False, case.delta.deleted)):
                for atom in atoms:
                    row = [case.number, *(self.numbers[name] for name in atom[1:])]
                    found.setdefault(change_atom(Literal(atom, sign))[0], []).append(row)
        return {name: self._by_state(rows) for name, rows in found.items()}

    @cached_property
    def _roles_by_object(self) -> list[int]:
        roles = [0] * len(self.names)
        for name, bits in self.roles.items():
            relation = self.possible.get(name) or self.quantities[name].defined
            for bit, occupants in zip(bits, relation.occupants, strict=True):
                # Every object is an `object`, which says nothing of where it may stand.
                for number in occupants.tolist() if name != TYPE_MARK + "object" else ():
                    roles[number] |= bit
        return roles

    def _quantities(self, by_case: Iterable[Mapping[Atom, Number | None]]) -> dict[str, Quantity]:
        found: dict[str, tuple[list[list[int]], list[float]]] = {}
        arguments: dict[Atom, list[int]] = {}
        for number, own in enumerate(by_case):
            for fluent, value in own.items():
                if fluent not in arguments:
                    arguments[fluent] = [self.numbers[name] for name in fluent[1:]]
                rows, values = found.setdefault(fluent[0], ([], []))
                rows.append([number, *arguments[fluent]])
                values.append(np.nan if value is None else float(value))
        return {
            name: Quantity(self._by_state(rows), np.array(values)) for name, (rows, values) in sorted(found.items())
        }

    def _by_state(self, rows: Sequence[Sequence[int]]) -> Relation:
        """Each row is a case's number, and then arguments."""
        array = np.array(rows, np.int64)
        return Relation(array[:, 0], array[:, 1:], np.arange(len(self.cases)), len(self.names))

    def _add(self, examples: Iterable[Example]) -> list[Case]:
        by_backdrop: dict[Backdrop, list[Example]] = {}
        for example in examples:
            by_backdrop.setdefault(example.snapshot.backdrop, []).append(example)
        first = len(self.cases)
        for own in by_backdrop.values():
            world = World(own, self.vocabulary, self.changing)
            self.worlds.append(world)
            self.cases += [Case(len(self.cases) + at, world, at, self.changing) for at in range(len(own))]
        return self.cases[first:]

    def _relations(self, masks: Sequence[Mapping[Atom, int]]) -> dict[str, Relation]:
        by_predicate: dict[str, dict[int, list[tuple[Atom, int]]]] = {}
        arities = {}
        for number, own in enumerate(masks):
            for atom, mask in sorted(own.items()):
                by_predicate.setdefault(atom[0], {}).setdefault(number, []).append((atom, mask))
                arities[atom[0]] = len(atom) - 1
        return {name: self._relation(by_predicate[name], arities[name]) for name in sorted(by_predicate)}

    def _relation(self, by_world: Mapping[int, list[tuple[Atom, int]]], arity: int) -> Relation:
        is_fixed = all(mask == self.worlds[number].everywhere for number, own in by_world.items() for _, mask in own)
        slots, rows = [np.zeros(0, np.int64)], [np.zeros((0, arity), np.int64)]
        for number, own in by_world.items():
            arguments = np.array([[self.numbers[name] for name in atom[1:]] for atom, _ in own], np.int64)
            if is_fixed:
                slots.append(np.full(len(own), number))
                rows.append(arguments)
                continue
            width = len(self.worlds[number].examples) // 8 + 1
            packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for _, mask in own), np.uint8)
            atoms, states = np.unpackbits(packed.reshape(-1, width), axis=1, bitorder="little").nonzero()
            slots.append(states + self._world_of_state.searchsorted(number))
            rows.append(arguments[atoms])
        slot_of_state = self._world_of_state if is_fixed else np.arange(len(self.cases))
        return Relation(np.concatenate(slots), np.concatenate(rows), slot_of_state, len(self.names))


def _changing(examples: Sequence[Example]) -> set[str]:
    """The predicates that were seen to change, and the functions, by the atoms that stand for their changes."""
    changing: set[str] = set()
    for example in examples:
        snapshot = example.snapshot
        # An atom that turns on or off, but is not hidden or revealed, changes for certain.
        changing.update(atom[0] for atom in (snapshot.on | snapshot.off) - snapshot.toggled_unknown_after)
        changing.update(value_change(fluent)[0] for fluent, _ in snapshot.values_after)
    return changing
