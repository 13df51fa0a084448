"""Someone who is fit for the job has seen to all of it: a fitter who knows the machine has locked each breaker."""

from collections.abc import Iterator
from itertools import islice

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.clause import denials_in
from oaru_cli.learner.candidates.frames import FIRST, frames_of
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.logic.formula import Literal, free_variables, rename

_MOST_AGENTS = 3


def candidates(survey: Survey) -> Iterator[Candidate]:
    groundings = survey.groundings
    for link in islice(_qualifications(survey), _MOST_AGENTS):
        agent = f"?t{next(survey.own.names)}"
        named = rename(link, {FIRST: agent})
        for frame in frames_of(groundings.meeting([named], groundings.all), most_variables=1):
            for denial, kept in denials_in(frame, most_literals=2) if frame.variables else ():
                if agent in free_variables(denial):
                    yield Candidate((named, denial), kept)


def _qualifications(survey: Survey) -> Iterator[Literal]:
    """The static relations to the action's objects in which someone stands in every step."""
    for frame in (frame for frame in survey.frames if len(frame.variables) == 1):
        for part, rows, _ in frame.literals:
            if isinstance(part, Literal) and part.positive and not is_type_atom(part.atom):
                is_static = part.atom[0] not in survey.corpus.changing
                if is_static and len(free_variables(part)) > 1 and not frame.steps_without(rows):
                    yield part
