"""What the running command was given, for its report to name."""

import os
import shlex
from importlib.metadata import version

import click
from click.core import ParameterSource

from oaru_cli.cli import options
from oaru_cli.files.text import STDIN
from oaru_cli.report.page import RunInputs
from oaru_cli.traces.reader import find_traces

_ROLES = {"traces": "log", "inputs": "input", "gt": "true domain"}


def run_inputs(reads_standard_input: bool = True) -> RunInputs:
    """With `reads_standard_input`, a command that was given no file as its argument has read that."""
    context = click.get_current_context()
    files, flags = {}, []
    for parameter in filter(lambda parameter: parameter.expose_value, context.command.params):
        name = str(parameter.name)
        value = context.params[name]
        is_given = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        if parameter.type is options.PATH:
            paths = [value] if isinstance(value, str) else list(value or ())
            if not paths and isinstance(parameter, click.Argument) and reads_standard_input:
                paths = [STDIN]
            if paths:
                paths = find_traces(paths) if name == "traces" else paths
                files[_ROLES.get(name, name)] = [_described(path) for path in paths]
        elif name == "simulator":
            files[name] = [_program(value)]
        elif is_given and parameter.type is not options.OUTPUT:
            flags += _as_typed(parameter.opts[-1], value)
    return RunInputs(f"oaru {version('oaru-cli')}", shlex.join(["oaru", str(context.info_name), *flags]), files)


def _described(path: str) -> str:
    if path == STDIN:
        return "standard input"
    if os.path.isdir(path):
        return f"{path} (a folder)"
    return f"{path} ({os.path.getsize(path):,} bytes)" if os.path.isfile(path) else path


def _program(command: str) -> str:
    """Only the program and its files, as a report is passed on, and another argument may be a password."""
    from oaru_cli.acting.child_simulator import words_of

    program, *arguments = words_of(command)
    return " ".join([program, *(word if os.path.exists(word) else "..." for word in arguments)])


def _as_typed(flag: str, value: object) -> list[str]:
    if isinstance(value, dict):
        return [word for key, item in value.items() for word in (flag, f"{key}={item}")]
    return [flag] if isinstance(value, bool) else [flag, str(value)]
