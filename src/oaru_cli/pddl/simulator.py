"""Executes the actions of a classical, numeric or probabilistic PDDL task."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from math import prod
from random import Random
from typing import NamedTuple

from oaru_cli.core.atoms import ROOT_TYPE, Atom, Binding, is_variable, substitute, type_atom
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.numbers import Expression, Fluent, Number, Values, simplest, value_of
from oaru_cli.core.vocabulary import alternatives
from oaru_cli.logic.chance import Chance
from oaru_cli.logic.conditions import Condition, Reading
from oaru_cli.logic.formula import Effect, Formula, Junction, Quantified, Update, Variables, conjuncts, literals
from oaru_cli.logic.lottery import MOST_OUTCOMES, GroundEffects, Lottery
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.pddl.model import Axiom, Domain, Problem
from oaru_cli.states.events import NO_VALUES
from oaru_cli.states.facts import Facts
from oaru_cli.states.step import Delta


class Move(NamedTuple):
    """A ground action."""

    action: Operator
    args: tuple[str, ...]

    @property
    def binding(self) -> dict[str, str]:
        return dict(zip(self.action.parameters, self.args, strict=True))


class Difference(NamedTuple):
    """What a move really changes."""

    added: frozenset[Atom]
    deleted: frozenset[Atom]
    values: frozenset[tuple[Atom, Number]] = frozenset()  # the new ones

    def with_values_of(self, functions: Collection[str]) -> "Difference":
        if not self.values:
            return self
        return self._replace(values=frozenset(item for item in self.values if item[0][0] in functions))


class TaskSimulator:
    """`state` holds the true atoms, apart from types and derived atoms. A simulator is a `Scene`."""

    unknown: frozenset[Atom] = frozenset()

    def __init__(
        self, domain: Domain, objects: Mapping[str, str], state: Iterable[Atom], values: Values = NO_VALUES
    ) -> None:
        self.domain = domain
        self.objects = {**domain.vocabulary.constants, **objects}
        self.state = set(state)
        self.values = dict(values)
        self.facts = Facts([*self.state, *domain.vocabulary.type_atoms(self.objects)])
        self._types_stated = set(domain.vocabulary.types)
        self._conditions: dict[tuple[int, int, int], tuple[Formula, Condition]] = {}
        self._strata = _stratify(domain)
        self._derive()

    @classmethod
    def at_start(cls, domain: Domain, problem: Problem) -> "TaskSimulator":
        return cls(domain, problem.objects, problem.init, problem.values)

    def moves(
        self, action: Operator, budget: int = -1, shuffle: Random | None = None, given: Mapping[str, str] | None = None
    ) -> Iterator[Move]:
        """The action's applicable groundings, with some parameters `given`. The state must not change meanwhile."""
        given = given or {}
        for binding in self._condition(action.precondition, action.parameters, given).solutions(
            self, given, budget, shuffle
        ):
            move = Move(action, tuple([binding[parameter] for parameter in action.parameters]))
            if not action.possible_updates or self._has_values(move):
                yield move

    def precondition_query(self, action: Operator) -> Query:
        """The join of its plain preconditions, which binds every parameter."""
        return self._condition(action.precondition, action.parameters, {}).query

    def allows(self, move: Move) -> bool:
        """The arguments are taken to be of the right types."""
        return self.holds(move.action.precondition, move.binding) and self._has_values(move)

    def holds(self, formula: Formula, binding: Mapping[str, str]) -> bool:
        return self._condition(formula, {}, binding).holds(self, binding)

    def failed_conjunct(self, formula: Formula, binding: Mapping[str, str]) -> Formula | None:
        if self.holds(formula, binding):
            return None
        return next(part for part in conjuncts(formula) if not self.holds(part, binding))

    def effects(self, move: Move) -> tuple[set[Atom], set[Atom]]:
        """The atoms that the move surely adds and deletes, with every condition read in the present state."""
        binding = move.binding
        added: set[Atom] = set()
        deleted: set[Atom] = set()
        for effect in move.action.effects:
            atom, positive = effect.literal
            target = added if positive else deleted
            if effect.is_plain:
                target.add(substitute(atom, binding))
            else:
                found = self._condition(effect.condition, effect.variables, binding).solutions(self, binding)
                target.update(substitute(atom, inner) for inner in found)
        return added, deleted

    def new_values(self, move: Move) -> dict[Atom, Number | None]:
        """Of each fluent that the move updates. None where one is undefined, which rules the move out."""
        binding = move.binding
        outcomes: dict[Atom, Expression] = {}
        for update in move.action.updates:
            found: Iterable[dict[str, str]] = [binding]
            if not update.is_plain:
                solutions = self._condition(update.condition, update.variables, binding).solutions(self, binding)
                found = {tuple(inner.values()): inner for inner in solutions}.values()
            for inner in found:
                fluent = substitute(update.fluent, inner)
                outcomes[fluent] = update.applied_to(outcomes.get(fluent, Fluent(fluent)), inner)
        return {fluent: value_of(outcome, self.values, {}) for fluent, outcome in outcomes.items()}

    def lottery(self, move: Move) -> Lottery:
        action = move.action
        try:
            return Lottery((*action.effects, *action.updates), action.chances, move.binding, self._instances)
        except OutOfBudgetError:
            message = f"one outcome of '{action.name}' holds chances that can go in more than {MOST_OUTCOMES:,} ways"
            raise OaruError(f"{message}, which is the limit", Place(self.domain.source)) from None

    def distribution(self, move: Move) -> dict[Difference, float]:
        """Of the next states. Raises OutOfBudgetError if they are too many to list."""
        if not move.action.chances:
            return {self.difference(move): 1}
        found: dict[Difference, float] = {}
        for effects, odds in self.lottery(move).outcomes().items():
            difference = self._made_by(effects)
            found[difference] = found.get(difference, 0) + odds
        return found

    def outcome_count(self, move: Move) -> int:
        """Some of them may lead to the same state."""
        return prod(len(draw.tickets) for draw in self.lottery(move).draws) if move.action.chances else 1

    def some_outcomes(self, move: Move, most: int) -> dict[Difference, float]:
        """The distribution or, if that has more outcomes than `most`, the shares in a sample of so many."""
        if self.outcome_count(move) <= most:
            return self.distribution(move)
        lottery, dice = self.lottery(move), Random(0)
        sample = Counter(self._made_by(lottery.sample(dice)) for _ in range(most))
        return {made: count / most for made, count in sample.items()}

    def odds_of(self, move: Move, difference: Difference, functions: Collection[str] | None = None) -> float:
        """That the move makes this difference, however many others it may make. With `functions`, only they count."""
        values: dict[Atom, Number | None] = dict(difference.values)
        if functions is not None:
            values |= {fluent: None for fluent in self.values if fluent[0] not in functions}
        return self.lottery(move).odds_of(self, Delta(difference.added, difference.deleted, values=values))

    def difference(self, move: Move, dice: Random | None = None) -> Difference:
        """The dice decide each chance. Without them it has its likeliest outcome."""
        if move.action.chances:
            lottery = self.lottery(move)
            return self._made_by(lottery.sample(dice) if dice else lottery.likeliest())
        added, deleted = self.effects(move)
        return self._difference(added, deleted, self.new_values(move).items() if move.action.updates else ())

    def take(self, move: Move, dice: Random | None = None) -> tuple[Move, Difference]:
        difference = self.difference(move, dice)
        self.apply(difference)
        return move, difference

    def apply(self, difference: Difference) -> None:
        for atom in difference.deleted:
            self.facts.remove(atom)
        for atom in difference.added:
            self.facts.add(atom)
        self.state -= difference.deleted
        self.state |= difference.added
        self.values.update(difference.values)
        self._derive()

    def jump_to(self, state: frozenset[Atom], values: Values = NO_VALUES) -> None:
        self.values = dict(values)
        self.apply(Difference(state - self.state, frozenset(self.state - state)))

    def may_have_type(self, name: str, type_name: str) -> bool:
        return name in self.objects and self.domain.vocabulary.is_a(self.objects[name], type_name)

    def all_objects(self) -> Iterator[str]:
        return iter(sorted(self.objects))

    def _made_by(self, effects: GroundEffects) -> Difference:
        updated = [(fluent, value_of(new, self.values, {})) for fluent, new in effects.new_values().items()]
        return self._difference(effects.added, effects.deleted, updated)

    def _difference(
        self, added: AbstractSet[Atom], deleted: AbstractSet[Atom], updated: Iterable[tuple[Atom, Number | None]]
    ) -> Difference:
        values = [(f, simplest(new)) for f, new in updated if new is not None and new != self.values.get(f)]
        return Difference(frozenset(added - self.state), frozenset((deleted - added) & self.state), frozenset(values))

    def _has_values(self, move: Move) -> bool:
        """An update that gives no value rules the move out, even if it would come about only by chance."""
        expressions: list[Expression] = []
        if len(move.action.possible_updates) > len(move.action.updates):
            for draw in self.lottery(move).draws:
                expressions += [new for ticket in draw.tickets for new in ticket.effects.new_values().values()]
        return None not in (*self.new_values(move).values(), *(value_of(new, self.values, {}) for new in expressions))

    def _instances(self, part: Effect | Update | Chance, outer: Binding) -> list[tuple[Binding, bool]]:
        given = {name: value for name, value in outer.items() if is_variable(name) and name not in part.variables}
        solutions = self._condition(part.condition, part.variables, given).solutions(self, given)
        distinct = {tuple(inner[name] for name in part.variables): inner for inner in solutions}
        return [(distinct[names], True) for names in sorted(distinct)]

    def _condition(self, formula: Formula, variables: Variables, given: Mapping[str, str]) -> Condition:
        key = (id(formula), id(variables) if variables else 0, hash(tuple(given)))
        if key not in self._conditions:
            _visit_types(formula, variables, self._state_type)
            # The formula is kept too, so that its id cannot pass to another.
            self._conditions[key] = formula, Condition(formula, variables, list(given), Reading.EXACT, self.facts)
        return self._conditions[key][1]

    def _state_type(self, kind: str) -> None:
        """Add the atoms of `object` or of a union, which no object is declared with."""
        if kind not in self._types_stated:
            self._types_stated.add(kind)
            for name, own in self.objects.items():
                if ROOT_TYPE in alternatives(kind) or self.domain.vocabulary.is_a(own, kind):
                    self.facts.add(type_atom(kind, name))

    def _derive(self) -> None:
        for predicate in self.domain.vocabulary.derived:
            for atom in list(self.facts.of(predicate)):
                self.facts.remove(atom)
        for axioms, is_recursive in self._strata:
            while self._derive_once(axioms) and is_recursive:
                pass

    def _derive_once(self, axioms: list[Axiom]) -> bool:
        size = len(self.facts.atoms)
        for axiom in axioms:
            head = (axiom.predicate, *axiom.parameters)
            found = self._condition(axiom.body, axiom.parameters, {}).solutions(self, {})
            for atom in {substitute(head, binding) for binding in found} - self.facts.atoms:
                self.facts.add(atom)
        return len(self.facts.atoms) > size


