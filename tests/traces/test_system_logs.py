"""Readings, snapshots, workbooks, Parquet and OCEL."""

import gzip
import io
import json
import sys
import zipfile

import pytest

from oaru_cli import OaruWarning
from oaru_cli.core.atoms import format_atoms
from tests.helpers import oaru, recognize, records_of, write
from tests.traces import forms
from tests.traces.forms import STATE_FORMS, history, json_lines
from tests.traces.reading import cases_of, events_of, fault_of, steps_of

MOMENTS = history(14)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", STATE_FORMS)
def test_one_world_gives_the_same_steps_in_every_form(tmp_path, form):
    steps = steps_of(tmp_path, STATE_FORMS[form](MOMENTS))
    assert steps[0] == ("lend b2 bob", "(holder b2 bob)", "(holder b2 none)", {("loans", "b2"): 3})
    assert steps == steps_of(tmp_path, STATE_FORMS["table"](MOMENTS)) and len(steps) == 14


def test_what_one_form_teaches_audits_another(tmp_path):
    library = tmp_path / "books.oaru"
    domain = oaru("learn", "--labels", "--library", library, stdin=STATE_FORMS["snapshots"](history(60))).stdout
    assert domain.count("(:action") == 3
    oaru("audit", "--library", library, stdin=STATE_FORMS["workbook"](history(30, seed=1)))
    faulty = STATE_FORMS["readings"](history(30, seed=2, planted=12))
    (breach,) = records_of(oaru("audit", "--library", library, "--json", stdin=faulty, status=1).stdout)
    assert (breach["kind"], breach["action"]) == ("not-allowed", "lend")


def test_a_sensor_is_unknown_until_it_reports_and_while_it_is_unavailable(tmp_path):
    door = [("door.hall", state, f"2025-03-01T08:{at}0:00Z") for at, state in enumerate(["off", "on", "unavailable"])]
    heat = [("sensor.hall", degrees, f"2025-03-01T08:{at}5:00Z") for at, degrees in enumerate([19.5, 21])]
    text = forms.as_csv([["entity_id", "state", "last_changed"], *door, *heat])
    assert steps_of(tmp_path, text) == [
        (None, "(door_hall)", "", {}),
        (None, "", "", {("hall", "sensor"): 21}),
        (None, "", "", {}),
    ]
    assert events_of(tmp_path, text)[-1].unknown == {("door_hall",)}


def test_things_that_all_begin_alike_are_made_by_their_first_reading(tmp_path):
    rows = [[2 * at + paid, f"o{at}", "status", ["new", "paid"][paid]] for at in range(15) for paid in (0, 1)]
    steps = steps_of(tmp_path, forms.as_csv([forms.READING_HEADER[:4], *rows]))
    assert len(steps) == 29 and steps[1] == (None, "(status o1 new)", "", {})


def test_a_command_that_is_logged_before_its_readings_labels_them(tmp_path):
    text = "time,tag,value\n0,lit,0\n1,command,press\n2,command,light\n3,lit,1\n"
    assert steps_of(tmp_path, text) == [("press", "", "", {}), ("light", "(lit)", "", {})]


def test_success_may_be_a_column_or_a_sensor(tmp_path):
    for text in (
        "time,tag,value,action,ok\n0,lit,0,,\n1,lit,0,press,false\n",
        "time,tag,value\n0,lit,0\n1,action,press\n1,ok,false\n",
    ):
        last = events_of(tmp_path, text)[-1]
        assert (last.label.name, last.ok, last.on) == ("press", False, set())


def test_the_roles_of_readings_and_of_sensors_can_be_given(tmp_path):
    text = "time,a,b\n0,lit,0\n0,hot,0\n1,lit,1\n1,hot,1\n"
    assert steps_of(tmp_path, text, a="attribute", b="value", hot="ignore") == [(None, "(lit)", "", {})]
    assert "give --column NAME=value" in fault_of(tmp_path, text, a="attribute")


