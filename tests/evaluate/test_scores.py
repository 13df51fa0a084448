import json
from itertools import permutations
from random import Random

import pytest

from oaru_cli.evaluate.assignment import best_assignment
from oaru_cli.pddl.planners import fast_downward
from tests.helpers import EXAMPLES, HARBOUR, evaluate, learn, lines, oaru, records_of, refusal, trace_of, write

TRUTH = HARBOUR / "domain.pddl"
WITHOUT_CHANNELS = TRUTH.read_text().replace("(moored ?b ?from) (channel ?from ?to)", "(moored ?b ?from)")
ON_TESTS = ["--problems", HARBOUR / "test", "--solve"]


def test_the_papers_precision_and_recall_worked_by_hand():
    """The step's TGA has 3 types, 3 atoms and 2 effects. The true action lacks (has-crane a) only."""
    episode = {"episode": "e", "objects": {"s": "barge", "a": "quay", "b": "quay"}}
    fixed = ["(channel a b)", "(has-crane a)"]
    for label in ({"action": "(sail s a b)"}, {"action": "sail"}, {}):
        trace = lines([episode, {"state": ["(moored s a)", *fixed]}, {"state": ["(moored s b)", *fixed]} | label])
        score = evaluate(TRUTH, trace, "--config", "paper")
        assert (score["precision"], score["recall"]) == (7 / 8, 1)
        assert (score["actions"], score["observations"], score["updates"]) == (1, 1, 1)


def test_a_step_that_no_true_action_makes_scores_zero():
    score = evaluate(TRUTH, lines([{"state": []}, {"state": ["(has-crane a)"]}]))
    assert (score["precision"], score["recall"], score["unexplained"]) == (0, 0, 1)


def test_the_true_domain_scores_full_marks_under_other_names():
    renamed = TRUTH.read_text().replace("?from", "?z").replace("?c ", "?a ").replace(":action ", ":action x")
    score = evaluate(TRUTH, renamed, *ON_TESTS)
    assert (
        score["precision"] == score["recall"] == score["next_state"]["precision"] == score["next_state"]["recall"] == 1
    )
    assert (score["plans"]["valid"], score["plans"]["false"], score["plans"]["missing"]) == (3, 0, 0)


def test_a_removed_precondition_gives_wrong_moves_and_false_plans():
    score = evaluate(TRUTH, WITHOUT_CHANNELS, *ON_TESTS)
    assert (score["precision"], score["recall"]) == (1, 16 / 17)
    assert score["schemas"]["alignment"][0]["missing"]["pre"] == ["(channel ?from ?to)"]
    assert score["next_state"]["precision"] < 0.7 and score["next_state"]["wrong_example"]["action"].startswith("(sail")
    assert score["plans"]["false"] == 3


def test_an_added_precondition_gives_missing_moves_and_no_plans():
    strict = TRUTH.read_text().replace("(aboard ?c ?b))\n", "(aboard ?c ?b) (empty ?b))\n", 1)
    score = evaluate(TRUTH, strict, *ON_TESTS)
    assert score["schemas"]["alignment"][2]["extra"]["pre"] == ["(empty ?b)"]
    assert score["next_state"]["missing_example"]["action"].startswith("(unload") and score["plans"]["missing"] == 3


def test_false_plans_fed_back_as_negative_examples_mend_the_domain(tmp_path):
    """In this trace every quay has a crane and a channel to every other, so nothing shows that either matters."""
    quays = ["a", "b", "c"]
    init = [f"(channel {x} {y})" for x in quays for y in quays if x != y] + [f"(has-crane {x})" for x in quays]
    domain = (
        TRUTH.read_text()
        .replace("(channel ?from ?to))", "(not (shoal ?to)))")
        .replace("(:predicates", "(:predicates (shoal ?q - quay)")
    )
    truth = write(tmp_path, "truth.pddl", domain)

    def problem(name, extra):
        text = f"""(define (problem {name}) (:domain harbour) (:objects a b c - quay k - crate s - barge)
          (:init {" ".join(init)} (moored s a) (empty s) (stacked k a) {extra}) (:goal (moored s c)))"""
        return write(tmp_path, f"{name}.pddl", text)

    trace, negatives = (oaru("trace", truth, problem("calm", ""), "--walk", 60).stdout, tmp_path / "negatives.jsonl")
    flags = ["--problems", problem("shoal", "(shoal c)"), "--solve", "--negatives", negatives]
    assert evaluate(truth, learn(trace), *flags)["plans"]["false"] == 1
    assert records_of(negatives.read_text())[-1]["possible"] is False
    mended = learn(trace + negatives.read_text())
    assert "(not (shoal ?quay2))" in mended and evaluate(truth, mended, *flags)["plans"]["false"] == 0


