"""Steps as the log's own patterns of change tell them, where there are no labels to go by."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from math import comb, exp, log, prod

from oaru_cli.denoise.matching import Objects, fits, pool_of
from oaru_cli.denoise.patterns import LARGEST_PATTERN, Effect, Pattern, diff_of, distance, ground
from oaru_cli.denoise.track import USUAL, Track, changing_predicates, count_patterns

_MOST_HABITS = 60
_MOST_HOSTS = 12
_MOSTLY = 0.6
_SURPRISE = 1e-3  # the chance of a coincidence that is not believed to be one

# An effect on a pattern's parameters, where -1 is any other object.
_Form = tuple[bool, str, tuple[int, ...]]


@dataclass
class Habit:
    """A pattern of change, and what is usual for its objects."""

    steps: set[tuple[int, int]] = field(default_factory=set)  # the track and the step of each sighting
    sightings: int = 0
    kinds: set[tuple[int, str]] = field(default_factory=set)  # a parameter, and a type that it has had
    links: Counter[tuple[int, int]] = field(default_factory=Counter)  # how often two parameters were linked


class Habits:
    def __init__(self, versions: Sequence[Sequence[Track]]) -> None:
        """Each version is a guess at the same stretches."""
        habits: dict[Pattern, Habit] = {}
        counts = Counter(t.lifted[step].pattern for tracks in versions for t in tracks for step in t.sure_steps())
        changing = changing_predicates(pattern for pattern, count in counts.items() if count > 2)
        self._linked = [track.linked_pairs(changing) for track in versions[0]]
        self._objects = [track.stretch.objects for track in versions[0]]
        self._kinds = [Counter(objects.values()) for objects in self._objects]
        leading = [pattern for pattern, _ in counts.most_common(_MOST_HOSTS)]
        for tracks in versions:
            for number, track in enumerate(tracks):
                for step in track.sure_steps():
                    pattern, objects = track.lifted[step]
                    hosts = [
                        host for host in leading if len(host) < len(pattern) and counts[host] > 2 * counts[pattern]
                    ]
                    if hosts and _is_host_and_flicker(track, step, hosts):
                        continue
                    habit = habits.setdefault(pattern, Habit())
                    habit.steps.add((number, step))
                    habit.sightings += 1
                    habit.kinds.update((n, self._objects[number].get(name, "")) for n, name in enumerate(objects))
                    pairs = combinations(range(len(objects)), 2)
                    habit.links.update((a, b) for a, b in pairs if (objects[a], objects[b]) in self._linked[number])
        ranked = sorted(habits, key=lambda pattern: (-len(habits[pattern].steps), pattern))
        usual = [pattern for pattern in ranked if len(habits[pattern].steps) > 1 and len(pattern) <= LARGEST_PATTERN]
        self.by_pattern = {pattern: habits[pattern] for pattern in usual[:_MOST_HABITS]}
        self.by_pattern.setdefault((), habits.get((), Habit()))
        self._total = sum(len(habit.steps) for habit in habits.values()) + 1
        self.unheard = min(1 - sum(len(habit.steps) for habit in self.by_pattern.values()) / self._total, 0.2)

    def drop_fragments(self) -> set[Pattern]:
        """Give up each pattern that is part of a much commoner one. If it is an action, its steps bring it back."""
        counts = {pattern: len(habit.steps) for pattern, habit in self.by_pattern.items()}
        fragments = {
            pattern
            for host in counts
            for pattern in counts
            if 0 < len(pattern) < len(host) and counts[host] >= 2 * counts[pattern]
            if fits(pattern, pool_of((value, (name, *map(str, args))) for value, name, args in host), 0)
        }
        self.by_pattern = {pattern: habit for pattern, habit in self.by_pattern.items() if pattern not in fragments}
        return fragments

    def is_usual(self, pattern: Pattern) -> bool:
        return pattern in self.by_pattern and len(self.by_pattern[pattern].steps) >= USUAL

    def prior(self, pattern: Pattern, objects: Objects, track: int, step: int) -> float:
        """The chance of this ground action, by the other steps alone."""
        habit, kinds = self.by_pattern[pattern], self._kinds[track]
        chance = max(len(habit.steps) - ((track, step) in habit.steps) - 0.5, 0.1) / self._total
        chance *= 0.3 ** (len(objects) - len(set(objects)))
        narrowed = {n for value, _, args in pattern if not value for n in args}
        for (a, b), count in habit.links.items():
            if count >= _MOSTLY * habit.sightings and objects[a] and objects[b]:
                if (objects[a], objects[b]) in self._linked[track]:
                    narrowed.update((a, b))
                else:
                    chance *= 1 - count / (habit.sightings + 1)
        for n, name in enumerate(objects):
            if name:
                kind = self._objects[track].get(name, "")
                choices = kinds[kind] or 8
                chance /= min(choices, 2) if n in narrowed else choices
                chance *= 1 if (n, kind) in habit.kinds else 0.02
        return chance


def doubt_odd_pairs(tracks: Sequence[Track]) -> None:
    """One wrong fact spoils the steps on both of its sides. Such pairs recur, and must not pass for actions."""
    counts = count_patterns(tracks)
    leading = counts.most_common(_MOST_HOSTS)

    @cache
    def is_odd(pattern: Pattern) -> bool:
        return any(distance(pattern, host) == 1 for host, count in leading if count >= 4 * max(counts[pattern], 1))

    for track in tracks:
        odd = {step for step, (pattern, _) in enumerate(track.lifted) if is_odd(pattern)}
        near = odd | track.unsure
        track.unsure |= {step for step in odd if step - 1 in near or step + 1 in near}


def _is_host_and_flicker(track: Track, step: int, hosts: Sequence[Pattern]) -> bool:
    """Whether the step is a commoner one, but for facts that last for one state. Such steps would breed their like."""
    diff, changes = track.diffs[step], track.stretch.changes
    beside = [changes[n] for n in (step, step + 2) if 0 < n < len(changes)]
    lasting = {e for e in diff if not any(e[1] in (change.off if e[0] else change.on) for change in beside)}
    if not 0 < step < len(track.diffs) - 1:
        # At either end of a stretch, there is no telling what lasts.
        lasting = set()
    pool = pool_of(diff)
    return any(
        lasting <= ground(host, objects)
        for host in hosts
        if len(lasting) <= len(host)
        for objects in fits(host, pool, 0)
    )


def _is_surprise(hits: int, tries: int, chance: float, is_loose: bool) -> bool:
    """There are many more loose forms, which name other objects too, so one of them is sooner met by chance."""
    surprise = _SURPRISE if is_loose else _SURPRISE**0.5
    return hits > max(chance * tries, 1) and log(comb(tries, hits)) + hits * log(chance) < log(surprise)


def with_brief_effects(tracks: Sequence[Track], changing: set[str]) -> list[Track]:
    """Another guess, with the logged changes that were taken for noise, but go with most steps of some pattern.

    A fact that never holds for more than one state looks like noise, except that it keeps such company.
    """
    sightings: dict[tuple[Pattern, _Form], dict[tuple[int, int], Effect]] = {}
    by_chance = defaultdict[tuple[Pattern, _Form], float](float)
    steps = Counter(lifted.pattern for track in tracks for lifted in track.lifted)
    for number, track in enumerate(tracks):
        logged = (
            diff_of(*([atom for atom in atoms if atom[0] in changing] for atoms in (change.on, change.off)))
            for change in track.stretch.changes[1:]
        )
        brief = [sorted(own - diff) for own, diff in zip(logged, track.diffs, strict=True)]
        counts = Counter((value, atom[0]) for own in brief for value, atom in own)
        occupants = {(atom[0], place, name) for own in brief for _, atom in own for place, name in enumerate(atom[1:])}
        choices = Counter(occupant[:2] for occupant in occupants)
        for step, (pattern, objects) in enumerate(track.lifted):
            numbers = {name: n for n, name in enumerate(objects)}
            for value, atom in brief[step]:
                form = value, atom[0], tuple([numbers.get(name, -1) for name in atom[1:]])
                seen = sightings.setdefault((pattern, form), {})
                if (number, step) not in seen:
                    seen[number, step] = value, atom
                    ways = prod(choices[atom[0], place] for place, n in enumerate(form[2]) if n >= 0)
                    by_chance[pattern, form] += 1 - exp(-counts[value, atom[0]] / len(brief) / ways)
    diffs = [list(track.diffs) for track in tracks]
    for (pattern, form), seen in sightings.items():
        is_own = -1 not in form[2] and len(seen) > 2
        chance = by_chance[pattern, form] / len(seen)
        if len(seen) >= _MOSTLY * steps[pattern] and (
            is_own or _is_surprise(len(seen), steps[pattern], chance, -1 in form[2])
        ):
            for (number, step), effect in seen.items():
                diffs[number][step] |= {effect}
    return [
        Track(track.stretch, track.first, own, {step for step, diff in enumerate(own) if diff is track.diffs[step]})
        for track, own in zip(tracks, diffs, strict=True)
    ]
