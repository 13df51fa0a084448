"""Extra care for an action that was seen only a few times."""

from oaru_cli.core.atoms import is_type_atom, is_variable, terms_of
from oaru_cli.core.learned import FEW_OBSERVATIONS
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.tables import Table, both_signs, join, keep
from oaru_cli.refine.worlds import Corpus

_REASON = "with so few observations, the action might change this atom unseen"


def with_caution(draft: Draft, corpus: Corpus) -> Draft:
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
        for atom in ((name, variable) for name in properties):
            if atom in effects.add or atom in draft.forbidden or both_signs(draft.table, atom)[0]:
                continue
            holders: Table = join([(0, world, {}, world.everywhere) for world in corpus.worlds], atom)
            for condition in sorted(known, key=is_type_atom):
                holders = keep(holders, condition)
            unseen += [atom] if holders else []
    return draft.requiring(unseen, False, _REASON)
