import pytest

from tests.helpers import EXAMPLES, HARBOUR, learn, oaru, records_of, refusal, write

DOMAIN, PROBLEM = (HARBOUR / "domain.pddl").read_text(), (HARBOUR / "p1.pddl").read_text()
SAIL = "(and (moored ?b ?from) (channel ?from ?to))"


def refused(tmp_path, domain=DOMAIN, problem=PROBLEM):
    return refusal("trace", write(tmp_path, "d.pddl", domain), write(tmp_path, "p.pddl", problem), "--walk", 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            SAIL,
            "(moord ?b ?from)",
            "d.pddl:15: predicate 'moord' is not declared in the domain; did you mean 'moored'?",
        ),
        (SAIL, "(moored ?b)", "d.pddl:15: 'moored' takes 2 arguments"),
        (SAIL, "(moored ?b ?form)", "d.pddl:15: variable '?form'"),
        (SAIL, "(> (fuel ?b) 0)", "d.pddl:15: 'fuel' is neither a number nor a declared function"),
        ("(moored ?b ?to)", "(decrease (fuel ?b) 1)", "d.pddl:16: 'fuel' is neither a number nor a declared function"),
        ("(moored ?b ?to)", "(oneof (moored ?b ?to) (and))", "d.pddl:16: non-deterministic effects"),
        ("(:action sail", "(:durative-action sail", "d.pddl:13: temporal actions"),
        (":precondition", ":precondtion", "did you mean ':precondition'?"),
        ("?from - quay ?to - quay)\n    :pre", "?from - qay ?to - quay)\n    :pre", "d.pddl:14: type 'qay'"),
        ("(:types quay crate barge)", "(:types quay - crate crate - quay barge)", "each declared under the other"),
        (SAIL, "(not " * 200 + ")" * 200, "limit of 100"),
        (DOMAIN, DOMAIN[:400], "is never closed; the file is cut off"),
        (DOMAIN, DOMAIN + ")", "closes nothing"),
        (DOMAIN, "", "d.pddl:1: the file is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_domain_is_refused_in_the_users_own_terms(tmp_path, old, new, message):
    assert message in refused(tmp_path, DOMAIN.replace(old, new, 1))


def test_swapped_files_and_a_problem_of_another_domain(tmp_path):
    assert "d.pddl:1: expected a PDDL domain, but this file is a problem" in refused(tmp_path, PROBLEM, DOMAIN)
    other = (EXAMPLES / "museum" / "p1.pddl").read_text()
    assert "p.pddl:2: this problem is for domain 'museum'" in refused(tmp_path, problem=other)


def test_action_literals_are_no_part_of_a_state_but_stay_declared(tmp_path):
    domain = DOMAIN.replace("(empty ?b - barge))", "(empty ?b - barge) (go ?q - quay))\n; (:actions go)")
    files = write(tmp_path, "d", domain.replace(SAIL, f"(and (go ?to) {SAIL})")), tmp_path / "p"
    files[1].write_text(PROBLEM.replace("(:init", "(:init (go north)"))
    trace = oaru("trace", *files, "--plan", HARBOUR / "p1.plan").stdout
    assert "(go " not in trace and "go" in records_of(trace)[0]["domain"]["predicates"]
    assert learn(trace).count("(go ") == 1
