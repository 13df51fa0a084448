"""Conditions that held in every step: which are written, and what a plan does with the others."""

import json
import re
from itertools import combinations
from random import Random

import pytest

from oaru_cli import NoPlanError, Planner, Recognizer
from oaru_cli.learner import refiner
from oaru_cli.logic.formula import TRUE, Literal, all_of
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.session.recognizer import learner_of
from oaru_cli.traces.making import TraceStyle, run_walk, trace_records
from tests.generators import all_atoms, random_domain
from tests.helpers import FIXTURES, learn, lines, oaru, records_of, trace_of, write

CASES = FIXTURES / "caution"
FINED = {"objects": {"ann": "member"}, "state": ["(owes-fine ann)"], "goal": ["(has-book ann)"]}


def walked(case, steps):
    problems = sorted((CASES / case).glob("p?.pddl"))
    return oaru("trace", CASES / case / "domain.pddl", *problems, "--walk", steps, "--no-labels").stdout


def preconditions(domain):
    found = re.findall(r"\(:action (\S+).*?:precondition(.*?):effect", domain, re.S)
    return {name: " ".join(text.split()) for name, text in found}


def lending_log(members=12, fines_are_paid=True):
    """Every fine is paid before any book goes out, so the log never puts the condition to the test."""
    names = [f"m{number}" for number in range(members)]
    log = [{"objects": dict.fromkeys(names, "member"), "state": [f"(owes-fine {name})" for name in names[:6]]}]
    log += [{"del": [f"(owes-fine {name})"]} for name in names[:6] if fines_are_paid]
    return log + [{"add": [f"(has-book {name})"]} for name in names[6:]]


@pytest.mark.parametrize(
    ("case", "steps", "action", "condition"),
    [
        ("negation-dropped", 40, "set-has-book", "(not (owes-fine ?member))"),
        ("all-learned-as-some", 20, "unset-faulty", "(forall (?"),
        ("unnamed-enabler", 20, "chopped-to-cooked", "(lit ?burner)"),
        ("ceiling-unnoticed", 80, "raise-heat", "(<= (+ (heat) 300) 1000)"),
        ("threshold-lost", 30, "unset-inside", "(<= (heat) 100)"),
    ],
)
def test_what_always_held_is_written(case, steps, action, condition):
    assert condition in preconditions(learn(walked(case, steps)))[action]


def test_up_and_down_are_not_taken_for_reflections():
    changes = re.findall(r"\((\w+crease) \(heat\) (.*?)\)+\n", learn(walked("up-and-down-as-mirror", 30)))
    assert sorted(changes) == [("decrease", "300"), ("increase", "300")]


def test_each_degree_of_caution_keeps_what_the_one_below_does():
    trace = trace_of("harbour")
    low, normal, high = (learn(trace, "--caution", level) for level in ("low", "normal", "high"))
    assert learn(trace) == normal
    assert len(low) <= len(normal) < len(high)
    assert {line.rstrip(")") for line in low.splitlines()[2:]} <= {line.rstrip(")") for line in high.splitlines()}


def test_a_guard_that_the_log_never_tested_is_written_if_the_domain_can_break_it():
    found = preconditions(learn(lending_log()))
    assert "(not (owes-fine ?member))" in found["set-has-book"]
    assert "owes-fine" not in preconditions(learn(lending_log(), "--caution", "low"))["set-has-book"]


def test_what_an_invariant_implies_is_left_out():
    log = [{"objects": dict.fromkeys("abc", "door"), "state": ["(shut a)", "(shut b)", "(shut c)"]}]
    for door in "abcabc":
        log += [{"add": [f"(ajar {door})"], "del": [f"(shut {door})"]}]
        log += [{"add": [f"(wide {door})"], "del": [f"(ajar {door})"]}]
        log += [{"add": [f"(shut {door})"], "del": [f"(wide {door})"]}]
    assert [text.count("?door") for text in preconditions(learn(log)).values()] == [1, 1, 1]


@pytest.fixture
def loans(tmp_path):
    def library(**log):
        learn(lending_log(**log), "--library", tmp_path / "loans.oaru")
        return tmp_path / "loans.oaru"

    return library


def test_a_plan_keeps_to_the_guards_whatever_the_domain_is_written_with(loans, tmp_path):
    config = write(tmp_path, "c.yaml", "caution: low")
    result = oaru(
        "plan", "--library", loans(members=70), "--config", config, "--sure", "--json", "-", stdin=json.dumps(FINED)
    )
    steps = records_of(result.stdout)
    assert [(step["action"], step["assumes"]) for step in steps] == [("unset-owes-fine", []), ("set-has-book", [])]


def test_a_plan_that_must_break_a_guard_says_so_and_is_no_sure_plan(loans):
    library = loans(fines_are_paid=False)
    result = oaru("plan", "--library", library, "--json", "-", stdin=json.dumps(FINED))
    (step,) = records_of(result.stdout)
    expected = {"condition": "(not (owes-fine ann))", "text": "held in all 6 steps of set-has-book, and fails here"}
    assert expected in step["assumes"]
    assert "goes beyond the log, at its step 1: (not (owes-fine ann))" in result.stderr
    text = oaru("plan", "--library", library, "-", stdin=json.dumps(FINED)).stdout
    assert text.startswith("; assumes: (not (owes-fine ann)) held in all 6") and text.endswith("(set-has-book ann)\n")
    refusal = oaru("plan", "--library", library, "--sure", "-", stdin=json.dumps(FINED), status=1)
    assert not refusal.stdout and "no sure plan" in refusal.stderr
    with pytest.raises(NoPlanError, match="owes-fine ann"):
        Planner(library).plan(FINED, sure=True)


