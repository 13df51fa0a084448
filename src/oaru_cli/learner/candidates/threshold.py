"""The bounds that an action's values kept to in every step."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import or_

import numpy as np

from oaru_cli.core.atoms import terms_of
from oaru_cli.core.numbers import Fluent, Number, simplest
from oaru_cli.data.relation import Floats
from oaru_cli.data.table import ROUNDING, Table, exact_number, to_mask
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.scope import Scope
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.numeric.fluents import fluents_among
from oaru_cli.learner.numeric.forms import Form, form_values, forms_of, outcome_forms
from oaru_cli.logic.formula import Literal

_MOST_FLUENTS, _MOST_DETERMINED = 14, 8
_MOST_OF_A_SIZE = 24
_VALUES_ON_AN_EDGE = 3


def candidates(survey: Survey) -> Iterator[Candidate]:
    if survey.corpus.quantities and survey.groundings.totals.made:
        yield from _in_scope(survey, survey.own.with_determined(list(survey.own.roles), _MOST_DETERMINED), ())
        for scope in survey.own.with_anyone(_bearers(survey)):
            yield from _in_scope(survey, scope, scope.fresh)


def _bearers(survey: Survey) -> list[str]:
    """The types of the objects that have a changing value, where the action names none: some boat is near enough."""
    corpus = survey.corpus
    named = reduce(or_, (survey.own.roles[term] for term in survey.steps.columns), 0)
    functions = (name for name in corpus.new_values if len(roles := corpus.roles[name]) == 1 and not roles[0] & named)
    return sorted({corpus.vocabulary.functions[name][0] for name in functions})


def _in_scope(survey: Survey, scope: Scope, needed: Sequence[str]) -> Iterator[Candidate]:
    groundings, steps, updates = survey.groundings, survey.steps, survey.updates
    is_step = scope.table.items < groundings.totals.made
    roles = {term: role for term, role in scope.roles.items() if scope.table.column(term)[is_step].all()}
    fluents = list(fluents_among(scope.table, roles, _MOST_FLUENTS))
    forms = list(dict.fromkeys([*outcome_forms(updates, fluents), *forms_of(fluents)]))
    forms = [form for form in forms if set(needed).issubset(terms_of(form.fluents))]
    if not forms:
        return
    values = np.full((len(forms), groundings.all.bit_length()), -np.inf)
    values[:, scope.table.items[scope.table.starts()]] = form_values(forms, scope.table)
    slack = survey.corpus.rounding + ROUNDING
    for number in _most_telling(forms, values, groundings):
        form, own = forms[number], values[number]
        links = tuple(Literal(link.atom) for link in scope.links_behind(*form.fluents))
        linked = steps.satisfying(links)
        if len(linked.starts()) < len(steps.starts()):
            continue
        made = form_values([form], linked)[0]
        made = made[np.isfinite(made)]
        if not len(made):
            continue
        has_objects = groundings.allowed_by(links)
        if made.min() >= -slack and form.more:
            yield Candidate((*links, form.at_least(0)), has_objects & to_mask(own >= -slack))
        if made.min() > slack and form.more:
            yield Candidate((*links, form.at_least(0, ">")), has_objects & to_mask(own > slack))
        if _is_edge(form, float(made.min()), linked):
            threshold = exact_number(float(made.min()))
        elif len(form.fluents) <= 2:
            others = own[groundings.totals.made :]
            threshold = with_margin(made, others[np.isfinite(others)], groundings)
        else:
            continue
        kept = to_mask(own >= float(threshold) - ROUNDING * abs(float(threshold)))
        yield Candidate((*links, form.at_least(threshold)), has_objects & kept)


def _is_edge(form: Form, lowest: float, steps: Table) -> bool:
    """Whether steps with quite different values all came to lie exactly on the lowest, as chance would not."""
    if len(form.fluents) == 1:
        return False
    on_it = steps.take(steps.holds(replace(form.at_least(exact_number(lowest)), sign="="), is_strict=True))
    return all(len(np.unique(on_it.values(Fluent(fluent)))) >= _VALUES_ON_AN_EDGE for fluent in form.fluents)


def _most_telling(forms: Sequence[Form], values: Floats, groundings: Groundings) -> list[int]:
    """Of each size, those that would rule out the most at their tightest."""
    lowest = values[:, : groundings.totals.made].min(axis=1, keepdims=True)
    left = (values >= lowest).sum(axis=1)
    by_size: dict[tuple[int, bool], list[int]] = {}
    for number in left.argsort(kind="stable").tolist():
        by_size.setdefault((len(forms[number].fluents), bool(lowest[number] >= -ROUNDING)), []).append(number)
    return [number for key in sorted(by_size) for number in by_size[key][: _MOST_OF_A_SIZE // key[0]]]


def with_margin(made: Floats, others: Floats, groundings: Groundings) -> Number:
    """A round threshold below the values of all the steps, and as likely too high as too low.

    The lower it lies, the more groundings it allows that were never taken, and the less likely it is. Where there
    are none to tell, the next step may fall below the others by about the gap between them.
    """
    lowest, distinct = float(made.min()), len(np.unique(made))
    below = np.sort(others[others < lowest - ROUNDING * abs(lowest)])[::-1]
    if not len(below):
        return _roundest(lowest - (float(made.max()) - lowest) / distinct, lowest)
    edges = np.concatenate([[lowest], below])
    allowed = groundings.steps + groundings.weights[1] * (len(others) - len(below) + np.arange(len(below)))
    masses = np.cumsum(-np.diff(edges) * (allowed[0] / allowed) ** groundings.steps)
    median = float(np.interp(masses[-1] / 2, np.concatenate([[0], masses]), edges))
    return _roundest(median, lowest)


def _roundest(low: float, high: float) -> Number:
    """The number with the fewest digits from `low` to `high`, and of several the lowest."""
    top = exact_number(high)
    if low <= 0 <= high or low >= high:
        return 0 if low < high else top
    unit = Fraction(10) ** math.ceil(math.log10(max(abs(low), abs(high))))
    while (rounded := math.ceil(exact_number(low) / unit) * unit) > top:
        unit /= 10
    return simplest(rounded)
