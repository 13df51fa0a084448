"""Steps as their labels tell them: what each label does with the atoms on its own arguments.

Each such atom has one of a few roles, the same in every step with that label. What a step is told of the role comes
from the other steps alone, so that one step's noise cannot confirm itself.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.chains import Chains, Floats, Ints, StepOptions
from oaru_cli.denoise.readings import AtomHistories, Channel
from oaru_cli.states.events import Label

# A label's name, a predicate, and for each place the arguments that stand there, or else a constant.
Feature = tuple[str, str, tuple[tuple[int, ...] | str, ...]]

_EXCEPTION = 1e-3
_RARE = 0.02  # the chance, before any evidence, that a step does not go as its label says
_ROLES = np.array(
    [
        [1, 0, 0, 1],  # left alone
        [0, 0, 0, 1],  # needed
        [0, 1, 0, 0],  # added, and false before
        [0, 1, 0, 1],  # added
        [0, 0, 1, 0],  # needed and deleted
        [1, 0, 1, 0],  # deleted
        [0.6, 0.4, 0.4, 0.6],  # changed at times
    ]
)
_PRIORS = np.array([0.6, 0.12, 0.1, 0.02, 0.12, 0.02, 0.004])
_CHANGES = _ROLES[:, 1:3].sum(1) > 0
_STATIC_PRIORS = np.where(_CHANGES, _EXCEPTION, 1) * _PRIORS
_MOST_ATOMS = 1000  # of one predicate, on one label's arguments; further ones are decoded without the label's help


class LabelModel:
    def __init__(
        self, logs: Sequence[AtomHistories], vocabulary: Vocabulary, fluents: set[str], noise: Channel
    ) -> None:
        found = [list(_parts(readings, vocabulary)) for readings in logs]
        steps, true = Counter[Feature](), Counter[Feature]()
        for readings, parts in zip(logs, found, strict=True):
            for step, feature, atom in parts:
                steps[feature] += 1
                true[feature] += bool(readings.true.get(atom, 0) >> step & 3)
        telling = [feature for feature in steps if true[feature] >= (0.2 + 1.5 * noise.gain) * steps[feature]]
        numbers = {feature: n for n, feature in enumerate(telling)}
        self._predicates = [predicate for _, predicate, _ in telling]
        self._fluents = fluents
        self._parts = [[(step, numbers[f], atom) for step, f, atom in parts if f in numbers] for parts in found]
        self._idle = self._novel = _RARE

    def atoms(self, log: int) -> set[Atom]:
        return {atom for _, _, atom in self._parts[log]}

    def settle(self, all_chains: Sequence[Chains], rounds: int) -> float:
        """Returns the share of the steps that their labels do not account for."""
        places, priors = self._places(all_chains), self._priors()
        # The two readings around a step always have a say, or a change could settle on the step next to its own.
        seen = [
            _votes(chains.readings_around(steps, columns), chains.density[columns])
            for chains, (steps, _, columns) in zip(all_chains, places, strict=True)
        ]
        for _ in range(rounds):
            votes = [
                (_votes(chains.evidence[steps, columns], chains.density[columns]) + own) * _weights(chains, steps)
                for chains, (steps, _, columns), own in zip(all_chains, places, seen, strict=True)
            ]
            totals = np.zeros_like(priors)
            for (_, features, _), own in zip(places, votes, strict=True):
                np.add.at(totals, features, own)
            totals += np.log(priors)
            for chains, (steps, features, columns), own in zip(all_chains, places, votes, strict=True):
                roles = _chances(totals[features] - own) @ _ROLES + _EXCEPTION * chains.still[columns]
                count = chains.readings.length - 1
                ways = np.repeat([max(1 - self._idle - self._novel, _RARE), self._idle], count)
                chains.weigh(StepOptions(np.tile(np.arange(count), 2), ways, steps, columns, roles, self._novel))
            self._idle = _mean([chains.trust[len(chains.novel) :] for chains in all_chains])
            self._novel = _mean([chains.novel for chains in all_chains])
        return self._novel

    def _priors(self) -> Floats:
        priors = [_PRIORS if predicate in self._fluents else _STATIC_PRIORS for predicate in self._predicates]
        return np.array(priors).reshape(-1, len(_ROLES))

    def _places(self, all_chains: Sequence[Chains]) -> list[Ints]:
        """For each stretch, the steps, the features and the columns of its parts."""
        return [
            np.array([(step, n, chains.column[atom]) for step, n, atom in parts], dtype=np.intp).reshape(-1, 3).T
            for chains, parts in zip(all_chains, self._parts, strict=True)
        ]


def _votes(evidence: Floats, density: Floats) -> Floats:
    """The log of how well each role fits each part."""
    # A role that needs a value explains why the atom had it.
    chance = np.outer(density, _ROLES[:, 2:].sum(1) > 0) + np.outer(1 - density, _ROLES[:, :2].sum(1) > 0)
    fits = evidence @ _ROLES.T / np.maximum(chance, 0.2)
    return np.log(fits / (fits @ _PRIORS)[:, None] + _RARE)  # type: ignore[no-any-return]


def _weights(chains: Chains, steps: Ints) -> Floats:
    """A step that may have failed says less."""
    return chains.trust[steps, None] if len(chains.trust) else np.ones((len(steps), 1))


def _chances(scores: Floats) -> Floats:
    weights: Floats = np.exp(scores - scores.max(1, keepdims=True))
    return weights / np.einsum("nk->n", weights)[:, None]  # type: ignore[no-any-return]


def _mean(shares: Sequence[Floats]) -> float:
    return float((sum(share.sum() for share in shares) + 1) / (sum(map(len, shares)) + 2))


def _parts(readings: AtomHistories, vocabulary: Vocabulary) -> Iterator[tuple[int, Feature, Atom]]:
    objects = readings.stretch.objects
    arities = {atom[0]: len(atom) - 1 for groups in readings.alike.values() for (atom, *_) in groups.values()}
    places = {name: vocabulary.predicates.get(name, ("object",) * arity) for name, arity in arities.items()}
    kinds = {place for types in places.values() for place in types}
    fitting = {place: {kind for kind in set(objects.values()) if vocabulary.is_a(kind, place)} for place in kinds}
    changes = enumerate(readings.stretch.changes[1:])
    labels = [(step, label) for step, change in changes for label in change.actions or [change.label or Label("")]]
    for step, (name, args) in labels:
        terms: dict[str, tuple[int, ...] | str] = {constant: constant for constant in sorted(vocabulary.constants)}
        terms |= {arg: tuple(n for n, other in enumerate(args or ()) if other == arg) for arg in args or ()}
        choices = {place: [t for t in terms if t not in objects or objects[t] in fitting[place]] for place in kinds}
        for predicate, types in places.items():
            for names in islice(product(*[choices[place] for place in types]), _MOST_ATOMS):
                yield step, (name, predicate, tuple([terms[term] for term in names])), (predicate, *names)
