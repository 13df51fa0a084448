import csv
import io
import re
from fractions import Fraction
from random import Random

import pytest

from oaru_cli import Recognizer
from oaru_cli.core.atoms import format_atoms
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces
from tests.helpers import learn, oaru, recognize, records_of, refusal, write

LOG = """episode,time,action,"at(r,a)",door_open,robot.room,fuel,note
1,2024-01-02 10:00:00,go,1,0,hall,1037.5,fine
1,2024-01-02 10:00:05,open,0,0,café,1025.5,"so, so"
1,2024-01-02 10:00:09,,0,1,café,1025.5,
2,2024-01-03 10:00:00,go,0,1,lab,12,
2,2024-01-03 10:00:01,,1,1,hall,0,
"""
STEPS = [
    ("go", "(room robot café)", "(at r a) (room robot hall)", {("fuel",): Fraction("1025.5")}),
    ("open", "(door_open)", "", {}),
    ("go", "(at r a) (room robot hall)", "(room robot lab)", {("fuel",): 0}),
]
HEADER, *ROWS = csv.reader(io.StringIO(LOG))


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def with_column(name, cells):
    return saved([[name, *HEADER], *([cell, *row] for cell, row in zip(cells, ROWS, strict=True))])


def without_episodes(name, cells):
    return saved([[name, *HEADER[2:]], *([cell, *row[2:]] for cell, row in zip(cells, ROWS, strict=True))])


@pytest.fixture
def steps(tmp_path):
    def read(*texts, **roles):
        decoder = Decoder(Vocabulary(), {})
        decoder.column_roles = roles
        paths = [str(write(tmp_path, f"{number}.csv", text)) for number, text in enumerate(texts)]
        found = filter(None, map(Timeline(decoder.vocabulary).advance, read_traces(paths, decoder)))
        return [
            (
                step.label and " ".join([step.label.name, *(step.label.args or ())]),
                *(" ".join(format_atoms(atoms)) for atoms in (step.delta.added, step.delta.deleted)),
                dict(step.delta.values),
            )
            for step in found
        ]

    return read