def test_a_domain_with_inferred_types_is_judged_on_the_true_problems():
    bare = [{"state": r["state"]} if "state" in r else {"episode": "e"} for r in records_of(trace_of("harbour"))[1:]]
    assert evaluate(TRUTH, learn(bare), *ON_TESTS)["plans"]["valid"] == 3


def test_thresholds_set_the_exit_status():
    oaru("eval", "--gt", TRUTH, "--min-precision", 1, "--min-recall", 0.9, stdin=WITHOUT_CHANNELS)
    result = oaru("eval", "--gt", TRUTH, "--min-recall", 0.99, "--json", stdin=WITHOUT_CHANNELS, status=1)
    assert json.loads(result.stdout)["recall"] < 0.99 and "below --min-recall" in result.stderr
    oaru("eval", "--gt", TRUTH, "--min-recall", 90, stdin=WITHOUT_CHANNELS, status=2)


def test_without_the_planner_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(fast_downward, "find_spec", lambda name: None)
    assert "pip install up-fast-downward" in refusal("eval", "--gt", TRUTH, TRUTH, *ON_TESTS)
    assert "pip install up-fast-downward" in refusal("trace", TRUTH, HARBOUR / "p1.pddl", "--solve")


def test_the_assignment_is_the_best_of_all():
    random = Random(0)
    for _ in range(200):
        rows, columns = random.randint(1, 5), random.randint(1, 5)
        gains = [[random.randint(0, 6) * random.randint(0, 1) for _ in range(columns)] for _ in range(rows)]
        found = best_assignment({(r, c): gain for r, row in enumerate(gains) for c, gain in enumerate(row) if gain})
        orders = permutations(range(max(rows, columns)))
        best = max(sum(gains[r][c] for r, c in enumerate(order[:rows]) if c < columns) for order in orders)
        assert sum(gains[r][c] for r, c in found.items()) == best and len(set(found.values())) == len(found)


def test_bench_runs_the_papers_experiments_with_its_figures_beside(tmp_path):
    (tmp_path / "depot").mkdir()
    for path in HARBOUR.glob("*.p*"):
        write(tmp_path / "depot", path.name, path.read_text())
    flags = ["--config", "paper", "--seeds", 2, "--convergence", 400]
    result = json.loads(oaru("bench", tmp_path, "--json", *flags).stdout)
    alone = evaluate(TRUTH, trace_of("harbour"), "--config", "paper")
    (full,), (partial,), (cycled,) = result["full"], result["partial"], result["convergence"]
    assert [full[key] for key in ("precision", "observations")] == [
        pytest.approx(alone["precision"]),
        alone["observations"],
    ]
    assert (full["paper"]["precision"], partial["paper"]["precision"]) == (0.92, 0.88)
    assert partial["precision"] < full["precision"] and cycled["observations"] == 400
    table = oaru("bench", tmp_path, *flags).stdout
    assert "(92)" in table and max(map(len, table.splitlines())) <= 80


def test_bench_plans_where_a_domain_has_unseen_problems():
    totals = json.loads(oaru("bench", EXAMPLES, "--json").stdout)["planning"]["all"]
    assert (totals["domains"], totals["valid"], totals["false"]) == (3, 9, 0)
    assert "expected a suite" in refusal("bench", HARBOUR / "test")


def test_scoring_against_another_domain_is_pointed_out():
    result = oaru("eval", "--gt", EXAMPLES / "museum" / "domain.pddl", stdin=learn(trace_of("harbour")))
    assert "does not declare aboard" in result.stderr


def test_hundreds_of_look_alike_actions_are_aligned_whatever_their_names(tmp_path):
    def line(name, stages):
        predicates = " ".join(f"(stage{n} ?p)" for n in range(251))
        action = (
            "(:action {0}{1} :parameters (?t ?p) :precondition (stage{1} ?p) :effect (and (used ?t) (stage{2} ?p)))"
        )
        actions = "".join(action.format(name, n, n + 1) for n in stages)
        return f"(define (domain line) (:predicates (used ?t) {predicates}) {actions})"

    score = evaluate(write(tmp_path, "d.pddl", line("step", range(250))), line("own", range(249, 24, -1)))
    assert (score["precision"], score["recall"]) == (1, 0.9)
