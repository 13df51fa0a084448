"""Columns that are no state, whatever their names, and cells as Python prints them."""

import warnings
from random import Random

import pytest

from oaru_cli import OaruWarning
from tests.helpers import lines, oaru
from tests.traces.forms import as_csv
from tests.traces.reading import events_of, fault_of, steps_of

SWITCHES = ["a", "b", "c", "d", "e"]


def switching(count=70, seed=0):
    """Each step turns one switch."""
    random, state = Random(seed), [0] * len(SWITCHES)
    for _ in range(count):
        yield list(state)
        state[random.randrange(len(state))] ^= 1


def with_column(name, cell_at):
    return as_csv([[*SWITCHES, name], *([*row, cell_at(at)] for at, row in enumerate(switching()))])


def read(folder, text, **roles):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", OaruWarning)
        return steps_of(folder, text, **roles), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "cell_at"),
    [
        ("minute", lambda at: at % 25),
        ("hour", lambda at: at // 3 % 12),
        ("alive", lambda at: at % 2),
        ("spinner", lambda at: ["tick", "tock"][at % 2]),
        ("robot.request", lambda at: f"q{at * 7919 % 1000}x"),
    ],
    ids=range(5),
)
def test_a_column_that_ticks_whatever_happens_is_ignored(tmp_path, name, cell_at):
    steps, warning = read(tmp_path, with_column(name, cell_at))
    assert steps == steps_of(tmp_path, as_csv([SWITCHES, *switching()]))
    assert f"so it was ignored; if it is part of the state, give --column '{name}=" in warning


@pytest.mark.parametrize("cell_at", [lambda at: Random(at).random(), lambda at: 500 - at])
def test_a_column_that_may_be_state_is_kept_with_a_warning(tmp_path, cell_at):
    steps, warning = read(tmp_path, with_column("load", cell_at))
    assert all(step[3] for step in steps) and "give --column 'load=ignore'" in warning
    assert not read(tmp_path, with_column("load", cell_at), load="number")[1]


def test_a_turn_that_decides_what_happens_is_state(tmp_path):
    random, state, rows = Random(0), [0] * 4, []
    for at in range(90):
        rows.append([at % 2, *state])
        state[at % 2 * 2 + random.randrange(2)] ^= 1
    assert "(white)" in read(tmp_path, as_csv([["white", *"abcd"], *rows]))[0][0][1]


def test_a_robot_may_change_rooms_in_every_step(tmp_path):
    rows = [[*row, f"room{at * at % 7 * 2 + at % 2}"] for at, row in enumerate(switching())]
    header = [*(f"(lit room{at})" for at in range(5)), "robot.room"]
    assert "robot.room" in read(tmp_path, as_csv([header, *([*row[:5], row[5] + "x"] for row in rows)]))[1]
    assert not read(tmp_path, as_csv([header, *([*row[:5], f"room{at % 5}"] for at, row in enumerate(rows))]))[1]


def test_a_message_header_is_no_state(tmp_path):
    text = "%time,field.header.seq,field.header.stamp.nsecs,field.header.frame_id,lit\n1,7,900,base,0\n2,8,5,base,1\n"
    assert read(tmp_path, text) == ([(None, "(lit)", "", {})], "")


def episodes(flag_at):
    """Seven of eight rows, each with a flag that is true in one of its rows."""
    for seed in range(7):
        for at, row in enumerate(switching(8, seed)):
            yield [*row, at == flag_at]


@pytest.mark.parametrize(
    ("name", "flag_at", "warning"),
    [
        ("terminations", 7, ""),
        ("dones", 7, ""),
        ("over", 7, "so it was taken to end an episode"),
        ("fresh", 0, "so it was taken to start an episode"),
        ("terminated", 6, "the state jumps one row after each 'terminated'"),
    ],
)
def test_no_step_crosses_a_flag_after_which_the_state_jumps(tmp_path, name, flag_at, warning):
    steps, said = read(tmp_path, as_csv([[*SWITCHES, name], *episodes(flag_at)]))
    assert len(steps) == 49 and all(len(f"{added}{deleted}") == len("(a)") for _, added, deleted, _ in steps)
    assert warning in said and bool(said) == bool(warning)


def test_a_jump_that_one_action_could_make_is_kept_with_a_warning(tmp_path):
    steps, warning = read(tmp_path, "a,b,over\n" + "0,0,0\n1,0,0\n0,0,0\n1,0,0\n1,1,1\n" * 5)
    assert len(steps) == 24 and "give --column 'over=end'" in warning


