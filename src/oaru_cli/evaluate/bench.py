"""Runs a whole suite: the planning experiment where it has unseen problems, and the paper's elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from oaru_cli.core.settings import Settings
from oaru_cli.evaluate.bench_planning import PlanningResult, planning_totals, run_planning
from oaru_cli.evaluate.bench_recognition import (
    FULL,
    PARTIAL,
    PUBLISHED_HIDE,
    Convergence,
    TableRow,
    converge,
    table_row,
)
from oaru_cli.evaluate.suite import load_benchmark
from oaru_cli.traces.making import TraceStyle
from oaru_cli.traces.spoiling import NO_NOISE, Noise


@dataclass
class BenchRun:
    settings: Settings
    hide: tuple[int, int] | None
    seeds: int
    observations: int  # in the convergence experiment; 0 leaves it out
    noise: Noise = NO_NOISE
    seed: int = 0
    full: list[TableRow] = field(default_factory=list)
    partial: list[TableRow] = field(default_factory=list)
    convergence: list[Convergence] = field(default_factory=list)
    planning: list[PlanningResult] = field(default_factory=list)

    @property
    def partial_hide(self) -> tuple[int, int]:
        return self.hide or PUBLISHED_HIDE

    def run(self, folders: list[Path]) -> Iterator[Path]:
        """Fill in the results, yielding each folder as it is done."""
        style = TraceStyle(seed=self.seed, noise=self.noise)
        hidden = replace(style, hide=self.partial_hide, types_as_facts=True)
        for folder in folders:
            benchmark = load_benchmark(folder)
            if benchmark.tests:
                self.planning.append(run_planning(benchmark, self.settings, replace(style, hide=self.hide or (0, 0))))
            else:
                styles = [replace(hidden, seed=self.seed + number) for number in range(self.seeds)]
                self.full.append(table_row(benchmark, self.settings, [style]))
                self.partial.append(table_row(benchmark, self.settings, styles))
                if self.observations:
                    self.convergence.append(converge(benchmark, self.settings, hidden, self.observations))
            yield folder

    def totals(self) -> dict[str, dict[str, Any]]:
        """Over all the planning domains, and apart over those that were set aside, if any were."""
        aside = [result for result in self.planning if result.is_set_aside]
        parts = {"all": self.planning}
        if aside and len(aside) < len(self.planning):
            parts |= {"tuned_on": [result for result in self.planning if not result.is_set_aside], "set_aside": aside}
        return {name: planning_totals(results) for name, results in parts.items() if results}

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"noise": self.noise._asdict(), "seed": self.seed} if any(self.noise) else {}
        if self.full:
            data |= {"hide": list(self.partial_hide), "seeds": self.seeds}
            data |= {FULL: [row.to_json() for row in self.full], PARTIAL: [row.to_json() for row in self.partial]}
            data["convergence"] = [run.to_json() for run in self.convergence]
        if self.planning:
            data["planning"] = {"domains": [result.to_json() for result in self.planning], **self.totals()}
        return data
