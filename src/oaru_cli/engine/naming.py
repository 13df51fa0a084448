"""Names for actions, drawn from their effects."""

from collections.abc import Iterable

from oaru_cli.core.atoms import Atom, is_shift_atom
from oaru_cli.core.names import fresh_name, legal_form


def name_from_effects(added: Iterable[Atom], deleted: Iterable[Atom], taken: set[str]) -> str:
    """Claim a name such as `change-at`, `holding-to-on`, `set-open`, `unset-open` or `raise-fuel`."""
    adds, deletes = _predicates(added), _predicates(deleted)
    moved = [name for name in adds if name in deletes]
    gained = [name for name in adds if name not in moved]
    lost = [name for name in deletes if name not in moved]
    candidates = []
    if gained and is_shift_atom((gained[0],)):
        candidates += ["-and-".join(gained[:size]).lower() for size in (2, 3)]
    elif gained and lost:
        candidates += [f"{old}-to-{new}" for new in gained[:2] for old in lost[:2]]
    elif moved:
        base = f"change-{moved[0]}"
        candidates += [f"{base}-set-{name}" for name in gained] + [f"{base}-unset-{name}" for name in lost]
        candidates += [base] + [f"{base}-and-{name}" for name in moved[1:]]
    elif gained or lost:
        verb, names = ("set", gained) if gained else ("unset", lost)
        candidates += [f"{verb}-{names[0]}"] + [f"{verb}-{names[0]}-and-{name}" for name in names[1:]]
    legal = [legal_form(name) for name in candidates] or ["uncertain-step"]
    return fresh_name(next((name for name in legal if name not in taken), legal[0]), taken)


def _predicates(atoms: Iterable[Atom]) -> list[str]:
    """A relation between objects says more than a flag, so it comes first."""
    return list({atom[0]: None for atom in sorted(atoms, key=lambda atom: (-len(atom), atom[0]))})
