"""Makes native traces from PDDL problems."""

import json
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from random import Random
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom, type_named_by
from oaru_cli.core.errors import counted, warn
from oaru_cli.core.numbers import Number
from oaru_cli.core.settings import Settings
from oaru_cli.logic.notation import values_to_json
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.plans import read_plan
from oaru_cli.pddl.replay import replay, walk
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.traces.header import TRACE_FORMAT, vocabulary_to_json
from oaru_cli.traces.spoiling import NO_NOISE, Damage, Gap, Noise, Spoiler, WellTypedAtoms, WrongFact

Record = dict[str, Any]

_text = lru_cache(maxsize=2**16)(format_atom)
_UNESCAPED = bytes(byte for byte in range(32, 256) if byte not in b'"\\')


@dataclass(frozen=True)
class Run:
    """A problem, and the moves made from its initial state."""

    problem: Problem
    moves: Sequence[tuple[Move | None, Difference]]  # None where a log does not name the move


@dataclass(frozen=True)
class TraceStyle:
    hide: tuple[int, int] = (0, 0)
    types_as_facts: bool = False
    labels: bool = True
    changes: bool = False
    seed: int = 0
    noise: Noise = NO_NOISE


def run_plan(domain: Domain, problem: Problem, plan: str, dice: Random | None = None, expect_goal: bool = True) -> Run:
    simulator = TaskSimulator.at_start(domain, problem)
    run = Run(problem, list(replay(simulator, read_plan(plan, may_be_empty=simulator.holds(problem.goal, {})), dice)))
    if expect_goal and not domain.has_odds and not simulator.holds(problem.goal, {}):
        warn(f"{plan}: every step applies, but the plan does not reach the goal")
    return run


def run_planner(domain: Domain, problem: Problem, settings: Settings, dice: Random | None = None) -> Run:
    """Where outcomes have odds, it follows the best policy, and the dice decide."""
    from oaru_cli.pddl.planners.planner import find_plan
    from oaru_cli.pddl.policies.following import MOST_STEPS, PolicyFollower

    simulator = TaskSimulator.at_start(domain, problem)
    if not domain.has_odds:
        return Run(problem, [simulator.take(move) for move in find_plan(domain, problem, settings)])
    follower, moves = PolicyFollower(domain, problem, settings), list[tuple[Move, Difference]]()
    while len(moves) < MOST_STEPS + len(follower.course.moves) and (move := follower.next_move(simulator)):
        moves.append(simulator.take(move, dice))
    if not simulator.holds(problem.goal, {}):
        warn(
            f"{problem.source}: chance went against the plan, and {counted(len(moves), 'step')} did not reach the goal"
        )
    return Run(problem, moves)


def run_walk(domain: Domain, problem: Problem, steps: int, random: Random) -> Run:
    run = Run(problem, list(walk(TaskSimulator.at_start(domain, problem), steps, random)))
    if len(run.moves) < steps:
        warn(f"{problem.source}: the walk met a dead end after {counted(len(run.moves), 'step')}")
    return run


def trace_records(
    domain: Domain, runs: Iterable[Run], style: TraceStyle, damage: Damage | None = None
) -> Iterator[Record]:
    """`damage` is filled in with what the style's noise does, as the records are read."""
    yield {"format": TRACE_FORMAT, "domain": vocabulary_to_json(domain.vocabulary)}
    recorder = _Recorder(domain, style, damage)
    for run in runs:
        yield from recorder.episode(run)


def json_lines(records: Iterable[Record]) -> Iterator[str]:
    for record in records:
        yield _json_text(record) + "\n"


def json_array(records: Iterable[Record]) -> Iterator[str]:
    for number, record in enumerate(records):
        yield ("[\n" if number == 0 else ",\n") + _json_text(record)
    yield "\n]\n"


