"""Steps as the log's own patterns of change tell them, where there are no labels to go by."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import Atom, Binding, variables_in
from oaru_cli.denoise.chains import FALLS, RISES, Chains, StepOptions
from oaru_cli.denoise.patterns import LARGEST_PATTERN, EffectPool, restricted, undone, variables_of
from oaru_cli.denoise.readings import Channel
from oaru_cli.denoise.track import MOSTLY, USUAL, Track, count_patterns, fluent_predicates
from oaru_cli.logic.lifting import Diff, Pattern, diff_of, ground

_MOST_PATTERNS = 60  # rarer ones count as novel steps
_MOST_OPTIONS = 30  # for one step
_MOST_UNKNOWN = 40  # atoms around a step that are each tried as a change
_UNLIKELY = 0.3


@dataclass
class _Usage:
    """What is usual for the objects of one pattern."""

    steps: set[tuple[int, int]] = field(default_factory=set)  # the track and the step of each sighting
    sightings: int = 0
    types: set[tuple[str, str]] = field(default_factory=set)  # a variable, and a type that it has had
    links: Counter[tuple[str, str]] = field(default_factory=Counter)  # how often two variables shared a static atom


class PatternModel:
    def __init__(self, versions: Sequence[Sequence[Track]]) -> None:
        """Each version is a guess at the same stretches."""
        counts = count_patterns(track for tracks in versions for track in tracks)
        fluents = fluent_predicates(pattern for pattern, count in counts.items() if count >= USUAL)
        self._linked = [track.linked_pairs(fluents) for track in versions[0]]
        self._objects = [track.stretch.objects for track in versions[0]]
        self._type_sizes = [Counter(objects.values()) for objects in self._objects]
        usages = defaultdict[Pattern, _Usage](_Usage)
        for tracks in versions:
            for number, track in enumerate(tracks):
                for step in track.sure_steps():
                    self._note(usages[track.lifted[step].pattern], track.lifted[step].binding, number, step)
        ranked = sorted(usages, key=lambda pattern: (-len(usages[pattern].steps), pattern))
        usual = [pattern for pattern in ranked if len(usages[pattern].steps) > 1 and len(pattern) <= LARGEST_PATTERN]
        self.usages = {pattern: usages[pattern] for pattern in [*usual[:_MOST_PATTERNS], ()]}
        self._total = sum(len(usage.steps) for usage in usages.values()) + 1
        # The chance of a step that has none of these patterns.
        self.novel = min(1 - sum(len(usage.steps) for usage in self.usages.values()) / self._total, _UNLIKELY)

    def prior(self, pattern: Pattern, binding: Binding, track: int, step: int) -> float:
        """The chance of this ground action, by the other steps alone."""
        usage = self.usages[pattern]
        others = len(usage.steps) - ((track, step) in usage.steps)
        chance = max(others - 0.5, 0.1) / self._total * _UNLIKELY ** (len(binding) - len(set(binding.values())))
        narrowed = {term for atom, positive in pattern if not positive for term in atom[1:]}
        for (a, b), count in usage.links.items():
            if count >= MOSTLY * usage.sightings and a in binding and b in binding:
                if (binding[a], binding[b]) in self._linked[track]:
                    narrowed.update((a, b))
                else:
                    chance *= 1 - count / (usage.sightings + 1)
        for term, name in binding.items():
            kind = self._objects[track].get(name, "")
            choices = self._type_sizes[track][kind] or 8
            chance /= min(choices, 2) if term in narrowed else choices
            if (term, kind) not in usage.types:
                chance /= usage.sightings + 2
        return chance

    def _note(self, usage: _Usage, binding: Binding, track: int, step: int) -> None:
        usage.steps.add((track, step))
        usage.sightings += 1
        usage.types.update((term, self._objects[track].get(name, "")) for term, name in binding.items())
        usage.links.update(
            (a, b) for a, b in combinations(binding, 2) if (binding[a], binding[b]) in self._linked[track]
        )


class _Option(NamedTuple):
    step: int
    prior: float
    effects: Diff
    is_incomplete: bool  # it has an effect on an object that the log does not give away


class PatternGrounder:
    """Finds the ground actions that each step of one stretch may be."""

    def __init__(self, number: int, smooth: Track, fluents: set[str]) -> None:
        """`smooth` is a first guess, in which each atom was judged alone."""
        self._number, self._smooth = number, smooth.diffs
        self._pools = []
        for step, (before, after) in enumerate(pairwise(smooth.stretch.changes)):
            hidden = before.unknown | after.unknown
            hidden = hidden if len(hidden) <= _MOST_UNKNOWN else frozenset()
            logged = restricted(diff_of(after.on | hidden, after.off | hidden), fluents)
            self._pools.append(EffectPool(logged | smooth.diffs[step]))
        self._found: dict[tuple[Pattern, int, bool], dict[Diff, Binding]] = {}
        self._troubled: set[int] = set()
        self._chosen: list[_Option] = []

    def look_further(self, steps: Collection[int]) -> None:
        """From now on, these steps may be actions of which the log shows only the most part."""
        self._troubled.update(steps)

    def choose(self, model: PatternModel, chains: Chains, noise: Channel) -> set[Atom]:
        """Settle on each step's options, and give the atoms that they name."""
        self._chosen = []
        for step in range(len(self._pools)):
            options = []
            for pattern, usage in model.usages.items():
                is_rough = step in self._troubled and len(usage.steps) >= USUAL
                for effects, binding in self._groundings(pattern, step, is_rough).items():
                    lost = len(pattern) - len(effects)
                    prior = model.prior(pattern, binding, self._number, step) * noise.lose**lost
                    options.append(_Option(step, prior, effects, lost > 0))
            self._chosen += options if len(options) <= _MOST_OPTIONS else _likeliest(options, chains, noise)
        return {atom for option in self._chosen for atom, _ in option.effects}

    def options(self, column: Mapping[Atom, int], novel: float) -> StepOptions:
        parts = [
            (owner, column[atom], RISES if positive else FALLS)
            for owner, option in enumerate(self._chosen)
            for atom, positive in sorted(option.effects)
        ]
        owners, columns, roles = np.array(parts, dtype=np.intp).reshape(-1, 3).T
        steps = np.array([option.step for option in self._chosen])
        priors = np.array([option.prior for option in self._chosen])
        return StepOptions(steps, priors, owners, columns, np.eye(4)[roles], novel)

    def incomplete_steps(self, chains: Chains) -> set[int]:
        """Those that may well be an action with an effect that could not be placed."""
        doubt = defaultdict[int, float](float)
        for option, trust in zip(self._chosen, chains.trust.tolist(), strict=True):
            if option.is_incomplete:
                doubt[option.step] += trust
        return {step for step, chance in doubt.items() if chance > _UNLIKELY}

    def _groundings(self, pattern: Pattern, step: int, is_rough: bool) -> dict[Diff, Binding]:
        key = pattern, step, is_rough
        if key not in self._found:
            found = self._found[key] = {}
            for binding in self._rough_matches(pattern, step) if is_rough else self._pools[step].matches(pattern):
                bound = pattern
                if len(binding) < len(variables_of(pattern)):
                    bound = tuple(effect for effect in pattern if variables_in(effect.atom) <= binding.keys())
                effects = ground(bound, binding)
                if len({atom for atom, _ in effects}) == len(bound):
                    found.setdefault(effects, binding)
        return self._found[key]

    def _rough_matches(self, pattern: Pattern, step: int) -> Iterator[Binding]:
        """A wrong fact shifts a change to the step beside, or cancels it with one there."""
        beside = self._smooth[max(step - 1, 0) : step] + self._smooth[step + 1 : step + 2]
        near = EffectPool(frozenset().union(*beside, *map(undone, beside)))
        misses = 2 if len(pattern) > 4 else 1 if len(pattern) > 1 else 0
        for binding in self._pools[step].matches(pattern, misses):
            completed = [binding]
            for effect in pattern:
                if not variables_in(effect.atom) <= binding.keys():
                    completed += [more for some in completed for more in near.extensions(some, (effect,))]
            yield from completed


def _likeliest(options: list[_Option], chains: Chains, noise: Channel) -> list[_Option]:
    evidence = chains.evidence[options[0].step]
    odds = np.maximum(evidence / (evidence[:, 0] + evidence[:, 3])[:, None], noise.lose).T.tolist()

    def promise(option: _Option) -> float:
        chance = option.prior
        for atom, positive in sorted(option.effects):
            column = chains.column.get(atom)
            chance *= noise.lose if column is None else odds[RISES if positive else FALLS][column]
        return chance

    return sorted(options, key=promise, reverse=True)[:_MOST_OPTIONS]
