"""The paper's experiments: Table 1, and convergence over a long run."""

import tracemalloc
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import count, islice
from statistics import fmean
from typing import Any

from oaru_cli.core.settings import Settings
from oaru_cli.engine.nearest import Unifier
from oaru_cli.evaluate.online import OnlineScore, score_online
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.files.profiles import shipped_file
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.states.events import Event
from oaru_cli.traces.making import TraceStyle

FULL, PARTIAL = "full", "partial"
PUBLISHED_HIDE = (0, 5)


@dataclass(frozen=True)
class TableRow:
    """One domain's runs, pooled over the seeds. Counts are means for one run."""

    name: str
    runs: int
    actions: float
    score: OnlineScore
    peak_megabytes: float
    published: dict[str, float] | None

    def to_json(self) -> dict[str, Any]:
        score = self.score
        counts = {"observations": score.observations // self.runs, "updates": score.updates / self.runs}
        extras = {"peak_memory_mb": self.peak_megabytes, "paper": self.published}
        return {"domain": self.name, "actions": self.actions, **score.to_json(), **counts, **extras}


@dataclass(frozen=True)
class Convergence:
    name: str
    score: OnlineScore
    update_steps: list[int]

    def to_json(self) -> dict[str, Any]:
        return {
            "domain": self.name,
            **self.score.to_json(),
            "last_update": max(self.update_steps, default=0),
            "update_steps": self.update_steps,
            "curves": {name: curve.points() for name, curve in self.score.curves.items()},
        }


def hidden_style(hide: tuple[int, int], seed: int) -> TraceStyle:
    return TraceStyle(hide=hide, types_as_facts=True, seed=seed)


def recognise(
    benchmark: Benchmark, settings: Settings, style: TraceStyle, unifier: Unifier | None = None
) -> tuple[OnlineScore, Memory]:
    import_module("oaru_cli.engine.solver")  # loading it is no part of any step's time
    learner, score = Learner(Memory(settings), unifier), OnlineScore()
    for _ in score_online(learner, list(benchmark.events(learner, style)), benchmark.truth, score):
        pass
    return score, learner.memory


def table_row(benchmark: Benchmark, settings: Settings, styles: Sequence[TraceStyle]) -> TableRow:
    runs = [recognise(benchmark, settings, style) for style in styles]
    pooled = OnlineScore()
    for score, _ in runs:
        pooled.absorb(score)
    actions = fmean(len(memory.library.entries) for _, memory in runs)
    table = {(0, 0): FULL, PUBLISHED_HIDE: PARTIAL}.get(styles[0].hide) if not any(styles[0].noise) else None
    published = _published().get(table, {}).get(benchmark.name)
    return TableRow(
        benchmark.name, len(runs), actions, pooled, _peak_megabytes(benchmark, settings, styles[0]), published
    )


def converge(benchmark: Benchmark, settings: Settings, style: TraceStyle, observations: int) -> Convergence:
    """Cycle through the benchmark's steps, hiding other atoms each time round."""
    learner, score = Learner(Memory(settings)), OnlineScore()

    def cycle() -> Iterator[Event]:
        for seed in count(style.seed) if style.noise.drop < 1 and any(run.moves for run in benchmark.runs) else ():
            yield from benchmark.events(learner, replace(style, seed=seed))

    for _ in islice(score_online(learner, cycle(), benchmark.truth, score), observations):
        pass
    return Convergence(benchmark.name, score, learner.memory.library.update_steps())


def _peak_megabytes(benchmark: Benchmark, settings: Settings, style: TraceStyle) -> float:
    """The most that Python allocates while recognising. Tracing is slow, so this is a run of its own."""
    learner = Learner(Memory(settings))
    events = list(benchmark.events(learner, style))
    tracemalloc.start()
    try:
        for _ in learner.feed(events):
            pass
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def _published() -> dict[str | None, dict[str, dict[str, float]]]:
    import yaml

    tables: dict[str | None, dict[str, dict[str, float]]] = yaml.safe_load(
        shipped_file("data/published.yaml").read_text(encoding="utf-8")
    )
    return tables
