"""Fits the weights of conditions to some suites, and reports the figure with one domain held out at a time.

In each choice, the learner should rank first a condition that the true domain has and that rules out most of what
is false, or take none if there is no such condition. The model of that choice is a softmax over the strengths.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from benchmarks.choices import Choice, UnseenStates, choices_in
from benchmarks.trials import LOGS
from oaru_cli import OaruWarning
from oaru_cli.evaluate.suite import load_benchmark, suite_folders
from oaru_cli.learner.scoring.prior import MOST_REBATE
from oaru_cli.learner.scoring.weights import FITTED, WEIGHTS

NAMES = [name for name in FITTED if name != "offset"]
# A condition that refuses more of the true groundings is wrong, and one that refuses fewer of the false is of no use.
HARMLESS, USEFUL, NEARLY_BEST = 0.005, 0.25, 0.8
ROUNDS, STEP, SHARPNESS = 100, 0.3, 4


class Table(NamedTuple):
    """A row for each condition on offer, and after those of each choice one for taking none."""

    features: np.ndarray
    other_bits: np.ndarray  # from the weights that are not fitted
    gains: np.ndarray
    is_right: np.ndarray
    is_wrong: np.ndarray
    is_none: np.ndarray


def rows_of(choice: Choice) -> list[tuple]:
    sound = [verdict.false_refused for verdict in choice.verdicts if verdict.true_refused <= HARMLESS]
    best, rows = max(sound, default=0), []
    for verdict in choice.verdicts:
        counts = dict.fromkeys(WEIGHTS, 0.0)
        for clause in choice.prices.clauses(verdict.conditions):
            for name, count in choice.prices.codebook.features(clause).items():
                counts[name] += count
        other_bits = sum(WEIGHTS[name] * count for name, count in counts.items() if name not in NAMES)
        is_wrong = verdict.true_refused > HARMLESS
        is_right = not is_wrong and verdict.false_refused >= NEARLY_BEST * best
        rows.append(([counts[name] for name in NAMES], other_bits, max(verdict.gain, 0), is_right, is_wrong, False))
    return [*rows, ([0.0] * len(NAMES), 0, 0, best <= USEFUL, False, True)]


def table_of(folder: Path) -> Table:
    warnings.simplefilter("ignore", OaruWarning)
    benchmark = load_benchmark(folder)
    unseen = UnseenStates(benchmark)
    logs = ["plain", "plans"] if any(folder.glob("*-walk.plan")) else ["plain"]
    choices = (choice for log in logs for choice in choices_in(benchmark, LOGS[log], unseen))
    rows = [row for choice in choices for row in rows_of(choice)]
    return Table(*map(np.array, zip(*rows, strict=True)))


def joined(tables: list[Table]) -> Table:
    return Table(*map(np.concatenate, zip(*tables, strict=True)))


def strengths(table: Table, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each row, with its gradient. `theta` holds the weights, and then the offset."""
    weights, offset = theta[:-1], theta[-1]
    linear = table.features @ weights + table.other_bits
    floor = (table.features @ np.maximum(weights, 0)) / MOST_REBATE
    slopes = np.where((linear > floor)[:, None], table.features, table.features * (weights > 0) / MOST_REBATE)
    gain, price = table.gains + offset, np.maximum(linear, floor) + offset
    return np.log(gain / price), np.column_stack([-slopes / price[:, None], 1 / gain - 1 / price])


def softmax(scores: np.ndarray, table: Table) -> np.ndarray:
    choices = np.cumsum(table.is_none) - table.is_none
    odds = np.exp(scores)
    return odds / np.bincount(choices, odds)[choices]


def fitted(table: Table, theta: np.ndarray) -> np.ndarray:
    """By gradient ascent on the likelihood of the right rows, with a step that follows each gradient's size."""
    values, sizes = np.append(theta, SHARPNESS), np.zeros(len(theta) + 1)
    for number in range(ROUNDS):
        own, slopes = strengths(table, values[:-1])
        scores = values[-1] * own
        errors = softmax(np.where(table.is_right, scores, -np.inf), table) - softmax(scores, table)
        gradient = np.append(values[-1] * errors @ slopes, errors @ own)
        sizes += (gradient**2 - sizes) / min(number + 1, 10)
        values += STEP * (1 - number / ROUNDS) * gradient / np.sqrt(sizes + 1e-9)
    return values[:-1]


def picks(table: Table, theta: np.ndarray) -> np.ndarray:
    """The choices that need a condition, those of them in which a right one is first, and the wrong ones that pay."""
    own, ends = strengths(table, theta)[0], np.flatnonzero(table.is_none)
    needed = right = wrong = 0
    for start, end in zip([0, *(ends[:-1] + 1)], ends, strict=True):
        if start < end:
            first = start + own[start:end].argmax()
            needed += not table.is_right[end]
            right += not table.is_right[end] and table.is_right[first]
            wrong += own[first] > 0 and table.is_wrong[first]
    return np.array([len(ends), needed, right, wrong])


def describe(what: str, counts: np.ndarray) -> str:
    choices, needed, right, wrong = counts
    return f"{what}: a right condition is first in {right} of {needed}; a wrong one pays in {wrong} of {choices}"


@click.command(help=__doc__)
@click.argument("suites", nargs=-1, required=True)
def main(suites: tuple[str, ...]) -> None:
    folders = [folder for suite in suites for folder in suite_folders(suite)]
    with ProcessPoolExecutor() as pool:
        tables = list(pool.map(table_of, folders))
    present = np.array([FITTED[name] for name in (*NAMES, "offset")], float)
    theta = fitted(joined(tables), present)
    print(describe("The present weights", picks(joined(tables), present)))
    if len(tables) > 1:
        folds = ((table, joined(tables[:at] + tables[at + 1 :])) for at, table in enumerate(tables))
        held_out = sum(picks(table, fitted(rest, present)) for table, rest in folds)
        print(describe("Fitted without the domain at hand", held_out))
    for name, old, new in zip((*NAMES, "offset"), present, theta, strict=True):
        print(f"{name:12} {old:6.1f} -> {new:6.1f}")


if __name__ == "__main__":
    main()
