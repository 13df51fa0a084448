"""One small domain for each way in which the published method's output misleads a planner."""

import re
from random import Random

import pytest

from tests.helpers import EXAMPLE_NAMES, EXAMPLES, evaluate, learn, lines, oaru, records_of, states, trace_of, write

RING = "(next a b) (next b c) (next c d) (next d e) (next e a)"
SHUTTLE = """(:action go :parameters (?x ?y - cell) :precondition (and (at ?x) (next ?x ?y))
               :effect (and (at ?y) (not (at ?x))))"""
# Each is the predicates, the actions and the initial state, over the cells a to e and the items i to k.
TASKS = {
    "an object that no effect names": (
        "(at ?x - cell) (next ?x ?y - cell) (lives ?i - item ?x - cell) (awake ?i - item) (asleep ?i - item)",
        SHUTTLE
        + """(:action wake :parameters (?i - item ?x - cell) :precondition (and (asleep ?i) (lives ?i ?x) (at ?x))
               :effect (and (awake ?i) (not (asleep ?i))))
             (:action doze :parameters (?i - item) :precondition (awake ?i)
               :effect (and (asleep ?i) (not (awake ?i))))""",
        f"(at a) {RING} (lives i a) (lives j c) (lives k d) (asleep i) (asleep j) (asleep k)",
    ),
    "a negative precondition": (
        "(at ?x - cell) (wet ?x - cell)",
        SHUTTLE.replace("(next ?x ?y)", "(not (wet ?y))"),
        "(at a) (wet b) (wet d)",
    ),
    "an inequality": (
        "(free ?i - item) (tied ?i ?j - item)",
        """(:action tie :parameters (?i ?j - item) :precondition (and (free ?i) (free ?j) (not (= ?i ?j)))
             :effect (and (tied ?i ?j) (not (free ?i))))
           (:action untie :parameters (?i ?j - item) :precondition (tied ?i ?j)
             :effect (and (free ?i) (not (tied ?i ?j))))""",
        "(free i) (free j) (free k)",
    ),
    "actions that look alike": (
        "(at ?x - cell) (next ?x ?y - cell) (slide ?x ?y - cell)",
        SHUTTLE + SHUTTLE.replace("go", "slip").replace("next", "slide"),
        f"(at a) {RING} (slide a d) (slide c a) (slide e c)",
    ),
    "an invisible effect": (
        "(at ?x - cell) (next ?x ?y - cell) (dusty ?x - cell)",
        SHUTTLE.replace("(at ?y)", "(at ?y) (not (dusty ?y))")
        + "(:action settle :parameters (?x - cell) :precondition (and) :effect (dusty ?x))",
        f"(at a) {RING}",
    ),
    "parameters that share an object": (
        "(left ?x - cell) (right ?x - cell) (next ?x ?y - cell)",
        """(:action step :parameters (?a ?b ?c ?d - cell)
             :precondition (and (left ?a) (next ?a ?b) (right ?c) (next ?d ?c))
             :effect (and (left ?b) (right ?d) (not (left ?a)) (not (right ?c))))""",
        f"(left a) (right c) {RING} (next a c) (next b d)",
    ),
    "one deed with two outcomes": (
        "(held ?i - item) (down ?i - item) (fragile ?i - item) (cracked ?i - item)",
        """(:action lift :parameters (?i - item) :precondition (down ?i) :effect (and (held ?i) (not (down ?i))))
           (:action mend :parameters (?i - item) :precondition (cracked ?i) :effect (not (cracked ?i)))
           (:action drop :parameters (?i - item) :precondition (held ?i)
             :effect (and (down ?i) (not (held ?i)) (when (fragile ?i) (cracked ?i))))""",
        "(down i) (down j) (down k) (fragile j)",
    ),
}


def task_files(folder, name):
    predicates, actions, init = TASKS[name]
    domain = f"(define (domain d) (:types cell item) (:predicates {predicates}) {actions})"
    problem = f"(define (problem p) (:domain d) (:objects a b c d e - cell i j k - item) (:init {init}))"
    return write(folder, "domain.pddl", domain), write(folder, "problem.pddl", problem)


def next_states(domain, learned, problems):
    score = evaluate(domain, learned, "--problems", problems)["next_state"]
    return score["precision"], score["recall"]


@pytest.mark.parametrize("name", TASKS)
def test_refinement_finds_the_true_moves(name, tmp_path):
    domain, problem = task_files(tmp_path, name)
    trace = oaru("trace", domain, problem, "--walk", 250).stdout
    refined, published = learn(trace), learn(trace, "--config", "paper")
    precision, recall = next_states(domain, refined, problem)
    assert precision == 1 and recall > 0.98  # a guard may refuse a rare state that the walk never met
    assert next_states(domain, published, problem)[0] < 1 or published.count("(:action") > refined.count("(:action")


