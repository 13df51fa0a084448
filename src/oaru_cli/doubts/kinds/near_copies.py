"""Many actions with the same changes, which usually stand for one rule that was not found."""

from collections.abc import Iterator

from oaru_cli.core.errors import listing
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.logic.operator import Operator

KIND = "near-copies"

_MOST_ALTERNATIVES = 5
# One change made to one object, to two and to three is most likely made to all that meet some condition.
_MOST_SIZES = 2


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    families: dict[object, list[Operator]] = {}
    for action in inquiry.domain.actions if inquiry.learned else ():
        changes = {(effect.literal.atom[0], effect.literal.positive) for effect in action.effects}
        key = action.command and action.command.name, frozenset(changes), frozenset(u.fluent[0] for u in action.updates)
        families.setdefault(key, []).append(action)
    for family in families.values():
        if len(family) > _MOST_ALTERNATIVES or len({len(action.effects) for action in family}) > _MOST_SIZES:
            names = [action.name for action in family]
            text = (
                f"{len(names)} actions change the same facts: {listing(names, 4)}. They may be cases of one rule that "
                "was not found, and then other cases are missing or wrong. Log the fact that they have in common."
            )
            yield Doubt(KIND, names[0], text)
