"""The README and docs/: their commands run, their links lead somewhere, and generated parts are current."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import oaru_cli
from oaru_cli.core.settings import Settings
from tests.cli.reference import reference
from tests.helpers import EXAMPLES, ROOT, learn

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Setting up is slow and needs the network, so those commands are only checked to exist.
DRY_RUNS = f"make() {{ command make --dry-run -C '{ROOT}' \"$@\"; }}; pip() {{ :; }}; source() {{ :; }}\n"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


def run(command, folder):
    shutil.copytree(EXAMPLES, folder / "data" / "examples")
    shutil.copytree(ROOT / "examples", folder / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout.decode()


@pages_with("sh")
def test_the_shell_commands_run_and_print_what_the_page_shows(page, tmp_path):
    printed = run(["bash", "-euo", "pipefail", "-c", DRY_RUNS + "".join(blocks(page, "sh"))], tmp_path)
    for shown in blocks(page, "pddl") + blocks(page, "output"):
        assert " ".join(shown.split()) in " ".join(printed.split())


@pages_with("python")
def test_the_python_examples_run(page, tmp_path):
    run([sys.executable, "-c", "\n".join(blocks(page, "python"))], tmp_path)


@pages_with("jsonl")
def test_the_sample_traces_can_be_learned_from(page):
    for trace in blocks(page, "jsonl"):
        assert "(:action" in learn(trace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_command_reference_is_current():
    assert (ROOT / "docs" / "cli.md").read_text() == reference(), "run: make docs"


def test_every_setting_and_public_name_is_documented():
    settings, api = ((ROOT / "docs" / name).read_text() for name in ("configuration.md", "python.md"))
    members = [name for name in dir(oaru_cli.Recognizer) if not name.startswith("_")]
    assert [field.name for field in fields(Settings) if f"`{field.name}`" not in settings] == []
    assert [name for name in [*oaru_cli.__all__, *members] if not re.search(rf"[`.]{name}\b", api)] == []
