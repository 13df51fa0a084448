"""The diagnosis behind audit, as check, recognize and eval use it."""

import json

import pytest

from tests.auditing.rooms import DOMAIN, audited, breaches, did, moved, start
from tests.helpers import lines, oaru, recognize, write

WRONG_ROOM = [start("(at a)"), did("(move a b)", ["(at c)"], ["(at a)"]), did("(move c a)")]
TOUR = [start("(at a)"), moved("a", "b"), moved("b", "c"), did("(move a b)")]
SWAPPED = DOMAIN.replace("(?from ?to - room)", "(?to ?from - room)")
MOVE_ALONE = DOMAIN[: DOMAIN.index("(:action pick")] + ")"


def checked(folder, records, *flags, domain=DOMAIN):
    """The doubts but for those about actions that were never taken, and the warnings."""
    result = oaru(
        "check", "--domain", write(folder, "d.pddl", domain), "--json", *flags, stdin=lines(records), status=1
    )
    return [doubt for doubt in json.loads(result.stdout)["doubts"] if doubt["kind"] != "thin-evidence"], result.stderr


def test_frozen_recognition_reads_labels_or_says_that_it_did_not(tmp_path):
    flags = ["--frozen", "--library", write(tmp_path, "d.pddl", DOMAIN)]
    log = [*WRONG_ROOM, did("(look c)", ok=True), did("(look a)", ok=False)]
    found = [(line["status"], line.get("why", "").split(":")[0]) for line in recognize(log, *flags, "--labels")]
    assert found == [("unexplained", "wrong-outcome"), ("unexplained", "failed"), ("known", ""), ("no-change", "")]
    assert "<stdin>:2: the labels were not read" in oaru("recognize", *flags, stdin=lines(log)).stderr
    assert "<stdin>:2: the labels were not read" in checked(tmp_path, log)[1]


def test_arguments_in_another_order_are_named_with_the_comment_that_mends_them(tmp_path):
    remedy = "add '; command: (move ?from ?to)' to move"
    (doubt,), _ = checked(tmp_path, TOUR, "--labels", domain=SWAPPED)
    assert remedy in doubt["text"] and doubt["steps"] == [1, 2]
    assert remedy in breaches(tmp_path, TOUR, SWAPPED)[0]["text"]
    assert remedy in oaru("eval", "--gt", tmp_path / "d.pddl", stdin=lines(TOUR)).stderr
    mended = SWAPPED.replace("(?to ?from - room)", "(?to ?from - room) ; command: (move ?from ?to)")
    assert breaches(tmp_path, TOUR, mended, status=0) == []


def test_one_step_the_wrong_way_round_is_not_blamed_on_the_labels(tmp_path):
    result = audited(tmp_path, [*TOUR, did("(move a c)", ["(at a)"], ["(at c)"])])
    assert "not-allowed" in result.stdout and "command:" not in result.output


@pytest.mark.parametrize(
    ("labels", "warning"),
    [
        (["(go a b)", "(go b c)"], "go matches no action, so 1 step that changed nothing could not be checked; if it "),
        (["(go a b)", "(go b c)"], "stands for move, add '; command: (go ?from ?to)'"),
        (["(move b)", "(move c)"], "so they were not checked; if it stands for move, add '; command: (move ?to)'"),
        (["move", "move"], "the label move has no arguments, so 1 step that changed nothing could not be checked"),
    ],
)
def test_a_label_that_fits_no_action_is_not_passed_over(tmp_path, labels, warning):
    log = [start("(at a)"), moved("a", "b") | {"action": labels[0]}, did(labels[1])]
    assert warning in checked(tmp_path, log, "--labels")[1]
    assert warning in audited(tmp_path, log, status=int("go" in labels[0])).stderr


def test_a_missing_effect_is_one_doubt_that_names_it(tmp_path):
    domain = "(define (domain d) (:predicates (clean ?c) (on)) (:action wash :parameters (?c) :effect (clean ?c)))"
    log = [{"state": ["(on)"]}, {"state": ["(clean cup)"], "action": "(wash cup)"}]
    result = oaru("check", "--labels", "--json", "--domain", write(tmp_path, "d", domain), stdin=lines(log), status=1)
    (doubt,) = json.loads(result.stdout)["doubts"]
    assert "step 1 (<stdin>:2)" in doubt["text"] and "Mend the effects of wash: add (not (on))" in doubt["text"]


def test_check_tells_a_read_or_a_retry_from_a_failure(tmp_path):
    first = start("(at a)", "(clean mug)", "(clean jug)", "(closed)")
    assert checked(tmp_path, [first, did("(look a)", ok=True), did("(close)", ok=True)], "--labels")[0] == []
    found, _ = checked(tmp_path, [first, did("(look b)", ok=True), did("(look a)", ok=False)], "--labels")
    assert [(it["kind"], it["steps"]) for it in found] == [("unexplained-step", [1]), ("failed-attempt", [2])]


def test_a_glitch_is_no_doubt_about_a_domain_unless_it_is_the_rule(tmp_path):
    glitch = [
        did("(move a b)", ["(at b)", "(closed)"], ["(at a)"]),
        did("(move b a)", ["(at a)"], ["(at b)", "(closed)"]),
    ]
    log = [start("(at c)"), moved("c", "a"), *glitch]
    path = write(tmp_path, "m.pddl", MOVE_ALONE)
    said = oaru("check", "--labels", "--domain", path, stdin=lines(log)).stderr
    assert "<stdin>:3: passed over 1 state" in said and "(closed)" in said
    assert len(checked(tmp_path, log, "--labels", "--exact", domain=MOVE_ALONE)[0]) == 2
    always = [start("(at a)"), *glitch * 3]
    assert len(checked(tmp_path, always, "--labels", domain=MOVE_ALONE)[0]) == 2


def test_a_log_with_no_types_gets_them_from_its_facts(tmp_path):
    first = {"state": ["(at a)", "(clean mug)", "(in jug a)"]}
    (line,) = breaches(tmp_path, [first, did("(close)", ["(closed)"])])
    assert line["text"].endswith("that fails for jug")
    assert breaches(tmp_path, [{"state": ["(at a)", "(clean mug)"]}, did("(close)")])[0]["kind"] == "failed"


def test_any_outcome_that_is_possible_passes(tmp_path):
    domain = """(define (domain d) (:requirements :probabilistic-effects) (:predicates (heads) (tails) (paid))
      (:action toss :precondition (paid) :effect (probabilistic 0.4 (heads) 0.4 (tails))))"""
    first = {"episode": None, "state": ["(paid)"]}
    log = [first, did("(toss)"), did("(toss)", ok=False), did("(toss)", ["(heads)"])]
    log += [first | {"episode": "e2"}, did("(toss)", ["(heads)", "(tails)"])]
    log += [{"episode": "e3", "state": []}, did("(toss)", ["(tails)"])]
    found = [line["text"] for line in breaches(tmp_path, log, domain)]
    assert found == ["no outcome of toss makes (heads) (tails)", "toss needs (paid)"]
