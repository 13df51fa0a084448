"""A first guess at things that move on in every step, such as an agent on a large map.

Each of their atoms holds for one state, as a wrong one does, and wrong ones may well outnumber them. But they form
a path: the place that is reached is linked to the place that was left, and is left again for another.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.patterns import diff_of
from oaru_cli.denoise.track import Track, count_steps
from oaru_cli.states.events import Change

# An atom that ceases, and one that begins. They differ in one argument, and the two objects there are linked.
_Move = tuple[Atom, Atom]

_MOST_DENSE = 0.25  # the share of pairs that may be linked, for a link to mean something
_PRUNINGS = 2


def with_walks(tracks: Sequence[Track], changing: set[str]) -> list[Track]:
    """Another guess, or none if it would add little."""
    paths = [_paths(track, changing) for track in tracks]
    news = Counter(
        predicate
        for track, moves in zip(tracks, paths, strict=True)
        for diff, own in zip(track.diffs, moves, strict=True)
        for predicate in {old[0] for old, new in own if (False, old) not in diff or (True, new) not in diff}
    )
    walking = {predicate for predicate, count in news.items() if 5 * count > count_steps(tracks)}
    guess = []
    for track, moves in zip(tracks, paths, strict=True) if walking else ():
        diffs = []
        for diff, own in zip(track.diffs, moves, strict=True):
            pairs = [move for move in own if move[0][0] in walking]
            rest = frozenset(effect for effect in diff if effect[1][0] not in walking)
            diffs.append(rest | diff_of((new for _, new in pairs), (old for old, _ in pairs)))
        guess.append(Track(track.stretch, track.first, diffs))
    return guess


def _paths(track: Track, changing: set[str]) -> list[list[_Move]]:
    """For each step, the logged moves that both follow one and are followed by one, or by a rest."""
    changes, linked = track.stretch.changes, track.linked_pairs(changing)
    neighbours: dict[str, list[str]] = {}
    for here, there in sorted(linked):
        neighbours.setdefault(here, []).append(there)
    most = max(_MOST_DENSE * len(neighbours), 6)
    neighbours = {name: others for name, others in neighbours.items() if len(others) <= most}
    moves = [[], *(list(_moves(change, changing, neighbours)) for change in changes[1:]), []]
    for _ in range(_PRUNINGS):
        reached, left = ([{move[side] for move in own} for own in moves] for side in (1, 0))
        for at in range(1, len(changes)):
            moves[at] = [
                (old, new)
                for old, new in moves[at]
                if at == 1 or old in reached[at - 1] or old not in changes[at - 1].on
                if at == len(changes) - 1 or new in left[at + 1] or new not in changes[at + 1].off
            ]
    return moves[1:-1]


def _moves(change: Change, changing: set[str], neighbours: dict[str, list[str]]) -> Iterator[_Move]:
    for old in sorted(atom for atom in change.off if atom[0] in changing):
        for place in range(1, len(old)):
            for there in neighbours.get(old[place], ()):
                if (new := (*old[:place], there, *old[place + 1 :])) in change.on:
                    yield old, new
