"""Finds a short conjunction that holds in some rows and in none of some others."""

import math
from collections.abc import Collection, Iterable, Sequence

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.learner.candidates.kinds import ALL_KINDS, candidates_in
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.learner.clause_search import Beam, Option, best_conjunctions
from oaru_cli.learner.groundings import Counts, Groundings
from oaru_cli.learner.scoring.features import condition_size
from oaru_cli.logic.formula import Formula, Literal

_SURVEYED = Counts(made=60, others=150, rivals=0, failures=0, impossible=0)
_MOST_SURVEYS = 4
_MOST_CONJUNCTS = 4
# With fewer rows than this to explain, a deep search would find only coincidences.
_FEW = 6


def separating_condition(
    groundings: Groundings, parameters: Collection[str], guesses: Iterable[list[Formula]], needs_all: bool
) -> list[Formula] | None:
    """It holds of all the made groundings, or failing that of as many as can be, and of none of the others."""
    made, others = groundings.kinds.made, groundings.kinds.others
    for guess in guesses:
        if groundings.allowed_by(guess) == made:
            return guess
    if not others:
        return []
    is_shallow, wrong = True, 0
    for _ in range(_MOST_SURVEYS):
        sample = groundings.sample(_SURVEYED, wrong)
        options = _options(Survey(sample, groundings, is_shallow=is_shallow), parameters)
        found = _for_all(options, sample)
        if found is None and is_shallow and groundings.totals.made >= _FEW:
            is_shallow = False
            options = _options(Survey(sample, groundings), parameters)
            found = _for_all(options, sample)
        is_partial = found is None and not needs_all
        if is_partial:
            found = _for_most(options, sample)
        if found is None:
            return None
        allowed = groundings.allowed_by(found.conditions)
        errors = allowed & others | (0 if is_partial else made & ~allowed)
        if not errors and allowed:
            return list(found.conditions)
        wrong |= _some(errors)
    return None


def _options(survey: Survey, parameters: Collection[str]) -> list[Option]:
    """The shortest for each set of rows. PDDL can give a type only to the variables of the effect itself."""

    def types_a_parameter(part: Formula) -> bool:
        return isinstance(part, Literal) and is_type_atom(part.atom) and part.atom[1] in parameters

    shortest: dict[int, Option] = {}
    for conditions, rows in candidates_in(survey, ALL_KINDS):
        if survey.groundings.kinds.others & ~rows and not any(map(types_a_parameter, conditions)):
            option = Option(conditions, rows, condition_size(conditions))
            if rows not in shortest or option.price < shortest[rows].price:
                shortest[rows] = option
    return list(shortest.values())


def _for_all(options: Sequence[Option], groundings: Groundings) -> Option | None:
    made, others = groundings.kinds.made, groundings.kinds.others
    shared = [option for option in options if not made & ~option.rows]
    left = others
    for option in shared:
        left &= option.rows
    if left:
        return None

    def worth(rows: int) -> float:
        return -2 * math.log2(1 + (rows & others).bit_count())

    beam = Beam(width=16, depth=_MOST_CONJUNCTS, lookahead=_MOST_CONJUNCTS)
    found = best_conjunctions(shared, groundings.all, made, worth, beam, groundings.table.corpus.budget)
    pure = [option for option in found if not option.rows & others]
    return min(pure, key=lambda option: condition_size(option.conditions), default=None)


def _for_most(options: Sequence[Option], groundings: Groundings) -> Option | None:
    """By the gain in information, as in FOIL."""

    def purity(counts: Counts) -> float:
        return counts.made / (counts.made + counts.others * groundings.weights[1])

    def worth(rows: int) -> float:
        counts = groundings.count(rows)
        return counts.made * math.log2(purity(counts) / purity(groundings.totals)) if counts.made else -math.inf

    beam = Beam(width=2, depth=_MOST_CONJUNCTS, lookahead=1)
    found = best_conjunctions(options, groundings.all, 0, worth, beam, groundings.table.corpus.budget)
    return next((it for it in found if not it.rows & groundings.kinds.others and worth(it.rows) > it.price), None)


def _some(items: int, most: int = 40) -> int:
    chosen = 0
    for _ in range(most):
        chosen |= items & -items
        items &= items - 1
    return chosen
