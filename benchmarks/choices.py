"""The choices among conditions that the learner faces in a benchmark, with what its true domain says of each."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.trials import Log, learner_for
from oaru_cli.core.errors import NoPlanError, Place
from oaru_cli.data.budget import Budget
from oaru_cli.data.cases import changed_fluent
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import Backdrop, Example, Examples, take_snapshot
from oaru_cli.data.table import Table, mask_of, to_mask
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.files.profiles import load_settings
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.candidates.kinds import ALL_KINDS
from oaru_cli.learner.finishing.branch import Branch, branches_of
from oaru_cli.learner.finishing.guards import offers_in
from oaru_cli.learner.model import Conjunction, Edit, Model
from oaru_cli.learner.refiner import Refinement
from oaru_cli.learner.scoring.prior import Codebook, Prices
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator
from oaru_cli.session.export import learned_domain
from oaru_cli.states.events import Change, State
from oaru_cli.traces.making import run_walk

WALK_STEPS, MOST_GROUNDINGS, MOST_OFFERS = 40, 700, 250


class Verdict(NamedTuple):
    """On one condition, in unseen states."""

    conditions: Conjunction
    gain: float
    true_refused: float  # the share of the action's possible groundings that it rules out
    false_refused: float  # likewise, of its impossible ones


class Choice(NamedTuple):
    prices: Prices
    verdicts: list[Verdict]


class UnseenStates:
    """Those of a walk and of a plan in each of the benchmark's unseen problems."""

    def __init__(self, benchmark: Benchmark) -> None:
        self._truth, self._explainer = benchmark.truth, Explainer(benchmark.truth)
        self._worlds: list[tuple[TaskSimulator, State]] = []
        self._is_possible: dict[tuple[int, Difference], bool] = {}
        examples = []
        for problem in benchmark.tests:
            world, backdrops = TaskSimulator.at_start(self._truth, problem), list[Backdrop]()
            types = self._truth.vocabulary.type_atoms(world.objects)
            walks = [[move for move, _ in run_walk(self._truth, problem, WALK_STEPS, Random(0)).moves]]
            try:
                walks.append(find_plan(self._truth, problem, load_settings())[:WALK_STEPS])
            except NoPlanError:
                print(f"{problem.source}: no plan in time, so it gives only a walk")
            for walk in walks:
                world.jump_to(problem.init, problem.values)
                for move in walk:
                    state = State(frozenset(world.state), values=dict(world.values))
                    idle = Change(frozenset(), frozenset(), frozenset(), None, Place(""))
                    typed = state._replace(true=state.true.union(types))
                    examples.append(
                        Example(take_snapshot(world.objects, typed, idle, backdrops), "", len(examples), "")
                    )
                    self._worlds.append((world, state))
                    world.take(move)
        self._corpus = Corpus(Examples(examples), self._truth.vocabulary, Budget(1))

    def groundings(self, branch: Branch, functions: set[str]) -> tuple[Table, int, int]:
        """A sample of what the branch allows, with an item for each change, and those that can and cannot happen."""
        effects = branch.skeleton.effects
        parts = tuple(part for part in effects.parts if not changed_fluent(part.literal.atom))
        operator = Operator("", branch.types, effects=parts, updates=effects.updates)
        cases = Random(0).sample(self._corpus.cases, len(self._corpus.cases))
        table = Table.of_states(self._corpus, cases).satisfying(branch.conditions, branch.types, most_witnesses=400)
        if len(table) > MOST_GROUNDINGS:
            table = table.take(table.items <= table.items[MOST_GROUNDINGS])
        numbers: dict[tuple[int, Difference], int] = {}
        items, last = [], None
        for row, case in enumerate(table.states.tolist()):
            step = self._corpus.cases[case].example.step
            world, state = self._worlds[step]
            if step != last:
                world.jump_to(state.true, state.values)
            binding, last = table.binding(row), step
            change = world.difference(Move(operator, tuple(binding[term] for term in branch.types)))
            key = step, change.with_values_of(functions)
            if key not in self._is_possible:
                self._is_possible[key] = any(True for _ in self._explainer.differences_like(world, key[1], functions))
            items.append(numbers.setdefault(key, len(numbers)))
        visible = to_mask(np.array([any(change) for _, change in numbers], bool))
        possible = to_mask(np.array([self._is_possible[key] for key in numbers], bool))
        return table.with_items(np.array(items, np.int64)), possible & visible, ~possible & visible


def choices_in(benchmark: Benchmark, log: Log, unseen: UnseenStates) -> Iterator[Choice]:
    """For each action as it was learned, and without each of its clauses."""
    refinements: list[Refinement] = []
    learned = learned_domain(learner_for(benchmark, log).memory, None, refinements.append)
    updated = {update.fluent[0] for action in learned.actions for update in action.operator.updates}
    functions = updated & benchmark.truth.functions_that_matter(benchmark.tests[0].goal)
    model = refinements[0].model
    for action in model.actions:
        variants = [action]
        for clause in action.clauses:
            if (
                set(clause.conditions) <= set(action.shared)
                and len(action.disjuncts) == 1
                and "limit" not in clause.features
            ):
                variants.append(action.without(clause.conditions, None))
        for variant in variants:
            edited = model.edited(Edit([action], [variant]))
            for branch in branches_of(variant):
                yield from _choices(branch, edited, *unseen.groundings(branch, functions))


def _choices(branch: Branch, model: Model, table: Table, possible: int, impossible: int) -> Iterator[Choice]:
    """After each, the true domain picks the best condition, until none is of any use."""
    if not possible:
        return
    prices = Prices(branch.action, branch.site, Codebook(model))
    sample, offers = offers_in(branch, Appraiser(ALL_KINDS).of_branch(branch), model, prices)
    offers.sort(
        key=lambda offer: min(offer.price, 3 * len(offer.conditions) + offer.price / 3) - sample.gain_of(offer.kept)
    )
    meeting = {it: mask_of(table.items[table.extendable(it.conditions, None, True)]) for it in offers[:MOST_OFFERS]}
    allowed = sample.all
    while True:
        verdicts = {}
        for offer, items in meeting.items():
            gain = sample.gain_of(allowed & offer.kept) - sample.gain_of(allowed)
            shares = [(own & ~items).bit_count() / (own.bit_count() or 1) for own in (possible, impossible)]
            # What rules out nothing, in the log or beyond it, is never written.
            if gain > 0 or any(shares):
                verdicts[offer] = Verdict(offer.conditions, gain, *shares)
        yield Choice(prices, list(verdicts.values()))
        useful = [offer for offer, verdict in verdicts.items() if verdict.false_refused and not verdict.true_refused]
        if not useful:
            return
        best = max(useful, key=lambda offer: verdicts[offer].false_refused)
        allowed, impossible = allowed & best.kept, impossible & meeting[best]
