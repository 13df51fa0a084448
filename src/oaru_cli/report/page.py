"""The HTML reports: each one page, with no scripts, and nothing to fetch."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.evaluate.bench import BenchRun
from oaru_cli.evaluate.evaluation import Evaluation
from oaru_cli.evaluate.series import Curve
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.mending.edit import DomainEdit
from oaru_cli.pddl.writer import write_domain
from oaru_cli.report.citations import Citations
from oaru_cli.report.history import describe_progress, library_story
from oaru_cli.report.markup import Markup, joined, run_of, tag
from oaru_cli.report.repairs import repairs_section, repairs_verdict
from oaru_cli.report.sections import (
    action_cards,
    action_links,
    comparison_cards,
    curves,
    domain_section,
    doubt_section,
    edit_section,
    hierarchy_cards,
    operator_cards,
    sheet_section,
    tiles,
    timings,
)
from oaru_cli.report.sheets import bench_sheets, score_sheet
from oaru_cli.session.memory import Memory

_MOST_FILES = 50
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">'
)


class RunInputs(NamedTuple):
    """What a report was made from."""

    program: str  # with its version
    command: str  # with the flags that name no file
    files: Mapping[str, Sequence[str]]  # by their role


def learning_page(
    inputs: RunInputs,
    memory: Memory,
    domain: LearnedDomain,
    measured: Mapping[str, Curve],
    *,
    pddl: str | None = None,
    evaluation: Evaluation | None = None,
    doubts: Sequence[Doubt] | None = None,
    is_fully_checked: bool = False,
    examples: Sequence[Example] = (),
) -> str:
    """`doubts` is None if none were looked for. `examples` are steps to cite, beyond those that the memory keeps."""
    library, citations = memory.library, Citations(memory, examples)
    story, tally = library_story(library, domain), library.tally
    figures = {"observations": tally.observations, "episodes": tally.episodes, "updates": story["updates"]}
    figures |= {"not proven optimal": tally.unproven} if tally.unproven else {}
    return whole_page(
        f"What was learned of {story['domain']}" if story["domain"] else "What was learned",
        action_links([action.operator.name for action in domain.actions], doubts or ()),
        tiles(_shares(evaluation)) if evaluation else "",
        repairs_verdict(domain.repairs),
        "" if doubts is None else doubt_section(doubts, is_fully_checked, citations),
        action_cards(story, doubts or (), citations),
        comparison_cards(evaluation.schemas.comparisons) if evaluation else "",
        sheet_section(score_sheet(evaluation)) if evaluation else "",
        repairs_section(domain.repairs),
        domain_section(pddl or write_domain(domain)),
        tag("h2", "How learning went"),
        tiles({name: f"{value:,}" for name, value in figures.items()}),
        tag("p", describe_progress(story), class_=f"verdict {'plain' if story['levelled_off'] else 'caution'}"),
        curves(library.update_steps(), tally.observations, measured),
        hierarchy_cards(story),
        citations.cards(),
        timings(tally.observations, measured),
        inputs=inputs,
    )


def doubts_page(
    inputs: RunInputs, inquiry: Inquiry, doubts: Sequence[Doubt], pddl: str | None, edits: Sequence[DomainEdit] = ()
) -> str:
    """For a domain that is judged by a log which it was not learned from, and perhaps mended."""
    domain, citations = inquiry.domain, Citations(None, inquiry.examples.steps)
    return whole_page(
        f"{domain.vocabulary.name or 'A domain'} against a log of {counted(inquiry.observations, 'step')}",
        action_links([action.name for action in domain.actions], doubts),
        edit_section(edits),
        doubt_section(doubts, True, citations),
        operator_cards(domain.actions, doubts),
        domain_section(pddl) if pddl else "",
        citations.cards(),
        inputs=inputs,
    )


def comparison_page(inputs: RunInputs, evaluation: Evaluation) -> str:
    """For a domain that was learned elsewhere, and so comes without a history."""
    return whole_page(
        f"A learned domain against {evaluation.domain}",
        tiles(
            {"actions": str(evaluation.actions), "true actions": str(evaluation.true_actions), **_shares(evaluation)}
        ),
        comparison_cards(evaluation.schemas.comparisons),
        sheet_section(score_sheet(evaluation)),
        inputs=inputs,
    )


def bench_page(inputs: RunInputs, suite: str, run: BenchRun) -> str:
    charts = [
        joined(tag("h2", f"Convergence: {r.name}"), curves(r.update_steps, r.score.observations, r.score.curves))
        for r in run.convergence
    ]
    times = [timings(r.score.observations, r.score.curves, f"Timings: {r.name}") for r in run.convergence]
    sheets = map(sheet_section, bench_sheets(run))
    return whole_page(f"Benchmark of {Path(suite).resolve().name}", *sheets, *charts, *times, inputs=inputs)


def _shares(evaluation: Evaluation) -> dict[str, str]:
    kind = "step" if evaluation.online else "schema"
    return {f"{kind} precision": f"{evaluation.precision:.1%}", f"{kind} recall": f"{evaluation.recall:.1%}"}


def _inputs_list(inputs: RunInputs) -> Markup:
    rows = {**inputs.files, "made by": [f"{inputs.command} ({inputs.program})"]}
    items = (joined(tag("dt", role), tag("dd", run_of(names, _MOST_FILES))) for role, names in rows.items())
    return tag("dl", items, class_="inputs note")


def whole_page(title: str, *sections: str, inputs: RunInputs | None = None) -> str:
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"oaru: {title}"), tag("style", style))
    body = tag("body", tag("main", tag("h1", title), _inputs_list(inputs) if inputs else "", sections))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"
