"""Consecutive states of one episode, kept as the log gave them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oaru_cli.states.events import Change


@dataclass(eq=False)
class Stretch:
    """The first of the `changes` turns on the whole first state, and each later one is a step."""

    episode: str
    objects: Mapping[str, str]  # each one's type, as far as it is given; declared constants are among them
    first_step: int  # the number of the observation that `changes[1]` is
    changes: list[Change] = field(default_factory=list)
    resumes: bool = False  # its first state is the last of another stretch

    @property
    def steps(self) -> range:
        """The numbers of its observations."""
        return range(self.first_step, self.first_step + len(self.changes) - 1)
