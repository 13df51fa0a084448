"""Finds what a domain uses without declaring it, and declares it as its uses suggest."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, is_variable
from oaru_cli.core.names import fresh_name
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.pddl.flaws.flaw import CONSTANT, FUNCTION, PREDICATE, REQUIREMENT, TYPE, Flaw
from oaru_cli.pddl.flaws.uses import Mention, Site, Uses
from oaru_cli.pddl.sections import Definition, typed_list

_QUANTIFIED = (":existential-preconditions", ":universal-preconditions")
_ADL = (":typing", ":equality", ":negative-preconditions", ":disjunctive-preconditions", ":conditional-effects")
_IMPLIED = {
    ":adl": _ADL + _QUANTIFIED,
    ":ucpop": _ADL + _QUANTIFIED,
    ":quantified-preconditions": _QUANTIFIED,
    ":disjunctive-preconditions": (":negative-preconditions",),
    ":fluents": (":numeric-fluents", ":action-costs", ":rewards"),
    ":numeric-fluents": (":action-costs", ":rewards"),
    ":mdp": (":probabilistic-effects", ":rewards"),
}

Table = dict[str, tuple[str, ...]]


def declare_missing(definition: Definition, vocabulary: Vocabulary) -> list[Flaw]:
    """The flaws, in the order of their sections. The vocabulary gains each name."""
    uses = Uses(definition, vocabulary)
    types = _types(definition, uses, vocabulary)
    # A constant's type shows in the declared predicates, and helps to type the others, which may then show it too.
    strangers = _strangers(uses, vocabulary)
    vocabulary.constants |= {name: _type_by_use(name, found, vocabulary) for name, found in strangers.items()}
    predicates = _symbols(PREDICATE, uses.atoms, vocabulary.predicates, strangers, vocabulary)
    functions = _symbols(FUNCTION, uses.fluents, vocabulary.functions, strangers, vocabulary)
    constants = []
    for name, found in strangers.items():
        kind = vocabulary.constants[name] = _type_by_use(name, found, vocabulary)
        meant = f"?{name}" if f"?{name}" in found[0].scope else None
        constants.append(_flaw(CONSTANT, name, found[0].site, _typed(name, kind, vocabulary), meant))
    return [*_requirements(definition, uses), *types, *constants, *predicates, *functions]


def _requirements(definition: Definition, uses: Uses) -> Iterator[Flaw]:
    stated = [str(item) for section in definition.all(":requirements") for item in section[1:]]
    covered = {implied for name in stated for implied in (name, *_IMPLIED.get(name, ()))}
    for name, site in uses.requirements.items():
        if name not in covered:
            yield _flaw(REQUIREMENT, name, site, name)


def _types(definition: Definition, uses: Uses, vocabulary: Vocabulary) -> list[Flaw]:
    """A type that stands where a declared one is wanted is taken for a kind of that."""
    pairs = [pair for section in definition.all(":types") for pair in typed_list(section, 1)]
    declared = {name for pair in pairs for kind in pair for name in alternatives(kind)}
    flaws = []
    for name, site in uses.types.items():
        if name not in declared:
            wanted = [
                kind
                for mention in uses.atoms
                for term, kind in zip(mention.atom[1:], _places(mention, vocabulary), strict=False)
                if mention.scope.get(term) == name and kind in declared
            ]
            parent = vocabulary.narrowest(wanted)
            vocabulary.declare_type(name, [parent])
            flaws.append(_flaw(TYPE, name, site, f"{name} - {parent}", _misspelt(name, declared)))
    return flaws


def _strangers(uses: Uses, vocabulary: Vocabulary) -> dict[str, list[Mention]]:
    found: dict[str, list[Mention]] = {}
    for mention in sorted([*uses.atoms, *uses.fluents], key=lambda it: it.site.place):
        for term in mention.atom[1:]:
            if term[0].isalnum() and term not in vocabulary.constants:
                found.setdefault(term, []).append(mention)
    return found


def _type_by_use(name: str, mentions: Iterable[Mention], vocabulary: Vocabulary) -> str:
    wanted = []
    for mention in mentions:
        for term, kind in zip(mention.atom[1:], _places(mention, vocabulary), strict=False):
            if term == name:
                wanted.append(kind)
    return vocabulary.narrowest(wanted)


def _places(mention: Mention, vocabulary: Vocabulary) -> Sequence[str]:
    """The type that each argument should have. Each side of an equality should have that of the other."""
    name, *terms = mention.atom
    if name == EQUALS:
        return [mention.scope.get(term, ROOT_TYPE) for term in reversed(terms)]
    return vocabulary.predicates.get(name) or vocabulary.functions.get(name, ())


def _symbols(
    kind: str, mentions: Iterable[Mention], table: Table, strangers: Collection[str], vocabulary: Vocabulary
) -> list[Flaw]:
    """Predicates or functions. One that is used as both, or with two arities, is left for the reader to report."""
    missing: dict[str, list[Mention]] = {}
    for mention in mentions:
        name = mention.atom[0]
        if name != EQUALS and name not in vocabulary.predicates and name not in vocabulary.functions:
            missing.setdefault(name, []).append(mention)
    declared, flaws = dict(table), []
    for name, found in missing.items():
        terms = found[0].atom[1:]
        alike = [mention for mention in found if len(mention.atom) == len(found[0].atom)]
        table[name] = tuple(_type_at(place, alike, strangers, vocabulary) for place in range(1, len(terms) + 1))
        taken: set[str] = set()
        variables = [fresh_name(term if is_variable(term) else "?x", taken) for term in terms]
        typed = [_typed(variable, own, vocabulary) for variable, own in zip(variables, table[name], strict=True)]
        meant = _misspelt(name, [other for other, places in declared.items() if len(places) == len(terms)])
        flaws.append(_flaw(kind, name, found[0].site, f"({' '.join([name, *typed])})", meant))
    return flaws


def _type_at(place: int, mentions: Iterable[Mention], strangers: Collection[str], vocabulary: Vocabulary) -> str:
    kinds = []
    for mention in mentions:
        term = mention.atom[place]
        kind = mention.scope.get(term) or vocabulary.constants.get(term, ROOT_TYPE)
        if kind != ROOT_TYPE or term not in strangers:
            kinds.append(vocabulary.widen(kind))
    return vocabulary.common_type(kinds)


def _misspelt(name: str, declared: Iterable[str]) -> str | None:
    """A declared name with other hyphens, one letter more or less, or two neighbouring letters swapped."""

    def letters(word: str) -> str:
        return word.replace("-", "").replace("_", "")

    def slips(word: str) -> set[str]:
        found = {word}
        for at, letter in enumerate(word):
            if letter.isalpha():
                found.add(word[:at] + word[at + 1 :])
                found.add(word[:at] + word[at + 1 : at + 2] + letter + word[at + 2 :])
        return found

    own = letters(name)
    near = slips(own)
    return next((it for it in sorted(declared) if letters(it) in near or own in slips(letters(it))), None)


def _typed(name: str, kind: str, vocabulary: Vocabulary) -> str:
    """In a typed list, a name with no type would take that of the next."""
    return f"{name} - {kind}" if vocabulary.types else name


def _flaw(kind: str, name: str, site: Site, declaration: str, meant: str | None = None) -> Flaw:
    return Flaw(kind, name, site.place, declaration, site.action, meant)