@pytest.mark.parametrize(
    ("snapshot", "atoms"),
    [
        ({"robot": {"room": "Main Hall", "charged": True, "holds": None}}, "(charged robot) (room robot main-hall)"),
        ({"state": {"lit": True, "robot": {"bag": ["key", "cup"]}}}, "(bag robot cup) (bag robot key) (lit)"),
        ({"lamps": {"hall": True, "lab": False}, "at": {"r1": "hall"}}, "(at r1 hall) (lamps hall)"),
        ({"r1": {"room": "\x1b[32mlab.\x1b[0m", "fuel": "2.5", "badge": "007"}}, "(badge r1 007) (room r1 lab)"),
        ({"flags": {"lit": True, "hot": True}}, "(hot flags) (lit flags)"),
        ({"pods": {"web": {"status": {"phase": "Unknown"}}}}, "(status_phase web unknown)"),
        ({"items": [{"metadata": {"name": "web"}, "ready": True}]}, "(ready web)"),
        ({"nodes": [{"id": 7, "up": True}], "pods": [{"id": 7, "node_id": 7}]}, "(node_id pod7 node7) (up node7)"),
        ({"vans": [{"id": "v", "at": "a"}], "boxes": [{"id": "b", "at": "a"}]}, "(at b a) (at v a) (boxes b) (vans v)"),
        ({"vans": [{"id": "v", "load": "x"}], "lifts": [{"id": "l", "load": True}]}, "(lifts_load l) (load v x)"),
        ({"roads": [["a", "b"]], "facts": ["(lit a)"], "bits": [False, True]}, "(bits_1) (lit a) (roads a b)"),
        (
            {"pods": [{"id": name, "boxes": [{"name": "app", "up": name == "p"}]} for name in "pq"]},
            "(boxes p app) (boxes q app) (up p app)",
        ),
    ],
    ids=range(12),
)
def test_a_snapshot_gives_the_atoms_that_it_means(tmp_path, snapshot, atoms):
    assert " ".join(format_atoms(events_of(tmp_path, json_lines([snapshot] * 2))[1].on)) == atoms


def test_members_may_come_and_go_and_a_path_takes_a_role(tmp_path):
    pods = [{}, {"web": {"phase": "new", "restarts": 0}}, {"web": {"phase": "up", "restarts": 1}}]
    text = json_lines({"pods": own, "action": {"name": "tick", "args": ["web"]} if own else None} for own in pods)
    assert steps_of(tmp_path, text, **{"pods.*.restarts": "ignore"}) == [
        ("tick web", "(phase web new) (pods web)", "", {}),
        ("tick web", "(phase web up)", "(phase web new)", {}),
    ]


def test_a_version_that_each_change_rewrites_is_no_state(tmp_path):
    records, versions, last = list(forms.snapshots(history(30), as_map=True)), {}, {}
    for number, record in enumerate(records):
        for name, book in record["books"].items():
            if last.get(name) != book:
                last[name], versions[name] = dict(book), f"v{number}{name}"
            book["etag"] = versions[name]
    with pytest.warns(OaruWarning, match="'books.*.etag' never has the same value twice"):
        assert steps_of(tmp_path, json_lines(records)) == steps_of(tmp_path, STATE_FORMS["table"](history(30)))


def test_a_bad_snapshot_can_be_skipped():
    text = '{"a": {"lit": false}}\n{"a": {"lit": tr\n{"a": {"lit": true}}\n{"a": {"lit": false}}\n'
    assert [line["del"] for line in recognize(text, "--skip-bad")] == [["(lit a)"]]


def test_json_lines_may_be_a_table_of_events(tmp_path):
    events = [
        {"case": case, "activity": name, "ts": 5 + at} for at, name in enumerate(["Go on", "Stop"]) for case in "AB"
    ]
    assert cases_of(tmp_path, json_lines(events)) == [("A", ["go-on", "stop"]), ("B", ["go-on", "stop"])]


def test_sheets_with_the_same_columns_are_episodes_and_others_are_named(tmp_path):
    rows = forms.table_rows(MOMENTS)
    book = forms.workbook(About=[["Made by the library"]], Monday=rows, Tuesday=rows[:4], Empty=[])
    with pytest.warns(OaruWarning, match="and not About$"):
        assert len(steps_of(tmp_path, book)) == 14 + 2
        assert str(events_of(tmp_path, book)[-1].place).endswith("log[Tuesday]:4")


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    content = STATE_FORMS["parquet"](MOMENTS)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install pyarrow" in fault_of(tmp_path, content)


OCEL = forms.ocel(MOMENTS)
COMMANDS = [" ".join(moment.command) for moment in MOMENTS[1:]]


