"""Tables of events, and XES."""

import gzip
from random import Random

import pytest

from oaru_cli import OaruWarning
from oaru_cli.states.events import Change
from tests.traces.reading import cases_of, events_of, fault_of

EVENTS = [
    ("NA", "Open ticket", "2024-01-31 23:00:00"),
    ("Tk-2", "Open ticket", "2024-01-31 23:30:00"),
    ("NA", "Send café bill", "2024-02-01 09:00:00"),
    ("NA", "Close", "2024-02-01 09:00:00"),
    ("Tk-2", "Close", "2024-02-02 08:00:00"),
]
CASES = [("NA", ["open-ticket", "send-café-bill", "close"]), ("Tk-2", ["open-ticket", "close"])]


def table(header="case_id,activity,timestamp", rows=EVENTS, form="{0},{1},{2}"):
    return "\n".join([header, *(form.format(*row) for row in rows), ""])


def with_times(*times):
    return table(rows=[(*event[:2], time) for event, time in zip(EVENTS, times, strict=True)])


def xes(event_form='<event><string key="concept:name" value="{1}"/><date key="time:timestamp" value="{2}"/></event>'):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<log xmlns="http://www.xes-standard.org/">']
    lines += ['<global scope="event"><string key="concept:name" value="__INVALID__"/></global>']
    for case, _ in CASES:
        lines += ["<trace>", *(event_form.format(*event) for event in EVENTS if event[0] == case)]
        lines += [f'<string key="concept:name" value="{case}"/>', "</trace>"]
    return "\n".join([*lines, "</log>", ""])


