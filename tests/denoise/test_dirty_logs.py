"""Wrong facts, lost states and wrong labels, through the command line and the Python API."""

import json
from functools import cache
from itertools import pairwise

import pytest

from oaru_cli import OaruWarning, Recognizer
from tests.helpers import (
    EXAMPLES,
    HARBOUR,
    evaluate,
    learn,
    lines,
    oaru,
    problems_of,
    recognize,
    records_of,
    refusal,
    trace_of,
    write,
)

cached_trace = cache(trace_of)


def harbour(*flags):
    return records_of(cached_trace("harbour", *flags))


def walks(steps, *flags):
    return records_of(cached_trace("harbour", "--walk", steps, *flags))


def repaired(folder, records, *flags):
    """The run of `learn` on a file of these records, and the lines of its `--repairs`."""
    log, listed = write(folder, "log.jsonl", lines(records)), folder / "repairs.jsonl"
    result = oaru("learn", log, "--repairs", listed, *flags)
    assert log.read_text() == lines(records)
    return result, records_of(listed.read_text())


def of_kind(kind, repairs):
    return [repair for repair in repairs if repair["kind"] == kind]


def wrong_facts(clean, dirty):
    pairs = enumerate(zip(clean, dirty, strict=True), 1)
    return {
        (line, atom, atom in seen["state"])
        for line, (true, seen) in pairs
        if "state" in true
        for atom in set(true["state"]) ^ set(seen["state"])
    }


def listed_facts(repairs):
    return {(repair["line"], repair["atom"], repair["logged"]) for repair in of_kind("wrong-fact", repairs)}


def is_harbour(domain):
    score = evaluate(HARBOUR / "domain.pddl", domain)
    return (score["actions"], score["recall"]) == (3, 1) and score["precision"] > 0.85


@pytest.mark.parametrize(("name", "problems"), [("greenhouse", 1), ("harbour", 2), ("museum", 5)])
def test_a_clean_log_is_left_alone(name, problems, tmp_path):
    records = records_of(oaru("trace", EXAMPLES / name / "domain.pddl", *problems_of(name)[:problems]).stdout)
    result, repairs = repaired(tmp_path, records, "--labels")
    assert repairs == [] and "fault" not in result.stderr
    assert result.stdout == learn(records, "--labels", "--exact")


def test_each_glitch_is_listed_with_its_file_and_line(tmp_path):
    dirty = harbour("--glitch", 0.05)
    result, repairs = repaired(tmp_path, dirty)
    assert listed_facts(repairs) == wrong_facts(harbour(), dirty) != set()
    assert {repair["file"] for repair in repairs} == {str(tmp_path / "log.jsonl")}
    assert f"{len(repairs)} wrong facts" in result.stderr and is_harbour(result.stdout)
    assert f"{len(repairs)} wrong facts" in oaru("check", tmp_path / "log.jsonl").stderr


@pytest.mark.parametrize(("rate", "flags"), [(0.01, []), (0.1, ["--labels"])])
def test_flips_are_found_and_their_rate_is_estimated(rate, flags, tmp_path):
    dirty = harbour("--flip", rate)
    result, repairs = repaired(tmp_path, dirty, *flags)
    found, true = listed_facts(repairs), wrong_facts(harbour(), dirty)
    assert len(found ^ true) < 0.06 * len(true)
    assert float(result.stderr.split("(about ")[1].split("%")[0]) == pytest.approx(100 * rate, rel=0.25)
    assert is_harbour(result.stdout)


def test_a_wrong_fact_in_the_first_state_has_that_line(tmp_path):
    dirty = harbour("--glitch", 0.05)
    link = next(atom for atom in dirty[2]["state"] if atom.startswith("(channel"))
    dirty[2]["state"].remove(link)
    first = repaired(tmp_path, dirty)[1][0]
    assert [first[key] for key in ("line", "atom", "logged", "step", "state")] == [3, link, False, 1, "before"]