def test_an_ocel_log_is_one_episode_whose_events_have_objects(tmp_path):
    database = forms.ocel_database(OCEL, tmp_path / "made")
    with_events_first = json.dumps(dict(reversed(OCEL.items())))
    for content in (json.dumps(OCEL), json.dumps(OCEL, indent=1), with_events_first, database, gzip.compress(database)):
        assert cases_of(tmp_path, content) == [("log", COMMANDS)]
    assert events_of(tmp_path, database)[0].objects["ann"] == "reader"
    assert cases_of(tmp_path, database, reader="ignore")[0][1][0] == "lend b2"
    assert fault_of(tmp_path, database[: len(database) // 2]).startswith(": the SQLite database is cut off")
    assert "is no OCEL 2.0 log" in fault_of(tmp_path, database.replace(b"event_object", b"event_things"))


def test_objects_of_one_type_are_in_the_order_of_their_qualifiers(tmp_path):
    related = [{"objectId": "ann", "qualifier": "to"}, {"objectId": "bob", "qualifier": "from"}]
    log = OCEL | {"events": [{"id": "e", "type": "Hand Over", "time": "2024-01-01", "relationships": related}]}
    assert cases_of(tmp_path, json.dumps(log)) == [("log", ["hand-over bob ann"])]


def archive(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in parts.items():
            packed.writestr(name, text)
    return content.getvalue()


def workbook_with(edit):
    with zipfile.ZipFile(io.BytesIO(STATE_FORMS["workbook"](MOMENTS))) as book:
        return archive(
            {name: edit(book.read(name)) if "sheet1" in name else book.read(name) for name in book.namelist()}
        )


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: "time,sensor,value\n1,a,0\n2,a,1\n3,a", ":4: expected 3 cells"),
        (lambda: "time,sensor,value\n1,a,0\n2,a,1\n3,,1\n", ":4: the reading '1' does not say what was read"),
        (lambda: "time,sensor,value\n1,a,2\n2,a,3\n3,a,hot\n", ":4: expected a number for (a), but found 'hot'"),
        (lambda: STATE_FORMS["snapshots"](MOMENTS)[:-30], ":15: the JSON is cut off"),
        (lambda: json_lines([{"a": json.loads('{"b":' * 150 + "1" + "}" * 150)}] * 2), ":1: the snapshot nests deeper"),
        (lambda: '{"runs": [{"lit": true}]}', ":1: expected a trace, but this is one JSON object"),
        (lambda: json.dumps(OCEL)[:-2], ":1: the JSON is cut off"),
        (lambda: json.dumps(OCEL | {"objects": []}), ":1: the event names the object"),
        (lambda: json.dumps(OCEL, indent=1).replace('"time"', '"when"'), ":5: expected an OCEL event with 'time'"),
        (lambda: '{"ocel:global-log": {}, "ocel:events": {}}', ":1: this is an OCEL 1.0 log"),
        (lambda: STATE_FORMS["workbook"](MOMENTS)[:-40], ": the workbook or archive is cut off"),
        (lambda: workbook_with(lambda sheet: sheet[:-200]), ":18: the sheet is cut off"),
        (lambda: workbook_with(lambda sheet: b'<!DOCTYPE a [<!ENTITY b "c">]>' + sheet), ": the workbook declares an"),
        (lambda: archive({"log.csv": "a,b"}), ": this is a zip archive; unpack it"),
        (lambda: archive({"content.xml": ""}), ": this is an OpenDocument file"),
        (lambda: STATE_FORMS["parquet"](MOMENTS)[:-40], ": the Parquet file is cut off"),
    ],
    ids=range(16),
)
def test_a_faulty_log_is_refused_with_its_place_and_cause(tmp_path, make, fault):
    assert fault_of(tmp_path, make()).startswith(fault)


def test_what_is_packed_too_tightly_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("oaru_cli.traces.foreign.sheets.GRACE", 0)
    monkeypatch.setattr("oaru_cli.traces.foreign.sheets.MAX_RATIO", 10)
    for content in (workbook_with(lambda sheet: sheet + b" " * 10**6), forms.parquet([{"lit": True}] * 50_000)):
        assert "times its size, which is the limit" in fault_of(tmp_path, content)


def test_a_folder_stands_for_its_workbooks_too(tmp_path):
    write(tmp_path, "a.xlsx", STATE_FORMS["workbook"](MOMENTS))
    write(tmp_path, "~$a.xlsx", b"\0lock")
    write(tmp_path, "b", STATE_FORMS["parquet"](MOMENTS))
    assert len(records_of(oaru("recognize", tmp_path).stdout)) == 28
