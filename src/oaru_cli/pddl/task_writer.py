"""Writes a domain and a problem that were read earlier as plain PDDL, for a planner's use."""

from collections.abc import Mapping

from oaru_cli.core.atoms import format_literal
from oaru_cli.core.formula import TRUE, Effect, Formula, Junction, Literal, Quantified, Variables
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.pddl.model import Domain, Problem


def write_task(domain: Domain, problem: Problem) -> tuple[str, str]:
    """The texts of both. Action number N is called `aN`, as a domain may use one name twice.

    Each object carries its types as atoms, so that unions and second parents need no support.
    """
    writer = _Untyped(domain.vocabulary)
    sections = [
        f"(:derived ({axiom.predicate} {' '.join(axiom.parameters)}) {writer.guarded(axiom.parameters, axiom.body)})"
        for axiom in domain.axioms
    ]
    for number, action in enumerate(domain.actions):
        sections.append(
            f"(:action a{number} :parameters ({' '.join(action.parameters)})\n"
            f" :precondition {writer.guarded(action.parameters, action.precondition)}\n"
            f" :effect (and {' '.join(map(writer.effect, action.effects))}))"
        )
    goal = writer.formula(problem.goal)
    objects = {**domain.vocabulary.constants, **problem.objects}
    init = [format_literal(atom, True) for atom in sorted(problem.init)] + writer.type_facts(objects)
    arities = {name: len(types) for name, types in domain.vocabulary.predicates.items()}
    arities |= {atom[0]: len(atom) - 1 for atom in problem.init} | dict.fromkeys(writer.predicates.values(), 1)
    predicates = [f"({name} {' '.join(f'?x{n}' for n in range(arity))})" for name, arity in arities.items()]
    head = (
        f"(define (domain d) (:requirements :adl :derived-predicates)\n"
        f"(:constants {' '.join(objects)})\n(:predicates {' '.join(predicates)})"
    )
    return (
        "\n".join([head, *sections, ")"]),
        f"(define (problem p) (:domain d)\n(:init {' '.join(init)})\n(:goal {goal}))",
    )


class _Untyped:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self.predicates: dict[str, str] = {}  # for each type in use

    def type_facts(self, objects: Mapping[str, str]) -> list[str]:
        return [
            f"({predicate} {name})"
            for kind, predicate in self.predicates.items()
            for name, own in objects.items()
            if self._vocabulary.is_a(own, kind)
        ]

    def guarded(self, variables: Variables, body: Formula) -> str:
        return f"(and {self._guards(variables)} {self.formula(body)})"

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Literal):
            return format_literal(*formula)
        if isinstance(formula, Junction):
            return f"({'and' if formula.is_and else 'or'} {' '.join(map(self.formula, formula.parts))})"
        assert isinstance(formula, Quantified)
        names = " ".join(formula.variables)
        if formula.is_forall:
            return f"(forall ({names}) (imply (and {self._guards(formula.variables)}) {self.formula(formula.body)}))"
        return f"(exists ({names}) {self.guarded(formula.variables, formula.body)})"

    def effect(self, effect: Effect) -> str:
        text = format_literal(*effect.literal)
        if effect.variables or effect.condition != TRUE:
            text = f"(when {self.guarded(effect.variables, effect.condition)} {text})"
        return f"(forall ({' '.join(effect.variables)}) {text})" if effect.variables else text

    def _guards(self, variables: Variables) -> str:
        guards = []
        for name, kind in variables.items():
            predicate = self.predicates.setdefault(kind, f"has-type--{'--'.join(alternatives(kind))}")
            guards.append(f"({predicate} {name})")
        return " ".join(guards)
