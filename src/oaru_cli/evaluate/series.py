"""Summaries of endless series of numbers, in bounded memory."""

import math
from collections import Counter
from dataclasses import dataclass, field

_MOST_POINTS = 200
_BINS_PER_DOUBLING = 16


@dataclass
class Spread:
    """A running mean and standard deviation."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        self.total += value
        self.squares += value * value

    def absorb(self, other: "Spread") -> None:
        self.count += other.count
        self.total += other.total
        self.squares += other.squares

    @property
    def mean(self) -> float:
        return self.total / self.count if self.count else 0.0

    @property
    def deviation(self) -> float:
        return math.sqrt(max(0.0, self.squares / self.count - self.mean**2)) if self.count else 0.0


@dataclass
class Curve:
    """Means over runs of observations. The runs double in length whenever there are too many."""

    width: int = 1
    runs: dict[int, tuple[float, int]] = field(default_factory=dict)
    last: int = 0

    def add(self, step: int, value: float) -> None:
        total, count = self.runs.get((step - 1) // self.width, (0.0, 0))
        self.runs[(step - 1) // self.width] = total + value, count + 1
        self.last = step
        if len(self.runs) > _MOST_POINTS:
            runs, self.runs, self.width = self.runs, {}, 2 * self.width
            for number, (total, count) in runs.items():
                so_far = self.runs.get(number // 2, (0.0, 0))
                self.runs[number // 2] = so_far[0] + total, so_far[1] + count

    def points(self) -> list[tuple[int, float]]:
        """Each run's last observation, and its mean."""
        return [(min((n + 1) * self.width, self.last), total / count) for n, (total, count) in self.runs.items()]


@dataclass
class Latency:
    """Times in milliseconds. Percentiles come from a histogram, and are within 3% of exact."""

    spread: Spread = field(default_factory=Spread)
    bins: Counter[int] = field(default_factory=Counter)
    worst: float = 0.0

    def add(self, milliseconds: float) -> None:
        self.spread.add(milliseconds)
        self.bins[round(math.log2(max(milliseconds, 1e-6)) * _BINS_PER_DOUBLING)] += 1
        self.worst = max(self.worst, milliseconds)

    def absorb(self, other: "Latency") -> None:
        self.spread.absorb(other.spread)
        self.bins.update(other.bins)
        self.worst = max(self.worst, other.worst)

    def percentile(self, share: float) -> float:
        remaining = share * self.spread.count
        for number in sorted(self.bins):
            remaining -= self.bins[number]
            if remaining <= 0:
                return min(float(2 ** (number / _BINS_PER_DOUBLING)), self.worst)
        return self.worst

    def to_json(self) -> dict[str, float]:
        percentiles = {f"p{rank}": self.percentile(rank / 100) for rank in (50, 95, 99)}
        return {"mean": self.spread.mean, "std": self.spread.deviation, **percentiles, "max": self.worst}
