"""Learns the preconditions of one group: add whatever saves the most bits, until nothing does."""

from oaru_cli.refine.draft import Draft, first_draft
from oaru_cli.refine.effects import Group
from oaru_cli.refine.extensions import find_extensions
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.splits import Split, find_split, literal_features
from oaru_cli.refine.worlds import Corpus

_MOST_ROUNDS = 8
_MOST_SPLIT_DEPTH = 2


def learn_conditions(group: Group, corpus: Corpus) -> list[Draft]:
    """Drafts that between them allow every case of the group."""
    all_labelled = all(case.label for case in group.members)
    search = _Search(corpus, may_extend=not group.is_complete, may_split=not (group.is_complete and all_labelled))
    return search.improve(first_draft(group, corpus), 0)


class _Search:
    def __init__(self, corpus: Corpus, may_extend: bool, may_split: bool) -> None:
        self._corpus = corpus
        self._may_extend = may_extend
        self._may_split = may_split

    def improve(self, draft: Draft, depth: int) -> list[Draft]:
        rounds = 0
        while True:
            moves = Moves(draft, self._corpus)
            if not moves.all or (rounds >= _MOST_ROUNDS and not moves.impossible):
                return [draft]
            rounds += 1
            choice = self._best_step(draft, moves, depth)
            if choice is None:
                return [draft]
            if isinstance(choice, Split):
                parts = self._branches(draft, choice, moves)
                return [improved for part in parts for improved in self.improve(part, depth + 1)]
            draft = choice

    def _best_step(self, draft: Draft, moves: Moves, depth: int) -> Draft | Split | None:
        literals = literal_features(draft, moves, self._corpus)
        options = [(f.atoms, f.positive, f.allowed, f.bits) for f in literals if f.cases == draft.cases and not f.positive]
        best_gain = max((moves.saving(allowed) - bits for _, _, allowed, bits in options), default=0.0)
        # A negative example outranks the user's list of arguments, but only as a last resort.
        is_forced = bool(moves.impossible) and best_gain <= moves.saving(moves.impossible)
        if self._may_extend or is_forced:
            options += [(e.atoms, True, e.allowed, e.bits) for e in find_extensions(draft, moves, self._corpus)]
        best = max(options, key=lambda option: moves.saving(option[2]) - option[3], default=None)
        best_gain = max(0.0, moves.saving(best[2]) - best[3]) if best else 0.0
        if (self._may_split and depth < _MOST_SPLIT_DEPTH) or is_forced:
            split = find_split(draft, moves, literals, self._corpus)
            if split and moves.saving(split.allowed) - split.bits > best_gain:
                return split
        if best is None or best_gain == 0:
            return None
        atoms, positive, allowed, _ = best
        return draft.requiring(atoms, positive, moves.describe(allowed))

    def _branches(self, draft: Draft, split: Split, moves: Moves) -> list[Draft]:
        reason = f"it marks one of {len(split.branches)} alternatives; together, {moves.describe(split.allowed)}"
        parts = []
        for branch in split.branches:
            part = draft.narrowed(branch.cases)
            for feature in branch.features:
                stricter = part.requiring(feature.atoms, feature.positive, reason)
                # Features were judged apart, and may need different witnesses of one case.
                part = stricter if stricter.cases == part.cases else part
            parts.append(part.closed(self._corpus))
        return parts
