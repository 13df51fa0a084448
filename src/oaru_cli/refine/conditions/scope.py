"""A sample of moves with further objects joined to it, each reached by a link from those before."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import TYPE_MARK, Atom, is_variable
from oaru_cli.refine.evidence.corpus import NOBODY
from oaru_cli.refine.evidence.relation import Ints, Places
from oaru_cli.refine.evidence.table import Table, mask_of, to_flags, to_mask
from oaru_cli.refine.evidence.ties import Segments, Terms, Tie, equalities_among, roles_in, ties_among
from oaru_cli.refine.moves import Counts, Moves

_MOST_CONSTANTS = 40
_MOST_LINKS = 5
_MOST_CELLS = 300_000
_MOST_ROWS = 6000


class Link(NamedTuple):
    atom: Atom
    fresh: tuple[str, ...]
    is_chosen: bool  # several objects may fit it


@dataclass(frozen=True, eq=False)
class Scope:
    """Sets of its rows are bits. A determined object's column holds NOBODY where there is none."""

    moves: Moves
    table: Table
    roles: Mapping[str, int]  # of each term that it may name
    behind: Mapping[str, tuple[Link, ...]]  # the links that lead to each further object
    fresh: Sequence[str]  # the terms that set it apart from the scope that it grew from
    names: Iterator[int]

    @classmethod
    def of(cls, moves: Moves, names: Iterator[int]) -> "Scope":
        roles = roles_in(moves.table, moves.table.columns)
        roles = dict(list(roles.items())[: len(moves.table.columns) + _MOST_CONSTANTS])
        return cls(moves, moves.table, roles, {}, list(roles), names)

    @cached_property
    def segments(self) -> Segments:
        return Segments(self.table)

    @cached_property
    def made_rows(self) -> int:
        return (1 << self._made_size) - 1

    @cached_property
    def ties(self) -> list[Tie]:
        """The atoms that say something of a fresh term, beyond what its link does."""
        corpus, terms = self.table.corpus, Terms(self.table, self.roles, self.fresh)
        links = {link.atom for own in self.behind.values() for link in own}
        found = ties_among(terms, list(corpus.possible), has_nullary=not self.behind)
        # Two determined objects are the same if one fits the other's link, which is a tie already.
        near = {term: role for term, role in self.roles.items() if len(self.behind.get(term, ())) <= 1}
        found += equalities_among(Terms(self.table, near, ()), self.fresh)
        return [tie for tie in found if tie.atom not in links]

    def links_behind(self, *atoms: Atom) -> list[Link]:
        return list({link: None for atom in atoms for term in atom[1:] for link in self.behind.get(term, ())})

    def rows_with(self, atom: Atom) -> int:
        """The rows in which all of the atom's objects exist."""
        rows = self.segments.all_rows
        for term in atom[1:]:
            rows &= self._existing.get(term, rows)
        return rows

    def count(self, rows: int) -> Counts:
        """How many moves of each kind have one of these rows."""
        return self.moves.count(self.segments.hit(rows), self._kinds)

    def items(self, rows: int) -> int:
        if len(self.table) == self.moves.all.bit_length() == self.segments.last_rows.bit_count():
            return rows
        return mask_of(self.table.items[to_flags(rows, len(self.table))])

    def with_determined(self, anchors: Collection[str], most: int) -> "Scope":
        """With objects that an anchor helps to determine. Those that more steps have go first."""
        offers = sorted(self._determined(anchors), key=lambda offer: offer[0])
        seen = {column[: self._made_size].tobytes() for column in self.table.columns.values()}
        columns: dict[str, Ints] = {}
        roles, behind = dict(self.roles), dict(self.behind)
        for _, predicate, known, values in offers:
            prints = {column[: self._made_size].tobytes() for column in values.T}
            # An object that no step has is of interest once, to say that there must be none.
            is_lacking = not values[: self._made_size].any() and not any(term in behind for term in known.values())
            if (
                len(columns) < most
                and (is_lacking or not prints <= seen)
                and (is_lacking or values[: self._made_size].any())
            ):
                seen |= prints
                link = self._link(predicate, known, False, roles, behind)
                columns |= dict(zip(link.fresh, values.T, strict=True))
        fresh = [*(term for term in self.fresh if term in behind), *columns]
        return Scope(self.moves, self.table.with_columns(columns), roles, behind, fresh, self.names)

    def narrowed(self, terms: Collection[str]) -> "Scope":
        """With only these of its further objects."""
        roles = {term: role for term, role in self.roles.items() if term in terms or term not in self.behind}
        columns = {term: column for term, column in self.table.columns.items() if term in roles}
        table = Table(self.table.corpus, self.table.items, self.table.states, columns)
        return Scope(self.moves, table, roles, self.behind, (), self.names)

    def chosen(self, anchors: Sequence[str]) -> Iterator["Scope"]:
        """A scope for each link that leaves a choice of objects, from no anchor or from several."""
        corpus = self.table.corpus
        for predicate in corpus.predicates:
            relation, roles = corpus.possible[predicate], corpus.roles[predicate]
            for places in relation.lookups:
                if any(set(key) <= set(places) for key in corpus.keys.get(predicate, ())):
                    continue
                # A whole relation is too large to search, unless it is of one place or holds of few things.
                if not places and relation.arity > 1 and relation.index(()).fanout > 8:
                    continue
                options = [[term for term in anchors if self.roles[term] & roles[place]] for place in places]
                for terms in product(*options):
                    if len(set(terms)) == len(terms) and (any(map(is_variable, terms)) or not terms):
                        own, behind = dict(self.roles), dict(self.behind)
                        link = self._link(predicate, dict(zip(places, terms, strict=True)), True, own, behind)
                        table = self.table.join(link.atom, most_rows=_MOST_ROWS)
                        if len(table):
                            yield Scope(self.moves, table, own, behind, link.fresh, self.names)

    def with_anyone(self, types: Iterable[str]) -> Iterator["Scope"]:
        """A scope for each type, with any object of that type."""
        for name in (TYPE_MARK + kind for kind in types if TYPE_MARK + kind in self.table.corpus.possible):
            own, behind = dict(self.roles), dict(self.behind)
            link = self._link(name, {}, True, own, behind)
            yield Scope(
                self.moves, self.table.join(link.atom, most_rows=_MOST_ROWS), own, behind, link.fresh, self.names
            )

    def _link(
        self,
        predicate: str,
        known: Mapping[int, str],
        is_chosen: bool,
        roles: dict[str, int],
        behind: dict[str, tuple[Link, ...]],
    ) -> Link:
        """Make a link with new variables in its other places, and note their roles and what leads to them."""
        kindred = self.table.corpus.kindred_roles[predicate]
        fresh = {place: f"?t{next(self.names)}" for place in range(len(kindred)) if place not in known}
        terms = {**known, **fresh}
        link = Link((predicate, *(terms[place] for place in sorted(terms))), tuple(fresh.values()), is_chosen)
        for place, term in fresh.items():
            roles[term], behind[term] = kindred[place], (*self.links_behind(link.atom), link)
        return link

    def _determined(self, anchors: Collection[str]) -> Iterator[tuple[tuple[float, ...], str, dict[int, str], Ints]]:
        corpus = self.table.corpus
        usable = {term: role for term, role in self.roles.items() if self._existing.get(term, -1) & self.made_rows}
        terms = Terms(self.table, usable, [term for term in anchors if term in usable])
        for predicate, keys in corpus.keys.items():
            for places in keys:
                # What needs no known object, such as the place of the one robot, comes with the first of them.
                blocks = terms.choices([corpus.roles[predicate][p] for p in places]) if places or self.behind else [[]]
                for block in blocks:
                    yield from self._looked_up(predicate, places, block, terms)

    def _looked_up(
        self, predicate: str, places: Places, block: list[list[int]], terms: Terms
    ) -> Iterator[tuple[tuple[float, ...], str, dict[int, str], Ints]]:
        corpus = self.table.corpus
        choices = [[terms.names[number] for number in choice] for choice in product(*block)]
        links = [len(self.links_behind(("", *choice))) for choice in choices]
        wanted = [
            at
            for at, choice in enumerate(choices)
            if links[at] < _MOST_LINKS
            and len(set(choice)) == len(choice)
            and (not choice or any(map(is_variable, choice)))
        ]
        wanted = sorted(wanted, key=links.__getitem__)[: _MOST_CELLS // len(self.table) + 1]
        if not wanted:
            return
        numbers = np.array(list(product(*block)), np.int64)[wanted]
        columns = [terms.values[numbers[:, at]] for at in range(len(places))]
        free = [place for place in range(corpus.possible[predicate].arity) if place not in places]
        values = None
        # An atom that is unknown counts only where no other is known.
        for relation in dict.fromkeys([corpus.sure[predicate], corpus.possible[predicate]]):
            rows = relation.first_row(places, relation.key(self.table.states, places, columns)).reshape(len(wanted), -1)
            found = np.where(rows[..., None] < 0, NOBODY, relation.rows[:, free][rows])
            values = found if values is None else np.where(values == NOBODY, found, values)
        assert values is not None
        corpus.budget.spend(25 + 3 * len(choices), 40 * values.size)
        exists = values[..., 0] != NOBODY
        shares = exists[:, : self._made_size].mean(axis=1).tolist() if self._made_size else [0.0] * len(wanted)
        for at in exists.any(axis=1).nonzero()[0].tolist():
            rank = (links[wanted[at]] + 2 * (shares[at] < 1), -shares[at])
            yield rank, predicate, dict(zip(places, choices[wanted[at]], strict=True)), values[at]

    @cached_property
    def _made_size(self) -> int:
        return int(self.table.items.searchsorted(self.moves.totals.made))

    @cached_property
    def _existing(self) -> dict[str, int]:
        return {term: to_mask(column != NOBODY) for term, column in self.table.columns.items() if term in self.behind}

    @cached_property
    def _kinds(self) -> Counts:
        ends = self.table.items.searchsorted(np.cumsum([0, *self.moves.totals])).tolist()
        return Counts(*((1 << end) - (1 << start) for start, end in pairwise(ends)))
