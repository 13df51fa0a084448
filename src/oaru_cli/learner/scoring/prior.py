"""The bits that it takes to write a model down. What is rare in real domains is dear."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property, lru_cache

from oaru_cli.learner.model import Conjunction, Hypothesis, Model, Site
from oaru_cli.learner.scoring.features import Clause, Features, Shape, clauses_of
from oaru_cli.learner.scoring.weights import WEIGHTS, bits_of
from oaru_cli.logic.formula import Formula, all_of, free_variables

# No clause costs less than its price without rebates, divided by this.
MOST_REBATE = 6


@lru_cache(maxsize=2)
def prior_bits(model: Model) -> float:
    return sum(action.structure_bits for action in model.actions) + Codebook(model).bits


class Codebook:
    """What a model's conditions make cheap for one more: what they have said once, and what nothing reads yet."""

    def __init__(self, model: Model) -> None:
        self._actions = model.actions
        self._said: set[Shape] = set()
        self.bits = 0.0
        clauses = [clause for action in model.actions for clause in action.clauses]
        for clause in sorted(clauses, key=lambda clause: (-len(clause.shape), clause.shape)):
            self.bits += self.price(clause)
            self.note(clause)

    def note(self, clause: Clause) -> None:
        """The clause has been said."""
        self._said.update(clause.echoes)
        self._unread.difference_update(clause.reads)
        self._needed.update(clause.needs)

    def features(self, clause: Clause) -> Features:
        """With those that depend on the rest of the model."""
        if "limit" in clause.features:
            return clause.features
        said = sum(clause.features.get(name, 0) for name in ("literal", "negation", "choice", "fluent"))
        repeat = said if clause.shape in self._said else 0
        return {
            **clause.features,
            "repeat": repeat,
            "purpose": self._purpose(clause),
            "enabling": self._enabling(clause),
        }

    def price(self, clause: Clause) -> float:
        features = self.features(clause)
        if "limit" in features:
            return bits_of(features)
        # Whatever speaks for a clause beforehand, a longer one stays dearer, and the log must say something for it.
        unrebated = sum(max(WEIGHTS[name] * count, 0) for name, count in features.items())
        return max(bits_of(features), unrebated / MOST_REBATE)

    def _purpose(self, clause: Clause) -> float:
        """A static fact is in a log for some condition's sake. That is less sure if most of them are unread."""
        if self._unread.isdisjoint(clause.reads):
            return 0
        return min(1, (len(self._static) - len(self._unread) + 2) / len(self._unread))

    def _enabling(self, clause: Clause) -> float:
        """An effect is there for some condition's sake too, the more so if its action does nothing else of use."""
        found = 0.0
        for need in clause.needs - self._needed:
            for changes in self._makers.get(need, ()):
                found = max(found, 1 if self._needed.isdisjoint(changes) else 1 / 3)
        return found

    @cached_property
    def _unread(self) -> set[str]:
        return self._static.difference(*(action.skeleton.heeded for action in self._actions))

    @cached_property
    def _needed(self) -> set[tuple[str, bool]]:
        return set[tuple[str, bool]]().union(*(action.skeleton.needs for action in self._actions))

    @cached_property
    def _makers(self) -> dict[tuple[str, bool], list[set[tuple[str, bool]]]]:
        """For each predicate and sign, all the changes of each action that makes it so."""
        makers: dict[tuple[str, bool], list[set[tuple[str, bool]]]] = {}
        for action in self._actions:
            for change in action.skeleton.effects.changes:
                makers.setdefault(change, []).append(action.skeleton.effects.changes)
        return makers

    @cached_property
    def _static(self) -> set[str]:
        corpus = self._actions[0].skeleton.corpus
        return {*corpus.predicates, *corpus.fixed_functions} - corpus.changing


class Prices:
    """What more conditions at one site of an action would add to the prior. It serves to rank them."""

    def __init__(self, action: Hypothesis, site: Site, codebook: Codebook) -> None:
        self._skeleton, self.codebook = action.skeleton, codebook
        self._known = action.skeleton.effects.variables if site is None else action.variables_at(None)
        self._present = action.shared if site is None else action.disjuncts[site]
        self._existential = free_variables(all_of(self._present)).difference(self._known)
        self._clauses: dict[Conjunction, list[Clause]] = {}

    def __call__(self, conditions: Iterable[Formula]) -> float:
        """A condition on an existential variable joins the clause that has it."""
        key = tuple(conditions)
        if not self._existential or self._existential.isdisjoint(free_variables(all_of(key))):
            return self._bits(key)
        return max(self._bits((*self._present, *key)) - self._bits(self._present), WEIGHTS["effect"])

    def of_disjuncts(self) -> "Prices":
        """For the conditions of new disjuncts at this site, which take all its variables as known."""
        prices = copy(self)
        prices._known, prices._present = [*self._known, *self._existential], ()
        prices._existential, prices._clauses = set(), {}
        return prices

    def clauses(self, conditions: Conjunction) -> Sequence[Clause]:
        if conditions not in self._clauses:
            self._clauses[conditions] = clauses_of(conditions, self._skeleton, self._known)
        return self._clauses[conditions]

    def _bits(self, conditions: Conjunction) -> float:
        return sum(map(self.codebook.price, self.clauses(conditions)))
