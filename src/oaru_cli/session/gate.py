"""Keeps the odd steps of a dirty stream out of the action library, which would gain an action for each.

A library that keeps growing is the sign. The latest steps are then examined, and if they prove dirty, only a change
that has become usual may alter the library from then on. The evidence for refinement takes every step all the same.
"""

from collections import Counter, deque
from collections.abc import Collection

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.gaps import loses_states
from oaru_cli.denoise.patterns import LARGEST_PATTERN, Pattern, diff_of, distance, lift
from oaru_cli.denoise.rewriting import joined
from oaru_cli.denoise.suspicion import suspect
from oaru_cli.denoise.track import USUAL
from oaru_cli.denoise.unknowns import tracks_of
from oaru_cli.session.memory import Memory
from oaru_cli.states.events import Change, Episode, Event, Transition
from oaru_cli.states.step import Step
from oaru_cli.states.stretch import Stretch

_WINDOW = 300  # records
# The sizes of library at which to look for many wrong facts, and for any fault.
_SMALL, _LARGE = 9, 24


class Gate:
    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._is_shut = memory.library.tally.unexplained > 0
        self._next_size = _SMALL
        self._events: deque[Event] = deque(maxlen=_WINDOW)
        self._patterns: deque[Pattern] = deque()
        self._counts: Counter[Pattern] = Counter()

    def note(self, event: Event) -> None:
        if not self._is_shut and (not isinstance(event, Transition) or event.possible):
            self._events.append(event)

    def admits(self, step: Step) -> bool:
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

    def _is_dirty(self, step: Step, by_any_fault: bool) -> bool:
        tracks = tracks_of([stretch for stretch in self._stretches(step) if stretch.steps])
        suspicion = suspect(tracks, self._memory.vocabulary())
        if not by_any_fault:
            return bool(suspicion.flicker)
        return bool(suspicion) or loses_states(tracks, self._memory.settings.labels)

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
                change = Change(new - old, old - new, unknown, event.label, event.place)
                lone.append(
                    Stretch("", (episodes[-1] if episodes else step.before).objects, len(lone), [first, change])
                )
            elif episodes:
                episodes[-1].changes.append(event)
        if episodes or lone:
            return episodes + joined(lone)
        changes = [event for event in self._events if isinstance(event, Change)]
        state = set(step.before.facts.atoms - step.before.unknown)
        for change in changes[-2::-1]:
            state -= change.on
            state |= change.off
        first = Change(state, frozenset(), frozenset(), None, step.place)
        return [Stretch("", step.before.objects, 0, [first, *changes])]
