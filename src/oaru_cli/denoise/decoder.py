"""Finds the true states behind noisy ones: a model of the steps is learned from the states, and decodes them anew."""

from collections.abc import Sequence

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.chains import Activity, Chains, measure_activity
from oaru_cli.denoise.detection import Suspicion
from oaru_cli.denoise.guesses import doubt_odd_pairs, with_brief_effects, with_walks
from oaru_cli.denoise.label_model import LabelModel
from oaru_cli.denoise.pattern_model import PatternGrounder, PatternModel
from oaru_cli.denoise.readings import AtomHistories, Channel, fluent_rates
from oaru_cli.denoise.track import USUAL, Track, count_patterns, count_steps
from oaru_cli.logic.formula import Literal
from oaru_cli.states.stretch import Stretch

_MOST_ROUNDS = 4
_SURE = 0.9  # a step is believed if each atom's part in it is this likely
_MOST_MISFITS = 0.3  # of the steps; beyond that, labels do not say enough
_MOST_NOISE = 0.4  # the chance that a fact is wrong; at one half, readings would say nothing


def decode(
    stretches: Sequence[Stretch], vocabulary: Vocabulary, suspicion: Suspicion, labels: bool
) -> tuple[list[Track], float]:
    """Also gives the chance that a true fact is still wrong."""
    decoder = _Decoder([AtomHistories(stretch, vocabulary) for stretch in stretches], suspicion)
    steps = [change for stretch in stretches for change in stretch.changes[1:]]
    is_labelled = labels and 2 * sum(bool(step.actions or (step.label and step.label.args)) for step in steps) > len(
        steps
    )
    tracks = decoder.by_labels(vocabulary) if is_labelled else None
    tracks = tracks or decoder.by_patterns()
    return tracks, decoder.errors_left


