"""Repair from end to end: from stretches as they were logged to stretches that can be learned from.

Each kind of fault must first be proven for the log as a whole. So a clean log comes back as it went in.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError
from oaru_cli.core.repairs import GAP, UNDECIDED, WRONG_FACT, WRONG_LABEL, Finding, RepairCounts, Repairs, percent
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.gaps import Gaps, find_gaps
from oaru_cli.denoise.labels import misfits
from oaru_cli.denoise.patterns import Diff
from oaru_cli.denoise.rewriting import in_pieces, joined, parts_as_steps, place_of, rewritten, with_turned
from oaru_cli.denoise.suspicion import Suspicion, suspect
from oaru_cli.denoise.track import USUAL, StepAt, Track, count_patterns, count_steps
from oaru_cli.denoise.universe import count_facts
from oaru_cli.denoise.unknowns import tracks_of
from oaru_cli.states.stretch import Stretch

_LONGEST_PIECE = 120  # steps that are decoded at once, as memory goes by steps times atoms
_SHORT_LOG = 1000  # steps; a longer log can spare those within its gaps
_HOPELESS_RATE = 0.36
_FEWEST_USUAL = 0.3  # the share of the steps that must come out as usual ones


@dataclass
class Mending:
    stretches: list[Stretch]
    repairs: Repairs = field(default_factory=Repairs)
    skipped: set[int] = field(default_factory=set)  # the observations that are not to be learned from
    error_rate: float = 0.0  # the chance that a true fact of the mended stretches is wrong all the same
    hopeless_rate: float = 0.0  # if the log is too dirty to learn from, the chance that a fact is wrong
    inferred: list[Stretch] = field(default_factory=list)  # the actions within gaps, under the gaps' numbers
    denoised: list[Track] = field(default_factory=list)

    def overruled(self, needs: Mapping[int, Sequence[Atom]]) -> tuple[Repairs, set[int]]:
        """The repairs if these atoms were otherwise before these observations, and those for which that can be."""
        tracks, met = [], set()
        for track in self.denoised:
            for number in sorted(number for number in needs if number in track.stretch.steps):
                if len(needs[number]) == 1 and (other := with_turned(track, number, needs[number][0])):
                    track = other
                    met.add(number)
            tracks.append(track)
        if not met:
            return self.repairs, met
        findings = [finding for finding in self.repairs.findings if finding.kind != WRONG_FACT]
        findings += [finding for track in tracks for finding in rewritten(track)[1]]
        return Repairs.of(findings, self.repairs.counts.steps, self.repairs.counts.facts), met


def mend(stretches: Sequence[Stretch], vocabulary: Vocabulary, labels: bool, was_dirty: bool = False) -> Mending:
    """With `was_dirty`, an earlier part of the log had faults, so it takes less to prove more."""
    mending, findings = Mending(list(stretches)), []
    stretches = joined([stretch for stretch in stretches if stretch.steps])
    tracks = tracks_of(stretches)
    suspicion = suspect(tracks, vocabulary, was_dirty)
    steps = count_steps(tracks)
    if suspicion:
        pieces = [piece for stretch in stretches for piece in in_pieces(stretch, _LONGEST_PIECE)]
        tracks, mending.error_rate = _denoised(pieces, vocabulary, suspicion, labels)
        if not tracks:
            return Mending([], Repairs(RepairCounts(steps, unusable=steps)), hopeless_rate=mending.error_rate)
        mending.denoised = tracks
        written = list(map(rewritten, tracks))
        mending.stretches = [stretch for stretch, _ in written]
        findings = [finding for _, found in written for finding in found]
    gaps = find_gaps(tracks, labels, was_dirty or bool(suspicion))
    faults = _faulty_steps(tracks, vocabulary, gaps, labels, bool(suspicion))
    mending.skipped = {finding.step for finding in faults}
    if not labels and steps <= _SHORT_LOG:
        mending.inferred = [own for at, parts in gaps.found.items() for own in parts_as_steps(at, parts)]
    # A gap that looks like one usual step goes unnoticed.
    mending.error_rate += len(gaps.found) / max(steps, 1) / 10
    facts = sum(count_facts(stretch, vocabulary) for stretch in stretches)
    believed = [_finding(at, UNDECIDED) for at in (*gaps.suspected, *(() if suspicion else suspicion.suspected))]
    mending.repairs = replace(
        Repairs.of(findings + faults, steps, facts), believed=sorted(believed, key=lambda it: it.step)
    )
    return mending


class TooDirtyError(OaruError):
    def __init__(self, rate: float, labels: bool) -> None:
        advice = "log surer facts" if labels else "if it names its actions and their objects, give --labels"
        super().__init__(
            f"the log is too dirty to learn from: about {percent(rate)} of its facts seem to be wrong, and its steps "
            f"cannot be told from the noise; {advice}; if the facts are right, give --exact"
        )


def _denoised(
    stretches: Sequence[Stretch], vocabulary: Vocabulary, suspicion: Suspicion, labels: bool
) -> tuple[list[Track], float]:
    """The tracks and their rate of errors. If there is no telling the steps, none, and the log's own rate."""
    from oaru_cli.denoise.denoising import denoise

    if suspicion.flicker > _HOPELESS_RATE:
        return [], suspicion.flicker
    tracks, errors_left = denoise(stretches, vocabulary, suspicion, labels)
    usual = sum(count for pattern, count in count_patterns(tracks).items() if pattern and count >= USUAL)
    if suspicion.flicker and usual < _FEWEST_USUAL * count_steps(tracks):
        return [], suspicion.flicker
    return tracks, errors_left


