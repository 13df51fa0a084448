"""An action's groundings, joined with up to two further variables, and the literals that can be said of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, type_atom
from oaru_cli.core.numbers import Arithmetic, Expression
from oaru_cli.data.corpus import NOBODY
from oaru_cli.data.table import Table, mask_of, to_flags, to_mask
from oaru_cli.data.ties import Segments, Terms, equalities_among, roles_in, ties_among
from oaru_cli.learner.closure import goes_without_saying
from oaru_cli.learner.groundings import Counts, Groundings
from oaru_cli.learner.numeric.fluents import fluents_among
from oaru_cli.logic.formula import Comparison, Formula, Literal, Variables

FIRST, SECOND = "?q0", "?q1"
_MOST_ROWS = 60_000
_MOST_LINKS = 24
_MOST_FLUENTS = 8


class Frame:
    """Sets of its rows are bits. Each row of the groundings has a row here, with NOBODY if the link finds no one."""

    def __init__(
        self, groundings: Groundings, variables: Variables, link: Atom | None = None, names: Sequence[str] = ()
    ) -> None:
        """`names` are objects that a variable may be said to be, as if they were constants."""
        self.names = names
        self.groundings, self.variables, self.link = groundings, variables, link
        rows = groundings.table.with_items(np.arange(len(groundings.table)))
        if link is not None:
            rows = _outer_join(rows, link, variables)
        self._bindings = Segments(rows)
        self.table = rows.with_items(groundings.table.items[rows.items])
        self._groundings = Segments(self.table)
        self.step_rows = to_mask(self.table.items < groundings.kinds.made.bit_length())
        self.linked_rows = to_mask(rows.columns[FIRST] != NOBODY) if link else self._bindings.all_rows
        self._step_ends = self._groundings.last_rows & self.step_rows
        self._binding_ends = self._bindings.last_rows
        # So many clauses are tried that some would fit any few steps but the odd ones.
        self.most_exceptions = groundings.most_exceptions // 4

    @cached_property
    def namesakes(self) -> list[int]:
        """For each further variable and known one, the rows in which they are the same object."""
        columns = self.table.columns
        pairs = product(self.variables, self.groundings.table.columns)
        return [rows for one, other in pairs if (rows := to_mask(columns[one] == columns[other]))]

    @cached_property
    def literals(self) -> list[tuple[Formula, int, int]]:
        """Those that name a further variable, if there is one, with the rows where each surely and possibly holds."""
        table, corpus = self.table, self.table.corpus
        roles = roles_in(table, table.columns)
        fresh = self.variables or roles
        terms = Terms(table, roles, fresh)
        ties = ties_among(terms, corpus.predicates, has_nullary=not self.variables) + equalities_among(terms, fresh)
        found: list[tuple[Formula, int, int]] = []
        for atom, possible, sure in ties:
            if atom == self.link or goes_without_saying(atom, corpus):
                continue
            # To say that a further object is a known one is a roundabout way to name that.
            if atom[0] != EQUALS or not self.variables:
                found.append((Literal(atom), sure & self.linked_rows, possible & self.linked_rows))
            found.append((Literal(atom, False), ~possible & self.linked_rows, ~sure & self.linked_rows))
        for same in (Literal((EQUALS, term, name)) for term in table.columns for name in self.names):
            if rows := table.mask(same):
                found.append((same, rows, rows))
        for comparison in self._comparisons(roles):
            rows = table.mask(comparison, is_strict=True) & self.linked_rows
            if rows not in (0, self.linked_rows):
                found.append((comparison, rows, rows))
        return found

    def _comparisons(self, roles: Mapping[str, int]) -> Iterator[Comparison]:
        """How a value of a further object stands to zero, and to the values of the known objects."""
        if not self.variables or not self.table.corpus.quantities:
            return
        linked = self.table.take(to_flags(self.linked_rows, len(self.table)))
        found = fluents_among(linked, roles, _MOST_FLUENTS)
        fluents = [fluent for fluent, values in found.items() if not np.isnan(values).any()]
        further = [fluent for fluent in fluents if FIRST in fluent.term or SECOND in fluent.term]
        known = [fluent for fluent in fluents if fluent not in further]
        for fluent in further:
            for other in list[Expression]([0, *known]):
                yield from (Comparison(sign, fluent, other) for sign in ("<", "<=", ">=", ">"))
            for other in (other for other in known if other.term[0] == fluent.term[0]):
                yield Comparison("=", fluent, other)
                yield from (Comparison("=", fluent, Arithmetic(sign, other, 1)) for sign in "+-")

    def steps_without(self, rows: int) -> int:
        """How many steps have none of these rows."""
        return (self._step_ends & ~self._groundings.hit(rows & self.step_rows)).bit_count()

    def steps_forced_into(self, rows: int) -> int:
        """How many steps have one of these rows under each binding that explains them."""
        rows &= self.step_rows
        return rows and self.steps_without(self._binding_ends & self.step_rows & ~self._bindings.hit(rows))

    def having(self, rows: int) -> int:
        """The groundings that have one of these rows, by their last rows."""
        return self._groundings.hit(rows)

    def avoiding(self, rows: int) -> int:
        """The groundings with some binding that has none of these rows, by their last rows."""
        return self._groundings.hit(self._binding_ends & ~self._bindings.hit(rows))

    def gain(self, last_rows: int) -> float:
        return self.groundings.gain(self.groundings.count(last_rows, self._kinds))

    def items(self, last_rows: int) -> int:
        if last_rows == self._groundings.last_rows:
            return self.groundings.all
        return mask_of(self.table.items[to_flags(last_rows, len(self.table))])

    @cached_property
    def _kinds(self) -> Counts:
        return self.groundings.rows_by_kind(self.table)


def frames_of(groundings: Groundings, most_variables: int = 2) -> Iterator[Frame]:
    """One with no further object, one for each type of object, and one for each relation between two."""
    yield Frame(groundings, {})
    parameters = groundings.table.columns
    corpus, vocabulary = groundings.table.corpus, groundings.table.corpus.vocabulary
    declared = {name: tuple(map(vocabulary.widen, vocabulary.predicates[name])) for name in corpus.predicates}
    links: list[tuple[Atom, Variables]] = []
    for kind in sorted(
        {
            kind
            for kinds in (*declared.values(), *vocabulary.functions.values())
            for kind in map(vocabulary.widen, kinds)
        }
    ):
        links.append((type_atom(kind, FIRST), {FIRST: kind}))
    roles = roles_in(groundings.table, parameters)
    for name, kinds in sorted(declared.items(), key=lambda item: len(item[1])):
        for first, second in combinations(range(len(kinds)), 2):
            options = [[term for term in parameters if roles[term] & role] for role in corpus.roles[name]]
            options[first], options[second] = [FIRST], [SECOND]
            if math.prod(map(len, options)) <= _MOST_LINKS:
                links += [((name, *terms), {FIRST: kinds[first], SECOND: kinds[second]}) for terms in product(*options)]
    for link, variables in links[:_MOST_LINKS]:
        if len(variables) <= most_variables and len(groundings.table) * groundings.table.fanout(link) <= _MOST_ROWS:
            yield Frame(groundings, variables, link)


def _outer_join(rows: Table, link: Atom, variables: Variables) -> Table:
    joined = rows.join(link)
    lonely = np.setdiff1d(rows.items, joined.items)
    parents = np.concatenate([joined.items, lonely])
    order = parents.argsort(kind="stable")
    further = {term: np.append(joined.columns[term], np.full(len(lonely), NOBODY))[order] for term in variables}
    return rows.take(parents[order]).with_columns(further)
