"""Fits a user's problem to a domain, which may have been learned from a log with other names and no types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from oaru_cli.acting.commands import Template
from oaru_cli.core.atoms import EQUALS, ROOT_TYPE
from oaru_cli.core.errors import Place, listing, warn
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.logic.formula import Effect, Update, atoms_in, fluents_of, fluents_read, required_atoms
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.reader import warn_of_unknown_name
from oaru_cli.states.usage import typed_by_use


@dataclass(frozen=True)
class Task:
    domain: Domain
    problem: Problem
    spellings: Mapping[str, str] = field(default_factory=dict)  # the user's, where the domain has another
    offered: Sequence[Template] = ()  # a simulator's commands, for their spelling


def fitted(task: Task, known: Vocabulary) -> Task:
    """`known` is what the domain declared before it took in the problem's own names."""
    domain, problem = task.domain, task.problem
    place = Place(problem.source)
    # An atom that the goal requires is left for the reason why there is no plan.
    optional = set(atoms_in(problem.goal)).difference(required_atoms(problem.goal))
    stated = {fact[0] for fact in (*problem.init, *problem.values, *optional)}
    for name in sorted(stated - {EQUALS, *known.predicates, *known.functions}):
        warn_of_unknown_name(name, known, place)
    valued = {fluent[0] for fluent in problem.values}
    mattering = domain.functions_that_matter(problem.goal)
    if missing := sorted(mattering - valued - domain.functions_assigned):
        warn(f"no value is given for {listing(missing)}, so no action that needs one can be taken", place)

    def is_needed(update: Update) -> bool:
        """A mere total that the user leaves out must not stand in the way."""
        return update.fluent[0] in mattering or all(fluent[0] in valued for fluent in fluents_of(update))

    def if_needed(change: Effect | Update) -> Effect | Update | None:
        return change if isinstance(change, Effect) or is_needed(change) else None

    actions = tuple(replace(a, updates=tuple(filter(is_needed, a.updates))) if a.updates else a for a in domain.actions)
    if domain.has_odds:
        actions = tuple(replace(a, chances=tuple(it.with_changes(if_needed) for it in a.chances)) for a in actions)
    typed = replace(problem, objects=_typed(problem, known))
    return replace(task, domain=replace(domain, actions=actions), problem=typed)


def _typed(problem: Problem, known: Vocabulary) -> dict[str, str]:
    atoms, fluents = [*problem.init, *atoms_in(problem.goal)], [*problem.values, *fluents_read(problem.goal)]
    objects = typed_by_use(problem.objects, atoms, fluents, known)
    idle = sorted(name for name, kind in objects.items() if known.types.keys().isdisjoint(alternatives(kind)))
    # Where nothing has to be of a type, an object needs none.
    if idle and any(kind != ROOT_TYPE for kinds in known.predicates.values() for kind in kinds):
        message = f"no atom shows a type for {listing(idle)}, which may go unused; give one of: {listing(known.types)}"
        warn(message, Place(problem.source))
    return objects
