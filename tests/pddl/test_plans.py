import pytest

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
]


@pytest.mark.parametrize("text", PRINTOUTS, ids=range(len(PRINTOUTS)))
def test_each_printout_gives_the_same_steps(text):
    assert [step[:2] for step in parse_plan(text, "p")] == [("go", ("a", "b")), ("rest", ()), ("go", ("b", "c"))]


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
