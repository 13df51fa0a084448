"""Commands that changed nothing in the log, where the domain says that they work."""

from collections.abc import Iterator

from oaru_cli.core.errors import counted
from oaru_cli.core.notation import format_label
from oaru_cli.pddl.simulator import Difference
from oaru_cli.refine.evidence.examples import Example, evenly
from oaru_cli.trust.doubt import Doubt, describe_difference, first_steps
from oaru_cli.trust.inquiry import Inquiry, numbers, total

KIND = "failed-attempt"

_MOST_TRIED = 1500


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    allowed: dict[str, list[Example]] = {}
    promises: dict[str, Difference] = {}
    for example in evenly(inquiry.attempts, _MOST_TRIED):
        for difference, move in inquiry.outcomes(example).items():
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
