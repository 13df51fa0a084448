"""An atom on the rule's own objects, or its negation."""

from collections.abc import Iterator

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.score import INEQUALITY_BITS, LIKELY_NEGATION_BITS, LITERAL_BITS, NEGATION_BITS
from oaru_cli.logic.formula import Literal


def candidates(survey: Survey) -> Iterator[Candidate]:
    scope = survey.own
    for atom, possible, sure in scope.ties:
        # To name the constant only undoes a merge.
        yield Candidate(
            ((Literal(atom), INEQUALITY_BITS if atom[0] == EQUALS else LITERAL_BITS),), scope.items(possible)
        )
        if not is_type_atom(atom):
            kept, bits = scope.items(scope.segments.all_rows & ~sure), negation_bits(atom)
            if atom in survey.added:
                bits = LITERAL_BITS
            # It is likelier where the atom is fixed, or where it accounts for moves that failed.
            elif survey.moves.kinds.failures & ~kept or (atom[0] != EQUALS and atom[0] not in survey.corpus.changing):
                bits = min(bits, LIKELY_NEGATION_BITS)
            yield Candidate(((Literal(atom, False), bits),), kept)


def negation_bits(atom: Atom) -> float:
    return INEQUALITY_BITS if atom[0] == EQUALS and is_variable(atom[2]) else NEGATION_BITS
