"""Guesses at a noisy log's steps, from which the decoder learns its patterns."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from math import comb, exp, log, prod, sqrt

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.patterns import distance, restricted
from oaru_cli.denoise.track import MOSTLY, USUAL, Track, count_patterns, count_steps
from oaru_cli.logic.formula import Literal
from oaru_cli.logic.lifting import Pattern, diff_of
from oaru_cli.states.events import Change

_MOST_LEADING = 12  # patterns that an odd one is compared with
_COINCIDENCE = 1e-3  # the chance of one that is not believed to be one

# An effect on a pattern's variables, by their numbers. None is any other object.
_Form = tuple[str, bool, tuple[int | None, ...]]
# An atom that ceases, and one that begins. They differ in one argument, and the two objects there are linked.
_Hop = tuple[Atom, Atom]


def doubt_odd_pairs(tracks: Sequence[Track]) -> None:
    """One wrong fact spoils the steps on both of its sides. Such pairs recur, and must not pass for actions."""
    counts = count_patterns(tracks)
    leading = counts.most_common(_MOST_LEADING)

    @cache
    def is_odd(pattern: Pattern) -> bool:
        return any(distance(pattern, host) == 1 for host, count in leading if count >= 4 * max(counts[pattern], 1))

    for track in tracks:
        odd = {step for step, (pattern, _) in enumerate(track.lifted) if is_odd(pattern)}
        near = odd | track.unsure
        track.unsure |= {step for step in odd if step - 1 in near or step + 1 in near}


def with_brief_effects(tracks: Sequence[Track], fluents: set[str]) -> list[Track]:
    """Another guess, with the logged changes that were taken for noise, but go with most steps of some pattern.

    A fact that never holds for more than one state looks like noise, except that it keeps such company.
    """
    sightings = defaultdict[tuple[Pattern, _Form], dict[tuple[int, int], Literal]](dict)
    by_chance = defaultdict[tuple[Pattern, _Form], float](float)
    for number, track in enumerate(tracks):
        logged = [restricted(diff_of(change.on, change.off), fluents) for change in track.stretch.changes[1:]]
        brief = [sorted(own - diff) for own, diff in zip(logged, track.diffs, strict=True)]
        counts = Counter((atom[0], positive) for own in brief for atom, positive in own)
        occupants = {(atom[0], place, name) for own in brief for atom, _ in own for place, name in enumerate(atom[1:])}
        choices = Counter(occupant[:2] for occupant in occupants)
        for step, (pattern, objects) in enumerate(track.lifted):
            numbers = {name: n for n, name in enumerate(objects)}
            for effect in brief[step]:
                (predicate, *names), positive = effect
                terms = tuple(map(numbers.get, names))
                key = pattern, (predicate, positive, terms)
                if (number, step) not in sightings[key]:
                    sightings[key][number, step] = effect
                    ways = prod(choices[predicate, place] for place, term in enumerate(terms) if term is not None)
                    by_chance[key] += 1 - exp(-counts[predicate, positive] / len(brief) / ways)
    steps = Counter(lifted.pattern for track in tracks for lifted in track.lifted)
    guess = [Track(track.stretch, track.first, list(track.diffs), set(range(len(track.diffs)))) for track in tracks]
    for (pattern, form), seen in sightings.items():
        if _belongs(len(seen), steps[pattern], by_chance[pattern, form] / len(seen), None in form[2]):
            for (number, step), effect in seen.items():
                guess[number].diffs[step] |= {effect}
                guess[number].unsure.discard(step)
    return guess


def _belongs(hits: int, tries: int, chance: float, is_loose: bool) -> bool:
    """There are many more loose forms, which name other objects too, so one of them is sooner met by chance."""
    if hits < MOSTLY * tries:
        return False
    if hits >= USUAL and not is_loose:
        return True
    limit = _COINCIDENCE if is_loose else sqrt(_COINCIDENCE)
    return hits > max(chance * tries, 1) and log(comb(tries, hits)) + hits * log(chance) < log(limit)


def with_walks(tracks: Sequence[Track], fluents: set[str]) -> list[Track]:
    """Another guess, for things that go on in every step, such as an agent on a large map. Empty if it adds little.

    Each of their atoms holds for one state, as a wrong one does, and wrong ones may well outnumber them. But they
    form a path: the place that is reached is linked to the place that was left, and is left again for another.
    """
    paths = [_paths(track, fluents) for track in tracks]
    news = Counter(
        predicate
        for track, hops in zip(tracks, paths, strict=True)
        for diff, own in zip(track.diffs, hops, strict=True)
        for predicate in {old[0] for old, new in own if not diff_of([new], [old]) <= diff}
    )
    walking = {predicate for predicate, count in news.items() if 5 * count > count_steps(tracks)}
    guess = []
    for track, hops in zip(tracks, paths, strict=True) if walking else ():
        diffs = []
        for diff, own in zip(track.diffs, hops, strict=True):
            pairs = [hop for hop in own if hop[0][0] in walking]
            rest = frozenset(effect for effect in diff if effect.atom[0] not in walking)
            diffs.append(rest | diff_of((new for _, new in pairs), (old for old, _ in pairs)))
        guess.append(Track(track.stretch, track.first, diffs))
    return guess


def _paths(track: Track, fluents: set[str]) -> list[list[_Hop]]:
    """For each step, the logged hops that both follow one and are followed by one, or by a rest."""
    changes, linked = track.stretch.changes, track.linked_pairs(fluents)
    neighbours: dict[str, list[str]] = {}
    for here, there in sorted(linked):
        neighbours.setdefault(here, []).append(there)
    most = max(len(neighbours) // 4, 6)  # where nearly everything is linked, a link says nothing
    neighbours = {name: others for name, others in neighbours.items() if len(others) <= most}
    hops = [[], *(list(_hops(change, fluents, neighbours)) for change in changes[1:]), []]
    for _ in range(2):
        reached, left = ([{hop[side] for hop in own} for own in hops] for side in (1, 0))
        for at in range(1, len(changes)):
            hops[at] = [
                (old, new)
                for old, new in hops[at]
                if at == 1 or old in reached[at - 1] or old not in changes[at - 1].on
                if at == len(changes) - 1 or new in left[at + 1] or new not in changes[at + 1].off
            ]
    return hops[1:-1]


def _hops(change: Change, fluents: set[str], neighbours: dict[str, list[str]]) -> Iterator[_Hop]:
    for old in sorted(atom for atom in change.off if atom[0] in fluents):
        for place in range(1, len(old)):
            for there in neighbours.get(old[place], ()):
                if (new := (*old[:place], there, *old[place + 1 :])) in change.on:
                    yield old, new
