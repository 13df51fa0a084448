"""Finds the true states behind noisy ones: a model of the steps is learned from the states, and decodes them anew."""

from collections.abc import Sequence

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.anchors import Anchors
from oaru_cli.denoise.chains import Activity, Chains, measure_activity
from oaru_cli.denoise.habits import Habits, doubt_odd_pairs, with_brief_effects
from oaru_cli.denoise.options import Matcher
from oaru_cli.denoise.patterns import Effect, diff_of
from oaru_cli.denoise.readings import Noise, Readings, changing_rates
from oaru_cli.denoise.suspicion import Suspicion
from oaru_cli.denoise.track import USUAL, Track, changing_predicates, count_patterns, count_steps
from oaru_cli.denoise.walks import with_walks
from oaru_cli.states.stretch import Stretch

_MOST_ROUNDS = 4
_SURE = 0.9  # a step is believed if each atom's part in it is this likely
_MOST_UNANCHORED = 0.3  # of the steps; beyond that, labels do not say enough


def denoise(
    stretches: Sequence[Stretch], vocabulary: Vocabulary, suspicion: Suspicion, labels: bool
) -> tuple[list[Track], float]:
    """Also gives the chance that a true fact is still wrong."""
    decoder = _Decoder([Readings(stretch, vocabulary) for stretch in stretches], suspicion)
    steps = [change for stretch in stretches for change in stretch.changes[1:]]
    is_anchored = labels and 2 * sum(bool(step.label and step.label.args) for step in steps) > len(steps)
    tracks = decoder.by_labels(vocabulary) if is_anchored else None
    tracks = tracks or decoder.by_habits()
    return tracks, decoder.errors_left


def _doubt_rare_steps(tracks: Sequence[Track]) -> None:
    """No pattern vouches for a rare step, so it is believed only as it was logged, as far as its own objects go."""
    counts = count_patterns(tracks)
    changing = changing_predicates(counts)
    for track in tracks:
        for step, change in enumerate(track.stretch.changes[1:]):
            pattern, objects = track.lifted[step]
            if pattern and counts[pattern] < USUAL:
                hidden = change.unknown | track.stretch.changes[step].unknown
                mended = diff_of(change.on, change.off) ^ track.diffs[step]
                if any(a[0] in changing and a not in hidden and set(objects) >= set(a[1:]) for _, a in mended):
                    track.unsure.add(step)


