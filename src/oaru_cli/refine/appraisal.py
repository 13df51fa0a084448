"""What is worked out about a draft once, for all the proposals that need it."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from oaru_cli.core.formula import Formula, Literal, names_read
from oaru_cli.refine.conditions.candidate import Candidate
from oaru_cli.refine.conditions.kinds import Kind, candidates_in
from oaru_cli.refine.conditions.survey import Survey
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.moves import Counts, Moves, moves_of
from oaru_cli.refine.score import LABEL_BITS, REUSE_BITS, UNREAD_BITS, habit_bits

Found = TypeVar("Found")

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

    def survey(self, wanted: int) -> tuple[Moves, list[Candidate]]:
        """A sample that has the wanted items, and the candidates on it."""
        sample, _ = self.moves.sample(SURVEYED, wanted)
        if self.moves.most_saving <= REUSE_BITS:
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

    def __init__(self, draft: Draft, drafts: Sequence[Draft]) -> None:
        self._draft = draft
        self._shapes = {shape for other in drafts if other.effects is not draft.effects for shape in other.shapes}
        read = {name for other in drafts for part in other.conditions for name in names_read(part)}
        read = read.union(*(other.effects.read for other in drafts))
        self.unread = {*draft.corpus.predicates, *draft.corpus.fixed_functions} - draft.corpus.changing - read
        self.is_named = draft.effects.arguments == tuple(draft.effects.variables) != ()

    def is_reused(self, candidate: Candidate) -> bool:
        return bool(self._shapes) and candidate.shape(self._draft.variables) in self._shapes

    def __call__(self, candidate: Candidate) -> float:
        bits = candidate.bits + candidate.habit * habit_bits(len(self._draft.cases))
        bits = REUSE_BITS if self.is_reused(candidate) else max(bits - self.rebate(candidate.predicates), REUSE_BITS)
        is_further = len(candidate.parts) > 1 or not isinstance(candidate.conditions[0], Literal)
        return bits + LABEL_BITS * (self.is_named and is_further)

    def rebate(self, predicates: set[str]) -> float:
        return UNREAD_BITS * sum(1 + (name in self._draft.corpus.quantities) for name in predicates & self.unread)
