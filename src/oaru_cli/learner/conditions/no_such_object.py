"""There is no object such that...: every order that includes this product has been started."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import combinations

import numpy as np

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, is_type_atom, substitute, type_named_by
from oaru_cli.data.corpus import change_atom
from oaru_cli.data.table import to_flags
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.conditions.further_object import link_parts
from oaru_cli.learner.conditions.scope import Link, Scope
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.moves import Counts
from oaru_cli.learner.score import (
    DENIAL_BITS,
    DENIAL_HABIT,
    DETERMINED_BITS,
    LITERAL_BITS,
    THRIFT_BITS_PER_STEP,
    UNREAD_BITS,
)
from oaru_cli.logic.formula import Formula, Literal, none_such

_MOST_PAIRED = 40
_MOST_FROM_A_SCOPE = 4
_MOST_ATOMS = 3

# Links and ties, and the rows that meet them.
_Denied = tuple[list[Link], Sequence[Literal], int]


def candidates(survey: Survey) -> Iterator[Candidate]:
    if survey.moves.most_saving < DENIAL_BITS - UNREAD_BITS:
        return
    scope = survey.determined
    found: list[_Denied] = [(list(links), (), scope.rows_with(("", term))) for term, links in scope.behind.items()]
    # Where every step has the object, to deny a tie of it is only to negate that tie.
    found += [
        (scope.links_behind(tie.atom), (tie,), rows)
        for rows, tie in scope.signed_ties(is_strict=True)
        if rows and scope.behind and scope.rows_with(tie.atom) & scope.made_rows != scope.made_rows
    ]
    yield from _best(scope, found)
    for scope in survey.chosen:
        yield from _best(scope, _denials(scope))


def _denials(scope: Scope) -> Iterator[_Denied]:
    """The chosen link with no tie, one or two."""
    chosen, made = ("", scope.fresh[0]), scope.made_rows
    yield scope.links_behind(chosen), (), scope.segments.all_rows
    # To tie a whole relation to the known objects is a roundabout way to say something of them.
    link = scope.behind[chosen[1]][-1]
    if not made or len(link.fresh) == len(link.atom) - 1 > 1:
        return
    options = {rows: tie for rows, tie in reversed(scope.signed_ties(is_strict=True)) if rows & ~made}
    for rows, tie in options.items():
        if not rows & made or scope.table.corpus.error_rate:
            yield scope.links_behind(chosen, tie.atom), (tie,), rows
    paired = [rows for rows in reversed(options) if rows & made][:_MOST_PAIRED]
    for first, second in combinations(paired, 2):
        if (rows := first & second) and not rows & made:
            ties = options[first], options[second]
            yield scope.links_behind(chosen, *(tie.atom for tie in ties)), ties, rows


def _best(scope: Scope, found: Iterable[_Denied]) -> Iterator[Candidate]:
    moves, offers = scope.moves, []
    for links, ties, rows in found:
        if len(links) + len(ties) <= _MOST_ATOMS and (not rows & scope.made_rows or moves.table.corpus.error_rate):
            left = Counts(*(total - denied for total, denied in zip(moves.totals, scope.count(rows), strict=True)))
            bits = (
                DENIAL_BITS
                + sum(bits for _, bits in link_parts(links))
                - DETERMINED_BITS
                + 2 * LITERAL_BITS * len(ties)
            )
            if (saving := moves.saving(left)) > 0:
                offers.append((saving - bits, bits, links, ties, rows))
    for _, bits, links, ties, rows in nlargest(_MOST_FROM_A_SCOPE, offers, key=lambda offer: offer[0]):
        atoms = [link.atom for link in links] + [tie.atom for tie in ties]
        is_local = any(term not in scope.behind for atom in atoms for term in atom[1:])
        if is_local and not any(scope.count(rows)[2:]) and _is_used_up(scope, links[-1], rows):
            bits += THRIFT_BITS_PER_STEP * moves.steps
        yield Candidate(((_denial(scope, links, ties), bits),), moves.all & ~scope.items(rows), habit=DENIAL_HABIT)


def _is_used_up(scope: Scope, link: Link, rows: int) -> bool:
    """Whether the link's atoms on the objects in these rows are deleted but never added."""
    corpus, place = scope.table.corpus, link.atom.index(link.fresh[0], 1) - 1
    objects = scope.table.columns[link.fresh[0]][to_flags(rows, len(scope.table))]
    added, deleted = (corpus.relation(change_atom(Literal(link.atom, sign))).occupants[place] for sign in (True, False))
    return bool(np.isin(objects, deleted).any() and not np.isin(objects, added).any())


def _denial(scope: Scope, links: Sequence[Link], ties: Sequence[Literal]) -> Formula:
    vocabulary = scope.table.corpus.vocabulary
    names = {term: f"?q{number}" for number, term in enumerate(term for link in links for term in link.fresh)}
    kinds: dict[str, list[str]] = {name: [ROOT_TYPE] for name in names.values()}
    body = []
    for atom, positive in [*(Literal(link.atom) for link in links), *ties]:
        atom = substitute(atom, names)
        if is_type_atom(atom) and atom[1] in kinds:
            kinds[atom[1]].append(type_named_by(atom))
            continue
        body.append(Literal(atom, positive))
        for term, kind in zip(atom[1:], vocabulary.predicates.get(atom[0], ()), strict=False):
            kinds.get(term, []).extend([kind] * (positive and atom[0] != EQUALS))
    return none_such({name: vocabulary.narrowest(own) for name, own in kinds.items()}, body)
