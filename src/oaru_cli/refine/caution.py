"""Conditions that save no bits, kept because there is too little evidence to say that they are not needed."""

from oaru_cli.core.atoms import Atom, is_type_atom, is_variable, terms_of, type_atom
from oaru_cli.core.learned import FEW_OBSERVATIONS
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.links import Scaffold, linked
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import both_signs, coverage, every_state, join, keep, satisfy
from oaru_cli.refine.worlds import WORLD_WIDTH, Corpus

_FEW_OTHER_MOVES = 50


def with_presences(draft: Draft, corpus: Corpus) -> Draft:
    """Keep a passing relation that one of the action's objects always had, and that others of its type lacked.

    The few states seen may imply it, where a planner would find a state that does not.
    """
    moves = Moves.of(draft, corpus)
    if moves.count(moves.all) - moves.made >= _FEW_OTHER_MOVES:
        return draft
    for variable in draft.effects.variables:
        for longer in linked(Scaffold(draft.table, tuple(draft.variables), {}), [variable], draft.pre, corpus):
            link = next(iter(longer.origins.values()))
            is_new = all(atom[0] != link[0] for atom in draft.pre)
            is_presence = len(link) == 3 and link[0] in corpus.reversible and coverage(longer.table) == draft.cases
            if is_new and is_presence and not _is_universal(link, variable, draft, corpus):
                draft = draft.requiring([link], True, "too few other moves were seen to show that it is not needed")
                break
    return draft


def _is_universal(link: Atom, variable: str, draft: Draft, corpus: Corpus) -> bool:
    types = [atom for atom in draft.pre if is_type_atom(atom) and atom[1] == variable]
    everyone = satisfy(every_state(corpus), [type_atom(draft.effects.types[variable], variable), *types])
    numbered = [(number * WORLD_WIDTH, *row[1:]) for number, row in enumerate(everyone)]
    return coverage(join(numbered, link)) == coverage(numbered)


def without_unseen_properties(draft: Draft, corpus: Corpus) -> Draft:
    """Rule out each property that an object which the action changes could have had, but never did.

    The action might remove such a property, and no observation could have shown it.
    """
    if sum(bool(case.delta.added or case.delta.deleted) for case in corpus.cases_in(draft.cases)) >= FEW_OBSERVATIONS:
        return draft
    properties = sorted(name for name, types in corpus.vocabulary.predicates.items() if len(types) == 1)
    effects = draft.effects
    unseen = []
    for variable in filter(is_variable, terms_of(atom for atom in effects.add + effects.delete if len(atom) == 2)):
        known = [atom for atom in draft.pre if atom[1:] == (variable,)]
        for atom in ((name, variable) for name in properties if draft.suits((name, variable), corpus)):
            if atom in effects.add or atom in draft.forbidden or both_signs(draft.table, atom)[0]:
                continue
            holders = join(every_state(corpus), atom)
            for condition in sorted(known, key=is_type_atom):
                holders = keep(holders, condition)
            unseen += [atom] if holders else []
    return draft.requiring(unseen, False, "with so few observations, the action might change this atom unseen")
