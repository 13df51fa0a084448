"""Logs that are many times longer than the evidence that is kept of them."""

import json
from random import Random

import pytest

from tests.helpers import DELIVERY, evaluate, learn, lines, oaru, recognize, records_of, states, write

ROOMS = [f"r{number}" for number in range(8)]
FERRY = """(define (domain ferry) (:requirements :adl) (:types quay rider)
  (:predicates (moored ?q - quay) (route ?a ?b - quay) (waiting ?r - rider ?q - quay) (aboard ?r - rider)
               (ashore ?r - rider) (bound ?r - rider ?q - quay))
  (:action sail :parameters (?a ?b - quay) :precondition (and (moored ?a) (route ?a ?b))
    :effect (and (moored ?b) (not (moored ?a))))
  (:action board :parameters (?q - quay) :precondition (moored ?q)
    :effect (forall (?r - rider) (when (waiting ?r ?q) (and (aboard ?r) (not (waiting ?r ?q))))))
  (:action land :parameters (?r - rider ?q - quay) :precondition (and (moored ?q) (aboard ?r) (bound ?r ?q))
    :effect (and (ashore ?r) (not (aboard ?r))))
  (:action queue :parameters (?r - rider ?q - quay) :precondition (ashore ?r)
    :effect (and (waiting ?r ?q) (not (ashore ?r)))))"""


def ferry_problem(folder, riders):
    names = [f"p{number}" for number in range(riders)]
    facts = " ".join(f"(waiting {name} q{n % 2}) (bound {name} q{n % 3})" for n, name in enumerate(names))
    text = f"""(define (problem p) (:domain ferry) (:objects q0 q1 q2 - quay {" ".join(names)} - rider)
      (:init (moored q0) (route q0 q1) (route q1 q2) (route q2 q0) {facts}) (:goal (ashore p0)))"""
    return write(folder, f"p{riders}.pddl", text)


@pytest.fixture
def little_room(tmp_path):
    """A journal then holds 200 steps."""
    return ["--config", write(tmp_path, "c.yaml", "evidence_per_action: 20"), "--library", tmp_path / "library"]


def evidence(tmp_path):
    return json.loads((tmp_path / "library").read_text())["evidence"]


def allows(tmp_path, domain, before, after):
    (line,) = recognize(states(before, after), "--frozen", "--library", write(tmp_path, "d.pddl", domain))
    return line["status"] == "known"


def visit(random, wet, steps):
    """One episode of moves between the dry rooms."""
    dry, here, seen = [room for room in ROOMS if room not in wet], None, []
    for _ in range(steps + 1):
        here = random.choice([room for room in dry if room != here])
        seen.append([f"(at {here})", *(f"(wet {room})" for room in wet)])
    return [{"episode": None, "objects": dict.fromkeys(ROOMS, "room")}, *states(*seen)]


def visits(random, episodes, wet_rooms):
    return [record for _ in range(episodes) for record in visit(random, random.sample(ROOMS, wet_rooms), 20)]


INTO_THE_WET = ["(at r0)", "(wet r1)"], ["(at r1)", "(wet r1)"]


def test_a_standing_rule_that_allows_too_much_is_taken_back(tmp_path, little_room):
    random = Random(0)
    early = learn(visits(random, 25, wet_rooms=0), *little_room)
    assert sum(rule["support"] for rule in evidence(tmp_path)["standing"]) > 100
    assert allows(tmp_path, early, *INTO_THE_WET)
    late = learn(visits(random, 60, wet_rooms=4), *little_room)
    assert not allows(tmp_path, late, *INTO_THE_WET)
    assert allows(tmp_path, late, ["(at r0)", "(wet r1)"], ["(at r2)", "(wet r1)"])
    assert all("wet" in json.dumps(rule["pre"]) for rule in evidence(tmp_path)["standing"])


def test_a_standing_rule_that_allows_too_little_is_taken_back(tmp_path, little_room):
    random = Random(0)
    assert not allows(tmp_path, learn(visits(random, 25, wet_rooms=4), *little_room), *INTO_THE_WET)
    assert any(rule["support"] and "wet" in json.dumps(rule["pre"]) for rule in evidence(tmp_path)["standing"])
    waded = visits(random, 40, wet_rooms=0)
    late = learn([{"state": [*r["state"], "(wet r1)", "(wet r5)"]} if "state" in r else r for r in waded], *little_room)
    assert allows(tmp_path, late, *INTO_THE_WET) and late.count("(:action") == 1
    assert not any("wet" in json.dumps(rule["pre"]) for rule in evidence(tmp_path)["standing"])


