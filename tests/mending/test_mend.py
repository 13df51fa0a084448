import codecs
import json
import shutil
import subprocess
from functools import cache
from itertools import islice

import pytest

from benchmarks.auditing import Agent
from oaru_cli import mend
from oaru_cli.pddl.reader import parse_domain, read_problem
from tests.helpers import lines, oaru, refusal, write

TRUE = """; The depot's robot.
(define (domain depot)
  (:requirements :adl :numeric-fluents)
  (:types room box)
  (:predicates (at ?r - room) (door ?a ?b - room) (locked ?r - room)
               (lies ?b - box ?r - room) (holds ?b - box) (wet ?b - box))
  (:functions (power))

  (:action move  ; the only way to get about
    :parameters (?from ?to - room)
    :precondition (and
      (at ?from)
      (door ?from ?to)
      (not (locked ?to))
      (>= (power) 2))
    :effect (and
      (at ?to)
      (decrease (power) 2)
      (not (at ?from))))

  (:action take
    :parameters (?b - box ?r - room)
    :precondition (and (at ?r) (lies ?b ?r) (forall (?o - box) (not (holds ?o))))
    :effect (and (holds ?b) (not (lies ?b ?r))))

  (:action drop
    :parameters (?b - box ?r - room)
    :precondition (and (at ?r) (holds ?b))
    :effect (and (lies ?b ?r) (not (holds ?b))))

  (:action charge
    :parameters ()
    :precondition (<= (power) 3)
    :effect (assign (power) 9))
)
"""
PROBLEM = """(define (problem p) (:domain depot) (:objects a b c d - room i j k - box)
  (:init (at a) (locked d) (lies i a) (lies j a) (lies k b) (wet j) (= (power) 7)
         (door a b) (door b a) (door b c) (door c b) (door a d) (door c d) (door c a)) (:goal (at c)))"""
DROP = TRUE[TRUE.index("  (:action drop") : TRUE.index("  (:action charge")]


@pytest.fixture(scope="module")
def log_of(tmp_path_factory):
    folder, truth = tmp_path_factory.mktemp("logs"), parse_domain(TRUE, "true")
    problem = read_problem(str(write(folder, "p.pddl", PROBLEM)), truth)

    @cache
    def log(glitches=0):
        records = islice(Agent(truth, 0).log([problem], True, glitches), 260)
        return write(folder, f"{glitches}.jsonl", lines(record for record, _ in records))

    return log


def flawed(folder, *replacements):
    text = TRUE
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return write(folder, "domain.pddl", text)


def actions(text):
    return {action.name: action.renamed({}) for action in parse_domain(text, "domain").actions}


