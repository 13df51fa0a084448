"""Turns a branch of a finished action into a rule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute
from oaru_cli.core.errors import counted
from oaru_cli.data.cases import changed_fluent
from oaru_cli.data.corpus import change_atom
from oaru_cli.learner.finishing.branch import Branch
from oaru_cli.learner.finishing.rule import Rule, is_trivial
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import TRUE, Effect, Formula, Literal, Part, all_of, conjuncts, rename, rename_effect
from oaru_cli.logic.learned import Guard
from oaru_cli.logic.operator import Operator


def rule_of(branch: Branch, support: int, guards: Sequence[Guard]) -> Rule:
    skeleton, effects = branch.skeleton, branch.skeleton.effects
    same = same_objects(branch)
    conditions = [part for part in branch.conditions if not _is_typing(part) and not is_trivial(rename(part, same))]
    parameters = {variable: kind for variable, kind in branch.types.items() if variable not in same}
    parts = tuple(part for part in effects.parts if not changed_fluent(part.literal.atom))
    operator = Operator("", parameters, all_of(conditions), parts, effects.updates, effects.label).renamed(same)
    cases = sorted(branch.cases, key=lambda case: case.example.step)
    plain = {effect for effect in operator.effects if effect.is_plain}
    maybe_add, maybe_delete = (
        tuple(sorted({own for atom in atoms if Effect(Literal(own := substitute(atom, same), sign)) not in plain}))
        for sign, atoms in zip((True, False), _doubtful_effects(branch), strict=True)
    )
    reasons: dict[Part, str] = {rename(it, same): why for it, why in _reasons(branch) if it in conditions}
    reasons |= {rename_effect(effect, same): _reason(effect, skeleton) for effect in effects.scoped}
    return Rule(
        operator,
        origins=tuple(dict.fromkeys(case.example.origin for case in cases if case.example.origin)),
        support=support,
        example=cases[0].sighting(),
        reasons=reasons,
        maybe_add=maybe_add,
        maybe_delete=maybe_delete,
        exceptions=tuple(sorted(case.example.step for case in branch.exceptions)),
        guards=_renamed(guards, same),
    )


def _is_typing(condition: Formula) -> bool:
    return isinstance(condition, Literal) and is_type_atom(condition.atom)


def _renamed(guards: Sequence[Guard], same: Mapping[str, str]) -> tuple[Guard, ...]:
    renamed: dict[Formula, Guard] = {}
    for guard in guards:
        condition = rename(guard.condition, same)
        if not _is_typing(condition):
            renamed.setdefault(condition, replace(guard, condition=condition))
    return tuple(renamed.values())


def _reasons(branch: Branch) -> Iterator[tuple[Formula, str]]:
    """For each condition that was paid for, what the action would allow without it."""
    action = branch.action
    for clause in action.clauses:
        if set(clause.conditions) <= set(action.shared):
            is_needed = not action.can_spare(clause.conditions, None)
            looser = action.groundings.all if is_needed else action.without(clause.conditions, None).allowed
            reason = f"it {_ruled_out(action.groundings, looser, action.allowed)}"
        elif set(clause.conditions) <= set(action.conditions_at(branch.site)):
            union = _ruled_out(action.groundings, action.groundings.allowed_by(action.shared), action.allowed)
            reason = f"it marks one of {len(action.disjuncts)} alternatives, and their union {union}"
        else:
            continue
        yield from ((condition, reason) for condition in clause.conditions)


def _ruled_out(groundings: Groundings, before: int, after: int) -> str:
    lost = groundings.count(before & ~after)
    if lost.impossible:
        return "rules out a negative example"
    if failures := round(lost.failures * groundings.weights[3]):
        return f"rules out {counted(failures, 'attempt')} that failed or had another outcome"
    if lost.rivals:
        return "rules out steps that were seen to change more"
    if not lost.others:
        return "keeps a value within a limit that no observed state has passed"
    share = 1 - groundings.share_of(after) / groundings.share_of(before)
    part = f"{share:.0%}" if round(share, 2) < 1 else "over 99%"
    gain = counted(round(groundings.gain_of(after) - groundings.gain_of(before)), "bit")
    return f"rules out {part} of what would otherwise be allowed, which saves {gain}"


def _reason(effect: Effect, skeleton: Skeleton) -> str:
    steps = skeleton.witnesses.take(skeleton.witnesses.starts())
    fired = steps.satisfying([*conjuncts(effect.condition), Literal(change_atom(effect.literal))], effect.variables)
    where = (
        "no step left such an atom as it was" if effect.condition == TRUE else "it tells them from those that stayed"
    )
    return f"it accounts for {counted(len(fired), 'change')} in {counted(len(fired.starts()), 'step')}, and {where}"


def same_objects(branch: Branch) -> dict[str, str]:
    """An equality is written by naming the same term twice, unless the user's arguments must stay apart."""
    same: dict[str, str] = {}
    for condition in branch.conditions:
        if isinstance(condition, Literal) and condition.positive and condition.atom[0] == EQUALS:
            terms = substitute(condition.atom, same)[1:]
            for gone, kept in (terms[::-1], terms):
                if gone != kept and is_variable(gone) and gone not in branch.skeleton.effects.arguments:
                    same = {term: kept if value == gone else value for term, value in same.items()} | {gone: kept}
                    break
    return same


def _doubtful_effects(branch: Branch) -> list[set[Atom]]:
    """The adds and the deletes on the action's own objects that no step confirms and none rules out."""
    common: list[set[Atom]] | None = None
    for case in branch.cases:
        names = {name: variable for variable, name in branch.skeleton.members[case][0].items()}
        own = [
            {substitute(atom, names) for atom in atoms if all(name in names for name in atom[1:])}
            for atoms in (case.change.maybe_added, case.change.maybe_deleted)
        ]
        common = own if common is None else [common[0] & own[0], common[1] & own[1]]
        if not any(common):
            break
    return common or [set(), set()]
