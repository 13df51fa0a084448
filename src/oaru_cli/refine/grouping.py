"""Decides which steps are of one action."""

from collections.abc import Sequence

from oaru_cli.refine.effects import Group, exact_groups
from oaru_cli.refine.hidden import resolve_hidden
from oaru_cli.refine.labelled import adopt, complete_groups
from oaru_cli.refine.merging import merge_groups
from oaru_cli.refine.rivals import set_apart_ambiguous
from oaru_cli.refine.worlds import Case, Corpus


def find_groups(corpus: Corpus, min_support: int) -> list[Group]:
    """A change seen too few times may be a glitch. It can join an action, but not alter its effects."""
    exact = resolve_hidden(exact_groups(corpus.cases, corpus.vocabulary)) if min_support > 1 else []
    rare = {case for group in exact if group.support < min_support for case in group.members}
    groups = _groups_of([case for case in corpus.cases if case not in rare], corpus)
    groups += _groups_of(adopt(groups, [case for case in corpus.cases if case in rare], corpus), corpus)
    return sorted(groups, key=lambda group: min(case.example.step for case in group.members))


def _groups_of(cases: Sequence[Case], corpus: Corpus) -> list[Group]:
    """Fully labelled steps are grouped first, then those with a bare name, then the rest."""
    groups, rest = complete_groups(cases, corpus)
    rest = [case for case in rest if case.delta.added or case.delta.deleted]
    for has_label in (True, False):
        strays = adopt(groups, [case for case in rest if bool(case.label) == has_label], corpus)
        exact = resolve_hidden(exact_groups(strays, corpus.vocabulary))
        groups += merge_groups(set_apart_ambiguous(exact), corpus)
    return groups
