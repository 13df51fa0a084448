"""The command as a real process: pipes, signals, locks and terminals."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import count
from random import Random

import pytest

from oaru_cli import Recognizer
from tests.helpers import EXAMPLES, HARBOUR, OARU, lines, oaru, refusal, states, trace_of, write

PATIENCE = 60


def heed_signals():
    """The tests themselves may run under nohup, or in the background."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def running(*args, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen([*OARU, *map(str, args)], bufsize=0, preexec_fn=heed_signals, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def send(process, number):
    process.stdin.write(lines([{"state": [f"(at r{number})"]}]).encode())


def answer(process):
    assert select.select([process.stdout], [], [], PATIENCE)[0], "no line came while the pipe was open"
    return json.loads(process.stdout.readline())


def converse(process, steps):
    send(process, 0)
    for number in range(1, steps + 1):
        send(process, number)
        assert answer(process)["args"] == [f"r{number - 1}", f"r{number}"]


def saved(library):
    return Recognizer.load(library).observations if library.exists() else 0


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_recognize_answers_each_line_while_the_pipe_is_open():
    with running("recognize") as process:
        converse(process, 5)
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


def test_recognize_answers_each_row_of_a_table_while_the_pipe_is_open():
    with running("recognize") as process:
        process.stdin.write(b"lit,r.room,note\n0,hall,\n")
        for room in ("lab", "shop"):
            process.stdin.write(f"0,{room},\n".encode())
            assert answer(process)["add"] == [f"(room r {room})"]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)])
def test_a_signal_saves_the_library(tmp_path, number, status):
    with running("recognize", "--library", tmp_path / "library") as process:
        converse(process, 4)
        process.send_signal(number)
        assert process.wait(PATIENCE) == status and process.stderr.read() == b""
    assert saved(tmp_path / "library") == 4


def test_a_closed_terminal_saves_the_library(tmp_path):
    ours, theirs = pty.openpty()
    environment, shown = os.environ | {"TERM": "xterm"}, b""
    with running("learn", "--library", tmp_path / "library", stderr=theirs, env=environment) as process:
        os.close(theirs)
        for number in range(6):
            send(process, number)
        while b"5 observations, " not in shown:
            assert select.select([ours], [], [], PATIENCE)[0]
            shown += os.read(ours, 4096)
        os.close(ours)
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE) == 129
    assert saved(tmp_path / "library") == 5


def test_sighup_tidies_up_after_the_planner(tmp_path):
    """No state has every switch on and one off, but only a search of them all can tell."""
    domain = """(define (domain h) (:predicates (on ?x) (off ?x) (win))
      (:action up :parameters (?x) :precondition (off ?x) :effect (and (on ?x) (not (off ?x))))
      (:action down :parameters (?x) :precondition (on ?x) :effect (and (off ?x) (not (on ?x))))
      (:action end :precondition (and (forall (?x) (on ?x)) (exists (?y) (off ?y))) :effect (win)))"""
    names = [f"s{number}" for number in range(30)]
    problem = f"""(define (problem p) (:domain h) (:objects {" ".join(names)})
      (:init {" ".join(f"(off {name})" for name in names)}) (:goal (win)))"""
    task, scratch = [write(tmp_path, "d.pddl", domain), write(tmp_path, "p.pddl", problem)], tmp_path / "scratch"
    scratch.mkdir()
    with running("trace", *task, "--solve", env=os.environ | {"TMPDIR": str(scratch)}) as process:
        wait_until(lambda: any(scratch.glob("*/*.sas")))
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE) == 129
    assert not any(scratch.iterdir())


def test_a_closed_pipe_ends_quietly_and_saves(tmp_path):
    with running("recognize", "--library", tmp_path / "library") as process:
        converse(process, 2)
        process.stdout.close()
        send(process, 3)
        assert process.wait(PATIENCE) == 0 and process.stderr.read() == b""
    assert saved(tmp_path / "library") == 3


