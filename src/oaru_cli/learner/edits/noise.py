"""Put a rare action's steps down to the faults of a dirty log.

That takes one wrong fact for each effect that sets a step apart from a commoner kind, or from no change at all.
So a rare action that is unlike any other stays, however seldom it was seen.
"""

from collections import Counter
from collections.abc import Iterator

from oaru_cli.learner.model import Edit, Hypothesis, Model, NoisySteps
from oaru_cli.learner.skeleton import Skeleton


def dismissals(action: Hypothesis, model: Model) -> Iterator[Edit]:
    rare = action.skeleton
    hosts = [other.skeleton for other in model.actions if other.skeleton.support > 3 * rare.support]
    if hosts and not rare.effects.arguments:
        wrong_facts = min(len(rare.effects.parts), *(_distance(rare, host) for host in hosts))
        yield Edit([action], [], (NoisySteps(rare, wrong_facts),))


def _distance(rare: Skeleton, host: Skeleton) -> int:
    own, usual = (Counter(it.cases[0].signature) for it in (rare, host))
    return max((own - usual).total() + (usual - own).total(), 1)
