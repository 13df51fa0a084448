import os
import shlex
import signal
import subprocess
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from statistics import median

import pytest

from oaru_cli import OaruError, PddlSimulator, Recognizer, explore
from tests.helpers import HARBOUR, OARU, ROOT, evaluate, oaru, records_of, refusal, write
from tests.pddl.test_planner import until

# A lamp, which behaves until its request number `argv[1]`, and then runs `argv[2]`.
LAMP = """
import json, os, subprocess, sys, time
commands = ["on", "off"]
for number, line in enumerate(sys.stdin, 1):
    if number == int(sys.argv[1]):
        exec(sys.argv[2])
    lit = json.loads(line).get("do") == "on"
    print(json.dumps({"commands": commands, "state": ["(lit)"] * lit}), flush=True)
"""
# A ring of rooms, whose floor creaks now and then.
HALL = """
import json, sys
at = 0
for number, line in enumerate(sys.stdin):
    at = (at + 1) % 5
    state = [f"(at r{at})", *(f"(next r{n} r{(n + 1) % 5})" for n in range(5)), *["(creak)"] * (number % 47 == 9)]
    print(json.dumps({"commands": ["walk"], "state": state}), flush=True)
"""
BENCH = """(define (domain bench) (:predicates (loose ?p) (held ?p) (free) (cut ?p) (done ?p) (kit ?a ?b ?c) (sold))
  (:action take :parameters (?p) :precondition (and (loose ?p) (free))
    :effect (and (held ?p) (not (loose ?p)) (not (free))))
  (:action cut :parameters (?p) :precondition (held ?p) :effect (cut ?p))
  (:action paint :parameters (?p) :precondition (and (held ?p) (cut ?p)) :effect (and (done ?p) (free) (not (held ?p))))
  (:action sell :parameters (?a ?b ?c) :precondition (and (kit ?a ?b ?c) (done ?a) (done ?b) (done ?c))
    :effect (sold)))"""
POUR = """(define (domain pour) (:predicates (jug ?n) (cup ?n) (next ?n ?m) (poured))
  (:action refill :parameters (?a ?b) :precondition (and (poured) (jug ?a) (next ?a ?b))
    :effect (and (jug ?b) (not (jug ?a)) (not (poured))))
  (:action pour :parameters (?a ?b ?c ?d) :precondition (and (jug ?b) (next ?a ?b) (cup ?c) (next ?c ?d))
    :effect (and (poured) (jug ?a) (not (jug ?b)) (cup ?d) (not (cup ?c)))))"""
SLEEP_WITH_A_CHILD = """
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"])
print(os.getpid(), child.pid, file=open("pids", "w"), flush=True)
time.sleep(60)
"""


def lamp(fails_at=0, code=""):
    return shlex.join([sys.executable, "-S", "-c", LAMP, str(fails_at), code])


def reply(text):
    """In place of the lamp's own."""
    return f"print({text!r}, flush=True); input()"


def steps_in(trace):
    """Each command, with the states around it."""
    states = [record for record in records_of(trace.read_text()) if "state" in record]
    pairs = pairwise(states)
    return [(old["state"], new["action"], new["state"]) for old, new in pairs if "action" in new]


def worked(trace):
    return Counter(command.strip("()").split()[0] for old, command, new in steps_in(trace) if old != new)


class Vault:
    """`open` works for one choice of arguments in 4,096, and only with the light on."""

    def reset(self, seed):
        self.code = [f"N{(seed + 3 * place) % 8}" for place in range(4)]
        self.facts = {("first", self.code[0]), *(("then", *self.code[n : n + 2]) for n in range(3))}
        objects = {f"N{number}": "Digit" for number in range(8)}
        commands = ["Light", "open(?Digit, ?Digit, ?Digit, ?Digit)"]
        return {"objects": objects, "commands": commands, "state": self.facts}

    def do(self, command):
        if command == "Light":
            self.facts ^= {("lit",)}
        elif command == f"open({', '.join(self.code)})" and ("lit",) in self.facts:
            self.facts.add(("open",))
        return {"state": self.facts, "done": ("open",) in self.facts}


class Corridor:
    """Bare commands. The bell at the far end is out of a random walk's reach, and a step back falls to the start."""

    def reset(self, seed):
        self.at, self.end, self.rung = 0, 12 + seed % 3, False
        return {"commands": ["on", "back", "ring"], **self.do("back")}

    def do(self, command):
        self.rung = command == "ring" and self.at == self.end
        self.at = min(self.at + 1, self.end) if command == "on" else 0 if command == "back" else self.at
        fixed = [f"(next c{n} c{n + 1})" for n in range(self.end)] + ["(start c0)", f"(bell c{self.end})"]
        return {"state": [f"(at c{self.at})", *fixed, *["(rung)"] * self.rung], "done": self.rung}


