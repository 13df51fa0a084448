"""Take back a coincidence: a fixed relation that happened to hold between objects that are linked already."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.core.atoms import variables_in
from oaru_cli.core.formula import Formula, Literal, all_of, free_variables, names_read, required_atoms
from oaru_cli.refine.appraisal import Appraiser
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.moves import moves_of
from oaru_cli.refine.score import LEAST_BITS, shortcut_bits
from oaru_cli.refine.search import Proposal

# A tie came along with a chain, and was not the reason for it, if it has less than this share of the evidence.
_MINOR_SHARE = 0.3


def removals(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    notes = appraise(draft).notes.setdefault("evidence", {})
    paid_for = {
        name for other in drafts if other.effects is not draft.effects for it in other.precedents for name in it.read
    }
    for ties in _shortcuts(draft):
        names = {tie.atom[0] for tie in ties}
        is_echo = names <= names_read(all_of(draft.borrowed))
        if is_echo or names <= paid_for:
            looser = replace(draft, conditions=tuple(part for part in draft.conditions if part not in ties))
            if ties not in notes:
                moves = moves_of(looser)
                notes[ties] = moves.saving(moves.count(moves.allowed_by(ties) | moves.kinds.made))
            is_minor = all(notes[ties] < _MINOR_SHARE * it.evidence for it in draft.precedents if names & it.read)
            # One that was never put to the test may well be true, unless it only echoes a borrowed one.
            if is_minor and (notes[ties] > LEAST_BITS or is_echo):
                yield Proposal(shortcut_bits(len(draft.cases)) - notes[ties], [draft], [looser])


def _shortcuts(draft: Draft) -> Iterator[tuple[Literal, ...]]:
    """The fixed atoms on each set of variables, a further one among them, that other atoms connect too."""
    groups: dict[frozenset[str], list[Literal]] = {}
    for atom in required_atoms(all_of(draft.conditions)):
        groups.setdefault(frozenset(variables_in(atom)), []).append(Literal(atom))
    for variables, ties in groups.items():
        is_fixed = all(tie.atom[0] not in draft.corpus.changing and tie not in draft.borrowed for tie in ties)
        if is_fixed and len(variables) > 1 and not variables.issubset(draft.effects.variables):
            others: list[Formula] = [own[0] for key, own in groups.items() if key != variables]
            edges = [free_variables(part) for part in others]
            is_link = any(
                sum(term in edge for edge in edges if len(edge) > 1) < 2
                for term in variables.difference(draft.effects.variables)
            )
            if not is_link and _are_connected(variables, edges):
                yield tuple(ties)


def _are_connected(variables: frozenset[str], edges: Sequence[set[str]]) -> bool:
    reached = {min(variables)}
    while more := set[str]().union(*(edge for edge in edges if edge & reached)) - reached:
        reached |= more
    return variables <= reached
