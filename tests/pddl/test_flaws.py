"""Domains that use what they do not declare."""

import pytest

from oaru_cli.pddl.reader import parse_flawed_domain
from tests.helpers import learn, lines, oaru, records_of, refusal, write

FLAWED = """(define (domain fleet) (:requirements :strips :typing)
  (:types place vehicle)
  (:predicates (at ?v - vehicle ?p - place))
  (:action park :parameters (?t - truck ?p - place)
    :precondition (and (at ?t ?p) (not (parked ?t garage)) (not (= ?p depot)))
    :effect (and (not (at ?t ?p)) (at ?t garage)
                 (parked ?t garage))))
"""
PROBLEM = """(define (problem p) (:domain fleet) (:objects t1 - truck yard garage - place)
  (:init (at t1 yard)) (:goal (parked t1 garage)))"""
LOG = [{"state": ["(at t1 yard)"]}, {"state": ["(at t1 garage)", "(parked t1 garage)"], "action": "(park t1 yard)"}]


def test_each_flaw_has_its_line_and_a_declaration_that_mends_it():
    domain = parse_flawed_domain(FLAWED, "d.pddl")
    assert [(flaw.place.line, flaw.section, flaw.declaration) for flaw in domain.flaws] == [
        (5, ":requirements", ":negative-preconditions"),
        (5, ":requirements", ":equality"),
        (4, ":types", "truck - vehicle"),
        (5, ":constants", "garage - place"),
        (5, ":constants", "depot - place"),
        (5, ":predicates", "(parked ?t - truck ?x - place)"),
    ]
    assert {flaw.action for flaw in domain.flaws} == {"park"}
    sections = "".join(f"({flaw.section} {flaw.declaration})" for flaw in domain.flaws)
    mended = parse_flawed_domain(FLAWED.replace("(:action", f"{sections}(:action"), "d.pddl")
    assert mended.flaws == () and mended == domain


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("audit LOG --domain D", 0),
        ("check LOG --labels --domain D", 0),
        ("recognize LOG --frozen --library D", 0),
        ("trace D P --walk 1", 0),
        ("plan P --domain D", 0),
        ("eval LOG --gt D", 0),
        ("learn LOG --signature D", 0),
    ],
)
def test_every_command_reads_it_and_names_each_remedy(tmp_path, command, status):
    files = {"D": FLAWED, "P": PROBLEM, "LOG": lines(LOG)}
    words = [write(tmp_path, word, files[word]) if word in files else word for word in command.split()]
    said = oaru(*words, status=status).stderr
    assert "D:4: type 'truck' is not declared in the domain; add 'truck - vehicle' to (:types ...)" in said
    assert "'garage' (line 5), 'depot' (line 5) are not declared" in said
    assert "add ':negative-preconditions :equality' to (:requirements ...)" in said
    assert "add '(parked ?t - truck ?x - place)' to (:predicates ...)" in said


@pytest.mark.parametrize(
    ("old", "new", "meant"),
    [
        ("(at ?t garage)", "(at t garage)", "?t"),
        ("(at ?t garage)", "(ta ?t garage)", "at"),
        ("truck", "ve-hicle", "vehicle"),
    ],
)
def test_a_likely_misspelling_is_refused_with_both_remedies(tmp_path, old, new, meant):
    path = write(tmp_path, "d.pddl", FLAWED.replace(old, new))
    assert f"did you mean '{meant}'? If not, add '" in refusal("audit", "--domain", path, stdin=lines(LOG))
    assert [flaw.meant for flaw in parse_flawed_domain(path.read_text(), "d").flaws if flaw.meant] == [meant]


@pytest.mark.parametrize(
    ("stated", "action", "missing"),
    [
        (":adl", ":precondition (forall (?x) (imply (p ?x) (not (= ?x ?x)))) :effect (when (q) (q))", []),
        ("", ":effect (not (q))", []),
        ("", ":effect (forall (?x) (when (not (q)) (p ?x)))", [":conditional-effects", ":negative-preconditions"]),
        (":quantified-preconditions", ":precondition (exists (?x) (or (q) (p ?x)))", [":disjunctive-preconditions"]),
        ("", ":precondition (not (= (f) 1))", [":numeric-fluents"]),
        (":fluents", ":effect (and (increase (f) 1) (increase (total-cost) 1))", []),
        ("", ":effect (increase (total-cost) (f))", [":action-costs"]),
    ],
)
def test_a_requirement_is_missed_only_where_none_implies_it(stated, action, missing):
    head = f"(define (domain d) (:requirements {stated}) (:predicates (p ?x) (q)) (:functions (f) (total-cost))"
    assert [flaw.name for flaw in parse_flawed_domain(f"{head} (:action a {action}))", "d").flaws] == missing


def test_the_problem_may_narrow_the_type_of_an_undeclared_constant(tmp_path):
    domain = """(define (domain d) (:requirements :typing) (:types shop - place) (:predicates (at ?p - place) (sold))
      (:action go :effect (at mall)) (:action sell :parameters (?s - shop) :precondition (at ?s) :effect (sold)))"""
    problem = "(define (problem p) (:domain d) (:objects mall - shop) (:init) (:goal (sold)))"
    plan = oaru("plan", write(tmp_path, "p", problem), "--domain", write(tmp_path, "d", domain), "--json").stdout
    assert [step["action"] for step in records_of(plan)] == ["go", "sell"]


def test_a_learned_domain_has_no_flaw():
    assert parse_flawed_domain(learn(LOG, "--labels"), "d").flaws == ()