SAVINGS = {
    "as it is": LOG,
    "semicolons and decimal commas": saved([HEADER, *ROWS], delimiter=";").replace(".5", ",5").replace(";10", ";1.0"),
    "unicode text": saved([HEADER, *ROWS], delimiter="\t").encode("utf-16"),
    "windows": ("sep=,\r\n" + saved([HEADER, *ROWS, [""] * 8], quoting=csv.QUOTE_ALL)).encode("cp1252"),
    "thousands": LOG.replace("1037.5", '"1,037.5"').replace("1025.5", "1\xa0025.5"),
    "titles": "Log of a, b and c\n# Exported: today\nSite,Lab\nRun,17\n,,,\nState,,,,,Sensors,,\n" + LOG,
    "units": LOG.replace("note\n", "note\n-,s,,-,-,,[l],\n").replace("fuel", "Fuel (l)"),
    "markdown": "```\n" + saved([["", *row, ""] for row in (HEADER, ["---"] * 8, *ROWS)], delimiter="|") + "```\n",
    "pandas": with_column("", range(5)),
    "pandas with semicolons": saved(csv.reader(io.StringIO(with_column("", range(5)))), delimiter=";"),
    "pandas twice": with_column("Unnamed: 0", range(5)),
    "numbered": with_column("#", range(1, 6)),
    "numpy": "# " + LOG,
    "a counter of any name": with_column("nr_of_sample", range(7, 12)),
    "a constant remark": with_column("site", ["berlin"] * 5),
    "line breaks": LOG.replace("so, so", 'stuck\n1,2,3\n""twice""').replace("note", '"note\n"'),
    "totals": LOG + "Total,,,2,3,,3100.5,\n",
    "reversed columns": saved([row[::-1] for row in (HEADER, *ROWS)]),
    "unquoted call": LOG.replace('"at(r,a)"', "at(r,a)"),
    "other spellings": LOG.replace('"at(r,a)"', "at__r__a").replace("robot.room", "room[robot]"),
    "words": LOG.replace("go,1,0", "Go.,TRUE,no").replace(",0,1,", ",off,1.0,").replace("12,", "\uff11\uff12,"),
    "units in cells": LOG.replace("1037.5", "1037.5 l").replace("1025.5", "1025.5 l"),
    "money": LOG.replace("1037.5", '"$1,037.50"').replace("1025.5", "$1025.5"),
    "headings": LOG.replace("door_open", "Door Open?").replace("go,1,0,hall", "go,✓,Nein.,Hall."),
    "ticks": saved([HEADER, *([*row[:4], "x" * int(row[4]), *row[5:]] for row in ROWS)]),
    "a log level": with_column("level", ["INFO", "INFO", "WARN", "INFO", "ERROR"]),
    "milliseconds after a bare comma": re.sub(r"(:0[0-9]),", r"\1,250,", LOG),
    "summer time ends": LOG.replace("10:00:00,go,1", "10:59:00+02:00,go,1")
    .replace(":05,", ":05+01:00,")
    .replace(":09,", ":09+01:00,"),
    "psql": saved([HEADER, ["-----+---+----"], *ROWS, ["(5 rows)"]], delimiter="|"),
    "a footer": LOG + "Average,,,0.4,0.6,,620.1,\nExported by Logger 2.1,,,,,,,\n",
    "a legend": LOG.replace("door_open", "door_open (1=yes)"),
    "single quotes": LOG.replace("hall", "'hall'").replace("go,1,0", "'go','1','0'"),
    "an empty first column": saved([[""] * 9, *(["", *row] for row in (HEADER, *ROWS))], delimiter=";"),
    "names in brackets": LOG.replace("episode,time,action", "[Episode],[Time],[Action]"),
    "a title in brackets": "[Data]\n" + LOG,
    "a missing episode": LOG.replace("1,2024-01-02 10:00:05", "NaN,2024-01-02 10:00:05"),
    "a start flag": without_episodes("episode_start", [1, 0, 0, 1, 0]),
    "an empty column": saved([[*row[:4], "", *row[4:]] for row in (HEADER, *ROWS)]),
    "joined in another order": saved(
        [*(row[2:] for row in (HEADER, *ROWS[:3])), *(row[:1:-1] for row in (HEADER, *ROWS[3:]))]
    ),
    "a reset before each episode": saved(
        [HEADER[2:], *([act, *row[3:]] for row, act in zip(ROWS, ["reset", "go", "open", "reset", "go"], strict=True))]
    ),
    "short rows": LOG.replace(",\n", "\n"),
    "other names": LOG.replace("episode", "Run ID").replace("action", "Command"),
    "merged episode cells": LOG.replace("\n1,2024-01-02 10:00:0", "\n,2024-01-02 10:00:0").replace("\n,", "\n1.0,", 1),
    "a step that starts again": without_episodes("step", [1, 2, 3, 1, 2]),
    "an end flag": without_episodes("terminated", [False, False, True, False, False]),
    "joined with cat": saved([row[2:] for row in (HEADER, *ROWS[:3], HEADER, *ROWS[3:])]),
    "actions that led to the row": saved(
        [HEADER, *([*row[:2], label, *row[3:]] for row, label in zip(ROWS, ["", "go", "open", "", "go"], strict=True))]
    ),
}


@pytest.mark.parametrize("name", SAVINGS)
def test_every_way_to_save_a_table_gives_the_same_steps(steps, name):
    assert steps(SAVINGS[name]) == STEPS


