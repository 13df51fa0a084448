"""A sample of groundings with further objects joined to it, each reached by a link from those before."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from oaru_cli.core.atoms import EQUALS, TYPE_MARK, Atom, is_type_atom, is_variable
from oaru_cli.data.corpus import NOBODY
from oaru_cli.data.relation import Ints, Places
from oaru_cli.data.table import Table, mask_of, to_flags, to_mask
from oaru_cli.data.ties import Segments, Terms, Tie, equalities_among, roles_in, ties_among
from oaru_cli.learner.groundings import Counts, Groundings
from oaru_cli.logic.formula import Literal

_MOST_CONSTANTS = 40
_MOST_LINKS = 4
_MOST_CELLS = 300_000
_MOST_ROWS = 4000
_ADRIFT_RANK = 4
_AT_A_TURN = 3

Offer = TypeVar("Offer", bound=tuple[Any, ...])


class Link(NamedTuple):
    atom: Atom
    fresh: tuple[str, ...]
    is_chosen: bool  # several objects may fit it


def _in_turns(offers: Iterable[Offer]) -> list[Offer]:
    """By rank, but so that no one predicate crowds out the others. An offer starts with its rank and its predicate."""
    counts: Counter[str] = Counter()
    turns = []
    for offer in sorted(offers, key=lambda offer: offer[0]):
        counts[offer[1]] += 1
        turns.append(((counts[offer[1]] - 1) // _AT_A_TURN, offer))
    return [offer for _, offer in sorted(turns, key=lambda pair: pair[0])]


@dataclass(frozen=True, eq=False)
class Scope:
    """Sets of its rows are bits. A determined object's column holds NOBODY where there is none."""

    groundings: Groundings
    table: Table
    roles: Mapping[str, int]  # of each term that it may name
    behind: Mapping[str, tuple[Link, ...]]  # the links that lead to each further object
    fresh: Sequence[str]  # the terms that set it apart from the scope that it grew from
    names: Iterator[int]

    @classmethod
    def of(cls, groundings: Groundings, names: Iterator[int]) -> "Scope":
        roles = roles_in(groundings.table, groundings.table.columns)
        roles = dict(list(roles.items())[: len(groundings.table.columns) + _MOST_CONSTANTS])
        return cls(groundings, groundings.table, roles, {}, list(roles), names)

    @cached_property
    def segments(self) -> Segments:
        return Segments(self.table)

    @cached_property
    def made_rows(self) -> int:
        return (1 << self._made_size) - 1

    @cached_property
    def ties(self) -> list[Tie]:
        """The atoms that say something of a fresh term, beyond what its link does."""
        table, predicates = self.table, list(self.table.corpus.possible)
        depths = {term: len(self.behind.get(term, ())) for term in self.roles}
        near = {term: role for term, role in self.roles.items() if depths[term] <= 1}
        far = [term for term in self.fresh if term not in near]
        found = ties_among(Terms(table, near, near.keys() & self.fresh), predicates, not self.behind, depths)
        # An atom on two far objects would make too long a chain.
        if far:
            found += ties_among(Terms(table, self.roles, far, is_single=True), predicates, depths=depths)
        # Two determined objects are the same if one fits the other's link, which is a tie already.
        found += equalities_among(Terms(table, near, ()), self.fresh)
        links = {link.atom for own in self.behind.values() for link in own}
        found = [tie for tie in found if tie.atom not in links]
        if not self.behind:
            return found
        found.sort(key=lambda tie: sum(map(depths.__getitem__, tie.atom[1:])))
        return list({(tie.possible, tie.sure, self.rows_with(tie.atom)): tie for tie in reversed(found)}.values())[::-1]

    def signed_ties(self, is_strict: bool = False) -> list[tuple[int, Literal]]:
        """The rows of each tie and of its negation. What is unknown is taken to fit, unless `is_strict`."""
        corpus = self.table.corpus
        return self._strict_ties if is_strict and corpus.sure is not corpus.possible else self._lenient_ties

    @cached_property
    def _lenient_ties(self) -> list[tuple[int, Literal]]:
        return list(self._signed(self.ties))

    @cached_property
    def _strict_ties(self) -> list[tuple[int, Literal]]:
        return list(self._signed(Tie(atom, sure, possible) for atom, possible, sure in self.ties))

    def _signed(self, ties: Iterable[Tie]) -> Iterator[tuple[int, Literal]]:
        for atom, holding, failing in ties:
            if atom[0] != EQUALS or not is_variable(atom[2]):
                yield holding, Literal(atom)
            if not is_type_atom(atom):
                yield self.rows_with(atom) & ~failing, Literal(atom, False)

    def links_behind(self, *atoms: Atom) -> list[Link]:
        return list({link: None for atom in atoms for term in atom[1:] for link in self.behind.get(term, ())})

    def rows_with(self, atom: Atom) -> int:
        """The rows in which all of the atom's objects exist."""
        rows = self.segments.all_rows
        for term in atom[1:]:
            rows &= self._existing.get(term, rows)
        return rows

    def count(self, rows: int) -> Counts:
        """How many groundings of each kind have one of these rows."""
        return self.groundings.count(self.segments.hit(rows), self._kinds)

    def items(self, rows: int) -> int:
        if len(self.table) == self.groundings.all.bit_length() == self.segments.last_rows.bit_count():
            return rows
        return mask_of(self.table.items[to_flags(rows, len(self.table))])

    def with_determined(self, anchors: Collection[str], most: int) -> "Scope":
        """With objects that an anchor helps to determine. Those that more steps have go first."""
        offers = _in_turns(self._determined(anchors))
        seen = {column[: self._made_size].tobytes() for column in self.table.columns.values()}
        own = {column.tobytes(): term for term, column in self.table.columns.items() if term not in self.behind}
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
                # The one robot's place is the place of the robot that the rule names.
                free = [place for place in range(len(known) + values.shape[1]) if place not in known]
                named = {
                    place: own[key] for place, it in zip(free, values.T, strict=True) if (key := it.tobytes()) in own
                }
                link = self._link(predicate, known | named, False, roles, behind)
                columns |= dict(
                    zip(
                        link.fresh,
                        (it for place, it in zip(free, values.T, strict=True) if place not in named),
                        strict=True,
                    )
                )
        fresh = [*(term for term in self.fresh if term in behind), *columns]
        return Scope(self.groundings, self.table.with_columns(columns), roles, behind, fresh, self.names)

    def narrowed(self, terms: Collection[str]) -> "Scope":
        """With only these of its further objects."""
        roles = {term: role for term, role in self.roles.items() if term in terms or term not in self.behind}
        columns = {term: column for term, column in self.table.columns.items() if term in roles}
        table = Table(self.table.corpus, self.table.items, self.table.states, columns)
        return Scope(self.groundings, table, roles, self.behind, (), self.names)

    def chosen(self, anchors: Sequence[str], most: int) -> Iterator["Scope"]:
        """A scope for each link that leaves a choice of objects. Those from the earlier anchors go first."""
        for _, predicate, known in _in_turns(self._choices(anchors)):
            own, behind = dict(self.roles), dict(self.behind)
            link = self._link(predicate, known, True, own, behind)
            table = self.table.join(link.atom, most_rows=_MOST_ROWS)
            scope = Scope(self.groundings, table, own, behind, link.fresh, self.names)
            if len(table) and not any(same & scope.made_rows == scope.made_rows for same in scope._namesakes):
                yield scope
                if not (most := most - 1):
                    return

    def _choices(self, anchors: Sequence[str]) -> Iterator[tuple[tuple[float, ...], str, dict[int, str]]]:
        corpus = self.table.corpus
        for predicate in corpus.predicates:
            relation, roles, keys = corpus.possible[predicate], corpus.roles[predicate], corpus.keys.get(predicate, ())
            is_table = predicate not in corpus.changing and min(map(len, keys), default=0) == relation.arity - 1 > 1
            for places in relation.lookups:
                fanout = relation.index(places).fanout
                # A table of sums is there to be looked up.
                if is_table and fanout > 2:
                    continue
                # A whole relation is too large to search, unless it is of one place or holds of few things.
                if any(set(key) <= set(places) for key in keys) or (not places and relation.arity > 1 and fanout > 8):
                    continue
                options = [[term for term in anchors if self.roles[term] & roles[place]] for place in places]
                for terms in product(*options):
                    is_stage = predicate in corpus.changing and places == (relation.arity - 1,)
                    if len(set(terms)) == len(terms) and (is_stage or all(map(is_variable, terms))):
                        far = max(map(anchors.index, terms), default=_ADRIFT_RANK)
                        rank = far + math.log2(fanout)
                        yield (rank,), predicate, dict(zip(places, terms, strict=True))

    def with_anyone(self, types: Iterable[str]) -> Iterator["Scope"]:
        """A scope for each type, with any object of that type."""
        for name in (TYPE_MARK + kind for kind in types if TYPE_MARK + kind in self.table.corpus.possible):
            own, behind = dict(self.roles), dict(self.behind)
            link = self._link(name, {}, True, own, behind)
            yield Scope(
                self.groundings, self.table.join(link.atom, most_rows=_MOST_ROWS), own, behind, link.fresh, self.names
            )

    def is_roundabout(self, rows: int) -> bool:
        """Whether, in each step with one of these rows, the chosen object could be one that has a name already."""
        steps = self.segments.hit(rows & self.made_rows)
        return steps > 0 and any(self.segments.hit(rows & self.made_rows & same) == steps for same in self._namesakes)

    @cached_property
    def _namesakes(self) -> list[int]:
        """For each known variable and chosen object, the rows in which they are the same."""
        columns = self.table.columns
        known = [column for term, column in columns.items() if term not in self.behind]
        masks = (to_mask(it == columns[term]) for term in self.behind[self.fresh[0]][-1].fresh for it in known)
        return [mask for mask in masks if mask & self.made_rows]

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
        return int(self.table.items.searchsorted(self.groundings.totals.made))

    @cached_property
    def _existing(self) -> dict[str, int]:
        return {term: to_mask(column != NOBODY) for term, column in self.table.columns.items() if term in self.behind}

    @cached_property
    def _kinds(self) -> Counts:
        return self.groundings.rows_by_kind(self.table)
