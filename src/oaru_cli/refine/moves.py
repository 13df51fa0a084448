"""The moves that a draft allows in the observed states: those that were made, and the others."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import type_atom
from oaru_cli.core.errors import counted
from oaru_cli.core.formula import Formula, Literal
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.evidence.cases import Case
from oaru_cli.refine.evidence.corpus import change_atom
from oaru_cli.refine.evidence.examples import evenly
from oaru_cli.refine.evidence.relation import Ints
from oaru_cli.refine.evidence.table import Table, mask_of, stacked, to_flags
from oaru_cli.refine.outcomes import outcomes
from oaru_cli.refine.rule import label_binding
from oaru_cli.refine.score import Tally, evidence_bits, exception_bits

_MOST_ROWS_JOINED = 6000
_MOST_MOVES, _FEWEST_KEPT = 800, 40
_MOST_WITNESSES = 32
_MIXER = np.int64(0x2545F4914F6CDD1D)


class Counts(NamedTuple):
    """A number, or a set of items as bits, for each kind of move."""

    made: int
    others: int  # neither made nor known to be wrong
    rivals: int  # the step in their state did all that they do, and more
    failures: int  # they were tried, and turned out otherwise
    impossible: int  # they are negative examples


@dataclass(frozen=True)
class Moves:
    """A sample, in which one item of each kind stands for as many moves as that kind's weight."""

    table: Table
    kinds: Counts  # the items of each
    weights: tuple[float, ...]
    repetition: float = 1.0  # what each step counts for, as some were made several times

    @classmethod
    def from_parts(cls, parts: Sequence[tuple[Table, float]], repetition: float = 1.0) -> "Moves":
        sizes = [len(table.starts()) for table, _ in parts] + [0] * (len(Counts._fields) - len(parts))
        kinds = Counts(*(((1 << size) - 1) << sum(sizes[:at]) for at, size in enumerate(sizes)))
        weights = [weight for _, weight in parts] + [1.0] * (len(sizes) - len(parts))
        return cls(stacked([table for table, _ in parts]), kinds, tuple(weights), repetition)

    @cached_property
    def all(self) -> int:
        return sum(self.kinds)

    @cached_property
    def totals(self) -> Counts:
        return self.count(self.all)

    @cached_property
    def steps(self) -> float:
        return self.totals.made * self.weights[0]

    @cached_property
    def bits(self) -> float:
        return evidence_bits(self.tally(self.totals))

    @cached_property
    def most_saving(self) -> float:
        return self.saving(self.count(self.kinds.made))

    def uncovered(self, items: int) -> int:
        """The steps that are not among the items. In a dirty log, none if so few may be exceptions."""
        left = self.kinds.made & ~items
        return 0 if self.table.corpus.error_rate and left.bit_count() <= (self.totals.made + 20) // 30 else left

    def count(self, items: int, kinds: Counts | None = None) -> Counts:
        made, others, rivals, failures, impossible = kinds or self.kinds
        return Counts(
            (items & made).bit_count(),
            (items & others).bit_count(),
            (items & rivals).bit_count(),
            (items & failures).bit_count(),
            (items & impossible).bit_count(),
        )

    def tally(self, counts: Counts) -> Tally:
        made, other, rival, failure, _ = self.weights
        # A sample in which no move is left does not show that there is none.
        moves = counts.made * made + counts.others * other + (other - 1) / 2
        steps = counts.made * made * self.repetition
        return Tally(steps, moves, counts.rivals * rival, counts.failures * failure, counts.impossible)

    def saving(self, counts: Counts) -> float:
        """The bits saved by allowing only so many of the moves. A step that is not allowed is an exception."""
        lost = self.totals.made - counts.made
        if not lost:
            return self.bits - evidence_bits(self.tally(counts))
        exceptions = exception_bits(self.table.corpus.error_rate, lost * self.weights[0], self.steps)
        return self.bits - evidence_bits(self.tally(counts._replace(made=self.totals.made))) - exceptions

    def enrichment(self, counts: Counts) -> float:
        """Roughly the bits that a rule of their own would save on these steps."""
        if not counts.made:
            return -math.inf
        own, whole = self.tally(counts), self.tally(self.totals)
        unwanted, all_unwanted = sum(counts[2:]), sum(self.totals[2:])
        share = (own.moves / whole.moves) * ((counts.made + unwanted) / (self.totals.made + all_unwanted)) ** bool(
            all_unwanted
        )
        return own.steps * math.log2((own.steps / whole.steps) ** (1 + bool(all_unwanted)) / share)

    def allowed_by(self, conditions: Iterable[Formula]) -> int:
        return mask_of(self.table.satisfying(conditions).items)

    def sample(self, sizes: Counts, wanted: int = 0) -> "tuple[Moves, Ints]":
        """A smaller sample, with the `wanted` items among it, and the number that each of its items has here."""
        size = self.all.bit_length()
        chosen = to_flags(wanted, size).copy()
        for kind, most in zip(self.kinds, sizes, strict=True):
            first = (kind & -kind).bit_length() - 1
            chosen[evenly(range(first, first + kind.bit_count()), most)] = True
        counts = self.count(mask_of(chosen.nonzero()[0]))
        kinds = Counts(*(((1 << count) - 1) << sum(counts[:at]) for at, count in enumerate(counts)))
        weights = (
            w * total / (count or 1) or 1 for w, total, count in zip(self.weights, self.totals, counts, strict=True)
        )
        table = self.table.take(chosen[self.table.items]).renumbered()
        return replace(self, table=table, kinds=kinds, weights=tuple(weights)), chosen.nonzero()[0]

    def describe(self, items: int) -> str:
        left, totals = self.count(items), self.totals
        if left.impossible < totals.impossible:
            return "it rules out a negative example"
        if failures := round((totals.failures - left.failures) * self.weights[3]):
            return f"it rules out {counted(failures, 'attempt')} that failed"
        if left.rivals < totals.rivals:
            return "it rules out steps that were seen to have another outcome"
        share = 1 - self.tally(left).moves / self.tally(totals).moves
        part = f"{share:.0%}" if share < 0.995 else "over 99%"
        saving = counted(round(self.saving(left)), "bit")
        return f"it rules out {part} of the moves otherwise allowed, which saves {saving}"


