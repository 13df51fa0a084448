"""oaru check, and the doubts that other commands pass on."""

import json
import os
import subprocess
from random import Random

import pytest

from oaru_cli import Recognizer, check
from oaru_cli.core.atoms import format_atom, format_atoms
from oaru_cli.doubts import sample
from tests.generators import RICH, RICH_OBJECTS, domain_text, random_operator, random_rich_state
from tests.helpers import (
    DELIVERY,
    EXAMPLE_NAMES,
    EXAMPLES,
    HARBOUR,
    OARU,
    learn,
    lines,
    oaru,
    records_of,
    refusal,
    write,
)

TRACE, TRUTH = HARBOUR / "trace.json", (HARBOUR / "domain.pddl").read_text()
DOORS = """(define (domain doors) (:predicates (open ?d) (locked ?d))
  (:action open :parameters (?d) :precondition (and {}) :effect (open ?d))
  (:action shut :parameters (?d) :precondition (open ?d) :effect (not (open ?d))))"""


def doubts(*args, stdin=None, status=1):
    found = json.loads(oaru("check", "--json", *args, stdin=stdin, status=status).stdout)["doubts"]
    assert all(doubt.keys() == {"kind", "action", "text", "steps", "condition", "evidence"} for doubt in found)
    return {(doubt["kind"], doubt["action"]): doubt for doubt in found}


def door_log(sticks=0.0, steps=80):
    """Door c is locked. The others stick by chance."""
    random, opened = Random(0), set()
    records = [{"state": ["(locked c)"]}]
    for _ in range(steps):
        door = random.choice("abc")
        if door in opened:
            opened.remove(door)
            records.append({"del": [f"(open {door})"], "action": f"(shut {door})"})
        else:
            works = door != "c" and random.random() >= sticks
            opened.update([door] * works)
            records.append({"add": [f"(open {door})"] * works, "action": f"(open {door})"})
    return records


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_a_true_domain_is_not_doubted(name):
    result = oaru("check", EXAMPLES / name / "trace.json", "--labels", "--domain", EXAMPLES / name / "domain.pddl")
    assert "found nothing. That is no proof" in result.stdout


def test_a_sound_learned_domain_is_not_doubted_from_traces_or_from_its_library(tmp_path):
    summary = oaru("learn", TRACE, "--library", tmp_path / "h.oaru").stderr
    assert "Doubt" not in summary and "cannot show what was never tried" in summary
    assert doubts(TRACE, status=0) == doubts("--library", tmp_path / "h.oaru", status=0) == {}


@pytest.mark.parametrize("is_typed", [True, False])
def test_a_missing_precondition_is_named(is_typed, tmp_path):
    careless = write(tmp_path, "d.pddl", TRUTH.replace("(and (moored ?b ?from)", "(and"))
    records = [record for record in records_of(TRACE.read_text()) if "format" not in record]
    log = lines({key: record[key] for key in record if is_typed or key != "objects"} for record in records)
    found = doubts("--domain", careless, stdin=log)
    assert found.keys() == {("broken-invariant", "sail"), ("never-made", "sail")}
    assert "(moored ?b ?from) always held" in found["never-made", "sail"]["text"]
    assert "at most one of (moored ?x *) holds for each ?x" in found["broken-invariant", "sail"]["text"]


def test_the_paper_profiles_domain_can_be_checked():
    found = doubts(EXAMPLES / "greenhouse" / "trace.json", "--config", "paper")
    assert "(has-tap ?" in found["never-made", "tank-dry-to-tank-full"]["text"]


def test_a_missing_condition_on_a_further_object_is_found(tmp_path):
    domain = """(define (domain d) (:predicates (at ?r ?x) (tap ?x) (full ?r))
      (:action go :parameters (?r ?x ?y) :precondition (at ?r ?x) :effect (and (at ?r ?y) (not (at ?r ?x))))
      (:action fill :parameters (?r) :effect (full ?r)) (:action pour :parameters (?r) :effect (not (full ?r))))"""
    log = []
    for number in range(40):
        others = [f"(at r{number}{letter} bed)" for letter in "abc"]
        log += [{"episode": str(number)}, {"state": [f"(at r{number} well)", "(tap well)", *others]}]
        log.append({"add": [f"(full r{number})"]})
    text = doubts("--domain", write(tmp_path, "d.pddl", domain), stdin=lines(log))["never-made", "fill"]["text"]
    assert "(exists (?x) (and (at ?r ?x) (tap ?x)))" in text


