"""An action that someone wrote, as a hypothesis: the score, the search and the guards then serve it too."""

from collections.abc import Mapping, Sequence

from oaru_cli.core.atoms import Binding, type_atom
from oaru_cli.data.cases import Case, value_change
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import Table
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.model import Hypothesis
from oaru_cli.learner.sampling import groundings_of
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Effect, Formula, Literal, free_variables
from oaru_cli.logic.operator import Operator


def learner_names(operator: Operator) -> dict[str, str]:
    """For its parameters, so that no variable which the learner makes up can be taken for one."""
    return {term: f"?given-{number}" for number, term in enumerate(operator.parameters)}


def hypothesis_of(operator: Operator, steps: Mapping[Case, Sequence[Binding]], corpus: Corpus) -> Hypothesis:
    """`steps` are those that it explains, with their bindings. Its updates must be plain."""
    names = learner_names(operator)
    operator = operator.renamed(names)
    marks = [Effect(Literal(value_change(update.fluent))) for update in operator.updates]
    effects = Effects(corpus, [*operator.effects, *marks], operator.command, operator.updates)
    types = [Literal(type_atom(corpus.vocabulary.widen(kind), term)) for term, kind in operator.parameters.items()]
    closure: list[Literal] = []
    others: list[Formula] = []
    for condition in (*operator.conditions, *types):
        if isinstance(condition, Literal) and condition.positive and free_variables(condition) <= {*effects.variables}:
            closure.append(condition)
        else:
            others.append(condition)
    members = {case: [{names[term]: it[term] for term in names} for it in own] for case, own in steps.items()}
    skeleton = Skeleton(effects, Table.of_members(corpus, effects.variables, members), tuple(closure))
    return Hypothesis(skeleton, groundings_of(skeleton, with_attempts=True), tuple(others))
