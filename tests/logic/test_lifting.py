"""Lifting a change."""

from itertools import permutations, product
from random import Random

from oaru_cli.core.atoms import substitute
from oaru_cli.logic.lifting import diff_of, ground, lift

NAMES = "abcde"
ATOMS = [("dark",), *product(["at", "lit"], NAMES), *product(["door"], NAMES, NAMES)]


def random_diff(random, most):
    atoms = random.sample(ATOMS, random.randint(1, most))
    return diff_of(atoms[::2], atoms[1::2])


def renamed(diff, order):
    names = dict(zip(NAMES, order, strict=True))
    return frozenset(literal._replace(atom=substitute(literal.atom, names)) for literal in diff)


def test_a_pattern_does_not_depend_on_names_and_grounds_to_its_change():
    random = Random(0)
    for _ in range(300):
        diff = random_diff(random, 8)
        lifted = lift(diff)
        assert lift(renamed(diff, random.sample(NAMES, len(NAMES)))).pattern == lifted.pattern
        assert ground(lifted.pattern, lifted.binding) == diff


def test_symmetric_objects_that_are_tied_to_each_other_are_ordered_together():
    ring = diff_of([("door", *pair) for pair in ("ab", "bc", "cd", "de", "ea")], [])
    pairs = diff_of([("door", *pair) for pair in ("ab", "cd")], [])
    for diff in (ring, pairs):
        assert len({lift(renamed(diff, order)).pattern for order in permutations(NAMES)}) == 1


def test_constants_stay_and_arguments_come_first():
    diff = diff_of([("door", "b", "home")], [("door", "b", "a")])
    lifted = lift(diff, frozenset({"home", "a"}), ("z", "a", "z"))
    assert lifted.objects == ("z", "a", "b")
    assert set(lifted.pattern) == diff_of([("door", "?v2", "home")], [("door", "?v2", "?v1")])


def test_the_order_of_arguments_tells_changes_apart():
    diff = diff_of([("at", "a")], [("at", "b")])
    assert lift(diff, arguments=("a", "b")).pattern != lift(diff, arguments=("b", "a")).pattern
