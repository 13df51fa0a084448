"""Which objects of two actions can pair, given that every certain effect must be matched."""

from oaru_cli.core.action import ADD, DEL, Action
from oaru_cli.core.atoms import Atom

# For each object that is restricted, the objects of the other action that it may pair with.
_Options = dict[str, set[str]]


class Pairing:
    def __init__(self) -> None:
        self.left: _Options = {}
        self.right: _Options = {}

    def allows(self, left: str, right: str) -> bool:
        return _allows(self.left, self.right, left, right)

    def pinned(self) -> dict[str, str]:
        """The pairs that every unification has."""
        return {term: next(iter(options)) for term, options in self.left.items() if len(options) == 1}


def narrow_pairs(left: Action, right: Action, budget: int) -> Pairing | None:
    """Propagate the certain effects to a fixed point. None if one of them cannot be matched."""
    pairing = Pairing()
    demands = [
        (atom, [other for other in theirs.atoms(role) if other[0] == atom[0]], own, opposite)
        for ours, theirs, own, opposite in (
            (left, right, pairing.left, pairing.right),
            (right, left, pairing.right, pairing.left),
        )
        for role in (ADD, DEL)
        if len(ours.atoms(role)) * len(theirs.atoms(role)) <= 10 * budget
        for atom in ours.certain(role)
    ]
    while demands:
        changed = False
        undecided = []
        for atom, others, own, opposite in demands:
            partners = [other for other in others if _fits(atom, other, own, opposite)]
            if not partners:
                return None
            for position, term in enumerate(atom[1:], 1):
                options = {partner[position] for partner in partners}
                if own.get(term) != options:
                    own[term], changed = options, True
                if len(options) == 1:
                    opposite[partners[0][position]] = {term}
            if len(partners) > 1:
                undecided.append((atom, partners, own, opposite))
        demands = undecided if changed else []
    return pairing


def repeats(atom: Atom) -> tuple[int, ...]:
    """Where the atom repeats an argument. Atoms can match one to one only if this is equal."""
    arguments = atom[1:]
    return tuple(map(arguments.index, arguments))


def _allows(own: _Options, opposite: _Options, ours: str, theirs: str) -> bool:
    return (ours not in own or theirs in own[ours]) and (theirs not in opposite or ours in opposite[theirs])


def _fits(atom: Atom, other: Atom, own: _Options, opposite: _Options) -> bool:
    if len(atom) != len(other) or (len(atom) > 2 and repeats(atom) != repeats(other)):
        return False
    return all(_allows(own, opposite, atom[at], other[at]) for at in range(1, len(atom)))
