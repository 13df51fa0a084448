"""Finds a short conjunction that holds in some rows and in none of some others."""

import math
from collections.abc import Iterable, Sequence
from heapq import nsmallest
from itertools import combinations

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.conditions.kinds import ALL_KINDS, candidates_in
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.moves import Counts, Moves
from oaru_cli.learner.score import DENIAL_BITS, LITERAL_BITS
from oaru_cli.logic.formula import Formula, Literal, Quantified, leaves

_SURVEYED = Counts(made=60, others=150, rivals=0, failures=0, impossible=0)
_MOST_SURVEYS = 4
_MOST_PAIRED = 30
_MOST_CONJUNCTS = 4
# With fewer rows than this to explain, a deep search would find only coincidences.
_FEW = 6


def separating_condition(moves: Moves, guesses: Iterable[list[Formula]], needs_all: bool) -> list[Formula] | None:
    """It holds of all the made moves, or failing that of as many as can be, and of none of the others."""
    made, others = moves.kinds.made, moves.kinds.others
    for guess in guesses:
        if moves.allowed_by(guess) == made:
            return guess
    if not others:
        return []
    is_shallow, wrong = True, 0
    for _ in range(_MOST_SURVEYS):
        sample, _ = moves.sample(_SURVEYED, wrong)
        candidates = _usable(candidates_in(Survey(sample, moves, is_shallow=is_shallow), ALL_KINDS), sample)
        found = _for_all(candidates, sample)
        if found is None and is_shallow and moves.totals.made >= _FEW:
            is_shallow = False
            candidates = _usable(candidates_in(Survey(sample, moves), ALL_KINDS), sample)
            found = _for_all(candidates, sample)
        is_partial = found is None and not needs_all
        found = _for_most(candidates, sample) if is_partial else found
        if found is None:
            return None
        conditions = _conditions(found)
        allowed = moves.allowed_by(conditions)
        errors = allowed & others | (0 if is_partial else made & ~allowed)
        if not errors and allowed:
            return conditions
        wrong |= _some(errors)
    return None


def condition_bits(conditions: Iterable[Formula]) -> float:
    bits = 0.0
    for condition in conditions:
        bits += DENIAL_BITS * isinstance(condition, Quantified)
        bits += sum(LITERAL_BITS * (2 if getattr(leaf, "positive", True) else 2.5) for leaf in leaves(condition))
    return bits


def _usable(candidates: Iterable[Candidate], moves: Moves) -> list[Candidate]:
    """The cheapest for each set of rows. PDDL can give a type only to the variables of the effect itself."""

    def types_a_parameter(part: Formula) -> bool:
        return isinstance(part, Literal) and is_type_atom(part.atom) and part.atom[1][:2] not in ("?w", "?t")

    usable = [
        it for it in candidates if moves.kinds.others & ~it.kept and not any(map(types_a_parameter, it.conditions))
    ]
    return list({it.kept: it for it in sorted(usable, key=lambda it: -_bits([it]))}.values())


def _for_all(candidates: Sequence[Candidate], moves: Moves) -> Sequence[Candidate] | None:
    made, others = moves.kinds.made, moves.kinds.others
    shared = [candidate for candidate in candidates if not made & ~candidate.kept]
    if _kept(shared, others):
        return None
    best = nsmallest(
        _MOST_PAIRED, shared, key=lambda it: math.log2(1 + (it.kept & others).bit_count()) + _bits([it]) / 2
    )
    found: Sequence[Sequence[Candidate]] = [
        chosen for size in (1, 2, 3) for chosen in combinations(best, size) if not _kept(chosen, others)
    ][:200]
    greedy: list[Candidate] = []
    while left := _kept(greedy, others):
        greedy.append(max(shared, key=lambda it: (left & ~it.kept).bit_count() / _bits([it])))
    return min([*found, *[greedy] * (len(greedy) <= _MOST_CONJUNCTS)], key=_bits, default=None)


def _for_most(candidates: Sequence[Candidate], moves: Moves) -> Sequence[Candidate] | None:
    """Each conjunct is the one with the greatest gain in information."""
    chosen: list[Candidate] = []
    kept = moves.all

    def gain(candidate: Candidate) -> float:
        before, after = moves.count(kept), moves.count(kept & candidate.kept)
        if not after.made:
            return -math.inf
        purities = [counts.made / (counts.made + counts.others * moves.weights[1]) for counts in (before, after)]
        return after.made * math.log2(purities[1] / purities[0]) - _bits([candidate]) / 2

    while kept & moves.kinds.others:
        best = max(candidates, key=gain, default=None)
        if best is None or gain(best) <= 0 or len(chosen) == _MOST_CONJUNCTS:
            return None
        chosen.append(best)
        kept &= best.kept
    return chosen


def _kept(candidates: Iterable[Candidate], items: int) -> int:
    for candidate in candidates:
        items &= candidate.kept
    return items


def _conditions(candidates: Iterable[Candidate]) -> list[Formula]:
    return list({condition: None for candidate in candidates for condition in candidate.conditions})


def _bits(candidates: Iterable[Candidate]) -> float:
    return condition_bits(_conditions(candidates))


def _some(items: int, most: int = 40) -> int:
    chosen = 0
    for _ in range(most):
        chosen |= items & -items
        items &= items - 1
    return chosen