def moves_of(draft: Draft, with_attempts: bool = True) -> Moves:
    parts = [(draft.witnesses, 1.0), _others(draft), _rivals(draft)]
    parts += [_failures(draft), (_impossible(draft), 1.0)] if with_attempts else []
    # A repeat may be a fresh choice or a mere habit, so it counts for less each time.
    repetition = sum(1 + math.log2(case.example.count) for case in draft.cases) / len(draft.cases)
    return Moves.from_parts(parts, repetition)


def allowed_failures(draft: Draft) -> list[Case]:
    return [draft.corpus.cases[number] for number in sorted(set(_failures(draft)[0].states.tolist()))]


def allowed_negatives(draft: Draft) -> list[Case]:
    return [draft.corpus.cases[number] for number in sorted(set(_impossible(draft).states.tolist()))]


def _others(draft: Draft) -> tuple[Table, float]:
    table, weight = _allowed(draft, Table.of_states(draft.corpus, draft.corpus.steps))
    made = _keys(draft.witnesses, draft.effects.variables)
    table = table.take((outcomes(draft.effects, table).changes > 0) & ~np.isin(table.items, made))
    return _sampled(table, weight)


def _rivals(draft: Draft) -> tuple[Table, float]:
    """Such a step is most likely the same deed, of whose outcome the draft knows only a part."""
    effects, corpus = draft.effects, draft.corpus
    own = draft.witnesses
    sure = [atom for atom in map(change_atom, effects.plain) if own.holds(Literal(atom)).all()]
    needed = {(literal.atom[0], literal.positive) for literal in effects.plain if change_atom(literal) in sure}
    name = effects.label and effects.label.name
    cases = [
        case
        for signature, alike in corpus.steps_by_signature.items()
        if len(signature) > len(sure) and needed.issubset(signature)
        for case in alike
        if not case.has_doubts and (case.label and case.label.name) == name
    ]
    if not cases:
        return own.take(np.zeros(0, np.int64)), 1.0
    table, weight = _allowed(draft, _attempted(draft, cases), map(Literal, sure))
    changes, is_observed = outcomes(effects, table)
    table = table.take(is_observed & (changes > 0) & (changes < corpus.change_counts[table.states]))
    return _sampled(_by_state(table), weight)


