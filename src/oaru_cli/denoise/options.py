"""The ground actions that each step of a stretch may be, where there are no labels to go by."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.chains import FALLS, RISES, Chains, Options
from oaru_cli.denoise.habits import Habits
from oaru_cli.denoise.matching import Objects, extensions, fits, pool_of
from oaru_cli.denoise.patterns import Diff, Pattern, diff_of, ground, undone
from oaru_cli.denoise.readings import Noise
from oaru_cli.denoise.track import Track

_MOST_OPTIONS = 30  # for one step
_MOST_UNKNOWN = 40  # atoms around a step that are each tried as a change


class _Option(NamedTuple):
    step: int
    prior: float
    effects: Diff
    is_incomplete: bool  # it has an effect on an object that the log does not give away


class Matcher:
    def __init__(self, number: int, smooth: Track, changing: set[str]) -> None:
        """`smooth` is a first guess, in which each atom was judged alone."""
        self._number, self._smooth = number, smooth.diffs
        self._pools = []
        changes = smooth.stretch.changes
        for step, (before, after) in enumerate(pairwise(changes)):
            hidden = before.unknown | after.unknown
            hidden = hidden if len(hidden) <= _MOST_UNKNOWN else frozenset()
            logged = diff_of(*([a for a in atoms | hidden if a[0] in changing] for atoms in (after.on, after.off)))
            self._pools.append(pool_of(logged | smooth.diffs[step]))
        self._found: dict[tuple[Pattern, int, bool], dict[Diff, Objects]] = {}
        self._troubled: set[int] = set()
        self._chosen: list[_Option] = []

    def look_further(self, steps: Collection[int]) -> None:
        """From now on, these steps may be actions of which the log shows only the most part."""
        self._troubled.update(steps)

    def choose(self, habits: Habits, chains: Chains, noise: Noise) -> set[Atom]:
        """Settle on each step's options, and give the atoms that they name."""
        self._chosen = []
        for step in range(len(self._pools)):
            options = []
            for pattern in habits.by_pattern:
                is_rough = step in self._troubled and habits.is_usual(pattern)
                for effects, objects in self._matches(pattern, step, is_rough).items():
                    lost = len(pattern) - len(effects)
                    prior = habits.prior(pattern, objects, self._number, step) * noise.lose**lost
                    options.append(_Option(step, prior, effects, lost > 0))
            self._chosen += options if len(options) <= _MOST_OPTIONS else _likeliest(options, chains, noise)
        return {atom for option in self._chosen for _, atom in option.effects}

    def options(self, column: Mapping[Atom, int], unheard: float) -> Options:
        parts = [
            (owner, column[atom], RISES if value else FALLS)
            for owner, option in enumerate(self._chosen)
            for value, atom in sorted(option.effects)
        ]
        owners, columns, roles = np.array(parts, dtype=np.intp).reshape(-1, 3).T
        steps, priors = (np.array([option[n] for option in self._chosen]) for n in (0, 1))
        return Options(steps, priors, owners, columns, np.eye(4)[roles], unheard)

    def incomplete_steps(self, chains: Chains) -> set[int]:
        """Those that are likely an action with an effect that could not be placed."""
        doubt = [0.0] * len(self._pools)
        for option, trust in zip(self._chosen, chains.trust.tolist(), strict=True):
            doubt[option.step] += trust * option.is_incomplete
        return {step for step, chance in enumerate(doubt) if chance > 0.3}

    def _matches(self, pattern: Pattern, step: int, is_rough: bool) -> dict[Diff, Objects]:
        key = pattern, step, is_rough
        if key not in self._found:
            found = self._found[key] = {}
            for objects in self._rough_fits(pattern, step) if is_rough else fits(pattern, self._pools[step], 0):
                effects = [effect for effect in ground(pattern, objects) if "" not in effect[1]]
                lost = sum(not all(objects[n] for n in args) for _, _, args in pattern) if "" in objects else 0
                if len({atom for _, atom in effects}) + lost == len(pattern) and lost <= _misses(pattern):
                    found.setdefault(frozenset(effects), objects)
        return self._found[key]

    def _rough_fits(self, pattern: Pattern, step: int) -> Iterator[Objects]:
        """A wrong fact shifts a change to the step beside, or cancels it with one there."""
        beside = self._smooth[max(step - 1, 0) : step] + self._smooth[step + 1 : step + 2]
        near = pool_of(frozenset().union(*beside, *map(undone, beside)))
        for objects in fits(pattern, self._pools[step], _misses(pattern)):
            completed = [objects]
            for effect in pattern if "" in objects else ():
                if not all(objects[n] for n in effect[2]):
                    completed += [more for some in completed for more in extensions(some, effect, near)]
            yield from completed


def _likeliest(options: list[_Option], chains: Chains, noise: Noise) -> list[_Option]:
    evidence = chains.evidence[options[0].step]
    odds = np.maximum(evidence / (evidence[:, 0] + evidence[:, 3])[:, None], noise.lose).T.tolist()

    def promise(option: _Option) -> float:
        chance = option.prior
        for value, atom in sorted(option.effects):
            column = chains.column.get(atom)
            chance *= noise.lose if column is None else odds[RISES if value else FALLS][column]
        return chance

    return sorted(options, key=promise, reverse=True)[:_MOST_OPTIONS]


def _misses(pattern: Pattern) -> int:
    return (len(pattern) > 1) + (len(pattern) > 4)
