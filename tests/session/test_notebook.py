"""What a notebook needs: one call to learn, a domain made of objects, and results that travel."""

import copy
import pickle

import pandas as pd
import pytest

from oaru_cli import Action, NoPlanError, OaruError, PlannedStep, Recognizer, check, learn, unify
from oaru_cli.core.errors import Place
from tests.helpers import HARBOUR, lines, oaru, states, write


def walker(action="go"):
    recognizer = Recognizer(labels=True, min_support=2)
    recognizer.observe(["(at r0)"], values={"(fuel)": 50})
    steps = [
        recognizer.observe([f"(at r{n})"], action=[action, f"r{n}"], values={"(fuel)": 50 - n}) for n in range(1, 9)
    ]
    return recognizer, steps


@pytest.mark.parametrize(
    ("settings", "flags"), [({"labels": True}, ["--labels"]), ({"config": "paper"}, ["--config", "paper"])]
)
def test_learn_gives_the_domain_of_the_command(settings, flags):
    domain = learn(HARBOUR / "trace.json", signature=HARBOUR / "domain.pddl", **settings).domain
    written = oaru("learn", HARBOUR / "trace.json", "--signature", HARBOUR / "domain.pddl", *flags).stdout
    assert str(domain) == written and len(domain) == written.count("(:action")


def test_learn_refuses_input_without_a_step(tmp_path):
    with pytest.raises(OaruError, match="nothing to learn from"):
        learn()
    with pytest.raises(OaruError, match="holds no step"):
        learn(write(tmp_path, "t.jsonl", lines(states(["(at a)"]))))


def test_the_domain_has_the_written_actions_and_follows_new_steps():
    recognizer, _ = walker()
    (go,) = domain = recognizer.domain
    here, there = go.delete[0], go.add[0]
    assert (go.name, go.support, go.command) == ("go", 8, there.replace("(at", "(go"))
    assert here in go.preconditions and set(go.effects) == {there, f"(not {here})", "(decrease (fuel) 1)"}
    assert domain["go"] is domain[0] and "go" in domain and recognizer.domain is domain
    with pytest.raises(KeyError, match="did you mean 'go'"):
        domain["goo"]
    recognizer.observe(["(at r0)"], action="(go r0)", values={"(fuel)": 41})
    assert recognizer.domain["go"].support == 9
    assert Recognizer().domain.actions == []


def test_a_notebook_shows_the_users_text_as_text():
    recognizer, _ = walker("<script>\x1b")
    page = recognizer._repr_html_()
    assert "<table>" in page and "&lt;script&gt;" in page and "<script" not in page and "\x1b" not in page
    assert repr(recognizer) == "<Recognizer: 8 observations>"


def test_results_can_be_copied_and_pickled():
    recognizer, steps = walker()
    plan = [PlannedStep("(go b)", "go", ["a", "b"], ["(at b)"], ["(at a)"], {"(fuel)": 8})]
    bare = Recognizer()
    bare.observe(["(at a)"])
    steps += [bare.observe(["(at b)"]), bare.observe(["(at b)"])]
    unified = unify(Action.parse(add="(at a)"), Action.parse(add="(at b)"))
    results = [steps, recognizer.domain, recognizer.repairs(), recognizer.actions, check(domain=bare), unified, plan]
    assert pickle.loads(pickle.dumps(results)) == copy.deepcopy(results) == results
    assert [step.to_json() for step in copy.deepcopy(steps)] == [step.to_json() for step in steps]
    error = pickle.loads(pickle.dumps(NoPlanError("none", Place("p", 3), is_proven=True)))
    assert (str(error), error.is_proven) == ("p:3: none", True)


def test_a_pickled_recogniser_keeps_its_steps_and_settings():
    recognizer, _ = walker()
    recognizer.observe(["(at r8)", "(lit)"], action="light", values={"(fuel)": 42})
    twin = pickle.loads(pickle.dumps(recognizer))
    assert twin.domain == recognizer.domain and "light" not in twin.domain
    assert twin.observe(["(at r0)"]) is None and twin.observe(["(at r1)"]).step == 10 and recognizer.observations == 9


def test_results_make_data_frames():
    recognizer, steps = walker()
    frame = pd.DataFrame(steps)
    assert list(frame.columns) == ["step", "status", "action", "args", "distance", "optimal", "values"]
    assert frame["args"].tolist() == [step.args for step in steps]
    for actions in (recognizer.domain, recognizer.domain.actions):
        assert pd.DataFrame(actions)[["name", "support"]].values.tolist() == [["go", 8]]
