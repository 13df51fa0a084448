"""What a record may say beside its state, and records that have no state."""

import pytest

from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import Episode, Label, Occurrence
from oaru_cli.states.timeline import Timeline
from tests.helpers import lines, refusal
from tests.traces.reading import events_of


def remarks_of(events):
    steps = filter(None, map(Timeline(Vocabulary()).advance, events))
    return [(step.label, step.actions, step.ok, step.time) for step in steps]


def test_a_step_carries_its_success_its_labels_and_its_time(tmp_path):
    records = [
        {"episode": "night", "time": "02:00"},
        {"state": []},
        {"state": ["(p)"], "action": "(read v3)", "ok": True, "time": "02:14:07"},
        {"add": ["(q)"], "actions": ["(go a)", ["go", "b"]], "time": 1.5},
        {"state": [], "actions": ["(go a)"], "ok": None, "time": {"sec": 3}},
        {"before": [], "after": [], "action": "write", "ok": False, "time": 7},
    ]
    go_a, go_b = Label("go", ("a",)), Label("go", ("b",))
    assert remarks_of(events_of(tmp_path, lines(records))) == [
        (Label("read", ("v3",)), (), True, "02:14:07"),
        (None, (go_a, go_b), None, "1.5"),
        (go_a, (), None, None),
        (Label("write"), (), False, "7"),
    ]


def test_a_table_gives_success_in_the_row_of_the_action(tmp_path):
    text = "time,lit,action,worked\n10:00,0,press,no\n10:01,0,press,yes\n10:02,1,,\n"
    assert remarks_of(events_of(tmp_path, text, worked="ok")) == [
        (Label("press"), (), False, "10:01"),
        (Label("press"), (), True, "10:02"),
    ]


def test_actions_with_no_state_are_occurrences(tmp_path):
    records = [{"episode": "a", "action": "(lend b1 ann)", "time": "mon"}, {"episode": "a", "action": "x", "ok": False}]
    episode, first, second = events_of(tmp_path, lines(records))
    assert episode == Episode("a", {})
    assert first == Occurrence(Label("lend", ("b1", "ann")), first.place, None, "mon")
    assert (second.label, second.ok, second.place.line) == (Label("x"), False, 2)


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([{"state": [], "ok": "yes"}], ":1: expected 'ok' to be true or false"),
        ([{"state": [], "actions": "(go a)"}], ":1: expected 'actions' to be a list"),
        ([{"state": [], "actions": [], "action": "go"}], ":1: the record has both"),
        ([{"state": []}, {"action": "go"}], ":2: this record has an action and no state"),
        ([{"action": " "}], ":1: the record has neither"),
        ([{"state": [], "action": ["(go a)", "(go b)"]}], ":1: 'action' takes one label"),
        ([{"ok": True}], ":1: expected 'state'"),
    ],
)
def test_a_faulty_remark_is_refused(records, cause):
    assert cause in refusal("learn", stdin=lines(records))
