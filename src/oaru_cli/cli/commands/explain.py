"""oaru explain"""

from collections.abc import Iterable

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import show, write_json, write_output
from oaru_cli.core.atoms import fold
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line
from oaru_cli.session.export import learned_domain
from oaru_cli.session.saving.library_file import load_memory


@click.command("explain")
@click.argument("action", metavar="[ACTION | COMMAND]", required=False)
@click.option("--library", metavar="FILE", type=options.PATH, help="The library to explain.")
@click.option("--domain", metavar="FILE", type=options.PATH, help="The PDDL domain to explain.")
@click.option(
    "--in",
    "situation",
    metavar="SITUATION",
    type=options.PATH,
    help="Try COMMAND in this situation or PDDL problem, or, as TRACE:LINE, in the state before that line.",
)
@options.config
@click.option(
    "--format", "layout", type=click.Choice(["text", "dot", "json"]), default="text", help="The output's form."
)
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
def explain_command(
    action: str | None,
    library: str | None,
    domain: str | None,
    situation: str | None,
    config: str | None,
    layout: str,
    as_json: bool,
) -> None:
    """Show what a library has learned, or why a command is not allowed.

    Gives the reason for each precondition, and the observation that dropped each other atom. ACTION
    is a name from the domain or from `oaru recognize`; the default is all of them. With --in, it
    says whether COMMAND is allowed there, which conditions fail, and what it would change.

    \b
    Example:
      oaru explain --library robot.oaru --format dot | dot -Tsvg > hierarchy.svg
      oaru explain --domain robot.pddl '(pick r1 cup)' --in night.jsonl:41
    """
    source, layout = library or domain, "json" if as_json else layout
    if source is None or (library and domain):
        raise click.UsageError("give either --library or --domain")
    if layout == "dot" and (domain or situation):
        raise click.UsageError("--format dot draws a library's merges, and takes neither --domain nor --in")
    if situation:
        if action is None:
            raise click.UsageError("--in needs a command to try, such as '(pick r1 cup)'")
        if source == situation == STDIN:
            raise click.UsageError("standard input can carry the domain or the situation, but not both")
        _answer(action, source, situation, config, layout)
    elif action and action.lstrip().startswith("("):
        raise click.UsageError("a command needs --in SITUATION; to see its action, give the name alone")
    elif config:
        raise click.UsageError("--config is used only with --in")
    elif domain:
        _outline(domain, action and fold(action), layout)
    else:
        _story(source, action and fold(action), layout)


def _story(library: str, action: str | None, layout: str) -> None:
    from oaru_cli.report.dot import story_to_dot
    from oaru_cli.report.history import library_story

    memory = load_memory(library)
    story = library_story(memory.library, learned_domain(memory), action)
    if layout == "json":
        write_json(story)
    elif layout == "dot":
        write_output(None, [story_to_dot(story)])
    else:
        from oaru_cli.report.tree import story_trees

        show(story_trees(story))


def _outline(domain: str, action: str | None, layout: str) -> None:
    from oaru_cli.pddl.reader import read_domain
    from oaru_cli.report.audits.answers import domain_outline, outline_lines

    outline = domain_outline(read_domain(domain), action)
    if layout == "json":
        write_json(outline)
    else:
        _write_lines(outline_lines(outline))


def _answer(command: str, source: str, situation: str, config: str | None, layout: str) -> None:
    from oaru_cli.auditing.questions import Question
    from oaru_cli.auditing.situations import read_state
    from oaru_cli.diagnosis.judge import judging_budget
    from oaru_cli.doubts.sources import open_source
    from oaru_cli.logic.notation import format_label
    from oaru_cli.report.audits.answers import answer_lines, answer_to_json

    opened = open_source(source, config, {})
    task, learned = read_state(situation, opened.inquiry.domain, opened.memory), opened.inquiry.learned
    question = Question(command, task, learned.actions if learned else (), judging_budget(opened.settings))
    if layout == "json":
        write_json(answer_to_json(format_label(question.command), question.replies()))
    else:
        _write_lines(answer_lines(format_label(question.command), question.replies()))


def _write_lines(lines: Iterable[str]) -> None:
    write_output(None, [one_line(line) + "\n" for line in lines])
