"""Decides what the action library sees of a live step, so that it does not gain an action for each odd one.

A library that keeps growing is the sign of a dirty stream. The latest steps are then examined, and if they prove dirty,
only a change that has become usual may alter the library from then on. A library with an action that is the sum of
others is the sign of shared steps. If the latest steps prove those, the library sees their parts from then on.
The evidence for refinement takes every step as it came.
"""

from collections import Counter, deque
from collections.abc import Collection, Sequence
from itertools import combinations_with_replacement

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.covers import Repertoire, plain_cover
from oaru_cli.denoise.detection import suspect
from oaru_cli.denoise.gaps import GapFinder
from oaru_cli.denoise.patterns import LARGEST_PATTERN, distance, lift_roughly, signature
from oaru_cli.denoise.pipeline import factor
from oaru_cli.denoise.rewriting import joined
from oaru_cli.denoise.track import USUAL, Track, tracks_of
from oaru_cli.logic.lifting import Pattern, diff_of, lift
from oaru_cli.session.memory import Memory
from oaru_cli.states.attribution import Attribution, Changed
from oaru_cli.states.events import Change, Episode, Event, Transition
from oaru_cli.states.step import Delta, Step
from oaru_cli.states.stretch import Stretch

_WINDOW = 300  # records
# The sizes of library at which to look for many wrong facts, and for any fault.
_SMALL, _LARGE = 9, 24
_FIRST_LOOK = 16  # the step at which to look for shared ones, and again at each doubling