class _Decoder:
    def __init__(self, logs: Sequence[Readings], suspicion: Suspicion) -> None:
        self._logs = logs
        spared = suspicion.spared
        self._facts = sum(log.length * n for log in logs for name, n in log.sizes.items() if name not in spared)
        self.errors_left = 0.0
        true = sum(log.length * n for log in logs for name, n in log.filled.items() if name not in spared)
        lose, gain = (max(suspicion.flicker, suspicion.glitches / 2 / max(n, 1)) for n in (true, self._facts - true))
        self._noise = Noise(min(lose, 0.4), min(gain, 0.4), spared)
        self._rates = changing_rates(logs, self._noise)
        self._changing = set(self._rates)
        self._followed = [
            {atom for name in self._changing for _, atoms in log.flickering(name) for atom in atoms} for log in logs
        ]
        self._chains = [Chains(log, atoms) for log, atoms in zip(logs, self._followed, strict=True)]
        self._voted = [self._vote(log) for log in logs]
        self._activity: Activity = {name: (rate / 2, rate / 2) for name, rate in self._rates.items()}
        self._first_activity = self._activity
        for _ in range(2):
            self._assume(self._noise)
            self._measure_activity()

    def by_labels(self, vocabulary: Vocabulary) -> list[Track] | None:
        anchors = Anchors(self._logs, vocabulary, self._changing, self._noise)
        self._chains = [Chains(log, self._followed[n] | anchors.atoms(n)) for n, log in enumerate(self._logs)]
        self._assume(self._noise)
        if unnoticed := anchors.unnoticed_changes(self._chains):
            steps = sum(log.length - 1 for log in self._logs)
            self._changing.update(unnoticed)
            self._activity = {**self._activity, **{name: (n / steps / 2,) * 2 for name, n in unnoticed.items()}}
        for _ in range(2):
            self._assume(self._noise)
            if anchors.settle(self._chains, 4) > _MOST_UNANCHORED:
                return None
            tracks = self._tracks()
            self._measure_activity()
            self._measure_noise(tracks)
        # A step that changes nothing counts against its action, so where such steps are rare, none is believed.
        idle = [(track, step) for track in tracks for step, diff in enumerate(track.diffs) if not diff]
        for track, step in idle if 10 * len(idle) < count_steps(tracks) else ():
            change = track.stretch.changes[step + 1]
            if not change.values and (change.on or change.off):
                track.unsure.add(step)
        return tracks

    def by_habits(self) -> list[Track]:
        # A fact that holds for one state looks like noise until its pattern is known, so one guess keeps such facts.
        for chains in self._chains:
            chains.assume(Noise(self._noise.lose / 10, self._noise.gain / 10, self._noise.spared), self._first_activity)
        trusting = self._tracks(sure=0)
        self._assume(self._noise)
        tracks = self._tracks(sure=0)
        doubt_odd_pairs(tracks)
        doubt_odd_pairs(trusting)
        matchers = [Matcher(n, track, self._changing) for n, track in enumerate(tracks)]
        walks = with_walks(tracks, self._changing)
        habits = Habits([walks] if walks else [tracks, trusting, with_brief_effects(tracks, self._changing)])
        for round_ in range(_MOST_ROUNDS):
            for n, (log, matcher) in enumerate(zip(self._logs, matchers, strict=True)):
                chains = self._chains[n]
                atoms = matcher.choose(habits, chains, self._noise)
                if not atoms <= chains.column.keys():
                    chains = self._chains[n] = Chains(log, atoms.union(chains.atoms))
                chains.assume(self._noise, self._activity)
                options = matcher.options(chains.column, habits.unheard)
                for _ in range(3):
                    chains.weigh(options)
            last, tracks = tracks, self._tracks()
            for track, matcher, chains in zip(tracks, matchers, self._chains, strict=True):
                track.unsure |= matcher.incomplete_steps(chains)
            doubt_odd_pairs(tracks)
            if round_ > 1 and all(old.diffs == new.diffs for old, new in zip(last, tracks, strict=True)):
                break
            self._measure_activity()
            self._measure_noise(tracks)
            habits = Habits([tracks, with_brief_effects(tracks, self._changing)])
            fragments = habits.drop_fragments() if round_ == 1 else set()
            counts = count_patterns(tracks)
            for track, matcher in zip(tracks, matchers, strict=True):
                rare = {
                    step
                    for step, (pattern, _) in enumerate(track.lifted)
                    if counts[pattern] < 2 * USUAL or pattern in fragments
                }
                matcher.look_further({step + n for step in rare | track.unsure for n in (-1, 0, 1)})
        _doubt_rare_steps(tracks)
        return tracks

    def _assume(self, noise: Noise) -> None:
        for chains in self._chains:
            chains.assume(noise, self._activity)

    def _vote(self, log: Readings) -> tuple[frozenset[Atom], float]:
        votes = [log.vote(predicate, self._noise.of(predicate)) for predicate in log.sizes]
        errors = sum(vote[1] for name, vote in zip(log.sizes, votes, strict=True) if name not in self._changing)
        return frozenset(atom for held, _ in votes for atom in held), errors

    def _measure_activity(self) -> None:
        self._activity = {name: both for name, both in measure_activity(self._chains).items() if name in self._changing}

    def _measure_noise(self, tracks: Sequence[Track]) -> None:
        true = lost = logged = 0
        spared = self._noise.spared
        for log, track in zip(self._logs, tracks, strict=True):
            masks = dict.fromkeys(track.first, log.always)
            for state, diff in enumerate(track.diffs, 1):
                for _, atom in diff:
                    masks[atom] = masks.get(atom, 0) ^ log.always >> state << state
            for atom, mask in masks.items():
                if atom[0] not in spared:
                    mask &= ~log.unknown.get(atom, 0)
                    true += mask.bit_count()
                    lost += (mask & ~log.true.get(atom, 0)).bit_count()
            groups = (group for name, alike in log.alike.items() if name not in spared for group in alike.items())
            logged += sum(mask.bit_count() * len(atoms) for (mask, _), atoms in groups)
        gained, false = logged - (true - lost), max(self._facts - true, 0)
        self._noise = Noise(min((lost + 1) / (true + 2), 0.4), min((gained + 1) / (false + 2), 0.4), spared)

    def _tracks(self, sure: float = _SURE) -> list[Track]:
        tracks, errors, true = [], 0.0, 1
        for log, chains, (voted, vote_errors) in zip(self._logs, self._chains, self._voted, strict=True):
            beliefs = chains.beliefs()
            chances = np.concatenate([beliefs[:1, :, 2] + beliefs[:1, :, 3], beliefs[..., 1] + beliefs[..., 3]])
            values = chances > 0.5
            changed = values[1:] != values[:-1]
            diffs: list[list[Effect]] = [[] for _ in changed]
            for step, column in np.argwhere(changed).tolist():
                diffs[step].append((bool(values[step + 1, column]), chains.atoms[column]))
            doubt = np.abs(beliefs[..., 1] + beliefs[..., 2] - changed).max(1, initial=0)
            first = voted.difference(chains.atoms).union(chains.atoms[n] for n in np.flatnonzero(values[0]).tolist())
            unsure = set(np.flatnonzero(doubt > 1 - sure).tolist())
            tracks.append(Track(log.stretch, first, [frozenset(diff) for diff in diffs], unsure))
            errors += float(np.minimum(chances, 1 - chances).sum()) + vote_errors * log.length
            true += len(first) * log.length
        self.errors_left = errors / true
        return tracks
