"""A state with the types that its facts imply."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

from oaru_cli.core.atoms import Atom, is_type_atom, type_named_by
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.facts import Shape
from oaru_cli.states.situation import Situation


class TypedByUse:
    """For a log that gives no types: an object has those of the places in which it stands, and perhaps a narrower
    one. Without that, "all cups are clean" could never be seen to fail. It is its own `facts`."""

    def __init__(self, situation: Situation, vocabulary: Vocabulary) -> None:
        self._situation, self._vocabulary = situation, vocabulary
        self.facts, self.atoms = self, situation.facts.atoms
        self.unknown, self.values = situation.unknown, situation.values

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]:
        found = self._situation.facts.lookup(shape, key)
        mark = shape[:1]
        if not is_type_atom(mark) or len(shape[1]) > 1:
            return found
        shown = [name for name, kinds in self._types.items() if self._is_any(kinds, type_named_by(mark))]
        return sorted({*found, *((*mark, name) for name in shown)})

    def may_have_type(self, name: str, type_name: str) -> bool:
        if name not in self._types:
            return self._situation.may_have_type(name, type_name)
        kinds = self._types[name]
        narrower = [kind for kind in self._vocabulary.types if self._vocabulary.is_a(kind, type_name)]
        return self._is_any(kinds, type_name) or any(self._is_any(narrower, kind) for kind in kinds)

    def all_objects(self) -> Iterator[str]:
        return self._situation.all_objects()

    def _is_any(self, kinds: Sequence[str], wanted: str) -> bool:
        return any(self._vocabulary.is_a(kind, wanted) for kind in kinds)

    @cached_property
    def _types(self) -> dict[str, list[str]]:
        vocabulary, found = self._vocabulary, dict[str, list[str]]()
        for uses, declared in ((self.atoms - self.unknown, vocabulary.predicates), (self.values, vocabulary.functions)):
            for atom in uses:
                for name, kind in zip(atom[1:], declared.get(atom[0], ()), strict=False):
                    if kind not in found.get(name, ()) and not self._situation.knows_type_of(name):
                        found.setdefault(name, []).append(kind)
        return {name: [vocabulary.widen(kind) for kind in kinds] for name, kinds in found.items()}
