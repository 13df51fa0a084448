"""The guards that a domain leaves out: conditions that held in every step of an action, and that it does not demand."""

from collections.abc import Iterator
from dataclasses import replace

from oaru_cli.core.atoms import ROOT_TYPE, Binding
from oaru_cli.data.budget import Budget
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import Examples
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.candidates.kinds import ALL_KINDS
from oaru_cli.learner.finishing.branch import Branch
from oaru_cli.learner.finishing.guards import guards_in
from oaru_cli.learner.given import hypothesis_of, learner_names
from oaru_cli.learner.model import Hypothesis, Model
from oaru_cli.logic.learned import Guard
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.tidying import Tidier


def guards_left_out(inquiry: Inquiry) -> Iterator[tuple[Operator, list[Guard]]]:
    """For each action that the log shows, the strongest first."""
    if inquiry.learned and inquiry.is_refined_from_log:
        for learned in inquiry.learned.actions:
            yield learned.operator, [it for it in learned.guards if it.condition not in learned.operator.conditions]
        return
    actions = as_hypotheses(inquiry, Examples(inquiry.changes), Budget(0))
    model = Model(tuple(action for _, action in actions))
    operators = {}
    for operator, action in actions:
        groundings = action.groundings.meeting(action.shared, action.allowed)
        if groundings.totals.made:
            operators[Branch(action, None, (*action.skeleton.closure, *action.shared), groundings)] = operator
    for branch, guards in guards_in(list(operators), model, Appraiser(ALL_KINDS)).items():
        operator = operators[branch]
        tidier = Tidier(operator, branch.skeleton.corpus.vocabulary)
        names = {new: old for old, new in learner_names(operator).items()}
        left_out = [it for it in guards if it.condition not in branch.conditions]
        yield operator, [replace(it, condition=tidier.condition(it.condition, names)) for it in left_out]


def as_hypotheses(
    inquiry: Inquiry, examples: Examples, budget: Budget, error_rate: float = 0
) -> list[tuple[Operator, Hypothesis]]:
    """The log states no derived atom, so an action that reads one cannot be judged in this way."""
    domain, vocabulary = inquiry.domain, inquiry.domain.vocabulary.copy()
    if not inquiry.changes:
        return []
    corpus = Corpus(examples, vocabulary, budget, error_rate)
    for name in corpus.predicates:
        vocabulary.predicates.setdefault(name, (ROOT_TYPE,) * corpus.possible[name].arity)
    for name, quantity in corpus.quantities.items():
        vocabulary.functions.setdefault(name, (ROOT_TYPE,) * quantity.defined.arity)
    steps: dict[int, dict[Case, list[Binding]]] = {}
    for case in corpus.steps:
        moves = inquiry.explanations.get(case.example.step) or ()
        # A step that several actions explain does not show which was taken.
        for move in moves if len({id(move.action) for move in moves}) == 1 else ():
            if corpus.numbers.keys() >= set(move.args):
                steps.setdefault(id(move.action), {}).setdefault(case, []).append(move.binding)
    found = []
    for operator in domain.actions:
        is_plain = all(update.is_plain for update in operator.updates) and not operator.chances
        if id(operator) in steps and is_plain and not any(map(domain.reads_derived, operator.parts)):
            found.append((operator, hypothesis_of(operator, steps[id(operator)], corpus)))
    return found
