"""Finds the moves that a draft allows in the observed states: those that were made, and the others."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from oaru_cli.core.atoms import terms_of, type_atom
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import change_atom
from oaru_cli.data.relation import Bools, Ints
from oaru_cli.data.table import Table, stacked
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.moves import Moves
from oaru_cli.learner.outcomes import outcomes
from oaru_cli.learner.rule import label_binding
from oaru_cli.learner.score import BLIND_CREDENCE
from oaru_cli.logic.formula import Formula, Literal

_MOST_ROWS_JOINED = 6000
_MOST_MOVES, _FEWEST_KEPT = 800, 40
_MOST_WITNESSES = 32
_MANY_FAILURES = 10
_MIXER = np.int64(0x2545F4914F6CDD1D)

# Some moves, and how many each stands for.
Sample = tuple[Table, float]


def moves_of(draft: Draft, with_attempts: bool = True) -> Moves:
    loose, tight = _rivals(draft)
    parts = [(draft.witnesses, 1.0), _others(draft), loose]
    parts += [_joined(tight, _failures(draft)), (_impossible(draft), 1.0)] if with_attempts else [tight]
    # A repeat may be a fresh choice or a mere habit, so it counts for less each time.
    repetition = sum(1 + math.log2(case.example.count) for case in draft.cases) / len(draft.cases)
    return Moves.from_parts(parts, repetition, _credence(draft) if with_attempts else 1.0)


def _credence(draft: Draft) -> float:
    """An agent that often tries what cannot be done does not know the rules, so what it avoids is its habit."""
    effects, corpus = draft.effects, draft.corpus
    attempts = [
        case for case in corpus.attempts if effects.label and case.label and case.label.name == effects.label.name
    ]
    if attempts and effects.is_named:
        # A command whose effects hold already changes nothing, and has not failed.
        table = _attempted(draft, attempts)
        attempts = [corpus.cases[state] for state in table.states[outcomes(effects, table).changes > 0].tolist()]
    failed = sum(case.example.count for case in attempts)
    return BLIND_CREDENCE if failed >= max(_MANY_FAILURES, draft.support / 5) else 1.0


def allowed_failures(draft: Draft) -> list[Case]:
    return [draft.corpus.cases[number] for number in sorted(set(_failures(draft)[0].states.tolist()))]


def allowed_negatives(draft: Draft) -> list[Case]:
    return [draft.corpus.cases[number] for number in sorted(set(_impossible(draft).states.tolist()))]


def _others(draft: Draft) -> tuple[Table, float]:
    table, weight = _allowed(draft, Table.of_states(draft.corpus, draft.corpus.steps))
    made = _keys(draft.witnesses, draft.effects.variables)
    table = table.take((outcomes(draft.effects, table).changes > 0) & ~np.isin(table.items, made))
    return _sampled(table, weight)


def _rivals(draft: Draft) -> tuple[Sample, Sample]:
    """Moves in whose state a step did all that they do and more, or only a part of it: likely the same deed.

    First come those where the step reached further objects, and then those where it kept to the same ones.
    """
    effects, corpus, own = draft.effects, draft.corpus, draft.witnesses
    sure = [literal for literal in effects.plain if _always_shows(literal, own)]
    name, cases = effects.label and effects.label.name, set(draft.cases)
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
    loose, tight, weight = [_nothing(draft)[0]], [_nothing(draft)[0]], 1.0
    for shown in filter(by_shown.get, by_shown):
        table, own_weight = _allowed(
            draft, _attempted(draft, by_shown[shown]), (Literal(change_atom(it)) for it in shown)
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


def _nothing(draft: Draft) -> Sample:
    return draft.witnesses.take(np.zeros(0, np.int64)), 1.0


def _joined(first: Sample, second: Sample) -> Sample:
    sizes = [len(table.starts()) for table, _ in (first, second)]
    return stacked([first[0], second[0]]), (first[1] * sizes[0] + second[1] * sizes[1]) / sum(sizes) if any(
        sizes
    ) else 1


def _failures(draft: Draft) -> tuple[Table, float]:
    """A command fixes the move if it has arguments. A bare one shows only that none of its moves was possible."""
    effects, corpus = draft.effects, draft.corpus
    label, own = effects.label, set(draft.cases)
    cases = corpus.attempts + corpus.steps if effects.is_named else corpus.attempts
    cases = [case for case in cases if label and case.label and case.label.name == label.name and case not in own]
    if not cases:
        return _nothing(draft)
    table, weight = _allowed(draft, _attempted(draft, [case for case in cases if not case.has_doubts]), by_state=True)
    changes, unobserved = outcomes(effects, table)
    table = table.take((changes > 0) & ((unobserved > 0) | (changes != corpus.change_counts[table.states])))
    counts = [1 + math.log2(corpus.cases[state].example.count) for state in set(table.states.tolist())]
    return _sampled(_by_state(table), weight * (math.fsum(counts) / len(counts) if counts else 1))


def _impossible(draft: Draft) -> Table:
    effects, cases = draft.effects, draft.corpus.negatives
    rows = [(case.number, case, binding) for case in cases for binding in effects.bindings(case, draft.own_atoms)]
    if not rows:
        return _nothing(draft)[0]
    return Table.of(draft.corpus, effects.variables, rows).satisfying(draft.conditions)


def _attempted(draft: Draft, cases: Sequence[Case]) -> Table:
    """The cases' states, with the arguments of their labels."""
    arguments = dict.fromkeys(draft.effects.arguments)
    bindings = ((case, label_binding(draft.effects.label, case.label)) for case in cases)
    rows = [(case.number, case, binding) for case, binding in bindings if len(binding or ()) == len(arguments)]
    return Table.of(draft.corpus, arguments, [(item, case, binding or {}) for item, case, binding in rows])


def _by_state(table: Table) -> Table:
    return _grouped(table, ())


def _sampled(table: Table, weight: float) -> tuple[Table, float]:
    """The items are in a scrambled order, so the first ones are a fair sample."""
    starts = table.starts()
    if len(starts) > _MOST_MOVES:
        table, weight = table.take(np.arange(starts[_MOST_MOVES])), weight * len(starts) / _MOST_MOVES
    return table.first_witnesses(_MOST_WITNESSES), weight


def _allowed(draft: Draft, table: Table, more: Iterable[Formula] = (), by_state: bool = False) -> tuple[Table, float]:
    """The moves that extend the table's rows, or a uniform sample of them, and how many each stands for."""
    effects = draft.effects
    variables = [] if by_state else effects.variables
    types = (Literal(type_atom(kind, term)) for term, kind in effects.types.items())
    waiting: dict[Formula, None] = dict.fromkeys([*more, *draft.conditions, *types])
    table, weight = table.passing(waiting), 1.0
    while waiting:
        link = table.cheapest_link(waiting)
        del waiting[link]
        if (rows := len(table) * table.fanout(link.atom)) > _MOST_ROWS_JOINED:
            # A move keeps all of its witnesses or none.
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
    """A hash of each row's move."""
    keys = (table.states + 1 + (salt << 32)) * _MIXER
    for term in variables:
        keys = ((keys ^ (keys >> 29)) + table.columns[term]) * _MIXER
    return (keys ^ (keys >> 32)) * _MIXER
