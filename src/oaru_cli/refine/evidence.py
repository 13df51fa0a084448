"""The bounded evidence that refinement works from: some whole steps, and rules that stand for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oaru_cli.core.atoms import Atom, is_type_atom
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.events import Label, State
from oaru_cli.core.step import Step
from oaru_cli.refine.rule import Rule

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

    @property
    def before(self) -> State:
        true, unknown, _ = self.backdrop.state
        return State(true ^ self.toggled, unknown ^ self.toggled_unknown)

    def starts_from(self, step: Step) -> bool:
        """Whether the step's first state is this one's, leaving types aside."""
        differing = self.before.true ^ step.before.facts.atoms
        return not step.before.unknown and all(map(is_type_atom, differing))


@dataclass
class Example:
    snapshot: Snapshot
    origin: str  # the library action that it was recognised as; empty for a negative example
    step: int
    episode: str
    count: int = 1
    place: Place | None = None  # known only in the run that read it

    def describe(self) -> str:
        what = f"observation {self.step}" if self.origin else f"the negative example after observation {self.step}"
        return f"{what} ({self.place or 'episode ' + self.episode})"

    def contradiction(self, observation: str) -> OaruError:
        return OaruError(
            f"{self.describe()} contradicts {observation}: but for the names of objects, they are the same step; "
            "one of the two must be wrong"
        )


@dataclass
class Evidence:
    backdrops: list[Backdrop] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)
    negatives: list[Example] = field(default_factory=list)
    # Every step that is not kept is allowed by one of these, so a learned domain must allow all that they do.
    sealed: list[Rule] = field(default_factory=list)
    seals: dict[str, int] = field(default_factory=dict)  # how often each library action has been sealed


def take_snapshot(step: Step, backdrops: list[Backdrop], keep_label: bool) -> Snapshot:
    """Store the step against the first recent backdrop that is near enough, or against a new one."""
    before, delta = step.before, step.delta
    true = frozenset(before.facts.atoms - before.unknown if before.unknown else before.facts.atoms)
    for backdrop in backdrops[-_BACKDROPS_TRIED:]:
        if backdrop.objects is before.objects or backdrop.objects == before.objects:
            toggled = true ^ backdrop.state.true
            if len(toggled) <= 16 + len(true) // 4:
                break
    else:
        backdrop, toggled = Backdrop(before.objects, State(true, before.unknown)), frozenset()
    return Snapshot(
        backdrop,
        toggled,
        before.unknown ^ backdrop.state.unknown,
        frozenset(delta.on),
        frozenset(delta.off),
        before.unknown.symmetric_difference(delta.unknown_after),
        step.label if keep_label else None,
    )
