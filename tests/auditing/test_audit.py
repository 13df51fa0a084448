"""oaru audit: which step breaks which rule."""

import json
import pickle
import signal
import subprocess

import pytest

from oaru_cli import OaruError, Recognizer, audit
from oaru_cli.auditing.breach import Breach
from oaru_cli.auditing.ledger import MOST_PERIODS, MOST_RULES, Ledger
from oaru_cli.core.errors import Place
from tests.auditing.rooms import DOMAIN, audited, breaches, did, kinds, moved, start, unlabelled
from tests.helpers import OARU, lines, oaru, records_of, refusal, write

PICK = did("(pick mug a)", ["(holding mug)"], ["(in mug a)"])


def test_a_breach_has_its_place_time_rule_and_condition(tmp_path):
    log = [start("(at a)", episode="eve"), moved("a", "b"), start("(at b)", "(in mug a)"), moved("b", "a")]
    assert breaches(tmp_path, [*log, PICK | {"time": "02:14:07"}]) == [
        {
            "file": str(tmp_path / "log.jsonl"),
            "line": 5,
            "episode": "night",
            "step": 2,
            "time": "02:14:07",
            "command": "(pick mug a)",
            "kind": "not-allowed",
            "action": "pick",
            "condition": "(charged)",
            "text": "pick needs (charged)",
        }
    ]


def test_right_steps_and_rightly_refused_commands_pass(tmp_path):
    log = [start("(at a)", "(in mug a)"), did("(pick mug a)"), did("(move b c)", ok=False), moved("a", "b")]
    assert audited(tmp_path, log, status=0).stdout == "No rule was broken in 3 steps.\n"


def test_the_wrong_room_and_a_stuck_robot_are_both_flagged(tmp_path):
    log = [start("(at a)"), did("(move a b)", ["(at c)"], ["(at a)"]), did("(move c a)"), did("(dance)")]
    assert [(line["kind"], line["text"]) for line in breaches(tmp_path, log)] == [
        ("wrong-outcome", "move should make (at b), but the step made (at c)"),
        ("failed", "move was allowed and should make (at a) (not (at c)), but nothing changed"),
        ("unknown-command", "no action has the command dance"),
    ]


@pytest.mark.parametrize(
    ("first", "step", "text"),
    [
        (start("(at b)", "(in mug a)"), PICK, "pick needs (at a) and (charged)"),
        (start("(at a)"), moved("a", "mug"), "move needs (mug - room)"),
        (
            start("(clean mug)"),
            did("(close)", ["(closed)"]),
            "close needs (forall (?c - cup) (clean ?c)), and that fails for jug",
        ),
        (
            start("(holding mug)", water=1),
            did("(wash mug)", ["(clean mug)"], values={"(water)": -1}),
            "wash needs (>= (water) 2), and (water) is 1",
        ),
        (
            start("(holding mug)"),
            did("(wash mug)", ["(clean mug)"], values={"(water)": 4}),
            "wash should make (= (water) 3), but the step made (= (water) 4)",
        ),
    ],
)
def test_the_text_says_what_is_wrong_with_or_without_a_label(tmp_path, first, step, text):
    assert [line["text"] for line in breaches(tmp_path, [first, step])] == [text]
    (line,) = breaches(tmp_path, unlabelled([first, step]))
    assert (line["kind"], line["action"], line["command"]) == ("unexplained", text.split()[0], None)
    assert line["text"].endswith(text.partition(" ")[2])


def test_an_unknown_atom_counts_in_the_steps_favour(tmp_path):
    first = start("(at a)", "(in mug a)") | {"unknown": ["(charged)"]}
    assert breaches(tmp_path, [first, did("(pick mug a)"), PICK], status=0) == []


@pytest.mark.parametrize(
    ("step", "kind"),
    [
        (did("(look a)"), None),
        (did("(look a)", ok=True), None),
        (did("(look a)", ok=False), "failed"),
        (did("(look b)"), "not-allowed"),
        (did("(look b)", ok=False), None),
        (did("(close)", ok=True), None),
        (did("(close)", ok=False), "failed"),
        (did("(move a b)", ok=True), "wrong-outcome"),
        (did("(move b c)", ok=True), "not-allowed"),
    ],
)
def test_ok_tells_a_read_or_a_retry_from_a_failure(tmp_path, step, kind):
    log = [start("(at a)", "(clean mug)", "(clean jug)", "(closed)"), step]
    assert [line["kind"] for line in breaches(tmp_path, log, status=int(bool(kind)))] == ([kind] if kind else [])


GLITCHES = {
    "a fact goes missing": [did("(move a b)", ["(at b)"], ["(at a)", "(charged)"]), did("(look b)", ["(charged)"])],
    "an effect shows late": [did("(move a b)", [], ["(at a)"]), did("(move b c)", ["(at c)"])],
    "a wrong value": [moved("a", "b", values={"(water)": 50}), moved("b", "c", values={"(water)": 5})],
    "in a refused command": [did("(move b c)", ["(closed)"]), did("(move a b)", ["(at b)"], ["(at a)", "(closed)"])],
}


