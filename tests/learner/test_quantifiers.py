"""Rules about "all", "none" and "either", and failed attempts as evidence."""

import json
import re
from dataclasses import replace
from random import Random

import pytest

from oaru_cli.core.atoms import format_atom, format_atoms
from oaru_cli.logic.formula import fluents_read
from oaru_cli.pddl.reader import parse_domain
from tests.generators import RICH, RICH_OBJECTS, domain_text, random_operator, random_rich_state
from tests.helpers import EXAMPLE_NAMES, evaluate, learn, lines, oaru, recognize, trace_of, write

RING = "(next a b) (next b c) (next c d) (next d a)"
GO = """(:action go :parameters (?x ?y - cell) :precondition (and (at ?x) (next ?x ?y))
          :effect (and (at ?y) (not (at ?x))))"""
# Each is the predicates, the actions and the initial state, over the cells a to d and the items i to m.
TASKS = {
    "everything on board goes along": (
        "(lies ?i - item ?x - cell) (loaded ?i - item)",
        GO.replace("(at ?y)", "(at ?y) (forall (?i - item) (when (loaded ?i) (and (lies ?i ?y) (not (lies ?i ?x)))))")
        + """(:action load :parameters (?i - item ?x - cell) :precondition (and (at ?x) (lies ?i ?x))
               :effect (loaded ?i))
             (:action unload :parameters (?i - item) :precondition (loaded ?i) :effect (not (loaded ?i)))""",
        "(lies i a) (lies j a) (lies k b) (lies l c) (lies m a)",
    ),
    "all that it needs must be ready": (
        "(needs ?i ?j - item) (ready ?i - item)",
        """(:action make :parameters (?i - item)
             :precondition (forall (?j - item) (imply (needs ?i ?j) (ready ?j))) :effect (ready ?i))
           (:action spoil :parameters (?i - item) :precondition (ready ?i) :effect (not (ready ?i)))""",
        "(needs k i) (needs k j) (needs l i) (needs l k) (needs m i) (needs m j) (needs j i)",
    ),
    "a switch that no effect names": (
        "(wired ?x - cell ?i - item) (lit ?i - item)",
        """(:action flip :parameters (?x - cell) :precondition (and) :effect (and
             (forall (?i - item) (when (and (wired ?x ?i) (lit ?i)) (not (lit ?i))))
             (forall (?i - item) (when (and (wired ?x ?i) (not (lit ?i))) (lit ?i)))))""",
        "(wired a i) (wired a j) (wired b j) (wired b k) (wired b l) (wired c m) (wired d i) (wired d l) (wired d m)",
    ),
}


def task_files(folder, name):
    predicates, actions, init = TASKS[name]
    predicates += " (at ?x - cell) (next ?x ?y - cell)"
    domain = f"(define (domain d) (:requirements :adl) (:types cell item) (:predicates {predicates}) {actions})"
    objects = "a b c d - cell i j k l m - item"
    problem = f"(define (problem p) (:domain d) (:objects {objects}) (:init (at a) {RING} {init}))"
    return write(folder, "domain.pddl", domain), write(folder, "problem.pddl", problem)


@pytest.mark.parametrize("flags", [[], ["--labels"]])
@pytest.mark.parametrize("name", TASKS)
def test_a_quantified_rule_is_one_action_with_the_true_moves(name, flags, tmp_path):
    domain, problem = task_files(tmp_path, name)
    learned = learn(oaru("trace", domain, problem, "--walk", 300).stdout, *flags)
    score = evaluate(domain, learned, "--problems", problem)["next_state"]
    assert (score["precision"], score["recall"]) == (1, 1)
    assert "(forall" in learned and learned.count("(:action") == TASKS[name][1].count("(:action")


@pytest.mark.parametrize("name", TASKS)
def test_strips_writes_no_quantifier_and_still_allows_each_step(name, tmp_path):
    trace = oaru("trace", *task_files(tmp_path, name), "--walk", 80).stdout
    learned = learn(trace, "--strips")
    assert not re.search(r"\((forall|exists|when|imply|or) ", learned)
    assert statuses(trace, learned, tmp_path) <= {"known", "no-change"}


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_a_strips_world_gives_a_strips_domain(name):
    assert learn(trace_of(name), "--caution", "low") == learn(trace_of(name), "--caution", "low", "--strips")


