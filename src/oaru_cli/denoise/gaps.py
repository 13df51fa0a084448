"""Finds lost states: steps that are really two or three in a row.

A real action may well equal two others in a row. But a log that loses states loses them anywhere, so its gaps are a
sample of its pairs of consecutive steps. Only a log whose odd steps look like such a sample is taken to have gaps.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import ceil, sqrt

from oaru_cli.denoise.covers import Cover, Repertoire
from oaru_cli.denoise.patterns import LARGEST_PATTERN, lift_roughly, net_change
from oaru_cli.denoise.track import USUAL, StepAt
from oaru_cli.logic.lifting import Pattern

_MOST_ACTIONS = 40  # that a gap may be made of: the commonest
_TRIED = 5  # steps of one pattern that are tried before the rest
_PROOF = 1.5  # kinds of gap
_LONG = 120  # steps


@dataclass
class LostStates:
    found: dict[StepAt, Cover] = field(default_factory=dict)
    possible: list[StepAt] = field(default_factory=list)  # a known action and more, seen once
    idle: list[StepAt] = field(default_factory=list)  # labelled, but with no change, where that is rare
    suspected: list[StepAt] = field(default_factory=list)  # where too little speaks for any loss of states


class GapFinder:
    def __init__(self, repertoire: Repertoire) -> None:
        self._repertoire, self._steps, self._counts = repertoire, repertoire.steps, repertoire.counts
        self._ranked = sorted(self._steps, key=lambda pattern: (-self._counts[pattern], len(pattern), pattern))
        # The patterns that gaps would have, and those of actions that look like themselves when taken twice.
        self._pairs, self._doubled = Counter[Pattern](), Counter[Pattern]()
        self._pair_ends: list[StepAt] = []  # the second steps of the pairs that would make a gap show
        for track in repertoire.tracks:
            for before, step in pairwise(track.sure_steps()):
                first, second = track.lifted[before].pattern, track.lifted[step].pattern
                least = min(self._counts[first], self._counts[second])
                if step == before + 1 and least >= USUAL:
                    both = lift_roughly(net_change(track.diffs[before], track.diffs[step])).pattern
                    self._doubled[both] += first == second == both
                    if both and (self._counts[both] < least or len(both) == len(first) + len(second)):
                        self._pairs[both] += 1
                        self._pair_ends.append((track, step))

    def find(self, is_dirty: bool) -> LostStates:
        """A log that is known to be dirty in other ways takes less proof."""
        evidence = self._evidence()
        if evidence <= 0:
            return LostStates()
        gaps = self._search()
        if 2 * len(gaps.found) > self._counts.total():
            return LostStates()  # what most steps do is the rule, such as a universal effect
        is_lone = evidence == len(gaps.found) == 1 and self._counts.total() >= _LONG
        kinds = {track.lifted[step].pattern for track, step in gaps.found}
        return (
            gaps
            if is_dirty or is_lone or evidence >= _PROOF or len(kinds) > USUAL
            else LostStates(suspected=list(gaps.found))
        )

    def accounts_for(self, unions: Mapping[StepAt, Cover]) -> bool:
        """Whether the steps that are actions side by side are no more than the log's lost states would make.

        Of consecutive actions, some must keep their order. Lost states join those too, and shared steps do not.
        """
        repertoire = self._repertoire
        unordered = {at for at, cover in unions.items() if repertoire.needed_orders(cover.parts, at) == []}
        rows = self._gaps_like_pairs(pattern for pattern in self._ranked if self._steps[pattern][0] not in unions)
        ordered = (rows.found.keys() | unions.keys()) - unordered
        if not ordered:
            return False
        ends = [at for at in self._pair_ends if at not in unions and (at[0], at[1] - 1) not in unions]
        pairs = [
            ((track, step - 1), track.diffs[step - 1 : step + 1]) for track, step in ends[:: len(ends) // _LONG + 1]
        ]
        free = sum(Cover(tuple(parts)).is_disjoint and repertoire.needed_orders(parts, at) == [] for at, parts in pairs)
        steps, share = len(ordered) + len(unordered), 1 - (free + 1) / (len(pairs) + 2)
        return steps * share - len(ordered) < 2.5 * sqrt(steps * share * (1 - share))

    def _evidence(self) -> float:
        """Roughly, how many kinds of step are two that the log also shows in a row, less a share of other rare kinds.

        A kind that recurs counts for more only if most pairs have their kind, as in a world with one action.
        """
        gaps = self._gaps_like_pairs(self._ranked)
        for pattern in self._ranked:
            if self._doubled[pattern]:
                shortcuts = self._shortcuts(pattern, [pattern])
                gaps.found |= shortcuts if len(shortcuts) > 1 else {}  # one alone may as well be a wrong fact
        found = Counter(track.lifted[step].pattern for track, step in gaps.found)
        pairs = self._pairs + self._doubled
        coverage = sum(pairs[pattern] for pattern in found) / max(pairs.total(), 1)
        repeats = len(gaps.found) - len(found)
        odd = sum(count < USUAL and pattern not in found for pattern, count in self._counts.items())
        return len(found) + repeats * coverage**3 - odd / 4

    @cached_property
    def _rate(self) -> float:
        """Of lost states, at a generous guess."""
        alike = sum(len(self._unnamed(steps)) for pattern, steps in self._steps.items() if self._pairs[pattern])
        return min(max(3 * alike / (self._pairs.total() + self._doubled.total() + 1), 1 / 6), 1)

    def _gaps_like_pairs(self, patterns: Iterable[Pattern]) -> LostStates:
        gaps = LostStates()
        for pattern in patterns:
            if self._pairs[pattern] >= self._counts[pattern]:
                self._explain(pattern, self._ranked[: min(self._ranked.index(pattern), _MOST_ACTIONS)], gaps)
        return gaps

    def _search(self) -> LostStates:
        gaps, known = LostStates(), list[Pattern]()
        for pattern in self._ranked:
            if not self._explain(pattern, known, gaps) and len(known) < _MOST_ACTIONS:
                known.append(pattern)
        # A gap may be as common as one of its actions, or commoner.
        for pattern in sorted(known, key=lambda pattern: (-len(pattern), self._counts[pattern])):
            others = [other for other in known if len(other) < len(pattern) or self._counts[other] >= USUAL]
            if (self._counts[pattern] < USUAL and self._explain(pattern, others, gaps)) or self._factor(
                pattern, others, gaps
            ):
                known.remove(pattern)
            elif self._counts[pattern] == 1:
                larger = [other for other in others if len(other) > 1]
                steps = self._unnamed(self._steps[pattern])
                gaps.possible += [at for at in steps if self._repertoire.parts_within(at, larger)]
        for pattern in known:
            gaps.found |= self._shortcuts(pattern, known)
        tracks = self._repertoire.tracks
        idle = [(track, step) for track in tracks for step in track.sure_steps() if track.is_idle(step)]
        gaps.idle = [at for at in idle if at[0].label(at[1])] if len(idle) <= len(gaps.found) else []
        return gaps

    def _explain(self, pattern: Pattern, known: Sequence[Pattern], gaps: LostStates) -> bool:
        """Whether the pattern's steps are gaps, as they are if they are few enough, and most have a likely cover."""
        steps = self._unnamed(self._steps[pattern])
        if not known or not 0 < len(steps) <= self._most(pattern) or len(pattern) > LARGEST_PATTERN:
            return False
        covers = {at: self._cover(at, known) for at in steps[:_TRIED]}
        if 2 * sum(_is_likely(at, cover) for at, cover in covers.items() if cover) < len(covers):
            return False
        covers |= {at: self._cover(at, known) for at in steps[_TRIED:]}
        gaps.found |= {at: cover for at, cover in covers.items() if cover}
        gaps.possible += [at for at, cover in covers.items() if not cover]
        return True

    def _factor(self, pattern: Pattern, known: Sequence[Pattern], gaps: LostStates) -> bool:
        """Whether its steps are all smaller actions put together. Little is lost if that is an action after all."""
        steps = self._unnamed(self._steps[pattern])
        if not 0 < len(steps) <= 3 * self._most(pattern):
            return False
        covers = {at: cover for at in steps if (cover := self._repertoire.side_by_side(at, known))}
        if len(covers) < len(steps):
            return False
        gaps.found |= {at: self._repertoire.in_a_row(at, known) or cover for at, cover in covers.items()}
        return True

    def _most(self, pattern: Pattern) -> int:
        """The most gaps that may well have this pattern."""
        return ceil(max(2 + self._rate * self._pairs[pattern], self._counts.total() / 50))

    def _cover(self, at: StepAt, known: Sequence[Pattern]) -> Cover | None:
        return self._repertoire.in_a_row(at, known) or self._repertoire.side_by_side(at, known)

    def _shortcuts(self, pattern: Pattern, known: Sequence[Pattern]) -> dict[StepAt, Cover]:
        """Gaps that look like a known action, but between objects that lack its usual relations, such as a road."""
        repertoire = self._repertoire
        action = repertoire.action(pattern)
        shortcuts = []
        for track, step in self._steps[pattern] if action.relations else ():
            if not action.is_possible(track.lifted[step].objects, repertoire.state((track, step))):
                shortcuts.append((track, step))
        covers: dict[StepAt, Cover] = {}
        for tried, at in enumerate(at for at in self._unnamed(shortcuts) if not _is_guessed(at)):
            if tried >= _TRIED + 2 * len(covers):
                return {}
            if (cover := repertoire.in_a_row(at, known)) and not cover.surprise:
                covers[at] = cover
        return covers

    @cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(_name(at) for steps in self._steps.values() for at in steps)

    def _unnamed(self, steps: list[StepAt]) -> list[StepAt]:
        """Without the steps whose label is mostly theirs, for they are an action with a name of its own."""
        own = {name for name, n in Counter(map(_name, steps)).items() if name and 2 * n > self._label_counts[name]}
        return [at for at in steps if _name(at) not in own]


def _name(at: StepAt) -> str:
    label = at[0].label(at[1])
    return label.name if label else ""


def _is_likely(at: StepAt, cover: Cover) -> bool:
    """Three actions that mostly undo each other can make up nearly any change, a rare action's too."""
    return len(cover.parts) == 2 or sum(map(len, cover.parts)) < 3 * len(at[0].diffs[at[1]]) - 1


def _is_guessed(at: StepAt) -> bool:
    """Whether the step changes an atom that was unknown on either side of it."""
    track, step = at
    before, after = track.stretch.changes[step : step + 2]
    return any(atom in before.unknown or atom in after.unknown for atom, _ in track.diffs[step])
