"""A benchmark suite: a folder with one folder for each domain. docs/benchmarks.md gives the layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.evaluate.next_states import Probe
from oaru_cli.files.paths import natural_key
from oaru_cli.files.text import read_text
from oaru_cli.logic.formula import TRUE
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.plans import plan_beside, plan_names
from oaru_cli.pddl.reader import find_problems, read_domain, read_problem
from oaru_cli.pddl.simulator import Difference, Move
from oaru_cli.session.learner import Learner
from oaru_cli.states.events import Change, Episode, Event
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.making import Run, TraceStyle, run_plan, trace_records
from oaru_cli.traces.reader import read_traces
from oaru_cli.traces.spoiling import Damage

_DOMAIN, _TESTS, _STATES, _SET_ASIDE = "domain.pddl", "test", "states", "set-aside.txt"
_LOGS, _TO_SOLVE = ("log.jsonl", "log.jsonl.gz"), "solve"


@dataclass(frozen=True)
class Benchmark:
    name: str
    truth: Domain
    runs: Sequence[Run]
    tests: Sequence[Problem]
    probes: Sequence[Probe]
    is_set_aside: bool

    def events(self, learner: Learner, style: TraceStyle, damage: Damage | None = None) -> Iterator[Event]:
        """`damage` is filled in with what the style's noise does. Its lines are those of the events' places."""
        for number, record in enumerate(trace_records(self.truth, self.runs, style, damage), 1):
            yield from learner.decoder.decode(record, Place(self.name, number))


def suite_folders(suite: str) -> list[Path]:
    root = Path(suite)
    folders = [root] if (root / _DOMAIN).is_file() else [path.parent for path in root.glob(f"*/{_DOMAIN}")]
    if not folders:
        raise OaruError(f"expected a suite: a folder of folders, each with {_DOMAIN}, problems and plans", Place(suite))
    return sorted(folders, key=natural_key)


def load_benchmark(folder: Path) -> Benchmark:
    truth = read_domain(str(folder / _DOMAIN))

    def problems(within: Path) -> list[Problem]:
        return [read_problem(path, truth) for path in find_problems([str(within)])] if within.is_dir() else []

    logs = [str(folder / name) for name in _LOGS if (folder / name).is_file()]
    if logs:
        runs = _logged_runs(truth, Problem(logs[0], folder.name, {}, frozenset(), TRUE), logs[0])
    else:
        runs = [run for problem in problems(folder) for run in _runs(truth, problem)]
    tests = problems(folder / _TESTS) or problems(folder / _TO_SOLVE)
    probes = [Probe(p.source, p.objects, p.init, p.values, p.goal) for p in problems(folder / _STATES)]
    listed = folder.parent / _SET_ASIDE
    set_aside = read_text(str(listed))[1].split() if listed.is_file() else []
    return Benchmark(folder.resolve().name, truth, runs, tests, probes, folder.name in set_aside)


def _runs(truth: Domain, problem: Problem) -> list[Run]:
    """What the problem's plan does or, if it has none, what the trajectory beside it shows."""
    trajectory = Path(problem.source.removesuffix(".gz")).with_suffix(".trajectory")
    if trajectory.is_file() and not any(Path(name).is_file() for name in plan_names(problem.source)):
        return _logged_runs(truth, problem, str(trajectory))
    return [run_plan(truth, problem, plan_beside(problem.source), Random(problem.name), expect_goal=False)]


def _logged_runs(truth: Domain, problem: Problem, path: str) -> list[Run]:
    actions = {action.name: action for action in truth.actions}
    episodes: list[list[tuple[Move | None, Difference]]] = [[]]
    objects = [problem.objects]
    for event in read_traces([path], Decoder(truth.vocabulary.copy(), {})):
        if isinstance(event, Episode):
            episodes.append([])
            objects.append(problem.objects or event.objects)
            continue
        if not isinstance(event, Change) or event.unknown:
            raise OaruError("a benchmark's trajectory must show whole states; use --hide to hide atoms", event.place)
        label = event.label
        move = label and Move(actions.get(label.name) or Operator(label.name, {}), label.args or ())
        values = frozenset((fluent, value) for fluent, value in event.values.items() if value is not None)
        episodes[-1].append((move, Difference(frozenset(event.on), frozenset(event.off), values)))
    runs = []
    for steps, names in zip(episodes, objects, strict=True):
        if steps:
            (_, start), *moves = steps
            runs.append(Run(replace(problem, objects=names, init=start.added, values=dict(start.values)), moves))
    return runs
