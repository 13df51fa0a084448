import os
import subprocess

import pytest

from oaru_cli.cli.main import main
from oaru_cli.files.profiles import load_settings
from tests.helpers import HARBOUR, OARU, oaru, refusal, trace_of, write

TRACE = HARBOUR / "trace.json"


@pytest.mark.parametrize("command", list(main.commands))
def test_each_help_has_an_example(command):
    assert f"oaru {command} " in oaru(command, "--help").stdout.split("Example:")[1]


def test_version_and_completion():
    assert oaru("--version").stdout.startswith("oaru 1.")
    environment = os.environ | {"_OARU_COMPLETE": "bash_complete", "COMP_WORDS": "oaru learn --lib", "COMP_CWORD": "2"}
    assert "--library" in subprocess.run(OARU, env=environment, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("refine: true\nmin_suport: 2", "c.yaml:2: unknown setting 'min_suport'; did you mean 'min_support'?"),
        ("min_support: many", "c.yaml:1: 'min_support' must be a whole number"),
        ("min_support: !!bool foo", "'min_support' must be a whole number"),
        ("min_support: !!timestamp x", "'min_support' must be a whole number"),
        ("min_support: .inf", "'min_support' must be a whole number"),
        ("min_support:", "'min_support' has no value"),
        ("refine: 1", "true or false"),
        ("refine: true\nrefine: false", "set twice"),
        ("- refine", "expected lines of 'key: value'"),
        ("refine: [", "not valid YAML"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, text, message):
    assert message in refusal("learn", TRACE, "--config", write(tmp_path, "c.yaml", text))


@pytest.mark.parametrize("written", ['"10"', "1e1", "10.0", "010", "1_0", "0xA", "!!int '10'"])
def test_a_setting_is_what_its_text_says(tmp_path, written):
    text = f"min_support: {written}\ncheckpoint_seconds: 1e-1\nrefine: 'No'"
    settings = load_settings(str(write(tmp_path, "c.yaml", text)))
    assert (settings.min_support, settings.checkpoint_seconds, settings.refine) == (10, 0.1, False)


def test_a_file_overrides_the_defaults_and_a_flag_overrides_the_file(tmp_path):
    config = write(tmp_path, "c.yaml", "# réglages\r\nmin_support:\t9999\r\n".encode("utf-16"))
    assert "(:action" not in oaru("learn", TRACE, "--config", config).stdout
    assert "(:action" in oaru("learn", TRACE, "--config", config, "--min-support", 1).stdout
    assert "did you mean 'paper'?" in refusal("learn", TRACE, "--config", "papr")


@pytest.mark.parametrize(
    "args",
    [
        ["trace", HARBOUR / "domain.pddl", HARBOUR / "p1.pddl", "--hide", "5-1"],
        ["trace", HARBOUR / "domain.pddl", HARBOUR / "p1.pddl", "--walk", 3, "--solve"],
        ["trace", HARBOUR / "domain.pddl", HARBOUR, "--plan", HARBOUR / "p1.plan"],
        ["recognize", TRACE, "--frozen"],
        ["eval", TRACE, "--gt", HARBOUR / "domain.pddl", "--solve"],
        ["learn", "missing.json"],
    ],
)
def test_bad_usage_has_status_2_and_no_output(args):
    assert oaru(*args, status=2).stdout == ""


def test_a_pattern_for_the_problems_may_name_the_domain_too():
    assert oaru("trace", HARBOUR / "domain.pddl", *sorted(HARBOUR.glob("*.pddl"))).stdout == trace_of("harbour")


def test_labels_that_are_not_there_are_pointed_out():
    assert "no effect" in oaru("learn", "--labels", stdin=trace_of("harbour", "--no-labels")).stderr


def test_the_output_is_an_array_only_for_a_json_file(tmp_path):
    for name, start in (("t.json", "[\n{"), ("t.jsonl", '{"format"')):
        oaru("trace", HARBOUR / "domain.pddl", HARBOUR, "-o", tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
    assert (tmp_path / "t.json").read_text() == TRACE.read_text()


def test_recognize_says_that_negative_examples_need_a_library():
    negative = '{"before": ["(at a)"], "after": ["(at b)"], "possible": false}\n'
    said = oaru("recognize", stdin=negative).stderr
    assert "give --library" in said and "profile" not in said
