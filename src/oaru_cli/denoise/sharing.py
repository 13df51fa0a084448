"""Finds the steps of an unlabelled log in which several actions happened side by side.

One action with a universal or a conditional effect also makes changes that are sums of smaller ones. But there the
state decides what comes along. In a shared step it does not: each action is also seen without the other, where the
other could have been taken just as well. Only a log that shows this is taken to have shared steps.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, islice, permutations
from typing import NamedTuple

from oaru_cli.denoise.covers import Cover, Feature, Repertoire
from oaru_cli.denoise.patterns import LARGEST_PATTERN, objects_in, undone
from oaru_cli.denoise.track import USUAL, StepAt, Track
from oaru_cli.logic.lifting import Diff, Pattern, lift

_MOST_ACTIONS = 200  # that a step may be made of: the smallest
_TRIED = 12  # of the steps in which two actions came together
_MOST_APART = 100  # of those in which one came without the other


class _Pair(NamedTuple):
    at: StepAt
    first: Diff
    second: Diff


@dataclass
class SharedSteps:
    found: dict[StepAt, Cover] = field(default_factory=dict)
    possible: list[StepAt] = field(default_factory=list)  # a known action and more, seen once


def find_shared_steps(repertoire: Repertoire) -> SharedSteps:
    """A step with one label is one action, or else a gap."""
    known: list[Pattern] = []
    covers: dict[StepAt, Cover] = {}
    odd = 0
    for pattern in sorted(repertoire.steps, key=lambda it: (len(it), -repertoire.counts[it], it)):
        steps = repertoire.steps[pattern]
        if found := _factored(steps, known, repertoire):
            covers |= found
            continue
        odd += len(steps) == 1
        if odd > len(covers) / 2 + repertoire.counts.total() / 10:
            return SharedSteps()  # something else makes the odd steps, such as noise
        if len(known) < _MOST_ACTIONS and len(pattern) <= LARGEST_PATTERN:
            known.append(pattern)
    independence = _Independence(repertoire, covers)
    if not covers or not independence.is_proven():
        return SharedSteps()
    shared = SharedSteps({at: cover for at, cover in covers.items() if not independence.is_one_action(at)})
    _split_off_rare_actions(repertoire, known, shared)
    return shared


def _factored(steps: Sequence[StepAt], known: Sequence[Pattern], repertoire: Repertoire) -> dict[StepAt, Cover]:
    """The covers of one pattern's steps, if most of them have one."""
    covers, failures = {}, 0
    for track, step in steps:
        cover = None if track.label(step) else repertoire.side_by_side((track, step), known)
        if cover:
            covers[track, step] = cover
        else:
            failures += 1
            if failures >= len(covers) + USUAL:
                break
    return covers if len(covers) > failures else {}


def _split_off_rare_actions(repertoire: Repertoire, known: Sequence[Pattern], shared: SharedSteps) -> None:
    """An action that never had a step to itself is what is left of a step, on objects of its own."""
    rare = [steps for steps in repertoire.steps.values() if len(steps) < USUAL]
    left = [at for steps in rare for at in steps if at not in shared.found and not at[0].label(at[1])]
    remainders: dict[Pattern, None] = {}
    for track, step in left:
        rest, parts = track.diffs[step], []
        for part in repertoire.parts_within((track, step), known):
            others = objects_in(rest - part)
            if part < rest and others and objects_in(part) and others.isdisjoint(objects_in(part)):
                rest -= part
                parts.append(part)
        if parts:
            shared.found[track, step] = Cover((*parts, rest))
            remainders[lift(rest).pattern] = None
    for at in [at for at in left if at not in shared.found]:
        diff = at[0].diffs[at[1]]
        if cover := repertoire.side_by_side(at, [*known, *remainders]):
            shared.found[at] = cover
        elif repertoire.counts[at[0].lifted[at[1]].pattern] == 1:
            sides = ((objects_in(part), objects_in(diff - part)) for part in repertoire.parts_within(at, known))
            if any(own - others and others - own for own, others in sides):
                shared.possible.append(at)