LIFECYCLE = '<event><string key="concept:name" value="{{1}}"/><string key="lifecycle:transition" value="{}"/></event>'
FORMS = {
    "interleaved": table(),
    "newest first": table(rows=EVENTS[::-1]),
    "shuffled": table(rows=[EVENTS[at] for at in (2, 1, 3, 0, 4)]),
    "with attributes": table("Case ID;Activity;Resource;Complete Timestamp;Amount", form="{0};{1};{1} desk;{2};12,5"),
    "as pm4py writes it": table(
        ",case:deadline,case:concept:name,Activity,concept:name,org:resource,time:timestamp",
        form="0,2030-01-01,{0},{1},{1},ann,{2}",
    ),
    "with ids of events": table(
        "event_id,ticket_id,task,when", [(*event, 9 - at) for at, event in enumerate(EVENTS)], "{3},{0},{1},{2}"
    ),
    "with an item and a value": table("case,activity,time,item,value", form="{0},{1},{2},pen.red,3"),
    "a date and a time": table("case,activity,date,time").replace(" 23", ",23").replace(" 0", ",0"),
    "day first": with_times("31/01/2024 23:00", "31/01/2024 23:30", "01/02/2024", "01/02/2024", "02/02/2024"),
    "month first": with_times("1/2/24", "1/3/24", "2/1/24", "2/1/24", "3/1/24"),
    "names of months": with_times(
        "31 Jan 2024 23:00", "Jan 31 2024", "Thu Feb  1 09:00:00 2024", "01/Feb/2024:09:01:00", "2nd February 2024"
    ),
    "zones": with_times("2024-01-01T12:00+05:00", "2024-01-01", "2024-01-01T09:00Z", "2024-01-01T09:01Z", "2024-02-01"),
    "past midnight": with_times("23:00", "23:30", "00:10", "00:20", "01:00"),
    "a missing time": with_times(1, 2, "", 3, 4),
    "no time": table("case,activity", form="{0},{1}"),
    "xes": xes(),
    "xes on one line, packed": gzip.compress(xes().replace("\n", "").encode()),
    "xes in utf-16": xes().replace("UTF-8", "UTF-16").encode("utf-16"),
    "xes in latin-1": xes().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "xes with starts": xes(LIFECYCLE.format("start") + LIFECYCLE.format("COMPLETE")),
    "xes with nested attributes": xes(
        '<event><string key="concept:name" value="{1}"><string key="concept:name" value="x"/></string></event>'
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cases(tmp_path, form):
    assert sorted(cases_of(tmp_path, FORMS[form])) == CASES


def test_an_event_keeps_its_line_and_its_time(tmp_path):
    last = events_of(tmp_path, table())[-1]
    assert (last.place.line, last.time) == (6, "2024-02-02 08:00:00")
    assert events_of(tmp_path, xes())[-1].place.line == 12


def test_three_columns_need_no_known_names(tmp_path):
    rows = [(f"F{case}", name, f"2024-01-0{day}") for day, name in enumerate("xyz", 1) for case in range(8)]
    assert cases_of(tmp_path, table("Fall,Vorgang,Zeit", rows))[0] == ("F0", ["x", "y", "z"])


def test_an_id_is_the_case_and_a_flag_that_follows_no_activity_is_no_state(tmp_path):
    rows = [
        (case, name, day, Random(case * day).random() < 0.4) for day, name in enumerate("xyz", 1) for case in range(40)
    ]
    assert len(cases_of(tmp_path, table("ticket_id,action,time,user", rows, "{0},{1},{2},ann"))) == 40
    assert len(cases_of(tmp_path, table("case,activity,time,rework", rows, "{0},{1},{2},{3}"))) == 40


def test_only_a_call_or_a_command_has_arguments(tmp_path):
    assert cases_of(tmp_path, "action\n(lend b1 ann)\nreturn(b1)\n")[0][1] == ["lend b1 ann", "return b1"]
    assert cases_of(tmp_path, "time,action\n1,lend b1 ann\n2,return b1\n")[0][1] == ["lend b1 ann", "return b1"]
    text = "case,activity,user\n1,Check form 2,ann\n"
    assert cases_of(tmp_path, text) == [("1", ["check-form-2"])]
    assert cases_of(tmp_path, text, user="argument") == [("1", ["check-form-2 ann"])]


def test_a_count_that_starts_again_starts_an_episode(tmp_path):
    found = cases_of(tmp_path, "step,action\n0,a\n1,b\n2,c\n0,a\n1,c\n")
    assert [actions for _, actions in found] == [["a", "b", "c"], ["a", "c"]]
    assert cases_of(tmp_path, "time,action\n100,a\n110,b\n121,d\n120,c\n130,e\n") == [("log", list("abcde"))]


def test_a_column_that_the_activities_change_makes_a_table_of_states(tmp_path):
    random, rows, level = Random(0), [], 0
    for time in range(40):
        name = random.choice(["fill", "look"])
        rows.append((time // 20, name, time, level, random.choice(["north", "south"])))
        level = level + 2 if name == "fill" else level
    states = table("case,activity,time,level", rows, "{0},{1},{2},{3}")
    assert isinstance(events_of(tmp_path, states)[-1], Change)
    events = table("case,activity,time,desk", rows, "{0},{1},{2},{4}")
    assert len(cases_of(tmp_path, events)[0][1]) == 20
    assert isinstance(events_of(tmp_path, events, desk="category")[-1], Change)


def test_dates_that_may_be_read_in_two_orders_get_a_warning(tmp_path):
    with pytest.warns(OaruWarning, match="were read with the day first"):
        cases_of(tmp_path, "case,activity,date\n1,a,1/3/24\n1,b,3/1/24\n1,c,2/2/24\n")


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (table()[:-13], ":6: expected a time in 'timestamp', but found '2024-02'"),
        (table()[:-23], ":6: expected 3 cells"),
        (table().replace("NA,Close", "NA,"), ":5: this event has no 'activity'"),
        (with_times("31/01/24", "1/1/24", "01/31/24", "", ""), ":4: '01/31/24' has its day and month in another order"),
        (xes()[:-20], ":13: the XML is cut off inside <trace>"),
        (xes().replace("Close", "R&D"), ":7: this is not valid XML"),
        ('<!DOCTYPE log [<!ENTITY a "b">]>\n<log>&a;</log>', ":1: the XML declares the entity 'a'"),
        ("<log>" + "<list>" * 200, ":1: the XML nests deeper than the limit"),
        ("<log>\n</log>", ": the XES log holds no event"),
        ("<log>\n<object-types/></log>", ":2: this is an OCEL log in XML"),
        ("<?xml version='1.0'?><WorkflowLog/>", ":1: this is an MXML log"),
        (b"\x89HDF\r\n\x1a\n\0\0", ": expected text, but this is an HDF5 file; load it"),
    ],
    ids=range(12),
)
def test_a_faulty_log_is_refused_with_its_place_and_cause(tmp_path, content, fault):
    assert fault_of(tmp_path, content).startswith(fault)
