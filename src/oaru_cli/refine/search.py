"""Learns the preconditions of one group: add whatever saves the most bits, until nothing does."""

import math
from collections.abc import Sequence
from dataclasses import replace

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.refine.caution import with_presences, without_unseen_properties
from oaru_cli.refine.costs import ATOM_BITS, RULE_BITS, taste_bits
from oaru_cli.refine.draft import Draft, first_draft
from oaru_cli.refine.effects import Group
from oaru_cli.refine.extensions import best_extension
from oaru_cli.refine.features import Feature, link_features, literal_features
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.rivals import rival_moves
from oaru_cli.refine.splits import Branch, Split, best_split, partition_by_kind, peel, ranked_branches
from oaru_cli.refine.worlds import Corpus

_MOST_ROUNDS = 6
_MOST_SPLIT_DEPTH = 2


def learn_conditions(group: Group, groups: Sequence[Group], idle: set[str], corpus: Corpus) -> list[Draft]:
    """Drafts that between them allow every case of the group."""
    is_one_action = group.is_complete and all(case.label for case in group.members)
    draft = first_draft(group, corpus)
    draft = draft if is_one_action else replace(draft, rivals=rival_moves(group, groups))
    search = _Search(corpus, idle, may_extend=not group.is_complete, may_split=not is_one_action)
    drafts = search.improve(draft, 0)
    if len(drafts) > 1:
        return drafts
    return [without_unseen_properties(drafts[0] if group.is_complete else with_presences(drafts[0], corpus), corpus)]


def idle_predicates(groups: Sequence[Group], corpus: Corpus) -> set[str]:
    """The predicates that never change, and that no group has among the atoms that always held."""
    used = {atom[0] for group in groups for atom in first_draft(group, corpus).pre}
    return corpus.vocabulary.predicates.keys() - corpus.fluents - used


class _Search:
    """What a full label forbids, extending and splitting, is still done to escape a negative example."""

    def __init__(self, corpus: Corpus, idle: set[str], may_extend: bool, may_split: bool) -> None:
        self._corpus = corpus
        self._idle = idle
        self._may_extend = may_extend
        self._may_split = may_split

    def improve(self, draft: Draft, depth: int) -> list[Draft]:
        rounds = 0
        while (moves := Moves.of(draft, self._corpus)).all and (rounds < _MOST_ROUNDS or moves.impossible):
            rounds += 1
            literals = literal_features(draft, moves, self._corpus)
            gain, stricter = self._best_condition(draft, moves, literals)
            branches = self._branches(draft, moves, literals, gain, depth)
            split = self._best_split(draft, moves, branches, gain, depth)
            if split:
                return self._improve_branches(draft, split, f"their union {moves.describe(split.allowed)[3:]}", depth)
            if stricter is draft:
                return (
                    self._try_kinds(draft, moves, literals, depth)
                    or self._try_peeling(draft, moves, branches, depth)
                    or [draft]
                )
            draft = stricter
        return [draft]

    def _best_condition(self, draft: Draft, moves: Moves, literals: list[Feature]) -> tuple[float, Draft]:
        negations = [feature for feature in literals if feature.cases == draft.cases and not feature.positive]
        gains = [(moves.saving(feature.allowed) - feature.bits, feature) for feature in negations]
        gain, best = max(gains, key=lambda pair: pair[0], default=(0.0, None))
        if self._may_extend or (moves.impossible and (best is None or not moves.impossible & ~best.allowed)):
            extension = best_extension(draft, moves, self._corpus)
            if extension and (own_gain := moves.saving(extension.allowed) - extension.bits) > gain:
                return own_gain, draft.earning(extension.atoms, True, moves.describe(extension.allowed))
        if best is None or gain <= 0:
            return 0.0, draft
        return gain, draft.earning(best.atoms, False, moves.describe(best.allowed))

    def _can_split(self, depth: int) -> bool:
        return self._may_split and depth < _MOST_SPLIT_DEPTH

    def _branches(
        self, draft: Draft, moves: Moves, literals: list[Feature], to_beat: float, depth: int
    ) -> list[Branch]:
        if not (self._can_split(depth) or moves.impossible) or moves.made < 2 or moves.saving(0) <= to_beat + ATOM_BITS:
            return []
        # Links are slow to try, so they wait until no single condition is left to add.
        uses_links = not to_beat and (self._may_extend or moves.impossible)
        return ranked_branches(
            draft.cases, moves, literals + (link_features(draft, moves, self._corpus) if uses_links else [])
        )

    def _best_split(
        self, draft: Draft, moves: Moves, branches: list[Branch], to_beat: float, depth: int
    ) -> Split | None:
        split = best_split(draft.cases, moves, branches, self._idle)
        if split is None or not (self._can_split(depth) or moves.impossible & ~split.allowed):
            return None
        return split if moves.saving(split.allowed) - split.bits > to_beat else None

    def _try_peeling(self, draft: Draft, moves: Moves, branches: list[Branch], depth: int) -> list[Draft] | None:
        """Look ahead: once the clearest alternative is set apart, the other cases may have a condition in common."""
        split = peel(draft.cases, moves, branches) if self._may_extend and self._can_split(depth) else None
        if split is None:
            return None
        # Most tries come to nothing, so the parts are not split again.
        parts = self._improve_branches(draft, split, "each has conditions of its own", _MOST_SPLIT_DEPTH)
        gain = moves.repetition * self._saving(parts, moves)
        bits = RULE_BITS * (len(parts) - 1) + sum(_bits_beyond(part, draft) for part in parts)
        return parts if gain > bits + taste_bits(moves.made) else None

    def _try_kinds(self, draft: Draft, moves: Moves, literals: list[Feature], depth: int) -> list[Draft] | None:
        """Look ahead: each kind of object may have conditions of its own, which show only once they are apart."""
        split = partition_by_kind(draft.cases, moves, literals, self._idle)
        if split is None or depth or not self._may_extend or moves.saving(0) <= split.bits:
            return None
        parts = self._improve_branches(draft, split, "each has conditions of its own", depth)
        return parts if self._saving(parts, moves) > split.bits else None

    def _saving(self, parts: Sequence[Draft], whole: Moves) -> float:
        allowed = sum(own.count(own.all) for own in (Moves.of(part, self._corpus) for part in parts))
        return whole.made * math.log2(whole.count(whole.all) / allowed)

    def _improve_branches(self, draft: Draft, split: Split, why: str, depth: int) -> list[Draft]:
        reason = f"it marks one of {len(split.branches)} alternatives, and {why}"
        parts = []
        for branch in split.branches:
            part = draft.narrowed(branch.cases)
            for feature in branch.features:
                stricter = part.requiring(feature.atoms, feature.positive, reason)
                # Features were judged apart, and may need different witnesses of one case.
                part = stricter if stricter.cases == part.cases else part
            parts += self.improve(part.closed(self._corpus), depth + 1)
        return parts


def _bits_beyond(part: Draft, whole: Draft) -> float:
    atoms = [atom for atom in part.pre + part.forbidden if atom not in whole.pre + whole.forbidden]
    return ATOM_BITS * (sum(not is_type_atom(atom) for atom in atoms) + len(part.variables) - len(whole.variables))
