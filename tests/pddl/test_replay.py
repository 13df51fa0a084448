import json
import re
from collections import Counter
from random import Random

import pytest
from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.io import PDDLReader

from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.sampling import MoveSampler
from oaru_cli.pddl.simulator import Difference, TaskSimulator
from oaru_cli.traces.making import json_lines
from tests.helpers import EXAMPLES, FIXTURES, HARBOUR, evaluate, oaru, recognize, records_of, refusal, write

POST = [FIXTURES / "post.pddl", FIXTURES / "post-problem.pddl"]

SWITCHES = """(define (domain switches) (:requirements :adl) (:types lamp room)
  (:predicates (on ?l - lamp) (in ?l - lamp ?r - room) (here ?r - room) (worn ?l - lamp))
  (:action go :parameters (?a ?b - room)
    :precondition (and (here ?a) (not (= ?a ?b)) (exists (?l - lamp) (and (in ?l ?a) (or (on ?l) (worn ?l)))))
    :effect (and (not (here ?a)) (here ?b)))
  (:action flip :parameters (?r - room)
    :precondition (and (here ?r) (forall (?l - lamp) (imply (worn ?l) (not (in ?l ?r)))))
    :effect (forall (?l - lamp) (and (when (and (in ?l ?r) (on ?l)) (and (not (on ?l)) (worn ?l)))
                                     (when (and (in ?l ?r) (not (on ?l))) (on ?l)))))
  (:action mend :parameters (?l - lamp) :precondition (worn ?l) :effect (not (worn ?l))))"""
SWITCHES_PROBLEM = """(define (problem s) (:domain switches) (:objects a b c - lamp x y - room)
  (:init (here x) (in a x) (in b x) (in c y) (on b)) (:goal (and (here y) (on c))))"""


def replayed(tmp_path, plan):
    return records_of(oaru("trace", *POST, "--plan", write(tmp_path, "plan", plan)).stdout)


