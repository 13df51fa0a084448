"""Spoils the states of a made trace, as sensors and careless loggers do, and keeps account of the damage."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from itertools import accumulate
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.pddl.model import Domain


class Noise(NamedTuple):
    """The chance that an atom is wrong, that a state has one wrong atom, and that a state is lost."""

    flip: float = 0.0
    glitch: float = 0.0
    drop: float = 0.0


NO_NOISE = Noise()


class WrongFact(NamedTuple):
    line: int  # of the state's record, in the trace as JSON Lines
    atom: Atom
    is_really_true: bool


class Gap(NamedTuple):
    line: int  # of the first state after the gap
    states: int


@dataclass
class Damage:
    """States lost at either end of an episode count as lost, but leave no gap."""

    wrong: list[WrongFact] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    lost_states: int = 0


class WellTypedAtoms:
    """Numbered, so that some can be drawn without listing them all."""

    def __init__(self, domain: Domain, objects: Mapping[str, str]) -> None:
        vocabulary = domain.vocabulary
        typed = sorted({**vocabulary.constants, **objects}.items())
        stated = sorted(vocabulary.predicates.keys() - vocabulary.derived - domain.action_literals)
        kinds = {kind for name in stated for kind in vocabulary.predicates[name]}
        members = {kind: [name for name, own in typed if vocabulary.is_a(own, kind)] for kind in kinds}
        self._ranges = [(name, [members[kind] for kind in vocabulary.predicates[name]]) for name in stated]
        self._starts = [0, *accumulate(math.prod(map(len, ranges)) for _, ranges in self._ranges)]
        self.count = self._starts[-1]

    def __getitem__(self, number: int) -> Atom:
        position = bisect_right(self._starts, number) - 1
        name, ranges = self._ranges[position]
        rest, args = number - self._starts[position], []
        for names in ranges:
            rest, digit = divmod(rest, len(names))
            args.append(names[digit])
        return (name, *args)


class Spoiler:
    """Each kind of fault has its own random numbers, so that adding one kind does not move the others."""

    def __init__(self, noise: Noise, seed: int) -> None:
        self._noise = noise
        self._flips, self._glitches, self._drops = (Random(f"{kind} {seed}") for kind in Noise._fields)

    def loses_state(self) -> bool:
        return self._drops.random() < self._noise.drop

    def wrong_atoms(self, state: AbstractSet[Atom], atoms: WellTypedAtoms) -> set[Atom]:
        return {*self._flipped(atoms), *self._glitched(state, atoms)}

    def _flipped(self, atoms: WellTypedAtoms) -> Iterator[Atom]:
        chance, number = self._noise.flip, -1
        while chance:
            # The distance to the next wrong atom is geometric.
            skip = math.log(1 - self._flips.random()) / math.log1p(-chance) if chance < 1 else 0
            number += 1 + int(min(skip, atoms.count))
            if number >= atoms.count:
                return
            yield atoms[number]

    def _glitched(self, state: AbstractSet[Atom], atoms: WellTypedAtoms) -> list[Atom]:
        random = self._glitches
        if random.random() >= self._noise.glitch:
            return []
        if state and (random.random() < 0.5 or len(state) >= atoms.count):
            return [random.choice(sorted(state))]
        while atoms.count:
            if (atom := atoms[random.randrange(atoms.count)]) not in state:
                return [atom]
        return []