@pytest.mark.parametrize(
    "text",
    [
        "door_open,lamp_on\n0,0\n1,0\n1,1\n",
        "door_open lamp_on\n0   0\n1   0\n1   1\n",
        "(door_open),(lamp_on),actions\n0,0,\n1,0,\n1,1,\n",
        '"door_open" "lamp_on"\n"1" FALSE FALSE\n"2" TRUE FALSE\n"3" TRUE TRUE\n',
        "   door_open  lamp_on\n0  False  False\n1  True  False\n2  True  True\n",
        "date,time,door_open,lamp_on\n31/01/2024,23:00,0,0\n01/02/2024,08:00,1,0\n02/02/2024,07:00,1,1\n",
        "door open,lamp on\n0,0\n1,0\n1,1\n",
        "before,after\n[],(door_open)\n(door_open),(door_open) (lamp_on)\n",
        "date,time,door_open,lamp_on\n1/2/24,11:59 PM,0,0\n2/2/24,12:01 AM,1,0\n2/2/24,1:00 AM,1,1\n",
        "step,door_open,lamp_on\n0,n,n\n1,y,n\n2,y,y\n",
        't,state\n0.1,\n0.3,(door_open)\n0.4,"(door_open), lamp_on()"\n',
    ],
)
def test_a_table_needs_no_actions(steps, text):
    assert steps(text) == [(None, "(door_open)", "", {}), (None, "(lamp_on)", "", {})]


@pytest.mark.parametrize(
    ("text", "added", "deleted"),
    [
        ("Holding Key,Holding Cup\n1,0\n0,1\n", "(holding cup)", "(holding key)"),
        ("Has Key,Robot Room\n0,a\n1,b\n", "(has_key) (robot_room b)", "(robot_room a)"),
        ("r.room=hall,r.room=lab\n1,0\n0,1\n", "(room r lab)", "(room r hall)"),
        (",a,a\n,lit,hot\n0,1,0\n1,0,1\n", "(hot a)", "(lit a)"),
        (",a,a\n,lit,hot\nstep,,\n0,1,0\n1,0,1\n", "(hot a)", "(lit a)"),
        (",a,b\n,room,mode\n0,hall,up\n1,lab,up\n", "(room a lab)", "(room a hall)"),
        ("step,lit\nfill,0\nheat,0\n", "(step heat)", "(step fill)"),
        ("a,,b,\nlit,hot,lit,hot\n1,0,0,0\n0,0,0,1\n", "(hot b)", "(lit a)"),
        ("bag,lit\n['key'],0\n\"['cup', 'pen']\",0\n", "(bag cup) (bag pen)", "(bag key)"),
        ('at,lit\n"(0, 1)",0\n"(0, 2)",0\n', '(at "(0, 2)")', '(at "(0, 1)")'),
    ],
)
def test_names_and_cells_give_the_atoms_that_they_mean(steps, text, added, deleted):
    assert steps(text) == [(None, added, deleted, {})]


def test_a_negative_number_may_be_written_as_in_accounts(steps):
    assert [step[3] for step in steps("lit,cash\n0,5\n1,(3)\n0,4.5-\n")] == [{("cash",): -3}, {("cash",): -4.5}]


def test_a_row_with_next_values_is_a_whole_step(steps):
    text = "room,load,action,reward,next_room,next_load\na,0,go,0,b,1\nb,1,run,0,c,2\na,1,go,1,c,1\n"
    assert steps(text) == [
        ("go", "(room b)", "(room a)", {("load",): 1}),
        ("run", "(room c)", "(room b)", {("load",): 2}),
        ("go", "(room c)", "(room a)", {}),
    ]
    partial = text.replace("reward", "lit")
    assert "give --column 'next_room=next'" in oaru("recognize", stdin=partial).stderr
    assert steps(partial, **{"next_*": "next"}) == steps(text)


@pytest.mark.parametrize("times", [["10:00:05", "10:00:09", "10:00:01"], ["2 Jan 2024", "1 Feb 2024", "9 Jan 2024"]])
def test_no_step_goes_back_in_time(times):
    result = oaru("recognize", stdin=saved([["time", "a"], *zip(times, [0, 1, 0], strict=True)]))
    assert len(records_of(result.stdout)) == 1 and "<stdin>:4: 'time' goes back" in result.stderr


def test_the_time_that_each_step_took_starts_no_episode():
    rows = [[time, number % 2] for number, time in enumerate([0.4, 0.2, 0.5, 0.3, 0.9, 0.8])]
    assert len(recognize(saved([["time", "a"], *rows]))) == 5


def test_a_blank_is_unknown_in_any_row():
    first, second = recognize("open,lit,r.room\n,0,hall\n1,1,lab\n1,0,?\n")
    assert first["add"] == ["(lit)", "(room r lab)"] and first["uncertain"]["add"] == ["(open)"]
    assert second["del"] == ["(lit)"] and "(room r lab)" in second["uncertain"]["del"]


