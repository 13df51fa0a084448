"""Makes native traces from PDDL problems."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from random import Random
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom, type_named_by
from oaru_cli.core.errors import counted, warn
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.plans import read_plan
from oaru_cli.pddl.replay import replay, walk
from oaru_cli.pddl.simulator import Difference, Move, Simulator
from oaru_cli.traces.header import TRACE_FORMAT, vocabulary_to_json

Record = dict[str, Any]

_text = lru_cache(maxsize=2**16)(format_atom)


@dataclass(frozen=True)
class Run:
    """A problem, and the moves made from its initial state."""

    problem: Problem
    moves: Sequence[tuple[Move, Difference]]


@dataclass(frozen=True)
class TraceStyle:
    hide: tuple[int, int] = (0, 0)
    types_as_facts: bool = False
    labels: bool = True
    changes: bool = False
    seed: int = 0


def run_plan(domain: Domain, problem: Problem, plan: str, expect_goal: bool = True) -> Run:
    simulator = Simulator(domain, problem.objects, problem.init)
    run = Run(problem, list(replay(simulator, read_plan(plan, may_be_empty=simulator.holds(problem.goal, {})))))
    if expect_goal and not simulator.holds(problem.goal, {}):
        warn(f"{plan}: every step applies, but the plan does not reach the goal")
    return run


def run_planner(domain: Domain, problem: Problem, settings: Settings) -> Run:
    from oaru_cli.pddl.planner import find_plan

    simulator = Simulator(domain, problem.objects, problem.init)
    return Run(problem, [simulator.take(move) for move in find_plan(domain, problem, settings)])


def run_walk(domain: Domain, problem: Problem, steps: int, random: Random) -> Run:
    run = Run(problem, list(walk(Simulator(domain, problem.objects, problem.init), steps, random)))
    if len(run.moves) < steps:
        warn(f"{problem.source}: the walk met a dead end after {counted(len(run.moves), 'step')}")
    return run


def trace_records(domain: Domain, runs: Iterable[Run], style: TraceStyle) -> Iterator[Record]:
    yield {"format": TRACE_FORMAT, "domain": vocabulary_to_json(domain.vocabulary)}
    random = Random(f"hide {style.seed}")
    for run in runs:
        yield from _episode(domain, run, style, random)


def json_lines(records: Iterable[Record]) -> Iterator[str]:
    for record in records:
        yield json.dumps(record, ensure_ascii=False) + "\n"


def json_array(records: Iterable[Record]) -> Iterator[str]:
    for number, record in enumerate(records):
        yield ("[\n" if number == 0 else ",\n") + json.dumps(record, ensure_ascii=False)
    yield "\n]\n"


def _episode(domain: Domain, run: Run, style: TraceStyle, random: Random) -> Iterator[Record]:
    problem, vocabulary = run.problem, domain.vocabulary
    name = Path(problem.source.removesuffix(".gz")).stem
    state = set(map(_text, problem.init))
    if style.types_as_facts:
        yield {"episode": name}
        facts: list[Atom] = vocabulary.type_atoms(problem.objects)
        state.update(_text((vocabulary.type_fact_name(type_named_by(fact)), fact[1])) for fact in facts)
    else:
        yield {"episode": name, "objects": dict(sorted(problem.objects.items()))}
    hidden = _hide(state, style.hide, random)
    yield _state_record(state, hidden)
    for move, difference in run.moves:
        added, deleted = set(map(_text, difference.added)), set(map(_text, difference.deleted))
        state -= deleted
        state |= added
        was_hidden, hidden = hidden, _hide(state, style.hide, random)
        if style.changes:
            record = {"add": sorted((added | (was_hidden & state)) - hidden), "del": sorted(deleted)}
            record |= {"unknown": sorted(hidden)} if hidden else {}
        else:
            record = _state_record(state, hidden)
        yield record | {"action": _text((move.action.name, *move.args))} if style.labels else record


def _hide(state: set[str], hide: tuple[int, int], random: Random) -> set[str]:
    if hide[1] == 0:
        return set()
    return set(random.sample(sorted(state), min(random.randint(*hide), len(state))))


def _state_record(state: set[str], hidden: set[str]) -> Record:
    return {"state": sorted(state - hidden), "unknown": sorted(hidden)} if hidden else {"state": sorted(state)}
