"""Lets `python -m oaru_cli` stand in for `oaru`."""

from oaru_cli.cli.main import main

main(prog_name="oaru")