@pytest.mark.parametrize("header", ["(at robot north),(at robot south)", '"at(robot, north)","at(robot, south)"'])
def test_an_argument_is_not_taken_for_a_type(steps, header):
    assert steps(f"actions,{header}\ngo,1,0\n,0,1\n") == [("go", "(at robot south)", "(at robot north)", {})]


def test_bare_pairs_are_macqs_with_a_warning_unless_a_signature_says_otherwise(tmp_path):
    text = "actions,at robot north,at robot south\ngo,1,0\n,0,1\n"
    result = oaru("recognize", stdin=text)
    assert records_of(result.stdout)[0]["add"] == ["(at south)"] and "as macq writes it" in result.stderr
    signature = write(tmp_path, "s.pddl", "(define (domain d) (:predicates (at ?r ?p)))")
    for flags in (["--signature", signature], ["--column", "at *=atom"]):
        assert recognize(text, *flags)[0]["add"] == ["(at robot south)"]
    assert recognize(text.replace(" ", "_"), "--signature", signature)[0]["add"] == ["(at robot south)"]


def test_a_column_is_a_number_in_every_table_and_for_every_object(steps):
    first, second = "stock a,stock b,load\n0,1,0\n1,1,1\n", "stock a,stock b,load\n0,1,1\n0,5,4\n"
    changed = [{("stock", "a"): 1, ("load",): 1}, {("stock", "b"): 5, ("load",): 4}]
    assert [step[3] for step in steps(first, second)] == changed


def test_what_falls_or_flips_is_state_whatever_its_name(steps):
    found = steps("run,cook_time,lit\n0,9,0\n1,7,0\n0,7,1\n")
    assert found == [(None, "(run)", "", {("cook_time",): 7}), (None, "(lit)", "(run)", {})]


def test_labels_are_lined_up_with_the_changes_that_they_name(steps):
    random, state, rows = Random(0), {"a": 0, "b": 0, "c": 0}, []
    for _ in range(60):
        state[name := random.choice("abc")] ^= 1
        rows.append([*state.values(), f"flip-{name}", "x"])
    found = steps(saved([[*state, "event", "arg1"], *rows]))
    assert [label for label, *_ in found] == [f"flip-{(added + deleted)[1]} x" for _, added, deleted, _ in found]


def test_one_line_says_how_the_columns_were_understood_and_a_flag_overrules_it(tmp_path):
    paths = [write(tmp_path, name, LOG) for name in ("a.csv", "b.csv")]
    (said,) = [line for line in oaru("learn", *paths).stderr.splitlines() if "8 columns" in line]
    assert "numbers: (fuel); action taken from the row: action; episode: episode" in said and "ignored: note" in said
    flags = ["--column", "Fuel=category", "--column", "robot.*=ignore"]
    assert recognize(LOG, *flags)[0]["add"] == ["(fuel 1025.5)"]
    first = next(Recognizer().read(paths[0], columns={"fuel": "category", "robot.*": "ignore"}))
    assert first.to_json()["add"] == ["(fuel 1025.5)"]
    assert "did you mean 'fuel'?" in refusal("learn", "--column", "fual=number", stdin=LOG)
    assert "did you mean 'number'?" in refusal("learn", "--column", "fuel=numeric", stdin=LOG)


def test_a_long_table_is_judged_by_all_its_rows():
    text = "lit,r.count\n" + "0,0\n1,1\n" * 600 + "0,2\n"
    assert "(count r" not in learn(text, "--config", "paper")


def test_a_bad_row_can_be_skipped():
    found = recognize("a,b\n0,0\n1,0\n1\n1,1\n0,1\n", "--skip-bad")
    assert [(line["add"], line["del"]) for line in found] == [(["(a)"], []), ([], ["(a)"])]


