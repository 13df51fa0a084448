import json
import subprocess

import pytest

from tests.helpers import EXAMPLE_NAMES, EXAMPLES, OARU, lines, oaru, problems_of, records_of, refusal, trace_of, write

TANKS = """(define (domain tanks) (:requirements :adl :fluents) (:types tank - vessel valve)
  (:predicates (open ?v - valve) (wet ?t - vessel)) (:functions (level ?t - vessel))
  (:action open :parameters (?v - valve) :effect (open ?v))
  (:action flood :precondition (forall (?v - valve) (open ?v)) :effect (forall (?t - tank) (wet ?t)))
  (:action drain :parameters (?t - vessel) :precondition (>= (level ?t) 1) :effect (decrease (level ?t) 1)))"""
YARD = """(define (problem yard) (:domain tanks) (:objects a b - tank v - valve)
  (:init (= (level a) 1.5)) (:goal (and (wet a) (< (level a) 1))))"""


@pytest.fixture
def tanks(tmp_path):
    return write(tmp_path, "d.pddl", TANKS), write(tmp_path, "p.pddl", YARD)


def replies(files, *commands):
    result = oaru("simulate", *files, stdin=lines([{"reset": 0}, *({"do": command} for command in commands)]))
    return records_of(result.stdout), result.stderr


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_plans_give_the_states_of_their_trace_and_end_at_the_goal(name):
    steps = [record for record in records_of(trace_of(name)) if "state" in record]
    seeds = iter(range(5, 10))
    requests = [{"do": step["action"]} if "action" in step else {"reset": next(seeds)} for step in steps]
    found = records_of(
        oaru("simulate", EXAMPLES / name / "domain.pddl", *problems_of(name), stdin=lines(requests)).stdout
    )
    assert [set(reply["state"]) for reply in found] == [set(step["state"]) for step in steps]
    is_last = ["reset" in request for request in requests[1:]] + [True]
    assert [reply.get("done", False) for reply in found] == is_last


def test_numbers_quantifiers_and_subtypes_are_served(tanks):
    (start, *rest), _ = replies(tanks, "flood", "(open v)", "(FLOOD)", "(drain a)", "(drain a)")
    assert start["objects"] == {"a": "tank", "b": "tank", "v": "valve"}
    assert start["commands"] == ["(open ?valve)", "(flood)", "(drain ?vessel)"]
    assert start["goal"] == ["(wet a)", "(< (level a) 1)"]
    assert start["domain"]["types"]["tank"] == "vessel"
    assert [len(reply["state"]) for reply in rest] == [0, 1, 3, 3, 3]
    assert [reply["values"]["(level a)"] for reply in rest] == [1.5, 1.5, 1.5, 0.5, 0.5]
    assert [reply["done"] for reply in rest] == [False, False, False, True, True]


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("(open a)", ""),
        ("(drain b)", ""),
        ("(opne v)", "did you mean 'open'?"),
        ("(open w)", "no object 'w'"),
        ("(open v v)", "takes 1 argument, not 2"),
        ("(open ?valve)", "plain names"),
    ],
)
def test_a_command_that_fails_leaves_the_state(tanks, command, warning):
    (start, after), said = replies(tanks, command)
    assert (after["state"], after["values"]) == (start["state"], start["values"])
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize("line", ["reset", "[]", '{"reset": "0"}', '{"do": 3}', '{"reset": 0, "do": "flood"}'])
def test_a_bad_request_is_refused(tanks, line):
    assert "<stdin>:2: expected {" in refusal("simulate", *tanks, stdin=f'{{"reset": 0}}\n{line}\n')


def test_a_reset_comes_first(tanks):
    assert "begin with" in refusal("simulate", *tanks, stdin='{"do": "flood"}')


def test_each_request_is_answered_before_the_next_is_read(tanks):
    with subprocess.Popen([*OARU, "simulate", *tanks], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        for request, state in (({"reset": 0}, []), ({"do": "(open v)"}, ["(open v)"])):
            server.stdin.write(lines([request]).encode())
            server.stdin.flush()
            assert json.loads(server.stdout.readline())["state"] == state
    assert server.returncode == 0
