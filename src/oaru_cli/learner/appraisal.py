"""What is worked out about a draft once, for all the proposals that need it."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from oaru_cli.core.atoms import Atom
from oaru_cli.learner.census import moves_of
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.conditions.kinds import Kind, candidates_in
from oaru_cli.learner.conditions.survey import Survey
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.moves import Counts, Moves
from oaru_cli.learner.score import (
    DETERMINED_BITS,
    LABEL_BITS,
    LEAST_BITS,
    LITERAL_BITS,
    UNREAD_BITS,
    UNREAD_HABIT_RELIEF,
    UNREAD_SHARE,
    habit_bits,
)
from oaru_cli.logic.formula import Formula, Literal, Quantified

Found = TypeVar("Found")

_FEW = 2

# Candidates are found and ranked on this many moves of each kind. Only the best are checked on all.
SURVEYED = Counts(made=80, others=120, rivals=30, failures=60, impossible=60)


class Appraisal:
    def __init__(self, draft: Draft, kinds: Sequence[Kind]) -> None:
        self.moves = moves_of(draft)
        self._effects = draft.effects
        self._kinds = kinds
        self._allowed: dict[tuple[Formula, ...], int] = {}
        self.notes: dict[str, Any] = {}  # what a kind of proposal has found, and need not find again

    @cached_property
    def first_survey(self) -> tuple[Moves, list[Candidate]]:
        return self.survey(0)

    @cached_property
    def glance(self) -> tuple[Moves, list[Candidate]]:
        """The atoms on the draft's own variables alone, which are quick to find."""
        sample, _ = self.moves.sample(SURVEYED)
        return sample, candidates_in(Survey(sample, self.moves, self._effects), self._kinds[:1])

    def survey(self, wanted: int) -> tuple[Moves, list[Candidate]]:
        """A sample that has the wanted items, and the candidates on it."""
        sample, _ = self.moves.sample(SURVEYED, wanted)
        if self.moves.most_saving <= LEAST_BITS:
            return sample, []
        return sample, candidates_in(Survey(sample, self.moves, self._effects), self._kinds)

    def allowed_by(self, conditions: Sequence[Formula]) -> int:
        key = tuple(conditions)
        if key not in self._allowed:
            self._allowed[key] = self.moves.allowed_by(conditions)
        return self._allowed[key]


class Appraiser:
    def __init__(self, kinds: Sequence[Kind]) -> None:
        self._kinds = kinds
        self._appraisals: WeakKeyDictionary[Draft, Appraisal] = WeakKeyDictionary()
        self._found: dict[Hashable, object] = {}

    def remembered(self, find: Callable[..., Found], *arguments: Hashable) -> Found:
        """What does not depend on any one draft is found once."""
        if (key := (find, *arguments)) not in self._found:
            self._found[key] = find(*arguments)
        return cast(Found, self._found[key])

    def __call__(self, draft: Draft) -> Appraisal:
        if draft not in self._appraisals:
            self._appraisals[draft] = Appraisal(draft, self._kinds)
        return self._appraisals[draft]


class Prices:
    """What a condition adds to the description of the whole domain, if one draft takes it."""

    def __init__(self, draft: Draft, drafts: Sequence[Draft], moves: Moves) -> None:
        corpus, self._draft = draft.corpus, draft
        # What a draft with few steps reads may be chance.
        read = set[str]().union(*(other.read for other in drafts if other is draft or len(other.cases) > _FEW))
        self.unread = {*corpus.predicates, *corpus.fixed_functions, *corpus.totals} - corpus.changing - read
        if moves.credence < 1 and not moves.kinds.failures:
            self.unread = set()  # if such a fact mattered here, some blind attempt would have shown it
        # A mark that is all that some step does is the point of that step, and so most likely a goal.
        goals = {signature[0][0] for signature in corpus.steps_by_signature if len(signature) == 1}
        self._unread_marks = corpus.changing - corpus.reversible - read - goals
        self._guards = {atom[0] for other in drafts for atom in other.guards}
        self.is_named = draft.effects.is_named

    def __call__(self, candidate: Candidate) -> float:
        habit = max(candidate.habit - UNREAD_HABIT_RELIEF * (not self.unread.isdisjoint(candidate.predicates)), 0)
        bits = candidate.bits + habit * habit_bits(len(self._draft.cases))
        if isinstance(first := candidate.conditions[0], Literal) and not first.positive:
            bits = min(bits, self._denial_bits(first.atom))
        bits += self._draft.crowding_bits * (len(candidate.parts) > 1)
        rebate = self.rebate(candidate.predicates)
        bits = max(bits - (rebate and max(rebate, UNREAD_SHARE * bits * isinstance(first, Quantified))), LEAST_BITS)
        return bits + LABEL_BITS * (self.is_named and len(candidate.parts) > 1)

    def _denial_bits(self, atom: Atom) -> float:
        """Guards recur. And what is marked for good and never asked for is likely there to forbid something."""
        if atom[0] in self._guards and Literal(atom) in self._draft.effects.plain:
            return LEAST_BITS
        return LITERAL_BITS if atom[0] in self._unread_marks else math.inf

    def rebate(self, names: set[str]) -> float:
        """A chain must not gain by wandering through all that is unread. A function is seldom there for nothing."""
        unread = names & self.unread
        first = UNREAD_BITS * (1 + any(name in self._draft.corpus.fixed_functions for name in unread))
        return first + DETERMINED_BITS * (len(unread) - 1) if unread else 0.0