def test_interleaved_episodes_are_pointed_out():
    assert "sort the rows by episode" in oaru("recognize", stdin="episode,a\n1,0\n2,0\n1,1\n2,1\n").stderr


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("colour,a\nred,0\n#ff0000,1\nred,1\n", ":3: this line begins with '#'"),
        ("a,b\n0,0\n1,0\n1,1\n\n0,0\n0,1\n", ":5: this empty row was passed over"),
        ("r.holds,a\n,0\nkey,0\n,1\n", "the many blanks in r.holds were read as unknown"),
        ("a,b,\n0,0,1\n1,0,0\n", ":1: column 3 has no name"),
        ("weight;a\n1.250;0\n980;1\n", "give --column 'weight=decimal-comma'"),
        ("time,robot,a\n1,r,0\n1,s,1\n2,r,1\n2,s,1\n3,r,0\n3,s,0\n", "a row for each 'robot'"),
        ("room,door,mode\na,p,x\nroom,door,speed\nb,q,fast\n", ":3: this row looks like a header"),
    ],
    ids=range(7),
)
def test_a_table_that_may_mean_something_else_gets_a_warning(text, warning):
    assert warning in oaru("recognize", stdin=text).stderr


@pytest.mark.parametrize("text", [LOG, LOG.replace("\n", "\n\n"), SAVINGS["ticks"], SAVINGS["an empty column"]])
def test_a_plain_table_gets_no_warning(text):
    assert "warning" not in oaru("recognize", stdin=text).stderr


def test_words_that_also_mean_something_else_stay_labels(steps):
    assert [step[0] for step in steps("action,a\nadd,0\nsum,1\nadd,0\n,1\n")] == ["add", "sum", "add"]
    assert [step[0] for step in steps("command,a\non,0\noff,1\n,0\n")] == ["on", "off"]


def test_the_user_settles_an_ambiguous_comma(steps):
    text = "lit;fuel\n0;1,250\n1;1,125\n"
    assert "<stdin>:2: the comma in '1,250' may mark thousands or decimals" in refusal("learn", stdin=text)
    assert steps(text, fuel="number")[0][3] == {("fuel",): 1125}
    assert steps(text, fuel="decimal-comma")[0][3] == {("fuel",): Fraction("1.125")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,0\n1,1,0\n", ":1: the table has no header"),
        ("actions,a\n", ":1: the table has a header but no rows"),
        (LOG.replace("1037.5", "#DIV/0!"), ":2: expected a number for (fuel), but found '#div/0!'"),
        (LOG.replace("1037.5", "inf"), ":2: expected a number for (fuel), but found 'inf'"),
        (LOG.replace("1037.5", "1e999"), ":2: expected a number for (fuel), but found 1e999"),
        (LOG.replace('so"', "so"), ":3: a quoted cell is never closed"),
        (LOG.replace("door_open", "at r a"), ":1: two columns mean (at r a)"),
        ("lit,open\n", ":1: the table has a header but no rows"),
        ("time,a\n02/01/2024 9:09,0\n02/01/2024 9:07,1\n01/01/2024 9:30,0\n", "the rows run backwards in 'time'"),
        ("mass,a\n2 kg,0\n3 kg,1\n500 g,0\n", ":4: '500 g' is not in kg"),
        ("fact,s0,s1\nat(a),1,0\nat(b),0,1\n", "a row for each atom"),
        ("step,a\n3,0\n2,1\n1,0\n", ":1: the rows run backwards in 'step'"),
        ("event,command,a\npush,go,0\npull,stop,1\n", "could each hold the action"),
        ("time,note\n1,fine\n2,good\n", "no column holds part of a state"),
        ("Dear reader.\nThis is a letter.\n", "or as a table with a header"),
        ("room,a\nhall,0\n#REF!,1\n", ":3: expected a name for (room), but found '#ref!'"),
        ("a,b\n0,0,1\n1,0,1\n", ":2: expected 2 cells, as in the header, but found 3"),
        ("action,a\ngo,0,1\ngo,1,1\n", ":2: expected 2 cells, as in the header, but found 3"),
        ("PK\x03\x04....", "the workbook or archive is cut off"),
    ],
    ids=range(19),
)
def test_an_ambiguous_or_faulty_table_is_refused_with_its_cause(text, message):
    assert message in refusal("learn", stdin=text)