class Pump:
    """`drain` needs water, which only the numbers show, and there is none at first."""

    def reset(self, seed):
        self.level = 0
        return {"commands": ["drain", "fill"], **self.do("drain")}

    def do(self, command):
        self.level = self.level + 1 if command == "fill" else max(self.level - 1, 0)
        return {"state": [], "values": {"(level)": self.level}}


class Shop:
    """Offers only what is there, as a text game does, and keeps count."""

    def reset(self, seed):
        self.shelf = {f"item{seed}{n}" for n in range(3)}
        return self.reply()

    def do(self, command):
        self.shelf.remove(command.removeprefix("take "))
        return self.reply()

    def reply(self):
        commands, state = ([f"{word} {item}" for item in sorted(self.shelf)] for word in ("take", "shelved"))
        return {"commands": commands, "state": state, "values": {("taken",): 3 - len(state)}, "unknown": ["(raining)"]}


def test_a_served_domain_is_learned_and_its_trace_and_library_give_the_same(tmp_path):
    truth, trace, library, page = (
        HARBOUR / "domain.pddl",
        tmp_path / "t.jsonl",
        tmp_path / "l.oaru",
        tmp_path / "r.html",
    )
    simulator = shlex.join([*OARU, "simulate", str(truth), str(HARBOUR)])
    outputs = ["--trace", trace, "--library", library, "--report", page]
    result = oaru("explore", "--simulator", simulator, "--steps", 300, "--seed", 3, "--signature", truth, *outputs)
    scores = evaluate(truth, result.stdout, "--problems", HARBOUR / "test")["next_state"]
    assert (scores["precision"], scores["recall"]) == (1, 1)
    assert len(steps_in(trace)) == 300 and "Sent 300 commands" in result.stderr
    episodes = [record["episode"] for record in records_of(trace.read_text()) if "episode" in record]
    assert episodes[:2] == ["reset-3", "reset-4"]
    assert oaru("learn", "--labels", trace).stdout == oaru("learn", "--library", library).stdout == result.stdout
    assert "<html" in page.read_text()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("world", "rare"), [(Vault, "open(n"), (Corridor, "ring")])
def test_it_finds_what_chance_does_not(world, rare, seed, tmp_path):
    def successes(**how):
        explore(world(), 300, seed, trace=tmp_path / "t.jsonl", **how)
        return sum(
            old != new and command.lower().startswith(rare) for old, command, new in steps_in(tmp_path / "t.jsonl")
        )

    assert successes() >= 3 > successes(random=True)


@pytest.mark.parametrize("seed", range(3))
def test_a_failure_for_a_hidden_reason_is_not_the_last_try(seed, tmp_path):
    explore(Pump(), 100, seed, trace=tmp_path / "t.jsonl")
    states = [record for record in records_of((tmp_path / "t.jsonl").read_text()) if "state" in record]
    assert sum(new.get("action") == "drain" and old["values"] != new["values"] for old, new in pairwise(states)) > 15


def test_it_plans_its_way_to_a_command_that_takes_long_preparation(tmp_path):
    parts = [f"p{number}" for number in range(12)]
    facts = " ".join(f"(loose {part})" for part in parts) + " (free) (kit p3 p7 p10)"
    problem = f"(define (problem p) (:domain bench) (:objects {' '.join(parts)}) (:init {facts}) (:goal (sold)))"
    world = PddlSimulator(write(tmp_path, "d.pddl", BENCH), write(tmp_path, "p.pddl", problem))
    explore(world, 400, trace=tmp_path / "t.jsonl")
    assert worked(tmp_path / "t.jsonl")["sell"] >= 3


def test_arguments_that_were_one_object_at_first_are_soon_set_apart(tmp_path):
    levels = " ".join(f"(next n{n} n{n + 1})" for n in range(30))
    problem = f"""(define (problem p) (:domain pour) (:objects {" ".join(f"n{n}" for n in range(31))})
        (:init (jug n1) (cup n0) {levels}) (:goal (and)))"""
    world = PddlSimulator(write(tmp_path, "d.pddl", POUR), write(tmp_path, "p.pddl", problem))

    def wait(seed):
        explore(world, 70, seed, trace=tmp_path / "t.jsonl")
        steps = enumerate(steps_in(tmp_path / "t.jsonl"))
        pours = [(number, command) for number, (old, command, new) in steps if old != new and "pour" in command]
        return min((number - pours[0][0] for number, command in pours if command != pours[0][1]), default=70)

    assert median(map(wait, range(5))) < 18


