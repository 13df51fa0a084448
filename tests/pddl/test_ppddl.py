"""Probabilistic effects: read, simulated, explained, written and saved."""

import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations
from random import Random

import pytest
from plado.parser import parse_and_normalize
from plado.semantics.applicable_actions_generator import ApplicableActionsGenerator
from plado.semantics.successor_generator import SuccessorGenerator
from plado.semantics.task import Task

from oaru_cli.core.atoms import format_atom, format_atoms
from oaru_cli.logic.chance import Chance, ChanceOutcome
from oaru_cli.logic.determinizing import has_all_variants, variants
from oaru_cli.logic.learned import LearnedAction, LearnedDomain, Sighting
from oaru_cli.logic.notation import format_odds
from oaru_cli.pddl.reader import parse_domain, read_domain
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.saving.operator_codec import operator_from_json, operator_to_json
from oaru_cli.states.step import Delta
from tests.helpers import FIXTURES, refusal, write

WARD = read_domain(str(FIXTURES / "ward.pddl"))
TREAT, SLEEP = WARD.actions
PATIENTS = dict.fromkeys(["ann", "bob"], "patient")
ATOMS = [("ill", "ann"), ("ill", "bob"), ("frail", "bob"), ("scarred", "ann"), ("alarm",), ("tired",)]
PROBLEM = """(define (problem p) (:domain ward) (:objects ann bob cy - patient)
  (:init (ill ann) (ill bob) (frail bob) (= (doses) 0)) (:goal (and (not (ill ann)) (not (ill bob)))))"""


def ward(*atoms, domain=WARD, objects=PATIENTS):
    return TaskSimulator(domain, objects, atoms, {("doses",): 0})


def subsets(items):
    return map(frozenset, chain.from_iterable(combinations(items, size) for size in range(len(items) + 1)))


def moves_of(world):
    return [move for action in world.domain.actions for move in world.moves(action)]


def as_learned(domain):
    actions = [LearnedAction(action, 60, (), Sighting(1, "", (), ())) for action in domain.actions]
    return LearnedDomain(domain.vocabulary, tuple(action.tidied(domain.vocabulary) for action in actions))


def test_nested_and_independent_odds_multiply():
    found = ward(("ill", "ann")).distribution(Move(TREAT, ("ann",)))
    named = {" ".join(format_atoms(it.added | it.deleted)): odds for it, odds in found.items()}
    assert named == pytest.approx(
        {"": 0.15, "(tired)": 0.05, "(ill ann)": 0.3, "(ill ann) (tired)": 0.1}
        | {"(ill ann) (scarred ann)": 0.3, "(ill ann) (scarred ann) (tired)": 0.1}
    )


def test_exactly_the_possible_changes_are_explained_and_with_their_odds():
    for state in list(subsets(ATOMS))[::5]:
        world = ward(*state)
        for move in moves_of(world):
            distribution = world.distribution(move)
            for after in subsets(ATOMS):
                for doses in (0, 1, 2):
                    made = Difference(after - state, state - after, frozenset([(("doses",), doses)] if doses else []))
                    delta = Delta(made.added, made.deleted, values=dict(made.values))
                    assert any(True for _ in move.action.explanations(world, delta, move.binding)) == (
                        made in distribution
                    )
                    assert world.odds_of(move, made) == pytest.approx(distribution.get(made, 0))


def test_an_unknown_condition_allows_the_outcomes_of_both_sides():
    world = ward(("ill", "ann"), ("frail", "ann"))
    scar = Delta({("scarred", "ann")}, {("ill", "ann")})
    assert not list(TREAT.explanations(world, scar))
    world.unknown = frozenset([("frail", "ann")])
    assert list(TREAT.explanations(world, scar))


def test_the_dice_follow_the_odds():
    world, move, dice = ward(("ill", "ann")), Move(TREAT, ("ann",)), Random(0)
    counts = Counter(world.difference(move, dice) for _ in range(2000))
    assert {made: count / 2000 for made, count in counts.items()} == pytest.approx(world.distribution(move), abs=0.04)


def test_an_event_that_befalls_each_of_many_objects_is_never_listed_in_full():
    world = ward(objects={f"p{number}": "patient" for number in range(200)})
    made = world.difference(Move(SLEEP, ()), Random(0))
    fallen = len(made.added) - 1
    assert 10 < fallen < 35 and dict(made.values) == {("doses",): fallen}
    assert world.odds_of(Move(SLEEP, ()), made) / (0.1**fallen * 0.9 ** (200 - fallen)) == pytest.approx(1)
    assert world.odds_of(Move(SLEEP, ()), made._replace(values=frozenset())) == 0


@pytest.mark.parametrize("ppddl", [True, False])
def test_a_written_domain_makes_the_same_steps(ppddl):
    written = parse_domain(write_domain(as_learned(WARD), ppddl), "written")
    assert written.has_odds and has_all_variants(TREAT) and not has_all_variants(SLEEP)
    for state in subsets(ATOMS):
        ours, theirs = ward(*state, domain=written), ward(*state)
        steps = [
            {made for move in moves_of(it) for made in it.distribution(move) if any(made)} for it in (ours, theirs)
        ]
        # In plain PDDL, one patient at most falls ill in a night.
        assert steps[0] == {made for made in steps[1] if ppddl or (("doses",), 2) not in made.values}


