"""`oaru run`: acting on plans, and what it does when they go wrong."""

import json
import os
import shlex
import signal
import subprocess
import sys
from collections import Counter

import pytest

from oaru_cli import OaruError, OaruWarning, PddlSimulator, Recognizer, explore, run
from oaru_cli.data.examples import steps_of
from oaru_cli.pddl.policies.planner import PolicyPlanner
from oaru_cli.session.forgetting import without_outdated
from oaru_cli.session.recognizer import learner_of
from tests.helpers import EXAMPLES, OARU, oaru, records_of, refusal, write

pytestmark = pytest.mark.filterwarnings("ignore::oaru_cli.OaruWarning")

RIVER = EXAMPLES / "chance" / "river"
LAB = """(define (domain lab) (:requirements :typing :negative-preconditions) (:types jar)
  (:predicates (shelved ?j - jar) (held ?j - jar) (sealed ?j - jar) (lit))
  (:action take :parameters (?j - jar) :precondition (shelved ?j) :effect (and (held ?j) (not (shelved ?j))))
  (:action put :parameters (?j - jar) :precondition (held ?j) :effect (and (shelved ?j) (not (held ?j))))
  (:action seal :parameters (?j - jar) :precondition (held ?j) :effect (sealed ?j))
  (:action on :parameters () :precondition (not (lit)) :effect (lit))
  (:action off :parameters () :precondition (lit) :effect (not (lit))))"""
JARS = """(define (problem jars) (:domain lab) (:objects a b - jar) (:init (shelved a) (shelved b))
  (:goal (and (sealed a) (sealed b) (shelved a))))"""
NEEDS_LIGHT = LAB.replace("(held ?j) :effect (sealed", "(and (held ?j) (lit)) :effect (sealed")
NEVER_SEALS = LAB.replace("(held ?j) :effect (sealed", "(and (lit) (not (lit))) :effect (sealed")
SWAPPED = LAB.replace("action seal", "action other").replace("action put", "action seal").replace("other", "put")


class Lab:
    """It has the first domain's rules, and from a later reset on the second's."""

    def __init__(self, folder, first, second=None, changes_at=0):
        problem, self.sent, self._changes_at = write(folder, "p.pddl", JARS), Counter(), changes_at
        self._worlds = [PddlSimulator(write(folder, "true.pddl", text), problem) for text in (first, second or first)]

    def reset(self, seed):
        self._world = self._worlds[seed >= self._changes_at]
        return self._world.reset(seed)

    def do(self, command):
        self.sent[command] += 1
        return self._world.do(command)


@pytest.fixture(autouse=True)
def quick_planner(monkeypatch):
    """These tests plan hundreds of times, and most of Fast Downward's time would go into starting it."""

    def find_plan(domain, problem, settings):
        return PolicyPlanner(settings).course(domain, problem).moves

    monkeypatch.setattr("oaru_cli.acting.planning.planner.find_plan", find_plan)


def simulating(*files):
    return shlex.join([*OARU, "simulate", *map(str, files)])


def test_a_ppddl_domain_reaches_goals_as_often_as_its_policy_says():
    world = PddlSimulator(RIVER / "domain.pddl", RIVER / "solve" / "p1.pddl")
    results = run(world, domain=RIVER / "domain.pddl", episodes=40, seed=5)
    assert [result.episode for result in results] == list(range(5, 45))
    assert sum(result.reached for result in results) / 40 == pytest.approx(0.84, abs=0.12)
    # It may learn, but does not explore a dead end that the domain foresaw.
    missed = [result for result in results if not result.reached]
    assert missed and all(
        result.surprises and result.steps < 20 and "no plan exists" in result.reason for result in missed
    )


def test_a_command_that_fails_is_not_sent_again_and_again(tmp_path):
    lab = Lab(tmp_path, NEVER_SEALS)
    results = run(lab, domain=write(tmp_path, "d.pddl", LAB), episodes=2, frozen=True)
    assert not any(result.reached for result in results) and "which kept failing" in results[0].reason
    assert max(lab.sent.values()) <= 4


def test_bad_luck_that_lasts_is_taken_for_a_broken_command(tmp_path):
    lab = Lab(tmp_path, NEVER_SEALS)
    believed = LAB.replace(":effect (sealed ?j)", ":effect (probabilistic 0.8 (sealed ?j))")
    (result,) = run(lab, domain=write(tmp_path, "d.pddl", believed), frozen=True)
    assert not result.reached and max(lab.sent.values()) == 6


def test_a_failed_step_is_planned_around(tmp_path):
    clamp = "(:action clamp :parameters (?j - jar) :precondition (and (lit) (held ?j)) :effect (sealed ?j)) (:action on"
    lab = Lab(tmp_path, NEVER_SEALS.replace("(:action on", clamp))
    (result,) = run(lab, domain=write(tmp_path, "d.pddl", LAB.replace("(:action on", clamp)), frozen=True)
    assert result.reached and lab.sent["(seal a)"] == lab.sent["(seal b)"] == 1