def test_the_row_that_a_vector_environment_spends_on_its_reset_is_no_step(tmp_path):
    text = "a,b,action,next_a,next_b,terminated\n" + "0,0,fill,1,0,0\n1,0,seal,1,1,1\n1,1,fill,0,0,0\n" * 2
    steps, warning = read(tmp_path, text)
    assert steps == [("fill", "(a)", "", {}), ("seal", "(b)", "", {})] * 2 and "taken for a reset" in warning


def test_no_reading_is_unknown_among_truth_values_and_a_word_among_words(tmp_path):
    last = events_of(tmp_path, "lamp,heat,seat\noff,1.5,available\non,2,available\nunavailable,offline,unavailable\n")[
        -1
    ]
    assert (last.unknown, last.values, last.on) == ({("lamp",)}, {("heat",): None}, {("seat", "unavailable")})
    assert "'kaputt' among its truth values" in read(tmp_path, "a,lamp\n" + "0,on\n0,off\n" * 6 + "0,kaputt\n")[1]


@pytest.mark.parametrize(
    "cells",
    [
        ["set()", "{'holds(robot, key)'}"],
        ["frozenset()", "frozenset({'holds(robot, key)'})"],
        ["[]", "[('holds', 'robot', 'key')]"],
        ["[]", "[np.str_('key')]"],
        ["()", "('key',)"],
        ["array([], dtype='<U3')", "array(['key'], dtype='<U3')"],
        ["{}", "{key}"],
    ],
    ids=range(7),
)
def test_a_python_container_lists_atoms_or_members(tmp_path, cells):
    text = as_csv([["step", "robot.holds"], *enumerate(cells)])
    assert read(tmp_path, text) == ([(None, "(holds robot key)", "", {})], "")


@pytest.mark.parametrize(
    "form", ["[{} {}]", "[{}., {}]", "tensor([[{}, {}]])", "array([{}, {}], dtype=float32)", "[np.int64({}), {}]"]
)
def test_each_member_of_a_vector_is_a_column(tmp_path, form):
    text = as_csv([["obs", "obs_next"], [form.format(0, 2), form.format(1, 5)]])
    assert steps_of(tmp_path, text) == [(None, "(obs_0)", "", {("obs_1",): 5})]


def test_each_key_of_a_dict_is_a_column(tmp_path):
    text = as_csv([["step", "r1"], [0, {"lit": False, "room": "a"}], [1, '{"lit": true, "room": "a"}']])
    assert steps_of(tmp_path, text) == [(None, "(lit r1)", "", {})]


def test_a_tuple_is_one_name_with_a_warning_unless_it_is_called_a_vector(tmp_path):
    text = as_csv([["step", "obs"], [0, (2, 3)], [1, (2, 4)]])
    assert "give --column 'obs=vector'" in read(tmp_path, text)[1]
    assert read(tmp_path, text, obs="vector") == ([(None, "", "", {("obs_1",): 4})], "")
    assert "vectors of one length" in fault_of(tmp_path, text + '2,"(1, 2, 3)"\n', obs="vector")


def test_a_cell_may_be_as_long_as_a_line(tmp_path):
    links = " ".join(f"(link cell-{at} cell-{at + 1})" for at in range(5500))
    assert steps_of(tmp_path, f'step,state\n0,"{links}"\n1,"(lit) {links}"\n') == [(None, "(lit)", "", {})]


def test_a_phrase_is_one_name_unless_it_names_objects(tmp_path):
    text = "activity,stage\nSend Invoice,draft\nSend Reminder,billed\n,chased\n"
    assert [step[0] for step in steps_of(tmp_path, text)] == ["send-invoice", "send-reminder"]
    assert steps_of(tmp_path, "event,room\ngo lab,hall\n,lab\n")[0][0] == "go lab"
    commands = text.replace("activity", "action")
    assert "give --column 'action=activity'" in read(tmp_path, commands)[1]
    assert read(tmp_path, commands, action="activity") == read(tmp_path, text)


def test_a_cell_may_hold_several_actions_and_ok_is_about_the_action(tmp_path):
    last = events_of(tmp_path, "lit,action,ok\n0,go(a); go(b),false\n1,,\n")[-1]
    assert ([label.args for label in last.actions], last.ok, last.on) == ([("a",), ("b",)], False, {("lit",)})


def test_a_stage_word_needs_no_type():
    def warnings_for(*atoms):
        return oaru("recognize", stdin=lines([{"objects": {"j1": "job", "a": "bay"}}, {"state": atoms}])).stderr

    assert "no type" not in warnings_for("(status j1 queued)")
    assert "no type is given for north" in warnings_for("(near j1 a)", "(near j1 north)")
