"""Steps that the domain allows in the observed states and that were never taken, while their like were."""

from collections.abc import Iterator

from oaru_cli.core.errors import counted
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.guarding import guards_left_out
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.logic.learned import GIVEN_DOMAIN_STRENGTH, NOTABLE_STRENGTH, Guard
from oaru_cli.logic.notation import format_part

KIND = "never-made"

_WIDE_SHARE = 0.25


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    # Whoever wrote a domain by hand has thought about its conditions, so more must speak for one that it lacks.
    least = NOTABLE_STRENGTH if inquiry.is_refined_from_log else GIVEN_DOMAIN_STRENGTH
    for action, guards in guards_left_out(inquiry):
        notable = [it for it in guards if it.turn is not None and it.strength > (least if _is_wide(it) else 0)]
        if not notable:
            continue
        guard, *others = sorted(notable, key=lambda it: it.turn or 0)
        condition = format_part(guard.condition)
        more = f" So did {format_part(others[0].condition)}." if others else ""
        text = (
            f"{action.name} was taken {counted(guard.steps, 'time')}, and {condition} always held.{more} The domain "
            f"does not demand it, though it fails in {guard.share:.0%} of the cases where {action.name} is allowed. "
            f"Try {action.name} in such a case, and log it: if it fails, that is a missing condition."
        )
        yield Doubt(KIND, action.name, text, first_steps(guard.untried), condition)


def _is_wide(guard: Guard) -> bool:
    """Nearly every action has a faint guard. Only one that rules out much is likely to be broken by a plan."""
    return guard.share >= _WIDE_SHARE