def test_an_effect_that_cannot_be_seen_is_taken_to_have_come_about(tmp_path):
    class DarkLab(Lab):
        def do(self, command):
            reply, unseen = super().do(command), ["(held a)", "(held b)"]
            return reply | {"state": [atom for atom in reply["state"] if atom not in unseen], "unknown": unseen}

    (result,) = run(DarkLab(tmp_path, LAB), domain=write(tmp_path, "d.pddl", LAB), frozen=True)
    assert (result.reached, result.steps, result.surprises) == (True, 5, 0)


def test_a_given_domain_is_mended_for_the_run_and_its_file_is_left_alone(tmp_path):
    domain = write(tmp_path, "d.pddl", LAB)
    results = run(Lab(tmp_path, NEEDS_LIGHT), domain=domain, episodes=2)
    assert results[-1].reached and domain.read_text() == LAB


@pytest.mark.parametrize(
    ("changed", "rule"), [(NEEDS_LIGHT, "(lit)"), (SWAPPED, "(shelved ?jar)")], ids=["need", "effect"]
)
def test_after_a_rule_changes_recent_steps_are_believed(tmp_path, changed, rule):
    library = tmp_path / "lab.oaru"
    explore(Lab(tmp_path, LAB), steps=150).save(library)
    with pytest.warns(OaruWarning, match="'seal' no longer does what it did"):
        results = run(Lab(tmp_path, LAB, changed, changes_at=1), library=library, episodes=3)
    assert results[0].reached and not results[0].surprises and results[-1].reached and not results[-1].surprises
    (seal,) = [text for text in Recognizer.load(library).to_pddl().split("(:action") if "command: (seal" in text]
    assert rule in seal


def test_a_library_loses_nothing_to_a_change_that_no_goal_confirms(tmp_path):
    recognizer = explore(Lab(tmp_path, LAB), steps=150)
    with pytest.warns(OaruWarning, match="'seal' no longer does what it did"):
        (result,) = run(Lab(tmp_path, NEVER_SEALS), library=recognizer, steps=15)
    assert not result.reached and "command: (seal" in recognizer.to_pddl()


def test_from_nothing_it_explores_and_saves_what_it_learns(tmp_path):
    world = simulating(write(tmp_path, "d.pddl", LAB), write(tmp_path, "p.pddl", JARS))
    library, trace = tmp_path / "new.oaru", tmp_path / "steps.jsonl"
    flags = ["--simulator", world, "--library", library, "--json"]
    lines = records_of(oaru("run", *flags, "--episodes", 2, "--trace", trace).stdout)
    assert list(lines[0]) == ["episode", "reached", "steps", "surprises"]
    steps = sum("action" in record for record in records_of(trace.read_text()))
    assert steps == lines[0]["steps"] + lines[1]["steps"] == Recognizer.load(library).observations
    saved = library.read_bytes()
    short = json.loads(oaru("run", *flags, "--frozen", "--steps", 2, status=1).stdout)
    assert (short["reached"], short["steps"]) == (False, 2) and library.read_bytes() == saved


FAILING = """import json, sys, time
for count, line in enumerate(sys.stdin):
    if count == 3 and sys.argv[1] == "crash":
        sys.exit("out of order")
    if count == 3:
        open(sys.argv[1], "w").close()
        time.sleep(60)
    print(json.dumps({"commands": ["go"], "state": [f"(at s{count})"], "goal": ["(at z)"]}), flush=True)
"""


def test_a_failing_simulator_or_a_signal_loses_no_step(tmp_path):
    script, library, fifo = write(tmp_path, "world.py", FAILING), tmp_path / "l.oaru", tmp_path / "waiting"
    message = refusal("run", "--simulator", shlex.join([sys.executable, str(script), "crash"]), "--library", library)
    assert "request 4" in message and "out of order" in message and Recognizer.load(library).observations == 2
    os.mkfifo(fifo)
    flags = ["--simulator", shlex.join([sys.executable, str(script), str(fifo)]), "--library", str(library)]
    with subprocess.Popen([*OARU, "run", *flags], stderr=subprocess.PIPE, text=True) as process:
        fifo.read_text()
        process.send_signal(signal.SIGTERM)
        assert "the steps so far are kept" in process.communicate()[1] and process.returncode == 143
    assert Recognizer.load(library).observations == 4


def test_a_run_needs_a_goal_and_commands(tmp_path):
    class Aimless:
        def reset(self, seed):
            return {"commands": ["go"], "state": []}

    with pytest.raises(OaruError, match="has no 'goal'"):
        run(Aimless(), domain=write(tmp_path, "d.pddl", LAB))
    unlabelled = Recognizer()
    unlabelled.observe(["(a)"]), unlabelled.observe(["(b)"])
    for frozen in (False, True):
        with pytest.raises(OaruError, match="learned without --labels"):
            run(Aimless(), library=unlabelled, frozen=frozen)


def test_forgetting_a_command_leaves_the_other_steps_with_their_numbers_and_states(tmp_path):
    recognizer = explore(Lab(tmp_path, LAB), steps=40)
    memory = learner_of(recognizer).memory

    def steps(evidence):
        stretches = evidence.journal.stretches
        return [step for it in stretches for step in zip(it.steps, steps_of(it, memory.declared), strict=True)]

    kept = [step for step in steps(memory.evidence) if step[0] >= 25 or step[1][1].label.name != "take"]
    assert len(kept) < 40 and steps(without_outdated(memory.evidence, {"take": 25})) == kept
