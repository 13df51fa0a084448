"""Worlds with odds: plans that weigh risk, and the commands that trace, check and score them."""

import json
import shutil
from dataclasses import replace

import pytest

from oaru_cli import NoPlanError, OaruWarning, Planner
from oaru_cli.pddl.reader import read_domain
from oaru_cli.pddl.writer import write_domain
from tests.helpers import EXAMPLES, evaluate, oaru, records_of, refusal, write
from tests.pddl.test_ppddl import as_learned

RIVER = EXAMPLES / "chance" / "river"
DOMAIN, SOLVE = RIVER / "domain.pddl", RIVER / "solve"
START = {"state": ["(here)"], "goal": ["(there)"]}
CROSS = "(and (not (here)) (there))"


def domain_of(folder, **effects):
    actions = [f"(:action {name} :precondition (here) :effect {effect})" for name, effect in effects.items()]
    return write(folder, "d.pddl", f"(define (domain d) (:predicates (here) (there) (lost))\n{' '.join(actions)})")


def river_with(folder, old, new):
    assert old in DOMAIN.read_text()
    return write(folder, "d.pddl", DOMAIN.read_text().replace(old, new))


def test_the_plan_is_the_likeliest_course_of_the_best_policy():
    steps = records_of(oaru("plan", "--domain", DOMAIN, SOLVE / "p1.pddl", "--json").stdout)
    # The optimum was worked out apart from oaru. It takes a detour for a second paddle, which the course never uses.
    assert steps[0]["chance"] == pytest.approx(0.8431, abs=5e-5) and not steps[0]["estimate"]
    assert [step["action"] for step in steps].count("take") == 3
    assert steps[-1]["add"] == ["(at town)"] and steps[-1]["chance"] == pytest.approx(1 - 0.3**3 * 0.25 / 0.8)


def test_among_sure_ways_the_quickest_is_taken_and_with_few_steps_a_riskier(tmp_path):
    slow, quick = (f"(probabilistic {odds} {CROSS})" for odds in (0.001, 0.1))
    planner = Planner(
        domain_of(tmp_path, crawl=slow, wade=quick, leap="(and (not (here)) (probabilistic 0.9 (there)))")
    )
    assert [(step.action, step.chance) for step in planner.plan(START)] == [("wade", pytest.approx(1))]
    assert [step.action for step in planner.plan(START, steps=1)] == ["leap"]
    assert [step.action for step in planner.plan(START, avoid=planner.plan(START))] == ["crawl"]


@pytest.mark.parametrize(("tries", "best"), [(1, "ferry"), (30, "raft")])
def test_what_was_seldom_tried_is_not_taken_for_certain(tmp_path, tries, best):
    raft = f"(probabilistic ; Seen\xa0{tries}  in {tries} tries\n 1 {CROSS})"
    ferry = "(and (not (here)) (probabilistic ; seen 95 in 100 tries\n 0.95 (there)))"
    (step,) = Planner(domain_of(tmp_path, raft=raft, ferry=ferry)).plan(START)
    assert step.action == best and 0.94 < step.chance < 1


def test_plain_pddl_keeps_the_odds_for_the_planner(tmp_path):
    risky = "(and (not (here)) (probabilistic 1/3 (lost) 2/3 (there)))"
    domain = read_domain(str(domain_of(tmp_path, jump="(and (not (here)) (probabilistic 0.1 (there)))", swim=risky)))
    learned = as_learned(domain)
    text = write_domain(replace(learned, actions=tuple(replace(it, support=10**6) for it in learned.actions)))
    assert "probabilistic" not in text
    (step,) = Planner(write(tmp_path, "plain.pddl", text)).plan(START)
    assert (step.command, step.action, step.chance) == ("(swim)", "swim-2", pytest.approx(2 / 3))
    bad = write(tmp_path, "bad.pddl", text.replace("odds: 1/3", "odds: 1/2"))
    assert "these odds sum to 1.16" in refusal("plan", "--domain", bad, "-", stdin=json.dumps(START))


def test_numbers_and_derived_facts_are_part_of_a_state(tmp_path):
    text = """(define (domain d) (:predicates (hit) (won)) (:functions (darts) (throws))
      (:derived (won) (hit))
      (:action throw :precondition (> (darts) 0)
        :effect (and (decrease (darts) 1) (probabilistic 0.5 (and (hit) (increase (throws) 1))))))"""
    (step,) = Planner(write(tmp_path, "d.pddl", text)).plan({"state": ["(= (darts) 3)"], "goal": ["(won)"]})
    assert step.chance == 0.875 and step.values == {"(darts)": 2}


def test_a_dead_end_has_no_plan():
    with pytest.raises(NoPlanError, match="no plan exists") as failure:
        Planner(DOMAIN).plan({"state": ["(swept-away)", "(path a b)"], "goal": ["(at b)"]})
    assert failure.value.is_proven


