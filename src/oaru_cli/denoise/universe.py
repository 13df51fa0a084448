"""How many atoms there are to be wrong about."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import prod

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.stretch import Stretch


def count_facts(stretch: Stretch, vocabulary: Vocabulary) -> int:
    """True and false, in all of its states."""
    seen = set().union(*(change.on for change in stretch.changes))
    return sum(count_atoms(seen, stretch.objects, vocabulary).values()) * (len(stretch.changes) - stretch.resumes)


def count_atoms(seen: Iterable[Atom], objects: Mapping[str, str], vocabulary: Vocabulary) -> dict[str, int]:
    """The well-typed atoms of each predicate. Without types, a place takes the objects that were seen in it."""
    by_predicate: dict[str, list[Atom]] = {predicate: [] for predicate in vocabulary.predicates}
    for atom in seen:
        by_predicate.setdefault(atom[0], []).append(atom)
    kinds = Counter(objects.values())
    places = {place for types in vocabulary.predicates.values() for place in types}
    typed = {place: sum(n for kind, n in kinds.items() if vocabulary.is_a(kind, place)) for place in places}
    counts = {}
    for predicate, atoms in sorted(by_predicate.items()):
        declared = vocabulary.predicates.get(predicate)
        count = prod(typed[place] for place in declared) if declared is not None else 0
        if atoms and count < len(atoms):
            count = prod(len(set(names)) for names in zip(*atoms, strict=False))
        if count:
            counts[predicate] = count
    return counts
