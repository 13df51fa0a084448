"""From stretches as they were logged to single steps that can be learned from.

Each kind of fault must first be proven for the log as a whole. So a clean log comes back as it went in.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError
from oaru_cli.core.repairs import GAP, UNDECIDED, WRONG_FACT, WRONG_LABEL, Finding, RepairCounts, Repairs, percent
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.covers import Cover, Repertoire, SingleAction
from oaru_cli.denoise.detection import Suspicion, follows_no_rule, has_structure, suspect
from oaru_cli.denoise.gaps import GapFinder, LostStates
from oaru_cli.denoise.labels import misfits, split_by_labels, with_values
from oaru_cli.denoise.patterns import objects_in
from oaru_cli.denoise.readings import count_facts
from oaru_cli.denoise.rewriting import as_lone_steps, in_pieces, joined, place_of, rewritten, with_turned
from oaru_cli.denoise.sharing import SharedSteps, find_shared_steps
from oaru_cli.denoise.track import USUAL, StepAt, Track, count_patterns, count_steps, tracks_of
from oaru_cli.logic.lifting import Diff
from oaru_cli.states.stretch import Stretch

_LONGEST_PIECE = 120  # steps that are decoded at once, as memory goes by steps times atoms
_HOPELESS_RATE = 0.36
_FEWEST_USUAL = 0.3  # the share of the steps that must come out as usual ones


class TooDirtyError(OaruError):
    """The steps of a log cannot be told from noise."""


@dataclass
class Denoised:
    stretches: list[Stretch]
    repairs: Repairs = field(default_factory=Repairs)
    skipped: set[int] = field(default_factory=set)  # the observations that are not to be learned from as they are
    singles: list[Stretch] = field(default_factory=list)  # the actions within some of those, under their numbers
    error_rate: float = 0.0  # the chance that a true fact of these stretches is wrong all the same
    refusal: TooDirtyError | None = None  # why nothing is left to learn from
    decoded: list[Track] = field(default_factory=list)

    def overruled(self, needs: Mapping[int, Sequence[Atom]]) -> tuple[Repairs, set[int]]:
        """The repairs if these atoms were otherwise before these observations, and those for which that can be."""
        tracks, met = [], set()
        for track in self.decoded:
            for number in sorted(number for number in needs if number in track.stretch.steps):
                if len(needs[number]) == 1 and (other := with_turned(track, number, needs[number][0])):
                    track = other
                    met.add(number)
            tracks.append(track)
        if not met:
            return self.repairs, met
        findings = [finding for finding in self.repairs.findings if finding.kind != WRONG_FACT]
        findings += [finding for track in tracks for finding in rewritten(track)[1]]
        counts = self.repairs.counts
        return Repairs.of(findings, counts.steps, counts.facts, counts.shared), met


def believe(stretches: Sequence[Stretch], labels: bool) -> Denoised:
    """Every state is taken as it is. Only the steps that name several actions are split."""
    result = Denoised(list(stretches))
    shared = [stretch for stretch in stretches if any(change.actions for change in stretch.changes[1:])]
    if shared:
        repertoire = Repertoire(list(map(Track.as_logged, joined([it for it in stretches if it.steps]))))
        _hand_over(split_by_labels(repertoire), repertoire, labels, result)
        result.repairs = Repairs(RepairCounts(shared=len(result.skipped)))
    return result


def denoise(stretches: Sequence[Stretch], vocabulary: Vocabulary, labels: bool, was_dirty: bool = False) -> Denoised:
    """With `was_dirty`, an earlier part of the log had faults, so it takes less to prove more."""
    result, findings = Denoised(list(stretches)), []
    stretches = joined([stretch for stretch in stretches if stretch.steps])
    tracks = tracks_of(stretches)
    steps = count_steps(tracks)
    repertoire, shared = factor(tracks)
    suspicion = suspect(tracks, vocabulary, was_dirty)
    if suspicion:
        result.decoded, result.error_rate = _decoded(stretches, vocabulary, suspicion, labels)
        if not result.decoded and not has_structure(tracks):
            return _refused(steps, _too_dirty(suspicion.flicker, labels))
    if result.decoded:
        tracks = result.decoded
        written = list(map(rewritten, tracks))
        result.stretches = [stretch for stretch, _ in written]
        findings = [finding for _, found in written for finding in found]
        repertoire, shared = factor(tracks)
    if not _is_labelled(tracks) and follows_no_rule(tracks):
        return _refused(steps, _NO_RULE)

    split = split_by_labels(repertoire) | with_values(shared.found, repertoire)
    if result.decoded:
        split = {(track, step): own for (track, step), own in split.items() if step not in track.unsure}
    unsplit = _hand_over(split, repertoire, labels, result)
    shared_steps = len(result.skipped)
    gaps = GapFinder(repertoire).find(was_dirty or bool(result.decoded))
    if not _is_labelled(tracks):
        for at, cover in gaps.found.items():
            result.singles += _steps_of_gap(at, cover, repertoire)
    faults = _faulty_steps(tracks, vocabulary, gaps, [*unsplit, *shared.possible], labels, bool(result.decoded))
    result.skipped.update(finding.step for finding in faults)
    # A gap that looks like one usual step goes unnoticed.
    result.error_rate += len(gaps.found) / max(steps, 1) / 10
    facts = sum(count_facts(stretch, vocabulary) for stretch in stretches)
    believed = [_finding(at, UNDECIDED) for at in (*gaps.suspected, *(() if suspicion else suspicion.suspected))]
    repairs = Repairs.of(findings + faults, steps, facts, shared_steps)
    result.repairs = replace(repairs, believed=sorted(believed, key=lambda it: it.step))
    return result


def factor(tracks: Sequence[Track]) -> tuple[Repertoire, SharedSteps]:
    """Marks the steps that unnamed actions share, before a fault is blamed for them. Also gives the other steps."""
    repertoire = Repertoire(tracks)
    shared = find_shared_steps(repertoire)
    if not shared.found or GapFinder(repertoire).accounts_for(shared.found):
        return repertoire, SharedSteps()
    for track, step in (*shared.found, *shared.possible):
        track.shared.add(step)
    return Repertoire(tracks), shared


_NO_RULE = (
    "the log seems to follow no rule: what changes in one step goes together no more than by chance; log the facts "
    "that actions change, or if these are the ones, give --exact"
)


def _too_dirty(rate: float, labels: bool) -> str:
    advice = "log surer facts" if labels else "if it names its actions and their objects, give --labels"
    return (
        f"the log is too dirty to learn from, or follows no rule: about {percent(rate)} of its facts seem to be wrong, "
        f"and its steps cannot be told from the noise; {advice}; if the facts are right, give --exact"
    )


def _refused(steps: int, message: str) -> Denoised:
    return Denoised([], Repairs(RepairCounts(steps, unusable=steps)), refusal=TooDirtyError(message))


def _is_labelled(tracks: Sequence[Track]) -> bool:
    return any(change.label for track in tracks for change in track.stretch.changes[1:])


def _decoded(
    stretches: Sequence[Stretch], vocabulary: Vocabulary, suspicion: Suspicion, labels: bool
) -> tuple[list[Track], float]:
    """The tracks and their rate of errors, or none if there is no telling the steps."""
    from oaru_cli.denoise.decoder import decode

    if suspicion.flicker > _HOPELESS_RATE:
        return [], 0
    pieces = [piece for stretch in stretches for piece in in_pieces(stretch, _LONGEST_PIECE)]
    tracks, errors_left = decode(pieces, vocabulary, suspicion, labels)
    usual = sum(count for pattern, count in count_patterns(tracks).items() if pattern and count >= USUAL)
    if suspicion.flicker and usual < _FEWEST_USUAL * (count_steps(tracks) - sum(len(it.shared) for it in tracks)):
        return [], 0
    return tracks, errors_left


def _hand_over(
    split: Mapping[StepAt, Sequence[SingleAction]], repertoire: Repertoire, labels: bool, result: Denoised
) -> list[StepAt]:
    """Puts each shared step's actions in its place, and gives the steps for which that cannot be done."""
    unsplit = []
    for at, singles in split.items():
        orders = repertoire.needed_orders([single.diff for single in singles if single.diff], at) if singles else None
        if orders is None:
            unsplit.append(at)
            continue
        result.singles += as_lone_steps(at, [it if labels else it._replace(label=None) for it in singles], orders)
        result.skipped.add(at[0].stretch.steps[at[1]])
    return unsplit


