"""Writes what is believed of a stretch back as a stretch, and lists the facts in which the two differ."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import xor

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number
from oaru_cli.core.repairs import WRONG_FACT, Finding
from oaru_cli.denoise.patterns import Diff, objects_in
from oaru_cli.denoise.track import StepAt, Track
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
    believed = [track.first, *({atom for _, atom in diff} for diff in track.diffs)]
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


def parts_as_steps(at: StepAt, parts: Sequence[Diff]) -> list[Stretch]:
    """The two actions of a gap as lone steps, if the gap shows all of their objects.

    Unless one undoes a part of the other, either may have come first, so what the other changes is unknown.
    """
    track, step = at
    stretch, diff = track.stretch, track.diffs[step]
    before, after = stretch.changes[step : step + 2]
    is_plain = not (before.unknown or after.unknown or after.were_unknown or stretch.changes[0].values)
    if len(parts) != 2 or not is_plain or objects_in(parts[0] | parts[1]) != objects_in(diff):
        return []
    state, steps = frozenset(track.state(step)), []
    is_ordered = diff != parts[0] | parts[1]
    for part, other in (parts, parts[::-1]):
        unknown = frozenset(atom for _, atom in other if not is_ordered)
        on, off = (frozenset(atom for value, atom in part if value == sign) for sign in (True, False))
        changes = [
            Change(state - unknown, frozenset(), unknown, None, before.place),
            Change(on, off, unknown, None, after.place),
        ]
        steps.append(Stretch(stretch.episode, stretch.objects, stretch.steps[step], changes))
        state = state - off | on if is_ordered else state
    return steps


def with_turned(track: Track, number: int, atom: Atom) -> Track | None:
    """With the atom otherwise before that observation, and for as long as no step changes it.

    None if the log says too often that it was as believed.
    """
    step, changes = number - track.stretch.first_step, track.stretch.changes
    turns = [at for at, diff in enumerate(track.diffs) if (True, atom) in diff or (False, atom) in diff]
    start = max((at + 1 for at in turns if at < step), default=0)
    end = min((at for at in turns if at >= step), default=len(track.diffs))
    believed = (atom in track.first) ^ sum(at < step for at in turns) % 2
    logged = accumulate((atom in change.on or atom in change.off for change in changes), xor)
    votes = [
        value == believed for at, value in enumerate(logged) if start <= at <= end and atom not in changes[at].unknown
    ]
    if votes.count(True) > votes.count(False) + 2:
        return None
    diffs = [
        diff - {(True, atom), (False, atom)} if at in (start - 1, end) else diff for at, diff in enumerate(track.diffs)
    ]
    return Track(track.stretch, track.first if start else track.first ^ {atom}, diffs, track.unsure)


def place_of(change: Change) -> Place | None:
    return change.place if change.place.source else None
