"""Finds the words that name stages and not objects, as `queued` does in (status j1 queued).

Objects are interchangeable, so one rule would turn any status into any other. That few of those changes are ever
made shows that the words are constants.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse
from typing import NamedTuple

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, is_variable, terms_of
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Example, Examples
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.logic.operator import Operator

_NO_VALUE = "none"  # as logs say that a ticket has no owner


class Passage(NamedTuple):
    """An atom's last argument gives way to another."""

    old: str
    new: str
    occasion: object  # the step's command, and the predicates that it changes
    subject: Atom
    example: Example


class Stages(NamedTuple):
    predicate: str
    words: list[str]
    passages: list[Passage]

    def pay(self, with_repeats: bool) -> bool:
        """Whether a rule for each change that was made is shorter than one for all that could be.

        What one subject repeats in an episode may be its habit.
        """
        visits = {(*it[:4], it.example.step if with_repeats else it.example.episode): it for it in self.passages}
        counts: dict[object, Counter[tuple[str, str]]] = {}
        for it in visits.values():
            counts.setdefault(it.occasion, Counter())[it.old, it.new] += it.example.count if with_repeats else 1
        choice = math.log2(len(self.words) * (len(self.words) - 1))
        saving = sum(
            made.total() * (choice - math.log2(len(made))) - len(made) * choice - (len(made) - 1) * WEIGHTS["action"]
            for made in counts.values()
        )
        return saving >= 4 * WEIGHTS["effect"]


def find_stages(steps: Sequence[Example]) -> Iterator[Stages]:
    """For each predicate whose last argument changes among words of which nothing else is said."""
    passages: dict[str, list[Passage]] = {}
    for passage in (passage for example in steps for passage in _passages(example)):
        passages.setdefault(passage.subject[0], []).append(passage)
    if not passages:
        return
    states = [backdrop.state for backdrop in Examples(list(steps)).backdrops()]
    snapshots = [example.snapshot for example in steps]
    atoms = set[Atom]().union(*(state.true for state in states), *(it.toggled | it.on for it in snapshots))
    described = set(terms_of(it[:-1] if it[0] in passages else it for it in atoms if not is_type_atom(it)))
    described.update(terms_of(fluent for state in states for fluent in state.values))
    described.update(name for it in snapshots if it.label for name in it.label.args or ())
    for predicate, own in sorted(passages.items()):
        words = {atom[-1] for atom in atoms if atom[0] == predicate}
        if described.isdisjoint(words):
            yield Stages(predicate, sorted(words), own)


def with_stages(vocabulary: Vocabulary, steps: Sequence[Example], standing: Iterable[Operator]) -> Vocabulary:
    """With the stages as constants, and those that earlier rules name. What the log lists as an object stays one."""
    vocabulary = vocabulary.copy()
    listed = {name for backdrop in Examples(list(steps)).backdrops() for name in backdrop.objects}
    named = set(terms_of(atom for operator in standing for atom in operator.atoms)) - vocabulary.constants.keys()
    for passage in (passage for example in steps for passage in _passages(example)):
        if _NO_VALUE in (passage.old, passage.new) and _NO_VALUE not in listed:
            vocabulary.constants.setdefault(_NO_VALUE, vocabulary.widen(vocabulary.predicates[passage.subject[0]][-1]))
    for stages in find_stages(steps):
        if not named.isdisjoint(stages.words) or (listed.isdisjoint(stages.words) and stages.pay(with_repeats=False)):
            kind = vocabulary.widen(vocabulary.predicates[stages.predicate][-1])
            vocabulary.constants = dict.fromkeys(stages.words, kind) | vocabulary.constants
    for name in sorted(filterfalse(is_variable, named)):
        vocabulary.constants.setdefault(name, ROOT_TYPE)
    return vocabulary


def _passages(example: Example) -> Iterator[Passage]:
    snapshot = example.snapshot
    on, off = (sorted(atoms - snapshot.toggled_unknown_after) for atoms in (snapshot.on, snapshot.off))
    left = {atom[:-1]: atom[-1] for atom in off if len(atom) > 1}
    occasion = snapshot.label and snapshot.label.name, frozenset(atom[0] for atom in on + off)
    for atom in on:
        if atom[:-1] in left:
            yield Passage(left[atom[:-1]], atom[-1], occasion, atom[:-1], example)
