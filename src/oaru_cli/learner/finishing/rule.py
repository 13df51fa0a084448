"""A refined action, and when one such action makes another redundant."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice

from oaru_cli.core.atoms import EQUALS, Atom, Binding, substitute
from oaru_cli.core.numbers import Fluent, value_of
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.conditions import Condition, Reading
from oaru_cli.logic.formula import Formula, Literal, Part, all_of
from oaru_cli.logic.learned import Guard, Sighting
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.events import Label
from oaru_cli.states.facts import FewFacts
from oaru_cli.states.step import Delta, Scene

_BINDINGS_TRIED = 20


@dataclass(eq=False)
class Rule:
    operator: Operator
    origins: tuple[str, ...]  # the library actions that its steps were recognised as
    support: int
    example: Sighting
    reasons: Mapping[Part, str] = field(default_factory=dict)
    maybe_add: tuple[Atom, ...] = ()
    maybe_delete: tuple[Atom, ...] = ()
    exceptions: tuple[int, ...] = ()  # the observations that break a condition, and were put down to wrong facts
    guards: tuple[Guard, ...] = ()  # the strongest first
    is_unguarded: bool = False  # it stands for steps that were let go before libraries kept guards

    @cached_property
    def strictest(self) -> Operator:
        """With each guard that a domain may be written with."""
        kept = [guard.condition for guard in self.guards if guard.turn is not None]
        return replace(self.operator, precondition=all_of([*self.operator.conditions, *kept]))

    def allows(self, before: Scene, delta: Delta, label: Label | None, budget: int, with_guards: bool = False) -> bool:
        """False also if the budget runs out first."""
        operator = self.strictest if with_guards else self.operator
        given = label_binding(self.operator.command, label)
        if given is not None:
            with suppress(OutOfBudgetError):
                return next(operator.explanations(before, delta, given, budget), None) is not None
        return False

    def promises_change(self, before: Scene, label: Label) -> bool:
        """Whether, by this rule, the command surely changes something in this state."""
        given = label_binding(self.operator.command, label)
        if given is None:
            return False
        bindings = islice(_applicable(self.operator, tuple(given)).solutions(before, given), _BINDINGS_TRIED)
        return any(it.on or it.off or it.values for it in (self.outcome(before, binding) for binding in bindings))

    def outcome(self, before: Scene, binding: Binding) -> Delta:
        """What the grounding surely changes."""
        made, facts = self.operator.sure_effects(before, binding), before.facts.atoms
        on = {atom for atom, sign in made if sign and atom not in facts}
        off = {atom for atom, sign in made if not sign and atom in facts and Literal(atom) not in made}
        values = {}
        for update in (update for update in self.operator.updates if update.is_plain):
            fluent = substitute(update.fluent, binding)
            new = value_of(update.applied_to(Fluent(fluent), binding), before.values, {})
            if new != before.values.get(fluent):
                values[fluent] = new
        return Delta(on, off, values=values)

    def instance_in(self, other: "Rule", vocabulary: Vocabulary, budget: int) -> Binding | None:
        """The other's term for each parameter, if this rule surely allows every transition that the other does."""
        given = label_binding(self.operator.command, other.operator.command)
        if given is not None:
            with suppress(OutOfBudgetError):
                return next(_instances(self.operator, other.operator, given, vocabulary, budget), None)
        return None

    def subsumes(self, other: "Rule", vocabulary: Vocabulary, budget: int) -> bool:
        return self.instance_in(other, vocabulary, budget) is not None


def label_binding(pattern: Label | None, label: Label | None) -> Binding | None:
    """What a step's label says of a rule's parameters. None if the label is not that rule's."""
    if label is None:
        return {}
    if pattern is None or pattern.name != label.name:
        return None
    if pattern.args is None or label.args is None:
        return {}
    binding = dict(zip(pattern.args, label.args, strict=False))
    is_consistent = tuple(binding.get(term) for term in pattern.args) == label.args
    return binding if is_consistent else None


@lru_cache(maxsize=256)
def _applicable(operator: Operator, given: tuple[str, ...]) -> Condition:
    free = {term: kind for term, kind in operator.parameters.items() if term not in given}
    return Condition(operator.precondition, free, given, Reading.SURELY)


def _instances(
    general: Operator, specific: Operator, given: Binding, vocabulary: Vocabulary, budget: int
) -> Iterator[Binding]:
    """Substitutions that give `general` the effects of `specific`, and no condition that it lacks."""
    parts = [
        ([atom for atom in own.pre if atom[0] != EQUALS], own.add, own.delete, [it.fluent for it in own.updates])
        for own in (general, specific)
    ]
    query = Query([(source, atom) for source, atoms in enumerate(parts[0]) for atom in atoms], given=list(given))
    if not general.parameters.keys() <= query.slots.keys():
        return
    types = {**vocabulary.constants, **specific.parameters}
    needs = {*specific.conditions, *map(_turned, specific.conditions)}
    for values in query.solutions([FewFacts(atoms) for atoms in parts[1]], given.values(), budget=budget):
        binding = query.binding(values)
        image = general.renamed(binding)
        if (
            (set(image.effects), set(image.updates)) == (set(specific.effects), set(specific.updates))
            and all(part in needs or is_trivial(part) for part in image.conditions)
            and all(vocabulary.is_a(types[binding[term]], kind) for term, kind in general.parameters.items())
        ):
            yield binding


def is_trivial(condition: Formula) -> bool:
    """That a term equals itself."""
    return isinstance(condition, Literal) and condition == ((EQUALS, *condition.atom[1:2] * 2), True)


def _turned(condition: Formula) -> Formula:
    if isinstance(condition, Literal) and condition.atom[0] == EQUALS:
        return Literal((EQUALS, *condition.atom[:0:-1]), condition.positive)
    return condition
