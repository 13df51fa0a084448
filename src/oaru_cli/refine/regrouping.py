"""What the proposals that change effects share: the bits that some drafts take, before they have conditions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from oaru_cli.core.atoms import Binding, is_variable
from oaru_cli.core.formula import all_of
from oaru_cli.refine.alignment import partners
from oaru_cli.refine.draft import Draft, Members
from oaru_cli.refine.effects import Effects
from oaru_cli.refine.evidence.cases import Case
from oaru_cli.refine.evidence.examples import evenly
from oaru_cli.refine.moves import moves_of
from oaru_cli.refine.outcomes import visibility
from oaru_cli.refine.score import (
    AMOUNT_BITS,
    CONSTANT_BITS,
    EFFECT_BITS,
    INVISIBLE_BITS,
    LABEL_BITS,
    RULE_BITS,
    Tally,
    evidence_bits,
    pooled,
    update_bits,
)
from oaru_cli.refine.search import Proposal

_PROBES = 3
_tallies: WeakKeyDictionary[Draft, tuple[Tally, float]] = WeakKeyDictionary()


class Pairs:
    """A proposer that pairs a draft with those most like it, or with all. Each pair is looked at once."""

    def __init__(
        self, propose: Callable[[Draft, Draft, Sequence[Draft]], Iterable[Proposal]], with_all: bool = False
    ) -> None:
        self._propose, self._with_all = propose, with_all
        self._offers: dict[frozenset[Draft], list[Proposal]] = {}

    def __call__(self, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
        present = set(drafts)
        for other in drafts if self._with_all else partners(draft, drafts):
            pair = frozenset((draft, other))
            if len(pair) == 2 and pair not in self._offers and not draft.corpus.budget.is_spent():
                self._offers[pair] = [offer for offer in self._propose(draft, other, drafts) if offer.saving > 0]
            yield from (offer for offer in self._offers.get(pair, ()) if present.issuperset(offer.old))


def replacement(old: Sequence[Draft], new: Sequence[Draft]) -> Proposal:
    """Steps that come apart again by their amounts have not been merged."""
    return Proposal(description_bits(old) - description_bits(new) if len(new) < len(old) else 0, old, new)


def description_bits(drafts: Sequence[Draft]) -> float:
    return evidence_bits(pooled(map(tally_of, drafts))) + sum(_weighed(draft)[1] for draft in drafts)


def tally_of(draft: Draft) -> Tally:
    return _weighed(draft)[0]


def rule_bits(draft: Draft) -> float:
    effects, witnesses = draft.effects, draft.witnesses
    bits = RULE_BITS + LABEL_BITS * bool(effects.arguments) + EFFECT_BITS * len(effects.parts) + effects.scope_bits
    bits += CONSTANT_BITS * sum(not is_variable(term) for atom, _ in effects.plain for term in atom[1:])
    bits += sum(map(update_bits, effects.updates)) + AMOUNT_BITS * len(effects.unexplained) * len(draft.cases)
    for literal in effects.plain:
        is_visible = witnesses.holds(all_of(visibility(literal, effects)))
        bits += INVISIBLE_BITS * (not np.logical_or.reduceat(is_visible, witnesses.starts()).all())
    return bits


def bound_anew(effects: Effects, draft: Draft, pre: Sequence[tuple[str, ...]] = ()) -> Members | None:
    """The draft's steps under other effects, if those account for all of them."""
    members: dict[Case, list[Binding]] = {}
    for case in [*evenly(draft.cases, _PROBES), *draft.cases]:
        if case not in members:
            members[case] = effects.best_bindings(case, pre)
            if not members[case]:
                return None
    return members


def with_others(old: Sequence[Draft], new: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    """The replacement, and the same with the other drafts taken in that the new one allows as it stands."""
    yield replacement(old, [new])
    members, taken = dict(new.members), list(old)
    for other in drafts:
        if other not in old and (found := _allowed_as_it_stands(new, other)):
            members |= found
            taken.append(other)
    if len(taken) > len(old):
        yield replacement(taken, [Draft.of(new.effects, members)])


def _allowed_as_it_stands(draft: Draft, other: Draft) -> Members | None:
    members = {}
    for case in other.cases:
        members[case] = draft.effects.bindings(case)
        if not members[case]:
            return None
    return members


def _weighed(draft: Draft) -> tuple[Tally, float]:
    if draft not in _tallies:
        # Failed attempts and negative examples wait for the conditions that will rule them out.
        moves = moves_of(draft, with_attempts=False)
        _tallies[draft] = moves.tally(moves.totals), rule_bits(draft)
    return _tallies[draft]