def test_past_the_budget_the_classical_planner_keeps_clear_of_dead_ends(tmp_path):
    text = """(define (domain d) (:predicates (at ?x) (road ?x ?y) (spare ?x) (flat))
      (:action drive :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y) (not (flat)))
        :effect (and (not (at ?x)) (at ?y) (probabilistic 0.2 (flat))))
      (:action fly :parameters (?x ?y) :precondition (at ?x) :effect (and (not (at ?x)) (probabilistic 0.1 (at ?y))))
      (:action mend :parameters (?x) :precondition (and (at ?x) (spare ?x)) :effect (not (flat))))"""
    state = ["(at a)", "(road a b)", "(road b z)", "(road a c)", "(road c d)", "(road d z)", "(spare c)", "(spare d)"]
    planner = Planner(
        write(tmp_path, "d.pddl", text.replace("(at ?x) :effect", "(and (at ?x) (not (flat))) :effect")),
        policy_budget=10,
    )
    with pytest.warns(OaruWarning, match="the chance is an estimate"):
        steps = planner.plan({"state": state, "goal": ["(at z)"]})
    assert list(map(str, steps)) == ["(drive a c)", "(drive c d)", "(drive d z)"]
    assert steps[0].is_estimate and steps[0].chance == 1


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """Random commands, among which one cannot drown."""
    folder = tmp_path_factory.mktemp("river")
    domain = river_with(folder, "0.25 (and (not (at ?from)) (swept-away))", "")
    return domain, write(folder, "log.jsonl", oaru("trace", domain, SOLVE, "--walk", 200).stdout)


def test_every_possible_outcome_is_accepted_and_no_other(log, tmp_path):
    domain, trace = log
    assert json.loads(oaru("check", trace, "--labels", "--domain", domain, "--json").stdout)["doubts"] == []
    oaru("audit", trace, "--domain", domain)
    # Each of these two changes is possible, but not both.
    before = ["(at a)", "(channel a b)", "(carrying p)"]
    records = [{"state": before}, {"state": ["(at b)", "(channel a b)"], "action": "(row a b p)"}]
    (breach,) = records_of(oaru("audit", "-", "--domain", domain, "--json", stdin=json.dumps(records), status=1).stdout)
    assert breach["kind"] == "wrong-outcome" and "(not (carrying p))" in breach["text"]


def test_odds_that_the_log_contradicts_are_doubted(log, tmp_path):
    domain, trace = log
    wrong = write(tmp_path, "d.pddl", domain.read_text().replace("0.55", "0.9"))
    (doubt,) = json.loads(oaru("check", trace, "--labels", "--domain", wrong, "--json", status=1).stdout)["doubts"]
    assert (doubt["kind"], doubt["action"]) == ("wrong-odds", "swim") and "the odds 0.9, but" in doubt["text"]


def test_trace_follows_the_policy_or_a_plan_until_chance_ends_it(tmp_path):
    solved = [oaru("trace", DOMAIN, SOLVE / "p1.pddl", "--solve", "--seed", seed).stdout for seed in (0, 1)]
    assert solved[0] != solved[1] and "(at town)" in solved[0].splitlines()[-1]
    plan = write(tmp_path, "p.plan", "(swim quay rock)\n(swim rock quay)\n" * 20)
    assert "so it ends here" in oaru("trace", DOMAIN, SOLVE / "p1.pddl", "--plan", plan).stderr


def test_eval_gives_the_distance_between_the_odds_and_the_goals_reached(tmp_path):
    problem = write(tmp_path, "p.pddl", "(define (problem p) (:domain d) (:init (here)) (:goal (there)))")
    odds = "(and (not (here)) (probabilistic {} (there)))".format
    believed = domain_of(tmp_path, swim=odds(0.9), row=odds(0.6)).read_text()
    score = evaluate(domain_of(tmp_path, swim=odds(0.3), row=odds(0.8)), believed, "--problems", problem, "--solve")
    assert score["next_state"]["distance"] == pytest.approx((0.6 + 0.2) / 2)
    assert score["plans"]["best"] == pytest.approx(0.8) and score["plans"]["reached"] == pytest.approx(0.3, abs=0.08)


def test_bench_learns_a_world_with_odds_from_its_log(log, tmp_path):
    domain, trace = log
    shutil.copytree(SOLVE, tmp_path / "solve")
    shutil.copy(domain, tmp_path / "domain.pddl"), shutil.copy(trace, tmp_path / "log.jsonl")
    totals = json.loads(oaru("bench", tmp_path, "--json").stdout)["planning"]["all"]
    assert totals["best"] == pytest.approx(1) and totals["reached"] > 0.5 and 0 < totals["distance"] < 0.5
