"""What the proposals that change effects share: the bits that some drafts take, before they have conditions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from oaru_cli.core.atoms import Binding, is_variable
from oaru_cli.data.cases import Case
from oaru_cli.data.examples import evenly
from oaru_cli.learner.alignment import partners
from oaru_cli.learner.census import moves_of
from oaru_cli.learner.draft import Draft, Members
from oaru_cli.learner.effects import Effects
from oaru_cli.learner.outcomes import visibility
from oaru_cli.learner.score import (
    AMOUNT_BITS,
    CONSTANT_BITS,
    EFFECT_BITS,
    INVISIBLE_BITS,
    LABEL_BITS,
    RULE_BITS,
    SETTING_BITS,
    Tally,
    evidence_bits,
    outcome_bits,
    update_bits,
)
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import all_of

_PROBES = 3
_FEW_CONSTANTS = 4
_tallies: WeakKeyDictionary[Draft, "_Weighing"] = WeakKeyDictionary()


class _Weighing(NamedTuple):
    tally: Tally
    bits: float  # of the rule itself
    rivals: set[int]  # by the numbers of their steps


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


class Singles:
    """A proposer that looks at each draft once."""

    def __init__(self, propose: Callable[[Draft, Sequence[Draft]], Iterable[Proposal]]) -> None:
        self._propose = propose
        self._offers: dict[Draft, list[Proposal]] = {}

    def __call__(self, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
        if draft not in self._offers:
            self._offers[draft] = [offer for offer in self._propose(draft, drafts) if offer.saving > 0]
        return (offer for offer in self._offers[draft] if set(drafts).issuperset(offer.old))


def replacement(old: Sequence[Draft], new: Sequence[Draft]) -> Proposal:
    if len(new) != 1:
        return Proposal(0, old, new)  # the steps came apart again by their amounts
    # What a `when` on the rule's own objects says, the conditions of two alternatives will say as well.
    is_plain = not any(draft.effects.scoped for draft in new)
    return Proposal(_description_bits(old, is_plain) - _description_bits(new, is_plain), old, new)


def _description_bits(drafts: Sequence[Draft], with_failures: bool) -> float:
    tallies = [_weighed(draft).tally for draft in drafts]
    choice = evidence_bits(pooled(drafts))
    chance = sum(outcome_bits(it.steps, it.rivals, it.failures * with_failures) for it in tallies)
    return choice + chance + sum(_weighed(draft).bits for draft in drafts)


def pooled(drafts: Sequence[Draft]) -> Tally:
    """The choice among all of their moves, whatever the outcomes."""
    tallies = [_weighed(draft).tally for draft in drafts]
    return Tally(sum(it.steps for it in tallies), sum(it.moves for it in tallies))


def has_rivals(draft: Draft) -> bool:
    return bool(_weighed(draft).rivals)


def are_rivals(draft: Draft, other: Draft) -> bool:
    """Whether a step of one did all that a move of the other would, and more to other objects."""
    pairs = ((draft, other), (other, draft))
    return any(case.number in _weighed(own).rivals for own, rival in pairs for case in rival.cases)


def rule_bits(draft: Draft) -> float:
    effects, witnesses = draft.effects, draft.witnesses
    bits = RULE_BITS + LABEL_BITS * bool(effects.arguments) + EFFECT_BITS * len(effects.parts) + effects.scope_bits
    bits += CONSTANT_BITS * sum(not is_variable(term) for atom, _ in effects.plain for term in atom[1:])
    bits += sum(map(update_bits, effects.updates)) + AMOUNT_BITS * len(effects.unexplained) * len(draft.cases)
    bits += SETTING_BITS * sum(_is_setting(term, draft) for term in effects.variables)
    for literal in effects.plain:
        is_visible = witnesses.holds(all_of(visibility(literal, effects)))
        bits += INVISIBLE_BITS * (not np.logical_or.reduceat(is_visible, witnesses.starts()).all())
    return bits


def _is_setting(term: str, draft: Draft) -> bool:
    """Whether it only picks which of a few constants to add. Each of those most likely has an action of its own."""
    effects, corpus = draft.effects, draft.corpus
    uses = [(atom, sign) for atom, sign in effects.plain if term in atom]
    if len(uses) != 1 or not uses[0][1] or term in effects.arguments or uses[0][0][0] not in corpus.possible:
        return False
    values = corpus.possible[uses[0][0][0]].occupants[uses[0][0].index(term, 1) - 1].tolist()
    is_tied = any(term in atom and atom[0] in corpus.changing for atom in draft.own_atoms)
    return (
        len(values) <= _FEW_CONSTANTS
        and not is_tied
        and all(corpus.names[it] in corpus.vocabulary.constants for it in values)
    )


def bound_anew(effects: Effects, draft: Draft, pre: Sequence[tuple[str, ...]] = ()) -> Members | None:
    """The draft's steps under other effects, if those account for all of them."""
    if not all(map(effects.accounts_for, evenly(draft.cases, _PROBES))):
        return None
    return _rebound(draft, lambda case: effects.best_bindings(case, pre))


def with_others(old: Sequence[Draft], new: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    """The replacement, and the same with the other drafts taken in that the new one allows as it stands."""
    yield replacement(old, [new])
    members, taken = dict(new.members), list(old)
    for other in drafts:
        if other not in old and (found := _rebound(other, new.effects.bindings)):
            members |= found
            taken.append(other)
    if len(taken) > len(old):
        yield replacement(taken, [Draft.of(new.effects, members)])


def _rebound(draft: Draft, bind: Callable[[Case], list[Binding]]) -> Members | None:
    """None as soon as one of the draft's steps has no binding."""
    members = {}
    for case in draft.cases:
        members[case] = bind(case)
        if not members[case]:
            return None
    return members


def _weighed(draft: Draft) -> _Weighing:
    if draft not in _tallies:
        # Failed attempts and negative examples wait for the conditions that will rule them out.
        moves = moves_of(draft, with_attempts=False)
        _tallies[draft] = _Weighing(moves.tally(moves.totals), rule_bits(draft), moves.states_of(moves.kinds.rivals))
    return _tallies[draft]
