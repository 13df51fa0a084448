"""Say of all objects what an action says of some: every old coat of paint goes, however many there are."""

from collections.abc import Iterator

from oaru_cli.core.atoms import terms_of
from oaru_cli.learner.edits.regrouping import with_others
from oaru_cli.learner.effects.alignment import Alignment
from oaru_cli.learner.effects.scoping import fit_scoped
from oaru_cli.learner.model import Edit, Hypothesis, Model


def universal_effects(action: Hypothesis, model: Model) -> Iterator[Edit]:
    skeleton = action.skeleton
    effects = skeleton.effects
    for kind in dict.fromkeys(effects.signature):
        own = [literal.atom for literal in effects.plain if (literal.atom[0], literal.positive) == kind]
        others = terms_of(part.literal.atom for part in effects.parts if part.literal.atom not in own)
        local = set(terms_of(own)).difference(others, effects.arguments)
        is_unrolled = len(own) > 1
        may_miss_some = not kind[1] and (action.groundings.rival_states or action.features["invisible"])
        if local and (is_unrolled or may_miss_some):
            kept = [term for term in effects.variables if term not in local]
            bindings = {case: {term: found[0][term] for term in kept} for case, found in skeleton.members.items()}
            alignment = Alignment({(term, term): term for term in kept}, effects.label, bindings)
            if wider := fit_scoped(skeleton.corpus, alignment, forced=kind):
                yield from with_others([action], wider, model)
