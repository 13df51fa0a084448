"""Lays the effects of two skeletons over each other, so that their steps share variables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from oaru_cli.core.atoms import Binding, is_variable, substitute
from oaru_cli.data.cases import Case
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Literal
from oaru_cli.states.events import Label

_MOST_PARTNERS = 6
_MOST_ALIGNMENTS = 3
_MOST_STARTS = 12
_BEAM = 8

# A term of each skeleton, in the order in which they were paired.
Pairs = tuple[tuple[str, str], ...]


class Alignment(NamedTuple):
    names: dict[tuple[str, str], str]  # the variable for each pair of terms
    label: Label | None
    bindings: dict[Case, Binding]


def partners(skeleton: Skeleton, skeletons: Sequence[Skeleton]) -> list[Skeleton]:
    """The skeletons whose effects are most like this one's, under the same label."""
    own, head = marks_of(skeleton.effects), _head(skeleton.effects)
    alike = [other for other in skeletons if other is not skeleton and _head(other.effects) == head]
    alike = [other for other in alike if head or other.effects.changes & skeleton.effects.changes]
    likeness = {other: len(own & (marks := marks_of(other.effects))) / len(own | marks) for other in alike}
    return sorted(alike, key=lambda other: (-likeness[other], -len(other.cases)))[:_MOST_PARTNERS]


def whole_alignments(ours: Skeleton, theirs: Skeleton) -> Iterator[Alignment]:
    """Every effect has a partner. A term may be paired with several, as two variables may name one object."""
    if ours.effects.signature == theirs.effects.signature:
        beam: list[tuple[Pairs, tuple[Literal, ...]]] = [(_label_pairs(ours, theirs), theirs.effects.plain)]
        for own in ours.effects.plain:
            grown = [
                (_grown(pairs, own, other), tuple(it for it in left if it != other))
                for pairs, left in beam
                for other in left
                if _are_alike(own, other)
            ]
            beam = sorted(grown, key=lambda item: len(item[0]))[:_BEAM]
        distinct = {frozenset(pairs): pairs for pairs, _ in beam if len(pairs) == len(beam[0][0])}
        for pairs in list(distinct.values())[:_MOST_ALIGNMENTS]:
            yield _alignment(pairs, ours, theirs)


def partial_alignments(ours: Skeleton, theirs: Skeleton) -> Iterator[Alignment]:
    """As many effects as can have a partner, with the terms paired one to one, and no two constants."""
    start = _label_pairs(ours, theirs)
    alike = [pair for pair in product(ours.effects.plain, theirs.effects.plain) if _are_alike(*pair)]
    alike.sort(key=lambda pair: -len(pair[0].atom))
    found: dict[frozenset[tuple[str, str]], tuple[int, Pairs]] = {frozenset(start): (0, start)}
    for first in alike[:_MOST_STARTS]:
        pairs, matched = start, 0
        for own, other in [first, *(pair for pair in alike if pair is not first)]:
            grown = _grown(pairs, own, other)
            new = grown[len(pairs) :]
            is_one_to_one = all(sum(pair[side] == it[side] for it in grown) == 1 for pair in new for side in (0, 1))
            if is_one_to_one and all(any(map(is_variable, pair)) for pair in new):
                pairs, matched = grown, matched + 1
        found[frozenset(pairs)] = matched, pairs
    ranked = sorted(found.values(), key=lambda item: -item[0])
    for matched, pairs in ranked[:_MOST_ALIGNMENTS]:
        if matched >= ranked[0][0] - 1 and (matched or not ranked[0][0]):
            yield _alignment(pairs, ours, theirs)


def next_variable_number(variables: Iterable[str]) -> int:
    """The first from which names such as ?v3 are free."""
    return 1 + max((int(term[2:]) for term in variables if term[2:].isdigit()), default=0)


def _head(effects: Effects) -> tuple[str, int] | None:
    label = effects.label
    return label and (label.name, -1 if label.args is None else len(label.args))


def marks_of(effects: Effects) -> set[tuple[object, ...]]:
    """Each predicate that it changes with the sign, and the same with each constant that it is changed of."""
    constants = {
        (it.atom[0], it.positive, term) for it in effects.plain for term in it.atom[1:] if not is_variable(term)
    }
    return {*effects.changes, *constants}


def _are_alike(own: Literal, other: Literal) -> bool:
    return own.positive == other.positive and own.atom[0] == other.atom[0]


def _label_pairs(ours: Skeleton, theirs: Skeleton) -> Pairs:
    return tuple(dict.fromkeys(zip(ours.effects.arguments, theirs.effects.arguments, strict=True)))


def _grown(pairs: Pairs, own: Literal, other: Literal) -> Pairs:
    new = zip(own.atom[1:], other.atom[1:], strict=True)
    return tuple(dict.fromkeys([*pairs, *(pair for pair in new if is_variable(pair[0]) or pair[0] != pair[1])]))


def _alignment(pairs: Pairs, ours: Skeleton, theirs: Skeleton) -> Alignment:
    names = {pair: f"?v{number}" for number, pair in enumerate(pairs)}
    label = ours.effects.label
    if label and label.args:
        label = Label(label.name, tuple(names[pair] for pair in zip(label.args, theirs.effects.arguments, strict=True)))
    bindings = {
        case: dict(zip(names.values(), substitute(("", *(pair[side] for pair in pairs)), found[0])[1:], strict=True))
        for side, skeleton in enumerate((ours, theirs))
        for case, found in skeleton.members.items()
    }
    return Alignment(names, label, bindings)
