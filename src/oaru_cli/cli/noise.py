"""The options that spoil a made trace."""

import click

from oaru_cli.cli.options import Command

_HELP = {
    "--flip": "Make each well-typed atom of each state wrong with this chance.",
    "--glitch": "Make this share of the states lose one true atom, or gain one false one.",
    "--drop": "Lose this share of the states, with the labels that led to them.",
}


def _parse_rate(_context: click.Context, _option: click.Parameter, text: str) -> float:
    try:
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        rate = -1
    if not 0 <= rate <= 1:
        raise click.BadParameter(f"expected a rate from 0 to 1, such as 0.05 or 5%, but found '{text}'")
    return rate


def noise_options(command: Command) -> Command:
    for flag, text in reversed(_HELP.items()):
        command = click.option(flag, metavar="RATE", default="0", callback=_parse_rate, help=text)(command)
    return command
