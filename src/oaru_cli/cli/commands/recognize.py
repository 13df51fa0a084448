"""oaru recognize"""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import refuse_waiting_on_terminal, say, write_json
from oaru_cli.cli.session import open_session
from oaru_cli.core.errors import OaruError, counted
from oaru_cli.files.text import open_text
from oaru_cli.session.recognition import Recognition
from oaru_cli.traces.reader import holds_pddl

if TYPE_CHECKING:
    from oaru_cli.session.frozen import FrozenRecognizer


@click.command("recognize")
@click.argument("traces", metavar="[TRACE]...", type=options.PATH, nargs=-1)
@options.config
@options.library
@click.option("--frozen", is_flag=True, help="Do not learn. --library may then be a PDDL domain.")
@click.option("--skip-bad", is_flag=True, help="Report a malformed line, start a new episode and go on.")
@options.signature
@options.typing_problems
@options.columns
@options.labels
@options.exact
def recognize_command(
    traces: tuple[str, ...],
    config: str | None,
    library: str | None,
    frozen: bool,
    skip_bad: bool,
    signature: str | None,
    problems: tuple[str, ...],
    columns: dict[str, str],
    labels: bool,
    exact: bool,
) -> None:
    """Recognise each step as it arrives.

    Writes one JSON line for each observation, as soon as it has been read. Its status is new,
    generalized, known, no-change or unexplained: with --frozen, or for an odd step of a dirty stream.

    \b
    Example:
      monitor | oaru recognize --library robot.oaru --skip-bad
    """
    if frozen and (library is None or signature):
        raise click.UsageError("--frozen needs --library, and takes no --signature")
    refuse_waiting_on_terminal(traces, "a trace")
    counts: Counter[str] = Counter()

    def skip(error: OaruError) -> None:
        counts["skipped as bad"] += 1
        say(f"{error} (skipped)", "warning")

    def emit(recognitions: Iterable[Recognition]) -> int:
        steps = 0
        for recognition in recognitions:
            write_json(recognition.to_json(), indent=None)
            steps += 1
            counts.update([recognition.status, *["not proven optimal"] * (not recognition.optimal)])
        return steps

    on_bad_record = skip if skip_bad else None
    if frozen and library:
        judge = _frozen(library, config, labels)
        judge.decoder.column_roles, judge.decoder.is_live = columns, True
        steps = emit(judge.read(traces, problems, on_bad_record))
    else:
        options.check_outputs([library], options.files_read(traces, problems, signature, config))
        flags = options.flag_settings(labels, exact=exact)
        with open_session(library, config, flags, saves_on_bad_input=True) as session:
            if not library and not labels:
                session.forgo_evidence()
            if signature:
                session.recognizer.use_signature(signature)
            session.save()
            steps = emit(session.read(traces, problems, on_bad_record, columns=columns, is_live=True))
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in sorted(counts.items()))
    say(f"Recognised {counted(steps, 'observation')}" + (f": {kinds}." if kinds else "."))


def _frozen(path: str, config: str | None, labels: bool) -> "FrozenRecognizer":
    from oaru_cli.pddl.reader import parse_domain
    from oaru_cli.session.frozen import FrozenRecognizer

    with open_text(path) as file:
        if holds_pddl(file):
            return FrozenRecognizer(parse_domain(file.rest(), file.name), options.settings_from(config), labels)
    with open_session(path, config, {}, only_reads=True) as session:
        return FrozenRecognizer.from_library(session.memory, labels)
