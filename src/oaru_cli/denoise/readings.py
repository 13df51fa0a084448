"""What the log says of each atom over time, and how far to believe it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import exp, log, prod, sqrt

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.stretch import Stretch

# A predicate with no more flickering atoms than this is followed atom by atom, as that costs little.
_FEW_ATOMS = 150
_SPARING = 30


@dataclass(frozen=True)
class Channel:
    """How a logger misreads facts."""

    lose: float  # the chance that a true atom is logged as false
    gain: float  # and a false one as true
    spared: frozenset[str] = frozenset()  # predicates that are logged far better

    def of(self, predicate: str) -> "Channel":
        return Channel(self.lose / _SPARING, self.gain / _SPARING) if predicate in self.spared else self

    def odds(self, ones: int, zeros: int) -> float:
        """The log of how much likelier these readings are if the atom is true."""
        return ones * log((1 - self.lose) / self.gain) + zeros * log(self.lose / (1 - self.gain))


class AtomHistories:
    """Bit n of an atom's mask is about state n. An atom that is never true nor unknown has no mask."""

    def __init__(self, stretch: Stretch, vocabulary: Vocabulary) -> None:
        self.stretch = stretch
        self.length = len(stretch.changes)
        self.always = (1 << self.length) - 1
        self.true: dict[Atom, int] = {}
        self.unknown: dict[Atom, int] = {}
        true, unknown = self.true, self.unknown
        for state, change in enumerate(stretch.changes):
            onwards = self.always >> state << state
            for atom in change.on:
                true[atom] = true.get(atom, 0) | onwards
            for atom in change.off:
                true[atom] = true.get(atom, 0) & ~onwards
            for atom in change.unknown:
                unknown[atom] = unknown.get(atom, 0) | 1 << state
            for atom in change.were_unknown:
                unknown[atom] = unknown.get(atom, 0) | self.always ^ onwards
        self.sizes = count_atoms(true, stretch.objects, vocabulary)
        # Atoms that read alike are judged once.
        self.alike: dict[str, dict[tuple[int, int], list[Atom]]] = {predicate: {} for predicate in self.sizes}
        for atom, mask in true.items():
            self.alike[atom[0]].setdefault((mask, unknown.get(atom, 0) if unknown else 0), []).append(atom)
        self.alike = {predicate: dict(sorted(groups.items())) for predicate, groups in self.alike.items()}
        # How many atoms of each predicate are true in a state, roughly.
        self.filled = {
            predicate: sum(len(atoms) for masks, atoms in groups.items() if self._is_mostly_true(*masks))
            for predicate, groups in self.alike.items()
        }

    def density(self, predicate: str) -> float:
        return (self.filled.get(predicate, 0) + 1) / (self.sizes.get(predicate, 0) + 2)

    def tally(self, true: int, unknown: int) -> tuple[int, int]:
        return true.bit_count(), self.length - (true | unknown).bit_count()

    def flickering(self, predicate: str) -> Iterable[tuple[tuple[int, int], list[Atom]]]:
        return (item for item in self.alike.get(predicate, {}).items() if item[0][0] != self.always)

    def vote(self, predicate: str, noise: Channel) -> tuple[list[Atom], float]:
        """The atoms that hold if the predicate never changes, and how many of the verdicts should be wrong."""
        density = self.density(predicate)
        held, errors = [], 0.0
        for masks, atoms in self.alike[predicate].items():
            odds = noise.odds(*self.tally(*masks)) + log(density / (1 - density))
            errors += len(atoms) / (1 + exp(min(abs(odds), 50)))
            if odds > 0:
                held += atoms
        return held, errors

    def odds_of_a_change(self, true: int, unknown: int, density: float, noise: Channel) -> float:
        """How much likelier some readings are with one change at any step than with none."""
        whole = noise.odds(*self.tally(true, unknown))
        one, zero = noise.odds(1, 0), noise.odds(0, 1)
        top = max(whole, 0)
        before = changed = 0.0
        for state in range(self.length - 1):
            before += one if true >> state & 1 else 0 if unknown >> state & 1 else zero
            changed += exp(min(before - top, 50)) + exp(min(whole - before - top, 50))
        steady = density * exp(whole - top) + (1 - density) * exp(-top)
        return changed / (2 * max(self.length - 1, 1)) / steady

    def _is_mostly_true(self, true: int, unknown: int) -> bool:
        ones, zeros = self.tally(true, unknown)
        return ones > zeros


