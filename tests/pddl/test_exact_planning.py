"""Planning with numbers that ENHSP would round, and with the user's own Java."""

import os
import shutil
from fractions import Fraction
from random import Random
from threading import Event

import pytest

from oaru_cli.core.errors import NoPlanError
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.formula import all_of
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners import enhsp, planner
from oaru_cli.pddl.planners.child import Ending, no_plan
from oaru_cli.pddl.planners.clashes import without_clashes
from oaru_cli.pddl.planners.exact_search import search_exactly
from oaru_cli.pddl.planners.java import run_java
from oaru_cli.pddl.planners.numeric_task import NumericTask
from oaru_cli.pddl.planners.rescaling import restatements
from oaru_cli.pddl.planners.task_writer import TaskWriter
from oaru_cli.pddl.reader import read_domain, read_problem
from oaru_cli.pddl.simulator import Move, TaskSimulator
from tests.generators import RICH, RICH_OBJECTS, random_operator, random_rich_state
from tests.helpers import needs_enhsp, oaru, refusal, write

SETTINGS = load_settings(None).overridden({"planner_seconds": 1})
DOMAIN = """(define (domain d) (:types t u v) (:predicates (p ?x)) (:functions (x) (y) (f ?a))
  (:action act :parameters ({}) :precondition (and {}) :effect (and {})))"""
PROBLEM = "(define (problem p) (:domain d) (:objects a b - t c - u e - v) (:init {}) (:goal (and {})))"
# Each has the parameters, precondition and effect of its action, and then the initial state and the goal.
TASKS = {
    "cents": (
        ("?a - t", "(not (p ?a)) (>= (x) (f ?a))", "(p ?a) (decrease (x) (f ?a))"),
        ("(= (x) 2500.7) (= (f a) 1500.3) (= (f b) 1000.4)", "(p a) (p b)"),
    ),
    "thirds": (("", "", "(increase (x) 1)"), ("(= (x) (/ 1 3))", "(>= (x) 2)")),
    "times": (("", "", "(increase (x) 10)"), ("(= (x) 1700000000001) (= (y) 1700000000031)", "(>= (x) (y))")),
    "millionths": (("", "", "(increase (x) 0.000001)"), ("(= (x) 100)", "(>= (x) 100.000004)")),
    "quotients": (
        ("?a - t", "", "(decrease (x) (/ (y) (f ?a)))"),
        ("(= (x) 1) (= (y) 1) (= (f a) 3) (= (f b) 0)", "(= (x) 0)"),
    ),
    "add beats delete": (
        ("?a ?b - u", "(p ?a)", "(not (p ?a)) (p ?b) (increase (x) 1)"),
        ("(= (x) 0) (p c)", "(p c) (> (x) 2)"),
    ),
}
LENGTHS = {"cents": 2, "thirds": 2, "times": 3, "millionths": 4, "quotients": 3, "add beats delete": 3}


def files(folder, action, problem):
    return write(folder, "d.pddl", DOMAIN.format(*action)), write(folder, "p.pddl", PROBLEM.format(*problem))


def task_of(folder, action, problem):
    paths = files(folder, action, problem)
    domain = read_domain(str(paths[0]))
    return domain, read_problem(str(paths[1]), domain)


def give_up(*_):
    raise OutOfBudgetError


@pytest.mark.parametrize("name", TASKS)
def test_such_tasks_can_be_stated_exactly(name, tmp_path):
    (task,) = restatements(NumericTask(*task_of(tmp_path, *TASKS[name])))
    assert task.is_exact
    assert len(search_exactly(task.domain, task.problem, SETTINGS, Event())) == LENGTHS[name]


@needs_enhsp
@pytest.mark.parametrize("name", ["cents", "times", "add beats delete"])
def test_enhsp_itself_solves_them(name, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "search_exactly", give_up)
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:+UseG1GC -XX:+ExitOnOutOfMemoryError")
    assert len(oaru("plan", "--domain", *files(tmp_path, *TASKS[name])).stdout.splitlines()) == LENGTHS[name]


@pytest.mark.parametrize("seed", range(12))
def test_a_restated_task_allows_the_same_steps(seed):
    random = Random(seed)
    domain = Domain("random", RICH, tuple(random_operator(random, f"a{number}") for number in range(4)))
    atoms, values = random_rich_state(random)
    values = {fluent: value + random.choice([0, Fraction(1, 7), 10**9]) for fluent, value in values.items()}
    problem = Problem("p", "p", RICH_OBJECTS, atoms, all_of([]), values)
    for task in restatements(NumericTask(domain, problem)):
        old, new = TaskSimulator.at_start(domain, problem), TaskSimulator.at_start(task.domain, task.problem)
        pairs = list(zip(domain.actions, task.domain.actions, strict=True))
        for _ in range(8):
            steps = [(mine, its, move.args) for mine, its in pairs for move in old.moves(mine)]
            assert steps == [(mine, its, move.args) for mine, its in pairs for move in new.moves(its)]
            for mine, its, args in random.sample(steps, min(len(steps), 1)):
                old.take(Move(mine, args))
                new.take(Move(its, args))
            assert old.state == new.state


