"""One limit on all the searches in a state, however they nest."""

from collections.abc import Hashable, Iterator, Sequence

from oaru_cli.core.atoms import Atom
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.facts import Shape
from oaru_cli.states.step import Scene


class MeteredScene:
    """Raises OutOfBudgetError once its lookups have offered `budget` candidates. It is its own `facts`."""

    __slots__ = ("_left", "_scene", "atoms", "may_have_type", "unknown", "values")

    def __init__(self, scene: Scene, budget: int) -> None:
        self._scene, self._left = scene, budget
        self.atoms, self.unknown, self.values = scene.facts.atoms, scene.unknown, scene.values
        self.may_have_type = scene.may_have_type

    @property
    def facts(self) -> "MeteredScene":
        return self

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]:
        self._check()
        found = self._scene.facts.lookup(shape, key)
        self._left -= len(found) + 1
        return found

    def all_objects(self) -> Iterator[str]:
        self._check()
        names = list(self._scene.all_objects())
        self._left -= len(names) + 1
        return iter(names)

    def _check(self) -> None:
        if self._left <= 0:
            raise OutOfBudgetError
