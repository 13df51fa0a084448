import json
import os
import re
import shlex
import shutil
import subprocess
import sys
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


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium"), args=flags)


def test_a_colleague_finds_the_inputs_the_cited_steps_and_the_domain(browser, tmp_path):
    """The door sticks at the third step, on line 5."""
    log = [{"episode": MARKUP}, {"state": ["(at r0)"], "values": {"(fuel)": 9}}]
    for room in (1, 2, 2, 3, 4, 5):
        command = f"(go r{room + (len(log) == 4)})"
        log.append({"state": [f"(at r{room})"], "values": {"(fuel)": 9 - room}, "action": command})
    (tmp_path / "logs").mkdir()
    trace, domain = write(tmp_path / "logs", "<b>&.jsonl", lines(log)), tmp_path / "d.pddl"
    oaru("learn", trace.parent, "--labels", "-o", domain, "--report", tmp_path / "learn.html")
    oaru("check", trace, "--labels", "--domain", domain, "--report", tmp_path / "check.html", status=1)
    page = browser.new_page(viewport={"width": 360, "height": 640})
    for command in ("check", "learn"):
        page.goto((tmp_path / f"{command}.html").as_uri())
        assert str(trace) in page.inner_text(".inputs") and f"oaru {command} --labels" in page.inner_text(".inputs")
        assert page.locator("h2").all_inner_texts()[:3] == ["Doubts", "Actions", "Domain"]
        targets = page.evaluate("[...document.querySelectorAll('a[href^=\"#\"]')].map(a => a.hash.slice(1))")
        assert "action-go" in targets and all(page.locator(f"[id='{name}']").count() == 1 for name in targets)
        step = page.locator("#step-3")
        assert not step.is_visible()
        page.locator(".doubts a[href='#step-3']").first.click()
        shown = step.inner_text()
        assert step.is_visible() and all(text in shown for text in (SHOWN, "(go r3)", "(at r2)", "(fuel) = 7"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        step.get_by_text("Close").click()
        assert not step.is_visible() and page.locator("pre").text_content() == domain.read_text()
    assert f"{trace}:5" in shown and page.locator("h2").all_inner_texts()[-1] == "Timings"
    with page.expect_download() as download:
        page.get_by_text("Save it as a file").click()
    assert download.value.path().read_text() == domain.read_text()


def test_a_report_names_standard_input_and_no_secret_of_a_simulator(library, tmp_path):
    assert "standard input" in (tmp_path / "report.html").read_text()
    oaru("learn", "--library", library, "--report", tmp_path / "again.html")
    page = (tmp_path / "again.html").read_text()
    assert "standard input" not in page and str(library) in page and 'id="step-1"' in page
    script = """import json, sys
for number, _ in enumerate(sys.stdin):
    print(json.dumps({"state": [f"(at r{number % 2})"], "commands": ["go"]}), flush=True)"""
    simulator = shlex.join([sys.executable, str(write(tmp_path, "world.py", script)), "--token=hunter2"])
    oaru("explore", "--simulator", simulator, "--steps", 4, "--report", tmp_path / "explored.html")
    page = (tmp_path / "explored.html").read_text()
    assert "world.py ..." in page and "hunter2" not in page


def test_the_pages_load_with_no_errors_no_requests_and_no_sideways_scroll(browser, library, tmp_path):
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
    with browser.new_page() as page:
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
