import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from tests.helpers import EXAMPLES, HARBOUR, learn, lines, oaru, refusal, states, trace_of, write

MARKUP = '<script>alert("x")</script>&amp;[bold red]\\n\x1b[31m'
SHOWN = MARKUP.replace("\x1b", "\\x1b")


@pytest.fixture
def library(tmp_path):
    """The second step is the first to leave a room that is not lit."""
    fixed = ["(lit a)", "(door a b)", "(door b <i>c</i>)"]
    log = [{"episode": MARKUP}, *states(*([f"(at {room})", *fixed] for room in ("a", "b", "<i>c</i>")))]
    learn(log, "--library", tmp_path / "library", "--report", tmp_path / "report.html")
    return tmp_path / "library"


def tool(name):
    path = shutil.which(name)
    assert path or not os.environ.get("CI"), f"{name} is not installed"
    return path or pytest.skip(f"{name} is not installed")


def test_explain_says_why_a_precondition_is_there_and_what_removed_another(library):
    story = json.loads(oaru("explain", "--library", library, "change-at", "--format", "json").stdout)
    assert {"literal": "(door ?thing1 ?thing2)", "why": "held in all 2 observations"} in story["actions"][0]["pre"]
    (merge,) = story["hierarchy"][0]["merges"]
    assert (merge["step"], merge["episode"]) == (2, MARKUP) and "(lit a)" in merge["dropped"]
    assert not story["levelled_off"]
    text = oaru("explain", "--library", library).stdout
    assert re.search(r"observation 2 .*dropped .*\(lit a\)", text, re.DOTALL)
    assert "did you mean 'change-at'?" in refusal("explain", "--library", library, "chang-at")


def test_faults_are_not_taken_for_a_sign_that_more_data_would_help(tmp_path):
    library = tmp_path / "library"
    learn(
        trace_of("harbour", "--glitch", "0.05", "--drop", "0.1"), "--library", library, "--repairs", tmp_path / "list"
    )
    story = json.loads(oaru("explain", "--library", library, "--format", "json").stdout)
    assert story["repairs"] == len((tmp_path / "list").read_text().splitlines()) > 0
    text = " ".join(oaru("explain", "--library", library).stdout.split())
    assert "faults count as updates" in text and "more data" not in text


def test_markup_shows_as_text_in_the_terminal(library, tmp_path):
    text = oaru("explain", "--library", library).stdout
    assert "\x1b" not in text and "[bold" in text and max(map(len, text.splitlines())) <= 80
    name = "[red]<b>\x1b[31m"
    assert "[red]<b>\\x1b[31m:1" in refusal("learn", write(tmp_path, name, "?"))


def test_markup_shows_as_text_in_dot(library):
    graph = oaru("explain", "--library", library, "--format", "dot").stdout
    drawing = subprocess.run([tool("dot"), "-Tsvg"], input=graph, capture_output=True, text=True, check=True).stdout
    shown = " ".join(map(unescape, re.findall(r"<text[^>]*>(.*?)</text>", drawing)))
    assert SHOWN.replace(" ", "") in shown.replace(" ", "") and "(at <i>c</i>)" in shown


def test_the_pages_load_with_no_errors_no_requests_and_no_sideways_scroll(library, tmp_path):
    from playwright.sync_api import sync_playwright

    truth, trace = EXAMPLES / "museum" / "domain.pddl", EXAMPLES / "museum" / "trace.json"
    oaru("eval", "--gt", truth, trace, "--report", tmp_path / "traces.html")
    oaru("eval", "--gt", truth, "--report", tmp_path / "domain.html", stdin=learn(trace.read_text()))
    oaru("bench", HARBOUR, "--report", tmp_path / "bench.html")
    expected = {
        "report.html": [SHOWN, "(door b <i>c</i>)", "dropped", "has not levelled off", "few observations"],
        "traces.html": ["has levelled off", "Hierarchy of merges", "fetch-key"],
        "domain.html": ["(not (has-key))"],
        "bench.html": ["harbour"],
    }
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium"), args=flags).new_page()
        troubles, requests = [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.on("request", lambda request: requests.append(request.url))
        for name, texts in expected.items():
            page.goto((tmp_path / name).as_uri())
            assert all(text in page.inner_text("main") for text in texts), name
            assert page.locator("script, i").count() == 0
            for width in (1280, 360):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth") <= width
            if name == "traces.html":
                assert page.locator("svg polyline").count() == 4
                assert page.locator("li.missing").all_inner_texts() == ["(not (has-key))"]
    assert troubles == [] and requests == [(tmp_path / name).as_uri() for name in expected]


def test_the_page_stays_small_after_100_000_observations(tmp_path):
    there_and_back = lines([{"add": ["(at b)"], "del": ["(at a)"]}, {"add": ["(at a)"], "del": ["(at b)"]}])
    learn(lines(states(["(at a)"])) + there_and_back * 50_000, "--config", "paper", "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "100,000" in page and len(page) < 20_000
