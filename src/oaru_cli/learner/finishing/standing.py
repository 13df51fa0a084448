"""Rules that stand for steps that were let go: which of them still hold, and which examples can go."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oaru_cli.core.atoms import Binding, terms_of, type_atom
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import evenly
from oaru_cli.data.table import Table
from oaru_cli.learner.closure import closure_of
from oaru_cli.learner.finishing.branch import Branch
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.logic.formula import Literal, all_of, free_variables, rename, required_atoms
from oaru_cli.logic.learned import Guard

_STATES_TRIED, _MOVES_TRIED = 100, 150
_FEWEST_FAILURES = 8
# Rules that are worded otherwise are taken to say the same once they agree on this many steps and groundings.
_FEWEST_COMPARED = 20


def reconciled(fresh: Sequence[Rule], standing: Sequence[Rule], corpus: Corpus, exact: bool, budget: int) -> list[Rule]:
    """The fresh rules, with each standing one that they do not cover and that the evidence has not overtaken."""
    kept = [replace(rule) for rule in fresh]
    vocabulary = corpus.vocabulary
    for old in (rule for rule in standing if rule.support):
        heir = next((rule for rule in kept if rule.subsumes(old, vocabulary, budget)), None)
        if heir is not None:
            heir.guards = _vouched(heir, old, heir.instance_in(old, vocabulary, budget) or {}, exact)
        if heir is None and not exact and _is_overtaken(old, fresh, corpus, budget):
            heir = max(kept, key=lambda rule: (len({*rule.origins} & {*old.origins}), rule.support))
        if heir is None:
            narrower = [rule for rule in kept if old.subsumes(rule, vocabulary, budget)]
            position = kept.index(narrower[0]) if narrower else len(kept)
            heir = replace(old, support=sum(rule.support for rule in narrower))
            for rule in narrower:
                heir.guards = _vouched(heir, rule, heir.instance_in(rule, vocabulary, budget) or {}, exact)
            kept = [rule for rule in [*kept[:position], heir, *kept[position:]] if rule not in narrower]
        heir.support += old.support
        heir.origins = tuple(dict.fromkeys(heir.origins + old.origins))
    return kept


def _vouched(heir: Rule, other: Rule, names: Binding, exact: bool) -> tuple[Guard, ...]:
    """The heir's guards, now that it stands for the other's steps too. Only those that both have may be written."""
    if other.is_unguarded and not exact:
        return heir.guards
    known = {guard.condition: guard for guard in other.guards}
    guards = []
    for guard in heir.guards:
        condition = rename(guard.condition, names)
        if condition in known:
            both = guard, known[condition]
            guard = replace(guard, steps=heir.support + other.support, strength=max(it.strength for it in both))
        elif condition not in other.operator.conditions:
            guard = replace(guard, is_writable=False)
        guards.append(guard)
    return tuple(sorted(guards, key=lambda guard: -guard.strength))


def worth_keeping(branch: Branch, most: int) -> list[Case]:
    """An even sample of the branch's steps, and those without which its conditions would come out otherwise."""
    kept = evenly(sorted(branch.cases, key=lambda case: case.example.step), most)
    if len(kept) < len(branch.cases):
        steps = branch.groundings.step_rows
        sample = steps.take(np.isin(steps.states, [case.number for case in kept]))
        for condition in closure_of(sample, branch.conditions)[0]:
            meeting = set(steps.states[steps.holds(condition)].tolist())
            kept += [case for case in branch.cases if case.number not in meeting][:1]
    return kept + _decisive_failures(branch, max(most // 2, _FEWEST_FAILURES))


def _decisive_failures(branch: Branch, most: int) -> list[Case]:
    """For each condition that was paid for, some failed attempts that those before it would have allowed."""
    groundings, paid = branch.action.groundings, branch.action.conditions_at(branch.site)
    if not branch.skeleton.effects.label:
        return []
    found: list[Case] = []
    allowed = groundings.kinds.failures
    for end in range(1, len(paid) + 1):
        bound = {*branch.skeleton.effects.variables, *terms_of(required_atoms(all_of(paid[:end])))}
        if free_variables(all_of(paid[:end])) <= bound:
            refused = allowed & ~groundings.allowed_by(paid[:end])
            found += evenly([branch.skeleton.corpus.cases[it] for it in sorted(groundings.states_of(refused))], most)
            allowed &= ~refused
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
    """Whether it is belied, or what only it allows is nothing, or so much that some would have been taken."""
    if _is_belied(old, fresh, corpus):
        return True
    operator = old.operator
    steps = [case for case in corpus.steps if old.allows(case, case.change, case.label, budget)]
    states = Table.of_states(corpus, evenly(corpus.steps, _STATES_TRIED))
    types = [Literal(type_atom(kind, term)) for term, kind in operator.parameters.items()]
    groundings = states.satisfying([*operator.conditions, *types])
    shared = extra = 0
    for row in evenly(range(len(groundings)), _MOVES_TRIED):
        case = corpus.cases[groundings.states[row]]
        delta = old.outcome(case, groundings.binding(row))
        if delta.added or delta.deleted or delta.values:
            is_shared = any(rule.allows(case, delta, None, budget) for rule in fresh)
            shared, extra = shared + is_shared, extra + (not is_shared)
    if not extra:
        return min(len(steps), shared) >= _FEWEST_COMPARED
    # One such grounding is left out of account, as the sample is small.
    return extra > 1 and len(steps) * math.log2((shared + extra) / (shared + 1)) > 2 * WEIGHTS["failure"]