def test_conditional_effects_read_the_old_state_and_an_add_beats_a_delete(tmp_path):
    plan = "(toggle depot)\n(load vase van depot)\n(drive van depot depot)\n(drive van depot shop)\n(toggle depot)"
    first, lit, loaded, stayed, driven, dark = (set(record["state"]) for record in replayed(tmp_path, plan)[2:])
    assert lit - first == driven - dark == {"(lit depot)"}
    assert stayed ^ loaded == {"(broken vase)"}
    assert driven ^ stayed == {"(at van depot)", "(at vase depot)", "(at van shop)", "(at vase shop)"}
    assert not any("reachable" in atom or "cut-off" in atom for atom in driven)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (
            "(drive van depot shop)",
            "plan:1: step 1, (drive van depot shop): precondition (not (cut-off shop)) does not",
        ),
        (
            "(load vase van depot)\n\n(load book van depot)",
            "plan:3: step 2, (load book van depot): precondition (not (exists",
        ),
        ("(drve van depot shop)", "did you mean 'drive'?"),
        ("(toggle)", "'toggle' takes 1 argument, not 0"),
        ("(toggle vase)", "'vase' has type parcel, where the action needs place"),
        ("(toggle shoq)", "no object 'shoq'; did you mean 'shop'?"),
        ("(toggle depot)\n(toggle dep", "plan:2: expected a step"),
        ("", "plan:1: the file is empty"),
    ],
)
def test_a_bad_plan_is_refused_with_its_step_and_cause(tmp_path, plan, cause):
    assert cause in refusal("trace", *POST, "--plan", write(tmp_path, "plan", plan), "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_domain_with_derived_predicates_warns_once_and_serves_as_the_truth(tmp_path):
    result = oaru("trace", *POST, POST[1], "--walk", 40, "--no-labels")
    assert result.stderr.count("derived predicates") == 1 and "quantifiers" not in result.stderr
    assert evaluate(POST[0], result.stdout)["unexplained"] == 0
    assert {line["status"] for line in recognize(result.stdout, "--frozen", "--library", POST[0])} <= {
        "known",
        "no-change",
    }
    solved = records_of(oaru("trace", *POST, "--solve").stdout)
    assert "(at vase shop)" in solved[-1]["state"]


def test_a_problem_from_a_word_processor_gives_the_same_trace(tmp_path):
    typeset = write(tmp_path, POST[1].name, POST[1].read_text().replace(" - ", "\xa0\u2013 "))
    assert oaru("trace", POST[0], typeset, "--walk", 9).stdout == oaru("trace", *POST, "--walk", 9).stdout


def test_a_plan_that_stops_short_of_the_goal_warns(tmp_path):
    assert "does not reach the goal" in oaru("trace", *POST, "--plan", write(tmp_path, "p", "(toggle shop)")).stderr


@pytest.mark.parametrize("task", ["museum", "greenhouse", "switches"])
def test_the_replayer_agrees_with_unified_planning(task, tmp_path):
    files = [str(EXAMPLES / task / "domain.pddl"), str(EXAMPLES / task / "p1.pddl")]
    if task == "switches":
        files = [str(write(tmp_path, "d.pddl", SWITCHES)), str(write(tmp_path, "p.pddl", SWITCHES_PROBLEM))]
    reader, random, verdicts = PDDLReader(), Random(0), set()
    problem = reader.parse_problem(*files)
    solution = [record["action"] for record in records_of(oaru("trace", *files, "--solve").stdout)[3:]]
    walks = [
        [r["action"] for r in records_of(oaru("trace", *files, "--walk", 8, "--seed", n).stdout)[3:]] for n in range(6)
    ]
    for steps in [solution, *walks]:
        for corrupt in (False, True, True, True):
            plan = list(steps)
            if corrupt:
                plan[random.randrange(len(plan))] = random.choice(random.choice(walks))
            text = "\n".join(plan)
            theirs = SequentialPlanValidator().validate(problem, reader.parse_plan_string(problem, text))
            is_inapplicable = theirs.inapplicable_action is not None
            ours = oaru("trace", *files, "--plan", write(tmp_path, "plan", text), status=2 * is_inapplicable).stderr
            is_valid = theirs.status == ValidationResultStatus.VALID
            assert is_valid == (not is_inapplicable and "does not reach" not in ours)
            if is_inapplicable:
                assert int(re.search(r"step (\d+)", ours)[1]) == len(theirs.trace)
            verdicts.add((is_valid, is_inapplicable))
    assert len(verdicts) == 3


@pytest.mark.parametrize(
    "plan",
    [
        "ff: found legal plan as follows\n\nstep    0: TOGGLE DEPOT\n        1: DRIVE VAN DEPOT SHOP\n"
        "        2: REACH-GOAL\n\ntime spent:    0.00 seconds instantiating 4 easy, 0 hard action templates\n",
        "\x1b[32m(toggle depot)\x1b[0m\n(drive van depot shop)\x00\n\x1a",
        "; Seed 3\n10.0003:   (DRIVE VAN DEPOT SHOP) [1.0000]\n2.0003:   (TOGGLE DEPOT) [D:1.00; C:1.00]\n",
        "Problem Solved\n\nFound Plan:\n0.0: (toggle depot)\n1.0: (drive van depot shop)\n\nPlan-Length:2\n",
        "Parsing... [0.0s CPU]\nDone!\n[t=0.1s, 9 KB] Solution found!\n"
        "toggle shop (1)\n[t=0.1s] Plan length: 1 step(s).\n"
        "[t=0.2s, 9 KB] Solution found!\ntoggle depot (0)\ndrive van depot shop (3)\n"
        "[t=0.2s] Plan length: 2 step(s).\n",
        "\ufeff; mine\r\n\r\n  ( Toggle  Depot ) ; first\r\n( Drive Van Depot Shop )",
        "1. toggle depot\n2) drive(van, depot, shop)\n",
        "(toggle depot) (drive van depot shop)\n; cost = 3 (general cost)\n",
    ],
)
def test_every_spelling_of_a_plan_gives_the_same_trace(tmp_path, plan):
    assert replayed(tmp_path, plan) == replayed(tmp_path, "(toggle depot)\n(drive van depot shop)\n")


@pytest.mark.parametrize("name", ["a.plan", "a.pddl.plan", "a.soln", "a.pddl.soln"])
def test_the_plan_is_found_beside_its_problem(tmp_path, name):
    problem = write(tmp_path, "a.pddl", (HARBOUR / "p1.pddl").read_text())
    assert "found no plan" in refusal("trace", HARBOUR / "domain.pddl", problem)
    write(tmp_path, name, (HARBOUR / "p1.plan").read_text())
    assert len(records_of(oaru("trace", HARBOUR / "domain.pddl", problem).stdout)) > 10


def test_a_walk_does_not_ground_the_task(tmp_path):
    domain = """(define (domain wide) (:predicates (p ?a) (q ?a ?b ?c ?d ?e ?f))
      (:action a :parameters (?a ?b ?c ?d ?e ?f) :precondition (p ?a) :effect (q ?a ?b ?c ?d ?e ?f)))"""
    problem = f"(define (problem w) (:domain wide) (:objects {' '.join(f'o{n}' for n in range(200))}) (:init (p o1)))"
    records = records_of(oaru("trace", write(tmp_path, "d", domain), write(tmp_path, "p", problem), "--walk", 5).stdout)
    assert len(records[-1]["state"]) == 6


def test_moves_that_are_drawn_without_a_listing_are_equally_likely():
    objects = dict.fromkeys("abcdef", "lamp") | dict.fromkeys("xyz", "room")
    state = [("here", "x"), ("here", "y"), ("on", "a"), ("worn", "e"), ("worn", "f"), ("in", "e", "y")]
    state += [("in", lamp, "x") for lamp in "abcd"]
    swap = "(:action swap :parameters (?r - room ?l - lamp) :precondition (and (here ?r) (in ?l ?r)) :effect (on ?l)))"
    world = TaskSimulator(parse_domain(SWITCHES[:-1] + swap, "switches"), objects, state)
    moves = [move for action in world.domain.actions for move in world.moves(action)]
    sampler = MoveSampler(world, Random(0))
    drawn = Counter(sampler.draw() for _ in range(300 * len(moves)))
    assert drawn.keys() - {None} == set(moves) and all(240 < drawn[move] < 360 for move in moves)


@pytest.mark.parametrize("robots", [["r1"], ["r1", "r2", "r3"]])
def test_a_crowd_elsewhere_does_not_make_draws_fail(robots):
    class Counting(Random):
        draws = 0

        def choices(self, *args, **options):
            self.draws += 1
            return super().choices(*args, **options)

    domain = """(define (domain d) (:predicates (ball ?b) (in ?r ?p) (at ?b ?p))
      (:action pick :parameters (?r ?b ?p) :precondition (and (ball ?b) (in ?r ?p) (at ?b ?p))
        :effect (and (not (at ?b ?p)) (not (in ?r ?p)))))"""
    state = [("at", f"b{number}", "store") for number in range(1400)]
    state += [("ball", atom[1]) for atom in state] + [("in", robot, "yard") for robot in robots]
    objects = dict.fromkeys((name for atom in state for name in atom[1:]), "object")
    random = Counting(0)
    world = TaskSimulator(parse_domain(domain, "d"), objects, state)
    sampler = MoveSampler(world, random)
    brought = ["b1", "b2", "b3"]
    world.apply(Difference(*(frozenset(("at", ball, place) for ball in brought) for place in ("yard", "store"))))
    drawn = Counter(sampler.draw().args for _ in range(300 * len(robots)))
    assert len(drawn) == 3 * len(robots) and min(drawn.values()) > 70 and random.draws < 6 * drawn.total()


def test_a_walk_in_a_large_world_takes_only_moves_that_are_allowed(tmp_path):
    lamps = [f"l{number}" for number in range(150)]
    problem = SWITCHES_PROBLEM.replace("a b c -", f"a b c {' '.join(lamps)} -")
    problem = problem.replace("(on b)", " ".join(f"(worn {lamp}) (in {lamp} y)" for lamp in lamps))
    domain = write(tmp_path, "d.pddl", SWITCHES)
    trace = oaru("trace", domain, write(tmp_path, "p.pddl", problem), "--walk", 40).stdout
    assert [step["status"] for step in recognize(trace, "--frozen", "--library", domain)] == ["known"] * 40
    assert all(record["state"] == sorted(record["state"]) for record in records_of(trace)[2:])


@pytest.mark.parametrize("atom", ["(at é)", '(at "a, b")', "(at a\\b)", "(at \x1b)", '", "'])
def test_a_state_is_written_as_plain_json_would(atom):
    record = {"state": ["(on a)", atom], "action": "(go)"}
    assert list(json_lines([record])) == [json.dumps(record, ensure_ascii=False) + "\n"]
