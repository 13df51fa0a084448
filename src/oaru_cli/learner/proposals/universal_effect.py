"""Say of all objects what a draft says of some: every old coat of paint goes, however many there are."""

from collections.abc import Iterator, Sequence

from oaru_cli.core.atoms import terms_of
from oaru_cli.learner.alignment import Alignment
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.regrouping import has_rivals, with_others
from oaru_cli.learner.scoping import fit_scoped
from oaru_cli.learner.search import Proposal


def universal_effects(draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    effects = draft.effects
    for kind in dict.fromkeys(effects.signature) if has_rivals(draft) else ():
        own = [literal.atom for literal in effects.plain if (literal.atom[0], literal.positive) == kind]
        others = terms_of(part.literal.atom for part in effects.parts if part.literal.atom not in own)
        local = set(terms_of(own)).difference(others, effects.arguments)
        if local and (not kind[1] or len(own) > 1):
            kept = [term for term in effects.variables if term not in local]
            bindings = {case: {term: found[0][term] for term in kept} for case, found in draft.members.items()}
            alignment = Alignment({(term, term): term for term in kept}, effects.label, bindings)
            if wider := fit_scoped(draft.corpus, alignment, forced=kind):
                yield from with_others([draft], wider, drafts)
