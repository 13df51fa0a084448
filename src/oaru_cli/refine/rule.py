"""A refined action, and when one such action makes another redundant."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from oaru_cli.core.atoms import EQUALS, Atom, Binding
from oaru_cli.core.events import Label
from oaru_cli.core.facts import FewFacts
from oaru_cli.core.learned import Sighting
from oaru_cli.core.operator import Operator
from oaru_cli.core.query import OutOfBudgetError, Query
from oaru_cli.core.step import Delta, Scene
from oaru_cli.core.vocabulary import Vocabulary


@dataclass
class Rule:
    operator: Operator
    label: Label | None  # the user's name for it, with the parameters that its arguments stand for
    origins: tuple[str, ...]
    support: int
    example: Sighting
    reasons: Mapping[tuple[Atom, bool], str] = field(default_factory=dict)
    maybe_add: tuple[Atom, ...] = ()
    maybe_delete: tuple[Atom, ...] = ()

    def allows(self, before: Scene, delta: Delta, label: Label | None, budget: int) -> bool:
        """False also if the budget runs out first."""
        given = label_binding(self.label, label)
        if given is not None:
            with suppress(OutOfBudgetError):
                return next(self.operator.explanations(before, delta, given, budget), None) is not None
        return False

    def subsumes(self, other: "Rule", vocabulary: Vocabulary, budget: int) -> bool:
        """Whether this rule surely allows every transition that the other does."""
        given = label_binding(self.label, other.label)
        if given is None:
            return False
        with suppress(OutOfBudgetError):
            return any(True for _ in _instances(self.operator, other.operator, given, vocabulary, budget))
        return False


def label_binding(pattern: Label | None, label: Label | None) -> Binding | None:
    """What a step's label says of a rule's parameters. None if the label is not that rule's."""
    if label is None:
        return {}
    if pattern is None or pattern.name != label.name:
        return None
    if pattern.args is None or label.args is None:
        return {}
    binding = dict(zip(pattern.args, label.args, strict=False))
    is_consistent = tuple(binding.get(term) for term in pattern.args) == label.args
    return binding if is_consistent else None


def _instances(
    general: Operator, specific: Operator, given: Binding, vocabulary: Vocabulary, budget: int
) -> Iterator[Binding]:
    """Substitutions that give `general` the effects of `specific`, and no condition that it lacks."""
    patterns = [(0, atom) for atom in general.pre if atom[0] != EQUALS]
    patterns += [(1, atom) for atom in general.add] + [(2, atom) for atom in general.delete]
    query = Query(patterns, given=list(given))
    if not general.parameters.keys() <= query.slots.keys():
        return
    sources = [FewFacts(atoms) for atoms in (specific.pre, specific.add, specific.delete)]
    types = {**vocabulary.constants, **specific.parameters}
    for values in query.solutions(sources, given.values(), budget=budget):
        binding = query.binding(values)
        image = general.renamed(binding)
        equalities = {atom for atom in image.pre if atom[0] == EQUALS and atom[1] != atom[2]}
        if (
            set(image.add) == set(specific.add)
            and set(image.delete) == set(specific.delete)
            and equalities <= _both_ways(specific.pre)
            and set(image.forbidden) <= _both_ways(specific.forbidden)
            and all(vocabulary.is_a(types[binding[term]], kind) for term, kind in general.parameters.items())
        ):
            yield binding


def _both_ways(atoms: tuple[Atom, ...]) -> set[Atom]:
    return {*atoms, *((EQUALS, atom[2], atom[1]) for atom in atoms if atom[0] == EQUALS)}
