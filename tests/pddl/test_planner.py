"""The planner as a child process."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from oaru_cli.core.errors import NoPlanError
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.planners import fast_downward
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.reader import read_domain, read_problem
from tests.helpers import DELIVERY, HARBOUR, OARU, needs_enhsp, oaru, records_of, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests read /proc")

# Lamps change in pairs, so one can never be on alone, but only a search through every setting shows it.
ENDLESS = """(define (domain h) (:constants x0) (:predicates (on ?x))
  (:action flip :parameters (?x ?y) :precondition (not (= ?x ?y))
    :effect (and (when (on ?x) (not (on ?x))) (when (not (on ?x)) (on ?x))
                 (when (on ?y) (not (on ?y))) (when (not (on ?y)) (on ?y)))))"""


def endless_task(folder, lamps=26):
    others = [f"x{number}" for number in range(1, lamps)]
    goal = f"(and (on x0) {' '.join(f'(not (on {lamp}))' for lamp in others)})"
    problem = f"(define (problem p) (:domain h) (:objects {' '.join(others)}) (:init) (:goal {goal}))"
    return write(folder, "d.pddl", ENDLESS), write(folder, "p.pddl", problem)


def working_in(folder):
    """The live processes whose working folder is below this one, by their ids."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.readlink(entry / "cwd").startswith(f"{folder}/"):
                found[int(entry.name)] = (entry / "comm").read_text().strip()
    return found


def until(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def searching(folder, command):
    """A run of oaru, and the id of its planner's search."""
    domain, problem = endless_task(folder)
    args = [domain, problem] if command == "trace" else ["--gt", domain, domain, "--problems", problem]
    process = subprocess.Popen(
        [*OARU, command, *args, "--solve", "--config", write(folder, "quick.yaml", "eval_states: 1")],
        env=os.environ | {"TMPDIR": str(folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    return process, until(lambda: [pid for pid, name in working_in(folder).items() if name == "downward"])[0]


@pytest.mark.parametrize(("command", "sent"), [("trace", "SIGHUP"), ("eval", "SIGHUP"), ("trace", "SIGKILL")])
def test_no_planner_or_temporary_file_outlives_the_run(command, sent, tmp_path):
    process, _ = searching(tmp_path, command)
    process.send_signal(getattr(signal, sent))
    process.communicate()
    assert process.returncode == {"SIGHUP": 129, "SIGKILL": -9}[sent]
    start = time.monotonic()
    until(lambda: not working_in(tmp_path) and not list(tmp_path.glob("oaru-*")))
    assert time.monotonic() - start < load_settings(None).planner_seconds / 2, "it only met its own limit"


def test_a_crash_is_a_failure_and_not_a_missing_plan(tmp_path):
    process, search = searching(tmp_path, "eval")
    os.kill(search, signal.SIGSEGV)
    assert "Fast Downward crashed with SIGSEGV" in process.communicate()[1] and process.returncode == 2


@pytest.mark.parametrize(("lamps", "is_proven"), [(2, True), (26, False)])
def test_a_proof_is_told_from_a_limit(lamps, is_proven, tmp_path):
    files = endless_task(tmp_path, lamps)
    domain, settings = (
        read_domain(str(files[0])),
        load_settings(None).overridden({"planner_seconds": 1 + 9 * is_proven}),
    )
    with pytest.raises(NoPlanError) as caught:
        find_plan(domain, read_problem(str(files[1]), domain), settings)
    assert caught.value.is_proven == is_proven


def test_names_that_the_planner_would_misread(tmp_path):
    domain = """(define (domain d) (:types é) (:predicates (increase ?x - é) (has-type--e ?x ?y))
      (:action go :parameters (?a,b ?é - é) :precondition (and (increase ?a,b) (has-type--e ?a,b ?é))
        :effect (increase ?é)))"""
    problem = """(define (problem p) (:domain d) (:objects a,b a-b - é)
      (:init (increase a,b) (has-type--e a,b a-b)) (:goal (increase a-b)))"""
    trace = oaru("trace", write(tmp_path, "d.pddl", domain), write(tmp_path, "p.pddl", problem), "--solve").stdout
    assert records_of(trace)[-1]["action"] == '(go "a,b" a-b)'


def solve_under(limit, example):
    script = f'ulimit {limit}; exec "$@"'
    command = ["bash", "-c", script, "-", *OARU, "trace", example / "domain.pddl", example / "p1.pddl", "--solve"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_users_own_lower_limits_are_kept_to():
    assert solve_under("-v 1500000 -t 8", HARBOUR).returncode == 0


@needs_enhsp
def test_java_too_keeps_to_the_users_own_limits():
    result = solve_under("-v 1500000 -t 8", DELIVERY)
    assert result.returncode == 0, result.stderr


def test_a_full_disk_is_one_message():
    result = solve_under("-f 0", HARBOUR)
    assert result.returncode == 2 and len(result.stderr.splitlines()) == 1 and "TMPDIR" in result.stderr


def test_windows_gets_no_limit_that_its_driver_refuses():
    settings = load_settings(None)
    assert fast_downward.limit_options(settings, "win32") == []
    assert fast_downward.limit_options(settings, "darwin") == ["--overall-time-limit", "11"]
