"""A stretch as it is believed to have gone: its first state, and what each step changed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, permutations

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.patterns import Diff, Lifted, Pattern, diff_of, lift
from oaru_cli.states.events import Label
from oaru_cli.states.stretch import Stretch

USUAL = 3  # steps with one pattern


@dataclass(eq=False)
class Track:
    """Step n leads from state n to state n + 1, and is the stretch's change n + 1."""

    stretch: Stretch
    first: frozenset[Atom]
    diffs: list[Diff]
    unsure: set[int] = field(default_factory=set)  # the steps whose change may have been another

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
        return [lift(diff) for diff in self.diffs]

    def sure_steps(self) -> Iterator[int]:
        return (step for step in range(len(self.diffs)) if step not in self.unsure)

    def is_idle(self, step: int) -> bool:
        return not (self.diffs[step] or self.stretch.changes[step + 1].values)

    def label(self, step: int) -> Label | None:
        return self.stretch.changes[step + 1].label

    def states(self) -> Iterator[set[Atom]]:
        """Each state in turn, as one set that changes."""
        state = set(self.first)
        yield state
        for diff in self.diffs:
            state.symmetric_difference_update([atom for _, atom in diff])
            yield state

    def state(self, number: int) -> set[Atom]:
        return next(islice(self.states(), number, None))

    def linked_pairs(self, changing: set[str]) -> set[tuple[str, ...]]:
        """The pairs of objects that share an atom of a predicate that never changes."""
        lasting = (atom[1:] for atom in self.first if len(atom) > 2 and atom[0] not in changing)
        return {pair for names in lasting for pair in permutations(names, 2)}


StepAt = tuple[Track, int]


def count_patterns(tracks: Iterable[Track]) -> Counter[Pattern]:
    return Counter(track.lifted[step].pattern for track in tracks for step in track.sure_steps())


def changing_predicates(patterns: Iterable[Pattern]) -> set[str]:
    return {predicate for pattern in patterns for _, predicate, _ in pattern}


def count_steps(tracks: Sequence[Track]) -> int:
    return sum(len(track.diffs) for track in tracks)
