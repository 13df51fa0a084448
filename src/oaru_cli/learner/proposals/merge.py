"""Merge two drafts under plain effects that generalise those of both."""

from collections.abc import Iterator, Sequence

from oaru_cli.core.atoms import is_variable, substitute
from oaru_cli.learner.alignment import Alignment, partial_alignments, whole_alignments
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.effects import Effects
from oaru_cli.learner.fitting import fit_plain
from oaru_cli.learner.numeric.updates import drafts_of
from oaru_cli.learner.regrouping import are_rivals, bound_anew, replacement
from oaru_cli.learner.score import INVISIBLE_BITS, RULE_BITS
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import Effect, Literal


def merges(draft: Draft, other: Draft, _drafts: Sequence[Draft]) -> Iterator[Proposal]:
    corpus, pair = draft.corpus, [draft, other]
    if draft.effects.signature != other.effects.signature and (draft.effects.is_crowded or other.effects.is_crowded):
        return
    for alignment in [*whole_alignments(draft, other), *partial_alignments(draft, other)]:
        scoped = draft.effects.scoped + other.effects.scoped
        plain, unexplained = fit_plain(alignment.bindings, corpus)
        if not unexplained:
            effects = Effects(corpus, map(Effect, plain), alignment.label)
            yield replacement(pair, drafts_of(effects, {case: [own] for case, own in alignment.bindings.items()}))
        elif not scoped and (union := _union(alignment, pair)):
            yield replacement(pair, union)


def _union(alignment: Alignment, pair: Sequence[Draft]) -> list[Draft]:
    """The effects of both, where each has some about objects that the other's steps leave open."""
    literals: set[Literal] = set()
    for side, draft in enumerate(pair):
        names = {term: f"?u{side}{term[1:]}" for term in draft.effects.variables}
        names |= {terms[side]: name for terms, name in alignment.names.items()}
        literals |= {Literal(substitute(atom, names), sign) for atom, sign in draft.effects.plain}
    if len(literals) == max(len(draft.effects.plain) for draft in pair) and not any(
        not is_variable(term) for terms in alignment.names for term in terms
    ):
        return []  # that is an absorption
    # Each effect that only one of them has would be invisible in the other's steps.
    extra = 2 * len(literals) - sum(len(draft.effects.plain) for draft in pair)
    if INVISIBLE_BITS * extra > RULE_BITS + len(literals) - extra and not are_rivals(*pair):
        return []
    effects = Effects(pair[0].corpus, map(Effect, literals), alignment.label)
    ours = bound_anew(effects, pair[1])
    theirs = ours and bound_anew(effects, pair[0])
    return drafts_of(effects, {**ours, **theirs}) if ours and theirs else []
