"""Finds the groundings that a skeleton allows in the observed states: those that were made, and the others."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from oaru_cli.core.atoms import terms_of, type_atom
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import change_atom
from oaru_cli.data.relation import Bools, Ints
from oaru_cli.data.table import Table, stacked
from oaru_cli.learner.effects.outcomes import outcomes
from oaru_cli.learner.finishing.rule import label_binding
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Formula, Literal

_MOST_ROWS_JOINED = 12_000
_MOST_GROUNDINGS, _FEWEST_KEPT = 3000, 40
_MOST_WITNESSES = 128
_MANY_FAILURES = 10
_MIXER = np.int64(0x2545F4914F6CDD1D)

# Some groundings, and how many each stands for.
Sample = tuple[Table, float]


def groundings_of(skeleton: Skeleton, with_attempts: bool) -> Groundings:
    loose, tight = _rivals(skeleton)
    parts = [(skeleton.witnesses, 1.0), _others(skeleton), loose]
    parts += [_joined(tight, _failures(skeleton)), (_impossible(skeleton), 1.0)] if with_attempts else [tight]
    repetition = math.fsum(map(skeleton.corpus.weight_of, skeleton.cases)) / len(skeleton.cases)
    return Groundings.from_parts(parts, repetition, _credence(skeleton) if with_attempts else 1.0)


def _credence(skeleton: Skeleton) -> float:
    """An agent that often tries what cannot be done does not know the rules, so what it avoids is its habit."""
    effects, corpus = skeleton.effects, skeleton.corpus
    attempts = [
        case for case in corpus.attempts if effects.label and case.label and case.label.name == effects.label.name
    ]
    if attempts and effects.is_named:
        # A command whose effects hold already changes nothing, and has not failed.
        table = _attempted(skeleton, attempts)
        attempts = [corpus.cases[state] for state in table.states[outcomes(effects, table).changes > 0].tolist()]
    failed = sum(case.example.count for case in attempts)
    return WEIGHTS["credence"] if failed >= max(_MANY_FAILURES, skeleton.support / 5) else 1.0


def _others(skeleton: Skeleton) -> tuple[Table, float]:
    table, weight = _allowed(skeleton, Table.of_states(skeleton.corpus, skeleton.corpus.steps))
    made = _keys(skeleton.witnesses, skeleton.effects.variables)
    table = table.take((outcomes(skeleton.effects, table).changes > 0) & ~np.isin(table.items, made))
    return _sampled(table, weight)


def _rivals(skeleton: Skeleton) -> tuple[Sample, Sample]:
    """Groundings in whose state a step did all that they do and more, or only a part of it: likely the same deed.

    First come those where the step reached further objects, and then those where it kept to the same ones.
    """
    effects, corpus, own = skeleton.effects, skeleton.corpus, skeleton.witnesses
    sure = [literal for literal in effects.plain if _always_shows(literal, own)]
    name, cases = effects.label and effects.label.name, set(skeleton.cases)
    by_shown: dict[tuple[Literal, ...], list[Case]] = {}
    for signature, alike in corpus.steps_by_signature.items():
        shown = tuple(literal for literal in sure if (literal.atom[0], literal.positive) in signature)
        is_bound = set(terms_of(literal.atom for literal in shown)).issuperset(effects.variables)
        if len(shown) == len(sure) < len(signature) or (len(signature) == len(shown) < len(sure) and is_bound):
            missing = {literal.atom[0] for literal in sure if literal not in shown}
            alike = [it for it in alike if (it.label and it.label.name) == name and missing.isdisjoint(it.in_doubt)]
            by_shown.setdefault(shown, []).extend(
                case for case in alike if len(shown) == len(sure) or case not in cases
            )
    loose, tight, weight = [_nothing(skeleton)[0]], [_nothing(skeleton)[0]], 1.0
    for shown in filter(by_shown.get, by_shown):
        table, own_weight = _allowed(
            skeleton, _attempted(skeleton, by_shown[shown]), (Literal(change_atom(it)) for it in shown)
        )
        (changes, unobserved), made = outcomes(effects, table), corpus.change_counts[table.states]
        is_rival = (unobserved == 0) & (changes < made) if len(shown) == len(sure) else changes - unobserved == made
        table = table.take(is_rival & (changes > 0))
        is_tight = _keeps_to_its_objects(table, [*effects.variables, *terms_of(it.atom for it in effects.plain)])
        loose.append(_by_state(table.take(~np.isin(table.states, table.states[is_tight]))))
        tight.append(_by_state(table.take(is_tight)))
        weight = max(weight, own_weight)
    return _sampled(stacked(loose), weight), _sampled(stacked(tight), weight)


def _always_shows(literal: Literal, steps: Table) -> bool:
    unshown = steps.states[~steps.holds(Literal(change_atom(literal)))].tolist()
    return len(unshown) < len(steps) and all(literal.atom[0] in steps.corpus.cases[it].in_doubt for it in unshown)


def _keeps_to_its_objects(table: Table, terms: Sequence[str]) -> Bools:
    """For each row, whether its step changed nothing about any other object."""
    corpus = table.corpus
    rows = zip(table.states.tolist(), *(table.column(term).tolist() for term in terms), strict=True)
    return np.array([corpus.changed_objects(state).issubset(objects) for state, *objects in rows], bool)


def _nothing(skeleton: Skeleton) -> Sample:
    return skeleton.witnesses.take(np.zeros(0, np.int64)), 1.0


def _joined(first: Sample, second: Sample) -> Sample:
    sizes = [len(table.starts()) for table, _ in (first, second)]
    return stacked([first[0], second[0]]), (first[1] * sizes[0] + second[1] * sizes[1]) / sum(sizes) if any(
        sizes
    ) else 1


def _failures(skeleton: Skeleton) -> tuple[Table, float]:
    """A command fixes the grounding if it has arguments. A bare one shows only that none was possible."""
    effects, corpus = skeleton.effects, skeleton.corpus
    label, own = effects.label, set(skeleton.cases)
    cases = corpus.attempts + corpus.steps if effects.is_named else corpus.attempts
    cases = [case for case in cases if label and case.label and case.label.name == label.name and case not in own]
    if not cases:
        return _nothing(skeleton)
    table, weight = _allowed(
        skeleton, _attempted(skeleton, [case for case in cases if not case.has_doubts]), by_state=True
    )
    changes, unobserved = outcomes(effects, table)
    table = table.take((changes > 0) & ((unobserved > 0) | (changes != corpus.change_counts[table.states])))
    counts = [corpus.weight_of(corpus.cases[state]) for state in set(table.states.tolist())]
    return _sampled(_by_state(table), weight * (math.fsum(counts) / len(counts) if counts else 1))


def _impossible(skeleton: Skeleton) -> Table:
    effects, cases = skeleton.effects, skeleton.corpus.negatives
    rows = [(case.number, case, binding) for case in cases for binding in effects.bindings(case, skeleton.own_atoms)]
    if not rows:
        return _nothing(skeleton)[0]
    return Table.of(skeleton.corpus, effects.variables, rows).satisfying(skeleton.closure)


def _attempted(skeleton: Skeleton, cases: Sequence[Case]) -> Table:
    """The cases' states, with the arguments of their labels."""
    arguments = dict.fromkeys(skeleton.effects.arguments)
    bindings = ((case, label_binding(skeleton.effects.label, case.label)) for case in cases)
    rows = [(case.number, case, binding) for case, binding in bindings if len(binding or ()) == len(arguments)]
    return Table.of(skeleton.corpus, arguments, [(item, case, binding or {}) for item, case, binding in rows])


