"""What refinement promises for any trace."""

import json

import pytest

from tests.generators import random_trace, transitions, true_domain_text
from tests.helpers import learn, lines, oaru, recognize, records_of, refusal, states, trace_of, write


def statuses(records, domain, tmp_path):
    return {line["status"] for line in recognize(records, "--frozen", "--library", write(tmp_path, "d.pddl", domain))}


@pytest.mark.parametrize("room", [4, 150])
@pytest.mark.parametrize("seed", range(30))
def test_each_training_transition_stays_possible(seed, room, tmp_path):
    records = random_trace(seed)
    if seed % 3 == 1:
        records = [{key: record[key] for key in record if key != "objects"} for record in records[seed % 2 :]]
    if seed % 4 == 2:
        records = [{key: r[key] for key in r if key != "action" or n % 3 == 0} for n, r in enumerate(records)]
    flags = ["--config", write(tmp_path, "c.yaml", f"evidence_per_action: {room}"), *["--labels"] * (seed % 2 == 0)]
    if transitions(records):
        assert statuses(records, learn(records, *flags), tmp_path) <= {"known", "no-change"}


def test_an_object_of_another_episode_cannot_hide_an_effect(tmp_path):
    header = {"domain": {"types": ["item"], "predicates": {"new": ["item"], "bell": []}}}
    few, more = ["(item a)", "(new a)"], ["(item a)", "(item b)", "(item c)", "(new a)"]
    records = [header, *({"before": few, "after": [*few, "(bell)"]} for _ in range(2))]
    records += [{"before": [*more, *state], "after": [*more[:3], *state, "(bell)"]} for state in ([], ["(new b)"])]
    assert statuses(records, learn(records), tmp_path) == {"known"}


@pytest.mark.parametrize("seed", range(25))
def test_no_learned_action_allows_a_negative_example(seed, tmp_path):
    """Each negative example makes a real step's change in a state where the true domain does not allow it."""
    records = random_trace(seed, episodes=1, steps=30)
    pairs = [(set(a["state"]), set(b["state"])) for a, b in transitions(records) if a["state"] != b["state"]]
    moved = [(state, (state - (a - b)) | (b - a)) for a, b in pairs[:6] for state, _ in pairs[::4] if a - b <= state]
    tried = [{"before": sorted(before), "after": sorted(after)} for before, after in moved]
    truth = write(tmp_path, "truth.pddl", true_domain_text(seed))
    verdicts = recognize([*records[:2], *tried], "--frozen", "--library", truth) if tried else []
    impossible = [record for record, line in zip(tried, verdicts, strict=True) if line["status"] == "unexplained"]
    if impossible:
        result = oaru("learn", stdin=lines([*records, *(record | {"possible": False} for record in impossible)]))
        assert statuses([*records[:2], *impossible], result.stdout, tmp_path) == {"unexplained"}
        assert "left out" in result.stderr or "unexplained" not in statuses(records, result.stdout, tmp_path)


def test_a_negative_example_adds_the_precondition_that_rules_it_out(tmp_path):
    walk = states(*([f"(at r{n})"] for n in range(8)))
    negative = {"before": ["(at r1)", "(wet r2)"], "after": ["(at r2)", "(wet r2)"], "possible": False}
    assert "(not (wet ?" not in learn(walk) and "(not (wet ?" in learn([*walk, negative])
    assert "ignored" in oaru("learn", "--config", "paper", stdin=lines([*walk, negative])).stderr


@pytest.mark.parametrize("names", ["ab", "xy"])
def test_a_negative_example_that_contradicts_an_observation_names_both(names):
    negative = {"before": [f"(at {names[0]})"], "after": [f"(at {names[1]})"], "possible": False}
    error = refusal("learn", stdin=lines([*states(["(at a)"], ["(at b)"]), negative]))
    assert "<stdin>:3" in error and "observation 1 (<stdin>:2)" in error


def test_a_contradiction_with_a_step_that_was_not_kept_is_found_in_files(tmp_path):
    walk = states(*([f"(at r{n})", *(f"(mark m{m})" for m in range(20))] for n in range(30)))
    walk += [{"episode": "other"}, *states(["(at a)", "(mark a)"], ["(at b)", "(mark a)"])]
    negative = {"before": walk[-2]["state"], "after": walk[-1]["state"], "possible": False}
    config = write(tmp_path, "c.yaml", "evidence_per_action: 6")
    error = refusal("learn", write(tmp_path, "t", lines([*walk, negative])), "--config", config)
    assert "t:34)" in error and "t:33)" in error


def test_the_evidence_does_not_grow_with_the_trace_and_support_stays_exact(tmp_path):
    config, kept = write(tmp_path, "c.yaml", "evidence_per_action: 15"), []
    for steps in (100, 1000):
        library = tmp_path / f"library{steps}"
        learn(trace_of("harbour", "--walk", steps), "--config", config, "--library", library)
        kept.append(len(json.loads(library.read_text())["evidence"]["examples"]))
        story = json.loads(oaru("explain", "--library", library, "--format", "json").stdout)
        assert [action["support"] for action in story["actions"]] == [
            entry["support"] for entry in sorted(story["hierarchy"], key=lambda entry: entry["name"])
        ]
    assert max(kept) <= 3 * 20


def test_labels_are_not_read_without_the_flag():
    records = records_of(trace_of("greenhouse"))
    misleading = [record | {"action": "(fly a b)"} if "action" in record else record for record in records]
    assert learn(misleading) == learn(trace_of("greenhouse", "--no-labels"))
