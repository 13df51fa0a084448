import errno
import json
import os
import shutil
import subprocess

import pytest

from tests.generators import random_trace
from tests.helpers import (
    FIXTURES,
    HARBOUR,
    OARU,
    learn,
    lines,
    oaru,
    recognize,
    records_of,
    refusal,
    states,
    trace_of,
    write,
)

TRACE = HARBOUR / "trace.json"


@pytest.mark.parametrize("profile", ["paper", "default", "small"])
@pytest.mark.parametrize("seed", range(8))
def test_learning_in_two_runs_gives_the_same_bytes_as_in_one(seed, profile, tmp_path):
    records = random_trace(seed, hide=(0, seed % 3), types_as_facts=seed == 4)
    if seed % 4 == 3:
        records = [{key: record[key] for key in record if key != "objects"} for record in records[1:]]
    config = write(tmp_path, "c.yaml", "evidence_per_action: 5") if profile == "small" else profile
    flags = ["--config", config, *["--labels"] * (seed == 6)]
    whole = learn(records, *flags, "--library", tmp_path / "whole")
    for cut in [number for number, record in enumerate(records) if "episode" in record][1:]:
        library = tmp_path / f"cut{cut}"
        learn(records[:cut], *flags, "--library", library)
        assert learn(records[cut:], "--library", library) == whole
        assert library.read_bytes() == (tmp_path / "whole").read_bytes()


def test_a_library_with_no_new_observations_writes_its_domain_and_stays_as_it_is(tmp_path):
    library = tmp_path / "library"
    domain = oaru("learn", TRACE, "--library", library).stdout
    before = library.read_bytes(), library.stat().st_ino
    assert learn("", "--library", library) == domain
    assert (library.read_bytes(), library.stat().st_ino) == before


def test_recognize_and_learn_share_a_library_and_its_names(tmp_path):
    found = recognize(TRACE.read_text(), "--library", tmp_path / "library")
    domain = learn("", "--library", tmp_path / "library")
    assert domain == learn(TRACE.read_text())
    assert all(f"(:action {line['action']}\n" in domain for line in found)


def test_settings_that_conflict_with_the_library_are_refused(tmp_path):
    library = tmp_path / "library"
    oaru("learn", TRACE, "--library", library, "--config", "paper")
    assert "refine: false, but this run asks for true" in refusal(
        "learn", TRACE, "--library", library, "--config", "default"
    )
    assert "labels: false" in refusal("recognize", TRACE, "--library", library, "--labels")
    oaru(
        "learn", TRACE, "--library", library, "--min-support", 2, "--config", write(tmp_path, "c", "planner_seconds: 3")
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off or damaged"),
        (lambda text: text.replace('"support":', '"support":1', 1), "checksum"),
        (lambda text: text.replace("library/1", "library/99"), "is newer"),
        (lambda text: "", "cut off or damaged"),
        (lambda text: "[]", "not a library"),
    ],
)
def test_a_damaged_or_newer_library_is_refused_and_left_untouched(tmp_path, spoil, message):
    spoilt = spoil((FIXTURES / "library-1.oaru").read_text())
    library = write(tmp_path, "library", spoilt)
    for command in (["learn", TRACE], ["recognize", TRACE], ["recognize", TRACE, "--frozen"], ["explain"]):
        assert message in refusal(*command, "--library", library)
    assert library.read_text() == spoilt


