import json
import shutil
from random import Random

import pytest

from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.planners import enhsp
from oaru_cli.pddl.simulator import TaskSimulator
from tests.generators import (
    RICH,
    RICH_OBJECTS,
    every_binding,
    outcome_by_definition,
    random_operator,
    random_rich_state,
)
from tests.helpers import DELIVERY, evaluate, needs_enhsp, oaru, recognize, records_of, refusal, write

TRUTH, PROBLEM = DELIVERY / "domain.pddl", DELIVERY / "p1.pddl"
TEXT = TRUTH.read_text()
ENOUGH_FUEL = "(>= (fuel ?v) (distance ?from ?to))"
METER = """(define (domain meter) (:functions (level) (rate) - number (total-cost))
  (:action act :parameters () :precondition (and {}) :effect (and {})))"""
START = "(define (problem p) (:domain meter) (:init (= (level) 6) {}) (:goal (and {})))"


def metered(tmp_path, condition, effect, init="(= (rate) 0.1)", goal=""):
    return write(tmp_path, "d.pddl", METER.format(condition, effect)), write(
        tmp_path, "p.pddl", START.format(init, goal)
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_simulator_follows_the_definitions(seed):
    random = Random(seed)
    for _ in range(25):
        operator, state = random_operator(random), random_rich_state(random)
        simulator, found = TaskSimulator(Domain("random", RICH, (operator,)), RICH_OBJECTS, *state), {}
        for move in simulator.moves(operator):
            added, deleted, values = simulator.difference(move)
            found[move.args] = state[0] - deleted | added, state[1] | dict(values)
        outcomes = {tuple(b.values()): outcome_by_definition(operator, b, *state) for b in every_binding(operator)}
        assert found == {args: after for args, after in outcomes.items() if after}


@pytest.mark.parametrize(
    ("condition", "effect", "level"),
    [
        ("(= (level) 6)", "(increase (level) (* 3 (rate)))", 6.3),
        ("(not (= level 5))", "(assign level (- (level)))", -6),
        ("(< (- (rate)) -0.05)", "(scale-up (level) (+ 1 2 .5))", 21),
        ("(imply (> (level) 9) (< 1 0))", "(scale-down (level) 4)", 1.5),
        ("", "(increase (level) 1) (decrease (level) (/ (level) 2)) (increase (total-cost) 5)", 4),
        ("", "(when (> (level) 5) (assign (level) (rate))) (when (> (rate) 5) (increase (rate) 1))", 0.1),
    ],
)
def test_each_form_of_arithmetic(condition, effect, level, tmp_path):
    trace = oaru("trace", *metered(tmp_path, condition, effect), "--walk", 1, "--changes").stdout
    assert [record["values"] for record in records_of(trace)[2:]] == [{"(level)": 6, "(rate)": 0.1}, {"(level)": level}]


@pytest.mark.parametrize(
    ("condition", "effect", "init", "cause"),
    [
        ("(> (level) 7)", "", "", "precondition (> (level) 7) does not hold: (level) is 6"),
        ("(not (> (rate) 7))", "", "", "(rate) is undefined"),
        ("", "(increase (level) (/ 1 (rate)))", "(= (rate) 0)", "gives no value: (level) is 6, (rate) is 0"),
        (
            "(> (levle) 7)",
            "",
            "",
            "d.pddl:2: 'levle' is neither a number nor a declared function; did you mean 'level'",
        ),
        ("(> (level))", "", "", "'>' takes 2 parts"),
        ("(> (level a) 1)", "", "", "'level' takes 0 arguments"),
        ("(> (level) 1)", "", "(= (rate) nan)", "p.pddl:1: expected a number as the initial value"),
        ("(> (level) 1)", "", "(= (rate) 1e999999)", "expected a number as the initial value"),
        ("(> (level) 1)", "", "(= (level) 7)", "(level) is given two values"),
    ],
)
def test_a_fault_in_the_numbers_is_named(condition, effect, init, cause, tmp_path):
    plan = write(tmp_path, "plan", "(act)")
    assert cause in refusal("trace", *metered(tmp_path, condition, effect, init), "--plan", plan)


def test_a_frozen_domain_checks_the_values():
    records = records_of(oaru("trace", TRUTH, DELIVERY, "--changes").stdout)
    steps = recognize(records, "--frozen", "--library", TRUTH)
    moves = [record for record in records if "action" in record]
    assert [(s["action"], s.get("values")) for s in steps] == [
        (m["action"][1:].split()[0], m.get("values")) for m in moves
    ]
    moves[0]["values"] = {fluent: value + 1 for fluent, value in moves[0]["values"].items()}
    assert recognize(records, "--frozen", "--library", TRUTH)[0]["status"] == "unexplained"


def test_schemas_match_however_the_arithmetic_is_arranged():
    same = TEXT.replace(ENOUGH_FUEL, "(<= 0 (- (* 2 (fuel ?v)) (+ (distance ?from ?to) (distance ?from ?to))))")
    same = same.replace("(increase (load ?v) (weight ?p))", "(assign (load ?v) (+ (weight ?p) (load ?v)))")
    score = evaluate(TRUTH, same.replace("?v", "?w"))
    assert (score["precision"], score["recall"]) == (1, 1)
    drive = evaluate(TRUTH, TEXT.replace("(>= (fuel", "(> (fuel"))["schemas"]["alignment"][0]
    assert (drive["missing"]["pre"], drive["extra"]["pre"]) == ([ENOUGH_FUEL], [ENOUGH_FUEL.replace(">=", ">")])


def test_next_states_compare_values_but_not_a_total_that_nothing_reads():
    def precision(old, new):
        return evaluate(TRUTH, TEXT.replace(old, new), "--problems", PROBLEM)["next_state"]["precision"]

    assert precision("(increase (driven) (distance ?from ?to))", "(increase (driven) 1)") == 1
    assert precision("(decrease (fuel ?v) (distance ?from ?to))", "(decrease (fuel ?v) 1)") < 1
    assert precision(ENOUGH_FUEL, "") < 1


@needs_enhsp
def test_a_plan_is_false_if_its_values_are(tmp_path):
    def verdict(text, *flags):
        return evaluate(TRUTH, text, "--problems", PROBLEM, "--solve", *flags)["plans"]["problems"][0]["verdict"]

    assert verdict(TEXT.replace("(increase (driven) (distance ?from ?to))", "")) == "valid"
    thrifty = TEXT.replace("(decrease (fuel ?v) (distance ?from ?to))", "(decrease (fuel ?v) 0.25)")
    assert verdict(thrifty, "--negatives", tmp_path / "no.jsonl") == "false"
    assert "(= (fuel van1) " in (tmp_path / "no.jsonl").read_text()


def test_a_plan_that_ignores_the_numbers_is_valid_as_far_as_they_allow(tmp_path):
    head = "(define (domain meter) (:predicates (a) (b) (c)) (:functions (level))"
    steps = "(:action one :precondition (and (a) {0}) :effect (and (b) {1}))"
    steps += "(:action two :precondition (and (b) {0}) :effect (and (c) {1})))"
    problem = write(tmp_path, "p.pddl", START.format("(a)", "(c)"))
    for cost, verdict in [(3, "valid"), (4, "false")]:
        truth = write(tmp_path, "d.pddl", head + steps.format(f"(>= (level) {cost})", f"(decrease (level) {cost})"))
        assert evaluate(truth, head + steps.format("", ""), "--problems", problem, "--solve")["plans"][verdict] == 1


@needs_enhsp
def test_enhsp_takes_quantifiers_and_odd_names_and_proves_that_there_is_no_plan(tmp_path):
    domain = """(define (domain d) (:types end) (:predicates (at ?x - end)) (:functions (over ?x - end) (all))
      (:action start :parameters (?x - end) :precondition (not (exists (?y - end) (> (over ?y) 1)))
        :effect (and (at ?x) (forall (?y - end) (when (at ?y) (increase (over ?y) (/ 1 2)))))))"""
    problem = (
        "(define (problem p) (:domain d) (:objects a,b é - end z) (:init (= (over a,b) 0) (= (over é) 0)) (:goal {}))"
    )
    files = [write(tmp_path, "d.pddl", domain), write(tmp_path, "p.pddl", problem.format("(>= (over é) 1.5)"))]
    assert records_of(oaru("trace", *files, "--solve").stdout)[-1]["values"]["(over é)"] == 1.5
    write(tmp_path, "p.pddl", problem.format("(>= (over é) 2)"))
    assert "no plan exists" in refusal("trace", *files, "--solve")


def test_without_enhsp_or_java_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(enhsp, "find_spec", lambda name: None)
    assert "pip install up-enhsp" in refusal("trace", TRUTH, PROBLEM, "--solve")
    monkeypatch.setattr(enhsp, "find_spec", lambda name: enhsp.__spec__)
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    assert "needs Java" in refusal("trace", TRUTH, PROBLEM, "--solve")


@needs_enhsp
def test_bench_takes_trajectories_and_counts_the_numeric_parts(tmp_path):
    (tmp_path / "test").mkdir()
    write(
        tmp_path,
        "domain.pddl",
        METER.replace("(:functions", "(:predicates (on)) (:functions").format("(> (level) 0)", "(on)"),
    )
    for name in ("p1.pddl", "test/t1.pddl"):
        write(tmp_path, name, START.format("", "(on)"))
    write(tmp_path, "p1.trajectory", "((:init (= (level) 6.0)) (operator: (act)) (:state (on) (= (level) 6.0)))")
    result = json.loads(oaru("bench", tmp_path, "--json").stdout)["planning"]["domains"][0]
    assert (result["actions"], result["valid"], result["true_numeric"]) == (1, 1, {"conditions": 1, "effects": 0})
