"""`oaru mend`: plants two mistakes in each true domain, and counts the domains that come out with the true moves."""

import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random

import click

from benchmarks.auditing import GLITCH_RATE, LEARNED_STEPS, Agent, write_log
from oaru_cli import OaruWarning, audit, learn, mend
from oaru_cli.core.atoms import EQUALS
from oaru_cli.evaluate.suite import Benchmark, load_benchmark, suite_folders
from oaru_cli.logic.formula import Effect, Literal, atoms_in
from oaru_cli.mending.revision import Revision
from oaru_cli.mending.text.document import Document
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.simulator import TaskSimulator

MISTAKES, MOST_EDITS, MOST_DRAWS = 2, 3, 30
WALKS, WALK_LENGTH, MOST_MOVES = 3, 25, 2000
# Whether it has labels, its rate of glitches, and the number of mistakes.
TRIALS = {
    "labels": (True, 0.0, MISTAKES),
    "glitches": (True, GLITCH_RATE, MISTAKES),
    "unlabelled": (False, 0.0, MISTAKES),
    "right": (True, 0.0, 0),
    "right-unlabelled": (False, 0.0, 0),
}


def mistake(domain: Domain, dice: Random) -> Revision:
    """A part that is left out, or a precondition or an effect too many."""
    action = dice.choice(domain.actions)
    if dice.random() < 2 / 3:
        return Revision(action.name, dice.choice(action.parts))
    known = [atom for other in domain.actions for part in other.parts for atom in atoms_in(part)]
    fitting = [it for it in known if set(it[1:]) <= action.parameters.keys() and it[0] != EQUALS]
    if not fitting:
        return Revision(action.name, dice.choice(action.parts))
    atom = dice.choice(fitting)
    literal = Literal(atom, dice.random() < 1 / 2)
    return Revision(action.name, None, (dice.choice([literal, Effect(literal)]),))


def planted(text: str, log: Path, count: int, dice: Random) -> str:
    """Only mistakes that the labelled log shows: each alone makes `audit` flag a step."""
    truth = document = Document(text, "domain")
    for _ in range(MOST_DRAWS * count):
        revision = mistake(truth.domain, dice)
        alone, together = truth.revised(revision), document.revised(revision)
        if count and alone and together:
            log.with_suffix(".pddl").write_text(alone.text)
            if not Document(alone.text, "domain").domain.flaws and audit(log, domain=log.with_suffix(".pddl")):
                document, count = Document(together.text, "domain"), count - 1
    return document.text


def next_states(domain: Domain, world: TaskSimulator) -> set:
    moves = (move for action in domain.actions for move in islice(world.moves(action), MOST_MOVES))
    return {difference for difference in map(world.difference, moves) if any(difference)}


def unseen_states(benchmark: Benchmark, dice: Random) -> Iterator[TaskSimulator]:
    for problem in benchmark.tests[:WALKS]:
        world = TaskSimulator.at_start(benchmark.truth, problem)
        for _ in range(WALK_LENGTH):
            yield world
            if moves := [move for action in benchmark.truth.actions for move in world.moves(action)]:
                world.take(dice.choice(moves))


def has_true_moves(text: str, benchmark: Benchmark, dice: Random) -> bool:
    truth, domain = benchmark.truth, parse_domain(text, "mended")
    return all(next_states(domain, world) == next_states(truth, world) for world in unseen_states(benchmark, dice))


def trial(name: str, seed: int, is_timed: bool, folder: Path) -> Counter[str]:
    warnings.simplefilter("ignore", OaruWarning)
    benchmark, dice = load_benchmark(folder), Random(f"{folder.name} {seed}")
    labels, glitches, mistakes = TRIALS[name]
    problems, text = [run.problem for run in benchmark.runs], Path(benchmark.truth.source).read_text()
    with tempfile.TemporaryDirectory() as scratch:
        log, given = Path(scratch, "log.jsonl"), Path(scratch, "given.pddl")
        write_log(log, Agent(benchmark.truth, seed).log(problems, True), LEARNED_STEPS)
        given.write_text(planted(text, log, mistakes, dice))
        was_right = has_true_moves(given.read_text(), benchmark, Random(seed))
        write_log(log, Agent(benchmark.truth, seed).log(problems, True, glitches), LEARNED_STEPS, labels)
        start = time.process_time()
        result = mend(given, log, labels=labels)
        middle = time.process_time()
        if is_timed:
            learn(log, labels=labels).to_pddl()
        times = {"mend ms": round(1000 * (middle - start)), "learn ms": round(1000 * (time.process_time() - middle))}
    if mistakes:
        is_right = len(result.edits) <= MOST_EDITS and has_true_moves(result.pddl, benchmark, Random(seed))
    else:
        is_right = result.pddl == text
    return Counter(domains=1, right=is_right, right_as_given=was_right, **(times if is_timed else {}))


@click.command(help=__doc__)
@click.argument("suite")
@click.argument("names", nargs=-1, type=click.Choice(list(TRIALS)))
@click.option("--seed", default=0)
@click.option("--timed", is_flag=True, help="Also time `learn` on the same logs.")
def main(suite: str, names: tuple[str, ...], seed: int, timed: bool) -> None:
    folders = suite_folders(suite)
    with ProcessPoolExecutor() as pool:
        for name in names or TRIALS:
            counts = list(pool.map(partial(trial, name, seed, timed), folders))
            missed = [folder.name for folder, own in zip(folders, counts, strict=True) if not own["right"]]
            print(f"{name}: {dict(sum(counts, Counter()))}; missed: {' '.join(missed)}", flush=True)


if __name__ == "__main__":
    main()
