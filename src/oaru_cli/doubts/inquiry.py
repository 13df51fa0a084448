"""What the kinds of doubt work from: a domain, the steps of a log, and the moves that join the two."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from random import Random

from oaru_cli.core.atoms import EQUALS, Binding
from oaru_cli.core.errors import Place
from oaru_cli.data.examples import Example, Examples
from oaru_cli.diagnosis.judge import Judge
from oaru_cli.diagnosis.labels import LabelFlaw
from oaru_cli.diagnosis.verdict import FAILED, Violation
from oaru_cli.doubts.draws import DrawCounts
from oaru_cli.logic.formula import atoms_in
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.session.worlds import LoggedWorlds
from oaru_cli.states.situation import Situation
from oaru_cli.states.step import Delta, Step

# Candidate atoms that one search for moves may try.
BUDGET = 20_000
_MOST_EXPLANATIONS, _MOST_OUTCOMES = 8, 20


@dataclass
class Inquiry:
    domain: Domain
    examples: Examples  # all the distinct steps of a short log, and a sample of a long one
    learned: LearnedDomain | None = None
    # How to learn the domain again from other steps, if it was learned from these.
    relearn: Callable[[list[Example]], Domain] | None = None
    is_own_log: bool = False
    is_refined_from_log: bool = False  # and so has its guards already
    lawless: Mapping[str, Sequence[Example]] = field(default_factory=dict)  # functions that learning left out
    error_rate: float = 0  # the chance that a fact in the examples is wrong
    is_sample: bool = False
    is_complete: bool = True  # false if refinement ran out of budget
    observations: int = 0
    draws: Sequence[DrawCounts] = ()  # over all the steps of a log that the domain was not learned from
    # Labels whose arguments stand in another order. The domain has been given the commands that fit them.
    misordered: Sequence[LabelFlaw] = ()

    def __post_init__(self) -> None:
        self.judge = Judge(self.domain, BUDGET)
        self.explainer = self.judge.explainer
        self._situation = Situation()

    @cached_property
    def predicates_used(self) -> set[str]:
        parts = [part for action in self.domain.actions for part in action.parts]
        parts += [axiom.body for axiom in self.domain.axioms]
        return {EQUALS, *(atom[0] for part in parts for atom in atoms_in(part))}

    @cached_property
    def places(self) -> dict[int, Place]:
        """By observation. A library keeps none."""
        return {it.step: it.place for it in self.examples.steps if it.place and it.place.line}

    @cached_property
    def changes(self) -> list[Example]:
        """The steps that certainly changed something."""
        return [example for example in self.examples.steps if has_change(example)]

    @cached_property
    def attempts(self) -> list[Example]:
        """The labelled steps that certainly changed nothing."""
        steps = ((example, example.snapshot) for example in self.examples.steps)
        idle = (example for example, it in steps if it.label and not (it.on or it.off or it.values_after))
        return [example for example in idle if is_fully_observed(example)]

    @cached_property
    def explanations(self) -> dict[int, list[Move] | None]:
        """By observation, some moves that make its change. None where the search was cut short."""
        return {example.step: explain(self.explainer, self.step(example)) for example in self.changes}

    @cached_property
    def refusals(self) -> list[tuple[Example, Violation]]:
        """The steps that were carried out, and that the domain does not allow."""
        found = []
        for example in self.examples.steps:
            violation = self.judge.verdict(self.judged_step(example)).violation
            if violation and violation.kind != FAILED:
                found.append((example, violation))
        return found

    def judged_step(self, example: Example) -> Step:
        """A label that the domain does not know says nothing, as its actions may just have other names."""
        step = self.step(example)
        if step.label and not self.judge.knows(step.label):
            step.label = None
        return step

    def outcomes(self, example: Example) -> dict[Difference, Move]:
        """What the domain says that the step's command changes. Nothing where it cannot be told which move is meant."""
        label, found = example.snapshot.label, dict[Difference, Move]()
        for action, given in self.explainer.meanings(label) if label else ():
            if action.command or given or not action.parameters:
                found |= outcomes_of(self.world(example), action, given)
        return found

    def step(self, example: Example) -> Step:
        """It holds until the next one is asked for."""
        before, change = example.snapshot.step()
        situation = self._situation
        situation.objects = example.snapshot.backdrop.objects
        situation.become(before.true, before.unknown)
        situation.values = dict(before.values)
        delta = Delta(change.on, change.off, before.unknown, change.unknown, change.values)
        return Step(situation, delta, change.label, example.place or change.place, ok=example.snapshot.ok)

    @cached_property
    def _worlds(self) -> LoggedWorlds:
        return LoggedWorlds(self.domain, self.examples)

    def world(self, example: Example) -> TaskSimulator:
        """In the example's first state, with unknown atoms taken as false. It holds until the next is asked for."""
        return self._worlds.before(example)


def explain(explainer: Explainer, step: Step, most: int = _MOST_EXPLANATIONS) -> list[Move] | None:
    """A label that the domain does not know says nothing, as its actions may just have other names."""
    label = step.label if step.label and explainer.knows(step.label) else None
    found: list[Move] = []
    try:
        found.extend(islice(explainer.moves_for_step(step, label, BUDGET), most))
    except OutOfBudgetError:
        return found or None
    return found


def some_moves(
    world: TaskSimulator, action: Operator, most: int, random: Random | None = None, given: Binding | None = None
) -> list[Move]:
    moves: list[Move] = []
    if all(map(world.may_have_type, (given or {}).values(), map(action.parameters.__getitem__, given or {}))):
        with suppress(OutOfBudgetError):
            moves.extend(islice(world.moves(action, BUDGET, random, given), most))
    return moves


def outcomes_of(world: TaskSimulator, action: Operator, given: Binding) -> dict[Difference, Move]:
    """An action with odds gives only its likeliest."""
    made = {world.difference(move): move for move in some_moves(world, action, _MOST_OUTCOMES, given=given)}
    return {difference: move for difference, move in made.items() if any(difference)}


def has_change(example: Example) -> bool:
    snapshot = example.snapshot
    if is_fully_observed(example):
        return bool(snapshot.on or snapshot.off or snapshot.values_after)
    before, change = snapshot.step()
    return bool(change.on - before.unknown or change.off - change.unknown or change.values)


def is_fully_observed(example: Example) -> bool:
    snapshot = example.snapshot
    return snapshot.backdrop.state.unknown == snapshot.toggled_unknown and not snapshot.toggled_unknown_after


def total(examples: Iterable[Example]) -> int:
    """The steps that they stand for."""
    return sum(example.count for example in examples)


def numbers(examples: Sequence[Example]) -> list[int]:
    return [example.step for example in examples]
