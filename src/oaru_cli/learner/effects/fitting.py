"""Finds the plain effects that fit some steps, once their objects are bound to variables."""

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice, product
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, Binding, is_variable, substitute
from oaru_cli.data.cases import Case, changed_fluent
from oaru_cli.data.corpus import Corpus
from oaru_cli.logic.formula import Literal

_MOST_LIFTINGS = 256

# A step, and an atom that it changed.
Change = tuple[Case, Literal]


class Fit(NamedTuple):
    effects: list[Literal]
    unexplained: list[Change]


def fit_plain(bindings: Mapping[Case, Binding], corpus: Corpus) -> Fit:
    """Few effects that agree with every step, and that account for as many of the changes as can be."""

    def may_add(atom: Atom) -> bool:
        # A value that stays as it is may have changed by nothing.
        if fluent := changed_fluent(atom):
            return all(substitute(fluent, own) in case.values or case.has_doubts for case, own in bindings.items())
        return all(case.delta.possible_after(substitute(atom, own), case) for case, own in bindings.items())

    add, unadded = _cover(True, bindings, may_add, corpus)

    def may_delete(atom: Atom) -> bool:
        alike = [other for other in add if other[0] == atom[0]]
        return all(
            not case.delta.true_after(fact := substitute(atom, own), case)
            or any(substitute(other, own) == fact for other in alike)
            for case, own in bindings.items()
        )

    delete, undeleted = _cover(False, bindings, may_delete, corpus)
    return Fit([*map(Literal, add), *(Literal(atom, False) for atom in delete)], unadded + undeleted)


def _cover(
    sign: bool, bindings: Mapping[Case, Binding], agrees: Callable[[Atom], bool], corpus: Corpus
) -> tuple[list[Atom], list[Change]]:
    constants = corpus.vocabulary.constants
    changes = []
    for case, binding in bindings.items():
        terms: dict[str, list[str]] = {}
        for term, name in binding.items():
            terms.setdefault(name, []).append(term)
        for atom in case.delta.added if sign else case.delta.deleted:
            choices = [terms.get(name, []) + [name] * (name in constants) for name in atom[1:]]
            changes.append((case, atom, frozenset(islice(product(atom[:1], *choices), _MOST_LIFTINGS))))
    corpus.budget.spend(4 * len(changes))
    liftings = Counter(own for _, _, own in changes)
    agreeing = sorted(
        filter(agrees, frozenset().union(*liftings)), key=lambda atom: (-sum(map(is_variable, atom)), atom)
    )
    chosen: list[Atom] = []
    while useful := {atom: sum(count for own, count in liftings.items() if atom in own) for atom in agreeing}:
        best = max(useful, key=useful.__getitem__)
        if not useful[best]:
            break
        chosen.append(best)
        liftings = Counter({own: count for own, count in liftings.items() if best not in own})
    return chosen, [(case, Literal(atom, sign)) for case, atom, own in changes if own in liftings]
