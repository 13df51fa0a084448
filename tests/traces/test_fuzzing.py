"""Damaged inputs must end in a result or in one message, and never in a traceback."""

import json
import os
import re
from random import Random

import pytest
from click.testing import CliRunner

from oaru_cli.cli.main import main
from tests.helpers import FIXTURES, ROOT, write
from tests.traces.test_other_formats import SAMPLES
from tests.traces.test_tables import LOG

ROUNDS = int(os.environ.get("OARU_FUZZ_ROUNDS", "120"))
NATIVE = (FIXTURES / "trace-1.jsonl").read_text()
POST, POST_PROBLEM = FIXTURES / "post.pddl", FIXTURES / "post-problem.pddl"
SPICE = [*'()[]{}",;:?-=\\\n\0é', "()", "null", "1e999", "[]", "{}", '""', "not", "either", "object", "\\ud800", "and"]
TARGETS = {
    "json lines": (NATIVE, ["learn", "--labels", "{}"]),
    "json array": (json.dumps([json.loads(line) for line in NATIVE.splitlines()], indent=1), ["learn", "{}"]),
    "skipping": (NATIVE, ["recognize", "--skip-bad", "{}"]),
    "filuta": (SAMPLES["filuta"], ["learn", "--labels", "{}"]),
    "observation": ("(observation (:state (p a) (not (q a b))) (:action (go a)) (:state (q a b)))", ["learn", "{}"]),
    "csv": (SAMPLES["macq"], ["learn", "{}"]),
    "table": (LOG, ["learn", "--labels", "{}"]),
    "domain": (POST.read_text(), ["trace", "{}", POST_PROBLEM, "--walk", "3"]),
    "true domain": (POST.read_text(), ["eval", "--gt", "{}", POST]),
    "problem": (POST_PROBLEM.read_text(), ["trace", POST, "{}", "--walk", "3"]),
    "plan": ("0: (toggle depot) [1]\n1: drive van depot shop\n", ["trace", POST, POST_PROBLEM, "--plan", "{}"]),
    "yaml": ((ROOT / "configs" / "paper.yaml").read_text(), ["learn", FIXTURES / "trace-1.jsonl", "--config", "{}"]),
    "library": ((FIXTURES / "library-1.oaru").read_text(), ["explain", "--library", "{}"]),
}


def damage(text, random):
    tokens = re.findall(r'"[^"]*"|[\w?:-]+|\s+|.', text)
    for _ in range(random.choice([1, 1, 2, 3])):
        at, other = random.randrange(len(tokens)), random.choice(tokens)
        tokens[at] = random.choice(
            ["", other, other, f"({other})", random.choice(SPICE), tokens[at] + random.choice(SPICE)]
        )
    return "".join(tokens[: random.randrange(len(tokens))] if random.random() < 0.05 else tokens)


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_never_crashes(target, tmp_path):
    original, command = TARGETS[target]
    statuses = set()
    for seed in range(ROUNDS):
        text = damage(original, Random(seed))
        path = write(tmp_path, "input", text)
        result = CliRunner().invoke(main, [str(path if word == "{}" else word) for word in command])
        assert result.exit_code in (0, 2), f"{result.exc_info and result.exception!r} with seed {seed}:\n{text}"
        assert result.stderr.count("error: ") == (result.exit_code == 2)
        statuses.add(result.exit_code)
    assert target == "skipping" or 2 in statuses
