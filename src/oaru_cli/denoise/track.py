"""A stretch as it is believed to have gone: its first state, and what each step changed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, permutations

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.patterns import LARGEST_PATTERN, EffectPool, lift_roughly, signature
from oaru_cli.logic.formula import Literal
from oaru_cli.logic.lifting import Diff, Lifted, Pattern, diff_of, ground
from oaru_cli.states.events import Label
from oaru_cli.states.stretch import Stretch

USUAL = 3  # steps with one pattern
MOSTLY = 0.7  # the share of an action's steps in which something must hold, to be taken for the rule
_MOST_PATTERNS = 20  # that unknown atoms are filled in by
_MOST_UNKNOWN = 24  # atoms of fluent predicates in one state, beyond which they are not filled in


@dataclass(eq=False)
class Track:
    """Step n leads from state n to state n + 1, and is the stretch's change n + 1."""

    stretch: Stretch
    first: frozenset[Atom]
    diffs: list[Diff]
    unsure: set[int] = field(default_factory=set)  # the steps whose change may have been another
    shared: set[int] = field(default_factory=set)  # those in which several actions happened

    def __post_init__(self) -> None:
        self.shared.update(step for step in range(len(self.diffs)) if self.labels(step))

    @classmethod
    def as_logged(cls, stretch: Stretch) -> "Track":
        """An unknown atom is taken to keep its value until it is seen with another."""
        start = stretch.changes[0]
        first, diffs, unsure = set(start.on), [], set[int]()
        hidden: dict[Atom, tuple[int, bool | None]] = dict.fromkeys(start.unknown, (0, None))
        for step, change in enumerate(stretch.changes[1:]):
            on, off = change.on, change.off
            if hidden or change.unknown or change.were_unknown:
                on, off = set(on), set(off) - change.unknown
                hidden.update(dict.fromkeys(change.were_unknown, (0, None)))
                for atom in hidden.keys() - change.unknown:
                    since, value = hidden.pop(atom)
                    is_true = atom in on
                    on.discard(atom)
                    if value is None and is_true:
                        first.add(atom)
                    elif value is not None and value != is_true:
                        (on if is_true else off).add(atom)
                        unsure.update(range(since, step + 1))
                hidden.update({atom: (step, atom in change.off) for atom in change.unknown - hidden.keys()})
            diffs.append(diff_of(on, off))
        return cls(stretch, frozenset(first), diffs, unsure)

    @cached_property
    def lifted(self) -> list[Lifted]:
        return [lift_roughly(diff) for diff in self.diffs]

    def sure_steps(self) -> Iterator[int]:
        """Those whose change is known, and is not that of several actions."""
        return (step for step in range(len(self.diffs)) if step not in self.unsure and step not in self.shared)

    def is_idle(self, step: int) -> bool:
        return not (self.diffs[step] or self.stretch.changes[step + 1].values)

    def label(self, step: int) -> Label | None:
        return self.stretch.changes[step + 1].label

    def labels(self, step: int) -> tuple[Label, ...]:
        """Those of a step that names several actions."""
        return self.stretch.changes[step + 1].actions

    def states(self) -> Iterator[set[Atom]]:
        """Each state in turn, as one set that changes."""
        state = set(self.first)
        yield state
        for diff in self.diffs:
            state.symmetric_difference_update([atom for atom, _ in diff])
            yield state

    def state(self, number: int) -> set[Atom]:
        return next(islice(self.states(), number, None))

    def linked_pairs(self, fluents: set[str]) -> set[tuple[str, ...]]:
        """The pairs of objects that share an atom of a static predicate."""
        static = (atom[1:] for atom in self.first if len(atom) > 2 and atom[0] not in fluents)
        return {pair for names in static for pair in permutations(names, 2)}


StepAt = tuple[Track, int]


def count_patterns(tracks: Iterable[Track]) -> Counter[Pattern]:
    return Counter(track.lifted[step].pattern for track in tracks for step in track.sure_steps())


def fluent_predicates(patterns: Iterable[Pattern]) -> set[str]:
    return {atom[0] for pattern in patterns for atom, _ in pattern}


def count_steps(tracks: Sequence[Track]) -> int:
    return sum(len(track.diffs) for track in tracks)


def tracks_of(stretches: Sequence[Stretch]) -> list[Track]:
    """With unknown atoms filled in by the usual patterns, so that a step is not odd because a part was hidden."""
    tracks = list(map(Track.as_logged, stretches))
    if not any(change.unknown for stretch in stretches for change in stretch.changes):
        return tracks
    counts = count_patterns(tracks).most_common(_MOST_PATTERNS)
    usual = [pattern for pattern, count in counts if count >= USUAL and len(pattern) <= LARGEST_PATTERN]
    return [_filled(track, usual, fluent_predicates(usual)) for track in tracks] if usual else tracks


def _filled(track: Track, usual: Sequence[Pattern], fluents: set[str]) -> Track:
    diffs, unsure = [], set[int]()
    ahead: set[Atom] = set()  # the atoms that were turned sooner here than in the track
    states = track.states()
    state = next(states)
    for step, (diff, change) in enumerate(zip(track.diffs, track.stretch.changes[1:], strict=True)):
        due = {atom for atom, _ in diff} ^ (ahead - change.unknown)
        hidden = [atom for atom in change.unknown if atom[0] in fluents]
        seen = frozenset(Literal(atom, (atom in state) == (atom in ahead)) for atom in due)
        optional = frozenset(Literal(atom, (atom in state) == (atom in ahead)) for atom in hidden)
        own = _completed(seen, optional, usual) if len(hidden) <= _MOST_UNKNOWN else None
        # With no usual way to complete it, a step is only as sure as nothing about it was hidden.
        if own is None and (step in track.unsure or due != {atom for atom, _ in diff}):
            unsure.add(step)
        # Nor is it sure if all that it shows may have happened earlier, or if it may be the visible part of more.
        was_hidden = track.stretch.changes[step].unknown
        if (due and due <= was_hidden) or _may_be_part(own or seen, own is None, was_hidden | change.unknown, usual):
            unsure.add(step)
        diffs.append(own or seen)
        ahead = (ahead & change.unknown) ^ {atom for atom, _ in diffs[-1] - seen}
        state = next(states)
    return Track(track.stretch, track.first, diffs, unsure)


def _may_be_part(diff: Diff, is_odd: bool, hidden: AbstractSet[Atom], usual: Sequence[Pattern]) -> bool:
    """Of a usual pattern, if the step is odd or changes nothing, with the rest among the hidden predicates."""
    own, open_ = signature(lift_roughly(diff).pattern), {atom[0] for atom in hidden}
    larger = (signature(pattern) for pattern in usual if (is_odd or not diff) and own < signature(pattern))
    return any(open_.issuperset(predicate for predicate, _ in kinds - own) for kinds in larger)


def _completed(seen: Diff, optional: Diff, usual: Sequence[Pattern]) -> Diff | None:
    """The change of the commonest pattern that takes all of the seen effects, and otherwise only optional ones."""
    own, pool = lift_roughly(seen).pattern, EffectPool(seen | optional)
    for pattern in usual:
        if pattern == own:
            return seen
        if seen and optional and len(pattern) > len(own) and signature(own) <= signature(pattern):
            for binding in pool.matches(pattern):
                if len(set(binding.values())) == len(binding) and seen <= (diff := ground(pattern, binding)):
                    return diff
    return None
