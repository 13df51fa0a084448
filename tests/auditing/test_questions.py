"""oaru explain COMMAND --in SITUATION, and explain --domain."""

import json

import pytest

from tests.auditing.rooms import DOMAIN, OBJECTS, did, moved, start
from tests.helpers import learn, lines, oaru, refusal, write

SITUATION = {"objects": OBJECTS, "state": ["(at a)", "(in mug a)", "(holding jug)"], "values": {"(water)": 3}}


@pytest.fixture
def domain(tmp_path):
    return write(tmp_path, "d.pddl", DOMAIN)


def asked(domain, command, *flags, situation=SITUATION):
    return oaru("explain", "--domain", domain, command, "--in", "-", *flags, stdin=json.dumps(situation)).stdout


def test_a_refused_command_lists_what_fails_and_what_it_would_change(domain):
    assert asked(domain, "(PICK mug a)").splitlines() == [
        "(pick mug a) is not allowed.",
        "(pick mug a) needs:",
        "  holds  (at a)",
        "  holds  (in mug a)",
        "  FAILS  (charged)",
        "If it were allowed, it would make (holding mug) (not (in mug a)).",
    ]


def test_an_allowed_command_gives_its_changes(domain):
    answer = json.loads(asked(domain, "wash(jug)", "--format", "json"))
    assert (answer["allowed"], answer["fails"]) == (True, [])
    assert (answer["add"], answer["values"]) == (["(clean jug)"], {"(water)": 1})
    assert asked(domain, "move").startswith("move is allowed, in 3 ways.")


@pytest.mark.parametrize(
    ("command", "changes", "fails"),
    [
        ("(close)", {}, [("(forall (?c - cup) (clean ?c))", "that fails for jug")]),
        ("(move a mug)", {}, [("(mug - room)", "")]),
        ("(wash jug)", {"values": {"(water)": 1}}, [("(>= (water) 2)", "(water) is 1")]),
        ("(move b c)", {"objects": None}, [("(at b)", "")]),
    ],
)
def test_each_failing_condition_comes_with_its_cause(domain, command, changes, fails):
    answer = json.loads(asked(domain, command, "--json", situation=SITUATION | changes))
    assert not answer["allowed"] and [tuple(it.values()) for it in answer["fails"]] == fails


def test_the_state_may_be_a_problem_or_a_line_of_a_log(domain, tmp_path):
    problem = write(tmp_path, "p.pddl", "(define (problem p) (:domain rooms) (:objects a b - room) (:init (at b)))")
    log = write(tmp_path, "log.jsonl", lines([start("(at a)"), moved("a", "b"), did("(look a)")]))
    for state, answer in ((problem, "not allowed"), (f"{log}:2", "allowed"), (f"{log}:3", "not allowed")):
        assert f"(look a) is {answer}." in oaru("explain", "--domain", domain, "(look a)", "--in", state).stdout
    assert "no step ends on this line" in refusal("explain", "--domain", domain, "(look a)", "--in", f"{log}:9")


def test_a_library_says_what_speaks_for_the_failing_condition(tmp_path):
    learn(
        [{"state": ["(at a)"]}, *(moved(*pair) for pair in ["ab", "bc", "ca"])], "--labels", "--library", tmp_path / "l"
    )
    said = oaru("explain", "--library", tmp_path / "l", "(move b c)", "--in", "-", stdin='{"state": ["(at a)"]}').stdout
    assert "FAILS  (at b): held in all 3 observations" in said


def test_outcomes_come_with_their_odds(tmp_path):
    text = "(define (domain d) (:predicates (won)) (:action bet :effect (probabilistic 0.25 (won))))"
    assert asked(write(tmp_path, "d", text), "(bet)", situation={"state": []}).endswith(
        "75.0%  no change\n  25.0%  (won)\n"
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("(pik mug a)", "did you mean 'pick'?"),
        ("(pick mug)", "does not fit (pick ?c ?p)"),
        ("((", "expected a command"),
    ],
)
def test_a_command_that_the_domain_lacks_is_refused(domain, command, message):
    assert message in refusal("explain", "--domain", domain, command, "--in", "-", stdin=json.dumps(SITUATION))


def test_a_domain_alone_is_outlined(domain):
    (wash,) = json.loads(oaru("explain", "--domain", domain, "wash", "--json").stdout)["actions"]
    assert (wash["line"], wash["preconditions"]) == (10, ["(holding ?c)", "(>= (water) 2)"])
    assert "    (decrease (water) 2)" in oaru("explain", "--domain", domain).stdout.splitlines()
