"""Restates a task so that some ground actions are never taken."""

from collections.abc import Iterable
from dataclasses import replace

from oaru_cli.core.atoms import ROOT_TYPE
from oaru_cli.core.names import fresh_name
from oaru_cli.logic.formula import Literal, all_of
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.simulator import Move


def avoiding(domain: Domain, problem: Problem, moves: Iterable[Move]) -> tuple[Domain, Problem]:
    """The actions keep their names and order. A fact marks each ground action, as inequalities would multiply out."""
    vocabulary, actions, marks = domain.vocabulary.copy(), list(domain.actions), set(problem.init)
    avoided = list(moves)
    for number, action in enumerate(domain.actions):
        if groundings := [move.args for move in avoided if move.action == action]:
            mark = fresh_name(f"avoided-{number}", {*vocabulary.predicates, *vocabulary.functions})
            vocabulary.predicates[mark] = (ROOT_TYPE,) * len(action.parameters)
            marks.update((mark, *args) for args in groundings)
            is_unmarked = Literal((mark, *action.parameters), False)
            actions[number] = replace(action, precondition=all_of([*action.conditions, is_unmarked]))
    return replace(domain, vocabulary=vocabulary, actions=tuple(actions)), replace(problem, init=frozenset(marks))
