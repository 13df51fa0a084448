"""Odds that the log contradicts."""

from collections.abc import Iterator
from math import log

from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.draws import DrawCounts
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.logic.chance import wilson_interval
from oaru_cli.logic.formula import conjuncts
from oaru_cli.logic.notation import Notation, flat, format_part

KIND = "wrong-odds"

_LOGS_PER_FALSE_ALARM = 100  # right odds are doubted in at most one of so many logs


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    tests = 2 * sum(len(counts.seen) for counts in inquiry.draws)  # each outcome may be too rare or too common
    for counts in sorted(inquiry.draws, key=lambda it: it.action.name):
        # A stated outcome says more than "nothing happens", and is as far off when there are only the two.
        surprises = [_surprise(counts, number) for number in range(len(counts.seen))]
        failing = [number for number, it in enumerate(surprises) if it > log(tests * _LOGS_PER_FALSE_ALARM)]
        if failing:
            yield _doubt(counts, failing[0])


def _surprise(counts: DrawCounts, number: int) -> float:
    """Minus the logarithm of Chernoff's bound on the chance of a count so far from the odds.

    Learned odds may be anywhere in their interval.
    """
    share = min(counts.seen[number] / counts.tried, 1)
    low, high = counts.chance.interval(counts.chance.all_outcomes[number])
    odds = min(max(share, low), high)
    sides = ((share, odds), (1 - share, 1 - odds))
    return counts.tried * sum(found * log(found / stated) for found, stated in sides if found and stated)


def _doubt(counts: DrawCounts, number: int) -> Doubt:
    chance, seen = counts.chance, round(counts.seen[number])
    outcome = chance.all_outcomes[number]
    what = flat(Notation().outcome(outcome)) if outcome.changes or outcome.chances else "doing nothing"
    conditions = " and ".join(map(format_part, conjuncts(chance.condition)))
    where = f" when {conditions}" if conditions else ""
    low, high = wilson_interval(seen, counts.tried)
    text = (
        f"{counts.action.name} gives {what} the odds {float(outcome.odds):.3g}{where}, but the log has that in "
        f"{seen:,} of {counts.tried:,} tries, which puts them between {low:.2g} and {high:.2g}. Correct the odds, or "
        "look for a fact that they depend on."
    )
    is_too_common = seen > outcome.odds * counts.tried
    shown = [step for other, steps in counts.steps.items() if (other == number) == is_too_common for step in steps]
    return Doubt(KIND, counts.action.name, text, first_steps(shown))
