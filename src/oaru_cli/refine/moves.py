"""The one measure behind refinement: how many bits it takes to say which moves were made.

A rule allows M moves in the states of the evidence, and n of them were made. Pointing those out
takes n * log2(M) bits. A condition is worth having if it saves more bits, by ruling out moves that
were never made, than it takes to write down.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from oaru_cli.core.atoms import EQUALS, Atom, is_variable, type_atom, variables_in
from oaru_cli.core.errors import counted
from oaru_cli.refine.costs import IMPOSSIBLE_BITS, RIVAL_BITS
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.effects import Effects
from oaru_cli.refine.tables import Table, coverage, every_state, ground, keep, sampled_join, satisfy
from oaru_cli.refine.worlds import WORLD_WIDTH, Corpus

_MOST_ROWS_JOINED = 700
_MOST_MOVES_KEPT = 200
_FEW_MOVES = 40
_MOST_RIVALS = 60


@dataclass(frozen=True)
class Moves:
    """The moves that a draft allows and that were not made. Sets of them are sets of bits."""

    made: int
    repetition: float  # what each made move counts for, as some were made several times
    table: Table
    sampled: int  # a uniform sample of the ordinary ones
    weight: float  # how many moves each of those stands for
    rivals: int
    impossible: int

    @classmethod
    def of(cls, draft: Draft, corpus: Corpus) -> "Moves":
        sample, weight = _sample(draft, corpus)
        first = _MOST_MOVES_KEPT * WORLD_WIDTH
        rivals = [(first + n * WORLD_WIDTH, *row[1:]) for n, row in enumerate(draft.rivals[:_MOST_RIVALS])]
        rivals = _still_allowed(rivals, draft)
        impossible = _impossible(draft, corpus, first + _MOST_RIVALS * WORLD_WIDTH)
        table = sample + rivals + impossible
        # A repeat may be a fresh choice or a mere habit, so it counts for less each time.
        counts = [1 + math.log2(case.example.count) for case in corpus.cases_in(draft.cases)]
        return cls(
            len(counts),
            sum(counts) / len(counts),
            table,
            coverage(sample),
            weight,
            coverage(rivals),
            coverage(impossible),
        )

    @cached_property
    def unwanted(self) -> int:
        return self.rivals | self.impossible

    @cached_property
    def all(self) -> int:
        return self.sampled | self.unwanted

    def few(self) -> "Moves":
        """A smaller sample, for a first look."""
        table = [row for row in self.table if not _FEW_MOVES <= row[0] // WORLD_WIDTH < _MOST_MOVES_KEPT]
        sampled = coverage(table) & self.sampled
        weight = self.weight * self.sampled.bit_count() / max(sampled.bit_count(), 1)
        return replace(self, table=table, sampled=sampled, weight=weight) if sampled else self

    def left_by(self, stricter: Draft) -> int:
        return coverage(_still_allowed(self.table, stricter))

    def count(self, allowed: int) -> float:
        return self.made + self.weight * (allowed & self.sampled).bit_count()

    def penalty(self, allowed: int) -> float:
        rivals, impossible = (allowed & self.rivals).bit_count(), (allowed & self.impossible).bit_count()
        return RIVAL_BITS * rivals + IMPOSSIBLE_BITS * impossible

    def saving(self, allowed: int) -> float:
        """The bits saved by allowing only these moves."""
        choice = self.made * self.repetition * math.log2(self.count(self.all) / self.count(allowed))
        return choice + self.penalty(self.all & ~allowed)

    def describe(self, allowed: int) -> str:
        if self.impossible & ~allowed:
            return "it rules out a negative example"
        if self.rivals & ~allowed:
            return "it rules out steps that were seen to have another outcome"
        share = 1 - self.count(allowed) / self.count(self.all)
        part = f"{share:.0%}" if share < 0.995 else "over 99%"
        saved = counted(round(self.saving(allowed)), "bit")
        return f"it rules out {part} of the moves otherwise allowed, which saves {saved}"


def allowed_negatives(draft: Draft, corpus: Corpus) -> list[int]:
    """The negative examples that the draft allows, by their positions in the corpus."""
    return sorted({row[0] // WORLD_WIDTH for row in _impossible(draft, corpus, 0)})


def _impossible(draft: Draft, corpus: Corpus, first_offset: int) -> Table:
    if not corpus.negatives:
        return []
    own = set(draft.effects.variables)
    near = [atom for atom in draft.pre if variables_in(atom) <= own]
    table = [
        (first_offset + number * WORLD_WIDTH, case.world, binding, case.bit)
        for number, case in enumerate(corpus.negatives)
        for binding in draft.effects.bindings(case, near)
    ]
    return _still_allowed(table, draft)


def _still_allowed(table: Table, draft: Draft) -> Table:
    table = satisfy(table, draft.pre)
    for atom in draft.forbidden:
        table = keep(table, atom, False)
    return table


def _sample(draft: Draft, corpus: Corpus) -> tuple[Table, float]:
    random = Random(0)
    table = every_state(corpus)
    weight = 1.0
    for atom in _join_order(draft, corpus):
        if atom[0] == EQUALS:
            table = keep(table, atom)
        else:
            table, thinned = sampled_join(table, atom, _MOST_ROWS_JOINED, random)
            weight *= thinned
    for atom in draft.forbidden:
        table = keep(table, atom, False)

    variables = draft.effects.variables
    made: dict[tuple[object, ...], int] = {}
    for _, world, binding, mask in draft.table:
        key: tuple[object, ...] = (world, *map(binding.get, variables))
        made[key] = made.get(key, 0) | mask
    witnesses: dict[tuple[object, ...], Table] = {}
    for row in table:
        witnesses.setdefault((row[1], *map(row[2].get, variables)), []).append(row)
    keys = random.sample(list(witnesses), min(len(witnesses), _MOST_MOVES_KEPT))
    weight *= len(witnesses) / max(len(keys), 1)
    sample: Table = []
    for number, key in enumerate(keys):
        wanted = _changes_something(draft.effects, witnesses[key]) & ~made.get(key, 0)
        sample += [(number * WORLD_WIDTH, w, b, mask & wanted) for _, w, b, mask in witnesses[key] if mask & wanted]
    return sample, weight


def _changes_something(effects: Effects, witnesses: Table) -> int:
    """The states in which the move is not idle."""
    _, world, binding, _ = witnesses[0]
    added = [ground(atom, binding) for atom in effects.add]
    mask = 0
    for atom in added:
        mask |= ~world.possible.get(atom, 0)
    for effect in effects.delete:
        if (atom := ground(effect, binding)) not in added:
            mask |= world.possible.get(atom, 0)
    return mask


def _join_order(draft: Draft, corpus: Corpus) -> list[Atom]:
    """Filters as soon as they can run, and otherwise the join that yields the fewest rows."""
    facts = max(corpus.worlds, key=lambda world: len(world.possible)).facts
    waiting = [*draft.pre, *(type_atom(kind, variable) for variable, kind in draft.effects.types.items())]
    bound: set[str] = set()

    def rows(atom: Atom) -> float:
        known = tuple(at for at, term in enumerate(atom) if not at or term in bound or not is_variable(term))
        if len(known) == len(atom):
            return -1.0
        return math.inf if atom[0] == EQUALS else facts.fanout((atom[0], known))

    order: list[Atom] = []
    waiting = list(dict.fromkeys(waiting))
    while waiting:
        costs = [rows(atom) for atom in waiting]
        ready = [atom for atom, cost in zip(waiting, costs, strict=True) if cost < 0]
        ready = ready or [waiting[costs.index(min(costs))]]
        order += ready
        bound.update(*ready)
        waiting = [atom for atom in waiting if atom not in ready]
    return order
