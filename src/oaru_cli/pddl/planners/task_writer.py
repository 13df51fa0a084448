"""Writes a domain and a problem that were read earlier as plain PDDL, for a planner's use."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.errors import OaruError
from oaru_cli.core.names import fresh_name, legal_form, legal_names
from oaru_cli.core.numbers import TOTAL_COST, Number
from oaru_cli.core.vocabulary import alternatives
from oaru_cli.logic.formula import (
    TRUE,
    Comparison,
    Effect,
    Formula,
    Junction,
    Literal,
    Quantified,
    Update,
    Variables,
    conjuncts,
    fluents_of,
)
from oaru_cli.logic.notation import Notation, flat
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.planners.type_tree import TypeTree
from oaru_cli.pddl.simulator import Move


class TaskWriter(Notation):
    """Action number N is called `aN`, as a domain may use one name twice. Other names get aliases as needed.

    Objects carry their types as atoms, so that unions and second parents need no support. Such atoms stall ENHSP's
    grounding, so it gets real types wherever they form a tree. A function that no condition depends on is left out,
    and an atom says where it has a value.
    """

    def __init__(self, domain: Domain, problem: Problem, for_enhsp: bool = False, checks_tallies: bool = True) -> None:
        super().__init__()
        self._domain, self._problem, self._checks_tallies = domain, problem, checks_tallies
        self._kept = domain.functions_that_matter(problem.goal)
        self._types = {**domain.vocabulary.constants, **problem.objects}
        self._tree = TypeTree(_types_in_use(domain, problem), self._types, domain.vocabulary) if for_enhsp else None
        self._arities = {name: len(types) for name, types in domain.vocabulary.predicates.items()}
        self._arities |= {atom[0]: len(atom) - 1 for atom in problem.init}
        self._objects = self._aliases("o", self._types)
        self._predicates = self._aliases("p", self._arities) | {EQUALS: EQUALS}
        self._functions = self._aliases("f", sorted(self._kept))
        self._users_objects = {alias: name for name, alias in self._objects.items()}
        self._variables: dict[str, str] = {}
        self._typings: dict[str, str] = {}  # the predicate for each type in use
        self._definitions: dict[str, str] = {}  # the predicate for each function that is left out

    def texts(self) -> tuple[str, str]:
        domain, problem, vocabulary = self._domain, self._problem, self._domain.vocabulary
        axioms = domain.axioms
        if self._tree and axioms:
            if any(map(domain.reads_derived, [problem.goal, *(p for action in domain.actions for p in action.parts)])):
                raise OaruError("ENHSP cannot plan with derived predicates, nor Fast Downward with numbers")
            axioms = ()
        sections = [
            flat([":derived", self.atom((rule.predicate, *rule.parameters)), self._guarded(rule.parameters, rule.body)])
            for rule in axioms
        ]
        sections += [self._action(number, action) for number, action in enumerate(domain.actions)]
        goal, init = self._formula(problem.goal), self._init()
        arities = {self._predicates[name]: arity for name, arity in self._arities.items()}
        arities |= dict.fromkeys(self._typings.values(), 1)
        arities |= {alias: len(vocabulary.functions[name]) for name, alias in self._definitions.items()}
        head = ["(define (domain d)", "(:requirements :adl :derived-predicates)"]
        constants = list(self._objects.values())
        if self._tree:
            head[1] = f"(:requirements :adl :fluents) (:types {self._tree.types()})"
            constants = [f"{alias} - {self._tree.type_of(name)}" for name, alias in self._objects.items()]
        if constants:
            head.append(f"(:constants {' '.join(constants)})")
        if arities:
            head.append(f"(:predicates {self._declarations(arities)})")
        if self._kept:
            functions = {alias: len(vocabulary.functions[name]) for name, alias in self._functions.items()}
            head.append(f"(:functions {self._declarations(functions)})")
        metric = ""
        if domain.costs and not self._kept:
            head.append(f"(:functions ({TOTAL_COST}))")
            metric = f"(:metric minimize ({TOTAL_COST}))"
        problem_text = f"(define (problem p) (:domain d)\n(:init {init})\n(:goal {goal}){metric})"
        return "\n".join([*head, *sections, ")"]), problem_text

    def move(self, name: str, args: Sequence[str], domain: Domain) -> Move:
        """What a step of the planner's plan stands for, in this domain or the one that it restates."""
        return Move(domain.actions[int(name[1:])], tuple(self._users_objects[arg] for arg in args))

    def atom(self, atom: Atom) -> str:
        return flat([self._predicates[atom[0]], *map(self._term, atom[1:])])

    def fluent(self, fluent: Atom) -> str:
        return flat([self._functions[fluent[0]], *map(self._term, fluent[1:])])

    def variables(self, variables: Variables) -> str:
        if self._tree:
            return flat([f"{self._term(name)} - {self._tree.name_for(kind)}" for name, kind in variables.items()])
        return flat([self._term(name) for name in variables])

    def _aliases(self, prefix: str, names: Iterable[str]) -> dict[str, str]:
        """ENHSP reserves many ordinary words. Fast Downward breaks ties by name, so there a legal one stays."""
        if self._tree:
            return {name: f"{prefix}{number}" for number, name in enumerate(names)}
        listed = list(names)
        legal = legal_names(listed)
        return {name: legal[name] for name in listed}

    def _term(self, term: str) -> str:
        if is_variable(term):
            return self._variables.setdefault(term, f"?v{len(self._variables)}")
        return self._objects[term]

    def _declarations(self, arities: Mapping[str, int]) -> str:
        declared = []
        for name, arity in arities.items():
            variables = self.variables({f"?{number}": ROOT_TYPE for number in range(arity)})
            declared.append(f"({name} {variables[1:]}")
        return " ".join(declared)

    def _init(self) -> str:
        is_a = self._domain.vocabulary.is_a
        facts = [self.atom(atom) for atom in sorted(self._problem.init)]
        for kind, predicate in self._typings.items():
            facts += [f"({predicate} {self._objects[name]})" for name, own in self._types.items() if is_a(own, kind)]
        for fluent, value in sorted(self._problem.values.items()):
            if fluent[0] in self._kept:
                facts.append(f"(= {self.fluent(fluent)} {_as_decimal(value)})")
            if fluent[0] in self._definitions:
                facts.append(self._has_value(fluent))
        return " ".join(facts)

    def _action(self, number: int, action: Operator) -> str:
        effects: list[Effect | Update] = [*action.effects, *(u for u in action.updates if u.fluent[0] in self._kept)]
        dropped = [update for update in action.updates if update.is_plain and update.fluent[0] not in self._kept]
        used = [fluent for update in dropped for fluent in fluents_of(update)] if self._checks_tallies else []
        needs = [self._has_value(fluent) for fluent in used if fluent[0] not in self._domain.functions_assigned]
        changes = list(map(self._effect, effects))
        if self._domain.costs and not self._kept:
            changes.append(f"(increase ({TOTAL_COST}) {self._domain.costs[number]})")
        return (
            f"(:action a{number} :parameters {self.variables(action.parameters)}\n"
            f" :precondition {self._guarded(action.parameters, action.precondition, needs)}\n"
            f" :effect (and {' '.join(changes)}))"
        )

    def _has_value(self, fluent: Atom) -> str:
        predicate = self._definitions.setdefault(fluent[0], f"has-value--{len(self._definitions)}")
        return flat([predicate, *map(self._term, fluent[1:])])

    def _guarded(self, variables: Variables, body: Formula, more: Sequence[str] = ()) -> str:
        return flat(["and", *self._guards(variables), *more, *map(self._formula, conjuncts(body))])

    def _formula(self, formula: Formula) -> str:
        if isinstance(formula, Literal | Comparison):
            return flat(self.formula(formula))
        if isinstance(formula, Junction):
            return flat(["and" if formula.is_and else "or", *map(self._formula, formula.parts)])
        names = self.variables(formula.variables)
        if formula.is_forall:
            outside = [f"(not {guard})" for guard in self._guards(formula.variables)]
            return flat(["forall", names, ["or", *outside, self._formula(formula.body)]])
        return f"(exists {names} {self._guarded(formula.variables, formula.body)})"

    def _effect(self, effect: Effect | Update) -> str:
        text = flat(self._change(effect))
        if effect.variables or effect.condition != TRUE:
            text = f"(when {self._guarded(effect.variables, effect.condition)} {text})"
        return f"(forall {self.variables(effect.variables)} {text})" if effect.variables else text

    def _guards(self, variables: Variables) -> list[str]:
        variables = {name: kind for name, kind in variables.items() if not (self._tree and self._tree.holds(kind))}
        for kind in variables.values():
            if kind not in self._typings:
                wanted = legal_form(f"has-type--{'--'.join(alternatives(kind))}")
                self._typings[kind] = fresh_name(wanted, {*self._predicates.values(), *self._typings.values()})
        return [f"({self._typings[kind]} {self._term(name)})" for name, kind in variables.items()]


def _as_decimal(number: Number) -> str:
    """ENHSP takes a division in an initial value for no value at all."""
    return format(Decimal(number.numerator) / number.denominator, "f")


def _types_in_use(domain: Domain, problem: Problem) -> Iterator[str]:
    """Those of parameters come first, as they matter most to grounding."""
    yield ROOT_TYPE
    for action in domain.actions:
        yield from action.parameters.values()
    yield from _quantified_types(problem.goal)
    for action in domain.actions:
        yield from _quantified_types(action.precondition)
        effects: list[Effect | Update] = [*action.effects, *action.updates]
        for effect in effects:
            yield from effect.variables.values()
            yield from _quantified_types(effect.condition)


def _quantified_types(formula: Formula) -> Iterator[str]:
    if isinstance(formula, Quantified):
        yield from formula.variables.values()
        yield from _quantified_types(formula.body)
    elif isinstance(formula, Junction):
        for part in formula.parts:
            yield from _quantified_types(part)
