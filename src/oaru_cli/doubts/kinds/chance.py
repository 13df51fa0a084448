"""One command with several outcomes: in the very same state, or in states that the domain cannot tell apart."""

from collections.abc import Iterator, Sequence

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.doubt import Doubt, describe_difference, describe_step, first_steps
from oaru_cli.doubts.inquiry import Inquiry, is_fully_observed, numbers
from oaru_cli.logic.notation import format_label
from oaru_cli.states.events import Label

KIND = "chance"

_MOST_TRIED = 200


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    by_command: dict[str, list[tuple[Label, Example]]] = {}
    for example in inquiry.examples.steps:
        if (label := example.snapshot.label) and is_fully_observed(example):
            by_command.setdefault(label.name, []).append((label, example))
    for name, steps in sorted(by_command.items()):
        meant = [action for action, _ in inquiry.explainer.meanings(Label(name))]
        if any(action.chances for action in meant):
            continue
        actions = [action.name for action in meant]
        if found := _in_one_state(steps) or _in_like_states(steps, inquiry):
            text, examples = found
            objects = ", such as the objects that the command is given" * (steps[0][0].args is None)
            text += (
                " That is chance, or a fact that is not logged, and a plan cannot count on one outcome. Log what "
                f"decides it{objects}, or plan anew after each step."
            )
            yield Doubt(KIND, name if name in actions else min(actions, default=None), text, first_steps(examples))


def _in_one_state(steps: Sequence[tuple[Label, Example]]) -> tuple[str, list[int]] | None:
    outcomes: dict[object, dict[object, Example]] = {}
    for label, example in steps:
        it, before = example.snapshot, example.snapshot.before
        # A hash spares keeping every state.
        state = hash((before.true, frozenset(before.values.items())))
        outcomes.setdefault((label, state), {}).setdefault((it.on, it.off, it.values_after), example)
    alike = [list(found.values()) for found in outcomes.values() if len(found) > 1]
    clashes = [[it for it in found if it.snapshot.before == found[0].snapshot.before] for found in alike]
    clashes = [clash for clash in clashes if len(clash) > 1]
    if not clashes:
        return None
    first, second, *_ = clashes[0]
    text = (
        f"The command {steps[0][0].name} had several outcomes from one and the same state, in "
        f"{counted(len(clashes), 'case')}: step {first.step} made {describe_step(first)}, and step {second.step} made "
        f"{describe_step(second)}."
    )
    return text, [first.step, second.step, *(number for clash in clashes[1:5] for number in numbers(clash))]


def _in_like_states(steps: Sequence[tuple[Label, Example]], inquiry: Inquiry) -> tuple[str, list[int]] | None:
    changes = [(label, it) for label, it in steps if it.snapshot.on or it.snapshot.off or it.snapshot.values_after]
    open_steps = [(label, it, inquiry.outcomes(it)) for label, it in evenly(changes, _MOST_TRIED)]
    open_steps = [step for step in open_steps if len(step[2]) > 1]
    if not open_steps:
        return None
    label, example, outcomes = open_steps[0]
    first, second, *_ = map(describe_difference, outcomes)
    text = (
        f"The domain gives the command {label.name} several outcomes in one state: before step {example.step}, "
        f"{format_label(label)} may make {first}, or else {second}."
    )
    return text, [example.step for _, example, _ in open_steps]
