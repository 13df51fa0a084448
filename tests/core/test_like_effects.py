"""Actions with many like effects, whose pairings with a step's changes are too many to try."""

from itertools import product
from random import Random

import pytest

from oaru_cli.core.atoms import substitute
from oaru_cli.logic.operator import Operator
from oaru_cli.states.situation import Situation
from oaru_cli.states.step import Delta
from tests.helpers import lines, oaru, recognize, write

ITEMS = [f"?i{number}" for number in range(16)]


def packing(folder, more=""):
    """The last seven items belong to two orders, one of which is paid."""
    needs = [f"(picked {item})" for item in ITEMS] + [f"(of {item} ?a)" for item in ITEMS[9:12]]
    needs += [f"(of {item} ?b)" for item in ITEMS[12:]] + ["(paid ?a)", more]
    effects = [f"(packed {item}) (not (picked {item}))" for item in ITEMS]
    action = f":parameters ({' '.join(ITEMS)} ?a ?b) :precondition (and {' '.join(needs)})"
    head = "(define (domain d) (:requirements :adl) (:predicates (picked ?i) (packed ?i) (of ?i ?o) (paid ?o))"
    return write(folder, "d.pddl", f"{head} (:action pack {action} :effect (and {' '.join(effects)})))")


def batch(size, paid="o1"):
    items = [f"x{number:02}" for number in range(36)]
    state = [f"(picked {item})" for item in items] + [f"(paid {paid})"]
    state += [f"(of {item} {order})" for item, order in zip(items, ["o1", "o2"] * 3 + ["o2"], strict=False)]
    chosen = items[:size]
    return [{"state": state}, {"add": [f"(packed {it})" for it in chosen], "del": [f"(picked {it})" for it in chosen]}]


@pytest.mark.parametrize(
    ("log", "more", "status"),
    [
        (batch(16), "", "known"),
        (batch(15), "", "known"),
        (batch(16, paid="o9"), "", "unexplained"),
        (batch(16), "(forall (?o) (paid ?o))", "unexplained"),
    ],
)
def test_a_batch_is_judged_within_the_budget(tmp_path, log, more, status):
    (line,) = recognize(log, "--frozen", "--library", packing(tmp_path, more))
    assert (line["status"], line.get("optimal", True)) == (status, True)


def test_the_budget_ends_a_search_that_would_not(tmp_path):
    """No seven of these objects are all linked, and the join must try every six to see that."""
    names, objects = [f"?x{number}" for number in range(7)], range(36)
    links = " ".join(f"(link {one} {other})" for one in names for other in names if one < other)
    action = f"(:action a :precondition (exists ({' '.join(names)}) (and {links})) :effect (done))"
    domain = write(
        tmp_path, "d", f"(define (domain d) (:requirements :adl) (:predicates (link ?a ?b) (done)) {action})"
    )
    log = [{"state": [f"(link n{a} n{b})" for a in objects for b in objects if (a - b) % 6]}, {"add": ["(done)"]}]
    config = ["--config", write(tmp_path, "c.yaml", "match_budget: 100")]
    (line,) = recognize(log, "--frozen", "--library", domain, *config)
    assert (line["status"], line["optimal"]) == ("unexplained", False)
    result = oaru("audit", "--domain", domain, *config, stdin=lines(log))
    assert "<stdin>:2: this step was not judged" in result.stderr and "1 step could not be judged" in result.stdout


def test_every_binding_is_found_and_no_other():
    dice, objects, names = Random(0), ["a", "b", "c", "d"], ["?w", "?x", "?y", "?z"]
    found_some = 0
    for _ in range(150):
        pre = [("r", *dice.choices(names, k=2)) for _ in range(dice.randrange(3))]
        forbidden = [("=", *dice.sample(names, 2)) for _ in range(dice.randrange(2))]
        add, delete = [("p", name) for name in names], [("q", name) for name in dice.sample(names, dice.randrange(5))]
        action = Operator.strips("a", dict.fromkeys(names, "object"), pre, forbidden, add, delete)
        state = {("r", *pair) for pair in product(objects, repeat=2) if dice.random() < 0.5}
        state |= {("q", name) for name in objects} | {("p", name) for name in objects if dice.random() < 0.1}

        def after(binding, state=state, add=add, delete=delete):
            return (state - {substitute(it, binding) for it in delete}) | {substitute(it, binding) for it in add}

        end = after(dict(zip(names, dice.sample([*objects, "a"], 4), strict=True)))
        expected = set()
        for values in product(objects, repeat=4):
            binding = dict(zip(names, values, strict=True))
            is_allowed = all(substitute(atom, binding) in state for atom in pre)
            if is_allowed and all(binding[a] != binding[b] for _, a, b in forbidden) and after(binding) == end:
                expected.add(values)
        before = Situation()
        before.restart(state)
        found = action.explanations(before, Delta(end - state, state - end))
        assert {tuple(binding[name] for name in names) for binding in found} == expected
        found_some += bool(expected)
    assert found_some > 50