def test_a_second_value_that_no_step_ever_gave_breaks_an_invariant(tmp_path):
    domain = """(define (domain d) (:predicates (owner ?x ?y))
      (:action claim :parameters (?x ?y) :effect (owner ?x ?y)))"""
    log = [{"state": []}, *({"add": [f"(owner x{number} y{number % 3})"]} for number in range(40))]
    found = doubts("--domain", write(tmp_path, "d.pddl", domain), stdin=lines(log))
    assert "at most one of (owner ?x *) holds for each ?x." in found["broken-invariant", "claim"]["text"]


def test_a_missing_numeric_bound_is_found(tmp_path):
    text = (DELIVERY / "domain.pddl").read_text()
    careless = write(tmp_path, "d.pddl", text.replace("(>= (fuel ?v) (distance ?from ?to))", ""))
    trace = oaru("trace", DELIVERY / "domain.pddl", DELIVERY).stdout
    assert (
        "'fuel' is never below zero" in doubts("--domain", careless, stdin=trace)["broken-invariant", "drive"]["text"]
    )


def test_a_value_that_a_domain_reads_and_forgets_to_change_is_found(tmp_path):
    text = (DELIVERY / "domain.pddl").read_text()
    for effect in (
        "(increase (load ?v) (weight ?p))",
        "(decrease (load ?v) (weight ?p))",
        "(increase (driven) (distance ?from ?to))",
    ):
        text = text.replace(effect, "")
    found = check(
        write(tmp_path, "t", oaru("trace", DELIVERY / "domain.pddl", DELIVERY).stdout),
        domain=write(tmp_path, "d", text),
    )
    assert [(doubt.kind, doubt.text.split()[0]) for doubt in found] == [("unmodelled-value", "'load'")]


def test_failed_attempts_that_a_domain_allows_are_listed(tmp_path):
    log, domain = door_log(), write(tmp_path, "d.pddl", DOORS.format(""))
    failed = [number for number, record in enumerate(log) if record.get("add") == []]
    doubt = doubts("--domain", domain, "--labels", stdin=lines(log))["failed-attempt", "open"]
    assert f"in {len(failed)} steps" in doubt["text"] and failed[0] in doubt["steps"] and {*doubt["steps"]} <= {*failed}
    assert "failed-attempt" not in [doubt.kind for doubt in check(write(tmp_path, "t", lines(log)), domain=domain)]
    write(tmp_path, "d.pddl", DOORS.format("(not (locked ?d))"))
    assert doubts("--domain", domain, "--labels", stdin=lines(log), status=0) == {}


def test_one_refused_step_in_a_long_log_is_found_with_its_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(sample, "_MOST_STEPS", 4)
    log = [*door_log(), {"add": ["(open c)"]}, {"add": ["(locked a)"]}]
    log.append({"before": [], "after": ["(open a)"], "possible": False})
    found = doubts("--domain", write(tmp_path, "d.pddl", DOORS.format("(not (locked ?d))")), stdin=lines(log))
    assert (found["unexplained-step", "open"]["steps"], found["unexplained-step", None]["steps"]) == ([81], [82])
    assert "but for (not (locked ?d))" in found["unexplained-step", "open"]["text"]
    assert ("negative-example", "open") in found


def test_chance_leads_the_summary_and_the_report_and_is_passed_on_to_plans(tmp_path):
    log, library, page = door_log(sticks=0.4), tmp_path / "l.oaru", tmp_path / "r.html"
    doubt = doubts("--labels", stdin=lines(log))["chance", "open"]
    assert "chance, or a fact that is not logged" in doubt["text"]
    assert {bool(log[number]["add"]) for number in doubt["steps"]} == {True, False}
    summary = oaru("learn", "--labels", "--library", library, "--report", page, stdin=lines(log)).stderr
    assert summary.startswith(f"Doubt: {doubt['text']}")
    assert page.read_text().index("chance: open") < page.read_text().index("levelled off")
    situation = json.dumps({"state": ["(locked z)"], "goal": ["(open y)"]})
    assert (
        "doubted action, at its step 1: The command open"
        in oaru("plan", "--library", library, "-", stdin=situation).stderr
    )


