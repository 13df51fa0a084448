"""Planning domains and problems, as they are read from PDDL."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Values
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.formula import ASSIGN, TRUE, Formula, Part, Update, Variables, atoms_in, condition_of, fluents_read
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.flaws.flaw import Flaw


@dataclass(frozen=True)
class Axiom:
    """One definition of a derived predicate."""

    predicate: str
    parameters: Variables
    body: Formula


@dataclass(frozen=True)
class Domain:
    source: str
    vocabulary: Vocabulary
    actions: tuple[Operator, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    # PDDLGym's action literals: declared as predicates, but no part of a state or a precondition.
    action_literals: frozenset[str] = frozenset()
    # How often each action was seen, if it was learned. A written domain's comments keep that.
    supports: Mapping[str, int] = field(default_factory=dict, compare=False)
    flaws: tuple[Flaw, ...] = field(default=(), compare=False)  # what its text uses and does not declare
    action_places: Mapping[str, Place] = field(default_factory=dict, compare=False)
    # For an action with odds that was read from plain PDDL, the actions that the file has for its outcomes.
    outcome_actions: Mapping[str, tuple[Operator, ...]] = field(default_factory=dict, compare=False)
    costs: tuple[int, ...] = ()  # of each action, if a planner is to heed any

    @classmethod
    def from_learned(cls, learned: LearnedDomain) -> "Domain":
        actions = tuple(action.operator for action in learned.actions)
        supports = {action.operator.name: action.support for action in learned.actions}
        return cls("the learned domain", learned.vocabulary, actions, supports=supports)

    @cached_property
    def has_odds(self) -> bool:
        return any(action.chances for action in self.actions)

    @cached_property
    def functions_changed(self) -> frozenset[str]:
        return frozenset(update.fluent[0] for action in self.actions for update in action.possible_updates)

    @cached_property
    def functions_assigned(self) -> frozenset[str]:
        """Those that an action can give a value where they had none."""
        updates = (update for action in self.actions for update in action.possible_updates)
        return frozenset(update.fluent[0] for update in updates if update.operation == ASSIGN)

    @cached_property
    def functions_in_use(self) -> frozenset[str]:
        """Those that an action or an axiom reads or changes. Action costs are none of them."""
        parts = [part for action in self.actions if action.is_numeric for part in action.parts]
        parts += [axiom.body for axiom in self.axioms]
        return self.functions_changed.union(fluent[0] for part in parts for fluent in fluents_read(part))

    def functions_that_matter(self, goal: Formula = TRUE) -> frozenset[str]:
        """Those that a condition or the goal depends on. Any other is a tally, which cannot make a plan fail."""
        parts = [part for action in self.actions if action.is_numeric for part in action.parts]
        updates = [part for part in parts if isinstance(part, Update)]
        conditions = [goal, *(axiom.body for axiom in self.axioms)]
        conditions += [condition_of(part) for part in parts if not isinstance(part, Update)]
        found = {fluent[0] for condition in conditions for fluent in fluents_read(condition)}
        while more := {f[0] for update in updates if update.fluent[0] in found for f in fluents_read(update)} - found:
            found |= more
        return frozenset(found)

    def reads_derived(self, part: Part) -> bool:
        return any(atom[0] in self.vocabulary.derived for atom in atoms_in(part))


@dataclass(frozen=True)
class Problem:
    source: str
    name: str
    objects: Mapping[str, str]
    init: frozenset[Atom]
    goal: Formula
    values: Values = field(default_factory=dict)