MISTAKES = {
    "add-precondition": ("      (not (locked ?to))\n", ""),
    "drop-precondition": ("(and (at ?r) (holds ?b))", "(and (at ?r) (wet ?b) (holds ?b))"),
    "add-effect": (" (not (holds ?b))))", "))"),
    "drop-effect": ("(and (holds ?b)", "(and (wet ?b) (holds ?b)"),
    "change of an amount": ("(decrease (power) 2)", "(decrease (power) 1)"),
    "change of a bound": ("(>= (power) 2)", "(>= (power) 5)"),
    "change of arguments": ("(door ?from ?to)", "(door ?to ?from)"),
    "change of a spelling": ("(and (holds ?b)", "(and (hold ?b)"),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_one_mistake_takes_one_edit(name, log_of, tmp_path):
    result = mend(flawed(tmp_path, *MISTAKES[name]), log_of(), labels=True)
    assert [edit.kind for edit in result.edits] == [name.split()[0]]
    assert actions(result.pddl) == actions(TRUE)
    assert len(set(result.pddl.splitlines()) - set(TRUE.splitlines())) <= 1


def test_a_quantified_condition_a_parameter_and_an_action_are_added(log_of, tmp_path):
    take = "(?b - box ?r - room)\n    :precondition (and (at ?r) (lies ?b ?r) (forall (?o - box) (not (holds ?o))))"
    short = "(?b - box)\n    :precondition (and)"
    domain = flawed(tmp_path, take, short, " (not (lies ?b ?r))", "", DROP, "")
    result = mend(domain, log_of(), labels=True)
    assert sorted(edit.kind for edit in result.edits) == ["add-action", "add-parameter", "add-precondition"]
    assert "No rule was broken" in oaru("audit", log_of(), "--domain", write(tmp_path, "m.pddl", result.pddl)).stdout


def test_effects_are_mended_without_labels_and_glitches_are_no_evidence(log_of, tmp_path):
    domain = flawed(tmp_path, *MISTAKES["add-effect"])
    for log, labels in ((log_of(), False), (log_of(0.03), True)):
        assert actions(mend(domain, log, labels=labels).pddl) == actions(TRUE)


def test_an_edit_cites_its_line_and_the_steps_that_show_it(log_of, tmp_path):
    domain, page = flawed(tmp_path, *MISTAKES["add-precondition"]), tmp_path / "report.html"
    result = oaru("mend", domain, log_of(), "--labels", "--json", "-o", tmp_path / "out.pddl", "--report", page)
    (edit,) = json.loads(result.stdout)["edits"]
    assert (edit["action"], edit["part"], edit["line"]) == ("move", "(not (locked ?to))", 14)
    logged = log_of().read_text().splitlines()
    assert {json.loads(logged[it["line"] - 1])["action"][-3:] for it in edit["evidence"]} == {" d)"}
    assert (tmp_path / "out.pddl").read_text() == TRUE
    assert "move gains (not (locked ?to))" in page.read_text()


@pytest.mark.parametrize("mark", ["(wet ?b) (holds ?b)) ; keep", "(:action drop ; keep"])
def test_what_is_marked_is_kept_and_doubted(mark, log_of, tmp_path):
    domain = flawed(tmp_path, *MISTAKES["drop-precondition"], mark.removesuffix(" ; keep"), mark)
    result = mend(domain, log_of(), labels=True)
    assert result.content == domain.read_bytes() and "drop" in [doubt.action for doubt in result.doubts]


SAVED = {
    "windows": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.rstrip().encode("cp1252"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_keeps_its_encoding_and_line_ends(name, tmp_path):
    state = ["(at a)", "(door a b)", "(door a d)", "(locked d)"]
    log = [{"objects": dict.fromkeys("abd", "room"), "episode": "1", "state": state, "values": {"(power)": 4}}]
    log += [{"action": "(move a d)", "add": []}]
    log += [{"action": "(move a b)", "add": ["(at b)"], "del": ["(at a)"], "values": {"(power)": 2}}]
    right = TRUE.replace("depot's", "dépôt's")
    wrong = right.replace(*MISTAKES["add-precondition"])
    for text in (right, wrong):
        domain = write(tmp_path, "domain.pddl", SAVED[name](text))
        assert oaru("mend", domain, "--labels", stdin=lines(log)).stdout_bytes == SAVED[name](right)


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
def test_patch_applies_the_diff(log_of, tmp_path):
    domain = flawed(tmp_path, *MISTAKES["add-precondition"], *MISTAKES["drop-effect"], "9))\n)\n", "9))\n)")
    diff = oaru("mend", domain, log_of(), "--labels", "--diff").stdout_bytes
    subprocess.run(["patch", domain], input=diff, check=True, capture_output=True)
    assert domain.read_text() == TRUE.rstrip()


def test_declarations_and_commands_are_added(tmp_path):
    domain = """(define (domain d)
  (:predicates (at ?p))
  (:action go :parameters (?to ?from) :precondition (and (at ?from) (road ?from ?to))
    :effect (and (at ?to) (not (at ?from)))))"""
    log = [{"state": ["(at a)", "(road a b)"]}, {"action": "(go a b)", "state": ["(at b)", "(road a b)"]}]
    result = oaru("mend", write(tmp_path, "d.pddl", domain), "--labels", stdin=lines(log))
    assert "(:predicates (at ?p) (road ?from ?to))" in result.stdout and "; command: (go ?from ?to)" in result.stdout
    assert "Made 2 edits" in result.stderr


def test_a_command_that_succeeds_and_changes_nothing_is_no_failed_attempt(tmp_path):
    domain = "(define (domain d) (:predicates (on) (dim)) (:action light :effect (on)))"
    log = [{"state": []}, {"action": "light", "state": ["(on)"]}, {"episode": "2"}, {"state": ["(dim)"]}]
    path, idle = write(tmp_path, "d.pddl", domain), {"action": "light", "state": ["(dim)"]}
    assert [edit.part for edit in mend(path, [*log, idle], labels=True).edits] == ["(not (dim))"]
    assert mend(path, [*log, idle | {"ok": True}], labels=True).edits == []


def test_a_domain_that_cannot_be_parsed_changes_no_file(log_of, tmp_path):
    output = write(tmp_path, "out.pddl", "as it was")
    message = refusal("mend", flawed(tmp_path, "(door ?from ?to)", "(door ?from)"), log_of(), "-o", output)
    assert "domain.pddl:13" in message and "takes 2 arguments" in message and output.read_text() == "as it was"
