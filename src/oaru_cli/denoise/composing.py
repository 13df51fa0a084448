"""Explains one change as two or three known actions in a row, whose effects may partly cancel."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import combinations, islice, product

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.matching import Objects, extensions, fits, pool_of
from oaru_cli.denoise.patterns import LARGEST_PATTERN, Diff, Pattern, count_kinds, ground, lift, net_change, undone
from oaru_cli.denoise.track import Track

# An atom that never changes, on two or more of a pattern's parameters; -1 is any other object.
# With "" for a predicate, it stands for any such atom on a pair.
Link = tuple[str, tuple[int, ...]]
Balance = frozenset[tuple[str, int]]

_BUDGET = 1500  # ground actions tried for one step
_MOST_GUESSES = 200  # at objects that only the lost state names


class Links:
    """The atoms of one stretch that never change, by the pairs of objects that they name."""

    def __init__(self, track: Track, changing: AbstractSet[str]) -> None:
        self._by_pair: dict[tuple[str, str], list[Atom]] = {}
        for atom in track.first:
            if len(atom) > 2 and atom[0] not in changing:
                for a, b in combinations(sorted(set(atom[1:])), 2):
                    self._by_pair.setdefault((a, b), []).append(atom)

    def among(self, objects: Objects) -> set[Link]:
        found: set[Link] = set()
        number = {name: n for n, name in enumerate(objects)}
        for a, b in combinations(sorted(objects), 2):
            if atoms := self._by_pair.get((a, b)):
                found.add(("", tuple(sorted((number[a], number[b])))))
                found.update((atom[0], tuple([number.get(name, -1) for name in atom[1:]])) for atom in atoms)
        return found


class Composer:
    def __init__(self, needs: Mapping[Pattern, AbstractSet[Link]]) -> None:
        """`needs` has the known actions, with the links that their objects usually have."""
        self._needs = needs
        self._balances = {pattern: _balance(pattern) for pattern in needs}
        self._pairs = {_sum(a, b) for a in self._balances.values() for b in self._balances.values()}
        self._kinds = {kind for pattern in needs for kind in count_kinds(pattern)}

    def explain(self, diff: Diff, state: AbstractSet[Atom], links: Links, objects: Mapping[str, str]) -> list[Diff]:
        """The actions in order, or nothing."""
        pattern = lift(diff).pattern
        if len(diff) > LARGEST_PATTERN or not self._kinds.issuperset(count_kinds(pattern)):
            return []
        self._links, self._left = links, _BUDGET
        self._names = sorted(objects or {name for atom in state for name in atom[1:]})
        self._types = objects
        changing = {predicate for _, predicate in self._kinds}
        before = frozenset(atom for atom in state if atom[0] in changing)
        return self._chain(diff, before, 2) or self._chain(diff, before, 3)

    def _chain(self, diff: Diff, before: frozenset[Atom], length: int) -> list[Diff]:
        if length == 1:
            return [diff] if self._is_known(diff) else []
        balance, singles = _balance(lift(diff).pattern), set(self._balances.values())
        after = before.symmetric_difference(atom for _, atom in diff)
        for is_first in (True, False):
            for pattern, own in self._balances.items():
                if _sum(balance, own, -1) not in (singles if length == 2 else self._pairs):
                    continue
                # The last action is the first of the step played backwards.
                seen = (pattern, diff, before) if is_first else (_reversed(pattern), undone(diff), after)
                for move in self._openings(*seen):
                    self._left -= 1
                    if self._left < 0:
                        return []
                    if is_first and self._is_known(move):
                        between = before.symmetric_difference(atom for _, atom in move)
                        if rest := self._chain(net_change(undone(move), diff), between, length - 1):
                            return [move, *rest]
                    elif not is_first and self._is_known(undone(move)):
                        rest = self._chain(net_change(diff, move), before, length - 1)
                        if rest:
                            return [*rest, undone(move)]
        return []

    def _is_known(self, diff: Diff) -> bool:
        pattern, objects = lift(diff)
        needs = self._needs.get(pattern)
        return needs is not None and (not needs or needs <= self._links.among(objects))

    def _openings(self, pattern: Pattern, diff: Diff, state: frozenset[Atom]) -> Iterator[Diff]:
        """The pattern's ground actions that the state allows and that do some of the change, the most first."""
        partial = fits(pattern, pool_of(diff), len(pattern) - 1)
        partial.sort(key=lambda objects: -len(ground(pattern, objects) & diff))
        true = None
        seen = set()
        for objects in partial:
            if not _may_apply(ground(pattern, objects), state):
                continue
            bound = [objects]
            for effect in pattern:
                if not effect[0] and not all(objects[n] for n in effect[2]):
                    true = true or pool_of((False, atom) for atom in state)
                    bound = [more for some in bound for more in extensions(some, effect, true)][:_MOST_GUESSES]
            for some in bound:
                for full in islice(product(*([name] if name else self._names for name in some)), _MOST_GUESSES):
                    move = ground(pattern, full)
                    if move not in seen and len(move) == len(pattern) and _may_apply(move, state):
                        seen.add(move)
                        yield move


def usual_links(sightings: Sequence[AbstractSet[Link]]) -> set[Link]:
    counts = Counter(link for links in sightings for link in links)
    return {link for link, count in counts.items() if count >= max(0.7 * len(sightings), 4)}


def _may_apply(effects: Diff, state: frozenset[Atom]) -> bool:
    return all("" in atom or (atom in state) != value for value, atom in effects)


def _reversed(pattern: Pattern) -> Pattern:
    return tuple((not value, predicate, args) for value, predicate, args in pattern)


def _balance(pattern: Pattern) -> Balance:
    """How many atoms of each predicate a change gains."""
    return _sum(frozenset(), [(predicate, 1 if value else -1) for value, predicate, _ in pattern])


def _sum(balance: Balance, more: Iterable[tuple[str, int]], sign: int = 1) -> Balance:
    total = dict(balance)
    for predicate, count in more:
        total[predicate] = total.get(predicate, 0) + sign * count
    return frozenset(item for item in total.items() if item[1])