@pytest.mark.parametrize("flags", [[], ["--exact"]])
def test_standing_rules_follow_inferred_types_that_merge_later(tmp_path, little_room, flags):
    log = states(*([f"(at truck1 room{number % 7})", "(lit zone1)"] for number in range(420)))
    log += [{"episode": None}, *states(*([f"(at truck1 zone{n})", "(near zone1 truck1)"] for n in range(5)))]
    log += [{"episode": None}, *states(["(near truck1 zone1)"])]
    domain = learn(log, *little_room, *flags)
    assert ["?v0", "truck"] in evidence(tmp_path)["standing"][0]["parameters"]
    assert "truck" not in domain and domain.count("(:action") == 1


def test_a_rare_action_that_earlier_steps_show_is_not_suspected_again(tmp_path):
    """It does what two common ones do, so in the last journals alone it could be a lost state."""
    log, room, lamp = [], 0, 0
    for number in range(290):
        is_rare = number in (30, 90, 150, 270)
        room, lamp = room + (is_rare or number % 3 > 0), lamp + (is_rare or number % 3 == 0)
        log.append([f"(at r{room % 37})", f"(lit l{lamp % 11})"])
    assert "Believed" in oaru("learn", stdin=lines(states(*log[180:]))).stderr
    config = write(tmp_path, "c.yaml", "evidence_per_action: 6")
    assert "Believed" not in oaru("learn", "--config", config, stdin=lines(states(*log))).stderr


def switching(random, episodes, is_jammed):
    """Lamps are switched on and off. One that is jammed stays off, and many attempts fail for a plainer reason."""
    for number in range(episodes):
        lamps = [f"l{number}-{n}" for n in range(12)]
        jammed, lit = lamps[:1] if is_jammed(number) else [], set()
        tries = [("light", lamp) for lamp in jammed]
        tries += [(random.choice(["light", "douse"]), random.choice(lamps[1:])) for _ in range(20 - len(tries))]
        yield {"episode": None, "objects": dict.fromkeys(lamps, "lamp")}
        for name, lamp in [(None, None), *tries]:
            if name and lamp not in jammed:
                (lit.add if name == "light" else lit.discard)(lamp)
            state = [f"({'on' if own in lit else 'off'} {own})" for own in lamps] + [f"(jammed {it})" for it in jammed]
            yield {"state": state, "action": name and f"({name} {lamp})"}


@pytest.mark.parametrize("first", [0, 42])
def test_a_condition_that_rests_on_a_few_failed_attempts_is_kept(tmp_path, little_room, first):
    """The later ones come while the rules stand, and are not being learned again."""
    log = list(switching(Random(0), 90, lambda number: first <= number < first + 8))
    domain = learn(log, "--labels", *little_room)
    assert "(not (jammed ?" in domain and domain.count("(:action") == 2
    assert len(evidence(tmp_path)["examples"]) <= 5 * 20


def test_a_long_numeric_log_gives_the_true_domain(tmp_path, little_room):
    truth = DELIVERY / "domain.pddl"
    trace = oaru("trace", truth, DELIVERY, "--walk", 140).stdout
    domain = learn(trace, *little_room)
    assert any(rule["support"] and "decrease" in json.dumps(rule) for rule in evidence(tmp_path)["standing"])
    assert len(evidence(tmp_path)["examples"]) <= 6 * 20
    check_against(truth, DELIVERY / "test", trace, domain, tmp_path)


def test_a_long_quantified_log_gives_the_true_domain(tmp_path, little_room):
    truth = write(tmp_path, "truth.pddl", FERRY)
    trace = oaru("trace", truth, *(ferry_problem(tmp_path, riders) for riders in (3, 4, 5)), "--walk", 250).stdout
    domain = learn(trace, *little_room)
    assert "(forall" in domain and sum(rule["support"] for rule in evidence(tmp_path)["standing"]) > 100
    check_against(truth, ferry_problem(tmp_path, 9), trace, domain, tmp_path)


def check_against(truth, problems, trace, domain, tmp_path):
    assert domain.count("(:action") == truth.read_text().count("(:action")
    found = recognize(records_of(trace), "--frozen", "--library", write(tmp_path, "d.pddl", domain))
    assert "unexplained" not in {line["status"] for line in found}
    scores = evaluate(truth, domain, "--problems", problems)["next_state"]
    assert (scores["precision"], scores["recall"]) == (1, 1)
