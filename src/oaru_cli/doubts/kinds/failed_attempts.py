"""Commands that changed nothing in the log, where the domain says that they work."""

from collections.abc import Iterator

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.doubt import Doubt, describe_difference, first_steps
from oaru_cli.doubts.inquiry import Inquiry, numbers, total
from oaru_cli.logic.notation import format_label
from oaru_cli.pddl.simulator import Difference

KIND = "failed-attempt"

_MOST_TRIED = 1500


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    allowed: dict[str, list[Example]] = {}
    promises: dict[str, Difference] = {}
    for example in evenly(inquiry.attempts, _MOST_TRIED):
        for difference, move in inquiry.outcomes(example).items():
            if move.action.chances and inquiry.world(example).odds_of(move, Difference(frozenset(), frozenset())):
                break
            allowed.setdefault(move.action.name, []).append(example)
            promises.setdefault(move.action.name, difference)
            break
    for name, examples in sorted(allowed.items()):
        first = examples[0]
        assert first.snapshot.label
        text = (
            f"{name} is allowed in {counted(total(examples), 'step')} where its command failed: at step {first.step}, "
            f"{format_label(first.snapshot.label)} changed nothing, but the domain promises "
            f"{describe_difference(promises[name])}. It lacks a precondition. If no fact in the log sets those "
            "states apart, log the one that does."
        )
        yield Doubt(KIND, name, text, first_steps(numbers(examples)))
