"""Words that follow one another in a fixed order, and that learning had to take for interchangeable objects."""

from collections.abc import Iterator
from itertools import permutations

from oaru_cli.core.errors import listing
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.learner.stages import find_stages

KIND = "skipped-stage"


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    constants = inquiry.domain.vocabulary.constants.keys()
    for stages in find_stages(inquiry.changes) if inquiry.learned else ():
        if constants.isdisjoint(stages.words) and stages.pay(with_repeats=True):
            made = {(it.old, it.new): it.example.step for it in reversed(stages.passages)}
            never = [f"from {old} to {new}" for old, new in permutations(stages.words, 2) if (old, new) not in made]
            sign = f"never went {listing(never, 2)}" if never else "went only certain ways in each kind of step"
            text = (
                f"'{stages.predicate}' {sign}, but the domain takes its values for interchangeable objects. If they "
                f"are stages, give --signature a file with (:constants {' '.join(stages.words)})."
            )
            moves = inquiry.explanations[stages.passages[0].example.step]
            yield Doubt(KIND, moves[0].action.name if moves else None, text, first_steps(made.values()))
