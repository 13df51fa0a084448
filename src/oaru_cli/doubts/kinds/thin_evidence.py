"""Actions that the log shows too seldom, or too dimly, to vouch for."""

from collections.abc import Iterator

from oaru_cli.core.atoms import format_atoms, format_literal
from oaru_cli.core.errors import counted, listing
from oaru_cli.doubts.doubt import THIN_EVIDENCE, Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry

KIND = THIN_EVIDENCE

_LEAST_SHARE = 0.07
_SHORT_LOG = 60
_ADVICE = "Log it more often, with other objects and in other states."


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    if inquiry.learned is None:
        yield from _never_seen(inquiry)
        return
    if not inquiry.learned.actions:
        yield Doubt(KIND, None, "The domain has no action. Log steps that change the state.")
    actions = inquiry.learned.actions
    observed, seldom = sum(it.support for it in actions), sum(it.support for it in actions if it.is_thin)
    # As in Good and Turing's estimate, what was seldom seen shows how much was never seen.
    are_common = seldom >= _LEAST_SHARE * observed
    # A short log that mostly repeats itself has seen its world.
    if not are_common and inquiry.is_own_log and observed < min(_SHORT_LOG, 2 * len(inquiry.changes)):
        text = (
            f"The domain rests on only {counted(observed, 'step')}, too few to show a condition about further objects, "
            "so any action may lack one. Log more episodes, with some random moves among them."
        )
        yield Doubt(KIND, None, text)
    for action in actions:
        name, steps = action.operator.name, first_steps([action.example.step] * inquiry.is_own_log)
        if action.is_thin and (are_common or action.support == 1):
            yield seldom_seen(name, action.support, steps)
        elif open_atoms := [
            *format_atoms(action.unconfirmed + action.maybe_add),
            *(format_literal(atom, False) for atom in action.maybe_delete),
        ]:
            text = f"Unknown atoms leave it open whether {name} involves {listing(open_atoms, 3)}. Log those around it."
            yield Doubt(KIND, name, text, steps)


def seldom_seen(name: str, support: int, steps: list[int]) -> Doubt:
    text = f"{name} was seen only {counted(support, 'time')}, too few to tell its conditions from coincidences."
    return Doubt(KIND, name, f"{text} {_ADVICE}", steps)


def _never_seen(inquiry: Inquiry) -> Iterator[Doubt]:
    seen = {move.action.name for moves in inquiry.explanations.values() for move in moves or ()}
    # An action that is blamed for a step has been seen, and one that changes nothing shows only in its label.
    seen.update(violation.action for _, violation in inquiry.refusals if violation.action)
    for example in inquiry.attempts:
        if move := inquiry.judge.verdict(inquiry.step(example)).move:
            seen.add(move.action.name)
    for name in dict.fromkeys(action.name for action in inquiry.domain.actions):
        if name not in seen and not _explains_a_step(name, inquiry):
            yield Doubt(KIND, name, f"No step of the log shows {name}, so nothing speaks for it. Try it, and log it.")


def _explains_a_step(name: str, inquiry: Inquiry) -> bool:
    """An action that does what an earlier one does may have been crowded out of the explanations."""
    crowded = (example for example in inquiry.changes if len(inquiry.explanations[example.step] or ()) > 1)
    return any(inquiry.explainer.move_for_step(inquiry.step(example), name) for example in crowded)
