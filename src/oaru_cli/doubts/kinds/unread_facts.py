"""Facts that the log goes to the trouble of stating, and that no action heeds.

A fact that actions change may be there for a goal, and a property of all objects of a kind may stand for a type.
"""

from collections.abc import Iterator

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.core.errors import listing
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.inquiry import Inquiry

KIND = "unread-facts"

# One alone is as often a mark for the goal.
_FEWEST = 2


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    if not inquiry.is_own_log:
        return
    used = inquiry.predicates_used
    unread: set[str] = set()
    for backdrop in inquiry.examples.backdrops():
        holders: dict[str, set[str]] = {}
        for atom in backdrop.state.true:
            if len(atom) == 2:
                holders.setdefault(atom[0], set()).add(atom[1])
            elif len(atom) > 2 and atom[0] not in used:
                unread.add(atom[0])
        kinds = [names for predicate, names in holders.items() if is_type_atom((predicate,))]
        for predicate, names in holders.items():
            if predicate not in used and not is_type_atom((predicate,)) and kinds and names not in kinds:
                unread.add(predicate)
    if len(unread) >= _FEWEST:
        text = (
            f"No action heeds {listing(sorted(unread))}, which the log states of some objects and not of others. If "
            "that decides what can be done, the condition was not found: log failed attempts with --labels, or more "
            "episodes in which it makes a difference."
        )
        yield Doubt(KIND, None, text)
