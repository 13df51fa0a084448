"""One object in particular is special: in a table, the robot and the key each have a room, and only one walks.

No domain may name an object that is not a constant, so these are only ever guards.
"""

from collections.abc import Iterator

from oaru_cli.core.atoms import terms_of
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.clause import denials_in
from oaru_cli.learner.candidates.frames import Frame
from oaru_cli.learner.groundings import Groundings
from oaru_cli.logic.formula import atoms_in

_MOST_INDIVIDUALS = 16


def candidates(groundings: Groundings) -> Iterator[Candidate]:
    individuals = groundings.table.corpus.individuals
    if 0 < len(individuals) <= _MOST_INDIVIDUALS:
        for denial, kept in denials_in(Frame(groundings, {}, names=sorted(individuals)), most_literals=3):
            if not individuals.isdisjoint(terms_of(atoms_in(denial))):
                yield Candidate((denial,), kept)