def test_a_signature_types_objects_that_come_without(tmp_path):
    class Untyped(PddlSimulator):
        def reset(self, seed):
            start = super().reset(seed)
            return start | {"objects": list(start["objects"]), "domain": None}

    recognizer = Recognizer(labels=True)
    recognizer.use_signature(HARBOUR / "domain.pddl")
    explore(Untyped(HARBOUR / "domain.pddl", HARBOUR), 60, recognizer=recognizer, trace=tmp_path / "t.jsonl")
    assert len(worked(tmp_path / "t.jsonl")) > 1


def test_only_commands_on_offer_are_sent(tmp_path):
    recognizer = explore(Shop(), 30, trace=tmp_path / "t.jsonl")
    assert worked(tmp_path / "t.jsonl") == {"take": 30}
    assert "(:action take" in recognizer.to_pddl()


def test_a_run_does_not_depend_on_hashing(tmp_path):
    script = f"""from oaru_cli import *; from tests.acting.test_explore import Corridor
for world in PddlSimulator({str(HARBOUR / "domain.pddl")!r}, {str(HARBOUR)!r}), Corridor():
    explore(world, 80, trace="/dev/stdout")"""
    runs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=ROOT)
        for seed in "12"
    }
    assert len(runs) == 1 and runs.pop().count(b'"action"') == 160


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("1 / 0", "ended with status 1; it last said: ZeroDivisionError"),
        ("subprocess.Popen(['sleep', '60'], stderr=subprocess.DEVNULL); sys.exit(3)", "ended with status 3"),
        ("sys.exit()", "ended with status 0"),
        ("os.kill(os.getpid(), 9)", "ended by SIGKILL"),
        ("print('{\"sta', end=''); sys.exit()", "in the middle of its reply"),
        (reply("Ready!"), "expected one line of JSON, but found 'Ready!'"),
        (reply("[1]"), "expected a reply with 'state', but found [1]"),
        (reply('{"error": "no fuel"}'), "no fuel"),
        (reply('{"state": "(lit)", "commands": []}'), "expected 'state' to be a list"),
        (reply('{"state": ["(lit a)"], "commands": []}'), "must keep one arity"),
        (reply('{"state": [], "commands": "on"}'), "expected 'commands' to be a list"),
        (reply('{"state": [], "commands": [["on"]]}'), "expected a command such as"),
        (reply('{"state": [], "commands": [], "done": "no"}'), "expected 'done' to be true or false"),
        (reply('{"state": [], "commands": [], "values": {"(heat)": NaN}}'), "expected a number for (heat)"),
    ],
)
def test_a_failing_simulator_gets_one_message_and_nothing_is_lost(code, cause, tmp_path):
    library, trace, domain = tmp_path / "l.oaru", tmp_path / "t.jsonl", tmp_path / "d.pddl"
    result = oaru(
        "explore", "--simulator", lamp(20, code), "--library", library, "--trace", trace, "-o", domain, status=2
    )
    (error,) = [line for line in result.stderr.splitlines() if line.startswith("error: ")]
    assert "request 20, {" in error and cause in error
    assert Recognizer.load(library).observations == len(steps_in(trace)) > 10
    assert "(:action on" in domain.read_text()


@pytest.mark.parametrize(
    ("simulator", "cause"),
    [
        ("", "is empty"),
        ("python 'world", "no closing quotation"),
        ("no-such-simulator --fast", "'no-such-simulator' cannot be started: no such file"),
        (lamp(1, "time.sleep(60)"), "no reply came within 0.3 s"),
    ],
)
def test_a_simulator_that_never_starts_leaves_the_outputs_alone(simulator, cause, tmp_path):
    trace, domain = write(tmp_path, "t.jsonl", "old"), write(tmp_path, "d.pddl", "old")
    assert cause in refusal("explore", "--simulator", simulator, "--timeout", 0.3, "--trace", trace, "-o", domain)
    assert trace.read_text() == domain.read_text() == "old"


@pytest.mark.parametrize("steps", [3, 200])
def test_a_reply_too_many_is_not_taken_for_the_next(steps):
    twice = "print(json.dumps({'state': [], 'commands': commands}), flush=True)"
    result = oaru("explore", "--simulator", lamp(3, twice), "--steps", steps, status=2)
    assert "more replies than there were requests" in result.stderr