def test_a_command_that_hides_its_object_has_several_outcomes(tmp_path):
    log = [{"state": []}]
    log += [
        {change: [f"(lit l{n})"], "action": label}
        for n in range(6)
        for change, label in [("add", "on"), ("del", "off")]
    ]
    assert "the objects that the command is given" in doubts("--labels", stdin=lines(log))["chance", "on"]["text"]
    domain = write(tmp_path, "d.pddl", oaru("learn", "--labels", stdin=lines(log)).stdout)
    situation = json.dumps({"state": ["(lit a)", "(lit b)"], "goal": ["(not (lit a))"]})
    assert "gives off several outcomes" in oaru("plan", "--domain", domain, "-", stdin=situation).stderr


def test_steps_that_only_their_own_episode_teaches_are_held_against_the_domain():
    log = []
    for number in range(4):
        rooms = [f"r{number}{letter}" for letter in "abcde"]
        lit = [f"(lit {room})" for room in rooms if number]
        log += [{"episode": str(number)}, *({"state": [f"(at {room})", *lit]} for room in rooms)]
    assert [it["steps"] for (kind, _), it in doubts(stdin=lines(log)).items() if kind == "held-out"] == [[1, 2, 3, 4]]


def test_thin_evidence_reaches_the_api_and_a_plan_from_the_written_domain(tmp_path):
    recognizer = Recognizer()
    for room in "abc":
        recognizer.observe([f"(at {room})"])
    (doubt,) = check(domain=recognizer)
    assert (doubt.kind, doubt.action, doubt.steps) == ("thin-evidence", "change-at", [1])
    domain = write(tmp_path, "d.pddl", recognizer.to_pddl())
    assert doubt.text in oaru("plan", "--domain", domain, "-", stdin='{"state": ["at x"], "goal": ["at y"]}').stderr


def test_an_action_that_the_log_never_shows_is_doubted(tmp_path):
    domain = write(tmp_path, "d.pddl", DOORS.format(""))
    assert doubts("--domain", domain, stdin=lines([{"state": []}, {"add": ["(open a)"]}])).keys() == {
        ("thin-evidence", "shut")
    }


def test_a_search_that_was_cut_short_is_doubted(tmp_path):
    assert ("unfinished-search", None) in doubts(TRACE, "--config", write(tmp_path, "c.yaml", "refine_budget: 10"))


@pytest.mark.parametrize(("rooms", "is_doubted"), [(30, True), (70, False)])
def test_a_short_log_is_doubted_as_a_whole(rooms, is_doubted):
    log = lines({"state": [f"(at r{number})"]} for number in range(rooms))
    assert doubts(stdin=log, status=int(is_doubted)).keys() == ({("thin-evidence", None)} if is_doubted else set())


def test_a_condition_that_was_too_dear_to_learn_is_doubted():
    random, bays = Random(0), {f"car{number}": f"bay{number}" for number in range(4)}
    log = [{"objects": dict.fromkeys(bays, "car") | {f"bay{number}": "bay" for number in range(6)}}]
    for _ in range(15):
        log.append({"state": [f"(in {car} {bay})" for car, bay in bays.items()]})
        bays[random.choice(list(bays))] = random.choice([f"bay{n}" for n in range(6) if f"bay{n}" not in bays.values()])
    doubt = doubts("--strips", stdin=lines(log))["never-made", "change-in"]
    assert doubt["condition"] == "(not (exists (?other-car - car) (in ?other-car ?bay2)))"
    assert doubt["evidence"][0] == {"file": "<stdin>", "line": doubt["steps"][0] + 2}


def random_log(start, moves, steps=300):
    """`moves` gives the records that may follow one."""
    random, log = Random(0), [start]
    for _ in range(steps):
        log.append(random.choice(moves(log[-1])))
    return lines(log)


def test_a_threshold_that_the_domain_lacks_is_named(tmp_path):
    domain = """(define (domain d) (:functions (charge))
      (:action fly :precondition (>= (charge) 5) :effect (decrease (charge) 5))
      (:action plug :effect (increase (charge) 5)) (:action drain :effect (assign (charge) 5)))"""

    def moves(record):
        charge = record["values"]["(charge)"]
        values = [charge + 5] * 4 * (charge < 50) + [5] + [charge - 5] * 4 * (charge >= 30)
        return [{"state": [], "values": {"(charge)": value}} for value in values]

    log = random_log({"state": [], "values": {"(charge)": 5}}, moves, 1500)
    found = doubts("--domain", write(tmp_path, "d.pddl", domain), stdin=log)
    assert found["never-made", "fly"]["condition"] == "(>= (charge) 30)"


