"""The list of the kinds of condition."""

from collections.abc import Callable, Iterable

from oaru_cli.learner.conditions import comparison, further_object, literal, no_such_object
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.conditions.survey import Survey

Kind = Callable[[Survey], Iterable[Candidate]]

# The first is the quickest.
STRIPS_KINDS: tuple[Kind, ...] = (literal.candidates, further_object.candidates)
ALL_KINDS: tuple[Kind, ...] = (*STRIPS_KINDS, no_such_object.candidates, comparison.candidates)


def candidates_in(survey: Survey, kinds: Iterable[Kind]) -> list[Candidate]:
    """Those that some step meets and some move does not."""
    moves = survey.moves
    found = (candidate for kind in kinds for candidate in kind(survey))
    return [candidate for candidate in found if candidate.kept & moves.kinds.made and candidate.kept != moves.all]
