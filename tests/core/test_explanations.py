from fractions import Fraction
from random import Random

import pytest

from oaru_cli.core.numbers import Arithmetic, Fluent
from oaru_cli.logic.formula import Comparison, Update
from oaru_cli.logic.operator import Operator
from oaru_cli.states.situation import Situation
from oaru_cli.states.step import Delta
from tests.generators import (
    RICH,
    RICH_OBJECTS,
    every_binding,
    outcome_by_definition,
    random_operator,
    random_rich_state,
)


def explained(operator, before, after, unknown=(frozenset(), frozenset())):
    scene = Situation()
    scene.objects, scene.values = RICH_OBJECTS, dict(before[1])
    scene.become([*before[0], *RICH.type_atoms(RICH_OBJECTS)], unknown[0])
    old, new = before[0] - unknown[0], after[0] - unknown[1]
    values = {f: after[1].get(f) for f in before[1] | after[1] if after[1].get(f) != before[1].get(f)}
    found = operator.explanations(scene, Delta(new - old, old - new, *unknown, values))
    return {tuple(binding[term] for term in operator.parameters) for binding in found}


def steps(seed):
    """An operator, a state, and the outcome of each binding."""
    random = Random(seed)
    for _ in range(25):
        operator, state = random_operator(random), random_rich_state(random)
        yield (
            operator,
            state,
            {tuple(b.values()): outcome_by_definition(operator, b, *state) for b in every_binding(operator)},
        )


@pytest.mark.parametrize("seed", range(12))
def test_the_explanations_are_the_bindings_that_give_the_next_state(seed):
    random = Random(seed)
    for operator, state, outcomes in steps(seed):
        for atoms, values in [state, *filter(None, outcomes.values())]:
            flipped = atoms ^ {random.choice([("flag",), ("p", "a1"), ("r", "a2", "b1")])}
            for after in [(atoms, values), (flipped, values), (atoms, values | {("f", "a1"): 99})]:
                assert explained(operator, state, after) == {args for args in outcomes if outcomes[args] == after}


@pytest.mark.parametrize("seed", range(12))
def test_what_is_unknown_or_missing_never_rules_the_true_binding_out(seed):
    random = Random(seed)
    for operator, state, outcomes in steps(seed):
        for args, after in outcomes.items():
            if after:
                unknown = [frozenset(random.sample(sorted(state[0] | random_rich_state(random)[0]), 4)) for _ in "ab"]
                seen = [(atoms, dict(random.sample(sorted(values.items()), 4))) for atoms, values in (state, after)]
                assert args in explained(operator, *seen, unknown)


@pytest.mark.parametrize(
    ("total", "rate", "after", "agrees"),
    [
        ("10", "1", "13", True),
        ("10", "1", "14", False),
        ("10", "0.33", "11", True),
        ("10.67", "0.33", "11.67", True),
        ("10.67", "0.33", "11.77", False),
        ("0", "0.1", "0.30000000000000004", True),
        ("0.5", "0.5", "2.1", False),
    ],
)
def test_rounded_values_agree_and_wrong_ones_do_not(total, rate, after, agrees):
    operator = Operator("act", {}, updates=(Update("increase", ("total",), Arithmetic("*", 3, Fluent(("f", "a1")))),))
    values = {("total",): Fraction(total), ("f", "a1"): Fraction(rate)}
    states = (frozenset(), values), (frozenset(), values | {("total",): Fraction(after)})
    assert bool(explained(operator, *states)) == agrees


def test_equal_decimals_are_not_less_than_each_other():
    state = frozenset(), {("total",): Fraction("0.5")}
    for sign, holds in [("<", False), ("<=", True)]:
        operator = Operator("act", {}, Comparison(sign, Fluent(("total",)), Fraction("0.5")))
        assert bool(explained(operator, state, state)) == holds
