"""Writes what is believed of a stretch back as a stretch, and lists the facts in which the two differ."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, takewhile
from operator import xor

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number
from oaru_cli.core.repairs import WRONG_FACT, Finding
from oaru_cli.denoise.covers import SingleAction
from oaru_cli.denoise.track import StepAt, Track
from oaru_cli.logic.lifting import Diff, diff_of
from oaru_cli.states.events import Change
from oaru_cli.states.stretch import Stretch


def joined(stretches: Sequence[Stretch]) -> list[Stretch]:
    """With each lone step, and each stretch that resumes, made part of the one that ends where it starts."""
    if not any(stretch.resumes or len(stretch.steps) == 1 for stretch in stretches):
        return list(stretches)
    whole: list[Stretch] = []
    true: set[Atom] = set()
    values: dict[Atom, Number | None] = {}
    for stretch in stretches:
        first, last = stretch.changes[0], whole[-1] if whole else None
        if (
            last
            and (stretch.resumes or len(stretch.steps) == 1)
            and (last.steps.stop, last.episode, last.objects) == (stretch.first_step, stretch.episode, stretch.objects)
            and (true, last.changes[-1].unknown, values) == (first.on, first.unknown, first.values)
        ):
            last.changes += stretch.changes[1:]
        else:
            whole.append(replace(stretch, changes=list(stretch.changes)))
            true, values = set(first.on), dict(first.values)
        for change in stretch.changes[1:]:
            true -= change.off
            true |= change.on
            values.update(change.values)
    return whole


def in_pieces(stretch: Stretch, most_steps: int) -> Iterator[Stretch]:
    """Of about equal length. Each starts from the state in which the last one ends."""
    steps = len(stretch.steps)
    length = -(-steps // -(-steps // most_steps))
    true: set[Atom] = set()
    values: dict[Atom, Number | None] = {}
    for start in range(0, steps, length):
        for change in stretch.changes[max(start - length + 1, 0) : start + 1]:
            true -= change.off
            true |= change.on
            values.update(change.values)
        last = stretch.changes[start]
        first = Change(frozenset(true), frozenset(), last.unknown, None, last.place, values=dict(values))
        changes = [first, *stretch.changes[start + 1 : start + length + 1]]
        yield Stretch(
            stretch.episode, stretch.objects, stretch.first_step + start, changes, start > 0 or stretch.resumes
        )


def rewritten(track: Track) -> tuple[Stretch, list[Finding]]:
    """What the log leaves unknown stays unknown."""
    stretch = track.stretch
    still_open = set().union(*(change.were_unknown for change in stretch.changes))
    differing: set[Atom] = set()
    state: set[Atom] = set()
    was_wrong: set[Atom] = set()
    changes, findings = [], []
    believed = [track.first, *({atom for atom, _ in diff} for diff in track.diffs)]
    for number, (change, turned) in enumerate(zip(stretch.changes, believed, strict=True)):
        logged = {*change.on, *change.off}
        differing ^= logged ^ turned
        still_open -= change.were_unknown
        wrong = differing - change.unknown - still_open
        toggled = logged ^ wrong ^ was_wrong
        changes.append(replace(change, on=frozenset(toggled - state), off=frozenset(toggled & state)))
        state ^= toggled
        was_wrong = wrong
        if wrong and (number or not stretch.resumes):
            missing, spurious = tuple(sorted(wrong & state)), tuple(sorted(wrong - state))
            step = stretch.first_step + max(number - 1, 0)
            place = place_of(change)
            findings.append(Finding(WRONG_FACT, step, stretch.episode, place, "", missing, spurious, not number))
    return replace(stretch, changes=changes), findings


def as_lone_steps(at: StepAt, singles: Sequence[SingleAction], orders: Sequence[Sequence[Diff]]) -> list[Stretch]:
    """The actions of one step, each as a step of its own, under that step's number.

    With no `orders`, each starts from the state before the step. Otherwise, what the orders disagree on is unknown.
    """
    track, step = at
    stretch = track.stretch
    before, after = stretch.changes[step : step + 2]
    state = frozenset(track.state(step))
    values: dict[Atom, Number | None] = {}
    for change in stretch.changes[: step + 1]:
        values.update(change.values)
    steps = []
    for single in singles:
        turned = [_turned_before(single.diff, order) for order in orders] or [frozenset()]
        surely = frozenset.intersection(*turned)
        unknown = before.unknown.union(after.unknown, after.were_unknown, *(atoms - surely for atoms in turned))
        unsettled = after.values.keys() - single.values.keys() if orders else set()
        known = {fluent: value for fluent, value in values.items() if value is not None and fluent not in unsettled}
        on = frozenset(atom for atom, positive in single.diff if positive) - unknown
        off = frozenset(atom for atom, positive in single.diff if not positive) - unknown
        changes = [
            Change((state ^ surely) - unknown, frozenset(), unknown, None, before.place, values=known),
            Change(on, off, unknown, single.label, after.place, values=single.values),
        ]
        if on or off or single.values:
            steps.append(Stretch(stretch.episode, stretch.objects, stretch.steps[step], changes))
    return steps


def _turned_before(part: Diff, order: Sequence[Diff]) -> frozenset[Atom]:
    turned = frozenset[Atom]()
    for earlier in takewhile(lambda other: other != part, order):
        turned ^= {atom for atom, _ in earlier}
    return turned


def with_turned(track: Track, number: int, atom: Atom) -> Track | None:
    """With the atom otherwise before that observation, and for as long as no step changes it.

    None if the log says too often that it was as believed.
    """
    step, changes = number - track.stretch.first_step, track.stretch.changes
    either_way = diff_of([atom], [atom])
    turns = [at for at, diff in enumerate(track.diffs) if diff & either_way]
    start = max((at + 1 for at in turns if at < step), default=0)
    end = min((at for at in turns if at >= step), default=len(track.diffs))
    believed = (atom in track.first) ^ sum(at < step for at in turns) % 2
    logged = accumulate((atom in change.on or atom in change.off for change in changes), xor)
    votes = [
        value == believed for at, value in enumerate(logged) if start <= at <= end and atom not in changes[at].unknown
    ]
    if votes.count(True) > votes.count(False) + 2:
        return None
    diffs = [diff - either_way if at in (start - 1, end) else diff for at, diff in enumerate(track.diffs)]
    return Track(track.stretch, track.first if start else track.first ^ {atom}, diffs, track.unsure)


def place_of(change: Change) -> Place | None:
    return change.place if change.place.source else None