@pytest.mark.parametrize("capacity", [2, 6])
def test_a_capacity_is_learned_or_else_named(capacity):
    def moves(record):
        states = (sorted({*record["state"]} ^ {f"(aboard p{number})"}) for number in range(6))
        return [{"state": state} for state in states if len(state) <= capacity]

    log = random_log({"state": []}, moves)
    found = doubts("--strips", stdin=log, status=int(capacity < 6))
    assert [doubt["condition"].count("(aboard ") for doubt in found.values()] == ([2] if capacity < 6 else [])
    assert learn(log).count("(not (= ") == (1 if capacity < 6 else 0)


def test_the_repeats_of_a_small_world_show_that_all_had_one_value(tmp_path):
    signature = write(tmp_path, "s.pddl", "(define (domain d) (:constants red green amber))")
    log = [
        {"state": [f"(shows l{n} {colour if n == turn % 6 else 'red'})" for n in range(6)]}
        for turn in range(60)
        for colour in ("red", "green", "amber")
    ]
    text = doubts("--signature", signature, "--strips", stdin=lines(log))["never-made", "change-shows-green"]["text"]
    assert "60 times" in text and "(forall " in text


@pytest.mark.parametrize("wet", ["(wet b)", "(wet b c)"])
def test_fixed_facts_that_no_action_heeds_are_doubted(wet):
    log = [{"objects": dict.fromkeys("abc", "room")}]
    log += [{"state": [f"(at {room})", "(dark a)", wet]} for room in "abcacbabcacb"]
    assert "heeds dark, wet" in doubts(stdin=lines(log))["unread-facts", None]["text"]


@pytest.mark.parametrize(("sizes", "is_doubted"), [(2, False), (3, True), (7, True)])
def test_many_actions_with_the_same_changes_are_doubted(sizes, is_doubted):
    log = []
    for size in range(1, sizes + 1):
        log += [{"episode": str(size)}, {"state": []}, {"add": [f"(lit l{number})" for number in range(size)]}]
    assert any(kind == "near-copies" for kind, _ in doubts("--config", "paper", stdin=lines(log))) == is_doubted


@pytest.mark.parametrize("seed", range(10))
def test_a_random_domain_contradicts_none_of_its_own_steps(seed, tmp_path):
    random = Random(seed)
    domain = write(tmp_path, "d.pddl", domain_text(RICH, [random_operator(random, f"act{n}") for n in range(4)]))
    objects, problems = " ".join(f"{name} - {kind}" for name, kind in RICH_OBJECTS.items()), []
    for number in range(4):
        atoms, values = random_rich_state(random)
        init = " ".join(format_atoms(atoms) + [f"(= {format_atom(it)} {value})" for it, value in values.items()])
        problems.append(write(tmp_path, f"p{number}", f"(define (problem p) (:objects {objects}) (:init {init}))"))
    trace = write(tmp_path, "trace", oaru("trace", domain, *problems, "--walk", 8).stdout)
    kinds = {doubt.kind for doubt in check(trace, domain=domain, labels=True)}
    assert kinds <= {"thin-evidence", "never-made", "broken-invariant"}


def test_the_doubts_do_not_depend_on_the_hash_seed(tmp_path):
    careless = TRUTH.replace("(and (moored ?b ?from)", "(and").replace("(has-crane ?q)", "")
    command = [*OARU, "check", TRACE, "--domain", write(tmp_path, "d.pddl", careless), "--json"]
    runs = [subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True) for seed in "12"]
    assert runs[0].stdout == runs[1].stdout and b"has-crane" in runs[0].stdout


def test_bad_input_is_no_doubt(tmp_path):
    assert "no step" in refusal("check", stdin='{"state": []}')
    assert "cannot be read" in refusal("check", TRACE, "--library", tmp_path / "missing.oaru")
    assert "empty" in refusal("check", "--domain", HARBOUR / "domain.pddl", stdin="")
    assert not list(tmp_path.iterdir())