def test_guards_outlast_the_steps_that_showed_them(tmp_path):
    config = write(tmp_path, "c.yaml", "evidence_per_action: 6")
    learn(walked("unnamed-enabler", 20) * 3, "--config", config, "--library", tmp_path / "l")
    standing = json.loads((tmp_path / "l").read_text())["evidence"]["standing"]
    assert any("lit" in json.dumps(rule["guards"]) for rule in standing if rule["support"])
    assert "(lit ?burner)" in preconditions(learn("", "--library", tmp_path / "l"))["chopped-to-cooked"]


def test_a_library_stays_exact(tmp_path):
    learn(lending_log(), "--exact", "--library", tmp_path / "l")
    learn(lending_log(), "--library", tmp_path / "l")
    assert json.loads((tmp_path / "l").read_text())["settings"]["exact"] is True


def test_an_object_that_never_did_what_its_like_do_is_heeded(tmp_path):
    result = oaru("learn", CASES / "key-table.csv", "--library", tmp_path / "l")
    assert re.search(r"Doubt: change-room.* key\).* always held", result.stderr)
    situation = {"state": ["(room robot hall)", "(room key shop)"], "goal": ["(room key lab)"]}
    steps = records_of(oaru("plan", "--library", tmp_path / "l", "--json", "-", stdin=json.dumps(situation)).stdout)
    assert ["(room key none)"] in [step["add"] for step in steps]


def test_all_must_be_ready_or_that_is_doubted():
    log = []
    for size in (4, 8, 12, 16):
        workers = [f"w{number}" for number in range(size)]
        log.append({"episode": f"run{size}", "objects": dict.fromkeys(workers, "worker")})
        log.append({"state": [f"(busy {it})" for it in workers]})
        log += [{"add": [f"(ready {it})"], "del": [f"(busy {it})"], "action": f"(finish {it})"} for it in workers]
        log.append({"add": ["(released)"], "action": "(release)"})
        log += [{"add": [f"(gone {it})"], "del": [f"(ready {it})"], "action": f"(leave {it})"} for it in workers]
    assert re.search(r"\(forall .*\(ready |\(not \(exists .*\(busy ", preconditions(learn(log, "--labels"))["release"])


@pytest.mark.parametrize("words", [("b", "x", "o"), ("blank", "cross", "ring"), ("v0", "v1", "v2")])
def test_the_spelling_of_a_word_does_not_decide_whether_it_is_a_constant(words):
    random, log = Random(0), []
    for _ in range(8):
        board = dict.fromkeys((f"c{number}" for number in range(9)), words[0])
        for turn, cell in enumerate(random.sample(sorted(board), 9)):
            before = [f"(cell {name} {word})" for name, word in board.items()]
            board[cell] = words[1 + turn % 2]
            log.append({"before": before, "after": [f"(cell {name} {word})" for name, word in board.items()]})
    constants = re.search(r"\(:constants(.*?)\)", learn(log), re.S)[1].split()
    assert set(words) <= set(constants)


def test_a_value_that_learning_left_out_is_doubted():
    random, fuel, log = Random(0), 2000, []
    for number in range(60):
        fuel -= random.randint(5, 30)
        log.append({"state": ["(upstairs)"] * (number % 2), "values": {"(fuel)": fuel}})
    doubts = json.loads(oaru("check", "--json", stdin=lines(log), status=1).stdout)["doubts"]
    assert doubts[0]["kind"] == "unmodelled-value" and "'fuel'" in doubts[0]["text"]


def with_distinct_arguments(action, constants):
    pairs = (pair for pair in combinations([*action.parameters, *constants], 2) if pair[0] in action.parameters)
    precondition = all_of([*action.conditions, *(Literal(("=", *pair), False) for pair in pairs)])
    return Operator(action.name, action.parameters, precondition, action.effects)


def unsound_steps(seed):
    """How many steps that assume nothing were tried in unseen states, and those that the true domain refuses."""
    random = Random(seed)
    drawn = random_domain(random)
    vocabulary = drawn.vocabulary
    truth = Domain("", vocabulary, tuple(with_distinct_arguments(it, vocabulary.constants) for it in drawn.actions))

    def problem(size):
        objects = {f"{kind}{number}": kind for kind in "ab" for number in range(size)}
        atoms = all_atoms(vocabulary.predicates, objects | vocabulary.constants)
        return Problem("p", "p", objects, frozenset(atom for atom in atoms if random.random() < 0.5), TRUE)

    runs = [run_walk(truth, problem(3), 4, random) for _ in range(5)]
    recognizer = Recognizer(labels=True, exact=True, caution="low")
    list(recognizer.read(list(trace_records(truth, runs, TraceStyle()))))
    learned = learner_of(recognizer).domain()
    true_actions, tried, unsound = {action.name: action for action in truth.actions}, 0, []
    for world in (TaskSimulator.at_start(truth, problem(4)) for _ in range(6)):
        for action in learned.actions:
            command = action.operator.command
            for move in list(world.moves(action.operator))[:60]:
                if all(world.holds(it.condition, move.binding) for it in action.guards if it.is_worth_saying):
                    real = Move(true_actions[command.name], tuple(move.binding[term] for term in command.args))
                    tried += 1
                    if not world.allows(real) or world.difference(real) != world.difference(move):
                        unsound.append(real)
    return tried, unsound


def test_a_step_that_assumes_nothing_is_valid():
    results = [unsound_steps(seed) for seed in range(20)]
    assert sum(tried for tried, _ in results) > 150
    assert [step for _, unsound in results for step in unsound] == []


def test_the_guarantee_fails_for_a_learner_that_drops_what_does_not_pay(monkeypatch):
    monkeypatch.setattr(refiner, "guards_in", lambda *_: {})
    assert any(unsound_steps(seed)[1] for seed in range(30))
