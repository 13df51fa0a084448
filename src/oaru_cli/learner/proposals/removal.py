"""Take back a coincidence: a second use of a fixed relation, between objects that are linked already."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.core.atoms import Atom, terms_of, variables_in
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.census import moves_of
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.score import shortcut_bits
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import Formula, Literal, all_of, free_variables, names_read, required_atoms


def removals(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    notes = appraise(draft).notes.setdefault("evidence", {})
    for ties in _shortcuts(draft):
        if ties[0].atom[0] in names_read(all_of(draft.borrowed)) or _echoes_a_common_one(ties, draft, drafts):
            looser = replace(draft, conditions=tuple(part for part in draft.conditions if part not in ties))
            if ties not in notes:
                moves = moves_of(looser)
                notes[ties] = moves.saving_on_others(moves.allowed_by(ties))
            yield Proposal(shortcut_bits(len(draft.cases)) - notes[ties], [draft], [looser])


def _echoes_a_common_one(ties: tuple[Literal, ...], draft: Draft, drafts: Sequence[Draft]) -> bool:
    """Whether the draft has the same relation twice, and other drafts use it only in the other way."""
    elsewhere = {_use(atom, other) for other in drafts if other.effects is not draft.effects for atom in _atoms(other)}
    alike = (atom for atom in _atoms(draft) if atom[0] == ties[0].atom[0] and Literal(atom) not in ties)
    return _use(ties[0].atom, draft) not in elsewhere and any(_use(atom, draft) in elsewhere for atom in alike)


def _use(atom: Atom, draft: Draft) -> tuple[str, frozenset[tuple[str, int]]]:
    """The predicate, with the places in changing atoms where its objects stand."""
    changing = (it for it in _atoms(draft) if it[0] in draft.corpus.changing)
    return atom[0], frozenset((it[0], place) for it in changing for place, term in enumerate(it) if term in atom[1:])


def _atoms(draft: Draft) -> list[Atom]:
    return required_atoms(all_of(draft.conditions))


def _shortcuts(draft: Draft) -> Iterator[tuple[Literal, ...]]:
    """The fixed atoms on each set of variables, an unchanged one among them, that other atoms connect too."""
    groups: dict[frozenset[str], list[Literal]] = {}
    for atom in _atoms(draft):
        groups.setdefault(frozenset(variables_in(atom)), []).append(Literal(atom))
    changed = terms_of(part.literal.atom for part in draft.effects.parts)
    for variables, ties in groups.items():
        is_fixed = all(tie.atom[0] not in draft.corpus.changing and tie not in draft.borrowed for tie in ties)
        if is_fixed and len(variables) > 1 and not variables.issubset(changed):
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
