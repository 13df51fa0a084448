"""Finds lost states: steps that are really two or three.

A real action may well equal two others in a row. But a log that loses states loses them anywhere, so its gaps are a
sample of its pairs of consecutive steps. Only a log whose odd steps look like such a sample is searched for gaps.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import e, lgamma, log, log2

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.composing import Composer, Link, Links, usual_links
from oaru_cli.denoise.matching import fits, pool_of
from oaru_cli.denoise.patterns import LARGEST_PATTERN, Diff, Pattern, bits_to_write, lift, net_change
from oaru_cli.denoise.track import USUAL, StepAt, Track, changing_predicates, count_patterns

_RATES = (0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3)
_CONVINCING_BITS = 16.0
_BITS_OF_A_SHORTCUT = 4.0  # a usual action between objects that only two of them in a row connect
_BITS_OF_A_UNION = 9.0  # to write an action as two others
_BITS_OF_A_CHAIN = 6.0  # a step seen once that is usual ones in an order that the log does not show
_LONG = 40  # steps
_MOST_ACTIONS = 40
_TRIED = 5  # steps of one kind that are tried before the rest


@dataclass
class Gaps:
    found: dict[StepAt, list[Diff]] = field(default_factory=dict)  # with the actions that each one is
    possible: list[StepAt] = field(default_factory=list)  # a known action and more, seen once
    idle: list[StepAt] = field(default_factory=list)  # labelled, but with no change, where that is rare
    suspected: list[StepAt] = field(default_factory=list)  # where too little speaks for any loss of states


def find_gaps(tracks: Sequence[Track], labels: bool, is_dirty: bool) -> Gaps:
    """A log that is known to be dirty in other ways takes less proof."""
    finder = _Finder(tracks, labels)
    bits, rate = finder.evidence()
    if bits < _CONVINCING_BITS / 2:
        return Gaps()
    gaps = finder.search(rate)
    return gaps if is_dirty or bits >= _CONVINCING_BITS else Gaps(suspected=list(gaps.found))


def loses_states(tracks: Sequence[Track], labels: bool) -> bool:
    return _Finder(tracks, labels).evidence()[0] >= _CONVINCING_BITS


class _Finder:
    def __init__(self, tracks: Sequence[Track], labels: bool) -> None:
        self._tracks = tracks
        self._counts = count_patterns(tracks)
        self._changing = changing_predicates(self._counts)
        self._steps: dict[Pattern, list[StepAt]] = {}
        self._names: dict[str, Counter[Pattern]] = {}
        for track in tracks:
            for step in track.sure_steps():
                if pattern := track.lifted[step].pattern:
                    self._steps.setdefault(pattern, []).append((track, step))
                    if labels and (label := track.label(step)):
                        self._names.setdefault(label.name, Counter())[pattern] += 1
        self._links = {track: Links(track, self._changing) for track in tracks}
        self._needs: dict[Pattern, set[Link]] = {}
        self._shortcuts: dict[Pattern, list[StepAt]] = {}
        for pattern, steps in self._steps.items():
            links = [self._links[track].among(track.lifted[step].objects) for track, step in steps]
            needs = self._needs[pattern] = usual_links(links)
            unlinked = [at for at, own in zip(steps, links, strict=True) if not needs <= own and not _is_guessed(at)]
            self._shortcuts[pattern] = self._unnamed(unlinked)
        self._pairs: Counter[Pattern] = Counter()

    def evidence(self) -> tuple[float, float]:
        """The bits that it saves to take some steps for gaps, at the rate of loss that saves most."""
        counts, pairs, doubled = self._counts, self._pairs, Counter[Pattern]()
        for track in self._tracks:
            for step in range(1, len(track.diffs)):
                least = min(counts[track.lifted[n].pattern] * bool(track.diffs[n]) for n in (step - 1, step))
                if least >= USUAL and track.unsure.isdisjoint((step - 1, step)):
                    pattern = lift(net_change(track.diffs[step - 1], track.diffs[step])).pattern
                    pairs[pattern] += bool(pattern) and counts[pattern] < least
                    doubled[pattern] += track.lifted[step - 1].pattern == track.lifted[step].pattern == pattern
        alike = [p for p in self._steps if pairs[p] and len(p) <= LARGEST_PATTERN and self._unnamed(self._steps[p])]
        unseen = sum(count for pattern, count in pairs.items() if not counts[pattern])
        odd = sum(len(steps) for pattern, steps in self._steps.items() if len(steps) < USUAL and not pairs[pattern])
        shortcuts = self._count_shortcuts(doubled)

        seen = sum(pairs[pattern] for pattern in alike)
        rare = sum(len(steps) < 2 * USUAL for pattern, steps in self._steps.items() if pattern not in alike)
        # One action that equals two others is no wonder, unless nearly all pairs have one, or all else is regular.
        wonder = (seen / max(seen + unseen, 1)) ** 2
        lone_wonder = max(wonder, (counts.total() >= _LONG) / (1 + rare))

        def bits(rate: float) -> float:
            credible = sum(min(count, 3 * rate * doubled[pattern]) for pattern, count in shortcuts.items())
            saved = _BITS_OF_A_SHORTCUT * credible - abs(rate * unseen - odd) * log2(e)
            for pattern in alike:
                n, expected = counts[pattern], rate * pairs[pattern]
                as_gaps = (n * log(expected) - expected - lgamma(n + 1)) / log(2)
                written = bits_to_write(pattern, len(self._changing))
                as_action = max(min(written / 2, _BITS_OF_A_UNION), written * (lone_wonder if n == 1 else wonder))
                own = max(as_gaps + as_action + log2(n * (n + 1)), 0)
                # In a short log, a step that was seen once may well be a rare action, and proves nothing alone.
                saved += min(own, _CONVINCING_BITS - 2) if n == 1 and counts.total() < 3 * _LONG else own
            return saved

        saved, rate = max((bits(rate), rate) for rate in _RATES)
        if 0 < saved < _CONVINCING_BITS:
            saved += _BITS_OF_A_CHAIN * self._count_chains()
        return saved, rate

    def search(self, rate: float) -> Gaps:
        gaps, known = Gaps(), dict[Pattern, set[Link]]()
        ranked = sorted(self._steps, key=lambda pattern: (-self._counts[pattern], len(pattern), pattern))
        for pattern in ranked:
            steps = self._unnamed(self._steps[pattern])
            most = max(2 + 3 * max(rate, 0.05) * self._pairs[pattern], 0.02 * self._counts.total())
            if known and steps and len(steps) <= most and (found := self._explain_most(steps, known)):
                gaps.found |= found
            elif len(known) < _MOST_ACTIONS:
                known[pattern] = self._needs[pattern]
        # An action that was seen seldom may be a part of one that was seen as seldom.
        for pattern in [p for p in ranked if p in known and self._counts[p] < USUAL][::-1]:
            others = {p: needs for p, needs in known.items() if len(p) < len(pattern) or self._counts[p] >= USUAL}
            steps = self._unnamed(self._steps[pattern])
            if found := self._explain_most(steps, others):
                gaps.found |= found
                del known[pattern]
            elif self._counts[pattern] == 1:
                gaps.possible += [(track, step) for track, step in steps if self._holds_more(track.diffs[step], others)]
        shortcuts = [at for pattern in known for at in self._shortcuts[pattern]]
        gaps.possible += [at for at, parts in gaps.found.items() if not parts]
        gaps.found = {at: parts for at, parts in (*gaps.found.items(), *self._explain(shortcuts, known)) if parts}
        idle = [(track, step) for track in self._tracks for step in track.sure_steps() if track.is_idle(step)]
        gaps.idle = [at for at in idle if at[0].label(at[1])] if len(idle) <= len(gaps.found) else []
        return gaps

    @cached_property
    def _usual(self) -> dict[Pattern, set[Link]]:
        usual = (pattern for pattern, count in self._counts.most_common(_MOST_ACTIONS) if pattern and count >= USUAL)
        return {pattern: self._needs[pattern] for pattern in usual}

    def _count_shortcuts(self, doubled: Counter[Pattern]) -> dict[Pattern, int]:
        """Only of a pattern whose every step without the usual links, as far as tried, is two or three."""
        return {
            pattern: len(steps)
            for pattern, steps in self._shortcuts.items()
            if doubled[pattern] and 1 < len(steps) <= self._counts[pattern] / 4
            if all(parts for _, parts in self._explain(steps[:_TRIED], {pattern: self._needs[pattern]}))
        }

    def _count_chains(self) -> int:
        """Those that are so, less those that are not: a log with many rare actions has some by chance."""
        once = [at for p, steps in self._steps.items() if len(steps) == 1 and not self._pairs[p] for at in steps]
        tried = self._explain(self._unnamed(once)[:_TRIED], self._usual)
        return max(sum(1 if parts else -1 for _, parts in tried), 0)

    def _unnamed(self, steps: list[StepAt]) -> list[StepAt]:
        """Without the steps whose label is mostly theirs, for they are an action with a name of its own."""
        names = [label.name if (label := track.label(step)) else "" for track, step in steps]
        counts = Counter(names)
        own = {name for name, count in counts.items() if name in self._names and 2 * count > self._names[name].total()}
        return [at for at, name in zip(steps, names, strict=True) if name not in own]

    def _explain_most(self, steps: list[StepAt], known: dict[Pattern, set[Link]]) -> dict[StepAt, list[Diff]]:
        found = dict(self._explain(steps[:_TRIED], known))
        if 2 * sum(_is_likely(track.diffs[step], parts) for (track, step), parts in found.items()) < len(found):
            return {}
        return found | dict(self._explain(steps[_TRIED:], known))

    def _explain(self, steps: list[StepAt], known: dict[Pattern, set[Link]]) -> Iterator[tuple[StepAt, list[Diff]]]:
        composer = Composer(known)
        for track, step in steps:
            state: set[Atom] = track.state(step)
            yield (track, step), composer.explain(track.diffs[step], state, self._links[track], track.stretch.objects)

    def _holds_more(self, diff: Diff, known: dict[Pattern, set[Link]]) -> bool:
        pool = pool_of(diff)
        return any(1 < len(pattern) < len(diff) and fits(pattern, pool, 0) for pattern in known)


def _is_likely(diff: Diff, parts: Sequence[Diff]) -> bool:
    """Three actions that mostly undo each other can make up nearly any change, a rare action's too."""
    return len(parts) == 2 or 0 < sum(map(len, parts)) < 3 * len(diff) - 1


def _is_guessed(at: StepAt) -> bool:
    """Whether the step changes an atom that was unknown on either side of it."""
    track, step = at
    before, after = track.stretch.changes[step : step + 2]
    return any(atom in before.unknown or atom in after.unknown for _, atom in track.diffs[step])