def _by_state(table: Table) -> Table:
    return _grouped(table, ())


def _sampled(table: Table, weight: float) -> tuple[Table, float]:
    """The items are in a scrambled order, so the first ones are a fair sample."""
    starts = table.starts()
    if len(starts) > _MOST_GROUNDINGS:
        table, weight = table.take(np.arange(starts[_MOST_GROUNDINGS])), weight * len(starts) / _MOST_GROUNDINGS
    return table.first_witnesses(_MOST_WITNESSES), weight


def _allowed(
    skeleton: Skeleton, table: Table, more: Iterable[Formula] = (), by_state: bool = False
) -> tuple[Table, float]:
    """The groundings that extend the table's rows, or a uniform sample of them, and how many each stands for."""
    effects = skeleton.effects
    variables = [] if by_state else effects.variables
    types = (Literal(type_atom(kind, term)) for term, kind in effects.types.items())
    waiting: dict[Formula, None] = dict.fromkeys([*more, *skeleton.closure, *types])
    table, weight = table.passing(waiting), 1.0
    while waiting:
        link = table.cheapest_link(waiting)
        del waiting[link]
        if (rows := len(table) * table.fanout(link.atom)) > _MOST_ROWS_JOINED:
            # A grounding keeps all of its witnesses or none.
            table = _grouped(table, [term for term in variables if term in table.columns], len(table.columns) + 1)
            starts = table.starts()
            if (most := max(int(len(starts) * _MOST_ROWS_JOINED / rows), _FEWEST_KEPT)) < len(starts):
                table, weight = table.take(np.arange(starts[most])), weight * len(starts) / most
        table = table.join(link.atom).passing(waiting)
    return _grouped(table, variables), weight


def _grouped(table: Table, variables: Iterable[str], salt: int = 0) -> Table:
    """With an item for each state and values of the variables, in a scrambled order."""
    keys = _keys(table, variables, salt)
    table.corpus.budget.spend(10, 100 * len(table))
    return table.with_items(keys).take(keys.argsort(kind="stable"))


def _keys(table: Table, variables: Iterable[str], salt: int = 0) -> Ints:
    """A hash of each row's grounding."""
    keys = (table.states + 1 + (salt << 32)) * _MIXER
    for term in variables:
        keys = ((keys ^ (keys >> 29)) + table.columns[term]) * _MIXER
    return (keys ^ (keys >> 32)) * _MIXER
