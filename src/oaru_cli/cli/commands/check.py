"""oaru check"""

import os
from typing import TYPE_CHECKING

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import failing_with, refuse_waiting_on_terminal, show, with_progress, write_json, write_output
from oaru_cli.cli.streams import has_piped_input
from oaru_cli.cli.summary import summarise_repairs
from oaru_cli.files.text import STDIN, read_text

if TYPE_CHECKING:
    from oaru_cli.doubts.doubt import Doubt
    from oaru_cli.doubts.inquiry import Inquiry
    from oaru_cli.session.memory import Memory

HAS_DOUBTS = 1


@click.command("check")
@click.argument("traces", metavar="[TRACE]...", type=options.PATH, nargs=-1)
@click.option("--library", metavar="FILE", type=options.PATH, help="Judge this library's domain. It is not changed.")
@click.option("--domain", metavar="FILE", type=options.PATH, help="Judge this PDDL domain.")
@options.config
@options.signature
@options.typing_problems
@options.columns
@options.labels
@options.min_support
@options.caution
@options.strips
@options.exact
@click.option("--json", "as_json", is_flag=True, help="Write one JSON object.")
@options.report
def check_command(
    traces: tuple[str, ...],
    library: str | None,
    domain: str | None,
    config: str | None,
    signature: str | None,
    problems: tuple[str, ...],
    columns: dict[str, str],
    labels: bool,
    min_support: int | None,
    caution: str | None,
    strips: bool,
    exact: bool,
    as_json: bool,
    report: str | None,
) -> None:
    """Look for doubts about a domain, with no true one.

    Given traces alone, it judges the domain that `oaru learn` would write from them. Given a library
    or a domain too, it judges that against them; a library alone is judged by the steps that it
    keeps. It exits with status 1 if it has doubts.

    \b
    Example:
      oaru check log.jsonl --labels --report doubts.html
    """
    from oaru_cli.doubts.checking import open_inquiry
    from oaru_cli.doubts.examination import KINDS, doubts_of

    if library and domain:
        raise click.UsageError("give either --library or --domain, not both")
    source = library or domain
    if not traces and source != STDIN and (not library or has_piped_input()):
        refuse_waiting_on_terminal(traces, "a trace")
        traces = (STDIN,)
    if source == STDIN and STDIN in traces:
        raise click.UsageError("standard input can carry the domain or a trace, but not both")
    options.check_outputs([], options.files_read(traces, problems, source, signature, config), report)
    flags = options.flag_settings(labels, min_support, caution=caution, strips=strips, exact=exact)
    inquiry, memory = open_inquiry(traces, source, config, signature, problems, columns, flags)
    doubts = [doubt for kind, _ in with_progress(KINDS, "checks", len(KINDS)) for doubt in doubts_of(kind, inquiry)]
    actions, observations = len(inquiry.domain.actions), inquiry.observations
    if inquiry.learned and inquiry.is_own_log:
        summarise_repairs(inquiry.learned.repairs)
    with failing_with(HAS_DOUBTS if doubts else 0):
        if report:
            write_output(report, [_page(inquiry, memory, doubts, reads_traces=bool(traces))])
        if as_json:
            write_json({"doubts": [d.to_json() for d in doubts], "actions": actions, "observations": observations})
        else:
            from oaru_cli.report.terminal import doubt_lines

            show(doubt_lines(doubts, actions, observations))


def _page(inquiry: "Inquiry", memory: "Memory | None", doubts: "list[Doubt]", reads_traces: bool) -> str:
    from oaru_cli.cli.inputs import run_inputs
    from oaru_cli.pddl.writer import write_domain
    from oaru_cli.report.page import doubts_page, learning_page

    inputs, learned, examples = run_inputs(reads_traces), inquiry.learned, inquiry.examples.steps
    if memory and learned and inquiry.is_own_log:
        return learning_page(inputs, memory, learned, {}, doubts=doubts, is_fully_checked=True, examples=examples)
    if learned:
        return doubts_page(inputs, inquiry, doubts, write_domain(learned))
    # A pipe cannot be read a second time.
    source = inquiry.domain.source
    return doubts_page(inputs, inquiry, doubts, read_text(source)[1] if os.path.isfile(source) else None)