@pytest.mark.parametrize("hide", ["0", "0-3"])
@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_the_examples_give_valid_plans_for_unseen_problems(name, hide):
    folder = EXAMPLES / name
    learned = learn(trace_of(name, "--hide", hide, "--no-labels"))
    plans = evaluate(folder / "domain.pddl", learned, "--problems", folder / "test", "--solve")["plans"]
    assert (plans["valid"], plans["false"]) == (3, 0)


@pytest.mark.parametrize("share", [1, 4])
def test_labels_give_the_users_names_and_parameter_order(share):
    records = records_of(trace_of("greenhouse"))
    records = [{key: r[key] for key in r if key != "action" or n % share == 0} for n, r in enumerate(records)]
    domain = learn(records, "--labels", "--caution", "low")
    assert re.findall(r"\(:action (\S+)\s+:parameters \((.*)\)", re.sub(";.*", "", domain)) == [
        ("drive", "?rover - rover ?bed1 - bed ?bed2 - bed"),
        ("fill", "?rover - rover ?bed - bed"),
        ("water", "?rover - rover ?plant - plant ?bed - bed"),
    ]
    score = evaluate(EXAMPLES / "greenhouse" / "domain.pddl", domain)
    assert (score["precision"], score["recall"]) == (1, 1)


def test_bare_names_are_used_too():
    records = [
        r | {"action": r["action"][1:].split()[0]} if "action" in r else r for r in records_of(trace_of("greenhouse"))
    ]
    domain = learn(records, "--labels", "--caution", "low")
    assert re.findall(r"\(:action (\S+)", domain) == ["drive", "fill", "water"]
    assert evaluate(EXAMPLES / "greenhouse" / "domain.pddl", domain)["recall"] == 1


@pytest.mark.parametrize("profile", ["paper", "default"])
def test_min_support_leaves_a_glitch_out_and_says_so(profile):
    records = records_of(trace_of("harbour"))
    clean = learn(records, "--config", profile)
    records[9] = records[9] | {"state": [*records[9]["state"], "(channel north north)"]}
    assert "treat with care" in oaru("learn", "--config", profile, "--exact", stdin=lines(records)).stderr
    result = oaru("learn", "--config", profile, "--exact", "--min-support", 2, stdin=lines(records))
    assert "Left out, as seen fewer than 2 times" in result.stderr
    assert re.sub(r";.*", "", result.stdout) == re.sub(r";.*", "", clean)


@pytest.mark.parametrize("flags", [[], ["--labels"]])
def test_a_glitch_stays_out_of_rules_that_are_sealed(flags, tmp_path):
    flags = [*flags, "--min-support", 3, "--config", write(tmp_path, "c.yaml", "evidence_per_action: 40")]
    records = records_of(trace_of("harbour"))
    clean = learn(records, *flags)
    records[4] = records[4] | {"state": [atom for atom in records[4]["state"] if atom != "(has-crane north)"]}
    assert re.sub(r";.*", "", learn(records, *flags)) == re.sub(r";.*", "", clean)


def test_a_rare_action_borrows_a_condition_from_a_common_one():
    def step(wet, was, now):
        return {
            "before": [*was, *(f"(wet {name})" for name in wet)],
            "after": [*now, *(f"(wet {name})" for name in wet)],
        }

    rooms, random = [f"r{number}" for number in range(8)], Random(0)
    orders = [random.sample(rooms, 8) for _ in range(46)]
    walks = [step(wet, [f"(at {a})"], [f"(at {b})"]) for a, b, _, _, *wet in orders[:40]]
    dashes = [step(wet, [f"(at {a})", "(fresh)"], [f"(at {b})", f"(puffed {c})"]) for a, b, c, _, *wet in orders[40:]]
    episode = {"episode": "e", "objects": dict.fromkeys(rooms, "room")}
    # Something else reads `wet`, so that it does not call for a condition merely by being there.
    dips = [step([name], [f"(dry {name})"], [f"(soaked {name})"]) for name in rooms]
    assert "(not (wet ?room2))" not in learn([episode, *dips, *dashes], "--caution", "low")
    assert learn([episode, *dips, *walks, *dashes], "--caution", "low").count("(not (wet ?room2))") == 2


def test_an_alternative_with_a_long_chain_is_found_beside_a_short_one():
    ring, random, place, places = [f"(next c{n} c{(n + 1) % 13})" for n in range(13)], Random(0), 0, []
    for _ in range(80):
        place = (place + random.choice([1, 4])) % 13
        places.append(place)
    actions = learn(states(*([f"(at c{place})", *ring] for place in places))).split("(:action")[1:]
    assert sorted(action.count("  (next ") for action in actions) == [1, 4]
