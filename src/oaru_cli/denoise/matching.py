"""Finds the ways in which a pattern fits most of what a step changed."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from oaru_cli.denoise.patterns import Effect, LiftedEffect, Pattern

# The object for each parameter, or "" where there is none yet.
Objects = tuple[str, ...]
# The arguments of some changes: by their value and predicate, and by those with a place and the object in it.
Pool = dict[tuple[bool, str] | tuple[bool, str, int, str], list[tuple[str, ...]]]

_MOST_PARTIAL_FITS = 300


def pool_of(effects: Iterable[Effect]) -> Pool:
    pool: Pool = {}
    for value, atom in sorted(effects):
        names = atom[1:]
        pool.setdefault((value, atom[0]), []).append(names)
        for place, name in enumerate(names):
            pool.setdefault((value, atom[0], place, name), []).append(names)
    return pool


def fits(pattern: Pattern, pool: Pool, misses: int) -> list[Objects]:
    """Bindings under which all but `misses` of the effects are in the pool."""
    effects, parameters = _join_order(pattern)
    if sum(effect[:2] not in pool for effect in effects) > misses:
        return []
    partial = {("",) * parameters: misses}
    for effect in effects:
        grown: dict[Objects, int] = {}
        for objects, left in partial.items():
            if left > grown.get(objects, -1) + 1:
                grown[objects] = left - 1
            for longer in extensions(objects, effect, pool):
                grown[longer] = max(left, grown.get(longer, 0))
        if len(grown) > _MOST_PARTIAL_FITS:
            grown = dict(sorted(grown.items(), key=lambda item: -item[1])[:_MOST_PARTIAL_FITS])
        if not (partial := grown):
            break
    return list(partial)


def extensions(objects: Objects, effect: LiftedEffect, pool: Pool) -> Iterator[Objects]:
    value, predicate, args = effect
    for place, n in enumerate(args):
        if objects[n]:
            candidates = pool.get((value, predicate, place, objects[n]), ())
            break
    else:
        candidates = pool.get((value, predicate), ())
    for names in candidates:
        longer = objects
        for n, name in zip(args, names, strict=False):
            if longer[n] != name:
                if longer[n]:
                    break
                longer = (*longer[:n], name, *longer[n + 1 :])
        else:
            yield longer


@lru_cache(maxsize=1024)
def _join_order(pattern: Pattern) -> tuple[list[LiftedEffect], int]:
    """Each effect shares as much as it can with those before it. Deletes go first, as there are fewer to try."""
    left, ordered, bound = list(pattern), [], set[int]()
    while left:
        effect = min(left, key=lambda e: (not bound.issuperset(e[2]), bound.isdisjoint(e[2]), e[0], -len(e[2])))
        left.remove(effect)
        ordered.append(effect)
        bound.update(effect[2])
    return ordered, len(bound)
