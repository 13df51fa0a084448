"""A condition that one action has paid for costs next to nothing in another, as it is written down already.

This helps the rare actions, which have too few steps to pay for anything themselves.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from oaru_cli.core.atoms import substitute, terms_of
from oaru_cli.refine.draft import Condition, Draft
from oaru_cli.refine.effects import Effects
from oaru_cli.refine.links import renumbering
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.worlds import Corpus

_MOST_MAPPINGS = 8


def with_borrowed_conditions(draft: Draft, others: Sequence[Draft], may_extend: bool, corpus: Corpus) -> Draft:
    """With each condition of the others that always held here too, and that is of some use."""
    moves = None
    for pattern, positive in dict.fromkeys(found for other in others for found in _translations(other, draft)):
        fresh = renumbering(pattern, draft.effects.variables)
        names = {term: f"?x{number}" for number, term in enumerate(fresh, len(draft.variables))}
        atoms = tuple(substitute(atom, names) for atom in pattern)
        if atoms[0] in draft.forbidden or (fresh and not may_extend):
            continue
        stricter = draft.requiring(atoms, positive, "another action was found to need the same")
        if stricter.cases == draft.cases:
            moves = moves or Moves.of(draft, corpus)
            if (not positive and atoms[0] in draft.effects.add) or moves.left_by(stricter) != moves.all:
                draft, moves = stricter, None
    return draft


def _translations(source: Draft, target: Draft) -> Iterator[Condition]:
    """The source's conditions, about those objects of the target that play a like part in its effects."""
    for atoms, positive in source.earned if source.effects is not target.effects else ():
        anchors = [term for term in terms_of(atoms) if term in source.effects.variables]
        choices = [
            [own for own in target.effects.variables if _parts(own, target.effects) & _parts(term, source.effects)]
            for term in anchors
        ]
        for chosen in islice(product(*choices), _MOST_MAPPINGS):
            if len(set(chosen)) == len(chosen):
                yield tuple(substitute(atom, dict(zip(anchors, chosen, strict=True))) for atom in atoms), positive


def _parts(variable: str, effects: Effects) -> set[tuple[bool, str, int]]:
    signed = [(True, atom) for atom in effects.add] + [(False, atom) for atom in effects.delete]
    return {(sign, atom[0], at) for sign, atom in signed for at, term in enumerate(atom) if term == variable}
