"""The likeliest true states of one stretch, by belief propagation.

Each atom is a hidden Markov chain that the log reads with noise. Each step is one of some options: a ground action,
which has its way with a few atoms and leaves the rest alone, or noise, which may change any atom.
The chains tell the steps which options fit, and the steps tell the chains where a change is to be expected.

The last axis of four is always about an atom's values around a step: stays false, rises, falls, stays true.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oaru_cli.core.atoms import Atom
from oaru_cli.denoise.readings import AtomHistories, Channel

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
# For each predicate, how many of its atoms rise and fall in the average step.
Activity = Mapping[str, tuple[float, float]]

RISES, FALLS = 1, 2
_LEAK = 1e-3  # how much less often an atom changes beside a known action than in an unknown one
_TINY = 1e-30


@dataclass
class StepOptions:
    """The ground actions that each step may be, and their parts: what each does with one atom."""

    steps: Ints
    priors: Floats
    owners: Ints  # the option that each part belongs to
    columns: Ints
    roles: Floats
    novel: float  # the prior of a step that is none of them


class Chains:
    def __init__(self, readings: AtomHistories, atoms: Iterable[Atom]) -> None:
        self.readings = readings
        self.atoms = sorted(atoms)
        self.column = {atom: column for column, atom in enumerate(self.atoms)}
        self.predicates = sorted({atom[0] for atom in self.atoms})
        number = {predicate: n for n, predicate in enumerate(self.predicates)}
        self.kinds = np.array([number[atom[0]] for atom in self.atoms], dtype=np.intp)
        self.logged, self.known = self._bits(readings.true), ~self._bits(readings.unknown)
        self.density = np.array([readings.density(predicate) for predicate in self.predicates])[self.kinds]
        self.trust = np.zeros(0)  # in each option
        self.novel = np.ones(readings.length - 1)

    def assume(self, noise: Channel, activity: Activity) -> None:
        """Start afresh, with no step known as an action."""
        lose, gain = (
            np.array([(it.lose, it.gain) for it in map(noise.of, self.predicates)]).reshape(-1, 2)[self.kinds].T
        )
        self._if_false = np.where(self.known, np.where(self.logged, gain, 1 - gain), 1)
        self._if_true = np.where(self.known, np.where(self.logged, 1 - lose, lose), 1)
        rates = np.zeros((len(self.predicates), 2))
        for n, predicate in enumerate(self.predicates):
            filled, (rises, falls) = self.readings.filled.get(predicate, 0), activity.get(predicate, (0, 0))
            rates[n] = rises / max(self.readings.sizes.get(predicate, 0) - filled, 1), falls / max(filled, 1)
        rates = np.clip(rates, 1e-9, 0.6)[self.kinds]
        self._free, self.still = _transitions(rates), _transitions(rates * _LEAK)
        self._sweep(np.broadcast_to(self._free, (self.readings.length - 1, *self._free.shape)))

    def weigh(self, options: StepOptions) -> None:
        """One round of messages, from the chains to the steps and back."""
        count, steps = self.readings.length - 1, options.steps[options.owners]
        if_still = np.einsum("tak,ak->ta", self.evidence, self.still)
        if_free = np.einsum("tak,ak->ta", self.evidence, self._free) / if_still
        fits = (self.evidence[steps, options.columns] * options.roles).sum(1) / if_still[steps, options.columns] + _TINY
        scores = np.log(options.priors) + np.bincount(options.owners, np.log(fits), len(options.steps))
        novel = np.log(options.novel) + np.log(if_free).sum(1)
        best = novel.copy()
        np.maximum.at(best, options.steps, scores)
        trust, novel = np.exp(scores - best[options.steps]), np.exp(novel - best)
        total = novel + np.bincount(options.steps, trust, count)
        self.trust, self.novel = trust / total[options.steps], novel / total
        # What a step tells a chain leaves out what that chain told it.
        shares = self.trust[options.owners]
        untouched = np.repeat(1 - self.novel[:, None], len(self.atoms), axis=1)
        np.subtract.at(untouched, (steps, options.columns), shares)
        messages = np.maximum(untouched, 1e-12)[..., None] * self.still
        messages += (self.novel[:, None] / if_free)[..., None] * self._free
        np.add.at(messages, (steps, options.columns), (shares / fits)[:, None] * options.roles)
        self._sweep(messages)

    def readings_around(self, steps: Ints, columns: Ints) -> Floats:
        """Like `evidence`, but from the states on the two sides of each step alone."""
        before, after = (self._if_true[at, columns] / self._if_false[at, columns] for at in (steps, steps + 1))
        before *= np.clip(self.density[columns] / (1 - self.density[columns]), 0.25, 4)
        return np.stack([np.ones_like(before), after, before, before * after], axis=1)

    def beliefs(self) -> Floats:
        """For each step and atom, the chance of each pair of values."""
        joint: Floats = self.evidence * self._messages
        return joint / np.einsum("tak->ta", joint)[..., None]  # type: ignore[no-any-return]

    def _sweep(self, messages: Floats) -> None:
        """Forward and backward, in odds of true to false."""
        stays_false, rises, falls, stays_true = np.moveaxis(messages, 2, 0)
        seen = self._if_true / self._if_false
        past, future = np.empty_like(seen), np.empty_like(seen)
        odds = past[0] = seen[0] * self.density / (1 - self.density)
        for t in range(len(messages)):
            odds = past[t + 1] = seen[t + 1] * (rises[t] + odds * stays_true[t]) / (stays_false[t] + odds * falls[t])
        odds = future[-1] = seen[-1]
        for t in reversed(range(len(messages))):
            odds = future[t] = seen[t] * (falls[t] + odds * stays_true[t]) / (stays_false[t] + odds * rises[t])
        before, after = past[:-1], future[1:]
        self.evidence: Floats = np.stack([np.ones_like(before), after, before, before * after], axis=2)
        self._messages = messages

    def _bits(self, masks: Mapping[Atom, int]) -> NDArray[np.bool_]:
        width = (self.readings.length + 7) // 8
        packed = b"".join([masks.get(atom, 0).to_bytes(width, "little") for atom in self.atoms])
        rows = np.frombuffer(packed, dtype=np.uint8).reshape(len(self.atoms), width)
        return np.ascontiguousarray(np.unpackbits(rows, axis=1, bitorder="little")[:, : self.readings.length].T) > 0


def measure_activity(all_chains: Sequence[Chains]) -> Activity:
    steps = sum(chains.readings.length - 1 for chains in all_chains)
    totals: dict[str, Floats] = {}
    for chains in all_chains:
        changes = chains.beliefs().sum(0)
        sums = np.stack([np.bincount(chains.kinds, changes[:, kind]) for kind in (RISES, FALLS)], axis=1)
        for predicate, both in zip(chains.predicates, sums, strict=True):
            totals[predicate] = totals.get(predicate, 0) + both
    return {predicate: ((rises + 0.1) / steps, (falls + 0.1) / steps) for predicate, (rises, falls) in totals.items()}


def _transitions(rates: Floats) -> Floats:
    rises, falls = rates.T
    return np.stack([1 - rises, rises, falls, 1 - falls], axis=1)