def _failures(draft: Draft) -> tuple[Table, float]:
    """A command fixes the move if it has arguments. A bare one shows only that none of its moves was possible."""
    effects, corpus = draft.effects, draft.corpus
    label, own = effects.label, set(draft.cases)
    cases = corpus.attempts + corpus.steps if effects.arguments == tuple(effects.variables) != () else corpus.attempts
    cases = [case for case in cases if label and case.label and case.label.name == label.name and case not in own]
    if not cases:
        return draft.witnesses.take(np.zeros(0, np.int64)), 1.0
    table, weight = _allowed(draft, _attempted(draft, [case for case in cases if not case.has_doubts]), by_state=True)
    changes, is_observed = outcomes(effects, table)
    table = table.take((changes > 0) & ~(is_observed & (changes == corpus.change_counts[table.states])))
    counts = [1 + math.log2(corpus.cases[state].example.count) for state in set(table.states.tolist())]
    return _sampled(_by_state(table), weight * (math.fsum(counts) / len(counts) if counts else 1))


def _impossible(draft: Draft) -> Table:
    effects, cases = draft.effects, draft.corpus.negatives
    rows = [(case.number, case, binding) for case in cases for binding in effects.bindings(case, draft.own_atoms)]
    if not rows:
        return draft.witnesses.take(np.zeros(0, np.int64))
    return Table.of(draft.corpus, effects.variables, rows).satisfying(draft.conditions)


def _attempted(draft: Draft, cases: Sequence[Case]) -> Table:
    """The cases' states, with the arguments of their labels."""
    arguments = dict.fromkeys(draft.effects.arguments)
    bindings = ((case, label_binding(draft.effects.label, case.label)) for case in cases)
    rows = [(case.number, case, binding) for case, binding in bindings if len(binding or ()) == len(arguments)]
    return Table.of(draft.corpus, arguments, [(item, case, binding or {}) for item, case, binding in rows])


def _by_state(table: Table) -> Table:
    return _grouped(table, ())


def _sampled(table: Table, weight: float) -> tuple[Table, float]:
    """The items are in a scrambled order, so the first ones are a fair sample."""
    starts = table.starts()
    if len(starts) > _MOST_MOVES:
        table, weight = table.take(np.arange(starts[_MOST_MOVES])), weight * len(starts) / _MOST_MOVES
    return table.first_witnesses(_MOST_WITNESSES), weight


def _allowed(draft: Draft, table: Table, more: Iterable[Formula] = (), by_state: bool = False) -> tuple[Table, float]:
    """The moves that extend the table's rows, or a uniform sample of them, and how many each stands for."""
    effects = draft.effects
    variables = [] if by_state else effects.variables
    types = (Literal(type_atom(kind, term)) for term, kind in effects.types.items())
    waiting: dict[Formula, None] = dict.fromkeys([*more, *draft.conditions, *types])
    table, weight = table.passing(waiting), 1.0
    while waiting:
        link = table.cheapest_link(waiting)
        del waiting[link]
        if (rows := len(table) * table.fanout(link.atom)) > _MOST_ROWS_JOINED:
            # A move keeps all of its witnesses or none.
            table = _grouped(table, [term for term in variables if term in table.columns], len(table.columns) + 1)
            starts = table.starts()
            if (most := max(int(len(starts) * _MOST_ROWS_JOINED / rows), _FEWEST_KEPT)) < len(starts):
                table, weight = table.take(np.arange(starts[most])), weight * len(starts) / most
        table = table.join(link.atom).passing(waiting)
    return _grouped(table, variables), weight


def _grouped(table: Table, variables: Iterable[str], salt: int = 0) -> Table:
    """With an item for each state and values of the variables, in a scrambled order."""
    keys = _keys(table, variables, salt)
    table.corpus.budget.spend(10, 100 * len(table))
    return table.with_items(keys).take(keys.argsort(kind="stable"))


def _keys(table: Table, variables: Iterable[str], salt: int = 0) -> Ints:
    """A hash of each row's move."""
    keys = (table.states + 1 + (salt << 32)) * _MIXER
    for term in variables:
        keys = ((keys ^ (keys >> 29)) + table.columns[term]) * _MIXER
    return (keys ^ (keys >> 32)) * _MIXER
