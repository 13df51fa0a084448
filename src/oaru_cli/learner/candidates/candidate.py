"""A condition on offer."""

from typing import NamedTuple

from oaru_cli.logic.formula import Formula


class Candidate(NamedTuple):
    """A variable that the action lacks is existential. Candidates of one survey share one by its name."""

    conditions: tuple[Formula, ...]
    kept: int  # the survey's items that meet it
