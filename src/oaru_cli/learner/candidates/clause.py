"""A short clause that every step meets: "none is", "all are", "one or the other" and "there is"."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from oaru_cli.core.atoms import is_type_atom, terms_of, type_atom
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.frames import Frame
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.logic.formula import Formula, Literal, all_of, free_variables, negate, none_such, rename, required_atoms

_MOST_LITERALS = 3
# Conjunctions of three are built from only this many of a frame's literals, and pairs from twice as many.
_MOST_COMBINED = 24
_MOST_FROM_A_FRAME, _MOST_ALIKE = 12, 3


class _Conjunction(NamedTuple):
    parts: tuple[Formula, ...]  # with the frame's link, unless that is a type
    rows: int
    is_met: bool  # by the steps


def candidates(survey: Survey) -> Iterator[Candidate]:
    for frame in survey.frames:
        names = {term: f"?t{next(survey.own.names)}" for term in frame.variables}
        for is_denial, parts, kept in _most_telling(frame, [*_denials(frame), *_existences(frame)]):
            yield Candidate(_denied(frame, parts) if is_denial else _affirmed(frame, parts, names), frame.items(kept))


def denials_in(frame: Frame, most_literals: int) -> Iterator[tuple[Formula, int]]:
    """Those that gain something, each with the groundings that meet it."""
    for _, parts, kept in _denials(frame, most_literals):
        if frame.gain(kept) > 0:
            yield _denied(frame, parts)[0], frame.items(kept)


def _most_telling(frame: Frame, found: Sequence["_Found"]) -> Iterator["_Found"]:
    """Those that gain the most for their length, and the shortest even if they rule out nothing in the log."""
    gains = {kept: frame.gain(kept) for _, _, kept in found}
    alike: Counter[int] = Counter()
    room = _MOST_FROM_A_FRAME
    for clause in sorted(found, key=lambda it: WEIGHTS["literal"] * len(it[1]) - gains[it[2]]):
        _, parts, kept = clause
        if len(parts) + len(frame.variables) <= _MOST_LITERALS and len(parts) < _MOST_LITERALS:
            yield clause
        elif room and gains[kept] > 0 and alike[kept] < _MOST_ALIKE:
            alike[kept] += 1
            room -= 1
            yield clause


# Whether it is denied, a conjunction, and the groundings that meet the clause.
_Found = tuple[bool, tuple[Formula, ...], int]


def _denials(frame: Frame, most_literals: int = _MOST_LITERALS) -> Iterator[_Found]:
    """The least conjunctions that no step meets. What is unknown is taken not to break one."""

    def is_met(rows: int) -> bool:
        return frame.steps_forced_into(rows) > frame.most_exceptions

    options = [(part, sure) for part, sure, _ in frame.literals]
    for parts, rows, is_open in _conjunctions(frame, options, is_met, most_literals):
        if not is_open and (frame.variables or frame.names or len(parts) > 1):
            yield True, parts, frame.avoiding(rows)


def _existences(frame: Frame) -> Iterator[_Found]:
    """The conjunctions that, in every step, some objects meet that have no name yet."""

    def is_met(rows: int) -> bool:
        return frame.steps_without(rows) <= frame.most_exceptions

    options = [(part, possible) for part, _, possible in frame.literals]
    for parts, rows, is_open in _conjunctions(frame, options, is_met, _MOST_LITERALS) if frame.variables else ():
        if is_open and not any(is_met(rows & same) for same in frame.namesakes):
            yield False, parts, frame.having(rows)


def _denied(frame: Frame, parts: Sequence[Formula]) -> tuple[Formula, ...]:
    if frame.variables:
        return (none_such(frame.variables, parts),)
    return (negate(parts[0] if len(parts) == 1 else all_of(parts)),)


def _affirmed(frame: Frame, parts: Sequence[Formula], names: Mapping[str, str]) -> tuple[Formula, ...]:
    """The objects get variables of the action's own, so that later conditions can speak of them too."""
    bound = terms_of(required_atoms(all_of(parts)))
    types = [Literal(type_atom(kind, term)) for term, kind in frame.variables.items() if term not in bound]
    return tuple(rename(part, names) for part in (*types, *parts))


def _conjunctions(
    frame: Frame, options: Sequence[tuple[Formula, int]], is_met: Callable[[int], bool], most_literals: int
) -> Iterator[_Conjunction]:
    """Level by level, as in Apriori: only those that are met grow, and only by what narrows them."""
    link = (Literal(frame.link),) if frame.link and not is_type_atom(frame.link) else ()
    if link:
        yield _Conjunction(link, frame.linked_rows, is_met(frame.linked_rows))
        if not is_met(frame.linked_rows):
            return
    singles = []
    for part, rows in options:
        single = _Conjunction((*link, part), rows, is_met(rows))
        yield single
        if single.is_met and rows != frame.linked_rows:
            singles.append((part, rows))
    # Those that name more of the action's own objects go first.
    singles = sorted(singles, key=lambda single: -len(free_variables(single[0])))[: 2 * _MOST_COMBINED]
    level: dict[tuple[int, ...], int] = {(number,): rows for number, (_, rows) in enumerate(singles)}
    for _ in range(most_literals - len(link) - 1):
        shorter, level = level, {}
        if len(next(iter(shorter), ())) > 1:
            singles = singles[:_MOST_COMBINED]
        frame.table.corpus.budget.spend(len(shorter) * len(singles) // 4)
        for numbers, known in shorter.items():
            for last in range(numbers[-1] + 1, len(singles)):
                rows, grown = known & singles[last][1], (*numbers, last)
                if rows == known or known ^ singles[last][1] == frame.linked_rows:
                    continue
                lesser = [shorter.get(grown[:at] + grown[at + 1 :]) for at in range(len(numbers))]
                if None in lesser or rows in lesser:
                    continue
                if is_open := is_met(rows):
                    level[grown] = rows
                yield _Conjunction((*link, *(singles[number][0] for number in grown)), rows, is_open)
