"""There is an object that no effect names, such as the floor where the lift stands.

Links lead to such objects, and ties say how they stand to the others.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest

from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.scope import Link, Scope
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.learner.clause_search import Beam, Option, best_conjunctions
from oaru_cli.learner.groundings import Counts
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.logic.formula import Formula, Literal, all_of, atoms_in

_MOST_LINKS = 5
_MOST_USEFUL = 20
_BEAM = Beam(width=3, depth=4, lookahead=1)


def candidates(survey: Survey) -> Iterator[Candidate]:
    yield from _with_determinate_links(survey.determined)
    for scope in survey.chosen:
        for ties, rows in {tied.conditions: tied.rows for tied in _tied(scope)}.items():
            links = scope.links_behind(("", scope.fresh[0]), *atoms_in(all_of(ties)))
            yield _candidate(links, ties, scope.items(rows))


def _with_determinate_links(scope: Scope) -> Iterator[Candidate]:
    """The shortest chain, with one tie or none, for each set of rows."""
    chains: list[tuple[tuple[Link, ...], tuple[Literal, ...], int]] = []
    for term, links in scope.behind.items():
        chains.append((links, (), scope.rows_with(("", term))))
    for rows, tie in scope.signed_ties() if scope.behind else ():
        if rows & scope.made_rows:
            chains.append((tuple(scope.links_behind(tie.atom)), (tie,), rows))
    chains.sort(key=lambda chain: len(chain[0]) * WEIGHTS["literal"] + sum(map(_tie_bits, chain[1])))
    seen: set[int] = set()
    for links, ties, rows in chains:
        if rows in seen or len(links) > _MOST_LINKS or not rows & scope.made_rows:
            continue
        seen.add(rows)
        # A short one may mark an alternative that is seldom taken.
        is_short = len(links) <= 2 and all(tie.positive for tie in ties)
        if is_short or scope.groundings.enrichment(scope.count(rows)) > 0:
            yield _candidate(links, ties, scope.items(rows))


def _tied(scope: Scope) -> Iterator[Option]:
    """Ties must hold of one and the same chosen object, so they are gathered here."""
    groundings, everything = scope.groundings, scope.segments.all_rows
    if not scope.made_rows:
        return
    options: dict[int, Option] = {}
    for rows, tie in sorted(scope.signed_ties(), key=lambda pair: not pair[1].positive):
        is_useful = rows & scope.made_rows and rows != everything and rows not in options
        if is_useful and not (tie.positive and scope.is_roundabout(rows)):
            detour = len(scope.links_behind(tie.atom)[1:])
            options[rows] = Option((tie,), rows, _tie_bits(tie) + detour * WEIGHTS["literal"])
    # A precondition must hold in all the steps, and a disjunct in as many as can be.
    for measure in (groundings.gain, groundings.enrichment):
        if measure(scope.count(everything)) > 0 and not scope.is_roundabout(everything):
            yield Option((), everything, 0)
        yield from _gathered(scope, list(options.values()), measure)


def _gathered(scope: Scope, options: Sequence[Option], measure: Callable[[Counts], float]) -> Iterator[Option]:
    def worth(rows: int) -> float:
        return measure(scope.count(rows))

    budget = scope.table.corpus.budget
    budget.spend(3 * len(options))
    values = [(worth(option.rows) - option.price, option) for option in options]
    useful = [option for value, option in nlargest(_MOST_USEFUL, values, key=lambda it: it[0]) if value > -math.inf]
    for tied in best_conjunctions(useful, scope.segments.all_rows, 0, worth, _BEAM, budget):
        if worth(tied.rows) > tied.price + WEIGHTS["purpose"] / 2 and not scope.is_roundabout(tied.rows):
            yield tied


def _tie_bits(tie: Literal) -> float:
    return WEIGHTS["literal"] + (0 if tie.positive else WEIGHTS["negation"])


def _candidate(links: Sequence[Link], ties: Sequence[Formula], kept: int) -> Candidate:
    return Candidate((*(Literal(link.atom) for link in links), *ties), kept)
