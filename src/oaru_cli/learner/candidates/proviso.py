"""In some cases there must be an object: a load that is heavy needs a second carrier."""

from collections.abc import Iterator
from heapq import nlargest

from oaru_cli.core.atoms import EQUALS, is_type_atom
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.frames import Frame
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.logic.formula import Formula, Junction, Literal, Quantified, all_of, free_variables, negate

_MOST_OFFERED = 12


def candidates(survey: Survey) -> Iterator[Candidate]:
    """A literal on the action's own objects, or else that some object is related to them, or that none is."""
    if not survey.frames:
        return
    own, *further = survey.frames
    groundings, steps = survey.groundings, survey.groundings.kinds.made
    literals = [(part, own.items(own.having(rows))) for part, _, rows in own.literals]
    literals = [(part, kept) for part, kept in literals if kept & steps and steps & ~kept]
    found = []
    for frame in (frame for frame in further if len(frame.variables) == 1):
        for quantified, meeting in _relations(frame):
            if meeting & steps and steps & ~meeting:
                found += [
                    (part, quantified, kept | meeting) for part, kept in literals if not steps & ~(kept | meeting)
                ]
    for part, quantified, kept in nlargest(_MOST_OFFERED, found, key=lambda it: groundings.gain_of(it[2])):
        if kept != groundings.all:
            yield Candidate((Junction(False, (part, quantified)),), kept)


def _relations(frame: Frame) -> Iterator[tuple[Formula, int]]:
    """Each with the groundings that meet it. The object may have to differ from a known one."""
    ties = [(part, rows) for part, rows, _ in frame.literals if isinstance(part, Literal)]
    differences = [(part, rows) for part, rows in ties if part.atom[0] == EQUALS]
    for part, rows in ties:
        if part.positive and not is_type_atom(part.atom) and free_variables(part) - frame.variables.keys():
            options: list[tuple[Formula, int]] = [(part, rows)]
            options += [(all_of([part, other]), rows & own) for other, own in differences if rows & ~own]
            for body, meeting in options:
                exists = Quantified(False, frame.variables, body)
                yield exists, frame.items(frame.having(meeting))
                yield negate(exists), frame.items(frame.avoiding(meeting))
