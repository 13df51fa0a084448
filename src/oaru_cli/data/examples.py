"""Whole steps, each stored as its difference from a state nearby."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeVar

from oaru_cli.core.atoms import Atom, is_type_atom, substitute, terms_of
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.numbers import Number, Values
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.events import Change, Label, State
from oaru_cli.states.facts import Facts
from oaru_cli.states.step import Delta, Step
from oaru_cli.states.stretch import Stretch

Item = TypeVar("Item")
# Fluents with their new values. None is a value that is missing.
ValueChanges = frozenset[tuple[Atom, Number | None]]

_BACKDROPS_TRIED = 32


@dataclass(frozen=True, eq=False)
class Backdrop:
    """A state that nearby examples are stored as differences from. Its atoms include types."""

    objects: Mapping[str, str]
    state: State


@dataclass(frozen=True)
class Snapshot:
    """A step in full. Each `toggled` set holds the atoms in which it differs from the one before."""

    backdrop: Backdrop
    toggled: frozenset[Atom]  # true before, against the backdrop
    toggled_unknown: frozenset[Atom]  # unknown before, against the backdrop
    on: frozenset[Atom]
    off: frozenset[Atom]
    toggled_unknown_after: frozenset[Atom]  # unknown after, against before
    label: Label | None
    values_before: ValueChanges = frozenset()  # against the backdrop
    values_after: ValueChanges = frozenset()  # against before
    ok: bool | None = None  # whether the command succeeded, if the log says

    @property
    def before(self) -> State:
        true, unknown, values = self.backdrop.state
        return State(true ^ self.toggled, unknown ^ self.toggled_unknown, updated(values, self.values_before))

    @property
    def has_change(self) -> bool:
        return bool(self.on or self.off or self.values_after)

    def step(self) -> tuple[State, Change]:
        before = self.before
        unknown = before.unknown ^ self.toggled_unknown_after
        return before, Change(self.on, self.off, unknown, self.label, Place(""), values=dict(self.values_after))

    def is_of(self, objects: Mapping[str, str], before: State, change: Change) -> bool:
        """Whether it is this very step."""
        own = (self.on, self.off, self.label, dict(self.values_after), self.toggled_unknown_after)
        other = (change.on, change.off, change.label, dict(change.values), before.unknown ^ change.unknown)
        return own == other and self.backdrop.objects == objects and self.before == before

    def is_like(self, other: "Snapshot | Change | Delta") -> bool:
        """Whether it changes as many atoms of each predicate."""
        pairs = ((self.on, other.on), (self.off, other.off))
        return all(len(a) == len(b) and sorted(it[0] for it in a) == sorted(it[0] for it in b) for a, b in pairs)

    def starts_from(self, step: Step) -> bool:
        """Whether the step's first state is this one's, leaving types aside."""
        differing = self.before.true ^ step.before.facts.atoms
        return not step.before.unknown and all(map(is_type_atom, differing))


@dataclass
class Example:
    snapshot: Snapshot
    origin: str  # the library action that it was recognised as, if any
    step: int
    episode: str
    count: int = 1
    place: Place | None = None  # known only in the run that read it

    def describe(self, is_negative: bool = False) -> str:
        what = f"the negative example after observation {self.step}" if is_negative else f"observation {self.step}"
        return f"{what} ({self.place or 'episode ' + self.episode})"

    def contradiction(self, observation: str) -> OaruError:
        return OaruError(
            f"{self.describe(is_negative=True)} contradicts {observation}: but for the names of objects, they are "
            "the same step; one of the two must be wrong"
        )


@dataclass
class Examples:
    """Distinct steps. A failed attempt is one with a label that changed nothing."""

    steps: list[Example] = field(default_factory=list)
    negatives: list[Example] = field(default_factory=list)

    def backdrops(self) -> list[Backdrop]:
        return list({example.snapshot.backdrop: None for example in self.steps + self.negatives})

    def without(self, functions: Collection[str]) -> "Examples":
        def kept(values: Iterable[tuple[Atom, Item]]) -> frozenset[tuple[Atom, Item]]:
            return frozenset(pair for pair in values if pair[0][0] not in functions)

        def stripped(example: Example) -> Example:
            old = example.snapshot
            values = {"values_before": kept(old.values_before), "values_after": kept(old.values_after)}
            return replace(example, snapshot=replace(old, backdrop=bare[old.backdrop], **values))  # type: ignore[arg-type]

        if not functions:
            return self
        bare = {
            it: Backdrop(it.objects, it.state._replace(values=dict(sorted(kept(it.state.values.items())))))
            for it in self.backdrops()
        }
        # A step in which only those values changed must not be taken for a failed attempt.
        steps = [new for old in self.steps if (new := stripped(old)).snapshot.has_change or not old.snapshot.has_change]
        return Examples(steps, list(map(stripped, self.negatives)))


def updated(values: Values, changes: Iterable[tuple[Atom, Number | None]]) -> Values:
    if not changes:
        return values
    return {fluent: value for fluent, value in {**values, **dict(changes)}.items() if value is not None}


def steps_of(stretch: Stretch, vocabulary: Vocabulary) -> Iterator[tuple[State, Change]]:
    """Each step's first state, with its types, and the change that follows."""
    true = frozenset(vocabulary.type_atoms(stretch.objects))
    values: Values = {}
    for last, change in pairwise(stretch.changes):
        true = (true - last.off) | last.on if last.on or last.off else true
        values = updated(values, last.values.items())
        yield State(true, last.unknown | change.were_unknown, values), change


