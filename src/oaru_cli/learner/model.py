"""A model of a log: its actions, and the steps that it puts down to wrong facts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import count
from operator import or_
from typing import NamedTuple

from oaru_cli.data.cases import Case
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.sampling import groundings_of
from oaru_cli.learner.scoring.features import Clause, clauses_of, structure_features
from oaru_cli.learner.scoring.weights import bits_of
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Formula, all_of, free_variables, rename

Conjunction = tuple[Formula, ...]
# Where a condition stands: in the disjunct of that number, or among those that all disjuncts share.
Site = int | None


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """One action. It is applicable where its skeleton's closure holds, all that is `shared`, and some disjunct.

    A variable that the effects lack is existential.
    """

    skeleton: Skeleton
    groundings: Groundings  # of the bare skeleton, so that all its hypotheses are scored on one sample
    shared: Conjunction = ()
    disjuncts: tuple[Conjunction, ...] = ((),)

    @classmethod
    def bare(cls, skeleton: Skeleton, with_attempts: bool = False) -> "Hypothesis":
        return cls(skeleton, groundings_of(skeleton, with_attempts))

    @cached_property
    def branches(self) -> list[int]:
        """The groundings that each disjunct allows."""
        return [self.groundings.allowed_by((*self.shared, *disjunct)) for disjunct in self.disjuncts]

    @cached_property
    def allowed(self) -> int:
        return reduce(or_, self.branches)

    @cached_property
    def owned(self) -> list[int]:
        """The steps of each disjunct. One that several allow belongs to that whose groundings are most often taken."""
        tallies = [self.groundings.tally(self.groundings.count(branch)) for branch in self.branches]
        owned, left = [0] * len(tallies), self.groundings.kinds.made
        for number in sorted(range(len(tallies)), key=lambda it: -tallies[it].steps / (tallies[it].groundings + 1)):
            owned[number] = self.branches[number] & left
            left &= ~owned[number]
        return owned

    @cached_property
    def evidence_bits(self) -> float:
        return self.groundings.bits(self.groundings.count(self.allowed))

    @cached_property
    def features(self) -> dict[str, float]:
        """Of all but its conditions."""
        return structure_features(self.skeleton, len(self.disjuncts))

    @cached_property
    def structure_bits(self) -> float:
        return bits_of(self.features)

    @cached_property
    def clauses(self) -> list[Clause]:
        found = clauses_of(self.shared, self.skeleton, self.skeleton.effects.variables)
        known = self.variables_at(None)
        for disjunct in self.disjuncts:
            found += clauses_of(disjunct, self.skeleton, known)
        return found

    @property
    def sites(self) -> list[Site]:
        return [None, *range(len(self.disjuncts))] if len(self.disjuncts) > 1 else [None]

    @property
    def exceptions(self) -> list[Case]:
        """The steps that it does not allow."""
        return self.cases_in(self.groundings.kinds.made & ~self.allowed)

    def cases_in(self, items: int) -> list[Case]:
        return [case for number, case in enumerate(self.skeleton.cases) if items >> number & 1]

    def conditions_at(self, site: Site) -> Conjunction:
        return self.shared if site is None else (*self.shared, *self.disjuncts[site])

    def variables_at(self, site: Site) -> list[str]:
        own = self.skeleton.effects.variables
        return [*own, *sorted(free_variables(all_of(self.conditions_at(site))).difference(own))]

    def items_at(self, site: Site) -> int:
        """The groundings on which a condition at that site has the last word."""
        if site is None:
            return self.allowed
        elsewhere = reduce(or_, self.branches[:site] + self.branches[site + 1 :], self.groundings.kinds.made)
        return self.owned[site] | (self.branches[site] & ~elsewhere)

    def requiring(self, conditions: Iterable[Formula], site: Site) -> "Hypothesis":
        grown = self._with_own_names(conditions, site)
        if site is None:
            return replace(self, shared=(*self.shared, *grown))
        return self._with_disjuncts(site, [(*self.disjuncts[site], *grown)])

    def can_spare(self, conditions: Sequence[Formula], site: Site) -> bool:
        """Whether no disjunct needs a variable that only these conditions find."""
        found = free_variables(all_of(conditions)).difference(self.skeleton.effects.variables)
        return site is not None or all(found.isdisjoint(free_variables(all_of(it))) for it in self.disjuncts)

    def without(self, conditions: Sequence[Formula], site: Site) -> "Hypothesis":
        if site is None:
            return replace(self, shared=tuple(part for part in self.shared if part not in conditions))
        return self._with_disjuncts(site, [tuple(part for part in self.disjuncts[site] if part not in conditions)])

    def split(self, branches: Sequence[Sequence[Formula]], site: Site) -> "Hypothesis":
        """With the disjunct at that site, or the only one, as several."""
        old = self.disjuncts[site or 0]
        return self._with_disjuncts(site or 0, [(*old, *self._with_own_names(it, site)) for it in branches])

    def _with_disjuncts(self, site: int, new: Sequence[Conjunction]) -> "Hypothesis":
        disjuncts = (*self.disjuncts[:site], *new, *self.disjuncts[site + 1 :])
        if len(disjuncts) == 1 or () in disjuncts:
            return replace(self, shared=(*self.shared, *min(disjuncts, key=len)), disjuncts=((),))
        return replace(self, disjuncts=disjuncts)

    def _with_own_names(self, conditions: Iterable[Formula], site: Site) -> list[Formula]:
        """Their new variables get names that no condition of the action has."""
        conditions = [part for part in conditions if part not in self.conditions_at(site)]
        taken = {term for own in self.sites for term in self.variables_at(own)}
        free = (name for name in (f"?x{number}" for number in count()) if name not in taken)
        fresh = sorted(free_variables(all_of(conditions)).difference(self.variables_at(site)))
        names = dict(zip(fresh, free, strict=False))
        return [rename(part, names) for part in conditions]


class NoisySteps(NamedTuple):
    """Steps that no action made, each of which takes so many wrong facts to account for."""

    steps: Skeleton
    wrong_facts: int


class Edit(NamedTuple):
    removed: Sequence[Hypothesis]
    added: Sequence[Hypothesis]
    noise: tuple[NoisySteps, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    actions: tuple[Hypothesis, ...]
    noise: tuple[NoisySteps, ...] = ()

    def edited(self, edit: Edit) -> "Model":
        kept = [action for action in self.actions if action not in edit.removed]
        return Model((*kept, *edit.added), self.noise + edit.noise)
