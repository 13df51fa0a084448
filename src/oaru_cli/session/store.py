"""The bounded evidence of a library: the latest steps as they came, some earlier ones, and rules for the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from oaru_cli.core.repairs import RepairCounts
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Example
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.states.stretch import Stretch


@dataclass
class Journal:
    """Steps as the log gave them."""

    stretches: list[Stretch] = field(default_factory=list)
    origins: dict[int, str] = field(default_factory=dict)  # by observation, the action that it was recognised as
    # Set once it is full, so that its review does not depend on what comes later.
    vocabulary: Vocabulary | None = None


@dataclass
class Archive:
    """What the reviews have left of the earlier journals."""

    examples: list[Example] = field(default_factory=list)
    # Each step that was let go is allowed by one of these, and counts towards its support.
    standing: list[Rule] = field(default_factory=list)
    refined_at: int = 0  # the last observation that the standing rules were learned from
    unexplained: int = 0  # examples since then that none of them allows
    repairs: RepairCounts = field(default_factory=RepairCounts)
    error_rate: float = 0.0  # the chance that a fact of the examples is wrong


@dataclass
class Evidence:
    archive: Archive = field(default_factory=Archive)
    full: Journal | None = None  # under review, while the next one fills
    journal: Journal = field(default_factory=Journal)
    negatives: list[Example] = field(default_factory=list)

    def journals(self) -> Iterator[Journal]:
        return filter(None, (self.full, self.journal))
