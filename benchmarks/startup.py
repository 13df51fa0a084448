"""What a short run of `oaru learn --config paper` costs, against Python with click alone."""

import compileall
import sys
from pathlib import Path

import oaru_cli
from benchmarks.common import OARU, cost_of, report

EXAMPLES = Path(__file__).resolve().parents[1] / "data" / "examples"
TURNS = 20


def main() -> None:
    # An installed package has its bytecode, as click does.
    compileall.compile_dir(Path(oaru_cli.__file__).parent, quiet=1)
    trace = EXAMPLES / "harbour" / "trace.json"
    # Taking turns lets a slow spell of the machine fall on both.
    turns = [
        (cost_of(sys.executable, "-c", "import click"), cost_of(*OARU, "learn", "--config", "paper", trace))
        for _ in range(TURNS)
    ]
    bare, learning = (min(cost.seconds for cost in costs) for costs in zip(*turns, strict=True))
    detail = f"{1000 * learning:.0f} ms against {1000 * bare:.0f} ms"
    report("A small trace, against importing click", learning / bare, "at most 2", detail)


if __name__ == "__main__":
    main()
