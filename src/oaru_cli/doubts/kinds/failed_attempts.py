"""Commands that failed in the log, where the domain says that they work."""

from collections.abc import Iterator

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example, evenly
from oaru_cli.diagnosis.verdict import FAILED, NearMiss
from oaru_cli.diagnosis.wording import promise_text
from oaru_cli.doubts.doubt import Doubt, describe_place, first_steps
from oaru_cli.doubts.inquiry import Inquiry, numbers, total
from oaru_cli.logic.notation import format_label

KIND = "failed-attempt"

_MOST_TRIED = 1500


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    allowed: dict[str, tuple[NearMiss, list[Example]]] = {}
    for example in evenly(inquiry.attempts, _MOST_TRIED):
        violation = inquiry.judge.verdict(inquiry.step(example)).violation
        if violation and violation.kind == FAILED and (miss := violation.nearest):
            allowed.setdefault(miss.action.name, (miss, []))[1].append(example)
    for name, (miss, examples) in sorted(allowed.items()):
        first = examples[0]
        assert first.snapshot.label
        outcome = f"changed nothing, but the domain promises {promise_text(miss.misfits)}" if miss.misfits else "failed"
        text = (
            f"{name} is allowed in {counted(total(examples), 'step')} where its command failed: at "
            f"{describe_place(first)}, {format_label(first.snapshot.label)} {outcome}. It lacks a precondition. "
            "If no fact in the log sets those states apart, log the one that does."
        )
        yield Doubt(KIND, name, text, first_steps(numbers(examples)))
