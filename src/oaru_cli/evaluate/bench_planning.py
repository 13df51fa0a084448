"""The planning experiment: learn from a benchmark's plans, then solve its unseen problems."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from time import perf_counter
from typing import Any

from oaru_cli.core.errors import warn
from oaru_cli.core.settings import Settings
from oaru_cli.denoise.pipeline import TooDirtyError
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.evaluate.next_states import NextStateScore, sample_states, score_next_states
from oaru_cli.evaluate.plans import PlanOutcome, count_verdicts, mean_rates, try_plans
from oaru_cli.evaluate.schemas import count_numeric_parts
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.export import learned_domain
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.traces.making import TraceStyle


@dataclass(frozen=True)
class PlanningResult:
    name: str
    is_set_aside: bool
    actions: int
    true_actions: int
    seconds: float
    next_states: NextStateScore
    outcomes: list[PlanOutcome]
    # How many numeric conditions and effects the learned domain has, and the true one.
    numeric: dict[str, int] = field(default_factory=dict)
    true_numeric: dict[str, int] = field(default_factory=dict)

    @property
    def has_numbers(self) -> bool:
        return any([*self.numeric.values(), *self.true_numeric.values()])

    def to_json(self) -> dict[str, Any]:
        return {
            "domain": self.name,
            "set_aside": self.is_set_aside,
            "actions": self.actions,
            "true_actions": self.true_actions,
            **({"numeric": self.numeric, "true_numeric": self.true_numeric} if self.has_numbers else {}),
            "learning_seconds": self.seconds,
            "precision": self.next_states.precision,
            "recall": self.next_states.recall,
            **_chance_figures([self]),
            **count_verdicts(self.outcomes),
            "problems": [outcome.to_json() for outcome in self.outcomes],
        }


def learn_benchmark(benchmark: Benchmark, settings: Settings, style: TraceStyle) -> tuple[LearnedDomain, float]:
    """The learned domain, and the seconds that recognition and refinement took."""
    learner = Learner(Memory(settings))
    events = list(benchmark.events(learner, style))
    start = perf_counter()
    for _ in learner.feed(events):
        pass
    try:
        domain = learned_domain(learner.memory)
    except TooDirtyError as error:
        warn(f"{benchmark.name}: {error}")
        domain = LearnedDomain(learner.memory.vocabulary(), ())
    return domain, perf_counter() - start


def run_planning(benchmark: Benchmark, settings: Settings, style: TraceStyle) -> PlanningResult:
    if benchmark.truth.has_odds:
        # Outcomes are those of a command.
        settings = replace(settings, labels=True)
    learned, seconds = learn_benchmark(benchmark, settings, style)
    # What is judged is the text that a user would get.
    return judge(parse_domain(write_domain(learned, ppddl=True), benchmark.name), benchmark, settings, seconds)


def judge(domain: Domain, benchmark: Benchmark, settings: Settings, seconds: float = 0.0) -> PlanningResult:
    truth = benchmark.truth
    domain = adopt_declarations(domain, truth)
    probes = benchmark.probes or sample_states(truth, benchmark.tests, settings.eval_states, 0)
    return PlanningResult(
        benchmark.name,
        benchmark.is_set_aside,
        len(domain.actions),
        len(truth.actions),
        seconds,
        score_next_states(domain, truth, probes),
        list(try_plans(domain, truth, benchmark.tests, settings)),
        count_numeric_parts(domain),
        count_numeric_parts(truth),
    )


def planning_totals(results: Sequence[PlanningResult]) -> dict[str, Any]:
    """Plans are summed, and precision and recall are means over the domains."""
    return {
        "domains": len(results),
        "learning_seconds": sum(result.seconds for result in results),
        "precision": fmean(result.next_states.precision for result in results),
        "recall": fmean(result.next_states.recall for result in results),
        **_chance_figures(results),
        **count_verdicts([outcome for result in results for outcome in result.outcomes]),
    }


def _chance_figures(results: Sequence[PlanningResult]) -> dict[str, float]:
    """Of the domains with odds."""
    distances = [result.next_states.distance for result in results if result.next_states.distance is not None]
    rates = mean_rates([outcome for result in results for outcome in result.outcomes])
    return {"distance": fmean(distances), **rates} if distances else rates