class _Decoder:
    def __init__(self, logs: Sequence[AtomHistories], suspicion: Suspicion) -> None:
        self._logs = logs
        spared = suspicion.spared
        self._facts = sum(log.length * n for log in logs for name, n in log.sizes.items() if name not in spared)
        self.errors_left = 0.0
        true = sum(log.length * n for log in logs for name, n in log.filled.items() if name not in spared)
        lose, gain = (max(suspicion.flicker, suspicion.glitches / 2 / max(n, 1)) for n in (true, self._facts - true))
        self._noise = Channel(min(lose, _MOST_NOISE), min(gain, _MOST_NOISE), spared)
        self._rates = fluent_rates(logs, self._noise)
        self._fluents = set(self._rates)
        self._followed = [
            {atom for name in self._fluents for _, atoms in log.flickering(name) for atom in atoms} for log in logs
        ]
        self._chains = [Chains(log, atoms) for log, atoms in zip(logs, self._followed, strict=True)]
        self._voted = [self._vote(log) for log in logs]
        self._activity: Activity = {name: (rate / 2, rate / 2) for name, rate in self._rates.items()}
        self._first_activity = self._activity
        for _ in range(2):
            self._assume(self._noise)
            self._measure_activity()

    def by_labels(self, vocabulary: Vocabulary) -> list[Track] | None:
        model = LabelModel(self._logs, vocabulary, self._fluents, self._noise)
        self._chains = [Chains(log, self._followed[n] | model.atoms(n)) for n, log in enumerate(self._logs)]
        for _ in range(2):
            self._assume(self._noise)
            if model.settle(self._chains, 4) > _MOST_MISFITS:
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

    def by_patterns(self) -> list[Track]:
        # A fact that holds for one state looks like noise until its pattern is known, so one guess keeps such facts.
        for chains in self._chains:
            chains.assume(
                Channel(self._noise.lose / 10, self._noise.gain / 10, self._noise.spared), self._first_activity
            )
        trusting = self._tracks(sure=0)
        self._assume(self._noise)
        tracks = self._tracks(sure=0)
        doubt_odd_pairs(tracks)
        doubt_odd_pairs(trusting)
        grounders = [PatternGrounder(n, track, self._fluents) for n, track in enumerate(tracks)]
        walks = with_walks(tracks, self._fluents)
        model = PatternModel([walks] if walks else [tracks, trusting, with_brief_effects(tracks, self._fluents)])
        for round_ in range(_MOST_ROUNDS):
            last, tracks = tracks, self._decode(model, grounders)
            if round_ > 1 and all(old.diffs == new.diffs for old, new in zip(last, tracks, strict=True)):
                break
            self._measure_activity()
            self._measure_noise(tracks)
            model = PatternModel([tracks, with_brief_effects(tracks, self._fluents)])
            counts = count_patterns(tracks)
            for track, grounder in zip(tracks, grounders, strict=True):
                rare = {step for step, (pattern, _) in enumerate(track.lifted) if counts[pattern] < 2 * USUAL}
                grounder.look_further({step + n for step in rare | track.unsure for n in (-1, 0, 1)})
        return tracks

    def _decode(self, model: PatternModel, grounders: Sequence[PatternGrounder]) -> list[Track]:
        for n, (log, grounder) in enumerate(zip(self._logs, grounders, strict=True)):
            chains = self._chains[n]
            atoms = grounder.choose(model, chains, self._noise)
            if not atoms <= chains.column.keys():
                chains = self._chains[n] = Chains(log, atoms.union(chains.atoms))
            chains.assume(self._noise, self._activity)
            options = grounder.options(chains.column, model.novel)
            for _ in range(3):
                chains.weigh(options)
        tracks = self._tracks()
        for track, grounder, chains in zip(tracks, grounders, self._chains, strict=True):
            track.unsure |= grounder.incomplete_steps(chains)
        doubt_odd_pairs(tracks)
        return tracks

    def _assume(self, noise: Channel) -> None:
        for chains in self._chains:
            chains.assume(noise, self._activity)

    def _vote(self, log: AtomHistories) -> tuple[frozenset[Atom], float]:
        votes = [log.vote(predicate, self._noise.of(predicate)) for predicate in log.sizes]
        errors = sum(vote[1] for name, vote in zip(log.sizes, votes, strict=True) if name not in self._fluents)
        return frozenset(atom for held, _ in votes for atom in held), errors

    def _measure_activity(self) -> None:
        self._activity = {name: both for name, both in measure_activity(self._chains).items() if name in self._fluents}

    def _measure_noise(self, tracks: Sequence[Track]) -> None:
        true = lost = logged = 0
        spared = self._noise.spared
        for log, track in zip(self._logs, tracks, strict=True):
            masks = dict.fromkeys(track.first, log.always)
            for state, diff in enumerate(track.diffs, 1):
                for atom, _ in diff:
                    masks[atom] = masks.get(atom, 0) ^ log.always >> state << state
            for atom, mask in masks.items():
                if atom[0] not in spared:
                    mask &= ~log.unknown.get(atom, 0)
                    true += mask.bit_count()
                    lost += (mask & ~log.true.get(atom, 0)).bit_count()
            groups = (group for name, alike in log.alike.items() if name not in spared for group in alike.items())
            logged += sum(mask.bit_count() * len(atoms) for (mask, _), atoms in groups)
        gained, false = logged - (true - lost), max(self._facts - true, 0)
        self._noise = Channel(
            min((lost + 1) / (true + 2), _MOST_NOISE), min((gained + 1) / (false + 2), _MOST_NOISE), spared
        )

    def _tracks(self, sure: float = _SURE) -> list[Track]:
        tracks, errors, true = [], 0.0, 1
        for log, chains, (voted, vote_errors) in zip(self._logs, self._chains, self._voted, strict=True):
            beliefs = chains.beliefs()
            chances = np.concatenate([beliefs[:1, :, 2] + beliefs[:1, :, 3], beliefs[..., 1] + beliefs[..., 3]])
            values = chances > 1 - chances
            changed = values[1:] != values[:-1]
            diffs: list[list[Literal]] = [[] for _ in changed]
            for step, column in np.argwhere(changed).tolist():
                diffs[step].append(Literal(chains.atoms[column], bool(values[step + 1, column])))
            doubt = np.abs(beliefs[..., 1] + beliefs[..., 2] - changed).max(1, initial=0)
            first = voted.difference(chains.atoms).union(chains.atoms[n] for n in np.flatnonzero(values[0]).tolist())
            unsure = set(np.flatnonzero(doubt > 1 - sure).tolist())
            tracks.append(Track(log.stretch, first, [frozenset(diff) for diff in diffs], unsure))
            errors += float(np.minimum(chances, 1 - chances).sum()) + vote_errors * log.length
            true += len(first) * log.length
        self.errors_left = errors / true
        return tracks
