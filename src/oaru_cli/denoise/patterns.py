"""Patterns of change: how they add up, how they differ, and where they fit."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache
from itertools import combinations, islice

from oaru_cli.core.atoms import Binding, terms_of
from oaru_cli.logic.formula import Literal
from oaru_cli.logic.lifting import Diff, Lifted, Pattern, lift
from oaru_cli.logic.query import Query
from oaru_cli.states.facts import Facts

# Larger changes are told apart only by their predicates.
LARGEST_PATTERN = 24
# Of one pattern in one step. Only heavy noise on a pattern of unrelated effects gives more.
_MOST_MATCHES = 300


def lift_roughly(diff: Diff) -> Lifted:
    if len(diff) > LARGEST_PATTERN:
        return Lifted(tuple(sorted(Literal(atom[:1], positive) for atom, positive in diff)), ())
    return lift(diff)


def undone(diff: Iterable[Literal]) -> Diff:
    return frozenset([Literal(atom, not positive) for atom, positive in diff])


def net_change(first: Diff, second: Diff) -> Diff:
    return (first - undone(second)) | (second - undone(first))


def restricted(diff: Diff, predicates: Container[str]) -> Diff:
    return frozenset(effect for effect in diff if effect.atom[0] in predicates)


def objects_in(diff: Iterable[Literal]) -> set[str]:
    return {name for atom, _ in diff for name in atom[1:]}


@lru_cache(maxsize=1024)
def variables_of(pattern: Pattern) -> list[str]:
    return terms_of(atom for atom, _ in pattern)


@lru_cache(maxsize=1024)
def signature(pattern: Pattern) -> Counter[tuple[str, bool]]:
    """How many atoms of each predicate it adds, and deletes."""
    return Counter((atom[0], positive) for atom, positive in pattern)


def distance(pattern: Pattern, other: Pattern) -> int:
    """The fewest effects in which they can differ."""
    own, theirs = signature(pattern), signature(other)
    return (own - theirs).total() + (theirs - own).total()


class EffectPool:
    """The effects that a step may have had."""

    def __init__(self, effects: Diff) -> None:
        self._sources = [Facts(atom for atom, own in effects if own == positive) for positive in (False, True)]
        self._kinds = {(atom[0], positive) for atom, positive in effects}

    def matches(self, pattern: Pattern, misses: int = 0) -> Iterator[Binding]:
        """The bindings under which all but `misses` of the effects are here. They may leave variables out."""
        present = [effect for effect in pattern if (effect.atom[0], effect.positive) in self._kinds]
        for size in range(len(present), len(pattern) - misses - 1, -1):
            for effects in combinations(present, size):
                yield from self.extensions({}, effects)

    def extensions(self, binding: Binding, effects: Pattern) -> Iterator[Binding]:
        query = _query(effects, tuple(binding))
        return map(query.binding, islice(query.solutions(self._sources, binding.values()), _MOST_MATCHES))


@lru_cache(maxsize=2**12)
def _query(effects: Pattern, given: tuple[str, ...]) -> Query:
    """The effect with the most known arguments is looked up first."""
    return Query([(int(positive), atom) for atom, positive in effects], (), given, lambda _, shape: -len(shape[1]))
