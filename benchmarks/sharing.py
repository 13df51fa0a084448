"""Several actions in a step: AMLGym's trajectories, with 40% of their actions sharing a step with one or two others."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from random import Random

import click

from benchmarks.common import load_suite
from benchmarks.dirty import verdicts
from oaru_cli import OaruWarning
from oaru_cli.core.atoms import Atom, format_atom, format_atoms, substitute
from oaru_cli.core.errors import Place
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.traces.making import Record, Run, TraceStyle, trace_records

# Those with several vehicles or agents.
DOMAINS = ("depots", "elevators", "floortile", "grippers", "rovers", "satellite", "tpp", "transport")
SHARE, MOST_IN_A_STEP = 0.4, 3


def interfere(first: Move, second: Move) -> bool:
    """Whether one changes an atom that the other reads or changes."""

    def atoms(move: Move, lifted: Sequence[Atom]) -> set[Atom]:
        return {substitute(atom, move.binding) for atom in lifted}

    def disturbs(move: Move, other: Move) -> bool:
        return bool(atoms(move, move.action.add + move.action.delete) & atoms(other, other.action.atoms))

    return disturbs(first, second) or disturbs(second, first)


def grouped(run: Run, share: float, random: Random) -> list[list[Move]]:
    """Later actions are drawn forward into a step, past those that they do not interfere with."""
    moves = [move for move, _ in run.moves if move]
    left, steps, sharing = list(moves), [], 0
    while left:
        step = [left.pop(0)]
        if sharing < share * (len(moves) - len(left)):
            for _ in range(random.randint(1, MOST_IN_A_STEP - 1)):
                free = (n for n, move in enumerate(left) if not any(interfere(move, it) for it in step + left[:n]))
                if (number := next(free, None)) is not None:
                    step.append(left.pop(number))
            sharing += len(step) if len(step) > 1 else 0
        assert not any(interfere(*pair) for pair in combinations(step, 2))
        steps.append(step)
    return steps


def records(benchmark: Benchmark, episodes: Sequence[Sequence[Sequence[Move]]], labels: bool) -> Iterator[Record]:
    yield from trace_records(benchmark.truth, [], TraceStyle())
    for number, (run, steps) in enumerate(zip(benchmark.runs, episodes, strict=True)):
        simulator = TaskSimulator.at_start(benchmark.truth, run.problem)
        yield {"episode": str(number), "objects": dict(run.problem.objects)}
        yield {"state": format_atoms(simulator.state)}
        for step in steps:
            for move in step:
                simulator.take(move)
            names = [format_atom((move.action.name, *move.args)) for move in step]
            yield {"state": format_atoms(simulator.state)} | ({"actions": names} if labels else {})


def learn(log: Iterator[Record], labels: bool) -> LearnedDomain:
    learner = Learner(Memory(replace(load_settings(), labels=labels)))
    events = (event for line, it in enumerate(log, 1) for event in learner.decoder.decode(it, Place("log", line)))
    for _ in learner.feed(events):
        pass
    return learner.domain()


@click.command(help=__doc__)
@click.option("--seed", default=0)
@click.option("--only", multiple=True, help="One of the suite's domains.")
def main(seed: int, only: tuple[str, ...]) -> None:
    warnings.simplefilter("ignore", OaruWarning)
    suite = {name: it for name, it in load_suite("amlgym").items() if name in (only or DOMAINS)}
    for labels in (False, True):
        total, failing = Counter[str](), []
        for name, benchmark in suite.items():
            random = Random(seed)
            plain, shared = ([grouped(run, share, random) for run in benchmark.runs] for share in (0, SHARE))
            sizes = [len(step) for steps in shared for step in steps]
            learned = learn(records(benchmark, shared, labels), labels)
            own = verdicts(benchmark, learned)
            if own["valid"] < len(benchmark.tests):
                failing.append(f"{name} {own['valid']}/{own['false']}")
            total += own
            total.update(
                taken=sum(sizes),
                sharing=sum(size for size in sizes if size > 1),
                shared_steps=sum(size > 1 for size in sizes),
                split=learned.repairs.counts.shared,
                gaps=learned.repairs.counts.gaps,
                actions=len(learned.actions),
                plain=len(learn(records(benchmark, plain, labels), labels).actions),
            )
        print(
            f"{'With' if labels else 'Without'} labels, {total['sharing'] / total['taken']:.0%} of the actions in "
            f"{total['shared_steps']} shared steps: {total['split']} steps split and {total['gaps']} taken for gaps; "
            f"{total['valid']} valid, {total['false']} false and {total['missing']} missing plans (target: 90% and "
            f"3%), by {total['actions']} actions for the plain log's {total['plain']} (target: 1.25 times). "
            f"Valid/false where not all are valid: {', '.join(failing)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
