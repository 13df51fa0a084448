import json

import pytest

from oaru_cli import OaruError
from oaru_cli.pddl.plans import parse_plan
from tests.helpers import oaru, records_of, refusal, write

PRINTOUTS = [
    "SequentialPlan:\n    go(a, b)\n    rest\n    go(b, c)",
    "TimeTriggeredPlan:\n    2.0: go(b, c) [1.0]\n    0.0: go(a, b) [1.0]\n    1.0: rest",
    "STEP 0: go(a,b) rest() go(b,c)",
    "Madagascar 0.99999\nParser: 9 ground actions\nPLAN FOUND: 2 steps\nSTEP 0.0: go(a,b)\nSTEP 0.1: rest()\n"
    "STEP 1: go(b,c)\n3 actions in the plan.\ntotal time 0.00 preprocess 0.00",
    "((go a b)\n (rest) ; a pause\n (go b c))\n",
    "(:plan (go a b) (rest) (go b c))",
    "[go(a, b), rest, go(b, c)]",
    '[\n  "(go a b)",\n  "rest",\n  "go b c"\n]',
    '[["go", "a", "b"], ["rest"], ["go", "b", "c"]]',
    "[('go', 'a', 'b'), ('rest',), ('go', 'b', 'c')]",
    "Found Plan:\n0.0: (fly a c)\n\nPlan-Length:1\nNEW COST ==>9.0\nFound Plan:\n0.0: (go a b)\n1.0: (rest)\n"
    "2.0: (go b c)\n\nPlan-Length:3\nProblem unsolvable",
    "Number of literals: 6\nb (2.000 | 0.000)\n(G)\n; Plan found with metric 9\n0.000: (fly a c)  [9.000]\n\n"
    " * All goal deadlines now no later than 9\n(G)\n;;;; Solution Found\n; Cost: 2\n0.000: (go a b)  [0.001]\n"
    "0.000: (rest)  [0.001]\n0.001: (go b c)  [0.001]",
    "; solution found by hand\ngo a b\n; plan length 3\nrest\ngo b c",
    "NOTE: credits\n  * Engine name: x\nstatus: SOLVED_SATISFICING\nengine: x\nplan: SequentialPlan:\n    go(a, b)\n"
    "    rest\n    go(b, c)\ndone",
    "x returned:\nSequentialPlan:\n    fly(a, c)\nx returned: SequentialPlan:\ngo(a, b)\nrest\ngo(b, c)",
    "PartialOrderPlan:\n  actions:\n    0) go(a, b)\n    1) rest\n    2) go(b, c)\n  constraints:\n    0 < 1 ,2",
    "PlanGenerationResult(status=<SOLVED: 1>, plan=SequentialPlan([go(a, b), rest, go(b, c)]), log_messages=[])",
    "TimeTriggeredPlan([(Fraction(2, 1), go(b, c), None), (Fraction(0, 1), go(a, b), Fraction(1, 1)), "
    "(Fraction(3, 2), rest, None)])",
]


@pytest.mark.parametrize("text", PRINTOUTS, ids=range(len(PRINTOUTS)))
def test_each_printout_gives_the_same_steps(text):
    assert [step[:2] for step in parse_plan(text, "p")] == [("go", ("a", "b")), ("rest", ()), ("go", ("b", "c"))]


@pytest.mark.parametrize(
    "text", ["status: TIMEOUT\nengine: x\nplan: None", "Number of literals: 6\n;; Problem unsolvable!\n"]
)
def test_a_printout_of_a_failure_is_no_empty_plan(text):
    with pytest.raises(OaruError, match="holds no plan"):
        parse_plan(text, "p")


def test_names_stay_text_and_distinct_in_a_written_plan(tmp_path):
    domain = """(define (domain d) (:predicates (idle ?x) (done ?x))
      (:action go ; command: (send ?x)
        :parameters (?x) :precondition (idle ?x) :effect (done ?x)))""".replace(" ; command", "\n; command")
    names = ["a\x1b[31mb", "a\\x1b[31mb", "c\x9b\x07", "a)(b;c", "a\nb\nc", "a;b;c", "#"]
    now = {"state": [["idle", name] for name in [*names, "a-b-c"]], "goal": [["done", name] for name in names]}
    plan = oaru("plan", "--domain", write(tmp_path, "d.pddl", domain), "-", stdin=json.dumps(now)).stdout
    assert plan.replace("\n", "").isprintable() and "(go a\\x1b[31mb)" in plan and "; command: (send" in plan
    written = {step.args for step in parse_plan(plan, "p")}
    assert len(written) == len(names) and ("a-b-c",) not in written


def test_the_steps_of_a_list_keep_their_lines():
    assert [step.place.line for step in parse_plan("\n((go a b)\n\n (go b c))", "p")] == [2, 4]


def test_an_empty_file_is_a_plan_only_if_the_goal_holds(tmp_path):
    domain = "(define (domain k) (:predicates (at ?x)) (:action go :parameters (?a) :effect (at ?a)))"
    problem = "(define (problem p) (:domain k) (:objects a b) (:init (at a)) (:goal (at {})))"
    command = ["trace", write(tmp_path, "d.pddl", domain), "--plan", write(tmp_path, "plan", "")]
    assert records_of(oaru(*command, write(tmp_path, "p.pddl", problem.format("a"))).stdout)[2:] == [
        {"state": ["(at a)"]}
    ]
    assert "the file is empty" in refusal(*command, write(tmp_path, "p.pddl", problem.format("b")))
