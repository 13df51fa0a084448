"""Sets aside what is wrong with a log and not with the domain that it is held against: labels, and glitches."""

from collections import Counter
from dataclasses import replace

from oaru_cli.core.atoms import format_atoms
from oaru_cli.core.errors import counted, listing, warn
from oaru_cli.data.examples import Example, Examples
from oaru_cli.diagnosis.hindsight import Correction, Hindsight
from oaru_cli.diagnosis.labels import ORDER, LabelFlaw, LabelSurvey, warn_of_labels, with_commands
from oaru_cli.doubts.inquiry import Inquiry, total


def label_flaws(inquiry: Inquiry) -> list[LabelFlaw]:
    survey = LabelSurvey(inquiry.judge)
    for example in inquiry.examples.steps:
        if example.snapshot.label:
            step = inquiry.step(example)
            survey.verdict(step, inquiry.judge.verdict(step))
    return survey.flaws()


def screened(inquiry: Inquiry, is_exact: bool) -> Inquiry:
    """`is_exact` believes every state."""
    flaws = label_flaws(inquiry)
    warn_of_labels([flaw for flaw in flaws if flaw.kind != ORDER], inquiry.judge)
    if misordered := [flaw for flaw in flaws if flaw.kind == ORDER]:
        inquiry = replace(inquiry, domain=with_commands(inquiry.domain, misordered), misordered=misordered)
    return inquiry if is_exact else _without_glitches(inquiry)


def _without_glitches(inquiry: Inquiry) -> Inquiry:
    hindsight = Hindsight(inquiry.judge)
    sound: Counter[str] = Counter()
    suspects: dict[tuple[str | None, tuple[str, ...]], list[tuple[Example, Example, Correction]]] = {}
    last, last_violation = None, None
    for example in inquiry.examples.steps:
        if last is None or (last.episode, last.step + 1) != (example.episode, example.step):
            hindsight.forget()
        verdict = hindsight.verdict(inquiry.judged_step(example))
        if verdict.move and not hindsight.correction:
            sound[verdict.move.action.name] += example.count
        if last and last_violation and hindsight.correction and not verdict.violation:
            key = last_violation.action, last_violation.rules
            suspects.setdefault(key, []).append((last, example, hindsight.correction))
        last, last_violation = example, verdict.violation
    glitches = []
    for (action, _), found in suspects.items():
        # What goes wrong whenever an action is taken is the domain's fault, even if the next step always undoes it.
        if action is None or total(first for first, _, _ in found) <= sound[action]:
            glitches += found
    if not glitches:
        return inquiry
    first, _, correction = min(glitches, key=lambda glitch: glitch[0].step)
    warn(
        f"passed over {counted(len(glitches), 'state')} with a fact that is wrong there and right again in the next, "
        f"such as {listing(format_atoms(correction))} here; --exact believes every state",
        first.place,
    )
    aside = {example.step for before, after, _ in glitches for example in (before, after)}
    steps = [example for example in inquiry.examples.steps if example.step not in aside]
    return replace(inquiry, examples=Examples(steps, inquiry.examples.negatives))
