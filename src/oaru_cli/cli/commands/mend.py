"""oaru mend"""

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import refuse_waiting_on_terminal, say, write_bytes, write_json, write_output
from oaru_cli.core.errors import counted, listing
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line

_PLACES_SHOWN = 3


@click.command("mend")
@click.argument("domain", type=options.PATH)
@click.argument("traces", metavar="[TRACE]...", type=options.PATH, nargs=-1)
@options.config
@options.typing_problems
@options.columns
@options.labels
@options.exact
@click.option("--diff", is_flag=True, help="Write a unified diff, and not the whole domain.")
@click.option(
    "--json", "as_json", is_flag=True, help="Write the edits and the doubts. The domain then goes only to -o."
)
@options.report
@options.output
def mend_command(
    domain: str,
    traces: tuple[str, ...],
    config: str | None,
    problems: tuple[str, ...],
    columns: dict[str, str],
    labels: bool,
    exact: bool,
    diff: bool,
    as_json: bool,
    report: str | None,
    output: str | None,
) -> None:
    """Correct your own domain by what the logs show.

    It writes DOMAIN again with the fewest edits that the traces call for, and lists them. Names,
    layout and comments stay, and a line with the comment `; keep` is never changed.

    \b
    Example:
      oaru mend robot.pddl monday.jsonl --labels --diff
    """
    from oaru_cli.mending.mending import mended
    from oaru_cli.report.doubts import verdict

    if diff and as_json:
        raise click.UsageError("give either --diff or --json, not both")
    if as_json and output == STDIN:
        raise click.UsageError("--json and the domain cannot both go to standard output; give -o FILE")
    if domain == STDIN and (not traces or STDIN in traces):
        raise click.UsageError("standard input can carry the domain or a trace, but not both")
    refuse_waiting_on_terminal(traces, "a trace")
    options.check_outputs([output], options.files_read(traces, problems, domain, config), report)
    flags = options.flag_settings(labels, None, exact=exact)
    result, inquiry = mended(domain, traces or (STDIN,), config, problems, columns, flags)
    if report:
        from oaru_cli.cli.inputs import run_inputs
        from oaru_cli.report.page import doubts_page

        write_output(report, [doubts_page(run_inputs(True), inquiry, result.doubts, result.pddl, result.edits)])
    if output or not as_json:
        write_bytes(output, result.diff if diff else result.content)
    if as_json:
        write_json(result.to_json())
        return
    for edit in result.edits:
        cited = f" See {listing(map(str, edit.evidence), _PLACES_SHOWN)}." if edit.evidence else ""
        say(one_line(f"{inquiry.domain.source}:{edit.line}: {edit.text}{cited}"))
    for doubt in result.doubts:
        say(one_line(f"Doubt: {doubt.text} {doubt.where()}"))
    made = f"Made {counted(len(result.edits), 'edit')}" if result.edits else "No edit is called for"
    say(f"{made} by {counted(inquiry.observations, 'observation')}. {verdict(result.doubts, is_fully_checked=True)}")
