"""Finds labels that do not belong to their steps."""

from collections import Counter
from collections.abc import Collection, Sequence

from oaru_cli.denoise.patterns import Diff, LiftedEffect, Pattern, count_kinds, ground, objects_in, undone
from oaru_cli.denoise.track import USUAL, StepAt, Track
from oaru_cli.states.events import Label

_MOSTLY = 0.7
_SURE_OF_A_BARE_NAME = 10  # steps


def misfits(tracks: Sequence[Track], constants: Collection[str]) -> tuple[list[StepAt], list[StepAt]]:
    """The steps whose label is wrong, and others that do not go as their label's steps do.

    A label is wrong if the step shows none of its effects, cannot be a quiet case of it, and is usual for another.
    """
    fixed = tuple(sorted(constants))
    by_name: dict[tuple[str, int], list[tuple[StepAt, Label]]] = {}
    for track in tracks:
        for step in track.sure_steps():
            if track.diffs[step] and (label := track.label(step)):
                by_name.setdefault((label.name, len(label.args or ())), []).append(((track, step), label))
    forms = {at: _form(at, label) for steps in by_name.values() for at, label in steps}
    counts = Counter(forms.values())
    commonest: Counter[Pattern] = Counter()
    for (_, pattern, _), count in counts.items():
        commonest[pattern] = max(commonest[pattern], count)
    wrong, odd = list[StepAt](), list[StepAt]()
    for steps in by_name.values():
        usual = _usual_effects(steps, fixed)
        kinds = Counter(kind for at, _ in steps for kind in count_kinds(forms[at][1]))
        habitual = {kind for kind, count in kinds.items() if 2 * count > len(steps)}
        most = max(counts[forms[at]] for at, _ in steps)
        strays = {at for at, label in steps if _strays(at, label, constants)}
        strays = strays if len(strays) <= (1 - _MOSTLY) * len(steps) else set()
        for at, label in steps:
            own = counts[forms[at]]
            is_anothers = commonest[forms[at][1]] >= max(USUAL, 2 * own)
            if not label.args:
                if is_anothers and most >= max(_SURE_OF_A_BARE_NAME, 0.85 * len(steps)) and own <= 1 + most / 50:
                    wrong.append(at)
            elif usual and own <= max(2, len(steps) / 5):
                promised = ground(usual, label.args + fixed)
                if at in strays or _is_belied(at, promised):
                    is_quiet = at not in strays and habitual.issuperset(count_kinds(forms[at][1]))
                    is_wrong = is_anothers and not is_quiet and promised.isdisjoint(at[0].diffs[at[1]])
                    (wrong if is_wrong else odd).append(at)
            elif is_anothers and own == 1 and _strays(at, label, constants):
                odd.append(at)
    return wrong, odd


def _strays(at: StepAt, label: Label, constants: Collection[str]) -> bool:
    """Whether the step changes an object that its label does not name."""
    return bool(objects_in(at[0].diffs[at[1]]).difference(label.args or (), constants))


def _is_belied(at: StepAt, promised: Diff) -> bool:
    track, step = at
    unseen = promised - track.diffs[step] - undone(promised)
    after = track.state(step + 1) if unseen else set()
    hidden = track.stretch.changes[step + 1].unknown
    return any((atom in after) != value and atom not in hidden for value, atom in unseen)


def _form(at: StepAt, label: Label) -> tuple[str, Pattern, tuple[int, ...]]:
    pattern, objects = at[0].lifted[at[1]]
    return label.name, pattern, tuple(objects.index(arg) if arg in objects else -1 for arg in label.args or ())


def _usual_effects(steps: Sequence[tuple[StepAt, Label]], constants: tuple[str, ...]) -> Pattern:
    """Those on the label's arguments and on constants. An object that is two of them tells nothing about either."""
    counts: Counter[LiftedEffect] = Counter()
    distinct: Counter[frozenset[int]] = Counter()
    for (track, step), label in steps:
        args = (label.args or ()) + constants
        number = {arg: n for n, arg in enumerate(args) if args.count(arg) == 1}
        distinct[frozenset(number.values())] += 1
        for value, (predicate, *names) in track.diffs[step]:
            if number.keys() >= set(names):
                counts[value, predicate, tuple(number[name] for name in names)] += 1
    return tuple(
        effect
        for effect, count in sorted(counts.items())
        if count >= max(USUAL + 1, _MOSTLY * sum(n for told, n in distinct.items() if told.issuperset(effect[2])))
    )