def _visit_types(formula: Formula, variables: Variables, visit: Callable[[str], None]) -> None:
    for kind in variables.values():
        visit(kind)
    if isinstance(formula, Quantified):
        _visit_types(formula.body, formula.variables, visit)
    elif isinstance(formula, Junction):
        for part in formula.parts:
            _visit_types(part, {}, visit)


def _stratify(domain: Domain) -> list[tuple[list[Axiom], bool]]:
    """Groups of axioms, each after all that it negates, and whether each depends on itself."""
    level = dict.fromkeys(domain.vocabulary.derived, 0)
    needs = {
        (axiom.predicate, literal.atom[0], not literal.positive)
        for axiom in domain.axioms
        for literal in literals(axiom.body)
        if literal.atom[0] in level
    }
    while late := [(head, level[used] + step) for head, used, step in needs if level[head] < level[used] + step]:
        for head, wanted in late:
            level[head] = max(level[head], wanted)
        if max(level.values()) > len(level):
            raise OaruError("a derived predicate depends on its own negation", Place(domain.source))
    return [
        (
            [axiom for axiom in domain.axioms if level[axiom.predicate] == stratum],
            any(level[head] == level[used] == stratum for head, used, _ in needs),
        )
        for stratum in sorted(set(level.values()))
    ]
