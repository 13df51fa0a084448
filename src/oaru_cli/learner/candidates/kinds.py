"""The list of the kinds of condition."""

from collections.abc import Callable, Iterable

from oaru_cli.learner.candidates import agent, capacity, chain, clause, literal, proviso, threshold
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.survey import Survey

Kind = Callable[[Survey], Iterable[Candidate]]

# The first is the quickest.
STRIPS_KINDS: tuple[Kind, ...] = (literal.candidates, chain.candidates)
ALL_KINDS: tuple[Kind, ...] = (
    *STRIPS_KINDS,
    clause.candidates,
    threshold.candidates,
    capacity.candidates,
    proviso.candidates,
    agent.candidates,
)


def candidates_in(survey: Survey, kinds: Iterable[Kind]) -> list[Candidate]:
    """Those that some step meets."""
    steps = survey.groundings.kinds.made
    return [candidate for kind in kinds for candidate in kind(survey) if candidate.kept & steps]