def test_a_precondition_bears_an_exception_and_shows_the_wrong_fact(tmp_path):
    records = harbour()
    at = next(n for n, record in enumerate(records) if record.get("action", "").startswith("(sail"))
    link = "(channel {} {}".format(*records[at]["action"].split()[2:])
    # Both states lack the fact, so nothing but the rule speaks for it.
    short = [{"state": [atom for atom in record["state"] if atom != link]} for record in records[at - 1 : at + 1]]
    dirty = [*harbour("--flip", 0.01), records[1], *short]
    result, repairs = repaired(tmp_path, dirty)
    assert {(len(dirty) - 1, link, False), (len(dirty), link, False)} <= listed_facts(repairs)
    assert is_harbour(result.stdout) and "not counting 1 put down to faults" in result.stdout


def test_a_gap_is_listed_with_its_actions_and_becomes_no_action(tmp_path):
    records, lost = harbour(), range(8, 150, 9)
    inner = [at for at in lost if all("action" in records[at + n] for n in (0, 1))]
    kept = [(at, record) for at, record in enumerate(records) if at not in inner]
    after_gaps = {line for line, (at, _) in enumerate(kept, 1) if at - 1 in inner}
    result, repairs = repaired(tmp_path, [record for _, record in kept])
    gaps = of_kind("gap", repairs)
    assert {gap["line"] for gap in gaps} <= after_gaps and len(gaps) >= 0.7 * len(after_gaps)
    for gap in gaps:
        state = set(kept[gap["line"] - 2][1]["state"])
        for step in gap["steps"]:
            state = state - set(step["del"]) | set(step["add"])
        assert len(gap["steps"]) == 2 and state == set(kept[gap["line"] - 1][1]["state"])
    assert is_harbour(result.stdout)


@pytest.mark.parametrize("flags", [[], ["--labels"]])
def test_all_faults_at_once_beside_unknown_atoms(flags):
    assert is_harbour(learn(walks(40, "--flip", 0.005, "--glitch", 0.05, "--drop", 0.05, "--hide", "0-1"), *flags))


def test_noise_in_one_predicate_alone(tmp_path):
    def mixed(clean, noisy):
        atoms = [atom for atom in clean["state"] if "(stacked" not in atom]
        return clean | {"state": atoms + [atom for atom in noisy["state"] if "(stacked" in atom]}

    pairs = zip(harbour(), harbour("--flip", 0.06), strict=True)
    dirty = [mixed(clean, noisy) if "state" in clean else clean for clean, noisy in pairs]
    result, repairs = repaired(tmp_path, dirty)
    true = wrong_facts(harbour(), dirty)
    assert len(listed_facts(repairs) ^ true) < 0.06 * len(true) and is_harbour(result.stdout)


def test_lone_steps_that_follow_each_other_are_repaired_as_one_episode(tmp_path):
    dirty = harbour("--glitch", 0.05)
    steps = [
        {"before": last["state"], "after": record["state"]} if "state" in record else record
        for last, record in pairwise([{}, *dirty])
        if "state" in last or "state" not in record
    ]
    result, repairs = repaired(tmp_path, steps)
    assert sorted(it["atom"] for it in repairs) == sorted(atom for _, atom, _ in wrong_facts(harbour(), dirty))
    assert is_harbour(result.stdout)


def test_wrong_labels_do_no_harm(tmp_path):
    records = harbour()
    sails = [at for at, record in enumerate(records) if record.get("action", "").startswith("(sail")][5:35:10]
    load = next(record["action"] for record in records if record.get("action", "").startswith("(load"))
    for at in sails:
        records[at]["action"] = load
    result, repairs = repaired(tmp_path, records, "--labels")
    assert [(repair["kind"], repair["line"]) for repair in repairs] == [("wrong-label", at + 1) for at in sails]
    assert is_harbour(result.stdout)


def test_a_rare_action_is_not_noise(tmp_path):
    dirty = harbour("--glitch", 0.05)
    crate = next(atom for atom in dirty[-1]["state"] if atom.startswith("(stacked"))
    name = crate.split()[1]
    dirty[0]["domain"]["predicates"] |= {"sunk": ["crate"], "insured": ["crate"]}
    after = [*(atom for atom in dirty[-1]["state"] if atom != crate), f"(sunk {name})", f"(insured {name})"]
    result, repairs = repaired(tmp_path, [*dirty, *[{"state": after}] * 3])
    assert "(sunk ?" in result.stdout.split("(:action", 1)[1] and "sunk" not in json.dumps(repairs)


