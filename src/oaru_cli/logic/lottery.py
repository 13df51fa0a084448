"""What one ground action may do in one state: its sure effects, and independent draws.

The draws are kept apart, since an event that befalls each of 100 objects by itself has 2^100 next states.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from math import prod
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, Binding, substitute
from oaru_cli.core.numbers import Expression, Fluent, rename_expression
from oaru_cli.core.rounding import agrees
from oaru_cli.logic.chance import Chance
from oaru_cli.logic.formula import Effect, Update
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.step import Delta, Scene

MOST_OUTCOMES = 100_000  # that are ever listed together

# Gives each distinct binding of a part's own variables that may meet its condition, and whether it surely does.
Instances = Callable[[Effect | Update | Chance, Binding], Iterable[tuple[Binding, bool]]]


class GroundEffects(NamedTuple):
    """What is asked for, which may be so already. An add beats a delete."""

    added: frozenset[Atom] = frozenset()
    deleted: frozenset[Atom] = frozenset()
    updates: tuple[Update, ...] = ()

    @property
    def targets(self) -> frozenset[Atom]:
        """The atoms and fluents that it may change."""
        return self.added.union(self.deleted, (update.fluent for update in self.updates))

    def joined(self, other: "GroundEffects") -> "GroundEffects":
        return GroundEffects(self.added | other.added, self.deleted | other.deleted, self.updates + other.updates)

    def within(self, targets: frozenset[Atom]) -> "GroundEffects":
        updates = tuple(update for update in self.updates if update.fluent in targets)
        return GroundEffects(self.added & targets, self.deleted & targets, updates)

    def new_values(self) -> dict[Atom, Expression]:
        values: dict[Atom, Expression] = {}
        for update in self.updates:
            values[update.fluent] = update.applied_to(values.get(update.fluent, Fluent(update.fluent)), {})
        return values


class Ticket(NamedTuple):
    odds: float
    effects: GroundEffects
    outcome: int | None = None  # its place among the chance's `all_outcomes`


class Draw(NamedTuple):
    """One of the tickets wins. With no `chance`, it stands for a condition that unknown facts leave open."""

    tickets: Sequence[Ticket]
    chance: Chance | None = None

    @property
    def targets(self) -> frozenset[Atom]:
        return frozenset().union(*(ticket.effects.targets for ticket in self.tickets))


class Lottery:
    def __init__(
        self, changes: Iterable[Effect | Update], chances: Iterable[Chance], binding: Binding, instances: Instances
    ) -> None:
        self.draws: list[Draw] = []
        sure = []
        for change in changes:
            for inner, is_sure in [(binding, True)] if change.is_plain else instances(change, binding):
                if is_sure:
                    sure.append(_grounded(change, inner))
                else:
                    self.draws.append(_perhaps([Ticket(1, _grounded(change, inner))]))
        self.sure = _together(sure)
        for chance in chances:
            for inner, is_sure in instances(chance, binding):
                tickets = list(_tickets(chance, inner, instances))
                self.draws.append(Draw(tickets, chance) if is_sure else _perhaps(tickets))

    def outcomes(self) -> dict[GroundEffects, float]:
        """Each deterministic outcome, with its odds. Raises OutOfBudgetError if there are more than MOST_OUTCOMES."""
        found: dict[GroundEffects, float] = {self.sure: 1}
        for draw in self.draws:
            found = _after(found, draw)
        return found

    def sample(self, dice: Random) -> GroundEffects:
        winners = [dice.choices(draw.tickets, [ticket.odds for ticket in draw.tickets])[0] for draw in self.draws]
        return _together([self.sure, *(ticket.effects for ticket in winners)])

    def likeliest(self) -> GroundEffects:
        """With the likeliest ticket of each draw."""
        winners = [max(draw.tickets, key=lambda ticket: ticket.odds) for draw in self.draws]
        return _together([self.sure, *(ticket.effects for ticket in winners)])

    def allows(self, before: Scene, delta: Delta) -> bool:
        return all(self._factors(before, delta))

    def odds_of(self, before: Scene, delta: Delta) -> float:
        """Of making this change and no other. Unknown atoms and missing values are taken to fit."""
        return prod(self._factors(before, delta))

    def nearest(self, before: Scene, delta: Delta) -> GroundEffects:
        """An outcome that is like the change: each draw in turn takes the ticket that leaves the fewest misfits."""
        chosen = self.sure
        for draw in self.draws:
            options = [chosen.joined(ticket.effects) for ticket in draw.tickets]
            misfits = [sum(not _fits(it, [target], before, delta) for target in draw.targets) for it in options]
            chosen = options[misfits.index(min(misfits))]
        return chosen

    def hindsight(self, before: Scene, delta: Delta) -> Iterator[tuple[Draw, list[float]]]:
        """For each draw, how likely each ticket is to have won, given a change that the lottery allows."""
        for group in self._groups:
            for position, draw in enumerate(group):
                others = group[:position] + group[position + 1 :]
                weights = [self._odds_within([Draw([t]), *others], draw.targets, before, delta) for t in draw.tickets]
                yield draw, [weight / sum(weights) for weight in weights]

    @cached_property
    def _groups(self) -> list[list[Draw]]:
        """Draws that may change the same atom or fluent are in one group."""
        groups: list[tuple[frozenset[Atom], list[Draw]]] = []
        for draw in self.draws:
            targets, members, apart = draw.targets, [draw], []
            for group in groups:
                if targets.isdisjoint(group[0]):
                    apart.append(group)
                else:
                    targets, members = targets | group[0], group[1] + members
            groups = [*apart, (targets, members)]
        return [members for _, members in groups]

    def _factors(self, before: Scene, delta: Delta) -> Iterator[float]:
        changed = self.sure.targets.union(delta.added, delta.deleted, delta.changed_fluents(before))
        undrawn = changed.difference(*(draw.targets for draw in self.draws))
        yield 1 if _fits(self.sure, undrawn, before, delta) else 0
        for group in self._groups:
            yield self._odds_within(group, frozenset(), before, delta)

    def _odds_within(self, draws: Sequence[Draw], also: frozenset[Atom], before: Scene, delta: Delta) -> float:
        """That the draws' targets, and those of `also`, turn out as they did.

        A target is checked and forgotten after the last draw that may change it, which keeps the partial results few.
        """
        unsettled = also.union(*(draw.targets for draw in draws))
        last_draw = dict.fromkeys(also, 0) | {target: n for n, draw in enumerate(draws) for target in draw.targets}
        partial: dict[GroundEffects, float] = {self.sure.within(unsettled): 1}
        for number, draw in enumerate(draws):
            settled = frozenset(target for target in unsettled if last_draw[target] == number)
            unsettled -= settled
            fitting: dict[GroundEffects, float] = defaultdict(float)
            for effects, odds in _after(partial, draw).items():
                if _fits(effects, settled, before, delta):
                    fitting[effects.within(unsettled)] += odds
            partial = fitting
        return sum(partial.values())


def _grounded(change: Effect | Update, binding: Binding) -> GroundEffects:
    if isinstance(change, Update):
        amount = rename_expression(change.amount, binding)
        return GroundEffects(updates=(Update(change.operation, substitute(change.fluent, binding), amount),))
    atoms = frozenset([substitute(change.literal.atom, binding)])
    return GroundEffects(added=atoms) if change.literal.positive else GroundEffects(deleted=atoms)


def _together(parts: Sequence[GroundEffects]) -> GroundEffects:
    return GroundEffects(
        frozenset().union(*(part.added for part in parts)),
        frozenset().union(*(part.deleted for part in parts)),
        tuple(update for part in parts for update in part.updates),
    )


def _tickets(chance: Chance, binding: Binding, instances: Instances) -> Iterator[Ticket]:
    for number, outcome in enumerate(chance.all_outcomes):
        if outcome.odds:
            inner = Lottery(outcome.changes, outcome.chances, binding, instances)
            for effects, odds in inner.outcomes().items():
                yield Ticket(float(outcome.odds) * odds, effects, number)


def _perhaps(tickets: Sequence[Ticket]) -> Draw:
    return Draw([Ticket(1 / 2, GroundEffects()), *(Ticket(ticket.odds / 2, ticket.effects) for ticket in tickets)])


def _after(found: dict[GroundEffects, float], draw: Draw) -> dict[GroundEffects, float]:
    grown: dict[GroundEffects, float] = defaultdict(float)
    for effects, odds in found.items():
        for ticket in draw.tickets:
            grown[effects.joined(ticket.effects)] += odds * ticket.odds
        if len(grown) > MOST_OUTCOMES:
            raise OutOfBudgetError
    return grown


def _fits(effects: GroundEffects, targets: Collection[Atom], before: Scene, delta: Delta) -> bool:
    """Whether these atoms and fluents end up as the effects would leave them."""
    values = effects.new_values()
    for target in targets:
        old = before.values.get(target)
        new = delta.values.get(target, old)
        if target in values:
            is_right = new is None or agrees(values[target], new, before.values, {})
        elif target in effects.added:
            is_right = delta.possible_after(target, before)
        elif target in effects.deleted:
            is_right = not delta.true_after(target, before)
        else:
            is_same_value = old is None or new is None or old == new
            is_right = is_same_value and target not in delta.added and target not in delta.deleted
        if not is_right:
            return False
    return True
