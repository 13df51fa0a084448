"""What labels say of steps: which do not belong, and which part of a shared step is whose."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, starmap

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Number
from oaru_cli.denoise.covers import Cover, Repertoire, SingleAction
from oaru_cli.denoise.patterns import objects_in, signature, undone
from oaru_cli.denoise.track import MOSTLY, USUAL, StepAt, Track
from oaru_cli.logic.formula import Literal
from oaru_cli.logic.lifting import Diff, Lifted, Pattern, binding_of, ground, lift, variable
from oaru_cli.states.attribution import Attribution, Changed
from oaru_cli.states.events import Label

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
        kinds = Counter(kind for at, _ in steps for kind in signature(forms[at][1]))
        habitual = {kind for kind, count in kinds.items() if 2 * count > len(steps)}
        most = max(counts[forms[at]] for at, _ in steps)
        strays = {at for at, label in steps if _strays(at, label, constants)}
        strays = strays if len(strays) <= (1 - MOSTLY) * len(steps) else set()
        for at, label in steps:
            own = counts[forms[at]]
            is_anothers = commonest[forms[at][1]] >= max(USUAL, 2 * own)
            if not label.args:
                if is_anothers and most >= max(_SURE_OF_A_BARE_NAME, len(steps) * 6 // 7) and own <= 1 + most / 50:
                    wrong.append(at)
            elif usual and own <= max(2, len(steps) / 5):
                promised = ground(usual, binding_of(label.args + fixed))
                if at in strays or _is_belied(at, promised):
                    is_quiet = at not in strays and habitual.issuperset(signature(forms[at][1]))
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
    return any((atom in after) != positive and atom not in hidden for atom, positive in unseen)


def _form(at: StepAt, label: Label) -> tuple[str, Pattern, tuple[int, ...]]:
    pattern, objects = at[0].lifted[at[1]]
    return label.name, pattern, tuple(objects.index(arg) if arg in objects else -1 for arg in label.args or ())


def _usual_effects(steps: Sequence[tuple[StepAt, Label]], constants: tuple[str, ...]) -> Pattern:
    """Those on the label's arguments and on constants. An object that is two of them tells nothing about either."""
    counts: Counter[Literal] = Counter()
    told: Counter[frozenset[str]] = Counter()
    for (track, step), label in steps:
        args = (label.args or ()) + constants
        variables = {arg: variable(n) for n, arg in enumerate(args) if args.count(arg) == 1}
        told[frozenset(variables.values())] += 1
        own = [effect for effect in track.diffs[step] if variables.keys() >= set(effect.atom[1:])]
        counts.update(ground(own, variables))
    return tuple(
        effect
        for effect, count in sorted(counts.items())
        if count >= max(USUAL + 1, MOSTLY * sum(n for terms, n in told.items() if terms.issuperset(effect.atom[1:])))
    )


def split_by_labels(repertoire: Repertoire) -> dict[StepAt, list[SingleAction]]:
    """The actions of each step that names several. The list is empty where there is no telling which did what."""
    tracks = repertoire.tracks
    shared = [(track, step) for track in tracks for step in range(len(track.diffs)) if track.labels(step)]
    if not shared:
        return {}
    seen = [(track.labels(step), _changes(track, step)) for track, step in shared]
    for track in tracks:
        for step in track.sure_steps():
            if (label := track.label(step)) and not track.is_idle(step):
                seen.append(((label,), _changes(track, step)))
    attribution = Attribution.fitted(seen)
    return {at: _split(at, attribution, repertoire) for at in shared}


def with_values(covers: Mapping[StepAt, Cover], repertoire: Repertoire) -> dict[StepAt, list[SingleAction]]:
    """The parts of unlabelled steps, each with the values that its pattern changes when it has a step to itself."""

    def as_label(lifted: Lifted) -> Label:
        return Label(repr(lifted.pattern), lifted.objects)

    attribution = Attribution()
    if any(track.stretch.changes[step + 1].values for track, step in covers):
        for steps in repertoire.steps.values():
            for track, step in steps:
                attribution.note(as_label(track.lifted[step]), _changes(track, step))
    split = {}
    for at, cover in covers.items():
        values = _new_values(at, [as_label(lift(part)) for part in cover.parts], attribution)
        split[at] = [SingleAction(part, None, own) for part, own in zip(cover.parts, values, strict=True)]
    return split


def _changes(track: Track, step: int) -> list[Changed]:
    return [*sorted(track.diffs[step]), *((fluent, None) for fluent in track.stretch.changes[step + 1].values)]


def _split(at: StepAt, attribution: Attribution, repertoire: Repertoire) -> list[SingleAction]:
    track, step = at
    labels, diff = track.labels(step), track.diffs[step]
    parts = [frozenset(diff.intersection(share)) for share in attribution.shares(labels, diff)]
    usual = [set(starmap(Literal, attribution.usual_effects(label))) for label in labels]
    disputed = [(own & other) - (usual[a] & usual[b]) for (a, own), (b, other) in combinations(enumerate(parts), 2)]
    if any(disputed):
        parts = _by_known_actions(at, attribution, repertoire)
    else:
        # Two actions may have one effect, and one may undo another's.
        undoing = undone(effect for effects in usual for effect in effects)
        parts = [part | (own & (diff | (undoing - undone(own)))) for part, own in zip(parts, usual, strict=True)]
    return list(map(SingleAction, parts, labels, _new_values(at, labels, attribution)))


def _by_known_actions(at: StepAt, attribution: Attribution, repertoire: Repertoire) -> list[Diff]:
    """For labels that say too little, such as one bare name twice."""
    labels = at[0].labels(at[1])
    cover = repertoire.side_by_side(at, repertoire.steps)
    if cover is None or len(cover.parts) != len(labels):
        return []
    left, parts = list(cover.parts), []
    for label in labels:
        fits = [min(attribution.frequency(label, effect) for effect in part) for part in left]
        if not max(fits):
            return []
        parts.append(left.pop(fits.index(max(fits))))
    return parts


def _new_values(at: StepAt, labels: Sequence[Label], attribution: Attribution) -> list[dict[Atom, Number | None]]:
    """For each label. A value that several of them change, such as a total cost, tells nothing of any one."""
    values: list[dict[Atom, Number | None]] = [{} for _ in labels]
    for fluent, value in at[0].stretch.changes[at[1] + 1].values.items():
        owners = [
            own for own, label in zip(values, labels, strict=True) if attribution.frequency(label, (fluent, None))
        ]
        for own in owners:
            own[fluent] = value if len(owners) == 1 else None
    return values