def test_an_idle_pipe_is_checkpointed_and_a_second_writer_is_refused(tmp_path):
    library, config = tmp_path / "library", write(tmp_path, "c.yaml", "checkpoint_seconds: 0.1")
    with running("recognize", "--library", library, "--config", config) as process:
        converse(process, 3)
        wait_until(lambda: saved(library) == 3)
        assert "another process" in refusal("learn", HARBOUR / "trace.json", "--library", library)
        oaru("explain", "--library", library)
        reader = subprocess.run([*OARU, "learn", "--library", library], input=b"", capture_output=True)
        assert reader.returncode == 0 and b"(:action" in reader.stdout
        send(process, 4)
        assert answer(process)["step"] == 4


# Runs the command, but first has the process signal itself at the n-th call of a function, before or after it.
SIGNALLING = """
import importlib, itertools, os, sys
from oaru_cli.cli.main import main
place, call, when, number = sys.argv[1:5]
module, name = place.rsplit(".", 1)
real, calls = getattr(importlib.import_module(module), name), itertools.count(1)
def signalling(*args, **options):
    is_due = next(calls) == int(call)
    if is_due and when == "before":
        os.kill(os.getpid(), int(number))
    result = real(*args, **options)
    if is_due and when == "after":
        os.kill(os.getpid(), int(number))
    return result
setattr(sys.modules[module], name, signalling)
main(sys.argv[5:])
"""


def signalled(place, call, when, number, *args):
    command = [sys.executable, "-c", SIGNALLING, place, *map(str, [call, when, int(number), *args])]
    trace = lines({"state": [f"(at r{room})"]} for room in range(10)).encode()
    return subprocess.run(command, input=trace, capture_output=True, preexec_fn=heed_signals, timeout=PATIENCE)


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_signal_leaves_no_step_saved_but_not_printed(tmp_path, when):
    run = ["recognize", "--library", tmp_path / "library"]
    result = signalled("oaru_cli.cli.commands.recognize.write_json", 4, when, signal.SIGTERM, *run)
    assert (result.returncode, result.stdout.count(b"\n"), saved(tmp_path / "library")) == (143, 4, 4)


def test_a_stopped_learn_says_how_many_steps_the_library_holds(tmp_path):
    stop = "oaru_cli.session.learner.parameters_of", 4, "after", signal.SIGTERM, "learn", "--config", "paper"
    for held in (4, 8):
        result = signalled(*stop, "--library", tmp_path / "l")
        assert (result.returncode, saved(tmp_path / "l")) == (143, held)
        assert f"l holds {held} steps, including the first 4 of this input" in result.stderr.decode()
    assert b"nothing is kept without --library" in signalled(*stop).stderr


@pytest.mark.parametrize("atoms", [0, 5000])
def test_a_signal_ends_a_run_whose_reader_has_stalled(tmp_path, atoms):
    """Only a line that is too long for the pipe can be cut off."""
    marks = [f"(mark-of-a-long-line-{number})" for number in range(atoms)]
    records = ({"state": [f"(at r{room})", *marks]} for room in range(3 if atoms else 3000))
    trace, library = write(tmp_path, "t", lines(records)), tmp_path / "library"
    ours, theirs = os.pipe()
    with running("recognize", trace, "--library", library, stdout=theirs) as process, open(ours, "rb") as output:
        wait_until(lambda: not select.select([], [theirs], [], 0)[1])
        os.close(theirs)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 143
        assert saved(library) == output.read().count(b"\n") + bool(atoms)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_step_whose_line_finds_no_room_on_the_disk_is_not_saved(tmp_path):
    with open("/dev/full", "wb") as full, running("recognize", "--library", tmp_path / "l", stdout=full) as process:
        send(process, 0)
        send(process, 1)
        assert process.wait(PATIENCE) == 2
    assert saved(tmp_path / "l") == 0


def test_a_kill_at_each_stage_of_a_save_leaves_the_old_library_or_the_new(tmp_path):
    library = tmp_path / "library"
    oaru("recognize", "--library", library, stdin=lines([{"state": ["(at r0)"]}, {"state": ["(at r1)"]}]))
    for place, when, expected in [("os.fsync", "before", 1), ("os.replace", "before", 1), ("os.replace", "after", 10)]:
        assert (
            signalled(place, 1, when, signal.SIGKILL, "recognize", "--library", library).returncode == -signal.SIGKILL
        )
        assert saved(library) == expected
        assert len(list(tmp_path.glob(".*.draft"))) == (expected == 1)


