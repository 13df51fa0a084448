from itertools import product
from random import Random

import pytest
from pysat.solvers import Solver

from oaru_cli import Action, unify
from oaru_cli.engine import solver
from oaru_cli.engine.unify import unify as unify_within
from oaru_cli.files.profiles import load_settings
from tests.generators import random_action_pair
from tests.oracle import labelled_atoms, literal_unification


def assert_generalises(found, left, right):
    for binding, side in ((found.left, left), (found.right, right)):
        image = found.action.substituted(binding)
        assert len(set(binding.values())) == len(binding)
        assert set(image.parts) <= set(side.parts)
        assert set(side.certain("add")) <= image.add and set(side.certain("del")) <= image.delete


@pytest.mark.parametrize("batch", range(8))
def test_the_distance_is_that_of_the_papers_encoding_on_z3(batch):
    unified = 0
    for seed in range(60 * batch, 60 * batch + 60):
        left, right = random_action_pair(Random(seed))
        found, expected = unify(left, right), literal_unification(labelled_atoms(left), labelled_atoms(right))
        assert (found is None) == (expected is None), seed
        if found:
            unified += 1
            assert found.optimal and found.distance == pytest.approx(expected[0]), seed
            assert_generalises(found, left, right)
    assert unified > 30


def test_renaming_objects_or_swapping_sides_changes_no_distance():
    for seed in range(300):
        random = Random(seed)
        left, right = random_action_pair(random)
        names = dict(zip("abcdefg", random.sample("tuvwxyz", 7), strict=True))
        results = [unify(left, right), unify(right, left), unify(left.substituted(names), right.substituted(names))]
        assert len({result and result.distance for result in results}) == 1


def test_a_worked_example():
    left = Action.parse(["(at c1 north)", "(red c1)"], ["(at c1 south)"], ["(at c1 north)"])
    right = Action.parse(["(at c2 north)"], ["(at c2 south)"], ["(at c2 north)"])
    found = unify(left, right)
    assert found.action == Action.parse(["(at ?c1 north)"], ["(at ?c1 south)"], ["(at ?c1 north)"])
    assert found.distance == 1 + 1 / 4
    assert unify(left, Action.parse(add=["(at c1 south)"])) is None


@pytest.mark.parametrize("budget", ["solver_budget", "encoding_budget"])
def test_a_spent_budget_gives_a_valid_unification_that_is_marked(budget):
    settings, cut = load_settings().overridden({budget: 1}), 0
    for seed in range(300):
        left, right = random_action_pair(Random(seed))
        best = unify(left, right)
        try:
            found = unify_within(left, right, settings)
        except solver.OutOfBudgetError:
            continue
        assert (found is None) == (best is None)
        if found:
            assert_generalises(found, left, right)
            assert found.distance == best.distance if found.optimal else found.distance >= best.distance
            cut += not found.optimal
    assert cut > 50


def test_the_reduction_from_3_sat_answers_as_a_sat_solver_does():
    answers = set()
    for seed in range(25):
        random = Random(seed)
        clauses = [
            [v * random.choice([1, -1]) for v in random.sample(range(1, 5), 3)] for _ in range(random.randint(8, 24))
        ]
        lifted = {(f"c{n}", *(f"?x{abs(literal)}" for literal in clause)) for n, clause in enumerate(clauses)}
        ground = {
            (f"c{n}", *(f"{value}-{abs(literal)}" for literal, value in zip(clause, values, strict=True)))
            for n, clause in enumerate(clauses)
            for values in product([True, False], repeat=3)
            if any(value == (literal > 0) for literal, value in zip(clause, values, strict=True))
        }
        found = unify(Action(pre=frozenset(lifted)), Action(pre=frozenset(ground)))
        with Solver(bootstrap_with=clauses) as sat:
            answers.add(satisfiable := sat.solve())
        assert found.optimal and (len(found.action.pre) == len(clauses)) == satisfiable
    assert answers == {True, False}


def test_interchangeable_objects_are_paired_without_the_solver(monkeypatch):
    def pick(ball, others):
        return Action.parse([f"(at b{n} room)" for n in [ball, *others]], [f"(held b{ball})"], [f"(at b{ball} room)"])

    monkeypatch.setattr(solver, "solve", None)
    found = unify(pick(0, range(1, 300)), pick(1, range(2, 300)))
    assert found.optimal and int(found.distance) == 1 and len(found.action.pre) == 299
