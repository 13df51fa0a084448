"""oaru simulate"""

import click

from oaru_cli.cli import options
from oaru_cli.core.errors import OaruError
from oaru_cli.files.text import STDIN


@click.command("simulate")
@click.argument("domain", metavar="DOMAIN", type=options.PATH)
@click.argument("problems", metavar="PROBLEM...", type=options.PATH, nargs=-1, required=True)
def simulate_command(domain: str, problems: tuple[str, ...]) -> None:
    """Serve a PDDL domain as a simulator.

    Each line of standard input is {"reset": N} or {"do": "(action a b)"}, and is answered with one line
    that holds the state. Reset N starts problem N, counting from 0 and going round. A PROBLEM may be a folder.

    \b
    Example:
      echo '{"reset": 0}' | oaru simulate domain.pddl p1.pddl p2.pddl
    """
    from oaru_cli.acting.pddl_simulator import PddlSimulator
    from oaru_cli.acting.protocol import serve

    if STDIN in (domain, *problems):
        raise OaruError("standard input carries the requests, so the domain and the problems must be files")
    serve(PddlSimulator(domain, *problems))