def test_a_library_without_labels_is_refused(tmp_path):
    Recognizer().save(library := tmp_path / "l.oaru")
    assert "without --labels" in refusal("explore", "--simulator", lamp(), "--library", library)


def test_a_passing_fact_is_repaired_unless_every_state_is_believed(tmp_path):
    hall = shlex.join([sys.executable, "-S", "-c", HALL])
    run = ["explore", "--simulator", hall, "--steps", 200, "--random"]
    assert "wrong fact" in oaru(*run).stderr
    library = tmp_path / "l.oaru"
    believed = oaru(*run, "--exact", "--library", library)
    assert "wrong fact" not in believed.stderr
    situation = '{"state": ["(at r0)", "(next r0 r1)", "(next r1 r2)"], "goal": ["(creak)"]}'
    assert "(creak)" in oaru("plan", "--library", library, "--json", "-", stdin=situation).stdout
    oaru(*run, "--library", tmp_path / "repaired.oaru")
    oaru("plan", "--library", tmp_path / "repaired.oaru", "-", stdin=situation, status=1)


def test_a_bare_command_that_never_works_is_named():
    said = oaru("explore", "--simulator", lamp(1, "commands[0] = 'wait'"), "--steps", 100).stderr
    assert "so they give no action: off, wait;" in said


def test_objects_come_back_as_the_simulator_spells_them(tmp_path):
    class Cellar:
        """It lists no objects, and names one only in a value."""

        def reset(self, seed):
            self.litres = {"Big Cask": 0, "JUG": 0}
            return {"commands": ["Fill(?x)"], **self.do("Fill(JUG)")}

        def do(self, command):
            self.litres[command[5:-1]] += 1
            return {"state": [], "values": {("litres", name): n for name, n in self.litres.items()}}

    explore(Cellar(), 20, trace=tmp_path / "t.jsonl")
    assert {command for _, command, _ in steps_in(tmp_path / "t.jsonl")} == {"Fill(JUG)", '(fill "big cask")'}


def test_the_simulators_own_files_are_not_written_over(tmp_path):
    domain = write(tmp_path, "d.pddl", "mine")
    assert "in use twice" in refusal("explore", "--simulator", f"oaru simulate {domain} p.pddl", "-o", domain)
    problem = write(tmp_path, "p.pddl", "(define (problem p) (:init))")
    assert "in use twice" in refusal("explore", "--simulator", f"oaru simulate {domain} {tmp_path}", "-o", problem)


def test_idle_commands_and_the_simulators_remarks_are_pointed_out():
    simulator = lamp(1, "print('low\\x1b[2Jbattery', file=sys.stderr); commands[1] = 'wait'")
    said = oaru("explore", "--simulator", simulator, "--steps", 1).stderr
    assert "never changed the state" in said and "wait" in said
    assert "1 line to standard error" in said and "\x1b" not in said


def test_a_world_with_nothing_to_try_ends_the_run():
    class Empty:
        def reset(self, seed):
            return {"objects": {"a": "ball"}, "commands": ["(pick ?bal)"], "state": []}

    with pytest.warns(match="did you mean 'ball'"), pytest.raises(OaruError, match="nothing to try"):
        explore(Empty())


def test_a_recognizer_goes_on_learning_if_it_has_labels():
    world = PddlSimulator(HARBOUR / "domain.pddl", HARBOUR)
    assert explore(world, 5, recognizer=explore(world, 10)).observations == 15
    with pytest.raises(OaruError, match="labels=True"):
        explore(world, recognizer=Recognizer())


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def hear_signals():
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_no_child_outlives_the_run(sent, tmp_path):
    command = [
        *OARU,
        "explore",
        "--simulator",
        lamp(20, SLEEP_WITH_A_CHILD),
        "--library",
        "l.oaru",
        "--trace",
        "t.jsonl",
    ]
    pids = write(tmp_path, "pids", "")
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=hear_signals) as process:
        children = until(lambda: pids.read_text().endswith("\n") and pids.read_text().split())
        assert all(map(is_running, children))
        process.send_signal(sent)
        said = process.stderr.read().decode()
    until(lambda: not any(map(is_running, children)))
    assert len(steps := steps_in(tmp_path / "t.jsonl")) > 10
    if sent != signal.SIGKILL:
        assert said == "Stopped, and no domain was written; the steps so far are kept in l.oaru and t.jsonl.\n"
        assert (process.returncode, Recognizer.load(tmp_path / "l.oaru").observations) == (128 + sent, len(steps))
