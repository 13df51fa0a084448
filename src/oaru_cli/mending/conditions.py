"""The preconditions that a domain lacks: the learner's own search, started from the user's actions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from oaru_cli.data.budget import Budget, BudgetSpentError
from oaru_cli.data.examples import Example
from oaru_cli.doubts.guarding import as_hypotheses
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.candidates.kinds import ALL_KINDS
from oaru_cli.learner.edits.precondition import additions, quick_additions, removals
from oaru_cli.learner.edits.reuse import reuses
from oaru_cli.learner.finishing.guards import FIRM_STRENGTH, as_one_formula
from oaru_cli.learner.given import learner_names
from oaru_cli.learner.model import Conjunction, Edit, Hypothesis, Model
from oaru_cli.learner.scoring.features import clauses_of
from oaru_cli.learner.scoring.prior import prior_bits
from oaru_cli.learner.search import Editor, improvements, strength
from oaru_cli.logic.formula import Comparison, Formula, Junction, Variables, all_of, fluents_read
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.tidying import Tidier
from oaru_cli.mending.revision import Revision


class Lack(NamedTuple):
    revision: Revision
    steps: int  # in which it held
    failed: list[Example]  # the attempts and negative examples that it rules out
    untried: list[Example]  # the steps in whose first states it rules out something that was never tried


def lacks(inquiry: Inquiry, units: int, error_rate: float, is_kept: Callable[[str], bool]) -> Iterator[Lack]:
    budget = Budget(units)
    pairs = as_hypotheses(_with_commands(inquiry), inquiry.examples, budget, error_rate)
    given = {action.skeleton: action for operator, action in pairs if not is_kept(operator.name)}
    appraise, model = Appraiser(ALL_KINDS), Model(tuple(action for _, action in pairs))

    def called_for(editor: Editor, action: Hypothesis, model: Model) -> Iterator[Edit]:
        # Whoever wrote a domain has thought about its conditions. Where failures are logged, only they overrule that.
        is_at_fault = bool(_failures(action, action.allowed))
        for edit in editor(action, model) if action.skeleton in given and (is_at_fault or not inquiry.attempts) else ():
            (edited,) = map(_undivided, edit.added)
            if _failures(action, action.allowed & ~edited.allowed) or _is_firm(action, edited, model):
                yield Edit([action], [edited])

    def undoing(action: Hypothesis, model: Model) -> Iterator[Edit]:
        for edit in removals(action, model) if action.skeleton in given else ():
            if set(given[action.skeleton].shared) <= set(edit.added[0].shared):
                yield edit

    editors: list[Editor] = [partial(called_for, partial(it, appraise)) for it in (quick_additions, additions, reuses)]
    with suppress(BudgetSpentError), budget.limited_to(units):
        for better in improvements(model, [editors, [undoing]]):
            model = better
    found = {action.skeleton: action for action in model.actions}
    for operator, action in pairs:
        yield from _additions(operator, action, found[action.skeleton])


def _with_commands(inquiry: Inquiry) -> Inquiry:
    """The learner knows a failed attempt of an action by its command, which a written action takes from its name."""
    commands = {}
    for label in dict.fromkeys(it.snapshot.label for it in inquiry.changes):
        for action, given in inquiry.explainer.meanings(label) if label else ():
            if label and not action.command and given.keys() == action.parameters.keys():
                commands[action.name] = label._replace(args=None if label.args is None else tuple(action.parameters))
    actions = tuple(replace(it, command=commands.get(it.name, it.command)) for it in inquiry.domain.actions)
    return replace(inquiry, domain=replace(inquiry.domain, actions=actions))


def _failures(action: Hypothesis, items: int) -> int:
    kinds = action.groundings.kinds
    return items & (kinds.failures | kinds.impossible)


def _undivided(action: Hypothesis) -> Hypothesis:
    """A user's action stays one, so its disjuncts become an `or`."""
    if len(action.disjuncts) == 1:
        return action
    either = Junction(False, tuple(parts[0] if len(parts) == 1 else all_of(parts) for parts in action.disjuncts))
    return replace(action, shared=(*action.shared, either), disjuncts=((),))


def _is_firm(action: Hypothesis, edited: Hypothesis, model: Model) -> bool:
    price = prior_bits(model.edited(Edit([action], [edited]))) - prior_bits(model)
    return strength(action.evidence_bits - edited.evidence_bits, max(price, 0)) > FIRM_STRENGTH


def _additions(operator: Operator, given: Hypothesis, found: Hypothesis) -> Iterator[Lack]:
    corpus, groundings = given.skeleton.corpus, given.groundings
    names = learner_names(operator)
    known = {names[term]: kind for term, kind in operator.parameters.items()}
    tidier = Tidier(operator, corpus.vocabulary)

    def examples(items: int) -> list[Example]:
        return [corpus.cases[state].example for state in sorted(groundings.states_of(items))]

    for conditions in _new_clauses(given, found, known):
        condition = tidier.condition(
            as_one_formula(conditions, known, corpus), {new: old for old, new in names.items()}
        )
        ruled_out = given.allowed & ~groundings.allowed_by((*given.shared, *conditions))
        revision = Revision(operator.name, _laxer_bound(condition, operator.conditions), (condition,))
        failed = _failures(given, ruled_out)
        yield Lack(revision, given.skeleton.support, examples(failed), examples(ruled_out & ~failed))


def _new_clauses(given: Hypothesis, found: Hypothesis, known: Variables) -> list[Conjunction]:
    new = [part for part in found.shared if part not in given.shared]
    return [clause.conditions for clause in clauses_of(new, found.skeleton, known)]


def _laxer_bound(new: Formula, conditions: Sequence[Formula]) -> Formula | None:
    """A bound on the same values and from the same side, which the new one takes the place of."""

    def side(part: Formula) -> tuple[object, ...] | None:
        return (part.sign[0], *fluents_read(part)) if isinstance(part, Comparison) else None

    return next((old for old in conditions if side(new) and side(old) == side(new)), None)
