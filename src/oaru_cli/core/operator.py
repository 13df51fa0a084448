"""The one action model: what is read, learned, simulated, written and saved."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from oaru_cli.core.atoms import EQUALS, Atom, Binding, extend, substitute, terms_of
from oaru_cli.core.events import Label
from oaru_cli.core.formula import (
    TRUE,
    Effect,
    Formula,
    Literal,
    Update,
    Variables,
    all_of,
    conjuncts,
    rename,
    rename_effect,
    rename_update,
    rename_variables,
)
from oaru_cli.core.query import OutOfBudgetError, Query
from oaru_cli.core.step import Delta, Scene
from oaru_cli.core.vocabulary import alternatives


@dataclass(frozen=True)
class Operator:
    """Unlike in the paper's actions, two parameters may stand for one object.

    Every condition and amount reads the old state, and an add beats a delete.
    """

    name: str
    parameters: Variables = field(hash=False)
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()
    updates: tuple[Update, ...] = ()
    command: Label | None = None  # the user's name for it, with the terms that its arguments stand for
    _queries: dict[tuple[str, ...], Query] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def strips(
        cls,
        name: str,
        parameters: Variables,
        pre: Iterable[Atom] = (),
        forbidden: Iterable[Atom] = (),
        add: Iterable[Atom] = (),
        delete: Iterable[Atom] = (),
    ) -> "Operator":
        needs = [Literal(atom) for atom in pre] + [Literal(atom, False) for atom in forbidden]
        makes = [Literal(atom) for atom in add] + [Literal(atom, False) for atom in delete]
        return cls(name, parameters, all_of(needs), tuple(map(Effect, makes)))

    @cached_property
    def conditions(self) -> tuple[Formula, ...]:
        return tuple(dict.fromkeys(conjuncts(self.precondition)))

    # These five are the STRIPS part: the literals that stand under no quantifier, `or` or `when`.

    @cached_property
    def pre(self) -> tuple[Atom, ...]:
        return tuple(part.atom for part in self.conditions if isinstance(part, Literal) and part.positive)

    @cached_property
    def forbidden(self) -> tuple[Atom, ...]:
        return tuple(part.atom for part in self.conditions if isinstance(part, Literal) and not part.positive)

    @cached_property
    def add(self) -> tuple[Atom, ...]:
        return tuple({e.literal.atom: None for e in self.effects if e.is_plain and e.literal.positive})

    @cached_property
    def delete(self) -> tuple[Atom, ...]:
        return tuple({e.literal.atom: None for e in self.effects if e.is_plain and not e.literal.positive})

    @cached_property
    def atoms(self) -> tuple[Atom, ...]:
        return self.delete + self.add + self.pre + self.forbidden

    @cached_property
    def is_strips(self) -> bool:
        plain_precondition = all(isinstance(part, Literal) for part in self.conditions)
        return plain_precondition and not self.updates and all(effect.is_plain for effect in self.effects)

    def renamed(self, names: Mapping[str, str]) -> "Operator":
        """With its parts in a fixed order, and none twice."""
        command = self.command
        if command and command.args:
            command = Label(command.name, substitute(("", *command.args), names)[1:])
        return Operator(
            self.name,
            rename_variables(self.parameters, names),
            all_of(sorted({rename(part, names) for part in self.conditions}, key=_condition_order)),
            tuple(sorted({rename_effect(effect, names) for effect in self.effects}, key=_effect_order)),
            tuple(sorted((rename_update(update, names) for update in self.updates), key=repr)),
            command,
        )

    def explanations(
        self, before: Scene, delta: Delta, given: Mapping[str, str] | None = None, budget: int = -1
    ) -> Iterator[Binding]:
        """The bindings under which the operator makes this change. Unknown atoms are taken to fit.

        With a budget, raises OutOfBudgetError when one stage of the search has tried that many candidates.
        """
        if len(delta.added) > len(self.add) or len(delta.deleted) > len(self.delete):
            return
        for covering in self._coverings(delta, dict(given or {}), budget):
            if not self._fits(covering, before, delta):
                continue
            for binding in self._completions(covering, before, budget):
                if self._fits(binding, before, delta):
                    yield binding

    def _coverings(self, delta: Delta, start: Binding, budget: int) -> Iterator[Binding]:
        """The bindings that account for each certain change by an effect."""
        changes = [(self.add, atom) for atom in delta.added] + [(self.delete, atom) for atom in delta.deleted]
        stack = [(0, start)]
        while stack:
            budget -= 1
            if budget == 0:
                raise OutOfBudgetError
            done, binding = stack.pop()
            if done == len(changes):
                yield binding
                continue
            effects, atom = changes[done]
            for effect in reversed(effects):
                if effect[0] == atom[0] and (grown := extend(binding, effect, atom)) is not None:
                    stack.append((done + 1, grown))

    def _completions(self, partial: Binding, before: Scene, budget: int) -> Iterator[Binding]:
        given = tuple(partial)
        query = self._queries.get(given)
        if query is None:
            query = Query([(0, atom) for atom in self.pre if atom[0] != EQUALS], given=given)
            self._queries[given] = query
        free = [term for term in self.parameters if term not in query.slots]
        ranges = [[name for name in before.all_objects() if self._has_type(t, name, before)] for t in free]
        for values in query.solutions([before.facts], partial.values(), budget=budget):
            binding = query.binding(values)
            for names in product(*ranges):
                budget -= 1
                if budget == 0:
                    raise OutOfBudgetError
                yield binding | dict(zip(free, names, strict=True)) if free else binding

    def _has_type(self, term: str, name: str, before: Scene) -> bool:
        return any(before.may_have_type(name, kind) for kind in alternatives(self.parameters[term]))

    def _fits(self, binding: Binding, before: Scene, delta: Delta) -> bool:
        """Whether nothing that is bound so far rules the binding out. Positive atoms are the query's job."""
        unbound = self.parameters.keys() - binding.keys()

        def ground(atoms: Sequence[Atom]) -> list[Atom]:
            return [substitute(atom, binding) for atom in atoms if unbound.isdisjoint(atom)]

        added = ground(self.add)
        if not all(delta.possible_after(atom, before) for atom in added):
            return False
        if unbound.isdisjoint(terms_of(self.add)) and any(
            atom not in added and delta.true_after(atom, before) for atom in ground(self.delete)
        ):
            return False
        for atom in ground(self.forbidden):
            if atom[0] == EQUALS:
                if atom[1] == atom[2]:
                    return False
            elif atom in before.facts.atoms and atom not in before.unknown:
                return False
        if any(left != right for _, left, right in ground([a for a in self.pre if a[0] == EQUALS])):
            return False
        return all(self._has_type(term, binding[term], before) for term in self.parameters if term in binding)


def _condition_order(part: Formula) -> tuple[int, Atom]:
    return (not part.positive, part.atom) if isinstance(part, Literal) else (2, (repr(part),))


def _effect_order(effect: Effect) -> tuple[bool, str, bool, Atom]:
    scope = "" if effect.is_plain else repr((effect.variables, effect.condition))
    return not effect.is_plain, scope, not effect.literal.positive, effect.literal.atom
