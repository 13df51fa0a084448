"""Effects that come about by chance."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import sqrt

from oaru_cli.logic.formula import (
    TRUE,
    Effect,
    Formula,
    Update,
    Variables,
    all_of,
    conjuncts,
    rename,
    rename_effect,
    rename_update,
    rename_variables,
)

_DEVIATIONS = 2  # an interval reaches this far to each side, which holds the true odds about 19 times in 20


@dataclass(frozen=True)
class ChanceOutcome:
    """One way in which a draw may go. With no effect, it does nothing."""

    odds: Fraction
    effects: tuple[Effect, ...] = ()
    updates: tuple[Update, ...] = ()
    chances: tuple["Chance", ...] = ()
    seen: int = 0  # in its chance's `tried` draws

    @property
    def changes(self) -> tuple[Effect | Update, ...]:
        return (*self.effects, *self.updates)


@dataclass(frozen=True)
class Chance:
    """For all `variables`, when `condition` holds, one of the outcomes is drawn. Every draw is independent.

    The odds sum to 1 at most, and with what is left nothing happens.
    """

    outcomes: tuple[ChanceOutcome, ...]
    variables: Variables = field(default_factory=dict, hash=False)
    condition: Formula = TRUE
    tried: int = 0  # the draws that the odds were learned from, or 0 if they were given

    @property
    def all_outcomes(self) -> tuple[ChanceOutcome, ...]:
        """With a last one that does nothing, if odds are left for that."""
        left = 1 - sum((outcome.odds for outcome in self.outcomes), Fraction())
        unseen = max(self.tried - sum(outcome.seen for outcome in self.outcomes), 0)
        return (*self.outcomes, ChanceOutcome(left, seen=unseen)) if left > 0 else self.outcomes

    def interval(self, outcome: ChanceOutcome) -> tuple[float, float]:
        """Where the outcome's true odds lie. Odds that were given are taken at their word."""
        return wilson_interval(outcome.seen, self.tried) if self.tried else (float(outcome.odds), float(outcome.odds))

    def scoped(self, change: Effect | Update) -> Effect | Update:
        """A change of one of its outcomes, under this chance's variables and condition."""
        condition = all_of([*conjuncts(self.condition), *conjuncts(change.condition)])
        return replace(change, variables={**self.variables, **change.variables}, condition=condition)

    def with_changes(self, rewrite: Callable[[Effect | Update], Effect | Update | None]) -> "Chance":
        """With every effect and update rewritten, however deep it lies. None leaves one out."""
        outcomes = []
        for outcome in self.outcomes:
            effects, updates = split_changes(filter(None, map(rewrite, outcome.changes)))
            chances = tuple(inner.with_changes(rewrite) for inner in outcome.chances)
            outcomes.append(replace(outcome, effects=effects, updates=updates, chances=chances))
        return replace(self, outcomes=tuple(outcomes))


def wilson_interval(seen: int, tried: int) -> tuple[float, float]:
    padding = _DEVIATIONS**2
    middle = (seen + padding / 2) / (tried + padding)
    reach = _DEVIATIONS * sqrt(seen * (tried - seen) / tried + padding / 4) / (tried + padding)
    return max(middle - reach, 0), min(middle + reach, 1)


def split_changes(changes: Iterable[Effect | Update]) -> tuple[tuple[Effect, ...], tuple[Update, ...]]:
    listed = list(changes)
    effects = tuple(change for change in listed if isinstance(change, Effect))
    return effects, tuple(change for change in listed if isinstance(change, Update))


def possible_changes(chances: Iterable[Chance]) -> Iterator[Effect | Update]:
    """Whatever some outcome does, with all the variables and conditions that it stands under."""
    for chance in chances:
        for outcome in chance.outcomes:
            for change in (*outcome.changes, *possible_changes(outcome.chances)):
                yield chance.scoped(change)


def rename_chance(chance: Chance, names: Mapping[str, str]) -> Chance:
    outcomes = [
        replace(
            outcome,
            effects=tuple(rename_effect(effect, names) for effect in outcome.effects),
            updates=tuple(rename_update(update, names) for update in outcome.updates),
            chances=tuple(rename_chance(inner, names) for inner in outcome.chances),
        )
        for outcome in chance.outcomes
    ]
    return Chance(
        tuple(outcomes), rename_variables(chance.variables, names), rename(chance.condition, names), chance.tried
    )
