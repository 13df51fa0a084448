"""oaru explain"""

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import show, write_json, write_output
from oaru_cli.core.atoms import fold
from oaru_cli.session.export import learned_domain
from oaru_cli.session.saving.library_file import load_memory


@click.command("explain")
@click.argument("action", required=False)
@click.option("--library", metavar="FILE", type=options.PATH, required=True, help="The library to explain.")
@click.option(
    "--format", "layout", type=click.Choice(["text", "dot", "json"]), default="text", help="The output's form."
)
def explain_command(action: str | None, library: str, layout: str) -> None:
    """Show what a library has learned, and why.

    Gives the reason for each precondition, and the observation that dropped each other atom. ACTION
    is a name from the learned domain or from `oaru recognize`; the default is all of them.

    \b
    Example:
      oaru explain --library robot.oaru --format dot | dot -Tsvg > hierarchy.svg
    """
    from oaru_cli.report.dot import story_to_dot
    from oaru_cli.report.history import library_story

    memory = load_memory(library)
    story = library_story(memory.library, learned_domain(memory), action and fold(action))
    if layout == "json":
        write_json(story)
    elif layout == "dot":
        write_output(None, [story_to_dot(story)])
    else:
        from oaru_cli.report.tree import story_trees

        show(story_trees(story))
