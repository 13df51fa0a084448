"""Finds universal and conditional effects for the changes that no plain effect accounts for.

That is a supervised problem. Some atoms of their predicate changed and others did not, and the shortest
condition that separates them is wanted.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, is_type_atom, is_variable, substitute, type_named_by
from oaru_cli.data.cases import changed_fluent
from oaru_cli.data.corpus import Corpus, change_atom
from oaru_cli.data.table import Table, to_flags
from oaru_cli.learner.effects.alignment import Alignment, next_variable_number
from oaru_cli.learner.effects.effects import Effects
from oaru_cli.learner.effects.fitting import Change, Fit, fit_plain
from oaru_cli.learner.effects.latent import with_latent_parameter
from oaru_cli.learner.effects.outcomes import visibility
from oaru_cli.learner.effects.separation import separating_condition
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.numeric.updates import skeletons_of
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import (
    Effect,
    Formula,
    Junction,
    Literal,
    all_of,
    conjuncts,
    free_variables,
    rename,
    rename_effect,
)

_MOST_FOR_A_PREDICATE = 3
_MOST_SCOPES = 8
_FEW_CONDITIONS = 3


def fit_scoped(corpus: Corpus, alignment: Alignment, forced: tuple[str, bool] | None = None) -> Skeleton | None:
    """The changes of the `forced` predicate and sign get a scoped effect even if plain ones would do."""
    plain = fit_plain(alignment.bindings, corpus)
    if plain.unexplained and (wider := with_latent_parameter(corpus, alignment, plain.unexplained)):
        skeleton = _Fitter(corpus, wider).fit(fit_plain(wider.bindings, corpus), forced)
        if skeleton and all(len(conjuncts(part.condition)) <= _FEW_CONDITIONS for part in skeleton.effects.scoped):
            # Another object may fit a step as well as the one that was picked, and meet more conditions.
            return Skeleton.of(
                skeleton.effects, {it: skeleton.effects.bindings(it) or own for it, own in skeleton.members.items()}
            )
    return _Fitter(corpus, alignment).fit(plain, forced)


@dataclass
class _Fitter:
    corpus: Corpus
    alignment: Alignment
    scoped: list[Effect] = field(default_factory=list)

    def fit(self, plain: Fit, forced: tuple[str, bool] | None) -> Skeleton | None:
        bindings = self.alignment.bindings
        self.plain, unexplained = plain
        if forced:
            self.plain = [literal for literal in self.plain if (literal.atom[0], literal.positive) != forced]
            unexplained = list(dict.fromkeys([*unexplained, *self._changes(*forced)]))
        if not unexplained or any(changed_fluent(literal.atom) for _, literal in unexplained):
            return None
        self.cases = list(bindings)
        rows = [(number, case, bindings[case]) for number, case in enumerate(self.cases)]
        self.steps = Table.of(self.corpus, self.alignment.names.values(), rows)
        kinds = sorted({(not literal.positive, literal.atom[0]) for _, literal in unexplained})
        for is_delete, predicate in kinds:
            own = [
                change
                for change in unexplained
                if (change[1].atom[0], change[1].positive) == (predicate, not is_delete)
            ]
            if not self._replace_plain(predicate, not is_delete) and not self._cover(own, _MOST_FOR_A_PREDICATE):
                return None
        scopes = {(tuple(effect.variables), effect.condition): effect for effect in self.scoped}
        if len(scopes) > _MOST_SCOPES:
            return None
        effects = Effects(self.corpus, [*map(Effect, self.plain), *self.scoped], self.alignment.label)
        skeletons = skeletons_of(effects, {case: [self.steps.binding(row)] for row, case in enumerate(self.cases)})
        return skeletons[0] if len(skeletons) == 1 else None

    def _replace_plain(self, predicate: str, sign: bool) -> bool:
        """One of those who board needs no effect of their own."""
        alike = [literal for literal in self.plain if (literal.atom[0], literal.positive) == (predicate, sign)]
        if alike and self._cover(self._changes(predicate, sign), 1):
            self.plain = [literal for literal in self.plain if literal not in alike]
            return True
        return False

    def _changes(self, predicate: str, sign: bool) -> list[Change]:
        return [
            (case, Literal(atom, sign))
            for case in self.alignment.bindings
            for atom in (case.delta.added if sign else case.delta.deleted)
            if atom[0] == predicate
        ]

    def _cover(self, changes: list[Change], most: int) -> bool:
        steps, scoped = self.steps, list(self.scoped)
        for left in range(most, 0, -1):
            for pattern in dict.fromkeys([self._pattern(changes), self._pattern(changes[:1])][:left]):
                if (rest := self._add_effect(pattern, changes, needs_all=left == 1)) is not None:
                    changes = rest
                    break
            else:
                break
            if not changes:
                return True
        self.steps, self.scoped = steps, scoped
        return False

    def _pattern(self, changes: Sequence[Change]) -> Literal:
        """The changed atom, with a known term in each place that has the same one every time."""
        rows = [self.cases.index(case) for case, _ in changes]
        first = changes[0][1]
        terms: list[str] = []
        for place in range(1, len(first.atom)):
            objects = [self.corpus.numbers[literal.atom[place]] for _, literal in changes]
            known = [term for term, column in self.steps.columns.items() if column[rows].tolist() == objects]
            is_constant = (
                len(set(objects)) == 1 < len(objects) and first.atom[place] in self.corpus.vocabulary.constants
            )
            quantified = sum(is_variable(term) and term not in self.steps.columns for term in terms)
            # One object most likely loses whichever value it had, but many are picked by the value that they lose.
            is_kept = is_constant and (first.positive or quantified > 0)
            terms.append(known[0] if known else first.atom[place] if is_kept else f"?w{quantified}")
        return Literal((first.atom[0], *terms), first.positive)

    def _add_effect(self, pattern: Literal, changes: list[Change], needs_all: bool) -> list[Change] | None:
        """Add an effect for some of the changes, and return the others."""
        declared = zip(pattern.atom[1:], self.corpus.vocabulary.predicates[pattern.atom[0]], strict=True)
        variables = {
            t: self.corpus.vocabulary.widen(k) for t, k in declared if is_variable(t) and t not in self.steps.columns
        }
        observed = Literal(change_atom(pattern))
        changed = self.steps.satisfying([observed])
        found = [
            (self.cases[item], Literal(substitute(pattern.atom, changed.binding(row)), pattern.positive))
            for row, item in enumerate(changed.items.tolist())
        ]
        wanted = set(changes)
        changed = changed.take(np.array([change in wanted for change in found], bool))
        found = [change for change in found if change in wanted]
        visible = visibility(pattern, Effects(self.corpus, map(Effect, self.plain), None))
        untouched: Formula = all_of([*visible, Literal(observed.atom, False)])
        if pattern.positive:
            # An add beats a delete, so it must also spare what the step deleted.
            untouched = Junction(False, (untouched, Literal(change_atom(Literal(pattern.atom, False)))))
        unchanged = self._certain(self.steps.satisfying(conjuncts(untouched), variables), pattern)
        groundings = Groundings.from_parts(
            [(table.with_items(np.arange(len(table))), 1.0) for table in (changed, unchanged)]
        )
        earlier = [
            conjuncts(effect.condition)
            for effect in self.scoped
            if [term for term in effect.variables if term in effect.literal.atom] == list(variables)
        ]
        conditions = separating_condition(groundings, self.steps.columns, earlier, needs_all)
        if conditions is None or (needs_all and len(found) < len(changes)):
            return None
        is_covered = to_flags(groundings.allowed_by(conditions), groundings.all.bit_length())
        self.scoped.append(self._effect(pattern, variables, conditions))
        covered = {change for change, flag in zip(found, is_covered, strict=False) if flag}
        return [change for change in changes if change not in covered]

    def _certain(self, rows: Table, pattern: Literal) -> Table:
        """The rows whose atom is known in both states."""
        is_known = np.ones(len(rows), bool)
        for row, item in enumerate(rows.items.tolist()):
            if pattern.atom[0] in (case := self.cases[item]).in_doubt:
                atom = substitute(pattern.atom, rows.binding(row))
                is_known[row] = atom not in case.unknown and atom not in case.delta.unknown_after
        return rows.take(is_known)

    def _effect(self, pattern: Literal, variables: dict[str, str], conditions: Sequence[Formula]) -> Effect:
        conditions = self._without_determined(conditions, variables)
        further = sorted(set().union(*map(free_variables, conditions)).difference(self.steps.columns, variables))
        names = {term: f"?y{number}" for number, term in enumerate(further)}
        conditions = [rename(condition, names) for condition in conditions]
        kinds = {term: [kind] for term, kind in (variables | dict.fromkeys(names.values(), ROOT_TYPE)).items()}
        said = []
        for condition in conditions:
            atom = condition.atom if isinstance(condition, Literal) and condition.positive else (EQUALS,)
            if is_type_atom(atom) and atom[1] in kinds:
                kinds[atom[1]].append(type_named_by(atom))
                continue
            said.append(condition)
            for term, kind in zip(atom[1:], self.corpus.vocabulary.predicates.get(atom[0], ()), strict=False):
                kinds.get(term, []).append(kind)
        types = {term: self.corpus.vocabulary.narrowest(own) for term, own in kinds.items()}
        return _without_pinned(Effect(pattern, types, all_of(sorted(said, key=repr))))

    def _without_determined(self, conditions: Sequence[Formula], own: dict[str, str]) -> list[Formula]:
        """An object of which each step has exactly one, such as the lift's floor, becomes a parameter."""
        for link in conditions:
            free = free_variables(link).difference(self.steps.columns)
            if isinstance(link, Literal) and link.positive and link.atom[0] != EQUALS and free and free.isdisjoint(own):
                names = {
                    term: f"?v{next_variable_number(self.steps.columns) + at}" for at, term in enumerate(sorted(free))
                }
                joined = self.steps.join(substitute(link.atom, names))
                if np.array_equal(joined.items, self.steps.items):
                    self.steps = joined
                    return self._without_determined([rename(it, names) for it in conditions if it != link], own)
        return list(conditions)


def _without_pinned(effect: Effect) -> Effect:
    """A `forall` over a variable that must equal some other term is about that term alone."""
    parts = conjuncts(effect.condition)
    for part in parts:
        if isinstance(part, Literal) and part.positive and part.atom[0] == EQUALS:
            for pinned, value in permutations(part.atom[1:]):
                if pinned in effect.variables:
                    variables = {term: kind for term, kind in effect.variables.items() if term != pinned}
                    rest = Effect(effect.literal, variables, all_of(other for other in parts if other is not part))
                    return _without_pinned(rename_effect(rest, {pinned: value}))
    return effect
