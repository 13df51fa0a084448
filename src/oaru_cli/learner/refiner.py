"""Refinement from end to end: from examples to rules."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

from oaru_cli.core.errors import counted
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.budget import Budget, BudgetSpentError
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import Example, Examples
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.candidates.kinds import ALL_KINDS, STRIPS_KINDS
from oaru_cli.learner.edits.conditional_effect import conditional_effects
from oaru_cli.learner.edits.merge import merges
from oaru_cli.learner.edits.noise import dismissals
from oaru_cli.learner.edits.precondition import additions, quick_additions, removals
from oaru_cli.learner.edits.regrouping import Regroupings, alone, with_each_related, with_the_most_alike
from oaru_cli.learner.edits.reuse import reuses
from oaru_cli.learner.edits.split import splits
from oaru_cli.learner.edits.subsumption import subsumptions
from oaru_cli.learner.edits.universal_effect import universal_effects
from oaru_cli.learner.effects.seeds import seed_skeletons
from oaru_cli.learner.finishing.branch import Branch, branches_of
from oaru_cli.learner.finishing.guards import guards_in
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.learner.finishing.writing import rule_of
from oaru_cli.learner.model import Hypothesis, Model
from oaru_cli.learner.search import Editor, improvements
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.learned import Guard

# The share of the budget that may go on effects. Conditions are what keeps a plan from being false.
_EFFECTS_SHARE = 0.5

# Is told the number of skeletons, and the share of the budget that is spent.
Progress = Callable[[int, float], None]


@dataclass
class Refinement:
    corpus: Corpus
    rules: dict[Branch, Rule] = field(default_factory=dict)
    model: Model = field(default_factory=lambda: Model(()))
    warnings: list[str] = field(default_factory=list)
    noise: list[Case] = field(default_factory=list)  # steps that were put down to wrong facts, and have no rule
    lawless: dict[str, list[Example]] = field(default_factory=dict)  # the functions left out, with their steps
    is_complete: bool = True  # false if the budget ran out


def refine(
    examples: Examples,
    vocabulary: Vocabulary,
    settings: Settings,
    error_rate: float = 0.0,
    progress: Progress | None = None,
    cancelled: Event | None = None,
    hurried: Event | None = None,
    with_guards: bool = True,
) -> Refinement:
    """Rules that allow no negative example, and each fully observed step that is not put down to a wrong fact.

    `error_rate` is the chance that a fact in the examples is wrong.
    """
    budget = Budget(settings.refine_budget, cancelled, hurried)
    warnings: list[str] = []

    def search_in(examples: Examples) -> _Search:
        return _Search(Corpus(examples, vocabulary, budget, error_rate), settings, progress, warnings)

    examples = examples.without(vocabulary.functions if settings.strips else ())
    search = search_in(examples)
    # A noisy reading would make every step look like an action of its own, so it goes before the search begins.
    lawless = {name: _steps_that_change(name, examples) for name in _lawless_functions(search.seeds)}
    if lawless:
        warnings += map(_left_out, lawless)
        examples = examples.without(lawless)
        search = search_in(examples)
    skeletons = search.find_effects()
    rare = [part for skeleton in skeletons if (part := search.rare_part(skeleton))]
    if not rare:
        return replace(search.finish(skeletons, with_guards), lawless=lawless)
    # The state of a glitch may never have been, so it must not shape the other actions either.
    glitches = search.finish(rare, with_guards=False, with_conditions=False)
    gone = {id(case.example) for skeleton in rare for case in skeleton.cases}
    examples = replace(examples, steps=[example for example in examples.steps if id(example) not in gone])
    search = search_in(examples)
    refinement = search.finish(search.find_effects(), with_guards)
    refinement.rules |= glitches.rules
    return replace(refinement, lawless=lawless)


def _steps_that_change(function: str, examples: Examples) -> list[Example]:
    return [it for it in examples.steps if any(fluent[0] == function for fluent, _ in it.snapshot.values_after)]


def _left_out(function: str) -> str:
    return (
        f"no expression fits the changes of '{function}', so the domain leaves it out; in a table, "
        f"--column {function}=ignore says so beforehand"
    )


def _lawless_functions(skeletons: Sequence[Skeleton]) -> list[str]:
    """Those that change by no known rule more often than by one, as a noisy reading does."""
    balance: Counter[str] = Counter()
    for skeleton in skeletons:
        balance.update({fluent[0]: skeleton.support for fluent in skeleton.effects.unexplained})
        balance.subtract({update.fluent[0]: skeleton.support for update in skeleton.effects.updates})
    return sorted(+balance)


class _Search:
    """Effects come first, as an edit of them regroups the steps from which conditions are learned."""

    def __init__(self, corpus: Corpus, settings: Settings, progress: Progress | None, warnings: list[str]) -> None:
        self._corpus, self._settings, self._progress = corpus, settings, progress
        self._appraise = Appraiser(STRIPS_KINDS if settings.strips else ALL_KINDS)
        self._result = Refinement(corpus, warnings=list(warnings))
        self.seeds, self._unsure = seed_skeletons(corpus)

    def find_effects(self) -> list[Skeleton]:
        """Failed attempts and negative examples wait for the conditions that will rule them out."""
        editors: list[Editor] = [Regroupings(subsumptions, with_each_related), Regroupings(merges, with_the_most_alike)]
        if not self._settings.strips:
            editors += [Regroupings(conditional_effects, with_the_most_alike), Regroupings(universal_effects, alone)]
        if self._corpus.error_rate:
            editors.append(dismissals)
        model = self._improved(Model(tuple(map(Hypothesis.bare, self.seeds))), [editors], _EFFECTS_SHARE, is_hasty=True)
        self._result.noise = [case for noise in model.noise for case in noise.steps.cases]
        return [action.skeleton for action in model.actions]

    def support(self, cases: Sequence[Case]) -> int:
        return sum(case.example.count + self._unsure.get(case, 0) for case in cases)

    def rare_part(self, skeleton: Skeleton) -> Skeleton | None:
        """All of it, if it has too little support. Or else its steps that show an effect which too few show."""
        least = self._settings.min_support
        if self.support(skeleton.cases) < least:
            return skeleton
        seen: Counter[object] = Counter()
        for case in skeleton.cases:
            seen.update(dict.fromkeys(case.signature, self.support([case])))
        rare = [case for case in skeleton.cases if any(seen[change] < least for change in case.signature)]
        return skeleton.narrowed(rare) if rare else None

    def finish(self, skeletons: list[Skeleton], with_guards: bool, with_conditions: bool = True) -> Refinement:
        model = Model(tuple(Hypothesis.bare(skeleton, with_attempts=True) for skeleton in skeletons))
        if with_conditions:
            # What is true of all the steps is better said once, and makes the disjuncts stand out.
            asking = [[quick_additions], [additions, reuses], [splits]]
            tiers: list[list[Editor]] = [[partial(editor, self._appraise) for editor in tier] for tier in asking]
            model = self._improved(model, [*tiers, [removals]], 1)
        self._result.model = model
        branches = [branch for action in model.actions for branch in branches_of(action)]
        guards = self._guards(branches, model) if with_guards else {}
        for branch in sorted(branches, key=lambda branch: min(case.example.step for case in branch.cases)):
            self._add_rule(branch, guards.get(branch, ()))
        if not self._result.is_complete:
            self._result.warnings.append(_cut_short(self._corpus.budget))
        return self._result

    def _guards(self, branches: Sequence[Branch], model: Model) -> dict[Branch, list[Guard]]:
        """Those beyond the literals on an action's own objects are sought only while the budget lasts."""
        budget = self._corpus.budget
        # Plans and doubts heed the guards that a STRIPS domain cannot hold.
        appraise = Appraiser(ALL_KINDS) if self._settings.strips else self._appraise
        try:
            with budget.limited_to(budget.units - budget.spent):
                return guards_in(branches, model, appraise)
        except BudgetSpentError:
            self._result.is_complete = False
            return guards_in(branches, model, Appraiser(ALL_KINDS[:1]))

    def _add_rule(self, branch: Branch, guards: Sequence[Guard]) -> None:
        effects, first = branch.skeleton.effects, branch.cases[0].example
        # A missing plan is better than a false one, so an action that cannot be mended is given up.
        if negatives := branch.cases_among(branch.groundings.kinds.impossible):
            self._result.warnings.append(
                f"no precondition was found that tells {negatives[0].example.describe(is_negative=True)} from "
                f"{first.describe()}, so that action is left out"
            )
        elif effects.updates or len(effects.parts) > len(effects.unexplained):
            self._result.rules[branch] = rule_of(branch, self.support(branch.cases), guards)
        for name in dict.fromkeys(fluent[0] for fluent in effects.unexplained):
            self._result.warnings.append(
                f"no expression fits the change of '{name}' in {first.describe()} and "
                f"{counted(self.support(branch.cases) - 1, 'step')} like it, so that effect is left out"
            )

    def _improved(self, model: Model, tiers: Sequence[Sequence[Editor]], share: float, is_hasty: bool = False) -> Model:
        """The best model found within that share of what is left of the budget."""
        budget = self._corpus.budget
        try:
            with budget.limited_to(share * (budget.units - budget.spent)):
                for better in improvements(model, tiers, is_hasty):
                    model = better
                    if self._progress:
                        self._progress(len(model.actions), budget.spent / budget.units)
        except BudgetSpentError:
            self._result.is_complete = False
        return model


def _cut_short(budget: Budget) -> str:
    best = "so this is only the best domain so far, and may give false plans"
    if budget.is_hurried:
        return f"the search was interrupted, {best}"
    work = counted(int(budget.units), "unit")
    return f"refinement stopped after {work} of work, {best}; raise 'refine_budget' in a --config file"