def _steps_of_gap(at: StepAt, cover: Cover, repertoire: Repertoire) -> list[Stretch]:
    """The actions of a gap, if it leaves no doubt of them. Their order is left open wherever it can be."""
    track, step = at
    if cover.has_rival or cover.surprise or track.stretch.changes[step + 1].values:
        return []
    if objects_in(frozenset().union(*cover.parts)) != objects_in(track.diffs[step]):
        return []
    orders = [order.parts for order in repertoire.orders(cover.parts, at)]
    return as_lone_steps(at, list(map(SingleAction, cover.parts)), orders)


def _faulty_steps(
    tracks: Sequence[Track],
    vocabulary: Vocabulary,
    gaps: LostStates,
    unsplit: Iterable[StepAt],
    labels: bool,
    is_decoded: bool,
) -> list[Finding]:
    """Each with the first fault that it is found to have."""
    found: dict[StepAt, Finding] = {}

    def note(steps: Iterable[StepAt], kind: str, text: str, parts: Sequence[Diff] = ()) -> None:
        found.update({at: _finding(at, kind, text, parts) for at in steps if at not in found})

    for at, (parts, *_) in gaps.found.items():
        note([at], GAP, f"this step is {len(parts)} known actions in a row, so the log lost a state before it", parts)
    note(unsplit, UNDECIDED, "several actions may share this step, and it is not clear which did what")
    note(gaps.possible, UNDECIDED, "this step is a known action and more: a gap, or a rare action")
    note(gaps.idle, UNDECIDED, "this step changed nothing: a gap between an action and its undoing, or a failure")
    if labels:
        wrong, odd = misfits(tracks, vocabulary.constants)
        note(wrong, WRONG_LABEL, "this step does not do what its label does elsewhere, but what another usually does")
        if wrong or gaps.found or is_decoded:
            note(odd, UNDECIDED, "this step does not do what its label usually does: a fault, or a rare outcome")
    unsure = [(track, step) for track in tracks for step in sorted(track.unsure)]
    if is_decoded:
        note(unsure, UNDECIDED, "wrong facts leave it open what this step changed")
    elif gaps.found:
        counts = count_patterns(tracks)
        rare = [(track, step) for track, step in unsure if counts[track.lifted[step].pattern] < USUAL]
        note(
            (at for at in rare if at[1] not in at[0].shared),
            UNDECIDED,
            "unknown atoms leave it open whether this step is a gap",
        )
    return list(found.values())


def _finding(at: StepAt, kind: str, text: str = "", parts: Sequence[Diff] = ()) -> Finding:
    track, step = at
    stretch = track.stretch
    effects = tuple((_atoms(part, True), _atoms(part, False)) for part in parts)
    return Finding(kind, stretch.steps[step], stretch.episode, place_of(stretch.changes[step + 1]), text, parts=effects)


def _atoms(diff: Diff, sign: bool) -> tuple[Atom, ...]:
    return tuple(sorted(atom for atom, positive in diff if positive == sign))