def _json_text(record: Record) -> str:
    """A state whose atoms need no escapes is joined directly, which is several times quicker."""
    if next(iter(record), None) == "state" and (atoms := record["state"]) and isinstance(atoms[0], str):
        joined = '", "'.join(atoms)
        if len(joined.encode(errors="replace").translate(None, _UNESCAPED)) == 2 * len(atoms) - 2:
            rest = json.dumps(record | {"state": 0}, ensure_ascii=False).removeprefix('{"state": 0')
            return f'{{"state": ["{joined}"]{rest}'
    return json.dumps(record, ensure_ascii=False)


class _Recorder:
    def __init__(self, domain: Domain, style: TraceStyle, damage: Damage | None) -> None:
        self._domain, self._style, self._damage = domain, style, damage
        self._hiding = Random(f"hide {style.seed}")
        self._spoiler = Spoiler(style.noise, style.seed)
        self._line = 1

    def episode(self, run: Run) -> Iterator[Record]:
        problem, vocabulary, style = run.problem, self._domain.vocabulary, self._style
        name = Path(problem.source.removesuffix(".gz")).stem
        state: set[str] = set()
        self._line += 1
        if style.types_as_facts:
            yield {"episode": name}
            facts: list[Atom] = vocabulary.type_atoms(problem.objects)
            state.update(_text((vocabulary.type_fact_name(type_named_by(fact)), fact[1])) for fact in facts)
        else:
            yield {"episode": name, "objects": dict(sorted(problem.objects.items()))}
        values: dict[str, int | float] = {}
        hidden: set[str] = set()
        ordered: list[str] = []
        for number, (move, difference) in enumerate(self._as_logged(run)):
            added, deleted = set(map(_text, difference.added)), set(map(_text, difference.deleted))
            for atom in deleted & state:
                del ordered[bisect_left(ordered, atom)]
            state -= deleted
            if number:
                for atom in added - state:
                    insort(ordered, atom)
            state |= added
            ordered = ordered if number else sorted(state)
            new_values = values_to_json(dict(difference.values))
            values |= new_values
            was_hidden, hidden = hidden, _hide(ordered, style.hide, self._hiding)
            record: Record
            if style.changes and number:
                record = {"add": sorted((added | (was_hidden & state)) - hidden), "del": sorted(deleted)}
                record |= {"values": new_values} if new_values else {}
            else:
                record = {"state": [atom for atom in ordered if atom not in hidden] if hidden else ordered.copy()}
                record |= {"values": dict(values)} if values else {}
            record |= {"unknown": sorted(hidden)} if hidden else {}
            yield record | {"action": _text((move.action.name, *move.args))} if style.labels and move else record

    def _as_logged(self, run: Run) -> Iterator[tuple[Move | None, Difference]]:
        """Each state that the log keeps, as its difference from the last, with the move that led to it."""
        problem = run.problem
        start = Difference(problem.init, frozenset(), frozenset(problem.values.items()))
        steps: list[tuple[Move | None, Difference]] = [(None, start), *run.moves]
        if not any(self._style.noise):
            self._line += len(steps)
            yield from steps
            return
        atoms, damage = WellTypedAtoms(self._domain, problem.objects), self._damage or Damage()
        true: set[Atom] = set()
        shown: set[Atom] | None = None
        values: dict[Atom, Number] = {}
        lost = 0
        for move, difference in steps:
            true = true - difference.deleted | difference.added
            values.update(difference.values)
            wrong = self._spoiler.wrong_atoms(true, atoms)
            if self._spoiler.loses_state():
                lost += 1
                damage.lost_states += 1
                continue
            self._line += 1
            damage.wrong += [WrongFact(self._line, atom, atom in true) for atom in sorted(wrong)]
            damage.gaps += [Gap(self._line, lost)] if lost and shown is not None else []
            last, now = shown or set(), true ^ wrong
            change = Difference(frozenset(now - last), frozenset(last - now), frozenset(values.items()))
            yield None if shown is None else move, change
            shown, values, lost = now, {}, 0


def _hide(state: Sequence[str], hide: tuple[int, int], random: Random) -> set[str]:
    if hide[1] == 0:
        return set()
    return set(random.sample(state, min(random.randint(*hide), len(state))))