@pytest.mark.parametrize("seed", range(6))
def test_without_clashes_no_step_adds_what_it_deletes(seed):
    random = Random(seed)
    domain = Domain("random", RICH, tuple(random_operator(random) for _ in range(30)))
    world = TaskSimulator(domain, RICH_OBJECTS, *random_rich_state(random))
    for action, careful in zip(domain.actions, without_clashes(domain).actions, strict=True):
        for move in world.moves(careful):
            added, deleted = world.effects(Move(action, move.args))
            assert world.effects(move) == (added, deleted - added)


def test_a_value_that_is_set_to_the_time_is_counted_from_then(tmp_path):
    action = "?a - t", "(>= (- (x) (f ?a)) 30)", "(assign (f ?a) (x)) (increase (x) 10)"
    tasks = restatements(NumericTask(*task_of(tmp_path, action, ("(= (x) 1700000005) (= (f a) 0)", "(p a)"))))
    assert any(task.problem.values[("x",)] == 0 and task.problem.values[("f", "a")] < 0 for task in tasks)


@pytest.mark.parametrize(
    ("action", "problem", "is_proven"),
    [
        (("", "", "(increase (x) 0.1)"), ("(= (x) 0)", "(< (x) 0)"), True),
        (("", "", "(scale-up (x) 1.1)"), ("(= (x) 1)", "(< (x) 0)"), False),
        (("", "", "(increase (x) (x))"), ("(= (x) 1)", "(< (x) 0)"), False),
        (("", "", "(increase (x) 1)"), ("(= (x) 0) (= (y) 4099)", "(< (* (y) (y) (x)) -1)"), False),
        (("?a - t", "", "(increase (x) (f ?a))"), ("(= (x) 0) (= (f a) 1) (= (f b) 1e-9)", "(< (x) 0)"), False),
        (("?a ?b - u", "", "(increase (f ?a) 1) (increase (f ?b) 1)"), ("(= (f c) 0)", "(< (f c) 0)"), False),
        # The exact search sees every state of this one, although its tally grows.
        (("?a - t", "(< (x) 2)", "(assign (x) (/ 1 (x))) (increase (y) 1)"), ("(= (x) 0.7) (= (y) 0)", "(p a)"), True),
    ],
)
def test_no_plan_is_a_proof_only_where_nothing_was_rounded(action, problem, is_proven, tmp_path, monkeypatch):
    def find_none(*_):
        raise no_plan(is_proven=True)

    monkeypatch.setattr(enhsp, "solve", find_none)
    with pytest.raises(NoPlanError) as caught:
        planner.find_plan(*task_of(tmp_path, action, problem), SETTINGS.overridden({"planner_seconds": 0.1}))
    assert caught.value.is_proven == is_proven and ("there may be one" in str(caught.value)) != is_proven


def test_a_false_plan_gives_way_to_the_exact_search(tmp_path, monkeypatch):
    monkeypatch.setattr(enhsp, "solve", lambda *_: "(a0)")
    task = task_of(tmp_path, ("", "", "(scale-down (x) 3)"), ("(= (x) 1)", "(= (x) (/ 1 27))"))
    assert len(planner.find_plan(*task, SETTINGS)) == 3


def test_atoms_for_the_values_of_a_tally_come_only_after_a_plan_that_lacked_one(tmp_path, monkeypatch):
    guarded = []

    def solve(folder, *_):
        guarded.append("has-value" in (folder / "domain.pddl").read_text())
        return "(a0 o1)" if guarded[-1] else "(a0 o0)"

    monkeypatch.setattr(enhsp, "solve", solve)
    action = "?a - t", "", "(increase (x) 1) (increase (y) (f ?a))"
    plan = planner.find_plan(*task_of(tmp_path, action, ("(= (x) 0) (= (y) 0) (= (f b) 1)", "(> (x) 0)")), SETTINGS)
    assert guarded == [False, True] and [move.args for move in plan] == [("b",)]


