"""oaru plan"""

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import json_text, say, write_output
from oaru_cli.core.errors import NoPlanError, OaruError
from oaru_cli.files.text import STDIN

NO_PLAN = 1


@click.command("plan")
@click.argument("problem", metavar="PROBLEM", type=options.PATH)
@click.option("--library", metavar="FILE", type=options.PATH, help="Plan with this library's domain.")
@click.option("--domain", metavar="FILE", type=options.PATH, help="Plan with this PDDL domain.")
@options.config
@options.exact
@options.min_support
@click.option("--sure", is_flag=True, help="Give no plan rather than one that goes beyond the log.")
@click.option("--json", "as_json", is_flag=True, help="Write a JSON line for each step, with its command.")
@options.output
def plan_command(
    problem: str,
    library: str | None,
    domain: str | None,
    config: str | None,
    exact: bool,
    min_support: int | None,
    sure: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Find a plan with a learned domain.

    PROBLEM is a PDDL problem, or a JSON object with objects, state, goal and perhaps values; - is
    standard input. If the log had labels, each step comes with the command to send.
    With --library it keeps to what held in every logged step if it can, and says where it cannot.
    With no plan, it says why, and exits with status 1.

    \b
    Example:
      oaru plan --library robot.oaru situation.json --json
    """
    from oaru_cli.acting.planning.planner import Planner
    from oaru_cli.acting.planning.steps import plan_file

    source = library or domain
    if source is None or (library and domain):
        raise click.UsageError("give either --library or --domain")
    if source == problem == STDIN:
        raise OaruError("standard input can carry the domain or the problem, but not both")
    options.check_outputs([output], [source, problem, config])
    try:
        planner = Planner(source, config, **options.flag_settings(min_support=min_support, exact=exact))
        steps = planner.plan(problem, sure=sure)
    except NoPlanError as error:
        say(str(error))
        raise SystemExit(NO_PLAN) from None
    write_output(output, [json_text(step.to_json(), None) for step in steps] if as_json else plan_file(steps))
    if not steps:
        say("The goal holds already.")
