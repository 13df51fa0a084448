"""Merges groups that are one action seen in different circumstances.

An effect is invisible when its atom already has that value, and two parameters may name one
object. Either makes one action look like several.
"""

import math
from collections.abc import Iterator
from itertools import combinations, islice, permutations, product

from oaru_cli.core.atoms import Atom, Binding, extend, substitute
from oaru_cli.core.events import Label
from oaru_cli.refine.costs import ATOM_BITS, RULE_BITS
from oaru_cli.refine.draft import first_draft
from oaru_cli.refine.effects import Effects, Group
from oaru_cli.refine.moves import Moves
from oaru_cli.refine.tables import evenly
from oaru_cli.refine.worlds import Corpus

_PROBES = 6
_MOST_ALIGNMENTS = 12
_MOST_EFFECTS_ALIGNED = 24
# Groups are compared in pairs. Those beyond the commonest stay as they are.
_MOST_GROUPS = 80
# Traces of a domain far from STRIPS have ever new effects, and must not keep the search going.
_MOST_TRIALS, _MOST_COUNTS = 6000, 300


def merge_groups(groups: list[Group], corpus: Corpus) -> list[Group]:
    """Merge the pair that saves the most bits, for as long as one saves any."""
    ranked = sorted(groups, key=lambda group: -len(group.members))
    active, rest = ranked[:_MOST_GROUPS], ranked[_MOST_GROUPS:]
    merger = _Merger(corpus)
    offers = [offer for pair in combinations(active, 2) if (offer := merger.offer(*pair))]
    while offers:
        _, merged, pair = max(offers, key=lambda offer: offer[0])
        active = [group for group in active if group not in pair]
        offers = [offer for offer in offers if not set(offer[2]) & set(pair)]
        offers += [offer for group in active if (offer := merger.offer(merged, group))]
        active.append(merged)
    return sorted(active + rest, key=lambda group: min(case.example.step for case in group.members))


class _Merger:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._counts: dict[Group, float] = {}
        self._trials = 0

    def offer(self, first: Group, second: Group) -> tuple[float, Group, tuple[Group, Group]] | None:
        """The best merge of the two, with the bits that it saves."""
        ours, theirs = first.effects, second.effects
        is_spent = len(self._counts) > _MOST_COUNTS or self._trials > _MOST_TRIALS
        if is_spent or ours is theirs or _head(ours) != _head(theirs) or not _share_a_predicate(ours, theirs):
            return None
        offers = []
        for effects in self._generalisations(first, second):
            self._trials += 1
            if tried := self._try(effects, first, second):
                offers.append((*tried, (first, second)))
                if effects in (ours, theirs):
                    break
        return max(offers, key=lambda offer: offer[0], default=None)

    def _try(self, effects: Effects, first: Group, second: Group) -> tuple[float, Group] | None:
        ours, theirs = first.effects, second.effects
        steps = len(first.members) + len(second.members)
        is_aliasing = effects.predicates == ours.predicates == theirs.predicates
        if is_aliasing:
            spared = min(RULE_BITS + 2 * ATOM_BITS * effects.size, ATOM_BITS * steps)
        else:
            # Each further invisible effect lets in mixtures of the two cases that were never seen.
            spared = RULE_BITS * (1 - (2 * effects.size - ours.size - theirs.size - 1) / 2)
        # PDDL cannot keep an action from naming one object twice, and a label is the user's own word.
        is_due = ours.label is not None or (is_aliasing and effects in (ours, theirs))
        if spared <= 0 and not is_due:
            return None
        # A few cases allow no more moves than all do, so they can refuse a merge cheaply.
        for most in (steps,) if is_due or steps <= _PROBES else (_PROBES, steps):
            merged = _regroup(effects, first, second, most)
            if merged is None:
                return None
            saving = spared - steps * math.log2(self._moves(merged) / (self._moves(first) + self._moves(second)))
            if saving <= 0 and not is_due:
                return None
        return (saving, merged) if merged else None

    def _moves(self, group: Group) -> float:
        if group not in self._counts:
            moves = Moves.of(first_draft(group, self._corpus), self._corpus)
            self._counts[group] = moves.count(moves.all)
        return self._counts[group]

    def _generalisations(self, first: Group, second: Group) -> Iterator[Effects]:
        ours, theirs = first.effects, second.effects
        yield from sorted((ours, theirs), key=lambda effects: (-effects.size, -len(effects.variables)))
        if max(ours.size, theirs.size) <= _MOST_EFFECTS_ALIGNED:
            yield from islice(_unaliased(ours, theirs, self._corpus), _MOST_ALIGNMENTS)
            yield from islice(_unions(ours, theirs, self._corpus), _MOST_ALIGNMENTS)


