"""Numeric effects, bounds and comparisons, learned from values alone."""

import re
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from oaru_cli.logic.formula import TRUE
from tests.generators import random_operator
from tests.helpers import EXAMPLES, evaluate, learn, lines, oaru, recognize
from tests.learner.test_quantifiers import random_walks, statuses

DELIVERY = EXAMPLES / "numeric" / "delivery"


def flat(domain):
    return " ".join(re.sub(";.*", "", domain).split())


def tank_log(change, episodes=8, digits=None):
    """In each episode one tank changes five times, by `change(level, rate, size)`."""
    random, records = Random(0), []
    for episode in range(episodes):
        level, rate, size = Fraction(random.randint(400, 900)), random.randint(2, 9), random.randint(11, 40)
        records.append({"episode": str(episode), "objects": {"t": "tank"}})
        for _ in range(6):
            shown = float(round(level, digits) if digits else level)
            records.append({"state": [], "values": {"(level t)": shown, "(rate t)": rate, "(size)": size}})
            level = change(level, rate, size)
    return records


@pytest.mark.parametrize(
    ("change", "effect"),
    [
        (lambda level, rate, size: level + 3, "(increase (level ?tank) 3)"),
        (lambda level, rate, size: level - rate, "(decrease (level ?tank) (rate ?tank))"),
        (lambda level, rate, size: level + rate + 1, "(increase (level ?tank) (+ (rate ?tank) 1))"),
        (lambda level, rate, size: level + size - rate, "(increase (level ?tank) (- (size) (rate ?tank)))"),
        (lambda level, rate, size: level + rate * size, "(increase (level ?tank) (* (rate ?tank) (size)))"),
        (lambda level, rate, size: level + Fraction(5, 2) * size, "(increase (level ?tank) (* 2.5 (size)))"),
        (lambda level, rate, size: level + 3 * size + 7, "(increase (level ?tank) (+ (* 3 (size)) 7))"),
        (lambda level, rate, size: size, "(assign (level ?tank) (size))"),
        (lambda level, rate, size: 0, "(assign (level ?tank) 0)"),
    ],
)
def test_the_shortest_expression_is_found(change, effect):
    domain = flat(learn(tank_log(change)))
    assert effect in domain and domain.count("(:action") == 1


def test_rounded_decimals_do_not_break_an_exact_rule():
    domain = flat(learn(tank_log(lambda level, rate, size: level + Fraction(size, rate), digits=2)))
    assert "(increase (level ?tank) (/ (size) (rate ?tank)))" in domain and domain.count("(:action") == 1


def test_a_missing_value_does_not_break_a_rule():
    records = tank_log(lambda level, rate, size: level - rate)
    del records[3]["values"]["(level t)"], records[10]["values"]["(rate t)"]
    domain = flat(learn(records))
    assert "(decrease (level ?tank) (rate ?tank))" in domain and domain.count("(:action") == 1


def test_steps_with_different_amounts_are_different_actions():
    random = Random(1)
    domain = flat(learn(tank_log(lambda level, rate, size: level + random.choice([size, -rate]))))
    assert re.findall(r"\(:action (\S+)", domain) == ["lower-level", "raise-level"]


@pytest.mark.parametrize("flags", [[], ["--labels"]])
def test_the_example_gives_the_true_bounds_and_none_on_its_total(flags):
    learned = learn(oaru("trace", DELIVERY / "domain.pddl", DELIVERY).stdout, *flags)
    assert "(>= (fuel ?van) (distance ?town1 ?town2))" in learned and "(<= (+ (" in learned
    assert not re.search(r"\([<>]=? .*\(driven\)", learned)
    assert evaluate(DELIVERY / "domain.pddl", learned, "--problems", DELIVERY / "test")["next_state"]["precision"] == 1


def test_a_reading_that_follows_no_rule_is_named_and_left_out():
    random, records = Random(2), tank_log(lambda level, rate, size: level - rate)
    for record in records:
        record.get("values", {})["(heat)"] = random.randint(100, 999) / 10
    result = oaru("learn", stdin=lines(records))
    assert "no expression fits the changes of 'heat'" in result.stderr
    assert "(decrease (level ?tank) (rate ?tank))" in result.stdout and not re.search(r"[a-z] \(heat", result.stdout)


def test_one_action_with_lawless_amounts_is_named_and_spoils_no_other():
    random, records, level = Random(3), [{"episode": "e", "objects": {"t": "tank"}}], 500
    for step in range(90):
        is_refill = step % 3 == 0
        level += random.randint(10, 400) if is_refill else -4
        records.append({"state": ["(full t)"] * is_refill, "values": {"(level t)": level}})
    result = oaru("learn", stdin=lines(records))
    assert "no expression fits the change of 'level' in observation 3" in result.stderr
    assert "(decrease (level ?tank) 4)" in result.stdout and "increase" not in result.stdout


def test_a_step_in_which_only_values_change_is_recognised():
    first, second = recognize(tank_log(lambda level, rate, size: level + 3, episodes=1))[:2]
    assert (first["status"], second["status"], second["action"], second["args"]) == (
        "new",
        "known",
        "raise-level",
        ["t"],
    )
    assert second["add"] == [] and second["values"]["(level t)"] == first["values"]["(level t)"] + 3


@pytest.mark.parametrize("flags", [["--strips"], ["--config", "paper"]])
def test_strips_and_the_paper_profile_ignore_values_with_one_warning(flags):
    result = oaru("learn", *flags, stdin=oaru("trace", DELIVERY / "domain.pddl", DELIVERY).stdout)
    assert result.stderr.count("numeric values were ignored") == 1
    assert "(:action" in result.stdout and not re.search(r"\((increase|decrease|assign|[<>]=?) ", result.stdout)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_numeric_domain_is_learned_so_that_each_step_is_allowed_with_its_values(seed, tmp_path):
    random, operators = Random(seed), []
    while len(operators) < 2:
        operator = random_operator(random, f"act{len(operators)}")
        if operator.updates and not operator.updates[0].variables:
            effects = tuple(effect for effect in operator.effects if effect.is_plain)
            operators.append(
                replace(operator, effects=effects, updates=(replace(operator.updates[0], condition=TRUE),))
            )
    trace = random_walks(operators, random, tmp_path, has_values=True)
    if '"action"' in trace:
        result = oaru("learn", "--exact", "--labels", stdin=trace)
        assert "no expression fits" not in result.stderr
        assert statuses(trace, result.stdout, tmp_path) <= {"known", "no-change"}
