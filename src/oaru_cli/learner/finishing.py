"""Turns a finished draft into a rule."""

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute, type_named_by
from oaru_cli.core.errors import counted
from oaru_cli.data.cases import changed_fluent
from oaru_cli.data.corpus import change_atom
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.rule import Rule, is_trivial
from oaru_cli.logic.formula import TRUE, Effect, Formula, Literal, Part, all_of, conjuncts, rename, rename_effect
from oaru_cli.logic.operator import Operator


def rule_of(draft: Draft, support: int) -> Rule:
    effects, vocabulary = draft.effects, draft.corpus.vocabulary
    same = _same_objects(draft)
    types = {variable: [effects.types.get(variable, "object")] for variable in draft.variables}
    conditions: list[Formula] = []
    for condition in draft.conditions:
        if isinstance(condition, Literal) and is_type_atom(condition.atom):
            types.get(condition.atom[1], []).append(type_named_by(condition.atom))
        elif not is_trivial(rename(condition, same)):
            conditions.append(condition)
    parameters = {variable: vocabulary.narrowest(kinds) for variable, kinds in types.items() if variable not in same}
    parts = tuple(part for part in effects.parts if not changed_fluent(part.literal.atom))
    operator = Operator("", parameters, all_of(conditions), parts, effects.updates, effects.label).renamed(same)
    cases = sorted(draft.cases, key=lambda case: case.example.step)
    plain = {effect for effect in operator.effects if effect.is_plain}
    maybe_add, maybe_delete = (
        tuple(sorted({own for atom in atoms if Effect(Literal(own := substitute(atom, same), sign)) not in plain}))
        for sign, atoms in zip((True, False), _doubtful_effects(draft), strict=True)
    )
    reasons: dict[Part, str] = {rename(it, same): why for it, why in draft.reasons.items() if it in conditions}
    reasons |= {rename_effect(effect, same): _reason(effect, draft) for effect in effects.scoped}
    return Rule(
        operator,
        origins=tuple(dict.fromkeys(case.example.origin for case in cases if case.example.origin)),
        support=support,
        example=cases[0].sighting(),
        reasons=reasons,
        maybe_add=maybe_add,
        maybe_delete=maybe_delete,
        exceptions=tuple(sorted(case.example.step for case in draft.excused)),
    )


def _reason(effect: Effect, draft: Draft) -> str:
    steps = draft.witnesses.take(draft.witnesses.starts())
    fired = steps.satisfying([*conjuncts(effect.condition), Literal(change_atom(effect.literal))], effect.variables)
    where = (
        "no step left such an atom as it was" if effect.condition == TRUE else "it tells them from those that stayed"
    )
    return f"it accounts for {counted(len(fired), 'change')} in {counted(len(fired.starts()), 'step')}, and {where}"


def _same_objects(draft: Draft) -> dict[str, str]:
    """An equality is written by naming the same term twice, unless the user's arguments must stay apart."""
    same: dict[str, str] = {}
    for condition in draft.conditions:
        if isinstance(condition, Literal) and condition.positive and condition.atom[0] == EQUALS:
            terms = substitute(condition.atom, same)[1:]
            for gone, kept in (terms[::-1], terms):
                if gone != kept and is_variable(gone) and gone not in draft.effects.arguments:
                    same = {term: kept if value == gone else value for term, value in same.items()} | {gone: kept}
                    break
    return same


def _doubtful_effects(draft: Draft) -> list[set[Atom]]:
    """The adds and the deletes on the action's own objects that no step confirms and none rules out."""
    common: list[set[Atom]] | None = None
    for case, bindings in draft.members.items():
        names = {name: variable for variable, name in bindings[0].items()}
        own = [
            {substitute(atom, names) for atom in atoms if all(name in names for name in atom[1:])}
            for atoms in (case.change.maybe_added, case.change.maybe_deleted)
        ]
        common = own if common is None else [common[0] & own[0], common[1] & own[1]]
        if not any(common):
            break
    return common or [set(), set()]