def test_many_independent_chances_are_varied_one_at_a_time():
    names = [f"(p{number})" for number in range(20)]
    effects = " ".join(f"(probabilistic 0.3 {name})" for name in names)
    text = f"(define (domain d) (:predicates {' '.join(names)}) (:action a :effect (and {effects})))"
    (action,) = parse_domain(text, "d").actions
    assert {variant.operator.add for variant in variants(action)} == {(), *(((name[1:-1],),) for name in names)}


def test_another_reader_finds_the_same_odds_in_written_ppddl(tmp_path):
    def read_by_plado(domain):
        path = write(tmp_path, "d.pddl", write_domain(as_learned(with_counts(domain)), ppddl=True))
        return parse_and_normalize(str(path), str(write(tmp_path, "p.pddl", PROBLEM)))

    # It reads a draw inside another, but cannot carry one out.
    assert [action.name for action in read_by_plado(WARD)[0].actions] == ["treat", "sleep"]
    text = (FIXTURES / "ward.pddl").read_text().replace("(probabilistic 0.5 (scarred ?p))", "(scarred ?p)")
    flat = parse_domain(text, "flat")
    task = Task(*read_by_plado(flat))
    theirs = Counter()
    for action in ApplicableActionsGenerator(task)(task.initial_state):
        for state, odds in SuccessorGenerator(task)(task.initial_state, action):
            facts = [task.dump_fact(n, args) for n, table in enumerate(state.atoms) for args in table]
            theirs[task.dump_action(*action), frozenset(facts)] += float(odds)
    world = ward(("ill", "ann"), ("ill", "bob"), ("frail", "bob"), domain=flat, objects=PATIENTS | {"cy": "patient"})
    ours = {}
    for move in moves_of(world):
        for made, odds in world.distribution(move).items():
            after = (world.state | made.added) - made.deleted - {("frail", "bob")}
            ours[format_atom((move.action.name, *move.args)), frozenset(format_atoms(after))] = odds
    assert dict(theirs) == pytest.approx(ours)


def with_counts(domain):
    *others, last = domain.actions[0].chances
    counted = replace(last, tried=60, outcomes=(replace(last.outcomes[0], seen=15),))
    return replace(domain, actions=(replace(domain.actions[0], chances=(*others, counted)), *domain.actions[1:]))


def test_counts_are_written_and_saved_and_give_an_interval():
    domain = with_counts(WARD)
    chance = parse_domain(write_domain(as_learned(domain), ppddl=True), "written").actions[0].chances[-1]
    assert [(it.odds, it.seen) for it in chance.all_outcomes] == [(Fraction(1, 4), 15), (Fraction(3, 4), 45)]
    assert chance.interval(chance.outcomes[0]) == pytest.approx((0.156, 0.375), abs=0.001)
    for action in domain.actions:
        assert operator_from_json(json.loads(json.dumps(operator_to_json(action)))).chances == action.chances
    assert "chances" not in operator_to_json(replace(TREAT, chances=()))


@pytest.mark.parametrize("odds", ["1/3 1/3 1/3", "1/6 1/6 2/3", "1/700000 1/2", "999999/1000000"])
def test_rounded_odds_keep_every_outcome_possible_and_add_none(odds):
    exact = list(map(Fraction, odds.split()))
    written = list(map(Fraction, format_odds(Chance(tuple(map(ChanceOutcome, exact))))))
    assert all(written) and sum(written) <= 1 and (sum(written) == 1) == (sum(exact) == 1)
    assert list(map(float, written)) == pytest.approx(list(map(float, exact)), rel=0.001)


@pytest.mark.parametrize(
    ("effect", "message"),
    [
        ("(probabilistic -0.25 (tired))", "odds lie between 0 and 1, but these are -0.25"),
        ("(probabilistic 25 (tired))", "odds lie between 0 and 1, but these are 25"),
        ("(probabilistic 0.7 (tired) 0.4 (alarm))", "these odds sum to 1.1"),
        ("(probabilistic 1/0 (tired))", "expected odds such as 0.8 or 1/3"),
        ("(probabilistic (tired) 0.25)", "expected odds such as 0.8 or 1/3"),
        ("(probabilistic 0.5 (tired) 0.5)", "expected an effect in parentheses after the odds 0.5"),
        ("(not (probabilistic 0.5 (tired)))", "'probabilistic' can stand only in an action's effect"),
    ],
)
def test_bad_odds_get_their_line(tmp_path, effect, message):
    text = (FIXTURES / "ward.pddl").read_text().replace("(probabilistic 0.25 (tired))", effect)
    files = write(tmp_path, "d.pddl", text), write(tmp_path, "p.pddl", PROBLEM)
    assert f"d.pddl:13: {message}" in refusal("trace", *files, "--walk", 1)


def test_fractions_floats_and_rewards_are_read():
    draw = "(probabilistic 1/10 (a) 0.7000000000000001 (decrease (reward) 5) .2 (b) 0 (c))"
    (action,) = parse_domain(f"(define (domain d) (:predicates (a) (b) (c)) (:action go :effect {draw}))", "d").actions
    assert [float(it.odds) for it in action.chances[0].all_outcomes] == pytest.approx([0.1, 0.7, 0.2])