def test_each_quantified_part_has_its_reason(tmp_path):
    trace = oaru("trace", *task_files(tmp_path, "all that it needs must be ready"), "--walk", 200).stdout
    learn(trace, "--library", tmp_path / "library")
    story = oaru("explain", "--library", tmp_path / "library", "--format", "json").stdout
    parts = [part for action in json.loads(story)["actions"] for part in action["conditions"]]
    assert any("forall" in part["condition"] and "rules out" in part["why"] for part in parts)


def test_alternatives_are_named_by_what_sets_them_apart(tmp_path):
    domain = "(define (domain d) (:types cell) (:predicates (at ?x - cell) (next ?x ?y - cell) (slide ?x ?y - cell))"
    domain += GO + GO.replace("go", "slip").replace("next", "slide") + ")"
    init = f"(at a) {RING} (next d e) (next e f) (next f a) (slide a c) (slide e b) (slide b f)"
    problem = f"(define (problem p) (:domain d) (:objects a b c d e f - cell) (:init {init}))"
    trace = oaru("trace", write(tmp_path, "d", domain), write(tmp_path, "p", problem), "--walk", 200).stdout
    assert re.findall(r"\(:action (\S+)", learn(trace)) == ["change-at-if-next", "change-at-if-slide"]


def test_failed_attempts_show_a_condition_that_the_steps_alone_do_not():
    """The key is always picked up before the door is opened, so only the failures say that it matters."""
    records = []
    for episode in range(6):
        key, door = f"k{episode}", f"d{episode}"
        fixed, objects = [f"(fits {key} {door})"], {key: "key", door: "door", "spare": "key"}
        records += [{"episode": str(episode), "objects": objects}, {"state": [*fixed, f"(locked {door})"]}]
        for command, state in (
            ("toggle", [f"(locked {door})"]),
            ("wait", [f"(locked {door})"]),
            ("take", [f"(locked {door})", "(has spare)"]),
            ("toggle", [f"(locked {door})", "(has spare)"]),
            ("take", [f"(locked {door})", "(has spare)", f"(has {key})"]),
            ("toggle", [f"(open {door})", "(has spare)", f"(has {key})"]),
        ):
            records.append({"action": command, "state": [*fixed, *state]})
    actions = {action.name: action for action in parse_domain(learn(records, "--labels"), "learned").actions}
    assert sorted(actions) == ["take", "toggle"] and len(actions["toggle"].parameters) == 2
    assert {("has", "?key"), ("fits", "?key", "?door")} <= set(actions["toggle"].pre)


def test_a_spent_budget_gives_the_best_domain_so_far_and_names_its_setting(tmp_path):
    config, trace = write(tmp_path, "c.yaml", "refine_budget: 1500"), trace_of("greenhouse")
    first, second = (oaru("learn", "--config", config, stdin=trace) for _ in range(2))
    assert "raise 'refine_budget'" in first.stderr and first.stdout == second.stdout != learn(trace)
    assert statuses(trace, first.stdout, tmp_path) == {"known"}


@pytest.mark.parametrize("seed", range(30))
def test_a_random_quantified_domain_is_learned_so_that_each_step_is_allowed(seed, tmp_path):
    random, operators = Random(seed), []
    while len(operators) < 3:
        operator = replace(random_operator(random, f"act{len(operators)}"), updates=())
        operators += [operator] * (not any(any(fluents_read(part)) for part in operator.parts))
    trace = random_walks(operators, random, tmp_path)
    if '"action"' in trace:
        learned = learn(trace, "--exact", *["--labels"] * (seed % 2))
        assert statuses(trace, learned, tmp_path) <= {"known", "no-change"}
        if "(:action" in learned:
            score = evaluate(write(tmp_path, "again.pddl", learned), learned)
            assert (score["precision"], score["recall"]) == (1, 1)


def random_walks(operators, random, folder, has_values=False):
    objects, problems = " ".join(f"{name} - {kind}" for name, kind in RICH_OBJECTS.items()), []
    for number in range(5):
        atoms, values = random_rich_state(random)
        init = format_atoms(atoms) + [f"(= {format_atom(it)} {value})" for it, value in values.items()] * has_values
        text = f"(define (problem p) (:objects {objects}) (:init {' '.join(init)}))"
        problems.append(write(folder, f"p{number}.pddl", text))
    return oaru("trace", write(folder, "truth.pddl", domain_text(RICH, operators)), *problems, "--walk", 6).stdout


def statuses(trace, domain, folder):
    trace = trace if isinstance(trace, str) else lines(trace)
    return {line["status"] for line in recognize(trace, "--frozen", "--library", write(folder, "learned.pddl", domain))}
