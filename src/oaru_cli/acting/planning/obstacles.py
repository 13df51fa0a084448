"""Says why a goal cannot be reached, in terms that show what to log next."""

from collections.abc import Iterator
from contextlib import suppress

from oaru_cli.core.atoms import EQUALS, Atom, Binding, extend, format_atom, substitute, type_atom
from oaru_cli.core.errors import listing, suggest
from oaru_cli.logic.formula import Comparison, Literal, conjuncts, fluents_read, required_atoms
from oaru_cli.logic.notation import format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.relaxation import Relaxation
from oaru_cli.pddl.simulator import TaskSimulator

_BUDGET = 200_000
_NEXT = "log a step that does, and learn again"


def missing_effect(domain: Domain, problem: Problem) -> str | None:
    """A part of the goal that is false, and that no action changes."""
    start = TaskSimulator.at_start(domain, problem)
    for part in conjuncts(problem.goal):
        if start.holds(part, {}) or domain.reads_derived(part):
            continue
        if isinstance(part, Literal) and part.atom[0] != EQUALS and not any(_achievers(part, start)):
            name = part.atom[0]
            used = {effect.literal.atom[0] for action in domain.actions for effect in action.possible_effects}
            is_typo = name not in used | {atom[0] for atom in problem.init} and "did you" in suggest(name, used)
            hint = suggest(name, used) if is_typo else _misfit(part.atom, start) or _NEXT
            return f"no action {'adds' if part.positive else 'deletes'} {format_atom(part.atom)}; {hint}"
        if isinstance(part, Comparison) and domain.functions_changed.isdisjoint(f[0] for f in fluents_read(part)):
            return f"no action changes a value in {format_part(part)}; {_NEXT}"
    return None


def unmet_precondition(domain: Domain, problem: Problem) -> str | None:
    """A goal atom that stays false even if nothing is ever deleted, with what its actions lack."""
    if domain.axioms:
        return None
    with suppress(OutOfBudgetError):
        reached = Relaxation(domain).closure(problem, _BUDGET)
        for atom in required_atoms(problem.goal):
            if atom not in reached.state:
                wants = (_want(*achiever, reached) for achiever in _achievers(Literal(atom), reached))
                reasons = listing(dict.fromkeys(filter(None, wants)), 3)
                return f"{format_atom(atom)} is out of reach" + (f", as {reasons}" if reasons else "")
    return None


def _misfit(atom: Atom, world: TaskSimulator) -> str | None:
    """An object of a type that its predicate does not take."""
    for name, kind in zip(atom[1:], world.domain.vocabulary.predicates.get(atom[0], ()), strict=False):
        if not world.may_have_type(name, kind):
            return f"'{atom[0]}' takes an object of type {kind} there, and {name} is none"
    return None


def _achievers(literal: Literal, world: TaskSimulator) -> Iterator[tuple[Operator, Binding]]:
    for action in world.domain.actions:
        for effect in action.possible_effects:
            binding = extend({}, effect.literal.atom, literal.atom)
            if binding is not None and effect.literal.positive == literal.positive:
                types = {**action.parameters, **effect.variables}
                if all(world.may_have_type(name, types[term]) for term, name in binding.items()):
                    yield action, binding


def _want(action: Operator, binding: Binding, world: TaskSimulator) -> str | None:
    """The fewest preconditions that cannot hold together."""

    def can_hold(atoms: list[Atom]) -> bool:
        return any(True for _ in Query([(0, atom) for atom in atoms]).solutions([world.facts], [], budget=_BUDGET))

    free = {term: kind for term, kind in action.parameters.items() if term not in binding}
    typings = [type_atom(kind, term) for term, kind in free.items() if kind in world.domain.vocabulary.types]
    if lacking := [typing for typing in typings if not can_hold([typing])]:
        return f"{action.name} needs an object of type {free[lacking[0][1]]}"
    needed = [substitute(atom, binding) for atom in required_atoms(action.precondition)]
    if can_hold(needed + typings):
        return None
    for atom in list(needed):
        rest = [other for other in needed if other != atom]
        if not can_hold(rest + typings):
            needed = rest
    return f"{action.name} needs {' with '.join(map(format_atom, needed))}"
