"""The atoms that a state leaves unknown when it lists the false ones instead."""

import math
from collections.abc import Iterable, Mapping
from itertools import product

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of
from oaru_cli.core.errors import OaruError
from oaru_cli.core.usage import FUNCTION_MARK
from oaru_cli.core.vocabulary import Vocabulary

MAX_IMPLIED_UNKNOWN = 200_000


class Universe:
    """Every atom that the predicates and the objects of one episode can make."""

    def __init__(self, vocabulary: Vocabulary, objects: Mapping[str, str]) -> None:
        self._vocabulary = vocabulary
        self._typed = {**vocabulary.constants, **objects}
        self._untyped: set[str] = set()
        self._built_for = (-1, -1)
        self._atoms: frozenset[Atom] = frozenset()

    def mention(self, atoms: Iterable[Atom]) -> None:
        self._untyped.update(name for name in terms_of(a for a in atoms if not is_type_atom(a)))
        self._untyped -= self._typed.keys()

    def atoms(self, undeclared: Mapping[str, int]) -> frozenset[Atom]:
        if self._built_for != (len(self._untyped), len(undeclared)):
            vocabulary = self._vocabulary
            predicates = {name: (ROOT_TYPE,) * arity for name, arity in undeclared.items()} | vocabulary.predicates
            ranges = {
                name: [self._of_type(kind) for kind in types]
                for name, types in predicates.items()
                if name not in vocabulary.derived and name[0] != FUNCTION_MARK
            }
            size = sum(math.prod(map(len, slots)) for slots in ranges.values())
            if size > MAX_IMPLIED_UNKNOWN:
                raise OaruError(
                    f"this state leaves about {size:,} atoms unknown, and the limit is {MAX_IMPLIED_UNKNOWN:,}; "
                    "give types with --signature and --problems, or list the 'unknown' atoms instead of the false"
                )
            self._atoms = frozenset(atom for name, slots in ranges.items() for atom in product([name], *slots))
            self._built_for = (len(self._untyped), len(undeclared))
        return self._atoms

    def _of_type(self, kind: str) -> list[str]:
        return [*self._untyped, *(name for name, own in self._typed.items() if self._vocabulary.is_a(own, kind))]
