"""A comparison of numbers: a fluent, or a sum, difference or product of some, against another or a constant."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import reduce
from itertools import combinations, permutations
from operator import or_
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import terms_of
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, fluents_in
from oaru_cli.data.relation import Floats
from oaru_cli.data.table import ROUNDING, Table, exact_number, to_masks
from oaru_cli.learner.conditions.candidate import Candidate, Part
from oaru_cli.learner.conditions.further_object import link_parts
from oaru_cli.learner.conditions.scope import Scope
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.numeric.fluents import fluents_among
from oaru_cli.learner.score import COMPARISON_HABIT, DRIFT_BITS_PER_STEP, EDGE_HABIT, expression_bits
from oaru_cli.logic.formula import Comparison

_MOST_FLUENTS, _MOST_IN_THREES = 20, 9
_MOST_FROM_A_SIZE = 5
_VALUES_ON_AN_EDGE = 3


class _Threshold(Enum):
    ZERO = auto()
    ABOVE_ZERO = auto()
    FITTED = auto()  # the tightest that the steps meet


class _Form(NamedTuple):
    """The sum of `more` less the sum of `less` is at least some threshold."""

    more: tuple[Expression, ...]
    less: tuple[Expression, ...]

    @property
    def fluents(self) -> list[tuple[str, ...]]:
        return [fluent for term in self.more + self.less for fluent in fluents_in(term)]

    def at_least(self, threshold: Number, sign: str = ">=") -> Comparison:
        if not self.more:
            return Comparison(sign.replace(">", "<"), _sum(self.less), -threshold)
        if threshold < 0 and self.less:
            return Comparison(sign.replace(">", "<"), _sum(self.less), _sum([*self.more, -threshold]))
        return Comparison(sign, _sum(self.more), _sum([*self.less, threshold] if threshold else self.less))


def candidates(survey: Survey) -> Iterator[Candidate]:
    if survey.corpus.quantities and survey.moves.totals.made:
        yield from _in_scope(survey, survey.determined, ())
        for scope in survey.own.with_anyone(_bearers(survey)):
            yield from _in_scope(survey, scope, scope.fresh)


def _bearers(survey: Survey) -> list[str]:
    """The types of the objects that have a changing value, where the rule names none: some boat is near enough."""
    corpus = survey.corpus
    named = reduce(or_, (role for term, role in survey.own.roles.items() if term in survey.variables), 0)
    functions = (name for name in corpus.new_values if len(roles := corpus.roles[name]) == 1 and not roles[0] & named)
    return sorted({corpus.vocabulary.functions[name][0] for name in functions})


def _in_scope(survey: Survey, scope: Scope, needed: Sequence[str]) -> Iterator[Candidate]:
    moves, corpus = survey.moves, survey.corpus
    roles = {term: role for term, role in scope.roles.items() if len(scope.behind.get(term, ())) <= 1}
    fluents = fluents_among(scope.table, roles, _MOST_FLUENTS)
    for forms in _forms(list(fluents), corpus.totals):
        forms = [form for form in forms if set(needed).issubset(terms_of(form.fluents))] if needed else forms
        values = np.full((len(forms), moves.all.bit_length()), -np.inf)
        values[:, scope.table.items[scope.table.starts()]] = _values(forms, scope.table, fluents)
        lowest = values[:, : moves.totals.made].min(axis=1)
        floors = {
            _Threshold.ZERO: np.where(lowest >= -corpus.rounding, -corpus.rounding, -np.inf),
            _Threshold.ABOVE_ZERO: np.where(lowest > 0, ROUNDING, -np.inf),
            _Threshold.FITTED: lowest - ROUNDING * abs(lowest),
        }
        for kind, floor in floors.items():
            kept = to_masks(values >= floor[:, None])
            corpus.budget.spend(20 + 6 * len(forms), 10 * values.size)
            best = {mask: form for mask, form in zip(kept[::-1], forms[::-1], strict=True) if mask != moves.all}
            for mask in sorted(best, key=lambda mask: -moves.saving(moves.count(mask)))[:_MOST_FROM_A_SIZE]:
                yield from _candidate(survey, best[mask], link_parts(scope.links_behind(*best[mask].fluents)), kind)


def _forms(fluents: Sequence[Fluent], totals: Collection[str]) -> Iterator[list[_Form]]:
    """By size. Of a count that only grows it can matter whether there is any, and of any other total nothing."""
    levels = [fluent for fluent in fluents if fluent.term[0] not in totals]
    few = levels[:_MOST_IN_THREES]
    sums = [(pair, (third,)) for pair in combinations(few, 2) for third in few if third not in pair]
    sides: list[Sequence[tuple[tuple[Expression, ...], tuple[Expression, ...]]]] = [
        [((fluent,), ()) for fluent in fluents] + [((), (fluent,)) for fluent in levels],
        [((one,), (other,)) for one, other in permutations(levels, 2)],
        [side for pair in combinations(levels, 2) for side in ((pair, ()), ((), pair))],
        [side for pair, third in sums for side in ((pair, third), (third, pair))],
        [side for pair, third in sums for it in [(Arithmetic("*", *pair),)] for side in ((third, it), (it, third))],
    ]
    return ([_Form(*side) for side in own] for own in sides if own)


def _values(forms: Sequence[_Form], table: Table, known: dict[Fluent, Floats]) -> Floats:
    """For each form and item, by its best witness. A missing value is taken to fit."""
    terms: dict[Expression, Floats] = {**known}  # type: ignore[dict-item]
    values = np.zeros((len(forms), len(table)))
    for row, form in zip(values, forms, strict=True):
        for sign, side in zip((1, -1), form, strict=True):
            for term in side:
                if term not in terms:
                    terms[term] = table.values(term)
                row += sign * terms[term]
    return np.maximum.reduceat(np.where(np.isnan(values), np.inf, values), table.starts(), axis=1)


def _candidate(survey: Survey, form: _Form, links: Sequence[Part], kind: _Threshold) -> Iterator[Candidate]:
    """The threshold must suit all the steps, and not only those of the survey."""
    moves, corpus, function = survey.moves, survey.corpus, form.fluents[0][0]
    steps = survey.steps.satisfying(link for link, _ in links)
    lowest = float(_values([form], steps, {}).min()) if len(steps) else math.inf
    is_stock = kind is _Threshold.ABOVE_ZERO and len(form.fluents) == len(form.more) == 1
    is_stock = is_stock and corpus.quantities[function].least == 0 and corpus.totals.get(function, True)
    if not math.isfinite(lowest) or (function in corpus.totals and not is_stock):
        return
    threshold = exact_number(lowest) if kind is _Threshold.FITTED else 0
    comparison = form.at_least(threshold, ">" if kind is _Threshold.ABOVE_ZERO else ">=")
    kept = moves.allowed_by([*(link for link, _ in links), comparison])
    bits = expression_bits(comparison.left) + expression_bits(comparison.right)
    # Where the rule itself moves the values, the log shows mostly where its agent wanted them.
    is_steered = any(update.fluent in form.fluents for update in survey.updates)
    if sum(moves.count(kept)[2:]) < sum(moves.totals[2:]):
        yield Candidate((*links, (comparison, bits)), kept)
    elif is_stock or (not is_steered and _is_edge(form, threshold, steps)):
        yield Candidate((*links, (comparison, bits)), kept, habit=EDGE_HABIT)
    else:
        weight = (1 + is_steered * len(form.fluents)) * (1 + (kind is _Threshold.FITTED))
        drift = DRIFT_BITS_PER_STEP * moves.steps * moves.repetition * weight
        habit = 1.0 if kind is _Threshold.FITTED else COMPARISON_HABIT
        yield Candidate((*links, (comparison, bits + drift)), kept, habit)


def _is_edge(form: _Form, threshold: Number, steps: Table) -> bool:
    """Whether steps with quite different values all came to lie exactly on the threshold, as chance would not."""
    on_it = steps.take(steps.holds(replace(form.at_least(threshold), sign="="), is_strict=True))
    spreads = [len(set(on_it.values(Fluent(fluent)).tolist())) for fluent in form.fluents]
    return len(spreads) > 1 and min(spreads) >= _VALUES_ON_AN_EDGE


def _sum(terms: Sequence[Expression]) -> Expression:
    return reduce(lambda left, right: Arithmetic("+", left, right), terms) if terms else 0
