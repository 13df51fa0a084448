"""No output destroys a file, and no failing stream or resource costs work or changes a verdict."""

import gzip
import json
import os
import shlex
import subprocess
import sys
from contextlib import closing

import pytest

from oaru_cli import OaruError, Recognizer
from oaru_cli.acting.trace_file import TraceFile
from oaru_cli.files import atomic, unpacking
from oaru_cli.files.text import read_text
from tests.helpers import HARBOUR, OARU, learn, lines, oaru, refusal, states, write

TRACE = lines(states(["(at a)"], ["(at b)"]))
TRUE = """(define (domain d) (:predicates (at ?x) (link ?x ?y)) (:action go :parameters (?a ?b)
  :precondition (and (at ?a) (link ?a ?b)) :effect (and (at ?b) (not (at ?a)))))"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit -v")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write(tmp_path, "t.jsonl", TRACE)
    write(tmp_path, "d.pddl", TRUE)
    write(tmp_path, "weak.pddl", TRUE.replace("(link ?a ?b)", ""))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def shell(command):
    script = f'oaru() {{ {shlex.join(OARU)} "$@"; }}; set -o pipefail; {command}'
    return subprocess.run(["bash", "-c", script], stdin=subprocess.DEVNULL, capture_output=True, text=True)


@pytest.mark.parametrize(
    "command",
    [
        ["learn", "t.jsonl", "-o"],
        ["learn", "t.jsonl", "--report"],
        ["trace", HARBOUR / "domain.pddl", HARBOUR, "-o"],
        ["eval", "--gt", "d.pddl", "weak.pddl", "--problems", HARBOUR, "--solve", "--negatives"],
    ],
)
def test_no_output_replaces_a_library_or_a_read_only_file(folder, command):
    oaru("learn", "t.jsonl", "--library", "a.html")
    library = (folder / "a.html").read_bytes()
    write(folder, "packed", gzip.compress(library))
    write(folder, "sorted", json.dumps(json.loads(library), indent=2, sort_keys=True))
    for name in ("a.html", "packed", "sorted"):
        assert f"{name}: this is a library" in refusal(*command, name)
    write(folder, "kept.html", "<p>").chmod(0o444)
    assert "read-only" in refusal(*command, "kept.html")
    assert (folder / "a.html").read_bytes() == library and (folder / "kept.html").read_text() == "<p>"


def test_repairs_replace_only_a_list_of_repairs(folder):
    write(folder, "u.jsonl", TRACE)
    assert "u.jsonl: --repairs would write over" in refusal("learn", "--repairs", "u.jsonl", "t.jsonl")
    assert (folder / "u.jsonl").read_text() == TRACE
    dirty = oaru("trace", HARBOUR / "domain.pddl", HARBOUR, "--glitch", 0.05).stdout
    for trace, has_repairs in ((dirty, True), (TRACE, False), (dirty, True)):
        oaru("learn", "--repairs", "r.jsonl", stdin=trace)
        assert bool((folder / "r.jsonl").read_text()) == has_repairs


def test_a_read_only_library_is_read_but_never_written(folder):
    oaru("learn", "t.jsonl", "--library", "a")
    (folder / "a").chmod(0o444)
    assert "read-only" in refusal("learn", "t.jsonl", "--library", "a")
    assert "read-only" in refusal("recognize", "t.jsonl", "--library", "a")
    with pytest.raises(OaruError, match="read-only"):
        Recognizer().save("a")
    assert "(:action" in shell("true | oaru learn --library a").stdout
    assert Recognizer.load("a").observations == 1


def test_a_library_too_big_to_open_is_not_saved(folder, monkeypatch):
    oaru("learn", "t.jsonl", "--library", "a")
    monkeypatch.setattr(atomic, "MAX_DOCUMENT", (folder / "a").stat().st_size + 500)
    large = lines(states([f"(thing {'x' * 2000})"], []))
    assert "outgrown the limit" in refusal("recognize", "--library", "a", stdin=large)
    assert Recognizer.load("a").observations == 1 and not list(folder.glob(".*.draft"))


def test_the_steps_are_saved_when_memory_runs_out_afterwards(folder, monkeypatch):
    monkeypatch.setattr("oaru_cli.cli.session.Session.examined_domain", lambda *_, **__: bytearray(2**62))
    assert "out of memory" in refusal("learn", "t.jsonl", "--library", "a")
    assert Recognizer.load("a").observations == 1


@on_linux
@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("oaru learn t.jsonl >&-", "<stdout>: cannot be written: it is closed"),
        ("oaru learn <&-", "<stdin>: cannot be read: it is closed"),
        ("oaru --help >/dev/full", "no space left on device"),
        ("ulimit -f 0; oaru learn t.jsonl --library a", "a: cannot be written: file too large"),
        ("ulimit -v 250000; oaru learn < <(echo '(:trajectory'; yes '(p a)' 2>&-)", "out of memory"),
    ],
)
def test_a_failing_stream_or_resource_is_one_message(folder, command, message):
    result = shell(command)
    assert result.returncode == 2 and result.stderr.count("\n") == 1 and message in result.stderr


@on_linux
@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("oaru learn t.jsonl -o x.pddl 2>/dev/full && test -s x.pddl", 0),
        ("oaru learn t.jsonl -o x.pddl >&- 2>&- && test -s x.pddl", 0),
        ("oaru learn --nonsense 2>/dev/full", 2),
        ("oaru eval --gt d.pddl weak.pddl --min-recall 1 2>&1 | true", 1),
        ("oaru eval --gt d.pddl weak.pddl --min-recall 1 >/dev/full 2>&1", 1),
    ],
)
def test_a_failing_display_leaves_the_status_as_it_is(folder, command, status):
    assert shell(command).returncode == status


@pytest.mark.parametrize("columns", ["0", "1", "wide"])
def test_tables_are_shown_whatever_the_width_is_said_to_be(folder, monkeypatch, columns):
    monkeypatch.setitem(os.environ, "COLUMNS", columns)
    assert "precision" in oaru("eval", "--gt", "d.pddl", "weak.pddl").stdout


def test_a_gzip_bomb_is_refused_before_any_of_it_is_parsed(monkeypatch):
    monkeypatch.setattr(unpacking, "GRACE", 2**22)
    bomb = gzip.compress(b"x\n" * 2**22)
    assert "900 times" in refusal("learn", stdin=bomb)
    assert "900 times" in refusal("learn", stdin=gzip.compress(TRACE.encode()) + bomb)


def test_gzip_may_be_joined_padded_and_tightly_packed():
    first, second = (gzip.compress(line.encode()) for line in TRACE.splitlines(keepends=True))
    assert learn(first + gzip.compress(b" " * 2**21) + second + bytes(50)) == learn(TRACE)


@on_linux
def test_an_output_that_names_a_stream_adds_to_the_file_behind_it(folder):
    log = write(folder, "log.txt", "earlier\n")
    assert shell("oaru learn t.jsonl --config paper -o /dev/stdout >> log.txt").returncode == 0
    assert log.read_text() == "earlier\n" + learn(TRACE, "--config", "paper")


def test_a_library_after_blank_lines_is_still_one(folder):
    oaru("learn", "t.jsonl", "--library", "a.oaru")
    write(folder, "b.oaru", "\n" * 9 + (folder / "a.oaru").read_text())
    assert "this is a library" in refusal("learn", "t.jsonl", "-o", "b.oaru")


def test_a_library_is_not_saved_under_the_name_of_standard_input(folder):
    assert "needs a file" in refusal("learn", "t.jsonl", "--library", "-")
    assert not (folder / "-").exists()


def test_a_name_that_ends_in_gz_gets_gzip(tmp_path):
    library, domain = tmp_path / "l.oaru.gz", tmp_path / "d.pddl.gz"
    oaru("learn", "--config", "paper", "--library", library, "-o", domain, stdin=TRACE)
    assert gzip.decompress(library.read_bytes()).startswith(b'{\n"format": "oaru-library/')
    assert gzip.decompress(domain.read_bytes()).decode() == oaru("learn", "--library", library).stdout
    assert "this is a library" in refusal("learn", "-o", library, stdin=TRACE)


@pytest.mark.parametrize("name", ["t.jsonl", "t.jsonl.gz"])
def test_an_older_trace_stands_until_a_run_has_ended_with_a_step(name, tmp_path):
    old, left_by_a_kill = write(tmp_path, name, "old"), write(tmp_path, f"{name}.partial", "precious")
    start, step = {"state": ["(a)"]}, {"state": ["(b)"], "action": "go"}
    with closing(TraceFile(old)) as file:
        file.write([start])
    assert old.read_text() == "old"
    with closing(TraceFile(old)) as file:
        file.write([start])
        file.write([step])
        assert old.read_text() == "old" and read_text(f"{old}.partial-2")[1] == lines([start, step])
    assert read_text(str(old))[1] == lines([start, step]) and (old.read_bytes()[0] == 0x1F) == name.endswith(".gz")
    assert left_by_a_kill.read_text() == "precious" and len(list(tmp_path.glob(f"{name}*"))) == 2