def test_bad_input_or_a_full_disk_leaves_the_last_good_library(tmp_path, monkeypatch):
    library = tmp_path / "library"
    oaru("learn", TRACE, "--library", library)
    good = library.read_bytes()
    refusal("learn", "--library", library, stdin=trace_of("harbour") + "{oops\n")

    def no_space(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    assert "no space left" in refusal("learn", TRACE, "--library", library)
    assert library.read_bytes() == good and not list(tmp_path.glob("*.draft"))


def test_recognize_keeps_the_steps_that_it_answered_before_a_bad_line(tmp_path):
    refusal("recognize", "--library", tmp_path / "library", stdin=lines(states(["(at a)"], ["(at b)"])) + "oops\n")
    assert json.loads((tmp_path / "library").read_text())["tally"]["observations"] == 1


def test_an_output_may_not_replace_an_input_or_the_library(tmp_path):
    trace = shutil.copy(TRACE, tmp_path)
    plan = shutil.copy(HARBOUR / "p1.plan", tmp_path)
    problem = shutil.copy(HARBOUR / "p1.pddl", tmp_path)
    for args in (
        ["learn", trace, "-o", trace],
        ["learn", tmp_path, "-o", trace],
        ["learn", trace, "--problems", tmp_path, "-o", problem],
        ["learn", trace, "--library", tmp_path / "x", "-o", tmp_path / "x"],
        ["trace", HARBOUR / "domain.pddl", tmp_path, "-o", plan],
    ):
        assert "in use twice" in refusal(*args)
    assert "not HTML" in refusal("learn", "--report", trace, TRACE)
    with open(trace) as file:
        assert subprocess.run([*OARU, "learn", "-o", trace], stdin=file, capture_output=True).returncode == 2
    assert (tmp_path / "trace.json").read_bytes() == TRACE.read_bytes()
    assert "folder does not exist" in refusal("learn", trace, "-o", tmp_path / "no" / "x")


@pytest.mark.parametrize("source", ["library", "pddl"])
def test_frozen_marks_what_it_cannot_explain_and_learns_nothing(tmp_path, source):
    library = tmp_path / "library"
    domain = write(tmp_path, "learned.pddl", oaru("learn", TRACE, "--library", library).stdout)
    saved, fixed = library.read_bytes(), ["(channel a b)"]
    log = states(["(moored s a)", *fixed], ["(moored s b)", *fixed], ["(moored s b)", *fixed], ["(moored s a)", *fixed])
    found = recognize(log + log[1:], "--frozen", "--library", library if source == "library" else domain)
    assert [line["status"] for line in found] == ["known", "no-change", "unexplained"] * 2
    assert (found[0]["action"], found[0]["args"]) == ("change-moored", ["s", "a", "b"])
    assert (found[2]["action"], found[2]["add"]) == (None, ["(moored s a)"])
    assert library.read_bytes() == saved


def test_skip_bad_reports_a_line_and_starts_a_new_episode():
    good = [json.dumps(record) for record in states(*([f"(at {name})"] for name in "abcdef"))]
    text = "\n".join(["garbage", *good[:2], '{"state": [', *good[2:4], '{"state": ["(at a b)"]}', *good[4:]])
    result = oaru("recognize", "--skip-bad", stdin=text)
    assert [line["args"] for line in records_of(result.stdout)] == [["a", "b"], ["c", "d"], ["e", "f"]]
    assert all(f"<stdin>:{line}: " in result.stderr for line in (1, 4, 7)) and "3 skipped" in result.stderr


@pytest.mark.parametrize("order", [1, -1])
def test_a_contradiction_never_gets_into_the_library(tmp_path, order):
    step = {"before": ["(at a)"], "after": ["(at b)"]}
    records = [{"before": ["(off a)"], "after": ["(on a)"]}, *[step, step | {"possible": False}][::order]]
    assert "contradicts" in refusal("recognize", "--library", tmp_path / "a", stdin=lines(records))
    result = oaru("recognize", "--library", tmp_path / "b", "--skip-bad", stdin=lines([*records, records[0]]))
    assert "contradicts" in result.stderr and records_of(result.stdout)[-1]["status"] == "known"
    assert all("off-to-on" in learn("", "--library", tmp_path / name) for name in "ab")


def test_a_library_and_another_file_are_told_apart():
    assert "oaru learn --library" in refusal("learn", FIXTURES / "library-1.oaru")
    assert "remove" not in refusal("explain", "--library", HARBOUR / "domain.pddl")
