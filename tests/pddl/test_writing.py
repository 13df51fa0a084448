import subprocess
import sys
from dataclasses import replace
from random import Random

import pddl
import pytest
from tarski.io import FstripsReader

from oaru_cli import Recognizer
from oaru_cli.logic.formula import Effect, Literal, all_of, none_such
from oaru_cli.logic.learned import LearnedAction
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.planners import fast_downward
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.session.export import learned_domain
from oaru_cli.session.recognizer import learner_of
from oaru_cli.states.events import Label
from tests.generators import (
    RICH,
    domain_text,
    every_binding,
    outcome_by_definition,
    random_operator,
    random_rich_state,
    random_trace,
    transitions,
)
from tests.helpers import EXAMPLE_NAMES, EXAMPLES, FIXTURES, learn, lines, oaru, recognize, states, trace_of, write


def plan_with_fast_downward(folder, domain, problem):
    command = [sys.executable, fast_downward.locate(), domain, problem, "--search", "eager_greedy([ff()])"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.parametrize("profile", ["paper", "default"])
@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_other_tools_accept_the_domain_with_the_original_problem(name, profile, tmp_path):
    domain = write(tmp_path, "learned.pddl", learn(trace_of(name), "--config", profile))
    problem, count = EXAMPLES / name / "p1.pddl", domain.read_text().count("(:action")
    assert len(FstripsReader(raise_on_error=True).read_problem(str(domain), str(problem)).actions) == count
    parsed = pddl.parse_domain(domain)
    pddl.parse_problem(problem).check(parsed)
    assert len(parsed.actions) == count
    assert "Solution found" in plan_with_fast_downward(tmp_path, domain, problem)


@pytest.mark.parametrize("profile", ["paper", "default"])
@pytest.mark.parametrize("seed", range(10))
def test_written_pddl_reads_back_equal(seed, profile, tmp_path):
    recognizer = Recognizer(profile)
    list(recognizer.read(write(tmp_path, "trace", lines(random_trace(seed, hide=(0, seed % 3))))))
    learned, text = learned_domain(learner_of(recognizer).memory), recognizer.to_pddl()
    read = parse_domain(text, "learned")
    assert read.vocabulary == learned.vocabulary
    assert [a.renamed({}) for a in read.actions] == [a.operator for a in learned.actions]
    conditions = "".join(part.split(":effect")[0] for part in text.split(":precondition")[1:])
    assert (":negative-preconditions" in text) == ("(not " in conditions)
    assert (":equality" in text) == ("(= " in conditions)


def test_an_object_that_never_varied_is_a_parameter_unless_it_is_a_constant():
    header = {"domain": {"name": "d", "constants": {"home": "place"}, "predicates": {"at": ["robot", "place"]}}}
    episode = {"episode": "e", "objects": {"r": "robot", "park": "place"}}
    for profile in ("paper", "default"):
        domain = learn([header, episode, *states(["(at r home)"], ["(at r park)"])], "--config", profile)
        assert ":parameters (?robot - robot ?place - place)" in domain and "(not (at ?robot home))" in domain


def test_costs_stay_declared_for_the_users_problems(tmp_path):
    trace = oaru("trace", FIXTURES / "post.pddl", FIXTURES / "post-problem.pddl", "--walk", 30).stdout
    domain = learn(trace)
    assert ":action-costs" in domain and "(total-cost) - number" in domain
    assert "cut-off" not in domain.split("(:action", 1)[1]
    problem = """(define (problem p) (:domain post) (:objects v - van) (:init (at v depot) (= (total-cost) 0))
      (:goal (lit depot)) (:metric minimize (total-cost)))"""
    output = plan_with_fast_downward(tmp_path, write(tmp_path, "d.pddl", domain), write(tmp_path, "p.pddl", problem))
    assert "translate exit code: 0" in output


def test_names_that_pddl_does_not_allow_come_out_legal_and_distinct(tmp_path):
    episode = {"episode": "e", "objects": {"big box": "Caisse à vin", "7": "and"}}
    before = ["(café big box)", '("is near" "big box" 7)', ["2nd", "7"], "(and 7)", "(открыт 7)"]
    result = oaru("learn", stdin=lines([episode, *states(before, ["(cafe big box)", "when(7)"])]))
    assert "'café' is written cafe-2" in result.stderr
    parsed = pddl.parse_domain(write(tmp_path, "d.pddl", result.stdout))
    assert len(parsed.predicates) == 7 and set(parsed.types) == {"caisse-a-vin", "x-and"}


def test_a_domain_with_legal_names_recognises_the_log_that_it_came_from(tmp_path):
    log = [{"episode": "e", "objects": {"a": "big room"}}, *states([["lights off", "a"]], ["(lit? a)"])]
    domain = write(tmp_path, "d.pddl", learn(log))
    assert [line["status"] for line in recognize(log, "--frozen", "--library", domain)] == ["known"]
    assert learn(log, "--signature", domain) == domain.read_text()


@pytest.mark.parametrize("flags", [[], ["--labels"], ["--config", "paper"]])
@pytest.mark.parametrize("seed", range(12))
def test_with_only_some_types_given_the_domain_is_well_typed_and_allows_its_trace(seed, flags, tmp_path):
    records = random_trace(seed, episodes=2, steps=4 + 10 * (seed % 2))[1:]
    for record in records:
        if "objects" in record:
            given = {name: kind if kind == "a" else "object" for name, kind in record["objects"].items()}
            record["objects"] = {name: kind for name, kind in given.items() if kind == "a" or seed % 3}
    if transitions(records):
        domain = write(tmp_path, "d.pddl", learn(records, *flags))
        read = parse_domain(domain.read_text(), "learned")
        for action in read.actions:
            for name, *terms in (atom for atom in action.atoms if atom[0] != "="):
                places = zip(terms, read.vocabulary.predicates[name], strict=True)
                assert all(read.vocabulary.is_a(action.parameters[term], kind) for term, kind in places)
        assert "unexplained" not in {line["status"] for line in recognize(records, "--frozen", "--library", domain)}


def test_the_root_type_is_written_so_that_every_parser_takes_it(tmp_path):
    header = {"domain": {"constants": {"any": "object", "home": "room"}, "predicates": {"in": ["room", "object"]}}}
    domain = write(
        tmp_path, "d.pddl", learn([header, *states([], ["(in home cat)"], ["(in home cat)", "(in hall dog)"])])
    )
    assert {str(constant): constant.type_tag for constant in pddl.parse_domain(domain).constants} == {
        "any": None,
        "home": "room",
    }


@pytest.mark.parametrize("seed", range(40))
def test_any_operator_means_the_same_once_tidied_written_and_read(seed):
    random = Random(seed)
    operator = random_operator(random)
    tidy = LearnedAction(operator, 1, (), None).tidied(RICH).operator
    text = domain_text(RICH, [tidy])
    read = parse_domain(text, "written").actions[0]
    assert sorted(domain_text(RICH, [read]).split()) == sorted(text.split())
    assert max(map(len, text.splitlines()[2:])) <= 105
    for keyword, requirement in [("(exists", ":existential-preconditions"), ("(f ?", ":numeric-fluents")]:
        assert keyword not in text or requirement in text
    for state in (random_rich_state(random) for _ in range(5)):
        for binding, renamed in zip(every_binding(operator), every_binding(read), strict=True):
            assert outcome_by_definition(read, renamed, *state) == outcome_by_definition(operator, binding, *state)


def test_quantifiers_are_written_as_people_write_them_and_keep_their_reasons(tmp_path):
    empty = none_such({"?z": "object"}, [Literal(("s", "?z", "?y"))])
    ready = none_such({"?z": "object"}, [Literal(("r", "?y", "?z")), Literal(("q", "?z"), False)])
    effects = [
        Effect(Literal(atom, False), {"?z": "object"}, Literal(("r", "?y", "?z")))
        for atom in [("q", "?z"), ("r", "?y", "?z")]
    ]
    operator = Operator("act", {"?y": "a"}, all_of([empty, ready]), tuple(effects))
    tidy = LearnedAction(operator, 9, (), None, reasons={empty: "why", effects[0]: "because"}).tidied(RICH)
    text = domain_text(RICH, [tidy.operator])
    assert "(not (exists (?other-a - a) (s ?other-a ?a)))" in text
    assert "(forall (?b - b) (imply (r ?a ?b) (q ?b)))" in text
    assert "(forall (?b - b) (when (r ?a ?b) (and (not (q ?b)) (not (r ?a ?b)))))" in text
    assert {"held in all 9 observations; why", "because"} <= set(map(tidy.reason, tidy.operator.parts))
    assert ":functions" not in text and len(pddl.parse_domain(write(tmp_path, "d.pddl", text)).actions) == 1


@pytest.mark.parametrize(
    "command",
    [
        Label("toggle"),
        Label("wait", ()),
        Label("pick", ("?v0", "home")),
        Label('a\n) "b"; \u2028é\x1b', ("x y", "?v0")),
    ],
)
def test_a_command_survives_whatever_its_characters(command):
    operators = [replace(random_operator(Random(1)), command=command), random_operator(Random(2), "other")]
    text = domain_text(RICH, operators)
    assert text.isascii() and [action.command for action in parse_domain(text, "written").actions] == [command, None]
