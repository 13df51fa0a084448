"""Split a precondition into disjuncts, where its steps meet either of a few conditions and most others none."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from heapq import nlargest
from itertools import combinations
from operator import or_

from oaru_cli.learner.appraisal import Appraisal, Appraiser
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.clause_search import Beam, Option, best_conjunctions
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.model import Conjunction, Edit, Hypothesis, Model
from oaru_cli.learner.scoring.likelihood import evidence_bits
from oaru_cli.learner.scoring.prior import Prices
from oaru_cli.learner.scoring.weights import WEIGHTS

_MOST_DISJUNCTS = 6
_MOST_OPTIONS = 250
_STARTS = 4
_MOST_SURVEYS = 3
_MOST_SHORT_DISJUNCTS, _MOST_FORKS, _MOST_NODES = 4, 5, 200


def splits(appraise: Appraiser, action: Hypothesis, model: Model) -> Iterator[Edit]:
    for site in action.sites[-len(action.disjuncts) :]:
        appraisal = appraise(action, site)
        if appraisal.groundings.most_gain <= WEIGHTS["action"]:
            continue
        if appraisal.covers is None:
            appraisal.covers = _covers(appraisal, appraise.prices(action, site, model).of_disjuncts())
        for cover in appraisal.covers:
            yield Edit([action], [action.split(cover, site)])


def _covers(appraisal: Appraisal, prices: Prices) -> list[list[Conjunction]]:
    """Found on a sample, and checked on all the groundings. Steps that they miss join the next sample."""
    groundings, missed = appraisal.groundings, 0
    if groundings.totals.made < 2:
        return []
    for _ in range(_MOST_SURVEYS):
        sample, candidates = appraisal.survey(missed) if missed else appraisal.first_survey
        covers = [
            [branch._replace(rows=groundings.allowed_by(branch.conditions)) for branch in cover]
            for cover in _CoverSearch(sample, candidates, prices).covers()
        ]
        whole = [cover for cover in covers if not _uncovered(groundings, cover)]
        if whole or not covers:
            hopeful = [cover for cover in whole if _hope(cover, groundings, prices) > 0]
            hopeful.sort(key=lambda cover: -_hope(cover, groundings, prices))
            return [[branch.conditions for branch in cover] for cover in hopeful[:2]]
        missed |= _uncovered(groundings, covers[0])
    return []


class _CoverSearch:
    """Covers of the steps by conjunctions."""

    def __init__(self, groundings: Groundings, candidates: Sequence[Candidate], prices: Prices) -> None:
        self._groundings, self._prices = groundings, prices
        self._budget = groundings.table.corpus.budget
        self._found: dict[int, list[Option]] = {}

        def promise(rows: int) -> float:
            return max(groundings.enrichment(groundings.count(rows)), 0)

        # What all the steps meet is for a precondition to take, and must not make a split look good.
        partial = [it for it in candidates if groundings.kinds.made & ~it.kept]
        partial = nlargest(
            2 * _MOST_OPTIONS, partial, key=lambda it: promise(it.kept) - WEIGHTS["literal"] * len(it.conditions)
        )
        options = [Option(it.conditions, it.kept, prices(it.conditions)) for it in partial]
        cheapest = {option.rows: option for option in sorted(options, key=lambda option: -option.price)}
        self._options = nlargest(_MOST_OPTIONS, cheapest.values(), key=lambda it: promise(it.rows) - it.price)

    def covers(self) -> list[list[Option]]:
        """The best first."""
        made = self._groundings.kinds.made
        covers = [cover for first in self._best_for(made)[:_STARTS] if (cover := self._greedy_cover(first))]
        return sorted(covers + self._short_covers(), key=lambda cover: -_hope(cover, self._groundings, self._prices))

    def _short_covers(self) -> list[list[Option]]:
        """The best covers by a few short conditions. Each may say little alone: level, one up, or one down."""
        groundings, options = self._groundings, self._short_options()
        found: dict[frozenset[Option], float] = {}
        stack: list[tuple[Option, ...]] = [()]
        for _ in range(_MOST_NODES):
            if not stack:
                break
            chosen = stack.pop()
            left = groundings.kinds.made & ~_union(chosen)
            price = WEIGHTS["action"] * (len(chosen) - 1) + sum(option.price for option in chosen)
            hope = groundings.gain_of(_union(chosen) | left) - price
            if hope <= max(found.values(), default=0) / 2:
                continue
            if not left:
                found[frozenset(chosen)] = hope
            elif len(chosen) < _MOST_SHORT_DISJUNCTS:
                stack += [(*chosen, option) for option in reversed(self._forks(chosen, left, options))]
        best = nlargest(_STARTS, found, key=found.__getitem__)
        return [[option for option in options if option in chosen] for chosen in best]

    def _forks(self, chosen: Sequence[Option], left: int, options: Sequence[Option]) -> list[Option]:
        """Those that cover the most steps for what else they let in. One must cover at least its share."""
        self._budget.spend(len(options) // 4)
        allowed, wrong = _union(chosen), sum(self._groundings.kinds[2:])
        least = left.bit_count() / (_MOST_SHORT_DISJUNCTS - len(chosen))

        def yield_of(option: Option) -> float:
            more = option.rows & ~allowed
            cost = more.bit_count() + WEIGHTS["failure"] * (more & wrong).bit_count() + 3 * max(option.price, 0)
            return (more & left).bit_count() / cost

        return nlargest(_MOST_FORKS, (it for it in options if (it.rows & left).bit_count() >= least), key=yield_of)

    def _short_options(self) -> list[Option]:
        """Single conditions, and the pairs of literals that between them rule out every failure."""
        singles = [option for option in self._options if len(option.conditions) <= 4]
        made, failures = self._groundings.kinds.made, self._groundings.kinds.failures
        atoms = [option for option in singles if option.rows & failures and option.price <= WEIGHTS["literal"]]
        pairs = (first.also(second) for first, second in combinations(atoms, 2))
        return singles + [pair for pair in pairs if pair.rows & made and not pair.rows & failures]

    def _greedy_cover(self, first: Option) -> list[Option]:
        groundings, chosen = self._groundings, [first]
        while left := _uncovered(groundings, chosen):
            hope = groundings.gain_of(_union(chosen) | left) - _cover_bits(chosen, self._prices)
            is_full = len(chosen) == _MOST_DISJUNCTS and not groundings.kinds.impossible
            if hope <= 0 or is_full or not self._best_for(left):
                return []
            chosen.append(self._best_for(left)[0])
        for branch in list(chosen):
            others = [other for other in chosen if other is not branch]
            if not groundings.kinds.made & ~_union(others):
                chosen = others
        return chosen if len(chosen) > 1 and _hope(chosen, groundings, self._prices) > -WEIGHTS["action"] else []

    def _best_for(self, wanted: int) -> list[Option]:
        """Conjunctions that some of the wanted steps meet, the best first, and one for each set of those."""
        if wanted not in self._found:
            groundings = self._groundings
            # What sets two outcomes apart is often a pair of atoms, of which neither says much alone.
            beam = Beam(width=6, depth=4, lookahead=2 if sum(groundings.totals[2:]) else 1)
            options = [option for option in self._options if option.rows & wanted]
            found = best_conjunctions(
                options, groundings.all, wanted, lambda rows: self._worth(rows, wanted), beam, self._budget
            )
            distinct: dict[int, Option] = {}
            for branch in found:
                distinct.setdefault(branch.rows & wanted, branch)
            self._found[wanted] = list(distinct.values())
        return self._found[wanted]

    def _worth(self, rows: int, wanted: int) -> float:
        """Roughly the bits that a disjunct saves on the wanted steps, and one more for each that it covers."""
        groundings = self._groundings
        steps = (rows & wanted).bit_count() * groundings.weights[0] * groundings.repetition
        if not steps:
            return -math.inf
        own = groundings.tally(groundings.count(rows))
        choice = steps * (1 + math.log2(groundings.whole.groundings / own.groundings))
        return choice - evidence_bits(own._replace(steps=steps, groundings=1))


def _uncovered(groundings: Groundings, cover: Sequence[Option]) -> int:
    """The steps that it leaves out. In a dirty log, none if so few may be exceptions."""
    left = groundings.kinds.made & ~_union(cover)
    return 0 if left.bit_count() <= groundings.most_exceptions // 4 else left


def _hope(cover: Sequence[Option], groundings: Groundings, prices: Prices) -> float:
    """That most steps are of one kind may be a habit, so the other disjuncts must tell their steps apart too."""
    union = _union(cover)
    main = max(cover, key=lambda branch: (branch.rows & groundings.kinds.made).bit_count()).rows
    rest, told = (groundings.tally(groundings.count(items & ~main)) for items in (groundings.all, union))
    whole, left = groundings.whole, groundings.tally(groundings.count(union))
    choice = whole.steps * math.log2(whole.groundings / left.groundings)
    beyond_habit = rest.steps * math.log2(rest.groundings / told.groundings) + WEIGHTS["offset"] if told.steps else 0
    return groundings.gain_of(union) - max(choice - beyond_habit, 0) - _cover_bits(cover, prices)


def _cover_bits(cover: Sequence[Option], prices: Prices) -> float:
    return WEIGHTS["action"] * (len(cover) - 1) + sum(prices(branch.conditions) for branch in cover)


def _union(cover: Sequence[Option]) -> int:
    return reduce(or_, (branch.rows for branch in cover), 0)
