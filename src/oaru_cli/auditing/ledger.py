"""What an audit has found so far, rule by rule, in memory that does not grow with the log."""

from dataclasses import dataclass, field
from typing import NamedTuple

from oaru_cli.auditing.breach import Breach
from oaru_cli.core.errors import Place

# The log is cut into at most this many periods of equal length, which doubles as the log grows.
MOST_PERIODS = 128
MOST_RULES = 1000
OTHER_RULES = "other rules"


class Moment(NamedTuple):
    """Where and when a step was logged."""

    place: Place
    time: str | None


@dataclass
class BrokenRule:
    kind: str
    rule: str
    first: Breach
    last: Breach
    count: int = 0
    by_period: list[int] = field(default_factory=lambda: [0] * MOST_PERIODS)


class Ledger:
    def __init__(self) -> None:
        self.steps = 0
        self.breaches = 0
        self.undecided = 0  # steps whose search ran out of budget
        self.glitches = 0  # breaches whose state the next step showed to be logged wrongly
        self.period = 1  # in steps
        self.moments: list[Moment] = []  # at which the periods begin
        self.latest = Moment(Place(""), None)
        self._rules: dict[tuple[str, str], BrokenRule] = {}

    @property
    def rules(self) -> list[BrokenRule]:
        """The most often broken first."""
        return sorted(self._rules.values(), key=lambda rule: -rule.count)

    def count_step(self, place: Place, time: str | None) -> None:
        self.latest = Moment(place, time)
        if self.steps % self.period == 0:
            if len(self.moments) == MOST_PERIODS:
                self._double_period()
            self.moments.append(self.latest)
        self.steps += 1

    def enter(self, breach: Breach) -> None:
        """It is a breach of the step that was counted last."""
        self.breaches += 1
        for rule in breach.rules:
            key = (breach.kind, rule)
            if key not in self._rules and len(self._rules) >= MOST_RULES:
                key = (breach.kind, OTHER_RULES)
            if key not in self._rules:
                self._rules[key] = BrokenRule(*key, breach, breach)
            entry = self._rules[key]
            entry.last = breach
            entry.count += 1
            entry.by_period[len(self.moments) - 1] += 1

    def _double_period(self) -> None:
        self.period *= 2
        self.moments = self.moments[::2]
        for entry in self._rules.values():
            halved = [sum(entry.by_period[start : start + 2]) for start in range(0, MOST_PERIODS, 2)]
            entry.by_period = halved + [0] * len(halved)