@pytest.mark.parametrize("name", GLITCHES)
@pytest.mark.parametrize("form", [list, unlabelled])
def test_a_glitch_is_one_line(tmp_path, name, form):
    result = audited(tmp_path, form([start("(at a)", "(charged)"), *GLITCHES[name]]), "--json")
    assert [line["step"] for line in records_of(result.stdout)] == [1]
    assert "the log itself may be wrong" in result.stderr


def test_a_glitch_does_not_hide_or_blur_a_breach_after_it(tmp_path):
    glitch = did("(move b a)", ["(at a)", "(closed)"], ["(at b)"])
    log = [start("(at b)", "(in mug a)"), glitch, did("(pick mug a)", ["(holding mug)"], ["(in mug a)", "(closed)"])]
    assert [(line["step"], line["condition"]) for line in breaches(tmp_path, log)] == [(1, None), (2, "(charged)")]


def test_two_breaches_that_undo_each_other_are_no_glitch(tmp_path):
    domain = """(define (domain d) (:predicates (key) (open))
      (:action open :precondition (key) :effect (open)) (:action shut :precondition (key) :effect (not (open))))"""
    log = [{"state": []}, did("(open)", ["(open)"]), did("(shut)", [], ["(open)"])]
    assert kinds(tmp_path, log, domain) == [(1, "not-allowed"), (2, "not-allowed")]


def test_the_summary_and_the_report_say_since_when(tmp_path):
    log = [start("(at a)"), moved("a", "b"), *(did("(look a)", time=f"<{hour}h>") for hour in (1, 2, 3))]
    summary = audited(tmp_path, log, "--report", tmp_path / "r.html").stdout.splitlines()[3:]
    where = tmp_path / "log.jsonl"
    assert summary == [
        "3 of 4 steps broke 1 rule.",
        "  not-allowed: look needs (at ?p)",
        f"    broken 3 times since <1h> ({where}:3), last at <3h> ({where}:5)",
    ]
    page = (tmp_path / "r.html").read_text()
    assert [f'<rect x="{x}"' in page for x in range(4)] == [False, True, True, True]
    assert "&lt;1h&gt;" in page and "<1h>" not in page


def test_a_step_that_breaks_two_rules_is_one_line_and_counts_under_each(tmp_path):
    log = [start("(at b)", "(in mug a)"), PICK, start("(at a)", "(in mug a)", episode="day"), PICK]
    said = audited(tmp_path, log).stdout.splitlines()
    assert said[2:4] == ["2 of 2 steps broke 2 rules.", "  not-allowed: pick needs (charged)"] and "2 times" in said[4]


def test_the_ledger_does_not_grow_with_the_log():
    ledger = Ledger()
    for step in range(1, 4001):
        ledger.count_step(Place("log", step), None)
        if step > 2000:
            ledger.enter(Breach("log", step, None, step, None, None, "failed", None, None, "", (f"rule {step}",)))
    pooled = ledger.rules[0]
    assert len(ledger.moments) <= MOST_PERIODS and len(ledger.rules) == MOST_RULES + 1
    assert sum(pooled.by_period) == pooled.count == 2000 - MOST_RULES
    first_bar = next(number for number, count in enumerate(pooled.by_period) if count)
    assert ledger.moments[first_bar].place.line <= pooled.first.line < ledger.moments[first_bar + 1].place.line


def test_a_live_pipe_is_answered_at_once_and_summed_up_on_a_signal(tmp_path):
    command = [*OARU, "audit", "--domain", write(tmp_path, "d.pddl", DOMAIN), "--json", "--report", tmp_path / "r.html"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        process.stdin.write(lines([start("(at a)"), did("(move a b)")]))
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["kind"] == "failed"
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 143 and "1 of 1 step broke 1 rule" in process.stderr.read()
    assert "move works where it is allowed" in (tmp_path / "r.html").read_text()


def test_a_bad_line_is_refused_or_skipped(tmp_path):
    domain = write(tmp_path, "d.pddl", DOMAIN)
    log = lines([start("(at a)"), moved("a", "b")]) + "{oops\n" + lines([{"state": ["(at c)"]}, did("(look a)")])
    assert "<stdin>:3" in refusal("audit", "--domain", domain, stdin=log)
    (line,) = records_of(oaru("audit", "--domain", domain, "--skip-bad", "--json", stdin=log, status=1).stdout)
    assert (line["episode"], line["step"], line["line"]) == ("night", 2, 5)
    assert "no step" in refusal("audit", "--domain", domain, stdin=lines([start("(at a)")]))


@pytest.mark.parametrize(("labels", "kind"), [(True, "wrong-outcome"), (False, "unexplained")])
def test_python_audits_by_what_was_learned_with_or_without_labels(tmp_path, labels, kind):
    tour = [{"state": ["(at a)"]}, *(moved(*pair) for pair in ["ab", "bc", "ca", "ac", "cb", "ba"]), did("(wait)")]
    recognizer, good = Recognizer(labels=labels), write(tmp_path, "good.jsonl", lines(tour))
    list(recognizer.read(good))
    bad = write(tmp_path, "bad.jsonl", lines([tour[0], did("(move a b)", ["(at b)"])]))
    found = audit(good, bad, library=recognizer)
    assert [(it.file, it.line, it.kind) for it in pickle.loads(pickle.dumps(found))] == [(str(bad), 2, kind)]
    with pytest.raises(OaruError, match="either"):
        audit(good)
