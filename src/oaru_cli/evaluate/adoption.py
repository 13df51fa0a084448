"""Fits a learned domain to the true domain's problems."""

from collections.abc import Iterable
from dataclasses import replace

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE
from oaru_cli.core.errors import OaruError, Place, listing, warn
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.logic.chance import Chance, possible_changes, split_changes
from oaru_cli.logic.formula import Effect, Formula, Junction, Part, Quantified, Update, Variables, atoms_in, fluents_of
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain


def adopt_declarations(learned: Domain, truth: Domain) -> Domain:
    """The learned actions, with the true types, and with the derived predicates that goals may name."""
    vocabulary = truth.vocabulary.copy()
    used = {atom[0] for action in learned.actions for atom in action.atoms} - {EQUALS}
    if foreign := sorted(used - vocabulary.predicates.keys()) + sorted(
        learned.functions_in_use - vocabulary.functions.keys()
    ):
        warn(f"{truth.source} does not declare {listing(foreign)}; is it the true domain of this input?")
    extra = Vocabulary(
        constants=learned.vocabulary.constants,
        predicates=learned.vocabulary.predicates,
        functions=learned.vocabulary.functions,
    )
    try:
        vocabulary.merge(extra)
    except OaruError as error:
        raise OaruError(f"this does not fit {truth.source}: {error.message}", Place(learned.source)) from None
    vocabulary.derived |= learned.vocabulary.derived
    shares_types = learned.vocabulary.types.keys() <= truth.vocabulary.types.keys()
    actions = (
        learned.actions if shares_types else tuple(_retyped(action, truth.vocabulary) for action in learned.actions)
    )
    return Domain(learned.source, vocabulary, actions, learned.axioms or truth.axioms, supports=learned.supports)


def _retyped(action: Operator, vocabulary: Vocabulary) -> Operator:
    """An inferred type means nothing to the true problems, so the true predicates and functions decide."""

    def types(variables: Variables, parts: Iterable[Part]) -> Variables:
        demanded = {
            term: [kind if set(alternatives(kind)) <= vocabulary.types.keys() else ROOT_TYPE]
            for term, kind in variables.items()
        }
        for part in parts:
            places = [(atom, vocabulary.predicates) for atom in atoms_in(part)]
            for atom, declared in places + [(fluent, vocabulary.functions) for fluent in fluents_of(part)]:
                for term, kind in zip(atom[1:], declared.get(atom[0], ()), strict=False):
                    demanded.get(term, []).append(kind)
        return {term: vocabulary.narrowest(kinds) for term, kinds in demanded.items()}

    def formula(part: Formula) -> Formula:
        if isinstance(part, Junction):
            return replace(part, parts=tuple(map(formula, part.parts)))
        if isinstance(part, Quantified):
            return replace(part, variables=types(part.variables, [part]), body=formula(part.body))
        return part

    def change(part: Effect | Update) -> Effect | Update:
        return replace(part, variables=types(part.variables, [part]), condition=formula(part.condition))

    def chance(part: Chance) -> Chance:
        variables = types(part.variables, possible_changes([part]))
        outcomes = tuple(replace(it, chances=tuple(map(chance, it.chances))) for it in part.outcomes)
        return replace(part, outcomes=outcomes, variables=variables, condition=formula(part.condition))

    effects, updates = split_changes([*map(change, action.effects), *map(change, action.updates)])
    return replace(
        action,
        parameters=types(action.parameters, action.parts),
        precondition=formula(action.precondition),
        effects=effects,
        updates=updates,
        chances=tuple(chance(it).with_changes(change) for it in action.chances),
    )
