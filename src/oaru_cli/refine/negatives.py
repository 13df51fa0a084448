"""What happens when a negative example cannot be reconciled with the observations."""

from collections.abc import Collection
from contextlib import suppress

from oaru_cli.core.atoms import Atom, is_type_atom, substitute, terms_of
from oaru_cli.core.errors import warn
from oaru_cli.core.facts import Facts
from oaru_cli.core.query import OutOfBudgetError, Query
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.evidence import Snapshot
from oaru_cli.refine.moves import allowed_negatives
from oaru_cli.refine.worlds import Corpus


def is_same_step(negative: Snapshot, seen: Snapshot, constants: Collection[str], budget: int) -> bool:
    """No action can tell apart two steps that differ only in the names of their objects."""
    if sorted(a[0] for a in negative.on) != sorted(a[0] for a in seen.on) or len(negative.off) != len(seen.off):
        return False
    if seen.before.unknown or seen.toggled_unknown_after:
        return False
    sides = [(snapshot.before.true, snapshot.on, snapshot.off) for snapshot in (negative, seen)]
    if all(name in constants for name in negative.backdrop.objects):
        # The negative example may come without types.
        sides = [(_untyped(true), on, off) for true, on, off in sides]
    if len(sides[0][0]) != len(sides[1][0]):
        return False
    if sides[0] == sides[1]:
        return True
    names = {name: f"?{name}" for atoms in sides[0] for name in terms_of(atoms) if name not in constants}
    query = Query((source, substitute(atom, names)) for source, atoms in enumerate(sides[0]) for atom in sorted(atoms))
    with suppress(OutOfBudgetError):
        return any(True for _ in query.solutions([Facts(atoms) for atoms in sides[1]], injective=True, budget=budget))
    return False


def respects_negatives(draft: Draft, corpus: Corpus) -> bool:
    """A missing plan is better than a false one, so a draft that cannot be mended is given up."""
    for number in allowed_negatives(draft, corpus):
        observation = corpus.cases_in(draft.cases)[0].example.describe()
        negative = corpus.negatives[number].example.describe()
        warn(f"no precondition was found that tells {negative} from {observation}, so that action is left out")
        return False
    return True


def _untyped(atoms: frozenset[Atom]) -> frozenset[Atom]:
    return frozenset(atom for atom in atoms if not is_type_atom(atom))
