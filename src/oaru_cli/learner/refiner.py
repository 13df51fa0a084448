"""Refinement from end to end: from examples to rules."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

from oaru_cli.core.errors import counted
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.budget import Budget
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import Examples
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.census import allowed_negatives
from oaru_cli.learner.conditions.kinds import ALL_KINDS, STRIPS_KINDS
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.finishing import rule_of
from oaru_cli.learner.proposals.absorption import absorptions
from oaru_cli.learner.proposals.borrowing import borrowings
from oaru_cli.learner.proposals.bound import bounds
from oaru_cli.learner.proposals.conditional_effect import conditional_effects
from oaru_cli.learner.proposals.merge import merges
from oaru_cli.learner.proposals.mirror_image import mirror_images
from oaru_cli.learner.proposals.noise import noise
from oaru_cli.learner.proposals.precondition import preconditions
from oaru_cli.learner.proposals.removal import removals
from oaru_cli.learner.proposals.reunion import reunions
from oaru_cli.learner.proposals.split import splits
from oaru_cli.learner.proposals.universal_effect import universal_effects
from oaru_cli.learner.regrouping import Pairs, Singles
from oaru_cli.learner.rule import Rule
from oaru_cli.learner.search import Proposer, improve
from oaru_cli.learner.seeds import seed_drafts

# The share of the budget that may go on effects. Conditions are what keeps a plan from being false.
_EFFECTS_SHARE = 0.5

# Is told the number of drafts, and the share of the budget that is spent.
Progress = Callable[[int, float], None]


@dataclass
class Refinement:
    corpus: Corpus
    rules: dict[Draft, Rule] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    noise: list[Case] = field(default_factory=list)  # steps that were put down to wrong facts, and have no rule
    is_complete: bool = True  # false if the budget ran out


def refine(
    examples: Examples,
    vocabulary: Vocabulary,
    settings: Settings,
    error_rate: float = 0.0,
    progress: Progress | None = None,
    cancelled: Event | None = None,
) -> Refinement:
    """Rules that allow no negative example, and each fully observed step that is not put down to a wrong fact.

    `error_rate` is the chance that a fact in the examples is wrong.
    """
    budget = Budget(settings.refine_budget, cancelled)
    warnings: list[str] = []

    def search_in(examples: Examples) -> _Search:
        return _Search(Corpus(examples, vocabulary, budget, error_rate), settings, progress, warnings)

    examples = examples.without(vocabulary.functions if settings.strips else ())
    drafts = (search := search_in(examples)).find_effects()
    if lawless := _lawless_functions(drafts):
        warnings += (f"no expression fits the changes of '{name}', so the domain leaves it out" for name in lawless)
        examples = examples.without(lawless)
        drafts = (search := search_in(examples)).find_effects()
    rare = [part for draft in drafts if (part := search.rare_part(draft))]
    if not rare:
        return search.finish(drafts)
    # The state of a glitch may never have been, so it must not shape the other actions either.
    glitches = search.finish(rare, with_conditions=False)
    gone = {id(case.example) for draft in rare for case in draft.cases}
    examples = replace(examples, steps=[example for example in examples.steps if id(example) not in gone])
    search = search_in(examples)
    refinement = search.finish(search.find_effects())
    refinement.rules |= glitches.rules
    return refinement


def _lawless_functions(drafts: Sequence[Draft]) -> list[str]:
    """Those that change by no known rule more often than by one, as a noisy reading does."""
    balance: Counter[str] = Counter()
    for draft in drafts:
        balance.update({fluent[0]: draft.support for fluent in draft.effects.unexplained})
        balance.subtract({update.fluent[0]: draft.support for update in draft.effects.updates})
    return sorted(+balance)


class _Search:
    """Effects come first, as a change to them regroups the steps from which conditions are learned."""

    def __init__(self, corpus: Corpus, settings: Settings, progress: Progress | None, warnings: list[str]) -> None:
        self._corpus, self._settings, self._progress = corpus, settings, progress
        self._result = Refinement(corpus, warnings=list(warnings))
        self._unsure: dict[Case, int] = {}

    def find_effects(self) -> list[Draft]:
        drafts, self._unsure = seed_drafts(self._corpus)
        proposers: list[Proposer] = [Pairs(absorptions, with_all=True), Pairs(merges)]
        proposers += [] if self._settings.strips else [Pairs(conditional_effects), Singles(universal_effects)]
        proposers += [noise] if self._corpus.error_rate else []
        found = self._improved(drafts, proposers, _EFFECTS_SHARE, is_hasty=True)
        placed = {case for draft in found for case in draft.cases}
        self._result.noise = [case for draft in drafts for case in draft.cases if case not in placed]
        return found

    def support(self, draft: Draft) -> int:
        return draft.support + sum(self._unsure.get(case, 0) for case in draft.cases)

    def rare_part(self, draft: Draft) -> Draft | None:
        """All of it, if it has too little support. Or else its steps that show an effect which too few show."""
        least = self._settings.min_support
        if self.support(draft) < least:
            return draft
        seen: Counter[object] = Counter()
        for case in draft.cases:
            seen.update(dict.fromkeys(case.signature, case.example.count + self._unsure.get(case, 0)))
        rare = [case for case in draft.cases if any(seen[change] < least for change in case.signature)]
        return draft.narrowed(rare).closed() if rare else None

    def finish(self, drafts: list[Draft], with_conditions: bool = True) -> Refinement:
        if with_conditions:
            appraise = Appraiser(STRIPS_KINDS if self._settings.strips else ALL_KINDS)
            # Each new condition calls for a new survey, so coincidences are taken back only at the end.
            for kinds in ((bounds, preconditions, borrowings, mirror_images, splits), (removals, reunions)):
                drafts = self._improved(drafts, [partial(kind, appraise) for kind in kinds], 1.0)
        for draft in sorted(drafts, key=lambda draft: min(case.example.step for case in draft.cases)):
            # A missing plan is better than a false one, so a draft that cannot be mended is given up.
            if negatives := allowed_negatives(draft):
                self._result.warnings.append(
                    f"no precondition was found that tells {negatives[0].example.describe(is_negative=True)} from "
                    f"{draft.cases[0].example.describe()}, so that action is left out"
                )
            elif draft.effects.updates or len(draft.effects.parts) > len(draft.effects.unexplained):
                self._result.rules[draft] = rule_of(draft, self.support(draft))
            for name in dict.fromkeys(fluent[0] for fluent in draft.effects.unexplained):
                self._result.warnings.append(
                    f"no expression fits the change of '{name}' in {draft.cases[0].example.describe()} and "
                    f"{counted(draft.support - 1, 'step')} like it, so that effect is left out"
                )
        if not self._result.is_complete:
            self._result.warnings.append(
                f"refinement stopped after {counted(self._settings.refine_budget, 'unit')} of work, so this is only "
                "the best domain so far, and may give false plans; raise 'refine_budget' in a --config file"
            )
        return self._result

    def _improved(
        self, drafts: list[Draft], proposers: Sequence[Proposer], share: float, is_hasty: bool = False
    ) -> list[Draft]:
        budget = self._corpus.budget

        def must_stop(drafts: Sequence[Draft]) -> bool:
            if self._progress:
                self._progress(len(drafts), budget.spent / budget.units)
            return budget.is_spent(share)

        drafts, is_complete = improve(drafts, proposers, must_stop, is_hasty)
        self._result.is_complete &= is_complete
        return drafts
