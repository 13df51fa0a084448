"""oaru plan, and the Planner behind it."""

import json

import pytest

from oaru_cli import NoPlanError, Planner, Recognizer
from oaru_cli.acting.pddl_simulator import PddlSimulator
from tests.helpers import DELIVERY, HARBOUR, lines, needs_enhsp, oaru, records_of, refusal, trace_of, write
from tests.pddl.test_planner import endless_task

LIFT = [
    {"state": ["(at f1)", "(above f2 f1)", "(above f3 f2)", ["doors shut"]]},
    {"add": ["(at f2)"], "del": ["(at f1)"], "action": "go/up"},
    {"add": ["(at f3)"], "del": ["(at f2)"], "action": "go/up"},
    {"add": ["(at f2)"], "del": ["(at f3)"], "action": "(down f2)"},
    {"add": ["(at f1)"], "del": ["(at f2)"], "action": "(down f1)"},
]
TOWER = {
    "objects": ["Cellar", "Main Hall"],
    "state": ["at(Cellar)", "(above Main Hall Cellar)", ["doors shut"]],
    "goal": ["(at Main Hall)"],
    "done": False,
}
GATES = """(define (domain gates) (:predicates (at ?x) (road ?x ?y) (open ?x) (key))
  (:action go :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y)) :effect (and (at ?y) (not (at ?x))))
  (:action unlock :parameters (?x) :precondition (and (at ?x) (key)) :effect (open ?x)))"""


@pytest.fixture
def lift(tmp_path):
    files = {"--library": tmp_path / "lift.oaru", "--domain": tmp_path / "lift.pddl"}
    oaru("learn", "--labels", "--library", files["--library"], "-o", files["--domain"], stdin=lines(LIFT))
    return files


def plan(flag, path, situation, *more, status=0):
    return oaru("plan", flag, path, "-", *more, stdin=json.dumps(situation, indent=1), status=status)


@pytest.mark.parametrize("flag", ["--library", "--domain"])
def test_steps_come_in_the_users_own_commands_and_spellings(flag, lift):
    (up,) = records_of(plan(flag, lift[flag], TOWER, "--json").stdout)
    assert sorted(up.pop("args")) == ["Cellar", "Main Hall"]
    assert ["seen only 2 times" in assumption["text"] for assumption in up.pop("assumes")] == [True]
    assert up == {"command": "go/up", "action": "go-up", "add": ['(at "Main Hall")'], "del": ["(at Cellar)"]}
    problem = """; made for the written domain, but with a type of the user's own
        (define (problem p) (:domain lift) (:objects a b - storey)
        (:init (at b) (above b a) (doors-shut) (carpeted a)) (:goal (not (at b))))"""
    result = oaru("plan", flag, lift[flag], "-", "--json", stdin=problem)
    assert [step["command"] for step in records_of(result.stdout)] == ["(down a)"]
    assert "does not know 'carpeted'" in result.stderr


@pytest.mark.parametrize(
    ("offered", "up", "down"),
    [
        (["Go/Up", "(Down  ?Floor)"], "Go/Up", '(Down  "Main Hall")'),
        (["(go/up)", "DOWN(?floor)"], "(go/up)", "DOWN(Main Hall)"),
        (["Down Attic"], "go/up", 'Down "Main Hall"'),
        (["ring(Attic)", "Wait"], "go/up", "down(Main Hall)"),
        ([3, "?"], "go/up", '(down "Main Hall")'),
        ("none", "go/up", '(down "Main Hall")'),
    ],
)
def test_commands_are_spelled_as_a_simulator_offers_them(offered, up, down, lift):
    planner, stairs = Planner(lift["--domain"]), ["above(Attic, Main Hall)", ["doors shut"]]
    for start, end, command in ('"Main Hall"', "attic", up), ("Attic", '"Main Hall"', down):
        situation = {"state": [f"(at {start})", *stairs], "goal": [f"(at {end})"], "commands": offered}
        assert [step.command for step in planner.plan(situation)] == [command]


def test_a_library_keeps_the_capitals_of_its_commands(tmp_path):
    log = [{"state": ["(at a)"]}, {"state": ["(at b)"], "action": "(MoveTo b)"}]
    log.append({"add": ["(lit)"], "action": "LIGHT_ON"})
    oaru("learn", "--labels", "--library", tmp_path / "l", stdin=lines(log))
    steps = Planner(tmp_path / "l").plan({"state": ["(at X)"], "goal": ["(lit)", "(at Y)"]})
    assert {step.command for step in steps} == {"(MoveTo Y)", "LIGHT_ON"}


def test_a_plan_file_has_no_quoted_names(lift):
    assert plan("--domain", lift["--domain"], TOWER).stdout.splitlines()[-1] in {
        "(go-up Cellar main-hall)",
        "(go-up main-hall Cellar)",
    }


