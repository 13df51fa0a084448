"""There is an object that no effect names, such as the floor where the lift stands.

Links lead to such objects, and ties say how they stand to the others.
"""

from collections.abc import Iterator, Sequence
from heapq import nlargest

from oaru_cli.core.atoms import EQUALS, is_type_atom, is_variable, terms_of
from oaru_cli.core.formula import Literal
from oaru_cli.refine.conditions.candidate import Candidate, Part
from oaru_cli.refine.conditions.literal import negation_bits
from oaru_cli.refine.conditions.scope import Link, Scope
from oaru_cli.refine.conditions.survey import Survey
from oaru_cli.refine.score import CHOSEN_BITS, DETERMINED_BITS, LITERAL_BITS, PRESENCE_HABIT

_MOST_LINKS = 5
_MOST_TIES = 4
_STARTS = 3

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
        if moves.enrichment(scope.count(rows)) > 0:
            yield _candidate(survey, links, ties, scope.items(rows))
    for scope in survey.chosen:
        for ties, rows in dict.fromkeys(_tied(scope)):
            links = scope.links_behind(("", scope.fresh[0]), *(tie.atom for tie in ties))
            yield _candidate(survey, links, ties, scope.items(rows))


def signed_ties(scope: Scope, is_strict: bool = False) -> Iterator[tuple[Literal, int]]:
    """Each tie and its negation, with their rows. What is unknown is taken to fit, unless `is_strict`."""
    for atom, possible, sure in scope.ties:
        if atom[0] != EQUALS or not is_variable(atom[2]):
            yield Literal(atom), sure if is_strict else possible
        if not is_type_atom(atom):
            yield Literal(atom, False), scope.rows_with(atom) & ~(possible if is_strict else sure)


def link_parts(links: Sequence[Link]) -> list[Part]:
    return [(Literal(link.atom), CHOSEN_BITS if link.is_chosen else DETERMINED_BITS) for link in links]


def _single_ties(scope: Scope) -> Iterator[tuple[list[Link], tuple[Literal, ...], int]]:
    for term, links in scope.behind.items():
        yield list(links), (), scope.rows_with(("", term))
    for tie, rows in signed_ties(scope):
        if rows & scope.made_rows:
            yield scope.links_behind(tie.atom), (tie,), rows


def _tied(scope: Scope) -> Iterator[Tied]:
    """Ties must hold of one and the same chosen object, so they are gathered here, greedily."""
    moves, everything = scope.moves, scope.segments.all_rows
    if not scope.made_rows:
        return
    options = {rows: tie for tie, rows in reversed(list(signed_ties(scope))) if rows & scope.made_rows}
    options |= {rows: tie for tie, rows in reversed(list(signed_ties(scope))) if tie.positive and rows in options}
    options.pop(everything, None)
    prices = {tie: _tie_bits(tie) + DETERMINED_BITS * len(scope.links_behind(tie.atom)[1:]) for tie in options.values()}
    scope.table.corpus.budget.spend(10 * len(options))

    def worth(tied: Tied, needs_all: bool) -> float:
        counts = scope.count(tied[1])
        return (moves.saving if needs_all else moves.enrichment)(counts) - sum(map(prices.__getitem__, tied[0]))

    for needs_all in (True, False):
        if worth(((), everything), needs_all) > 0:
            yield (), everything
        if needs_all and moves.saving(scope.count(everything & scope.made_rows)) <= 0:
            continue
        ranked = sorted(((worth(((tie,), rows), needs_all), rows) for rows, tie in options.items()), reverse=True)
        useful = [(options[rows], rows) for gain, rows in ranked[:24] if gain > -1e9]
        for tie, rows in useful[:_STARTS]:
            tied: Tied = (tie,), rows
            while len(tied[0]) < _MOST_TIES:
                longer = (((*tied[0], other), tied[1] & own) for other, own in useful if tied[1] & own != tied[1])
                best = nlargest(1, longer, key=lambda tied: worth(tied, needs_all))
                if not best or worth(best[0], needs_all) <= worth(tied, needs_all):
                    break
                tied = best[0]
            if worth(tied, needs_all) > -CHOSEN_BITS:
                yield tied


def _tie_bits(tie: Literal) -> float:
    """That two ways of reaching an object agree is what most real conditions say."""
    if not tie.positive:
        return negation_bits(tie.atom)
    return 0.5 if sum(map(is_variable, set(tie.atom[1:]))) > 1 else LITERAL_BITS


def _candidate(survey: Survey, links: Sequence[Link], ties: Sequence[Literal], kept: int) -> Candidate:
    parts = (*link_parts(links), *((tie, _tie_bits(tie)) for tie in ties))
    return Candidate(parts, kept, _habit(survey, links, ties))


def _habit(survey: Survey, links: Sequence[Link], ties: Sequence[Literal]) -> float:
    """None for a chain from one known object to another. One that dangles may well be a matter of taste."""
    atoms = [link.atom for link in links] + [tie.atom for tie in ties if tie.atom[0] != EQUALS]
    anchors = sum(term in survey.variables for term in terms_of(atoms))
    landmarks = len({atom[0] for atom in atoms if () in survey.corpus.keys.get(atom[0], ())})
    if anchors + landmarks >= 2 or (landmarks and not survey.variables):
        return 0.0 if anchors or not survey.variables else 1.0
    is_adrift = not anchors and bool(survey.variables)
    if all(link.atom[0] in (survey.corpus.reversible if is_adrift else survey.corpus.changing) for link in links):
        return PRESENCE_HABIT * (5 if is_adrift else 1)
    return 1.0 + is_adrift