def _head(effects: Effects) -> tuple[str, int] | None:
    label = effects.label
    return label and (label.name, -1 if label.args is None else len(label.args))


def _share_a_predicate(ours: Effects, theirs: Effects) -> bool:
    pairs = ((ours.add, theirs.add), (ours.delete, theirs.delete))
    return any({atom[0] for atom in left} & {atom[0] for atom in right} for left, right in pairs)


def _regroup(effects: Effects, first: Group, second: Group, most: int) -> Group | None:
    merged = Group(effects, unsure_support=first.unsure_support + second.unsure_support)
    for group in sorted((first, second), key=lambda group: len(group.members)):
        for case, bindings in evenly(list(group.members.items()), most):
            merged.members[case] = bindings if group.effects is effects else effects.bindings(case)
            if not merged.members[case]:
                return None
    merged.members = dict(sorted(merged.members.items(), key=lambda item: item[0].example.step))
    return merged


def _unaliased(ours: Effects, theirs: Effects, corpus: Corpus) -> Iterator[Effects]:
    """The same effects on both sides, with a variable for each pair of terms that stand in one place."""
    if ours.predicates != theirs.predicates:
        return
    runs = [
        list(islice(permutations([atom for atom in atoms if atom[0] == predicate]), _MOST_ALIGNMENTS))
        for atoms in (theirs.add, theirs.delete)
        for predicate in dict.fromkeys(atom[0] for atom in atoms)
    ]
    for choice in product(*runs):
        names: dict[tuple[str, str], str] = {}
        label = ours.label
        if label and label.args and theirs.label and theirs.label.args:
            label = Label(label.name, _paired(("", *label.args), ("", *theirs.label.args), names)[1:])
        aligned = [atom for run in choice for atom in run]
        atoms = [_paired(own, other, names) for own, other in zip(ours.add + ours.delete, aligned, strict=True)]
        yield Effects(atoms[: len(ours.add)], atoms[len(ours.add) :], label, corpus.vocabulary)


def _paired(own: Atom, other: Atom, names: dict[tuple[str, str], str]) -> Atom:
    return (own[0], *[names.setdefault(pair, f"?v{len(names)}") for pair in zip(own[1:], other[1:], strict=True)])


def _unions(ours: Effects, theirs: Effects, corpus: Corpus) -> Iterator[Effects]:
    """Our effects and theirs together, laid over each other from each pair of alike atoms."""
    pairs = [
        (other, own)
        for left, right in ((ours.add, theirs.add), (ours.delete, theirs.delete))
        for own, other in product(left, right)
        if own[0] == other[0]
    ]
    start: Binding | None = {}
    if ours.label and ours.label.args and theirs.label and theirs.label.args:
        start = extend({}, ("", *theirs.label.args), ("", *ours.label.args))
    seen = []
    for first in pairs if start is not None else ():
        names = dict(start or {})
        for other, own in [first, *pairs]:
            grown = extend(names, other, own)
            if grown is not None and len(set(grown.values())) == len(grown):
                names = grown
        if names not in seen:
            seen.append(dict(names))
            for variable in theirs.variables:
                names.setdefault(variable, f"?v{len(ours.variables) + len(names)}u{len(ours.add + ours.delete)}")
            add = [*ours.add, *(substitute(atom, names) for atom in theirs.add)]
            delete = [*ours.delete, *(substitute(atom, names) for atom in theirs.delete)]
            yield Effects(add, delete, ours.label, corpus.vocabulary)
