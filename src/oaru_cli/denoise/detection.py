"""Whether a log has wrong facts at all, or no rule. Every log is asked, so this is cheap, and it leans towards no.

Real changes come in patterns that repeat, and wrong facts come alone. A few wrong facts show as pairs of odd steps
that become usual ones when one fact between them is turned over. Many leave hardly a usual step, but then they show
as flicker: facts that last for one state, as often in one predicate as in another.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import lgamma, log, log2, sqrt
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.patterns import LARGEST_PATTERN, lift_roughly, net_change, objects_in, signature, undone
from oaru_cli.denoise.readings import count_atoms
from oaru_cli.denoise.track import MOSTLY, USUAL, StepAt, Track, count_patterns, count_steps, fluent_predicates
from oaru_cli.logic.lifting import Diff, Pattern, lift

_CONVINCING_BITS, _SUSPICIOUS_BITS = 10, 7
_FEWEST_ODD_STEPS, _FEWEST_CURED = 8, 12
_MANY_PATTERNS = 24
_MOST_STEPS, _MOST_PAIRS = 500, 12  # that are sampled for their pairs of effects, and the pairs of each


class Suspicion(NamedTuple):
    glitches: int  # lone wrong facts, if there is proof of them
    flicker: float  # the chance that a fact is wrong, if many seem to be
    spared: frozenset[str] = frozenset()  # the predicates that do not flicker, though others do
    suspected: Sequence[StepAt] = ()  # the steps that lead to likely glitches, if there is too little proof

    def __bool__(self) -> bool:
        return bool(self.glitches or self.flicker)


class Glitch(NamedTuple):
    track: Track
    state: int
    atom: Atom
    bits: float  # what it saves to take the fact for wrong


def suspect(tracks: Sequence[Track], vocabulary: Vocabulary, was_dirty: bool = False) -> Suspicion:
    counts = count_patterns(tracks)
    glitches = _glitches(tracks, counts, len(fluent_predicates(counts) | vocabulary.predicates.keys()))
    # The more glitches there are, the less each costs to point out.
    best = sorted((glitch.bits for glitch in glitches), reverse=True)
    bits = max((sum(best[:n]) + lgamma(n + 1) / log(2) for n in range(1, min(len(best), 50) + 1)), default=0)
    is_proven = bits >= _CONVINCING_BITS / (4 if was_dirty else 1)
    likely = [(it.track, it.state - 1) for it in glitches if not is_proven and bits >= _SUSPICIOUS_BITS]
    return Suspicion(len(glitches) * is_proven, *_flicker(tracks, counts, vocabulary), likely)


def follows_no_rule(tracks: Sequence[Track]) -> bool:
    """Whether the steps are of very many kinds, and what changes in them comes together by chance."""
    counts = count_patterns(tracks)
    rare = [pattern for pattern, count in counts.items() if count < 2 * USUAL]
    if len(rare) < _MANY_PATTERNS or 4 * sum(map(counts.__getitem__, rare)) < counts.total():
        return False
    together, apart = _pairs_of_effects(tracks)
    kinds = Counter(lift(pair).pattern for pair in apart)
    if len(kinds) < _MANY_PATTERNS / 2 or len(apart) < 2 * USUAL * len(kinds):
        return False  # too few pairs to tell
    return not _recur(together, apart)


def has_structure(tracks: Sequence[Track]) -> bool:
    """Whether effects keep company. Those of wrong facts do not."""
    return _recur(*_pairs_of_effects(tracks))


def _pairs_of_effects(tracks: Sequence[Track]) -> tuple[list[Diff], list[Diff]]:
    """Pairs from one step, and as many from two steps of one stretch."""
    random = Random(0)
    steps = [(track, step) for track in tracks for step in track.sure_steps() if len(track.diffs[step]) > 1]
    effects = {track: [effect for diff in track.diffs for effect in sorted(diff)] for track in tracks}
    together, apart = [], []
    for track, step in steps[:: len(steps) // _MOST_STEPS + 1]:
        own = sorted(track.diffs[step])
        pairs = list(combinations(random.sample(own, min(len(own), _MOST_PAIRS)), 2))
        for first, second in random.sample(pairs, min(len(pairs), _MOST_PAIRS)):
            if (stranger := random.choice(effects[track])).atom != first.atom:
                together.append(frozenset([first, second]))
                apart.append(frozenset([first, stranger]))
    return together, apart


def _recur(together: Sequence[Diff], apart: Sequence[Diff]) -> bool:
    """Whether the pairs from one step repeat more than the others do, as they are or lifted."""

    def repeats(pairs: Iterable[object]) -> int:
        return sum(count * (count - 1) for count in Counter(pairs).values())

    ground = repeats(together), repeats(apart)
    lifted = repeats(lift(pair).pattern for pair in together), repeats(lift(pair).pattern for pair in apart)
    return any(own > 5 * by_chance / 4 + _MANY_PATTERNS for own, by_chance in (ground, lifted))


def _glitches(tracks: Sequence[Track], counts: Counter[Pattern], predicates: int) -> list[Glitch]:
    most = max(counts.values(), default=0)
    sizes = {len(pattern) for pattern, count in counts.items() if count >= USUAL}
    found: list[tuple[Track, int, Atom, list[Diff]]] = []
    for track in tracks:
        seen = [counts[lifted.pattern] for lifted in track.lifted]
        for state in range(1, len(track.diffs)):
            pair, least = track.diffs[state - 1 : state + 1], [USUAL * n for n in seen[state - 1 : state + 1]]
            if max(least) > most or not track.shared.isdisjoint((state - 1, state)):
                continue
            if any(len(diff) > LARGEST_PATTERN or sizes.isdisjoint((len(diff) - 1, len(diff) + 1)) for diff in pair):
                continue
            changes = track.stretch.changes[state - 1 : state + 2]
            hidden = frozenset().union(*(change.unknown | change.were_unknown for change in changes))
            turns = {effect for effect in undone(pair[0]) | pair[1] if effect.atom not in hidden}
            if not track.unsure.isdisjoint((state - 1, state)):
                # Unknown atoms make a change seem early, late or partial, but not come and go among known ones.
                open_ = set(map(_family, hidden))
                turns = {it for it in turns & undone(pair[0]) & pair[1] if _family(it.atom) not in open_}
            for effect in sorted(turns):
                turn = frozenset([effect])
                cured = [net_change(pair[0], turn), net_change(undone(turn), pair[1])]
                if all(counts[lift(diff).pattern] >= max(n, USUAL) for diff, n in zip(cured, least, strict=True)):
                    found.append((track, state, effect.atom, cured))
                    break
    explained = {track.lifted[step].pattern for track, state, _, _ in found for step in (state - 1, state)}
    # In a log with many odd steps that no glitch explains, one more is no surprise.
    odd = sum(count < USUAL for pattern, count in counts.items() if pattern not in explained)
    novelty = min(1.0, (odd + 1) / (8 * max(predicates, 1)))
    fluents = fluent_predicates(pattern for pattern in counts if pattern not in explained)
    glitches = []
    for track, state, atom, cured in found:
        bits = -log2(count_steps(tracks) * predicates) + 3 * (atom[0] not in fluents)
        for step, diff in enumerate(cured, state - 1):
            bits += log2(counts[lift(diff).pattern] / (max(counts[track.lifted[step].pattern] - 1, 0) + novelty))
            bits += 2 * bool(diff and not objects_in(diff).issuperset(atom[1:])) - 2 * (len(diff) < 2)
        glitches.append(Glitch(track, state, atom, bits))
    return glitches


def _family(atom: Atom) -> Atom:
    """Such as the places of one thing."""
    return atom[: 1 + (len(atom) > 2)]


def _flicker(tracks: Sequence[Track], counts: Counter[Pattern], vocabulary: Vocabulary) -> tuple[float, frozenset[str]]:
    """The chance that a fact is wrong, if many seem to be, and the predicates that are spared."""
    nothing = 0.0, frozenset[str]()
    steps = count_steps(tracks) - sum(len(track.shared) for track in tracks)
    if 10 * counts.total() < steps:
        # Noise beside unknown atoms leaves hardly a step that is sure.
        counts = Counter(it.pattern for track in tracks for n, it in enumerate(track.lifted) if n not in track.shared)
    odd = sum(count == 1 for count in counts.values())
    if odd < max(_FEWEST_ODD_STEPS, counts.total() / 16):
        return nothing
    brief = [_brief_atoms(track) for track in tracks]
    uneven = _uneven_predicates(tracks)
    blips = Counter(atom[0] for states in brief for atoms in states for atom in atoms if atom[0] in uneven)
    if blips.total() < odd / 2:
        return nothing
    cells: Counter[str] = Counter()
    for track in tracks:
        seen = set(track.first).union(*(change.on for change in track.stretch.changes))
        for predicate, atoms in count_atoms(seen, track.stretch.objects, vocabulary).items():
            cells[predicate] += atoms * (len(track.diffs) - 1 or 2)
    share = _median_share(blips, cells)
    telling = [name for name, count in cells.items() if count * share >= 3]
    steady = [name for name in telling if blips[name] < cells[name] * share / 4]
    if 4 * odd < counts.total() or len(telling) < 2 or 5 * len(steady) > len(telling):
        effects = sum(len(diff) for track in tracks for diff in track.diffs)
        is_all_flicker = odd >= max(MOSTLY * steps, 3 * _FEWEST_CURED) and 2 * blips.total() > MOSTLY * effects
        if not is_all_flicker and not _is_regular_without(brief, tracks, counts):
            return nothing
        share = _median_share(blips, Counter({name: count for name, count in cells.items() if blips[name] >= USUAL}))
    spared = frozenset(name for name, count in cells.items() if count * share >= 5 and 10 * blips[name] < count * share)
    # A fact differs from both its neighbours with chance rate * (1 - rate).
    return (1 - sqrt(max(1 - 4 * share, 0))) / 2, spared


def _uneven_predicates(tracks: Sequence[Track]) -> set[str]:
    """Those that do not have as many true atoms in every state. A wrong fact always makes one more, or one less."""
    uneven: set[str] = set()
    for pattern in {lifted.pattern for track in tracks for lifted in track.lifted}:
        counts = signature(pattern)
        uneven.update(name for name, positive in counts if counts[name, positive] != counts[name, not positive])
    return uneven


def _brief_atoms(track: Track) -> list[set[Atom]]:
    """For each state, the atoms that differ from both its neighbours. In a lone step, any that changes may be one."""
    if len(track.diffs) == 1:
        return [set(), {atom for atom, _ in track.diffs[0]}]
    changes = track.stretch.changes
    inner = [
        {*(before.on & after.off), *(before.off & after.on)} - earlier.unknown - before.unknown - after.unknown
        for earlier, before, after in zip(changes, changes[1:], changes[2:], strict=False)
    ]
    return [set(), *inner, set()]


def _median_share(blips: Counter[str], cells: Counter[str]) -> float:
    passed = 0
    for share, predicate in sorted((blips[name] / count, name) for name, count in cells.items() if count):
        passed += cells[predicate]
        if 2 * passed >= cells.total():
            return share
    return 0.0


def _is_regular_without(
    brief: Sequence[Sequence[set[Atom]]], tracks: Sequence[Track], counts: Counter[Pattern]
) -> bool:
    """Whether most odd steps are only so by facts that come and go, as when some sensors alone are noisy."""
    calm: list[tuple[Pattern, bool]] = []
    for track, states in zip(tracks, brief, strict=True):
        sure = set(track.sure_steps())
        is_rare = [counts[it.pattern] < USUAL and step in sure for step, it in enumerate(track.lifted)]
        for step in range(1, len(track.diffs) - 1):
            diff, own = track.diffs[step], states[step] | states[step + 1]
            if is_rare[step] and (is_rare[step - 1] or is_rare[step + 1]):
                # A step that is undone as a whole is no flicker.
                is_undone = undone(diff) in (track.diffs[step - 1], track.diffs[step + 1])
                calm.append((lift_roughly(frozenset(it for it in diff if it.atom not in own)).pattern, not is_undone))
    after = counts + Counter(pattern for pattern, _ in calm)
    cured = sum(is_flicker and after[pattern] >= 2 * USUAL for pattern, is_flicker in calm)
    return cured >= max(_FEWEST_CURED, 0.55 * sum(count for count in counts.values() if count < USUAL))
