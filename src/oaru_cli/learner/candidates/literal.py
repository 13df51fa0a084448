"""An atom on the variables at hand, or its negation."""

from collections.abc import Iterator

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.logic.formula import Literal


def candidates(survey: Survey) -> Iterator[Candidate]:
    scope = survey.own
    for atom, possible, sure in scope.ties:
        yield Candidate((Literal(atom),), scope.items(possible))
        if not is_type_atom(atom):
            yield Candidate((Literal(atom, False),), scope.items(scope.segments.all_rows & ~sure))