class Gate:
    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._is_shut = memory.library.tally.unexplained > 0
        self._next_size = _SMALL
        self._events: deque[Event] = deque(maxlen=_WINDOW)
        self._patterns: deque[Pattern] = deque()
        self._counts: Counter[Pattern] = Counter()
        self._attribution: Attribution | None = None
        self._singles: tuple[int, list[Pattern]] = 0, []  # the library's size, and its patterns that are no sums
        self._is_shared = memory.library.tally.shared > 0

    def note(self, event: Event) -> None:
        if not self._is_shut and (not isinstance(event, Transition) or event.possible):
            self._events.append(event)

    def parts(self, step: Step) -> list[Step]:
        """The single actions of a step that several share. Empty for any other."""
        if step.actions:
            return self._named_parts(step)
        if step.label:
            if self._attribution and (changes := _changes(step.delta)):
                self._attribution.note(step.label, changes)
            return []
        if self._memory.settings.exact:
            return []
        if not self._is_shared:
            number = self._memory.library.tally.observations + 1
            if number >= _FIRST_LOOK and number.bit_count() == 1 and self._has_sum():
                self._examine(step)
            if not self._is_shared:
                return []
        diffs = plain_cover(diff_of(step.delta.added, step.delta.deleted), self._single_patterns())
        return [Step(step.before, _delta(sorted(diff), step.delta), None, step.place) for diff in diffs]

    def admits(self, step: Step) -> bool:
        if self._memory.settings.exact:
            return True
        size = len(self._memory.library.entries)
        if not self._is_shut:
            if size < self._next_size:
                return True
            self._next_size = size + 1 + size // 8
            if not self._is_dirty(step, size >= _LARGE):
                return True
            self._shut()
        pattern = self._count(step.delta.added, step.delta.deleted)
        count = self._counts[pattern]
        # The larger the library, the commoner a change must be, which bounds it.
        if not pattern or count < USUAL + size // 10:
            return False
        return not any(own >= 3 * count and host and distance(pattern, host) <= 2 for host, own in self._counts.items())

    def _named_parts(self, step: Step) -> list[Step]:
        if self._attribution is None:
            self._attribution = Attribution()
            for event in self._events:
                if isinstance(event, Change) and event.label and (event.on or event.off or event.values):
                    self._attribution.note(event.label, _changes(Delta(event.on, event.off, values=event.values)))
        parts = []
        shares = self._attribution.shares(step.actions, _changes(step.delta))
        for label, own in zip(step.actions, shares, strict=True):
            self._attribution.note(label, own)
            parts.append(Step(step.before, _delta(own, step.delta), label, step.place))
        return parts

    def _library_patterns(self) -> list[Pattern]:
        firsts = (entry.first for entry in self._memory.library.entries)
        patterns = {lift_roughly(diff_of(first.added, first.deleted)).pattern for first in firsts}
        return sorted((it for it in patterns if 0 < len(it) <= LARGEST_PATTERN), key=lambda it: (len(it), it))

    def _has_sum(self) -> bool:
        signatures = list(map(signature, self._library_patterns()[:_LARGE]))
        return any(first + second in signatures for first, second in combinations_with_replacement(signatures, 2))

    def _single_patterns(self) -> list[Pattern]:
        size = len(self._memory.library.entries)
        if self._singles[0] != size:
            singles: list[Pattern] = []
            for pattern in self._library_patterns():
                if not plain_cover(frozenset(pattern), singles):
                    singles.append(pattern)
            self._singles = size, singles
        return self._singles[1]

    def _shut(self) -> None:
        self._is_shut = True
        for event in list(self._events)[:-1]:
            if isinstance(event, Change):
                self._count(event.on, event.off)
            elif isinstance(event, Transition):
                self._count(event.after.true - event.before.true, event.before.true - event.after.true)
        self._events.clear()

    def _count(self, added: Collection[Atom], deleted: Collection[Atom]) -> Pattern:
        """Take in one more change, and give its pattern, which is empty for a very large one."""
        pattern = lift(diff_of(added, deleted)).pattern if len(added) + len(deleted) <= LARGEST_PATTERN else ()
        self._patterns.append(pattern)
        self._counts[pattern] += 1
        if len(self._patterns) > _WINDOW:
            oldest = self._patterns.popleft()
            self._counts[oldest] -= 1
            if not self._counts[oldest]:
                del self._counts[oldest]
        return pattern

    def _examine(self, step: Step) -> list[Track]:
        """The latest steps, with the shared ones marked."""
        tracks = tracks_of([stretch for stretch in self._stretches(step) if stretch.steps])
        if self._has_sum() and factor(tracks)[1].found:
            self._is_shared = True
        return tracks

    def _is_dirty(self, step: Step, by_any_fault: bool) -> bool:
        tracks = self._examine(step)
        suspicion = suspect(tracks, self._memory.vocabulary())
        if not by_any_fault:
            return bool(suspicion.flicker)
        return bool(suspicion) or bool(GapFinder(Repertoire(tracks)).find(is_dirty=False).found)

    def _stretches(self, step: Step) -> list[Stretch]:
        """The window's lone steps and whole episodes, or else the end of the episode that fills it."""
        episodes: list[Stretch] = []
        lone: list[Stretch] = []
        for event in self._events:
            if isinstance(event, Episode):
                episodes.append(Stretch("", {**self._memory.declared.constants, **event.objects}, 0))
            elif isinstance(event, Transition):
                (old, hidden, _), (new, unknown, _) = event.before, event.after
                first = Change(old, frozenset(), hidden, None, event.place)
                change = Change(new - old, old - new, unknown, event.label, event.place, actions=event.actions)
                lone.append(
                    Stretch("", (episodes[-1] if episodes else step.before).objects, len(lone), [first, change])
                )
            elif episodes:
                episodes[-1].changes.append(event)
        if episodes or lone:
            return episodes + joined(lone)
        changes = [event for event in self._events if isinstance(event, Change)]
        if not changes:
            return []
        state = set(step.before.facts.atoms - step.before.unknown)
        for change in changes[-2::-1]:
            state -= change.on
            state |= change.off
        first = Change(state, frozenset(), frozenset(), None, step.place)
        return [Stretch("", step.before.objects, 0, [first, *changes])]


def _changes(delta: Delta) -> list[Changed]:
    return [*sorted(diff_of(delta.added, delta.deleted)), *((fluent, None) for fluent in delta.values)]


def _delta(changes: Sequence[Changed], whole: Delta) -> Delta:
    on, off = ({atom for atom, own in changes if own is positive} for positive in (True, False))
    return Delta(on, off, values={fluent: whole.values[fluent] for fluent, own in changes if own is None})
