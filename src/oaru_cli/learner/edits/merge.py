"""Merge two skeletons under plain effects that generalise those of both."""

from collections.abc import Iterator, Sequence

from oaru_cli.core.atoms import is_variable, substitute
from oaru_cli.learner.edits.regrouping import are_rivals, bound_anew, replacement
from oaru_cli.learner.effects.alignment import Alignment, partial_alignments, whole_alignments
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.effects.fitting import fit_plain
from oaru_cli.learner.model import Edit, Hypothesis, Model
from oaru_cli.learner.numeric.updates import skeletons_of
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Effect, Literal


def merges(action: Hypothesis, other: Hypothesis, _model: Model) -> Iterator[Edit]:
    ours, theirs = action.skeleton, other.skeleton
    if ours.effects.signature != theirs.effects.signature and (ours.effects.is_crowded or theirs.effects.is_crowded):
        return
    for alignment in [*whole_alignments(ours, theirs), *partial_alignments(ours, theirs)]:
        plain, unexplained = fit_plain(alignment.bindings, ours.corpus)
        if not unexplained:
            effects = Effects(ours.corpus, map(Effect, plain), alignment.label)
            members = {case: [own] for case, own in alignment.bindings.items()}
            yield from replacement([action, other], skeletons_of(effects, members))
        elif not ours.effects.scoped and not theirs.effects.scoped:
            yield from replacement([action, other], _union(alignment, [ours, theirs], are_rivals(action, other)))


def _union(alignment: Alignment, pair: Sequence[Skeleton], is_one_deed: bool) -> list[Skeleton]:
    """The effects of both, where each has some about objects that the other's steps leave open."""
    literals: set[Literal] = set()
    for side, skeleton in enumerate(pair):
        names = {term: f"?u{side}{term[1:]}" for term in skeleton.effects.variables}
        names |= {terms[side]: name for terms, name in alignment.names.items()}
        literals |= {Literal(substitute(atom, names), sign) for atom, sign in skeleton.effects.plain}
    if len(literals) == max(len(skeleton.effects.plain) for skeleton in pair) and not any(
        not is_variable(term) for terms in alignment.names for term in terms
    ):
        return []  # that is a subsumption
    # Each effect that only one of them has would be invisible in the other's steps.
    extra = 2 * len(literals) - sum(len(skeleton.effects.plain) for skeleton in pair)
    if WEIGHTS["invisible"] * extra > WEIGHTS["action"] + len(literals) - extra and not is_one_deed:
        return []
    effects = Effects(pair[0].corpus, map(Effect, literals), alignment.label)
    ours = bound_anew(effects, pair[1])
    theirs = ours and bound_anew(effects, pair[0])
    return skeletons_of(effects, {**ours, **theirs}) if ours and theirs else []