def test_an_exception_in_enhsp_gives_way_to_another_heuristic_and_then_to_the_exact_search(tmp_path, monkeypatch):
    searches = []

    def throw(arguments, *_):
        searches.append(arguments[-1])
        return Ending(0, "NullPointerException\n at com.hstairs.H1.computeEstimate\nUnsolvable Problem")

    monkeypatch.setattr(enhsp, "locate", lambda: "enhsp.jar")
    monkeypatch.setattr(enhsp, "run_java", throw)
    assert oaru("plan", "--domain", *files(tmp_path, *TASKS["thirds"])).stdout == "(act)\n(act)\n"
    assert searches == ["sat-hmrp", "sat-hadd"]
    monkeypatch.setattr(planner, "search_exactly", give_up)
    assert "ENHSP failed" in refusal("plan", "--domain", *files(tmp_path, *TASKS["thirds"]))


def test_enhsp_gets_types_and_an_atom_only_for_one_that_overlaps(tmp_path):
    action = "?a - (either t u) ?b - t ?c - (either u v)", "(> (x) 0)", "(p ?a)"
    domain, problem = TaskWriter(*task_of(tmp_path, action, ("(= (x) 1)", "(p a)")), for_enhsp=True).texts()
    assert "(:types thing - object t1 - thing t2 - t1)" in domain
    assert "(:constants o0 - t2 o1 - t2 o2 - t1 o3 - thing)" in domain
    assert "(?v0 - t1 ?v1 - t2 ?v2 - thing)\n :precondition (and (has-type--u--v ?v2) (> " in domain
    assert problem.count("has-type") == 2


def fake_java(folder, says):
    (folder / "bin").mkdir(parents=True)
    write(folder / "bin", "java", f"#!/bin/sh\necho {says}\nexit 1\n").chmod(0o755)
    return str(folder)


@needs_enhsp
@pytest.mark.skipif(os.name == "nt", reason="the old Java is a shell script")
def test_a_java_that_is_too_old_gives_way_to_the_other(tmp_path, monkeypatch):
    task, real = files(tmp_path, *TASKS["thirds"]), os.path.realpath(shutil.which("java"))
    monkeypatch.setenv("PATH", fake_java(tmp_path / "old", "UnsupportedClassVersionError") + "/bin")
    monkeypatch.setenv("JAVA_HOME", os.path.dirname(os.path.dirname(real)))
    assert oaru("plan", "--domain", *task).stdout == "(act)\n(act)\n"
    monkeypatch.setenv("JAVA_HOME", fake_java(tmp_path / "older", "UnsupportedClassVersionError"))
    assert f"{tmp_path}/older/bin/java and {tmp_path}/old/bin/java are older" in refusal("plan", "--domain", *task)


@pytest.mark.skipif(os.name == "nt", reason="the Java is a shell script")
def test_our_java_options_give_way_to_the_users(tmp_path, monkeypatch):
    monkeypatch.setenv("JAVA_HOME", fake_java(tmp_path, "nothing"))
    monkeypatch.setenv("JDK_JAVA_OPTIONS", "-Xms4g -XX:+UseZGC -Xss64m")
    commands = []

    def run(command):
        commands.append(" ".join(command[1:]))
        failed = "-Xmx" in commands[-1]
        return Ending(1, "Error occurred during initialization of VM") if failed else Ending(0, "Picked up X: y\nfine")

    assert run_java(["-jar", "a"], 100, run) == (0, "fine")
    assert "GC" not in commands[0] and "-Xss" not in commands[0] and commands[1:] == ["-jar a"]


def test_a_value_that_the_domain_lacks_draws_one_warning_from_trace_and_plan(tmp_path):
    task = files(tmp_path, ("", "", "(increase (x) 1)"), ("(= (x) 0) (= (miles) 7)", "(>= (x) 0)"))
    traced, planned = oaru("trace", *task, "--walk", 1), oaru("plan", "--domain", *task)
    assert "miles" not in traced.stdout and "does not know 'miles'" in traced.stderr
    assert traced.stderr.splitlines()[0] == planned.stderr.splitlines()[0]


@pytest.mark.parametrize("effect", ["", "(grain ?m)"])
def test_a_name_may_be_declared_as_a_predicate_and_as_a_function(effect, tmp_path):
    domain = f"""(define (domain d) (:predicates (grain ?m)) (:functions (grain ?m))
      (:action grind :parameters (?m) :precondition (> (grain ?m) 0) :effect (and {effect} (decrease (grain ?m) 1))))"""
    problem = write(tmp_path, "p.pddl", "(define (problem p) (:domain d) (:objects m) (:init (= (grain m) 9)))")
    trace = oaru("trace", write(tmp_path, "d.pddl", domain), problem, "--walk", 5).stdout
    learned = write(tmp_path, "l.pddl", oaru("learn", "--labels", stdin=trace).stdout)
    again = oaru("trace", learned, problem, "--walk", 5, "--no-labels").stdout
    assert (
        again.splitlines()[-1]
        == oaru("trace", tmp_path / "d.pddl", problem, "--walk", 5, "--no-labels").stdout.splitlines()[-1]
    )
