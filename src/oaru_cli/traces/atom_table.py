"""Turns the text of atoms into checked, shared tuples."""

from collections.abc import Container, Hashable, Iterable, Mapping

from oaru_cli.core.atoms import Atom, format_atom, is_type_atom, type_atom
from oaru_cli.core.errors import OaruError, counted, suggest, warn
from oaru_cli.core.names import legal_form
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.traces.spelling import parse_atom

_MOST_REMEMBERED = 200_000


def declared_name(name: str, declared: Container[str]) -> str:
    """A PDDL file can declare a name such as "hands free" only in its legal form."""
    if name in declared or legal_form(name) not in declared:
        return name
    warn(f"'{name}' was taken for the declared name '{legal_form(name)}'")
    return legal_form(name)


class AtomTable(dict[Hashable, Atom]):
    """Look an atom up by its text. Each text is parsed once."""

    def __init__(self, vocabulary: Vocabulary, arities: dict[str, int]) -> None:
        self._vocabulary = vocabulary
        self.arities = arities  # of the predicates that are used but not declared
        self.spaced_names: list[str] = []
        self.has_type_facts = False
        self.has_idle_delete = False
        self._type_facts: dict[str, str] = {}
        self.declarations_changed()

    def declarations_changed(self) -> None:
        vocabulary = self._vocabulary
        for name, arity in self.arities.items():
            declared = len(vocabulary.predicates.get(name, [""] * arity))
            if declared != arity:
                raise OaruError(f"'{name}' is declared with {counted(declared, 'argument')}, but was used with {arity}")
        # Without declared predicates, there is no telling a type from a predicate of the same name.
        types = vocabulary.types if vocabulary.predicates else {}
        self._type_facts = {vocabulary.type_fact_name(kind): kind for kind in types}
        self.clear()

    def expect_names(self, names: Iterable[str]) -> None:
        spaced = sorted((name for name in names if " " in name), key=len, reverse=True)
        if spaced != self.spaced_names:
            self.spaced_names = spaced
            self.clear()

    def __missing__(self, written: Hashable) -> Atom:
        atom = self._checked(parse_atom(written, self.spaced_names))
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[written] = atom
        return atom

    def _checked(self, atom: Atom) -> Atom:
        declared = self._vocabulary.predicates
        if atom[0] not in self.arities:
            atom = (declared_name(atom[0], declared), *atom[1:])
        predicate = atom[0]
        if predicate in declared:
            arity = len(declared[predicate])
        elif predicate in self._type_facts and len(atom) == 2 and predicate not in self.arities:
            self.has_type_facts = True
            return type_atom(self._type_facts[predicate], atom[1])
        else:
            if declared and predicate not in self.arities:
                warn(f"predicate '{predicate}' is not declared, so it was added; {suggest(predicate, declared)}")
            elif predicate == "not" and predicate not in self.arities:
                warn(f"'not' was read as a predicate, in {format_atom(atom)}; leave a false atom out instead")
            arity = self.arities.setdefault(predicate, len(atom) - 1)
        if arity != len(atom) - 1:
            raise OaruError(
                f"'{predicate}' has {counted(arity, 'argument')} elsewhere, but {format_atom(atom)} has "
                f"{len(atom) - 1}; a predicate must keep one arity"
            )
        return atom

    def is_redundant(self, atom: Atom, objects: Mapping[str, str]) -> bool:
        """Derived atoms follow from the rest, and a declared type needs no fact."""
        if is_type_atom(atom):
            return atom[1] in objects or atom[1] in self._vocabulary.constants
        return atom[0] in self._vocabulary.derived
