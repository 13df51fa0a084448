"""Links: atoms that bring new variables into a rule, for objects that no effect names."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from oaru_cli.core.atoms import Atom, is_variable, terms_of
from oaru_cli.refine.tables import Table, coverage, first_rows, join
from oaru_cli.refine.worlds import Corpus

_MOST_WITNESSES = 6  # on average, for each case
_MOST_PLACES = 3
_MOST_SCAFFOLD_VARIABLES = 14


@dataclass(frozen=True)
class Scaffold:
    """Witnesses for a few cases, extended by links. `origins` has the link that brought in each new variable."""

    table: Table
    variables: tuple[str, ...]
    origins: Mapping[str, Atom]
    chosen: frozenset[str] = frozenset()  # the new variables that have several witnesses

    def links_behind(self, atom: Atom) -> tuple[Atom, ...]:
        """The links that an atom's variables depend on, in the order in which they must be joined."""
        needed = {term for term in atom[1:] if term in self.origins}
        for variable in reversed(self.variables):
            if variable in needed:
                needed.update(term for term in self.origins[variable][1:] if term in self.origins)
        return tuple(dict.fromkeys(self.origins[variable] for variable in self.variables if variable in needed))


def linked(scaffold: Scaffold, anchors: Sequence[str], known: Sequence[Atom], corpus: Corpus) -> Iterator[Scaffold]:
    """The scaffold with each link from the anchors that the first case allows. No anchors means free-standing."""
    cases = coverage(scaffold.table).bit_count()
    for link in _links_from(scaffold, anchors) if anchors else _free_links(scaffold, corpus):
        fresh = tuple(term for term in link[1:] if is_variable(term) and term not in scaffold.variables)
        table = join(scaffold.table, link)
        # An atom that the rule has already is a witness that says nothing new.
        for gaps in repeated(link, fresh, (*known, *scaffold.origins.values())):
            table = [row for row in table if any(row[2].get(old, old) != row[2][new] for old, new in gaps)]
        if table and len(table) <= _MOST_WITNESSES * cases:
            chosen = scaffold.chosen.union(fresh if len(table) > len(scaffold.table) else ())
            yield Scaffold(
                table, scaffold.variables + fresh, {**scaffold.origins, **dict.fromkeys(fresh, link)}, chosen
            )


def repeated(link: Atom, fresh: Collection[str], known: Iterable[Atom]) -> Iterator[list[tuple[str, str]]]:
    """For each known atom that the link repeats, its terms in the places of the new variables."""
    for atom in known:
        if atom[0] == link[0] and all(old == new or new in fresh for old, new in zip(atom, link, strict=True)):
            yield [(old, new) for old, new in zip(atom, link, strict=True) if old != new]


def renumbering(links: Sequence[Atom], variables: Sequence[str]) -> dict[str, str]:
    """Names for the links' new variables that follow on from the known ones."""
    fresh = [term for term in terms_of(links) if is_variable(term) and term not in variables]
    return {term: f"?x{number}" for number, term in enumerate(fresh, len(variables))}


def with_determined(scaffold: Scaffold, anchors: Sequence[str], known: Sequence[Atom], corpus: Corpus) -> Scaffold:
    """With every link from the anchors that has exactly one witness in each row, and names a new object."""
    start = scaffold
    columns = {_column(start.table, variable) for variable in start.variables}
    for longer in linked(start, anchors, known, corpus):
        fresh = longer.variables[len(start.variables) :]
        if len(longer.table) != len(start.table) or len(scaffold.origins) + len(fresh) > _MOST_SCAFFOLD_VARIABLES:
            continue
        if any(_column(longer.table, v) != _column(start.table, v) for v in start.variables):
            continue
        own = {_column(longer.table, variable) for variable in fresh}
        if coverage(longer.table) == coverage(start.table) and not own <= columns:
            columns |= own
            scaffold = _grafted(scaffold, longer, fresh)
    return scaffold


def _column(table: Table, variable: str) -> tuple[str, ...]:
    return tuple(row[2][variable] for row in table)


def _grafted(scaffold: Scaffold, longer: Scaffold, fresh: Sequence[str]) -> Scaffold:
    """Add another scaffold's newest link, whose rows line up with these, under names of its own."""
    names = {variable: f"?x{len(scaffold.variables) + number}" for number, variable in enumerate(fresh)}
    link = longer.origins[fresh[0]]
    link = tuple(map(names.get, link, link))
    table = [
        (offset, world, binding | {name: other[2][old] for old, name in names.items()}, mask)
        for (offset, world, binding, mask), other in zip(scaffold.table, longer.table, strict=True)
    ]
    origins = {**scaffold.origins, **dict.fromkeys(names.values(), link)}
    return Scaffold(table, (*scaffold.variables, *names.values()), origins, scaffold.chosen)


def _links_from(scaffold: Scaffold, anchors: Sequence[str]) -> list[Atom]:
    links: set[Atom] = set()
    for _, world, binding, mask in first_rows(scaffold.table)[:_MOST_WITNESSES]:
        terms = {binding[variable]: variable for variable in reversed(scaffold.variables)}
        for anchor in anchors:
            # A link's shape follows from the variables in it, so one fact of each shape is enough.
            named = terms | {binding[anchor]: anchor}
            facts = (fact for fact in world.touching(binding[anchor]) if world.possible[fact] & mask)
            for shape in {(fact[0], *map(named.get, fact[1:])) for fact in facts}:
                links.update(_lifted(shape, anchor, len(scaffold.variables)))
    return sorted(links)


def _lifted(shape: tuple[str | None, ...], anchor: str, count: int) -> Iterator[Atom]:
    """Links that keep the anchor, and that leave up to three places to new variables."""
    places = range(1, len(shape))
    unknown = {at for at in places if shape[at] is None}
    for new in {
        frozenset(unknown),
        *(frozenset({*unknown, at}) for at in places),
        frozenset(at for at in places if shape[at] != anchor),
    }:
        names = {at: f"?x{count + number}" for number, at in enumerate(sorted(new))}
        link = tuple(names.get(at) or term or "" for at, term in enumerate(shape))
        if 0 < len(new) <= _MOST_PLACES and anchor in link:
            yield link


def _free_links(scaffold: Scaffold, corpus: Corpus) -> list[Atom]:
    """Atoms that are nearly the only one of their kind, such as the place of the one robot."""
    _, world, _, mask = scaffold.table[0]
    return [
        (predicate, *[f"?x{len(scaffold.variables) + at}" for at in range(len(types))])
        for predicate, types in sorted(corpus.vocabulary.predicates.items())
        if types and 0 < sum(bool(world.possible[fact] & mask) for fact in world.facts.of(predicate)) <= _MOST_WITNESSES
    ]
