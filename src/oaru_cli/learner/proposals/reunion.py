"""Join two alternatives again, where what sets them apart has come to rule out too little."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.data.table import Table
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.census import moves_of
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.score import RULE_BITS
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import free_variables


def reunions(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    notes = appraise(draft).notes.setdefault("reunions", {})
    for other in drafts:
        if other.effects is draft.effects and other.cases[0].number > draft.cases[0].number:
            if other not in notes:
                notes[other] = list(_reunion(draft, other))
            yield from notes[other]


def _reunion(draft: Draft, other: Draft) -> Iterator[Proposal]:
    effects, shared = draft.effects, [part for part in draft.conditions if part in other.conditions]
    # Alternatives that reach different further objects are different in earnest.
    if set().union(*map(free_variables, shared), effects.variables) == set(draft.variables) == set(other.variables):
        steps = Table.of_members(draft.corpus, effects.variables, {**draft.members, **other.members})
        reasons = {part: why for part, why in draft.reasons.items() if part in shared}
        whole = replace(draft, witnesses=steps.satisfying(shared), conditions=tuple(shared), reasons=reasons)
        whole = replace(whole, excused=draft.excused + other.excused)
        if len(whole.cases) == len(draft.cases) + len(other.cases):
            moves = moves_of(whole)
            union = moves.allowed_by(draft.conditions) | moves.allowed_by(other.conditions)
            # Where they differ in moves that were never tried, a missing plan is better than a false one.
            if (lost := moves.saving_on_others(union)) < RULE_BITS / 2:
                yield Proposal(RULE_BITS - lost, [draft, other], [whole])
