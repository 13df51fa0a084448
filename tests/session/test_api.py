import subprocess
import sys

import pytest

import oaru_cli
from oaru_cli import Action, OaruError, Recognizer
from tests.helpers import HARBOUR, ROOT, learn, recognize, records_of, trace_of


def test_the_public_names():
    released = """Action Doubt NoPlanError OaruError OaruWarning PddlSimulator PlannedStep Planner Recognition
        Recognizer Repairs Simulator Unification check explore serve unify"""
    assert set(released.split()) <= set(oaru_cli.__all__)
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in oaru_cli.__all__:
        assert getattr(oaru_cli, name).__name__ == name and f"`{name}" in manual


def test_the_api_gives_what_the_commands_give(tmp_path):
    trace = trace_of("harbour", "--hide", "0-2")
    recognizer, found = Recognizer(), []
    recognizer.use_signature(HARBOUR / "domain.pddl")
    for record in records_of(trace)[1:]:
        if "episode" in record:
            recognizer.save(tmp_path / "library")
            recognizer = Recognizer.load(tmp_path / "library")
            recognizer.start_episode(record["objects"], record["episode"])
        elif step := recognizer.observe(record["state"], record.get("unknown", ())):
            found.append(step.to_json())
    assert found == recognize(trace) and recognizer.to_pddl() == learn(trace)
    assert recognizer.observations == len(found)


def test_atoms_as_tuples_and_states_as_changes():
    recognizer = Recognizer("paper")
    assert recognizer.observe([("At", "big box", "a")]) is None
    step = recognizer.observe_change(add=[("at", "big box", "b")], delete=['(at "big box" a)'])
    assert (step.status, step.action, step.args) == ("new", "change-at", ["big box", "a", "b"])
    was, now = '(at "big box" a)', '(at "big box" b)'
    assert step.grounded == recognizer.actions["change-at"] == Action.parse([was], [now], [was])


def test_a_bad_call_raises_and_loses_nothing():
    recognizer = Recognizer()
    recognizer.observe(["(at a)"])
    for bad in (["(at a b)"], "(at b)", {"(at a)": False, "(at b)": True}, None):
        with pytest.raises(OaruError):
            recognizer.observe(bad)
    with pytest.raises(OaruError):
        Action.parse(["(at a"])
    assert recognizer.observe(["(at b)"]).args == ["a", "b"]
    recognizer.forbid(["(at a)", "(wet b)"], ["(at b)", "(wet b)"])
    assert "(not (wet" in recognizer.to_pddl()
    with pytest.raises(OaruError, match="objects"):
        recognizer.start_episode("monday")
    with pytest.raises(OaruError, match="did you mean 'labels'"):
        Recognizer(label=True)


def test_the_example_simulator_runs():
    output = subprocess.run([sys.executable, ROOT / "examples" / "lift.py"], capture_output=True, text=True, check=True)
    assert output.stdout.count("(:action") == 3 and "(lift-at ?floor)" in output.stdout