def test_after_each_kill_the_library_opens_and_holds_the_last_checkpoint(tmp_path):
    """Checkpoints follow each other so closely that many kills fall within one, and the last ones within a review."""
    library, random = tmp_path / "library", Random(0)
    config = write(tmp_path, "c.yaml", "checkpoint_seconds: 0.01\nevidence_per_action: 4")

    def flood(process):
        with suppress(OSError, ValueError):
            for number in count():
                send(process, number)

    for _ in range(6):
        start = saved(library)
        with running("recognize", "--library", library, "--config", config, stdout=subprocess.DEVNULL) as process:
            feeder = threading.Thread(target=flood, args=[process])
            feeder.start()
            wait_until(lambda start=start: saved(library) > start + 10 or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            time.sleep(random.uniform(0, 0.05))
            checkpoint = saved(library)
            process.kill()
            feeder.join()
        assert saved(library) >= checkpoint
    assert len(list(tmp_path.glob(".*.draft"))) <= 1


def test_ctrl_c_stops_a_step_that_is_in_the_solver(tmp_path):
    random = Random(0)
    graphs = [[f"(e n{a} n{b})" for a in range(14) for b in range(14) if random.random() < 0.3] for _ in range(2)]
    records = [{"before": graph, "after": graph + [f"(m n{a})" for a in range(14)]} for graph in graphs]
    config = write(tmp_path, "c.yaml", "solver_budget: 1000000000000\nencoding_budget: 100000")
    with running("recognize", "--config", config) as process:
        process.stdin.write(lines(records).encode())
        answer(process)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130 and process.stdout.read() == b""


@pytest.mark.parametrize("profile", ["paper", "default"])
def test_the_bytes_do_not_depend_on_the_hash_seed(tmp_path, profile):
    folder, outputs = EXAMPLES / "greenhouse", set()
    for seed in "123":

        def run(*args, stdin=b"", seed=seed):
            environment = os.environ | {"PYTHONHASHSEED": seed}
            return subprocess.run(
                [*OARU, *map(str, args)], input=stdin, env=environment, capture_output=True, check=True
            ).stdout

        trace = run("trace", folder / "domain.pddl", folder, "--walk", 60, "--hide", "0-4")
        domain = run("learn", "--config", profile, "--library", tmp_path / seed, stdin=trace)
        outputs.add((trace, domain, (tmp_path / seed).read_bytes(), run("recognize", stdin=trace)))
    assert len(outputs) == 1


def test_help_imports_no_heavy_library():
    result = subprocess.run([sys.executable, "-X", "importtime", *OARU[1:], "--help"], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}
    assert "click" in imported and imported.isdisjoint({"tarski", "pysat", "rich", "yaml"})


def test_the_paper_profile_imports_nothing_of_other_commands():
    command = [sys.executable, "-X", "importtime", *OARU[1:], "learn", "--config", "paper"]
    result = subprocess.run(command, input=lines(states(["(at a)"], ["(at b)"])), capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    others = ("cli.commands.plan", "doubts.checking", "session.keeper", "session.saving.library_file")
    assert all(find_spec(f"oaru_cli.{name}") for name in others)
    assert "(:action" in result.stdout and "oaru_cli.engine.online" in imported
    assert imported.isdisjoint({"yaml", "numpy", "tempfile", *(f"oaru_cli.{name}" for name in others)})


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_progress_bar_and_colour_unless_no_color_is_set(no_color):
    ours, theirs = pty.openpty()
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm-256color", "NO_COLOR": no_color}
    shown = b""
    with running("learn", stderr=theirs, env=environment) as process:
        os.close(theirs)
        process.stdin.write(trace_of("harbour").encode())
        while b"observations, " not in shown:
            assert select.select([ours], [], [], PATIENCE)[0]
            shown += os.read(ours, 4096)
        process.stdin.write(b"oops\n")
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"/s" in shown and b"error: " in shown
    assert (b"\x1b[31m" in shown or b"\x1b[38;" in shown) == (not no_color)
