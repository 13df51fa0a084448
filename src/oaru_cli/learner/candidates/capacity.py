"""There is room for one more: at most one other passenger is aboard."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, is_variable
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.logic.formula import Literal, none_such

_MOST_OTHERS = 2


def candidates(survey: Survey) -> Iterator[Candidate]:
    """For each atom that the action adds, the most others like it that any step found. None at all is a clause."""
    steps = survey.steps.with_items(np.arange(len(survey.steps)))
    vocabulary = survey.corpus.vocabulary
    for atom in survey.added if not survey.is_shallow else ():
        for place, kind in enumerate(vocabulary.predicates.get(atom[0], ()), 1):
            most = int(np.bincount(steps.join(_with(atom, place, "?q")).items, minlength=1).max())
            if is_variable(atom[place]) and 0 < most <= _MOST_OTHERS:
                others = {f"?q{number}": vocabulary.widen(kind) for number in range(most + 1)}
                parts = [Literal(_with(atom, place, other)) for other in others]
                parts += [Literal((EQUALS, *pair), False) for pair in combinations(others, 2)]
                condition = none_such(others, parts)
                yield Candidate((condition,), survey.groundings.allowed_by([condition]))


def _with(atom: Atom, place: int, term: str) -> Atom:
    return (*atom[:place], term, *atom[place + 1 :])
