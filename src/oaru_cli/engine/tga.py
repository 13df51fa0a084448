"""The trivial grounded action (TGA): the action that explains one step and nothing else."""

from oaru_cli.core.action import ADD, DEL, PRE, Action
from oaru_cli.states.step import Delta, Step


def changed_objects(delta: Delta) -> set[str]:
    """The objects in any add or delete atom, certain or not."""
    changed: set[str] = set()
    for atoms in (delta.added, delta.deleted, delta.maybe_added, delta.maybe_deleted):
        for atom in atoms:
            changed.update(atom[1:])
    return changed


def trivial_action(step: Step) -> Action:
    """The step's TGA, with its precondition trimmed by the relevance filter."""
    delta = step.delta
    pre = frozenset(step.before.relevant(changed_objects(delta)))
    uncertain = [(PRE, atom) for atom in pre & step.before.unknown]
    uncertain += [(ADD, atom) for atom in delta.maybe_added]
    uncertain += [(DEL, atom) for atom in delta.maybe_deleted]
    add = frozenset((*delta.added, *delta.maybe_added))
    delete = frozenset((*delta.deleted, *delta.maybe_deleted))
    return Action(pre, add, delete, frozenset(uncertain))


def trivial_size(step: Step, changed: set[str]) -> int:
    """How many labelled atoms the TGA has, without building it."""
    delta = step.delta
    effects = len(delta.added) + len(delta.deleted) + len(delta.maybe_added) + len(delta.maybe_deleted)
    return effects + step.before.count_relevant(changed)
