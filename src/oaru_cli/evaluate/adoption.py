"""Fits a learned domain to the true domain's problems."""

from dataclasses import replace

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE
from oaru_cli.core.errors import OaruError, Place, listing, warn
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.pddl.model import Domain


def adopt_declarations(learned: Domain, truth: Domain) -> Domain:
    """The learned actions, with the true types, and with the derived predicates that goals may name."""
    vocabulary = truth.vocabulary.copy()
    used = {atom[0] for action in learned.actions for atom in action.atoms} - {EQUALS}
    if foreign := sorted(used - vocabulary.predicates.keys()):
        warn(f"{truth.source} does not declare {listing(foreign)}; is it the true domain of this input?")
    extra = Vocabulary(constants=learned.vocabulary.constants, predicates=learned.vocabulary.predicates)
    try:
        vocabulary.merge(extra)
    except OaruError as error:
        raise OaruError(f"this does not fit {truth.source}: {error.message}", Place(learned.source)) from None
    vocabulary.derived |= learned.vocabulary.derived
    shares_types = learned.vocabulary.types.keys() <= truth.vocabulary.types.keys()
    actions = learned.actions if shares_types else tuple(_retyped(action, truth) for action in learned.actions)
    return Domain(learned.source, vocabulary, actions, learned.axioms or truth.axioms)


def _retyped(action: Operator, truth: Domain) -> Operator:
    """An inferred type means nothing to the true problems, so the true predicates decide."""
    vocabulary = truth.vocabulary
    demanded = {
        term: [kind if set(alternatives(kind)) <= vocabulary.types.keys() else ROOT_TYPE]
        for term, kind in action.parameters.items()
    }
    for atom in action.atoms:
        for term, kind in zip(atom[1:], vocabulary.predicates.get(atom[0], ()), strict=False):
            demanded.get(term, []).append(kind)
    return replace(action, parameters={term: vocabulary.narrowest(kinds) for term, kinds in demanded.items()})
