"""Rules that stand for steps that were let go: which of them still hold, and which examples can go."""

import math
from collections.abc import Sequence
from dataclasses import replace

from oaru_cli.core.atoms import terms_of, type_atom
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import evenly
from oaru_cli.data.table import Table
from oaru_cli.learner.census import allowed_failures
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.rule import Rule
from oaru_cli.learner.score import WITHDRAWAL_BITS
from oaru_cli.logic.formula import Literal, all_of, free_variables, required_atoms

_STATES_TRIED, _MOVES_TRIED = 100, 150
_FEWEST_FAILURES = 8
# Rules that are worded otherwise are taken to say the same once they agree on this many steps and moves.
_FEWEST_COMPARED = 20


def reconciled(fresh: Sequence[Rule], standing: Sequence[Rule], corpus: Corpus, exact: bool, budget: int) -> list[Rule]:
    """The fresh rules, with each standing one that they do not cover and that the evidence has not overtaken."""
    kept = [replace(rule) for rule in fresh]
    vocabulary = corpus.vocabulary
    for old in (rule for rule in standing if rule.support):
        heir = next((rule for rule in kept if rule.subsumes(old, vocabulary, budget)), None)
        if heir is None and not exact and _is_overtaken(old, fresh, corpus, budget):
            heir = max(kept, key=lambda rule: (len({*rule.origins} & {*old.origins}), rule.support))
        if heir is None:
            narrower = [rule for rule in kept if old.subsumes(rule, vocabulary, budget)]
            position = kept.index(narrower[0]) if narrower else len(kept)
            heir = replace(old, support=sum(rule.support for rule in narrower))
            kept = [rule for rule in [*kept[:position], heir, *kept[position:]] if rule not in narrower]
        heir.support += old.support
        heir.origins = tuple(dict.fromkeys(heir.origins + old.origins))
    return kept


def worth_keeping(draft: Draft, most: int) -> list[Case]:
    """An even sample of the draft's steps, and those without which its conditions would come out otherwise."""
    kept = evenly(sorted(draft.cases, key=lambda case: case.example.step), most)
    if len(kept) < len(draft.cases):
        for condition in draft.narrowed(kept).closed().conditions[len(draft.conditions) :]:
            meeting = set(draft.witnesses.items[draft.witnesses.holds(condition)].tolist())
            kept += [case for case in draft.cases if case.number not in meeting][:1]
    return kept + _decisive_failures(draft, max(most // 2, _FEWEST_FAILURES))


def _decisive_failures(draft: Draft, most: int) -> list[Case]:
    """For each condition that the draft paid for, some failed attempts that those before it would have allowed."""
    if not draft.effects.label or not draft.reasons:
        return []
    found: list[Case] = []
    allowed: list[Case] = []
    ends = [at for at, condition in enumerate(draft.conditions) if condition in draft.reasons]
    for end in [*ends, len(draft.conditions)]:
        conditions = draft.conditions[:end]
        bound = {*draft.effects.variables, *terms_of(required_atoms(all_of(conditions)))}
        if all(free_variables(condition) <= bound for condition in conditions):
            earlier, allowed = allowed, allowed_failures(replace(draft, conditions=conditions))
            found += evenly(sorted(set(earlier) - set(allowed), key=lambda case: case.number), most)
    return found


def _is_belied(old: Rule, fresh: Sequence[Rule], corpus: Corpus) -> bool:
    """Whether it says that a failed attempt should have worked, while the fresh rules for that command know better."""
    return any(
        case.label
        and old.promises_change(case, case.label)
        and not any(rule.promises_change(case, case.label) for rule in fresh)
        for case in corpus.attempts
    ) and any(set(rule.origins) & set(old.origins) for rule in fresh)


def _is_overtaken(old: Rule, fresh: Sequence[Rule], corpus: Corpus, budget: int) -> bool:
    """Whether it is belied, or the moves that only it allows are none, or so many that one would have been made."""
    if _is_belied(old, fresh, corpus):
        return True
    operator = old.operator
    steps = [case for case in corpus.steps if old.allows(case, case.change, case.label, budget)]
    states = Table.of_states(corpus, evenly(corpus.steps, _STATES_TRIED))
    types = [Literal(type_atom(kind, term)) for term, kind in operator.parameters.items()]
    moves = states.satisfying([*operator.conditions, *types])
    shared = extra = 0
    for row in evenly(range(len(moves)), _MOVES_TRIED):
        case = corpus.cases[moves.states[row]]
        delta = old.outcome(case, moves.binding(row))
        if delta.added or delta.deleted or delta.values:
            is_shared = any(rule.allows(case, delta, None, budget) for rule in fresh)
            shared, extra = shared + is_shared, extra + (not is_shared)
    if not extra:
        return min(len(steps), shared) >= _FEWEST_COMPARED
    # One such move is left out of account, as the sample is small.
    return extra > 1 and len(steps) * math.log2((shared + extra) / (shared + 1)) > WITHDRAWAL_BITS
