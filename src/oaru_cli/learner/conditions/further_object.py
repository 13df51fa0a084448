"""There is an object that no effect names, such as the floor where the lift stands.

Links lead to such objects, and ties say how they stand to the others.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import nlargest

from oaru_cli.core.atoms import EQUALS, is_type_atom, is_variable, terms_of
from oaru_cli.learner.conditions.candidate import Candidate, Part
from oaru_cli.learner.conditions.literal import negation_bits
from oaru_cli.learner.conditions.scope import Link, Scope
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.moves import Counts
from oaru_cli.learner.score import (
    ADRIFT_PRESENCE_HABIT,
    CHOSEN_BITS,
    CROWDING_BITS,
    DETERMINED_BITS,
    LITERAL_BITS,
    PRESENCE_HABIT,
    TIE_BITS,
    habit_bits,
)
from oaru_cli.logic.formula import Literal

_MOST_LINKS = 5
_MOST_TIES = 5
_MOST_USEFUL, _STARTS = 20, 3

# Some ties, and the rows of a scope that meet them.
Tied = tuple[tuple[Literal, ...], int]


def candidates(survey: Survey) -> Iterator[Candidate]:
    moves, scope = survey.moves, survey.determined
    best: dict[int, tuple[float, list[Link], tuple[Literal, ...]]] = {}
    for links, ties, rows in _single_ties(scope):
        size = len(links) + sum(2 * (not tie.positive) + 0.5 for tie in ties)
        if rows & scope.made_rows and size < best.get(rows, (_MOST_LINKS + 3,))[0] and len(links) <= _MOST_LINKS:
            best[rows] = size, links, ties
    for rows, (_, links, ties) in best.items():
        # A short one may mark an alternative that is seldom taken.
        if (len(links) <= 2 and all(tie.positive for tie in ties)) or moves.enrichment(scope.count(rows)) > 0:
            yield _candidate(survey, links, ties, scope.items(rows))
    for scope in survey.chosen:
        for rows, ties in dict(
            sorted(((rows, ties) for ties, rows in _tied(scope)), key=lambda it: -len(it[1]))
        ).items():
            links = scope.links_behind(("", scope.fresh[0]), *(tie.atom for tie in ties))
            yield _candidate(survey, links, ties, scope.items(rows))


def link_parts(links: Sequence[Link]) -> list[Part]:
    """There are many more long chains than short ones, and so many more that fit by chance."""
    bits = (CHOSEN_BITS if link.is_chosen else DETERMINED_BITS for link in links)
    return [
        (Literal(link.atom), own + CROWDING_BITS * max(at - 1, 0))
        for at, (link, own) in enumerate(zip(links, bits, strict=True))
    ]


def _single_ties(scope: Scope) -> Iterator[tuple[list[Link], tuple[Literal, ...], int]]:
    for term, links in scope.behind.items():
        yield list(links), (), scope.rows_with(("", term))
    for rows, tie in scope.signed_ties():
        if rows & scope.made_rows and scope.behind:
            yield scope.links_behind(tie.atom), (tie,), rows


def _tied(scope: Scope) -> Iterator[Tied]:
    """Ties must hold of one and the same chosen object, so they are gathered here, greedily."""
    moves, everything, made = scope.moves, scope.segments.all_rows, scope.made_rows
    if not made:
        return
    signed = [pair for pair in reversed(scope.signed_ties()) if pair[0] & made and pair[0] != everything]
    options = dict(signed) | {rows: tie for rows, tie in signed if tie.positive}
    options = {rows: tie for rows, tie in options.items() if not (tie.positive and scope.is_roundabout(rows))}
    counts = {rows: scope.count(rows) for rows in options}
    scope.table.corpus.budget.spend(3 * len(options))
    # A precondition must hold in all the steps, and an alternative in as many as can be.
    for measure in (moves.saving, moves.enrichment):
        if measure(scope.count(everything)) > 0 and not scope.is_roundabout(everything):
            yield (), everything
        useful = nlargest(
            _MOST_USEFUL,
            (rows for rows in options if measure(counts[rows]) > -math.inf),
            key=lambda rows: measure(counts[rows]) - _tie_bits(options[rows]),
        )
        yield from _gathered(scope, {rows: options[rows] for rows in useful}, measure)


def _gathered(scope: Scope, options: Mapping[int, Literal], measure: Callable[[Counts], float]) -> Iterator[Tied]:
    prices = {rows: _tie_bits(tie) + _detour_bits(scope, tie) for rows, tie in options.items()}
    starts = sorted(((measure(scope.count(rows)) - prices[rows], rows) for rows in options), reverse=True)
    for worth, rows in starts[:_STARTS]:
        ties, price = [options[rows]], prices[rows]
        while len(ties) < _MOST_TIES:
            if worth > -CHOSEN_BITS and not scope.is_roundabout(rows):
                yield tuple(ties), rows
            scope.table.corpus.budget.spend(2 * len(options))
            longer = ((measure(scope.count(rows & own)) - price - prices[own], own) for own in options if rows & ~own)
            best, own = max(longer, default=(worth, 0))
            if best <= worth:
                break
            worth, rows, price = best, rows & own, price + prices[own]
            ties.append(options[own])


def _detour_bits(scope: Scope, tie: Literal) -> float:
    """A property of what the chosen object leads to may well be a matter of taste."""
    detour = len(scope.links_behind(tie.atom)[1:])
    is_dangling = detour and sum(map(is_variable, set(tie.atom[1:]))) == 1
    return (DETERMINED_BITS + CROWDING_BITS * (detour > 1)) * detour + is_dangling * habit_bits(scope.moves.steps)


def _tie_bits(tie: Literal) -> float:
    """That two ways of reaching an object agree is what most real conditions say."""
    if not tie.positive:
        return negation_bits(tie.atom)
    return TIE_BITS if sum(map(is_variable, set(tie.atom[1:]))) > 1 else LITERAL_BITS


def _candidate(survey: Survey, links: Sequence[Link], ties: Sequence[Literal], kept: int) -> Candidate:
    parts = (*link_parts(links), *((tie, _tie_bits(tie)) for tie in ties))
    is_adrift = links[0].is_chosen and len(links[0].fresh) == len(links[0].atom) - 1 > 1
    return Candidate(parts, kept, _habit(survey, links, ties), is_adrift)


def _habit(survey: Survey, links: Sequence[Link], ties: Sequence[Literal]) -> float:
    """None for a chain from one known object to another. One that dangles may well be a matter of taste."""
    corpus = survey.corpus
    atoms = [link.atom for link in links] + [tie.atom for tie in ties if tie.atom[0] != EQUALS]
    anchors = sum(term in survey.variables for term in terms_of(atoms))
    landmarks = len(
        {atom[0] for atom in atoms if () in corpus.keys.get(atom[0], ()) and set(atom).isdisjoint(survey.variables)}
    )
    is_adrift = not anchors and bool(survey.variables)
    # Among the many ways to choose an object and deny something of it, some will always fit.
    is_fussy = any(link.is_chosen for link in links) and not all(tie.positive for tie in ties)
    if anchors + landmarks >= 2 or (landmarks and not survey.variables):
        return float(is_adrift or is_fussy)
    is_brief = not is_fussy and (not is_adrift or (len(links) == 1 and all(is_type_atom(tie.atom) for tie in ties)))
    if is_brief and all(link.atom[0] in (corpus.reversible if is_adrift else corpus.changing) for link in links):
        return ADRIFT_PRESENCE_HABIT if is_adrift else PRESENCE_HABIT
    return 1.0 + is_adrift
