from itertools import chain

import pytest

from oaru_cli import Recognizer, unify
from oaru_cli.core.errors import Place
from oaru_cli.engine import nearest
from oaru_cli.engine.precedents import Precedents
from oaru_cli.engine.tga import trivial_action
from oaru_cli.session.recognizer import learner_of
from tests.generators import random_trace, transitions
from tests.helpers import EXAMPLE_NAMES, learn, lines, oaru, recognize, records_of, states, trace_of, write


@pytest.mark.parametrize("hide", [(0, 0), (0, 3)])
@pytest.mark.parametrize("seed", range(12))
def test_each_recognised_action_explains_its_transition(seed, hide):
    records = random_trace(seed, hide=hide)
    found = recognize(records)
    assert len(found) == len(transitions(records))
    for line, (first, second) in zip(found, transitions(records), strict=True):
        before, after = set(first["state"]), set(second["state"])
        open_before, open_after = set(first.get("unknown", [])), set(second.get("unknown", []))
        pre, add, delete = ({*line[key], *line.get("uncertain", {}).get(key, [])} for key in ("pre", "add", "del"))
        assert pre <= before | open_before
        assert add <= after | open_after and delete.isdisjoint(after)
        assert ((before - delete) | add) ^ after <= open_before | open_after


@pytest.mark.parametrize("hide", [(0, 0), (0, 3)])
@pytest.mark.parametrize("seed", range(15))
def test_shortcuts_change_no_optimal_distance(seed, hide):
    recognizer = Recognizer("paper")
    learner = learner_of(recognizer)
    for event in chain.from_iterable(learner.decoder.decode(r, Place("")) for r in random_trace(seed, hide=hide)):
        if step := learner.step_for(event):
            every = [unify(schema, trivial_action(step)) for schema in recognizer.actions.values()]
            recognition = learner.learn(step)
            if recognition.status != "no-change":
                assert recognition.distance == min((found.distance for found in every if found), default=None)


@pytest.mark.parametrize("flags", [[], ["--labels"]])
def test_precedents_change_no_recognition(flags, monkeypatch):
    traces = [random_trace(seed, episodes=3, steps=30) * 2 for seed in range(8)]
    found, real_find = [], Precedents.find
    monkeypatch.setattr(Precedents, "find", lambda *args: found.append(real_find(*args)) or found[-1])
    remembering = [recognize(records, *flags) for records in traces]
    monkeypatch.setattr(Precedents, "find", lambda *_: None)
    assert sum(map(bool, found)) > 100 and remembering == [recognize(records, *flags) for records in traces]


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_a_step_that_the_library_explains_is_never_unified(name, monkeypatch, tmp_path):
    trace, library = trace_of(name), tmp_path / "library"
    recognize(trace, "--library", library)
    monkeypatch.setattr(nearest, "unify", None)
    assert {line["status"] for line in recognize(trace, "--library", library)} <= {"known", "no-change"}


def test_statuses_names_and_arguments():
    found = recognize(states(["(at a)"], ["(at b)"], ["(at b)"], ["(at c)"], ["(at a)"]))
    assert [(line["step"], line["status"], line["action"], line["args"]) for line in found] == [
        (1, "new", "change-at", ["a", "b"]),
        (2, "no-change", None, []),
        (3, "generalized", "change-at", ["b", "c"]),
        (4, "known", "change-at", ["c", "a"]),
    ]
    assert [line["distance"] for line in found] == [None, None, pytest.approx(2 / 3), 0]
    assert (found[3]["pre"], found[3]["add"], found[3]["del"]) == (["(at c)"], ["(at a)"], ["(at c)"])


def test_the_relevance_filter_keeps_atoms_with_half_their_arguments_changed():
    fixed = ["(day)", "(near a z)", "(near y z)", "(between a b z)", "(between a y z)", "(red z)"]
    (line,) = recognize(states(["(at a)", *fixed], ["(at b)", *fixed]))
    assert line["pre"] == ["(at a)", "(between a b z)", "(day)", "(near a z)"]


def test_an_uncertain_effect_is_a_comment_until_a_step_confirms_it():
    first = [{"state": ["(at a)"]}, {"state": ["(at b)"], "unknown": ["(seen b)"]}]
    assert recognize(first)[0]["uncertain"] == {"pre": [], "add": ["(seen b)"], "del": []}
    confirmed = [*first, {"episode": "two"}, *states(["(at c)"], ["(at d)", "(seen d)"])]
    for profile in ("paper", "default"):
        assert "; uncertain: (seen ?" in learn(first, "--config", profile)
        domain = learn(confirmed, "--config", profile)
        assert "uncertain" not in domain and domain.count("(:action") == 1


@pytest.mark.parametrize("flags", [[], ["--hide", "0-4"], ["--hide", "0-4", "--types-as-facts"]])
def test_change_records_give_the_same_results_as_whole_states(flags):
    whole, changes = trace_of("greenhouse", *flags), trace_of("greenhouse", "--changes", *flags)
    assert "add" in records_of(changes)[3]
    assert recognize(changes) == recognize(whole) and learn(changes) == learn(whole)


def test_steps_that_run_out_of_budget_are_marked_and_counted(tmp_path):
    config, trace = write(tmp_path, "tight.yaml", "solver_budget: 1"), trace_of("harbour", "--hide", "2-5")
    marked = sum(line.get("optimal") is False for line in recognize(trace, "--config", config))
    assert marked > 1
    assert f"{marked} steps ran out of budget" in oaru("learn", "--config", config, stdin=trace).stderr


def test_many_interchangeable_objects_give_one_action():
    balls = [f"b{n}" for n in range(100)]
    records = [{"state": [f"(at {ball} here)" for ball in balls]}]
    records += [{"add": [f"(at {ball} there)"], "del": [f"(at {ball} here)"]} for ball in balls]
    result = oaru("learn", "--config", "paper", stdin=lines(records))
    assert result.stdout.count("(:action") == 1 and result.stdout.count("(at ") == 4
    assert "budget" not in result.stderr
