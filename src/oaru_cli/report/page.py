"""The HTML reports: each one page, with no scripts, and nothing to fetch."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from oaru_cli.doubts.doubt import Doubt
from oaru_cli.engine.library import Library
from oaru_cli.evaluate.bench import BenchRun
from oaru_cli.evaluate.evaluation import Evaluation
from oaru_cli.evaluate.series import Curve
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.report.history import describe_progress, library_story
from oaru_cli.report.markup import Markup, joined, tag
from oaru_cli.report.repairs import repairs_section, repairs_verdict
from oaru_cli.report.sections import (
    action_cards,
    comparison_cards,
    curves,
    doubt_section,
    hierarchy_cards,
    sheet_section,
    tiles,
)
from oaru_cli.report.sheets import bench_sheets, score_sheet

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">'
)


def learning_page(
    library: Library,
    domain: LearnedDomain,
    measured: Mapping[str, Curve],
    evaluation: Evaluation | None = None,
    doubts: Sequence[Doubt] | None = None,
    is_fully_checked: bool = False,
) -> str:
    """`doubts` is None if none were looked for."""
    story, tally = library_story(library, domain), library.tally
    figures = {"actions": len(domain.actions), "observations": tally.observations, "updates": story["updates"]}
    figures |= {"episodes": tally.episodes} | ({"not proven optimal": tally.unproven} if tally.unproven else {})
    return whole_page(
        f"What was learned of {story['domain']}" if story["domain"] else "What was learned",
        "" if doubts is None else doubt_section(doubts, is_fully_checked),
        tiles({name: f"{value:,}" for name, value in figures.items()} | (_shares(evaluation) if evaluation else {})),
        tag("p", describe_progress(story), class_=f"verdict {'plain' if story['levelled_off'] else 'caution'}"),
        repairs_verdict(domain.repairs),
        tag("h2", "Curves"),
        curves(library.update_steps(), tally.observations, measured),
        comparison_cards(evaluation.schemas.comparisons) if evaluation else "",
        sheet_section(score_sheet(evaluation)) if evaluation else "",
        action_cards(story, doubts or ()),
        repairs_section(domain.repairs),
        hierarchy_cards(story),
    )


def doubts_page(name: str | None, actions: int, observations: int, doubts: Sequence[Doubt]) -> str:
    """For a domain that is judged by a log which it was not learned from."""
    figures = tiles({"actions": f"{actions:,}", "observations": f"{observations:,}"})
    return whole_page(f"{name or 'A domain'} against a log", doubt_section(doubts, is_fully_checked=True), figures)


def comparison_page(evaluation: Evaluation) -> str:
    """For a domain that was learned elsewhere, and so comes without a history."""
    return whole_page(
        f"A learned domain against {evaluation.domain}",
        tiles(
            {"actions": str(evaluation.actions), "true actions": str(evaluation.true_actions), **_shares(evaluation)}
        ),
        comparison_cards(evaluation.schemas.comparisons),
        sheet_section(score_sheet(evaluation)),
    )


def bench_page(suite: str, run: BenchRun) -> str:
    charts = [
        joined(tag("h2", f"Convergence: {r.name}"), curves(r.update_steps, r.score.observations, r.score.curves))
        for r in run.convergence
    ]
    return whole_page(f"Benchmark of {Path(suite).resolve().name}", *map(sheet_section, bench_sheets(run)), *charts)


def _shares(evaluation: Evaluation) -> dict[str, str]:
    kind = "step" if evaluation.online else "schema"
    return {f"{kind} precision": f"{evaluation.precision:.1%}", f"{kind} recall": f"{evaluation.recall:.1%}"}


def whole_page(title: str, *sections: str) -> str:
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"oaru: {title}"), tag("style", style))
    return f"<!doctype html>\n{tag('html', head, tag('body', tag('main', tag('h1', title), sections)), lang='en')}\n"
