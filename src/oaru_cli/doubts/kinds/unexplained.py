"""Steps of the log that the domain does not allow, and negative examples that it does."""

from collections.abc import Iterator

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example
from oaru_cli.diagnosis.verdict import Violation
from oaru_cli.diagnosis.wording import stray_changes, unmet_conditions
from oaru_cli.doubts.doubt import Doubt, describe_place, describe_step, first_steps
from oaru_cli.doubts.inquiry import Inquiry, explain, numbers, total
from oaru_cli.logic.notation import format_part

KIND, NEGATIVE_KIND = "unexplained-step", "negative-example"


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    if inquiry.is_own_log:
        return
    for negative in inquiry.examples.negatives:
        if moves := explain(inquiry.explainer, inquiry.step(negative)):
            name, call = moves[0].action.name, format_atom((moves[0].action.name, *moves[0].args))
            text = f"The domain allows {negative.describe(is_negative=True)}, as {call}. {name} lacks a precondition."
            yield Doubt(NEGATIVE_KIND, name, text)
    for flaw in inquiry.misordered:
        own = [it for it in inquiry.changes if it.snapshot.label and it.snapshot.label.name == flaw.label]
        yield Doubt(KIND, flaw.action, f"{flaw.text[0].upper()}{flaw.text[1:]}.", first_steps(numbers(own)))
    groups: dict[tuple[str, ...], tuple[Violation, list[Example]]] = {}
    for example, violation in inquiry.refusals:
        groups.setdefault(violation.rules, (violation, []))[1].append(example)
    least = "at least " if inquiry.is_sample else ""
    for violation, examples in sorted(groups.values(), key=lambda group: -total(group[1])):
        start = f"The domain does not allow {least}{counted(total(examples), 'step')} of the log"
        instance = f"{describe_place(examples[0])}, which makes {describe_step(examples[0])}"
        text = f"{start}{_cause_and_remedy(violation, instance)}, unless the log is wrong there."
        yield Doubt(KIND, violation.action, text, first_steps(numbers(examples)))


def _cause_and_remedy(violation: Violation, instance: str) -> str:
    miss, name = violation.nearest, violation.action
    if miss is None:
        return f", such as {instance}. No action has such effects: add one, or mend the nearest"
    if violation.condition:
        needs = " and ".join(unmet_conditions(miss, {}))
        return f" that {name} would make, but for {needs}, such as {instance}. Drop or weaken that condition"
    unseen = list(dict.fromkeys(format_part(misfit.cause) for misfit in miss.misfits if misfit.cause))
    remedies = []
    if unseen:
        remedies.append(f"drop or change {' '.join(unseen)}")
    if stray := stray_changes(miss):
        remedies.append(f"add {' '.join(stray)}")
    if not remedies:
        return f", such as {instance}: {violation.text}. Mend {name}"
    return f" that {name} comes nearest to, such as {instance}. Mend the effects of {name}: {', and '.join(remedies)}"
