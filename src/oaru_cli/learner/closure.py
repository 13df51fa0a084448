"""The atoms that hold in all of some steps. They cost nothing, as a missing plan is better than a false one."""

from collections.abc import Collection

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import Table, to_flags
from oaru_cli.data.ties import Segments, Terms, equalities_among, roles_in, ties_among
from oaru_cli.logic.formula import Formula, Literal

# A state with more unknown atoms than this does not vouch for them.
_FEW_UNKNOWN = 12


def closure_of(steps: Table, known: Collection[Formula] = ()) -> tuple[tuple[Literal, ...], Table]:
    """Each atom that every step has a witness for, and the witnesses that are left.

    One atom may leave fewer witnesses for the next.
    """
    corpus = steps.corpus
    first = steps.take(steps.items == steps.items[0])
    roles = roles_in(first, steps.columns)
    terms = Terms(first, roles, roles)
    atoms = [tie.atom for tie in ties_among(terms, list(corpus.possible), True) + equalities_among(terms, roles)]
    segments, found = Segments(steps), []
    rows = segments.all_rows
    for literal in map(Literal, sorted(atoms, key=_telling_first)):
        if literal in known or goes_without_saying(literal.atom, corpus):
            continue
        left = rows & steps.mask(literal)
        if segments.hit(left) == segments.last_rows and _is_attested(literal, left, steps):
            rows = left
            found.append(literal)
    return tuple(found), steps if rows == segments.all_rows else steps.take(to_flags(rows, len(steps)))


def _telling_first(atom: Atom) -> tuple[bool, int, Atom]:
    """Relations come before properties, and those before types."""
    return is_type_atom(atom) or atom[0] == EQUALS, -len(atom), atom


def goes_without_saying(atom: Atom, corpus: Corpus) -> bool:
    """A static fact about constants alone."""
    return len(atom) > 1 and atom[0] not in corpus.changing and not any(map(is_variable, atom[1:]))


def _is_attested(literal: Literal, rows: int, steps: Table) -> bool:
    """Whether there is more to say for the atom than that nothing is known of it."""
    corpus = steps.corpus
    if corpus.sure is corpus.possible or rows & steps.mask(literal, is_strict=True):
        return True
    for row in to_flags(rows, len(steps)).nonzero()[0].tolist():
        case, atom = corpus.cases[steps.states[row]], substitute(literal.atom, steps.binding(row))
        is_a_lapse = len(case.unknown) <= _FEW_UNKNOWN and not case.world.never_shows(atom)
        if atom in case.unknown and (is_a_lapse or is_type_atom(atom)):
            return True
    return False