def fingerprint(before: State, change: Change) -> int:
    """The same for equal steps."""
    return hash((before.true, frozenset(before.values.items()), frozenset(change.on), change.label))


def take_snapshot(objects: Mapping[str, str], before: State, change: Change, backdrops: list[Backdrop]) -> Snapshot:
    """Store the step against the latest backdrop that is near enough, or against a new one, which is added."""
    for backdrop in reversed(backdrops[-_BACKDROPS_TRIED:]):
        if backdrop.objects is objects or backdrop.objects == objects:
            toggled = before.true ^ backdrop.state.true
            if len(toggled) <= 16 + len(before.true) // 4:
                break
    else:
        backdrop, toggled = Backdrop(objects, before), frozenset()
        backdrops.append(backdrop)
    old, new = backdrop.state.values, before.values
    differing = {fluent for fluent, _ in old.items() ^ new.items()} if old is not new else ()
    return Snapshot(
        backdrop,
        toggled,
        before.unknown ^ backdrop.state.unknown,
        frozenset(change.on),
        frozenset(change.off),
        before.unknown ^ change.unknown,
        change.label,
        frozenset((fluent, new.get(fluent)) for fluent in differing),
        frozenset(change.values.items()),
    )


def is_same_step(negative: Snapshot, before: State, change: Change, constants: Collection[str], budget: int) -> bool:
    """No action can tell apart two steps that differ only in the names of their objects."""
    if before.unknown or change.unknown or negative.values_after != frozenset(change.values.items()):
        return False
    start = negative.before
    if start.values != before.values:
        return False
    sides = [(start.true, negative.on, negative.off), (before.true, frozenset(change.on), frozenset(change.off))]
    if all(name in constants for name in negative.backdrop.objects):
        # The negative example may come without types.
        sides = [(frozenset(atom for atom in true if not is_type_atom(atom)), on, off) for true, on, off in sides]
    if len(sides[0][0]) != len(sides[1][0]):
        return False
    if sides[0] == sides[1]:
        return True
    if start.values:
        return False
    names = {name: f"?{name}" for atoms in sides[0] for name in terms_of(atoms) if name not in constants}
    query = Query((source, substitute(atom, names)) for source, atoms in enumerate(sides[0]) for atom in sorted(atoms))
    with suppress(OutOfBudgetError):
        return any(True for _ in query.solutions([Facts(atoms) for atoms in sides[1]], injective=True, budget=budget))
    return False


def evenly(items: Sequence[Item], most: int) -> list[Item]:
    """At most this many of the items, from first to last."""
    if len(items) <= most:
        return list(items)
    return [items[number * (len(items) - 1) // max(most - 1, 1)] for number in range(most)]
