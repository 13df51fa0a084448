"""oaru audit"""

import sys
from typing import TYPE_CHECKING

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import failing_with, refuse_waiting_on_terminal, say, write_json, write_output
from oaru_cli.cli.streams import discard
from oaru_cli.core.errors import OaruError
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line

if TYPE_CHECKING:
    from oaru_cli.auditing.auditor import Auditor

HAS_BREACHES = 1


@click.command("audit")
@click.argument("traces", metavar="[TRACE]...", type=options.PATH, nargs=-1)
@click.option("--library", metavar="FILE", type=options.PATH, help="Judge by this library's domain.")
@click.option("--domain", metavar="FILE", type=options.PATH, help="Judge by this PDDL domain.")
@options.config
@options.typing_problems
@options.columns
@click.option("--skip-bad", is_flag=True, help="Report a malformed line, and go on from the next state.")
@click.option("--labels", is_flag=True, hidden=True, expose_value=False)  # they are always read
@click.option("--json", "as_json", is_flag=True, help="Write a JSON line for each such step.")
@options.report
def audit_command(
    traces: tuple[str, ...],
    library: str | None,
    domain: str | None,
    config: str | None,
    problems: tuple[str, ...],
    columns: dict[str, str],
    skip_bad: bool,
    as_json: bool,
    report: str | None,
) -> None:
    """List the steps that break a domain's rules.

    It takes the domain for right, writes each such step as it arrives, and ends with a summary by
    rule. It exits with status 1 if there are any.

    \b
    Example:
      monitor | oaru audit --domain robot.pddl --report night.html
    """
    from oaru_cli.auditing.auditor import Auditor

    source = library or domain
    if source is None or (library and domain):
        raise click.UsageError("give either --library or --domain")
    if source == STDIN and (not traces or STDIN in traces):
        raise click.UsageError("standard input can carry the domain or a trace, but not both")
    refuse_waiting_on_terminal(traces, "a trace")
    options.check_outputs([], options.files_read(traces, problems, source, config), report)
    auditor = Auditor(source, config, {})
    auditor.decoder.column_roles, auditor.decoder.is_live = columns, True
    try:
        for breach in auditor.read(traces, problems, _skip if skip_bad else None):
            if as_json:
                write_json(breach.to_json(), indent=None)
            else:
                write_output(None, [one_line(str(breach)), "\n"])
    except BrokenPipeError:
        discard(sys.stdout)
    except KeyboardInterrupt:
        # A signal is how a live audit ends.
        _conclude(auditor, as_json, report)
        raise
    with failing_with(HAS_BREACHES if auditor.ledger.breaches else 0):
        _conclude(auditor, as_json, report)


def _skip(error: OaruError) -> None:
    say(f"{error} (skipped)", "warning")


def _conclude(auditor: "Auditor", as_json: bool, report: str | None) -> None:
    from oaru_cli.report.audits.summary import summary_lines

    if report:
        from oaru_cli.cli.inputs import run_inputs
        from oaru_cli.report.audits.page import audit_page

        write_output(report, [audit_page(auditor.domain.vocabulary.name, auditor.ledger, run_inputs())])
    for line in summary_lines(auditor.ledger):
        if as_json:
            say(line)
        else:
            write_output(None, [one_line(line), "\n"])
