"""Put a rare draft's steps down to the faults of a dirty log.

That takes one wrong fact for each effect that sets a step apart from a commoner kind, or from no change at all.
So a rare action that is unlike any other stays, however seldom it was seen.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from oaru_cli.learner.draft import Draft
from oaru_cli.learner.regrouping import pooled, rule_bits
from oaru_cli.learner.score import evidence_bits, fault_bits
from oaru_cli.learner.search import Proposal


def noise(draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    hosts = [other for other in drafts if other.support > 3 * draft.support]
    if hosts and not draft.effects.arguments:
        faults = min(len(draft.effects.parts), *(_distance(draft, host) for host in hosts))
        exceptions = draft.support * faults * fault_bits(draft.corpus.error_rate)
        # The steps were made all the same, so what is saved is the rule, and the moves that only it allows.
        own, whole = pooled([draft]), pooled(drafts)
        fewer = evidence_bits(whole) - evidence_bits(whole._replace(moves=whole.moves - own.moves + own.steps))
        yield Proposal(rule_bits(draft) + min(fewer, exceptions / 2) - exceptions, [draft], [])


def _distance(draft: Draft, host: Draft) -> int:
    own, usual = (Counter(it.cases[0].signature) for it in (draft, host))
    return max((own - usual).total() + (usual - own).total(), 1)
