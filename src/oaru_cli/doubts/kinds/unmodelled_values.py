"""Values that change in the log, and that no action changes."""

from collections.abc import Iterator

from oaru_cli.core.errors import counted
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry, numbers, total

KIND = "unmodelled-value"


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    domain, steps = inquiry.domain, {name: list(own) for name, own in inquiry.lawless.items()}
    for example in inquiry.changes:
        new = [
            it
            for it, value in example.snapshot.values_after
            if it[0] not in domain.functions_changed and value is not None
        ]
        known = example.snapshot.before.values if new else {}
        for function in {fluent[0] for fluent in new if fluent in known}:
            steps.setdefault(function, []).append(example)
    for function, examples in sorted(steps.items()):
        # A domain that was written by hand may leave out whatever it has no use for.
        if inquiry.is_own_log or function in domain.functions_in_use:
            text = (
                f"'{function}' changes in {counted(total(examples), 'step')} of the log, and no action changes it, so "
                "plans take no account of that. Log the values that its change follows from, or add the effect."
            )
            yield Doubt(KIND, None, text, first_steps(numbers(examples)))
