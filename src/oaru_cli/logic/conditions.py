"""Evaluates formulas by joins, so that nothing is ever grounded in full."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import product
from random import Random

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Binding, substitute, terms_of, type_atom
from oaru_cli.core.numbers import compare
from oaru_cli.core.rounding import compare_logged
from oaru_cli.core.vocabulary import alternatives
from oaru_cli.logic.formula import Comparison, Formula, Junction, Literal, Quantified, Variables, conjuncts, negate
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.facts import Facts
from oaru_cli.states.step import Scene


class Reading(Enum):
    """What to make of an unknown atom, and of a value that is missing or rounded."""

    EXACT = "there are none: the state is a simulator's, in which a comparison without a value is false"
    POSSIBLY = "it fits"
    SURELY = "it does not fit"

    @property
    def opposite(self) -> "Reading":
        return {Reading.POSSIBLY: Reading.SURELY, Reading.SURELY: Reading.POSSIBLY}.get(self, self)


def may_have_type(scene: Scene, name: str, kind: str) -> bool:
    return kind == ROOT_TYPE or any(scene.may_have_type(name, option) for option in alternatives(kind))


class Condition:
    """Finds the values of `variables` that satisfy a formula, once the `given` variables have theirs.

    With `facts`, it is for scenes of those facts alone, which must hold a type atom for every type that a
    variable has, `object` included. Their sizes then order the joins.
    """

    def __init__(
        self,
        formula: Formula,
        variables: Variables,
        given: Sequence[str],
        reading: Reading,
        facts: Facts | None = None,
        negated: bool = False,
    ) -> None:
        """`negated` says that the formula is the negation of what the domain states."""
        self._given, self._reading, self._negated = tuple(given), reading, negated
        parts = conjuncts(formula)
        plain = [part for part in parts if isinstance(part, Literal)]
        present = [atom for atom, positive in plain if positive]
        self._joined: Variables = {}
        self._ranging: Variables = {}  # the variables that no join binds
        self._literals: list[Literal] = []  # those that the query leaves to be tested
        if facts is not None:
            present += [type_atom(kind, variable) for variable, kind in variables.items()]
            absent = [atom for atom, positive in plain if not positive]
            self.query = Query([(0, atom) for atom in present], absent, given, lambda _, shape: facts.fanout(shape))
        else:
            present = [atom for atom in present if atom[0] != EQUALS]
            self.query = Query([(0, atom) for atom in present], given=given)
            joined = terms_of(present)
            self._joined = {name: kind for name, kind in variables.items() if name in joined}
            self._ranging = {name: kind for name, kind in variables.items() if name not in joined}
            self._literals = [p for p in plain if reading is Reading.SURELY or not (p.positive and p.atom in present)]
        scope = list(dict.fromkeys([*given, *variables]))
        self._comparisons = [part for part in parts if isinstance(part, Comparison)]
        self._choices: list[list[Condition]] = []  # of each list, one must hold
        self._denials: list[Condition] = []  # none may hold
        for part in parts:
            if isinstance(part, Junction):
                self._choices.append([Condition(option, {}, scope, reading, facts, negated) for option in part.parts])
            elif isinstance(part, Quantified):
                outer = [name for name in scope if name not in part.variables]
                if part.is_forall:
                    denial = Condition(negate(part.body), part.variables, outer, reading.opposite, facts, not negated)
                    self._denials.append(denial)
                else:
                    self._choices.append([Condition(part.body, part.variables, outer, reading, facts, negated)])
        self._is_query_enough = facts is not None and len(plain) == len(parts)

    def solutions(
        self, scene: Scene, outer: Mapping[str, str], budget: int = -1, shuffle: Random | None = None
    ) -> Iterator[Binding]:
        given = [outer[variable] for variable in self._given]
        ranges = None
        for values in self.query.solutions([scene.facts], given, budget=budget, shuffle=shuffle):
            joined = self.query.binding(values)
            if self._is_query_enough:
                yield joined
                continue
            if not all(may_have_type(scene, joined[name], kind) for name, kind in self._joined.items()):
                continue
            if ranges is None:
                ranges = [self._objects(scene, kind) for kind in self._ranging.values()]
            for names in product(*ranges):
                budget -= 1
                if budget == 0:
                    raise OutOfBudgetError
                binding = joined | dict(zip(self._ranging, names, strict=True)) if names else joined
                if self._accepts(scene, binding):
                    yield binding

    def holds(self, scene: Scene, outer: Mapping[str, str]) -> bool:
        return next(self.solutions(scene, outer), None) is not None

    def _objects(self, scene: Scene, kind: str) -> list[str]:
        if self._reading is not Reading.SURELY or ROOT_TYPE in alternatives(kind):
            return [name for name in scene.all_objects() if may_have_type(scene, name, kind)]
        marks = [type_atom(option, "")[0] for option in alternatives(kind)]
        stated = (atom for mark in marks for atom in scene.facts.lookup((mark, (0,)), mark))
        return list({atom[1]: None for atom in stated if atom not in scene.unknown})

    def _accepts(self, scene: Scene, binding: Binding) -> bool:
        return (
            all(self._literal_holds(literal, scene, binding) for literal in self._literals)
            and all(self._comparison_holds(comparison, scene, binding) for comparison in self._comparisons)
            and all(any(option.holds(scene, binding) for option in options) for options in self._choices)
            and not any(denial.holds(scene, binding) for denial in self._denials)
        )

    def _literal_holds(self, literal: Literal, scene: Scene, binding: Binding) -> bool:
        atom = substitute(literal.atom, binding)
        if atom[0] == EQUALS:
            return (atom[1] == atom[2]) == literal.positive
        if atom in scene.unknown:
            return self._reading is Reading.POSSIBLY
        return (atom in scene.facts.atoms) == literal.positive

    def _comparison_holds(self, comparison: Comparison, scene: Scene, binding: Binding) -> bool:
        is_exact = self._reading is Reading.EXACT
        judge = compare if is_exact else compare_logged
        verdict = judge(comparison.sign, comparison.left, comparison.right, scene.values, binding)
        if verdict is None:
            return self._negated if is_exact else self._reading is Reading.POSSIBLY
        return verdict
