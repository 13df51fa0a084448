"""Recognition time against the published method on Z3, in the paper profile."""

from benchmarks.common import load_suite, report, z3_unifier
from oaru_cli.evaluate.bench_recognition import PUBLISHED_HIDE, hidden_style, recognise
from oaru_cli.files.profiles import load_settings
from oaru_cli.traces.making import TraceStyle


def main() -> None:
    settings, suite = load_settings("paper"), load_suite("paper")
    for title, style in (("fully observed", TraceStyle()), ("0-5 hidden", hidden_style(PUBLISHED_HIDE, 0))):
        totals = [0.0, 0.0]
        for name, benchmark in suite.items():
            scores = [recognise(benchmark, settings, style, unifier)[0] for unifier in (None, z3_unifier)]
            totals = [total + score.latency.spread.total for total, score in zip(totals, scores, strict=True)]
            figures = (f"{s.latency.spread.mean:7.2f} ms, {s.precision.mean:.1%}, {s.recall.mean:.1%}" for s in scores)
            print(f"  {name:16} oaru {next(figures)}   Z3 {next(figures)}", flush=True)
        detail = f"{totals[0] / 1000:.2f} s against {totals[1] / 1000:.0f} s"
        report(f"Times faster than the baseline, {title}", totals[1] / totals[0], "at least 200", detail)


if __name__ == "__main__":
    main()
