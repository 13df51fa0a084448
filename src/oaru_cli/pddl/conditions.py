"""Evaluates formulas by joins, so that nothing is ever grounded in full."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from oaru_cli.core.atoms import Binding, type_atom
from oaru_cli.core.facts import Facts
from oaru_cli.core.formula import Formula, Junction, Literal, Quantified, Variables, conjuncts, negate
from oaru_cli.core.query import Query


class Condition:
    """Finds the values of `variables` that satisfy a formula, once the `given` variables have theirs.

    The facts must hold a type atom for every type that a variable has, `object` included.
    """

    def __init__(self, formula: Formula, variables: Variables, given: Sequence[str], facts: Facts) -> None:
        self._facts = facts
        self._given = tuple(given)
        parts = conjuncts(formula)
        plain = [part for part in parts if isinstance(part, Literal)]
        present = [atom for atom, positive in plain if positive]
        present += [type_atom(kind, variable) for variable, kind in variables.items()]
        absent = [atom for atom, positive in plain if not positive]
        self._query = Query([(0, atom) for atom in present], absent, given, lambda _, shape: facts.fanout(shape))
        scope = [*given, *variables]
        self._choices: list[list[Condition]] = []  # of each list, one must hold
        self._denials: list[Condition] = []  # none may hold
        for part in parts:
            if isinstance(part, Junction):
                self._choices.append([Condition(option, {}, scope, facts) for option in part.parts])
            elif not isinstance(part, Quantified):
                continue
            elif part.is_forall:
                self._denials.append(Condition(negate(part.body), part.variables, scope, facts))
            else:
                self._choices.append([Condition(part.body, part.variables, scope, facts)])

    def solutions(self, outer: Mapping[str, str], budget: int = -1, shuffle: Random | None = None) -> Iterator[Binding]:
        given = [outer[variable] for variable in self._given]
        for values in self._query.solutions([self._facts], given, budget=budget, shuffle=shuffle):
            binding = self._query.binding(values)
            if all(any(option.holds(binding) for option in options) for options in self._choices) and not any(
                denial.holds(binding) for denial in self._denials
            ):
                yield binding

    def holds(self, outer: Mapping[str, str]) -> bool:
        return next(self.solutions(outer), None) is not None
