"""Turns the text of atoms and fluents into checked, shared tuples."""

from collections.abc import Container, Hashable, Iterable, Mapping

from oaru_cli.core.atoms import Atom, format_atom, is_type_atom, type_atom
from oaru_cli.core.errors import OaruError, Place, counted, excerpt, suggest, warn
from oaru_cli.core.names import legal_form
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.usage import FUNCTION_MARK
from oaru_cli.traces.spelling import parse_atom
from oaru_cli.traces.values import TOTAL_COST, EquationError, is_equation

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
        self.place: Place | None = None  # of the record being read
        self.spaced_names: list[str] = []
        self.has_type_facts = False
        self.has_idle_delete = False
        self.has_equations = False
        self._type_facts: dict[str, str] = {}
        self._fluents: dict[Hashable, Atom] = {}
        self._function_arities = {name[1:]: arity for name, arity in arities.items() if name[0] == FUNCTION_MARK}
        self.declarations_changed()

    def declarations_changed(self) -> None:
        vocabulary = self._vocabulary
        _check_uses(self.arities, vocabulary.predicates, vocabulary.functions)
        _check_uses(self._function_arities, vocabulary.functions, vocabulary.predicates)
        # Without declared predicates, there is no telling a type from a predicate of the same name.
        types = vocabulary.types if vocabulary.predicates else {}
        self._type_facts = {vocabulary.type_fact_name(kind): kind for kind in types}
        self.clear()

    def expect_names(self, names: Iterable[str]) -> None:
        spaced = sorted((name for name in names if " " in name), key=len, reverse=True)
        if spaced != self.spaced_names:
            self.spaced_names = spaced
            self.clear()

    def known_arities(self) -> tuple[dict[str, int], dict[str, int]]:
        used = {name: arity for name, arity in self.arities.items() if name[0] != FUNCTION_MARK}
        predicates, functions = (
            {name: len(types) for name, types in declared.items()}
            for declared in (self._vocabulary.predicates, self._vocabulary.functions)
        )
        return used | predicates, self._function_arities | functions

    def clear(self) -> None:
        super().clear()
        self._fluents.clear()

    def fluent(self, written: Hashable) -> Atom:
        fluent = self._fluents.get(written)
        if fluent is None:
            if len(self._fluents) > _MOST_REMEMBERED:
                self._fluents.clear()
            fluent = self._fluents[written] = self._checked_fluent(parse_atom(written, self.spaced_names))
        return fluent

    def __missing__(self, written: Hashable) -> Atom:
        if is_equation(written):
            raise EquationError(f"expected an atom, but found the value {excerpt(written)}; a missing one is left out")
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
            if predicate in self._function_arities or predicate in self._vocabulary.functions:
                raise _both_kinds(predicate)
            if declared and predicate not in self.arities:
                warn(
                    f"predicate '{predicate}' is not declared, so it was added; {suggest(predicate, declared)}",
                    self.place,
                )
            elif predicate == "not" and predicate not in self.arities:
                warn(
                    f"'not' was read as a predicate, in {format_atom(atom)}; leave a false atom out instead", self.place
                )
            arity = self.arities.setdefault(predicate, len(atom) - 1)
        return _with_arity(atom, arity, "predicate")

    def _checked_fluent(self, fluent: Atom) -> Atom:
        if fluent == TOTAL_COST:
            return fluent
        declared, used = self._vocabulary.functions, self._function_arities
        name = fluent[0] if fluent[0] in used else declared_name(fluent[0], declared)
        if name not in declared and (name in self.arities or name in self._vocabulary.predicates):
            raise _both_kinds(name)
        if name not in declared and name not in used and (declared or self._vocabulary.predicates):
            warn(f"function '{name}' is not declared, so it was added; {suggest(name, declared)}", self.place)
        arity = len(declared[name]) if name in declared else used.setdefault(name, len(fluent) - 1)
        return _with_arity((name, *fluent[1:]), arity, "function")

    def is_redundant(self, atom: Atom, objects: Mapping[str, str]) -> bool:
        """Derived atoms follow from the rest, and a declared type needs no fact."""
        if is_type_atom(atom):
            return atom[1] in objects or atom[1] in self._vocabulary.constants
        return atom[0] in self._vocabulary.derived


def _with_arity(atom: Atom, arity: int, kind: str) -> Atom:
    if arity != len(atom) - 1:
        raise OaruError(
            f"'{atom[0]}' has {counted(arity, 'argument')} elsewhere, but {format_atom(atom)} has "
            f"{len(atom) - 1}; a {kind} must keep one arity"
        )
    return atom


def _check_uses(arities: Mapping[str, int], declared: Mapping[str, tuple[str, ...]], others: Container[str]) -> None:
    for name, arity in arities.items():
        if name in others and name not in declared:
            raise _both_kinds(name)
        if (wanted := len(declared.get(name, [""] * arity))) != arity:
            raise OaruError(f"'{name}' is declared with {counted(wanted, 'argument')}, but was used with {arity}")


def _both_kinds(name: str) -> OaruError:
    return OaruError(f"'{name}' is both a predicate and a function with a value; rename one of them")