class _Independence:
    """Whether two actions that come together are each a choice of its own."""

    def __init__(self, repertoire: Repertoire, covers: dict[StepAt, Cover]) -> None:
        self._repertoire, self._covers = repertoire, covers
        self._together = defaultdict[tuple[Pattern, Pattern], list[_Pair]](list)
        for at, cover in covers.items():
            for first, second in permutations(cover.parts[:_TRIED], 2):
                self._together[lift(first).pattern, lift(second).pattern].append(_Pair(at, first, second))
        self._verdicts: dict[tuple[Pattern, Pattern], bool] = {}

    def is_proven(self) -> bool:
        if self._are_never_alone():
            return False
        free = sum(map(self._is_free, self._covers))
        return free >= max(USUAL + 1, len(self._covers) / 4)

    def _are_never_alone(self) -> bool:
        """Whether most parts recur on objects that no single step names, as do lamps that are wired together."""
        steps = (at for own in self._repertoire.steps.values() for at in own if at not in self._covers)
        alone = {name for track, step in steps for name in track.lifted[step].objects}
        parts = Counter(part for cover in self._covers.values() for part in cover.parts)
        never = sum(
            count
            for part, count in parts.items()
            if count >= USUAL and alone.isdisjoint(objects_in(part)) and objects_in(part)
        )
        return 2 * never > parts.total()

    def is_one_action(self, at: StepAt) -> bool:
        """Whether the step's parts are usually seen on the same objects, and by no choice."""
        parts = self._covers[at].parts
        is_usual = self._repertoire.counts[at[0].lifted[at[1]].pattern] >= USUAL
        return (
            is_usual and all(objects_in(a) & objects_in(b) for a, b in combinations(parts, 2)) and not self._is_free(at)
        )

    def _is_free(self, at: StepAt) -> bool:
        patterns = [lift(part).pattern for part in self._covers[at].parts[:_TRIED]]
        return any(self._is_optional(a, b) and self._is_optional(b, a) for a, b in combinations(patterns, 2))

    def _is_optional(self, first: Pattern, second: Pattern) -> bool:
        """Whether the first is seen without the second, in all the circumstances that their joint steps share."""
        if (first, second) not in self._verdicts:
            self._verdicts[first, second] = False
            together = self._together[first, second]
            if len({pair.at for pair in together}) > 1:
                sample = together[:: len(together) // _TRIED + 1]
                shared = set.intersection(*map(self._context, sample))
                apart = islice(self._apart(first, second), _MOST_APART)
                self._verdicts[first, second] = any(shared <= self._context(pair) for pair in apart)
        return self._verdicts[first, second]

    def _apart(self, first: Pattern, second: Pattern) -> Iterator[_Pair]:
        """Each step with the first, and an action of the same episode that it could have had beside it."""
        for track, taken in self._taken.items():
            for step, own in taken[first]:
                diff = track.diffs[step]
                later = sorted(taken[second], key=lambda other: abs(other[0] - step))[:_TRIED]
                for other in dict.fromkeys(other for _, other in later):
                    is_clear = diff.isdisjoint(other) and diff.isdisjoint(undone(other))
                    if is_clear and self._repertoire.state((track, step)).allows(other):
                        yield _Pair((track, step), own, other)

    @cached_property
    def _taken(self) -> dict[Track, dict[Pattern, list[tuple[int, Diff]]]]:
        taken = {track: defaultdict[Pattern, list[tuple[int, Diff]]](list) for track in self._repertoire.tracks}
        for steps in self._repertoire.steps.values():
            for track, step in steps:
                cover = self._covers.get((track, step))
                for part in cover.parts if cover else track.diffs[step : step + 1]:
                    taken[track][lift(part).pattern if cover else track.lifted[step].pattern].append((step, part))
        return dict(taken)

    def _context(self, pair: _Pair) -> set[Feature]:
        return self._repertoire.state(pair.at).context(lift(pair.first).objects + lift(pair.second).objects, far=True)