def test_a_lone_step_that_may_be_a_gap_is_believed_but_named(tmp_path):
    records = harbour()[:60]
    at = next(n for n in range(10, 59) if [records[n + k].get("action", "")[:5] for k in (0, 1)] == ["(sail", "(load"])
    del records[at]
    result, repairs = repaired(tmp_path, records)
    assert repairs == [] and result.stdout == learn(records, "--exact")
    assert "Believed 1 step" in result.stderr and f"log.jsonl:{at + 1}." in result.stderr


def test_exact_believes_every_state(tmp_path):
    dirty = harbour()[:45]
    for at in (10, 20):
        dirty[at]["state"].remove(next(atom for atom in dirty[at]["state"] if atom.startswith("(channel")))
    result, repairs = repaired(tmp_path, dirty, "--exact")
    frozen = recognize(dirty, "--frozen", "--library", write(tmp_path, "exact.pddl", result.stdout))
    assert repairs == [] and {line["status"] for line in frozen} == {"known"}
    assert repaired(tmp_path, dirty)[1] != []


@pytest.mark.parametrize("rate", [0.3, 0.5])
def test_a_log_that_is_too_dirty_gets_its_rate(rate):
    message = refusal("learn", stdin=lines(harbour("--flip", rate)))
    assert "too dirty" in message and "--labels" in message
    assert float(message.split("about ")[1].split("%")[0]) == pytest.approx(100 * rate, abs=6)


def test_a_dirty_stream_leaves_a_small_library_and_a_good_domain(tmp_path):
    library, records = tmp_path / "live.oaru", walks(100, "--flip", 0.01)
    config = write(tmp_path, "small.yaml", "evidence_per_action: 20\n")
    middle = [at for at, record in enumerate(records) if "episode" in record][2]
    answers = recognize(records[:middle], "--library", library, "--config", config)
    size = len(json.loads(library.read_text())["actions"])
    answers += recognize([records[0], *records[middle:]], "--library", library)
    assert len(json.loads(library.read_text())["actions"]) <= size + 2 < 30
    assert {"known", "unexplained"} <= {answer["status"] for answer in answers[-100:]}
    result = oaru("learn", "--library", library, "--repairs", tmp_path / "repairs.jsonl")
    assert is_harbour(result.stdout) and "an earlier run let go" in result.stderr


def test_the_paper_profile_and_exact_take_every_step_into_the_library():
    dirty = harbour("--flip", 0.01)[:60]
    assert "unexplained" in {answer["status"] for answer in recognize(dirty)}
    for flags in (["--exact"], ["--config", "paper"]):
        assert "unexplained" not in {answer["status"] for answer in recognize(dirty, *flags)}


def test_the_repairs_of_steps_that_were_let_go_are_listed_once(tmp_path):
    dirty = walks(100, "--glitch", 0.1)
    result, repairs = repaired(tmp_path, dirty, "--config", write(tmp_path, "small.yaml", "evidence_per_action: 20\n"))
    true = wrong_facts(walks(100), dirty)
    assert len(listed_facts(repairs) ^ true) <= 0.1 * len(true) and "warning" not in result.stderr
    assert len(listed_facts(repairs)) == len(of_kind("wrong-fact", repairs))


def test_the_report_shows_the_repairs(tmp_path):
    _, repairs = repaired(tmp_path, harbour("--glitch", 0.05, "--drop", 0.1), "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    for kind, title in (("gap", "Gaps"), ("wrong-fact", "Wrong facts")):
        assert title in page and f"log.jsonl:{of_kind(kind, repairs)[0]['line']}<" in page


def test_repairs_replace_no_input_and_share_no_stream(tmp_path):
    log = write(tmp_path, "log.jsonl", lines(harbour()))
    assert "in use twice" in refusal("learn", log, "--repairs", log)
    assert "-o FILE" in oaru("learn", log, "--repairs", "-", status=2).stderr


def test_the_python_api_warns_and_lists(tmp_path):
    dirty = harbour("--glitch", 0.05)
    recognizer = Recognizer()
    list(recognizer.read(write(tmp_path, "log.jsonl", lines(dirty))))
    with pytest.warns(OaruWarning, match="wrong facts"):
        assert is_harbour(recognizer.to_pddl())
    repairs = recognizer.repairs()
    assert listed_facts(repairs.to_json()) == wrong_facts(harbour(), dirty)
    assert repairs.counts.flip_rate == repairs.counts.wrong_facts / repairs.counts.facts > 0
