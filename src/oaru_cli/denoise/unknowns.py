"""Fills in unknown atoms by the usual patterns, so that a step is not odd merely because a part of it was hidden."""

from collections.abc import Sequence
from collections.abc import Set as AbstractSet

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.matching import fits, pool_of
from oaru_cli.denoise.patterns import LARGEST_PATTERN, Diff, Pattern, count_kinds, ground, lift
from oaru_cli.denoise.track import USUAL, Track, changing_predicates, count_patterns
from oaru_cli.states.stretch import Stretch

_MOST_PATTERNS = 20
_MOST_UNKNOWN = 24  # atoms of changing predicates in one state


def tracks_of(stretches: Sequence[Stretch]) -> list[Track]:
    tracks = list(map(Track.as_logged, stretches))
    if not any(change.unknown for stretch in stretches for change in stretch.changes):
        return tracks
    counts = count_patterns(tracks).most_common(_MOST_PATTERNS)
    usual = [pattern for pattern, count in counts if count >= USUAL and len(pattern) <= LARGEST_PATTERN]
    return [_filled(track, usual, changing_predicates(usual)) for track in tracks] if usual else tracks


def _filled(track: Track, usual: Sequence[Pattern], changing: set[str]) -> Track:
    diffs, unsure = [], set[int]()
    ahead: set[Atom] = set()  # the atoms that were turned sooner here than in the track
    states = track.states()
    state = next(states)
    for step, (diff, change) in enumerate(zip(track.diffs, track.stretch.changes[1:], strict=True)):
        due = {atom for _, atom in diff} ^ (ahead - change.unknown)
        hidden = [atom for atom in change.unknown if atom[0] in changing]
        seen, optional = (frozenset(((atom in state) == (atom in ahead), atom) for atom in it) for it in (due, hidden))
        own = _completed(seen, optional, usual) if len(hidden) <= _MOST_UNKNOWN else None
        # With no usual way to complete it, a step is only as sure as nothing about it was hidden.
        if own is None and (step in track.unsure or due != {atom for _, atom in diff}):
            unsure.add(step)
        # Nor is it sure if all that it shows may have happened earlier, or if it may be the visible part of more.
        was_hidden = track.stretch.changes[step].unknown
        if (due and due <= was_hidden) or _may_be_part(own or seen, own is None, was_hidden | change.unknown, usual):
            unsure.add(step)
        diffs.append(own or seen)
        ahead = (ahead & change.unknown) ^ {atom for _, atom in diffs[-1] - seen}
        state = next(states)
    return Track(track.stretch, track.first, diffs, unsure)


def _may_be_part(diff: Diff, is_odd: bool, hidden: AbstractSet[Atom], usual: Sequence[Pattern]) -> bool:
    """Of a usual pattern, if the step is odd or changes nothing, with the rest among the hidden predicates."""
    own, open_ = count_kinds(lift(diff).pattern), {atom[0] for atom in hidden}
    larger = (count_kinds(pattern) for pattern in usual if (is_odd or not diff) and own < count_kinds(pattern))
    return any(open_.issuperset(predicate for _, predicate in kinds - own) for kinds in larger)


def _completed(seen: Diff, optional: AbstractSet[tuple[bool, Atom]], usual: Sequence[Pattern]) -> Diff | None:
    """The change of the commonest pattern that takes all of the seen effects, and otherwise only optional ones."""
    own, pool = lift(seen).pattern, pool_of(seen | optional)
    for pattern in usual:
        if pattern == own:
            return seen
        if seen and optional and len(pattern) > len(own) and count_kinds(own) <= count_kinds(pattern):
            for objects in fits(pattern, pool, 0):
                if len(set(objects)) == len(objects) and seen <= (diff := ground(pattern, objects)):
                    return diff
    return None
