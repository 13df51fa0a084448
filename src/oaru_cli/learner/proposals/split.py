"""Split a draft into alternatives, where its steps meet either of a few conditions and most other moves none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from heapq import nlargest
from itertools import combinations
from operator import or_

from oaru_cli.learner.appraisal import Appraisal, Appraiser, Prices
from oaru_cli.learner.conditions.candidate import Candidate, joint_bits
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.moves import Moves
from oaru_cli.learner.proposals.precondition import obvious, paying
from oaru_cli.learner.score import (
    LABEL_BITS,
    LITERAL_BITS,
    MAIN_CASE_BITS,
    RULE_BITS,
    SELECTION_BITS,
    evidence_bits,
    habit_bits,
)
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import Formula

_MOST_BRANCHES = 6
_MOST_CANDIDATES = 250
_STARTS, _SEEDS = 4, 6
_MOST_SURVEYS = 3
_MOST_SHORT_BRANCHES, _MOST_FORKS, _MOST_NODES = 4, 5, 200


@dataclass(frozen=True)
class _Branch:
    candidates: tuple[Candidate, ...]
    kept: int

    @property
    def conditions(self) -> list[Formula]:
        return list({condition: None for candidate in self.candidates for condition in candidate.conditions})

    def also(self, candidate: Candidate) -> "_Branch":
        return _Branch((*self.candidates, candidate), self.kept & candidate.kept)


def splits(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    appraisal, prices = appraise(draft), Prices(draft, drafts, appraise(draft).moves)
    # What is plainly true of all the steps is better said once, and makes the alternatives stand out.
    if obvious(appraisal, prices) or paying(appraisal, prices, most=LITERAL_BITS):
        return
    if "branches" not in appraisal.notes:
        appraisal.notes["branches"] = _best_branches(appraisal, prices)
    branches, moves = appraisal.notes["branches"], appraisal.moves
    if branches and (saving := _saving(branches, moves, prices)) > 0:
        union = moves.describe(_union(branches))[3:]
        reason = f"it marks one of {len(branches)} alternatives, and their union {union}"
        parts, left = [], moves.kinds.made
        # A step that several allow most likely belongs to the one whose moves are most often made.
        for branch in sorted(branches, key=lambda branch: -_rate(branch, moves)):
            cases = [case for number, case in enumerate(draft.cases) if (branch.kept & left) >> number & 1]
            left &= ~branch.kept
            if cases:
                parts.append(draft.narrowed(cases).requiring(branch.conditions, reason).closed())
        excused = (*draft.excused, *(case for number, case in enumerate(draft.cases) if left >> number & 1))
        parts[0] = replace(parts[0], excused=excused)
        parts[1:] = (replace(part, excused=()) for part in parts[1:])
        yield Proposal(saving, [draft], parts, _bits(branches, moves, prices) / len(branches))


def _best_branches(appraisal: Appraisal, prices: Prices) -> list[_Branch]:
    """Found on a sample, and checked on all the moves. Steps that they miss join the next sample."""
    moves, missed = appraisal.moves, 0
    if moves.totals.made < 2 or moves.most_saving <= RULE_BITS:
        return []
    for _ in range(_MOST_SURVEYS):
        sample, candidates = appraisal.survey(missed) if missed else appraisal.first_survey
        search = _CoverSearch(sample, candidates, prices)
        covers = [
            [replace(branch, kept=appraisal.allowed_by(branch.conditions)) for branch in cover]
            for cover in search.covers()
        ]
        whole = [cover for cover in covers if not moves.uncovered(_union(cover))]
        if whole or not covers:
            return max(whole, key=lambda cover: _saving(cover, moves, prices), default=[])
        missed |= moves.kinds.made & ~_union(covers[0])
    return []


class _CoverSearch:
    """Greedy covers of the steps by conjunctions."""

    def __init__(self, moves: Moves, candidates: Sequence[Candidate], prices: Prices) -> None:
        self._moves, self._prices = moves, prices
        # What all the steps meet is for a precondition to take, and must not make a split look good.
        # Nor does a remark about unrelated objects mark an alternative.
        candidates = [it for it in candidates if moves.kinds.made & ~it.kept and it.habit <= 1]
        cheapest = {it.kept: it for it in sorted(candidates, key=lambda it: -self._bits(it, moves.steps))}
        self._candidates = nlargest(
            _MOST_CANDIDATES,
            cheapest.values(),
            key=lambda it: max(moves.enrichment(moves.count(it.kept)), 0) - self._bits(it, moves.steps),
        )
        self._branches: dict[int, list[_Branch]] = {}

    def covers(self) -> list[list[_Branch]]:
        """The best first."""
        made = self._moves.kinds.made
        firsts = [branch for branch in self._best_for(made) if made & ~branch.kept]
        covers = [cover for first in firsts[:_STARTS] if (cover := self._cover(first))]
        return sorted(covers + self._short_covers(), key=lambda cover: -_saving(cover, self._moves, self._prices))

    def _short_covers(self) -> list[list[_Branch]]:
        """The best covers by a few short conditions. Each may say little alone: level, one up, or one down."""
        moves, made, options = self._moves, self._moves.kinds.made, self._short_branches()
        prices = [joint_bits(branch.candidates) for branch in options]
        # To rank them, a move that is known to be wrong counts for many that were merely not made.
        wrong = sum(moves.kinds[2:])
        found: dict[frozenset[int], float] = {}
        stack: list[tuple[tuple[int, ...], int]] = [((), 0)]
        for _ in range(_MOST_NODES):
            if not stack:
                break
            chosen, kept = stack.pop()
            left = made & ~kept
            hope = moves.saving(moves.count(kept | left)) - sum(RULE_BITS + prices[at] for at in chosen) + RULE_BITS
            if hope <= max(found.values(), default=0) / 2:
                continue
            if not left:
                found[frozenset(chosen)] = hope
            elif len(chosen) < _MOST_SHORT_BRANCHES:
                # With so many branches left, one of them must cover at least its share.
                least = left.bit_count() / (_MOST_SHORT_BRANCHES - len(chosen))
                ranked = sorted(
                    (new / (more.bit_count() + 20 * (more & wrong).bit_count() + 3 * prices[at]), at)
                    for at, more in enumerate(branch.kept & ~kept for branch in options)
                    if (new := (more & left).bit_count()) >= least
                )
                stack += [((*chosen, at), kept | options[at].kept) for _, at in ranked[-_MOST_FORKS:]]
                moves.table.corpus.budget.spend(len(options) // 4)
        return [[options[at] for at in sorted(chosen)] for chosen in nlargest(_STARTS, found, key=found.__getitem__)]

    def _short_branches(self) -> list[_Branch]:
        """Single conditions, and the pairs of atoms that between them rule out every failure."""
        singles = [_Branch((it,), it.kept) for it in self._candidates if not it.habit and len(it.parts) <= 4]
        made, failures = self._moves.kinds.made, self._moves.kinds.failures
        atoms = [it for it in singles if it.kept & failures and it.candidates[0].bits <= LITERAL_BITS]
        pairs = (first.also(second.candidates[0]) for first, second in combinations(atoms, 2))
        return singles + [pair for pair in pairs if pair.kept & made and not pair.kept & failures]

    def _cover(self, first: _Branch) -> list[_Branch]:
        moves, chosen = self._moves, [first]
        while left := moves.uncovered(_union(chosen)):
            hope = moves.saving(moves.count(_union(chosen) | left)) - _bits(chosen, moves, self._prices)
            if hope <= 0 or (len(chosen) == _MOST_BRANCHES and not moves.kinds.impossible):
                return []
            chosen.append(self._best_for(left)[0])
        for branch in list(chosen):
            others = [other for other in chosen if other is not branch]
            if not moves.kinds.made & ~_union(others):
                chosen = others
        return chosen if len(chosen) > 1 and _saving(chosen, moves, self._prices) > -RULE_BITS else []

    def _best_for(self, wanted: int) -> list[_Branch]:
        """Conjunctions that some of the wanted steps meet, the best first."""
        if wanted not in self._branches:
            self._moves.table.corpus.budget.spend(8 * len(self._candidates))
            whole = _Branch((), self._moves.all)
            partial = [whole.also(it) for it in self._candidates if it.kept & wanted and wanted & ~it.kept]
            seeds = [whole, *nlargest(_SEEDS, partial, key=lambda branch: self._worth(branch, wanted))]
            if sum(self._moves.totals[2:]):
                # What sets two outcomes apart is often a pair of atoms, of which neither says much alone.
                pairs = (seed.also(it.candidates[0]) for seed in seeds[1:] for it in partial)
                seeds += nlargest(_SEEDS, pairs, key=lambda branch: self._worth(branch, wanted))
            branches = (self._tightened(seed, wanted) for seed in seeds if seed.kept & wanted)
            ranked = sorted(branches, key=lambda branch: -self._worth(branch, wanted))
            self._branches[wanted] = list({branch.kept & wanted: branch for branch in ranked[::-1]}.values())
            self._branches[wanted].sort(key=lambda branch: -self._worth(branch, wanted))
        return self._branches[wanted]

    def _tightened(self, branch: _Branch, wanted: int) -> _Branch:
        """With the conditions that all of its wanted steps share, and that pay for themselves."""
        steps = branch.kept & wanted
        shared = [candidate for candidate in self._candidates if not steps & ~candidate.kept]
        while shared := [candidate for candidate in shared if branch.kept & ~candidate.kept]:
            best = max(map(branch.also, shared), key=lambda longer: self._worth(longer, wanted))
            if self._worth(best, wanted) <= self._worth(branch, wanted):
                break
            branch = best
        return branch

    def _worth(self, branch: _Branch, wanted: int) -> float:
        """Roughly the bits that the branch saves on the wanted steps, and one more for each that it covers."""
        moves = self._moves
        own = moves.tally(moves.count(branch.kept))
        steps = (branch.kept & wanted).bit_count() * moves.weights[0] * moves.repetition
        bits = joint_bits(branch.candidates) + SELECTION_BITS * len(branch.candidates[1:])
        bits += habit_bits(steps) * sum(it.habit for it in branch.candidates)
        choice = steps * (1 + math.log2(moves.tally(moves.totals).moves / (own.moves or 1)))
        return choice - bits - evidence_bits(own._replace(steps=steps, moves=1)) if steps else -math.inf

    def _bits(self, candidate: Candidate, steps: float) -> float:
        return candidate.bits + candidate.habit * habit_bits(steps) / 2 - self._prices.rebate(candidate.predicates) / 2


def _saving(branches: Sequence[_Branch], moves: Moves, prices: Prices) -> float:
    """That most steps are of one kind may be a habit, so the other alternatives must tell their steps apart too."""
    union, main = _union(branches), max(branches, key=lambda branch: (branch.kept & moves.kinds.made).bit_count()).kept
    saving = moves.saving(moves.count(union))
    rest, told = (moves.tally(moves.count(items & ~main)) for items in (moves.all, union))
    whole, left = moves.tally(moves.totals), moves.tally(moves.count(union))
    choice = whole.steps * math.log2(whole.moves / left.moves)
    beyond_habit = rest.steps * math.log2(rest.moves / told.moves) + MAIN_CASE_BITS if told.moves else 0
    return saving - choice + min(choice, beyond_habit) - _bits(branches, moves, prices)


def _bits(branches: Sequence[_Branch], moves: Moves, prices: Prices) -> float:
    candidates = [candidate for branch in branches for candidate in branch.candidates]
    bits = (RULE_BITS + LABEL_BITS * prices.is_named) * (len(branches) - 1) + joint_bits(candidates)
    bits += SELECTION_BITS * sum(len(candidate.parts) > 1 for candidate in candidates)
    for branch in branches:
        steps = moves.tally(moves.count(branch.kept)).steps
        bits += habit_bits(steps) * sum(candidate.habit for candidate in branch.candidates)
    return max(bits - prices.rebate(set().union(*(candidate.predicates for candidate in candidates))), LITERAL_BITS)


def _rate(branch: _Branch, moves: Moves) -> float:
    tally = moves.tally(moves.count(branch.kept))
    return tally.steps / (tally.moves + 1)


def _union(branches: Sequence[_Branch]) -> int:
    return reduce(or_, (branch.kept for branch in branches), 0)
