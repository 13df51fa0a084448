"""Steps of the log that the domain does not allow, and negative examples that it does."""

from collections.abc import Iterator
from dataclasses import replace

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.doubt import Doubt, describe_step, first_steps
from oaru_cli.doubts.inquiry import Inquiry, explain, numbers, total
from oaru_cli.logic.conditions import Condition, Reading
from oaru_cli.logic.formula import TRUE, required_atoms
from oaru_cli.logic.notation import format_label, format_part
from oaru_cli.pddl.explainer import Explainer

KIND, NEGATIVE_KIND = "unexplained-step", "negative-example"

_MOST_DIAGNOSED, _MOST_BINDINGS = 300, 200


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    if inquiry.is_own_log:
        return
    for negative in inquiry.examples.negatives:
        if moves := explain(inquiry.explainer, inquiry.step(negative)):
            name, call = moves[0].action.name, format_atom((moves[0].action.name, *moves[0].args))
            text = f"The domain allows {negative.describe(is_negative=True)}, as {call}. {name} lacks a precondition."
            yield Doubt(NEGATIVE_KIND, name, text)
    refused = [example for example in inquiry.changes if inquiry.explanations[example.step] == []]
    groups: dict[tuple[str | None, str], list[Example]] = {}
    diagnose = _Diagnosis(inquiry)
    for example in evenly(refused, _MOST_DIAGNOSED):
        groups.setdefault(diagnose(example), []).append(example)
    least = "at least " * (len(refused) > _MOST_DIAGNOSED or inquiry.is_sample)
    for (action, cause), examples in sorted(groups.items(), key=lambda group: -total(group[1])):
        first = examples[0]
        start = f"The domain does not allow {least}{counted(total(examples), 'step')} of the log"
        change = f"step {first.step}, which makes {describe_step(first)}"
        if action and cause.startswith("("):
            text = f"{start} that {action} would make, but for {cause}, such as {change}. Drop or weaken that condition"
        elif action:
            text = f"{start} with the command {cause}, such as {change}. Mend the effects of {action}"
        else:
            text = f"{start}, such as {change}. No action has such effects: add one, or mend the nearest"
        yield Doubt(KIND, action, f"{text}, unless the log is wrong there.", first_steps(numbers(examples)))


class _Diagnosis:
    """Gives the action that comes nearest to a step, with the condition that fails or the command that was given."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._originals = {}
        bare = []
        for action in inquiry.domain.actions:
            bare.append(replace(action, precondition=TRUE))
            self._originals[id(bare[-1])] = action
        self._by_effects = Explainer(replace(inquiry.domain, actions=tuple(bare)))

    def __call__(self, example: Example) -> tuple[str | None, str]:
        inquiry = self._inquiry
        step, failures = inquiry.step(example), []
        for move in explain(self._by_effects, step, _MOST_BINDINGS) or ():
            action = self._originals[id(move.action)]
            checked = [part for part in action.conditions if not inquiry.domain.reads_derived(part)]
            tests = ((part, Condition(part, {}, list(action.parameters), Reading.POSSIBLY)) for part in checked)
            if failed := [part for part, test in tests if not test.holds(step.before, move.binding)]:
                # An atom on fewer objects is less likely to have failed for a wrong guess at one of them.
                size = sum(len(atom) for part in failed for atom in required_atoms(part))
                failures.append((len(failed), size, action.name, " and ".join(map(format_part, failed))))
        if failures:
            return min(failures)[2:]
        if step.label and (meant := inquiry.explainer.meanings(step.label)):
            return meant[0][0].name, format_label(step.label._replace(args=None))
        return None, repr([sorted(atom[0] for atom in side) for side in (step.delta.added, step.delta.deleted)])