def _faulty_steps(
    tracks: Sequence[Track], vocabulary: Vocabulary, gaps: Gaps, labels: bool, is_denoised: bool
) -> list[Finding]:
    """Each with the first fault that it is found to have."""
    found: dict[StepAt, Finding] = {}

    def note(steps: Iterable[StepAt], kind: str, text: str, parts: Sequence[Diff] = ()) -> None:
        found.update({at: _finding(at, kind, text, parts) for at in steps if at not in found})

    for at, parts in gaps.found.items():
        note([at], GAP, f"this step is {len(parts)} known actions in a row, so the log lost a state before it", parts)
    note(gaps.possible, UNDECIDED, "this step is a known action and more: a gap, or a rare action")
    note(gaps.idle, UNDECIDED, "this step changed nothing: a gap between an action and its undoing, or a failure")
    if labels:
        wrong, odd = misfits(tracks, vocabulary.constants)
        note(wrong, WRONG_LABEL, "this step does not do what its label does elsewhere, but what another usually does")
        if wrong or gaps.found or is_denoised:
            note(odd, UNDECIDED, "this step does not do what its label usually does: a fault, or a rare outcome")
    if gaps.found and not is_denoised:
        unsure = ((track, step) for track in tracks for step in sorted(track.unsure))
        counts = count_patterns(tracks)
        rare = ((track, step) for track, step in unsure if counts[track.lifted[step].pattern] < USUAL)
        note(rare, UNDECIDED, "unknown atoms leave it open whether this step is a gap")
    if is_denoised:
        unsure = ((track, step) for track in tracks for step in sorted(track.unsure))
        note(unsure, UNDECIDED, "wrong facts leave it open what this step changed")
    return list(found.values())


def _finding(at: StepAt, kind: str, text: str = "", parts: Sequence[Diff] = ()) -> Finding:
    track, step = at
    stretch = track.stretch
    effects = tuple((_atoms(part, True), _atoms(part, False)) for part in parts)
    return Finding(kind, stretch.steps[step], stretch.episode, place_of(stretch.changes[step + 1]), text, parts=effects)


def _atoms(diff: Diff, sign: bool) -> tuple[Atom, ...]:
    return tuple(sorted(atom for value, atom in diff if value == sign))
