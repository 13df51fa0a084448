"""A task's types as a plain tree, which is all that ENHSP reads."""

from collections.abc import Iterable, Mapping

from oaru_cli.core.vocabulary import Vocabulary

_ROOT = "thing"


class TypeTree:
    """A type stands for its objects. One that overlaps another in part, as a union may, is left out."""

    def __init__(self, kinds: Iterable[str], objects: Mapping[str, str], vocabulary: Vocabulary) -> None:
        self._members: dict[str, frozenset[str]] = {}
        self._names = {frozenset(objects): _ROOT}
        for kind in dict.fromkeys(kinds):
            members = frozenset(name for name, own in objects.items() if vocabulary.is_a(own, kind))
            self._members[kind] = members
            if members and all(members <= other or other <= members or not members & other for other in self._names):
                self._names.setdefault(members, f"t{len(self._names)}")

    def holds(self, kind: str) -> bool:
        """Whether the tree has a type with just the objects of this one."""
        return self._members[kind] in self._names

    def name_for(self, kind: str) -> str:
        """The narrowest type of the tree that has all the objects of this one."""
        return self._narrowest([other for other in self._names if self._members[kind] <= other])

    def types(self) -> str:
        """Each after its parent."""
        declared = []
        for members in sorted(self._names, key=len, reverse=True):
            wider = [other for other in self._names if members < other]
            declared.append(f"{self._names[members]} - {self._narrowest(wider) if wider else 'object'}")
        return " ".join(declared)

    def type_of(self, name: str) -> str:
        return self._narrowest([members for members in self._names if name in members])

    def _narrowest(self, choices: list[frozenset[str]]) -> str:
        return self._names[min(choices, key=len)]
