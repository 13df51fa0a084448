"""Steps that the domain would not allow, had it been learned without their episode.

Their share estimates how much of the next episode will be new to the domain, as in cross-validation.
"""

from collections.abc import Iterator, Sequence

from oaru_cli.core.errors import counted
from oaru_cli.data.examples import Example
from oaru_cli.doubts.doubt import Doubt, first_steps
from oaru_cli.doubts.inquiry import Inquiry, explain, numbers
from oaru_cli.pddl.explainer import Explainer

KIND = "held-out"

_FOLDS = 4
_LEAST_STEPS, _LEAST_SHARE = 4, 0.2


def doubts(inquiry: Inquiry) -> Iterator[Doubt]:
    # A search that was cut short is doubted already, and would be cut short elsewhere each time.
    if inquiry.relearn is None or not inquiry.is_complete or len(inquiry.changes) < _LEAST_STEPS:
        return
    own: dict[str, list[Example]] = {}
    names = {}
    for example in inquiry.changes:
        if moves := inquiry.explanations[example.step]:
            names[example.step] = moves[0].action.name
            own.setdefault(names[example.step], []).append(example)
    refused: dict[str, list[Example]] = {}
    for fold in _folds(inquiry.examples.steps):
        held = set(numbers(fold))
        explainer = Explainer(inquiry.relearn([it for it in inquiry.examples.steps if it.step not in held]))
        for example in fold:
            if example.step in names and explain(explainer, inquiry.step(example), 1) == []:
                refused.setdefault(names[example.step], []).append(example)
    for name, examples in sorted(refused.items()):
        if len(examples) >= max(_LEAST_STEPS, _LEAST_SHARE * len(own[name])):
            text = (
                f"Learned without the part of the log that they are in, the domain refuses {len(examples):,} of the "
                f"{counted(len(own[name]), 'distinct step')} of {name}. So new episodes will change it again. Log "
                "more that are like those steps, with other objects and layouts."
            )
            yield Doubt(KIND, name, text, first_steps(numbers(examples)))


def _folds(steps: Sequence[Example]) -> list[list[Example]]:
    """Whole episodes where there are enough of them, and else stretches of the log."""
    episodes: list[list[Example]] = []
    for example in sorted(steps, key=lambda example: example.step):
        if not episodes or episodes[-1][-1].episode != example.episode:
            episodes.append([])
        episodes[-1].append(example)
    if len(episodes) < _FOLDS:
        ordered = [example for episode in episodes for example in episode]
        cuts = [len(ordered) * number // _FOLDS for number in range(_FOLDS + 1)]
        return [ordered[cuts[n] : cuts[n + 1]] for n in range(_FOLDS) if cuts[n] < cuts[n + 1]]
    return [[example for episode in episodes[n::_FOLDS] for example in episode] for n in range(_FOLDS)]