def test_the_plan_file_replays_in_the_written_domain(tmp_path):
    library, domain, found = tmp_path / "h.oaru", tmp_path / "h.pddl", tmp_path / "p.plan"
    oaru("learn", "--library", library, "-o", domain, stdin=trace_of("harbour"))
    problem = min((HARBOUR / "test").glob("*.pddl"))
    oaru("plan", "--library", library, problem, "-o", found)
    replayed = oaru("trace", domain, problem, "--plan", found)
    assert "goal" not in replayed.stderr and len(records_of(replayed.stdout)) > 4


def test_commands_reach_the_goal_in_a_simulator(tmp_path):
    recognizer = Recognizer(labels=True)
    list(recognizer.read(write(tmp_path, "t.json", trace_of("harbour"))))
    world = PddlSimulator(HARBOUR / "domain.pddl", HARBOUR / "test")
    replies = [world.do(step.command) for step in Planner(recognizer).plan(world.reset(0))]
    assert replies[-1]["done"]


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ("(road b a)", "no action adds (road b a); log a step"),
        ("(not (road a b))", "no action deletes (road a b)"),
        ("(opne b)", "did you mean 'open'?"),
        ("(> (gold) 1)", "no action changes a value in (> (gold) 1)"),
        ("(open b)", "(open b) is out of reach, as unlock needs (key)"),
        ("(and (at a) (at b))", "the planner proved"),
    ],
)
def test_with_no_plan_it_says_why(goal, reason, tmp_path):
    situation = {"state": ["(at a)", "(road a b)"], "goal": [goal]}
    result = plan("--domain", write(tmp_path, "d.pddl", GATES), situation, status=1)
    assert reason in result.stderr and not result.stdout


def test_a_goal_about_the_wrong_type_says_so(tmp_path):
    situation = {"objects": {"b": "bell"}, "state": [], "goal": ["(at b)"]}
    domain = """(define (domain d) (:types bell floor) (:predicates (at ?f - floor))
        (:action go :parameters (?f - floor) :effect (at ?f)))"""
    result = plan("--domain", write(tmp_path, "d.pddl", domain), situation, status=1)
    assert "type floor there, and b is none" in result.stderr


def test_a_misspelt_goal_does_not_hold_in_silence(lift):
    assert "did you mean 'above'?" in plan("--domain", lift["--domain"], TOWER | {"goal": "(not (abov cellar))"}).stderr


def test_a_limit_is_no_proof_and_names_its_setting(tmp_path):
    domain, problem = endless_task(tmp_path)
    with pytest.raises(NoPlanError, match=r"planner_seconds: 0\.5") as caught:
        Planner(domain, planner_seconds=0.5).plan(problem)
    assert caught.value.met_a_limit and not caught.value.is_proven


def test_a_goal_that_holds_needs_no_step(lift):
    assert plan("--domain", lift["--domain"], TOWER | {"goal": "(at cellar)"}, "--json").stdout == ""


@needs_enhsp
def test_numbers_go_to_the_numeric_planner():
    world = PddlSimulator(DELIVERY / "domain.pddl", DELIVERY / "test" / "t1.pddl")
    steps = records_of(plan("--domain", DELIVERY / "domain.pddl", world.reset(0), "--json").stdout)
    for step in steps:
        reply = world.do(f"({step['action']} {' '.join(step['args'])})")
        assert step["command"] is None and step.get("values", {}).items() <= reply["values"].items()
    assert reply["done"] and any("values" in step for step in steps)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"state": []}', "<stdin>:1: the situation has no 'goal'"),
        ('{"state": "(at a)", "goal": []}', "'state' to be a list"),
        ('{"state": ["(at a b)"], "goal": []}', "'at' takes 1 argument"),
        ('{"objects": ["hall"], "state": [], "goal": ["(at hal)"]}', "did you mean 'hall'?"),
        ('{"state": [], "goal": [], "values": {"(x)": "3"}}', "expected a number for (x)"),
        ('{"state": [], "goal": [3]}', "expected an atom"),
        ('{"state": [], "goal": "(forall (?f - flor) (at ?f))"}', "type 'flor' is not declared"),
        ('{"state": [], "goal": "(not (at a)"}', "brackets do not match"),
        ('{"state": []}\n{"state": []}', "is it a trace?"),
        ('{"state": [', "cut off"),
        ("(define (problem p) (:init))", "no (:goal"),
        ("", "the file is empty"),
    ],
)
def test_a_bad_problem_gets_one_message(text, message, lift):
    assert message in refusal("plan", "--domain", lift["--domain"], "-", stdin=text)
