"""Running the command line, and small inputs that many tests share."""

import json
import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from click.testing import CliRunner

from oaru_cli.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "data" / "examples"
FIXTURES = ROOT / "tests" / "fixtures"
EXAMPLE_NAMES = ["greenhouse", "harbour", "museum"]
HARBOUR = EXAMPLES / "harbour"
DELIVERY = EXAMPLES / "numeric" / "delivery"
OARU = [sys.executable, "-m", "oaru_cli"]


def oaru(*args, stdin=None, status=0):
    """Run the real command line in this process."""
    result = CliRunner().invoke(main, list(map(str, args)), input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def refusal(*args, stdin=None):
    """The one message with which a command refuses its input."""
    result = oaru(*args, stdin=stdin, status=2)
    errors = [line for line in result.stderr.splitlines() if not line.startswith("warning: ")]
    assert len(errors) == 1 and errors[0].startswith("error: "), result.stderr
    return errors[0]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def records_of(text):
    return json.loads(text) if text.startswith("[") else [json.loads(line) for line in text.splitlines()]


def states(*atom_lists):
    return [{"state": list(atoms)} for atoms in atom_lists]


def problems_of(name):
    return sorted((EXAMPLES / name).glob("p*.pddl"))


def trace_of(name, *flags):
    return oaru("trace", EXAMPLES / name / "domain.pddl", *problems_of(name), *flags).stdout


def learn(records, *flags):
    return oaru("learn", *flags, stdin=records if isinstance(records, str | bytes) else lines(records)).stdout


def recognize(records, *flags):
    return records_of(
        oaru("recognize", *flags, stdin=records if isinstance(records, str | bytes) else lines(records)).stdout
    )


def evaluate(truth, text, *flags):
    return json.loads(oaru("eval", "--gt", truth, "--json", *flags, stdin=text).stdout)


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def needs_enhsp(test):
    """Without Java the test is skipped, but not in CI."""
    is_missing = not (shutil.which("java") and find_spec("up_enhsp")) and not os.environ.get("CI")
    return pytest.mark.skipif(is_missing, reason="ENHSP needs Java and the package up-enhsp")(test)