def fluent_rates(logs: Sequence[AtomHistories], overall: Channel) -> dict[str, float]:
    """How many atoms of each predicate change in a step, beyond what noise accounts for.

    Large predicates that flicker no more than noise would make them, and show no lasting change, are left out.
    """
    steps = sum(readings.length - 1 for readings in logs)
    rates = {}
    for predicate in sorted({predicate for readings in logs for predicate in readings.sizes}):
        noise = overall.of(predicate)
        using = [readings for readings in logs if predicate in readings.sizes]
        groups = [(r, masks, len(atoms)) for r in using for masks, atoms in r.flickering(predicate)]
        turns = sum(
            ((true ^ true >> 1) & ~(unknown | unknown >> 1) & readings.always >> 1).bit_count() * count
            for readings, (true, unknown), count in groups
        )
        by_noise = sum(
            2 * (r.length - 1) * rate * (1 - rate) * atoms
            for r in using
            for rate, atoms in (
                (noise.lose, r.filled[predicate]),
                (noise.gain, r.sizes[predicate] - r.filled[predicate]),
            )
        )
        if (
            0 < sum(count for _, _, count in groups) <= _FEW_ATOMS
            or turns > 1.15 * by_noise + 4 * sqrt(by_noise)
            or _has_lasting_change(predicate, groups, sum(r.sizes[predicate] for r in using), noise)
        ):
            rates[predicate] = max(turns - by_noise, 1) / steps
    return rates


def _has_lasting_change(
    predicate: str, groups: Sequence[tuple[AtomHistories, tuple[int, int], int]], size: int, noise: Channel
) -> bool:
    odds = [(r.odds_of_a_change(*masks, r.density(predicate), noise), count) for r, masks, count in groups]
    steady = size - sum(count for _, count in odds)
    shares = [min(changed / size, 0.5) for changed in (2, 8, 32)]
    return any(
        steady * log(1 - share) + sum(count * log(1 - share + share * ratio) for ratio, count in odds) > 2
        for share in shares
    )


def count_facts(stretch: Stretch, vocabulary: Vocabulary) -> int:
    """True and false, in all of its states."""
    seen = set().union(*(change.on for change in stretch.changes))
    return sum(count_atoms(seen, stretch.objects, vocabulary).values()) * (len(stretch.changes) - stretch.resumes)


def count_atoms(seen: Iterable[Atom], objects: Mapping[str, str], vocabulary: Vocabulary) -> dict[str, int]:
    """The well-typed atoms of each predicate. Without types, a place takes the objects that were seen in it."""
    by_predicate: dict[str, list[Atom]] = {predicate: [] for predicate in vocabulary.predicates}
    for atom in seen:
        by_predicate.setdefault(atom[0], []).append(atom)
    kinds = Counter(objects.values())
    places = {place for types in vocabulary.predicates.values() for place in types}
    typed = {place: sum(n for kind, n in kinds.items() if vocabulary.is_a(kind, place)) for place in places}
    counts = {}
    for predicate, atoms in sorted(by_predicate.items()):
        declared = vocabulary.predicates.get(predicate)
        count = prod(typed[place] for place in declared) if declared is not None else 0
        if atoms and count < len(atoms):
            count = prod(len(set(names)) for names in zip(*atoms, strict=False))
        if count:
            counts[predicate] = count
    return counts
