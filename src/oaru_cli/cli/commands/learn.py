"""oaru learn"""

import os
import signal
from time import perf_counter

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import refinement_progress, refuse_waiting_on_terminal, with_progress, write_output
from oaru_cli.cli.repairs import repairs_file
from oaru_cli.cli.session import open_session
from oaru_cli.cli.streams import has_piped_input
from oaru_cli.cli.summary import summarise_learning
from oaru_cli.evaluate.series import Curve
from oaru_cli.files.text import STDIN
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.recognizer import require_observations


@click.command("learn")
@click.argument("traces", metavar="[TRACE]...", type=options.PATH, nargs=-1)
@options.config
@options.signature
@options.typing_problems
@options.columns
@options.labels
@options.min_support
@options.caution
@options.strips
@options.exact
@click.option(
    "--repairs",
    metavar="FILE",
    type=options.OUTPUT,
    help="List each wrong fact, gap and undecided step, as JSON Lines.",
)
@options.library
@options.report
@options.output
def learn_command(
    traces: tuple[str, ...],
    config: str | None,
    signature: str | None,
    problems: tuple[str, ...],
    columns: dict[str, str],
    labels: bool,
    min_support: int | None,
    caution: str | None,
    strips: bool,
    exact: bool,
    repairs: str | None,
    library: str | None,
    report: str | None,
    output: str | None,
) -> None:
    """Learn a PDDL domain from traces.

    A TRACE is a file or a folder, in any format that oaru reads; the default is standard input.
    With --library and no new observations, the library's domain is written.
    Wrong facts, lost states and wrong labels are repaired, and counted in the summary.

    \b
    Example:
      oaru learn trace.json -o learned.pddl --report report.html
    """
    options.check_outputs([library, output, repairs], options.files_read(traces, problems, signature, config), report)
    if repairs == STDIN and output in (None, STDIN):
        raise click.UsageError("--repairs and the domain cannot both go to standard output; give -o FILE")
    only_writes = not traces and library is not None and os.path.exists(library) and not has_piped_input()
    if not only_writes:
        refuse_waiting_on_terminal(traces, "a trace")
    start, times = perf_counter(), Curve()
    flags = options.flag_settings(labels, min_support, caution=caution, strips=strips, exact=exact)
    listed = repairs and click.get_current_context().with_resource(repairs_file(repairs))
    with open_session(
        library, config, flags, only_reads=only_writes and not signature, tells_if_stopped=True
    ) as session:
        if listed:
            session.pass_findings_to(listed.add)
        if signature:
            session.recognizer.use_signature(signature)
        before = perf_counter()
        for recognition in with_progress(
            () if only_writes else session.read(traces, problems, columns=columns), "observations"
        ):
            if report:
                times.add(recognition.step, 1000 * (perf_counter() - before))
                before = perf_counter()
        if library is None:
            require_observations(session.memory)
        with refinement_progress() as progress:
            domain, doubts = session.examined_domain(progress, is_thorough=bool(report))
    pddl = write_domain(domain)
    if report:
        from oaru_cli.cli.inputs import run_inputs
        from oaru_cli.report.page import learning_page

        inputs = run_inputs(reads_standard_input=not only_writes)
        write_output(report, [learning_page(inputs, session.memory, domain, {"time": times}, pddl=pddl, doubts=doubts)])
    write_output(output, [pddl])
    if listed:
        listed.write(domain.repairs)
    summarise_learning(session.memory, domain, perf_counter() - start, doubts)
    if session.was_hurried:
        raise SystemExit(128 + signal.SIGINT)
