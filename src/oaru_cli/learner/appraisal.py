"""What is worked out once about one site of an action, for all the edits that need it."""

from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.candidates.kinds import Kind, candidates_in
from oaru_cli.learner.candidates.survey import Survey
from oaru_cli.learner.finishing.branch import Branch
from oaru_cli.learner.groundings import Counts, Groundings
from oaru_cli.learner.model import Conjunction, Hypothesis, Model, Site
from oaru_cli.learner.scoring.prior import Codebook, Prices
from oaru_cli.learner.skeleton import Skeleton

# Candidates are found and ranked on this many groundings of each kind. Only the best are checked on all.
SURVEYED = Counts(made=100, others=200, rivals=30, failures=60, impossible=60)
Found = tuple[Groundings, list[Candidate]]


class Appraisal:
    def __init__(self, skeleton: Skeleton, groundings: Groundings, kinds: Sequence[Kind]) -> None:
        self.skeleton, self.groundings, self.kinds = skeleton, groundings, kinds
        self.prices: Prices | None = None
        self.covers: list[list[Conjunction]] | None = None  # the ways to split it, once they have been sought
        self.reuses: dict[Conjunction, list[Conjunction]] = {}  # other actions' clauses, as they would read here

    @cached_property
    def glance(self) -> Found:
        """The literals on the variables at hand, which are quick to find."""
        return self._surveyed(self.kinds[:1], 0)

    @cached_property
    def first_survey(self) -> Found:
        return self.survey(0)

    def survey(self, wanted: int) -> Found:
        """A sample that has the wanted items, and the candidates on it."""
        return self._surveyed(self.kinds, wanted)

    def _surveyed(self, kinds: Sequence[Kind], wanted: int) -> Found:
        sample = self.groundings.sample(SURVEYED, wanted)
        return sample, candidates_in(Survey(sample, self.groundings, self.skeleton), kinds)


class Appraiser:
    def __init__(self, kinds: Sequence[Kind]) -> None:
        self.kinds = kinds
        self._appraisals: dict[tuple[Skeleton, Conjunction, int], Appraisal] = {}
        self._codebooks: WeakKeyDictionary[Model, Codebook] = WeakKeyDictionary()

    def __call__(self, action: Hypothesis, site: Site) -> Appraisal:
        conditions, items = action.conditions_at(site), action.items_at(site)
        key = action.skeleton, conditions, items
        if key not in self._appraisals:
            groundings = action.groundings.meeting(conditions, items)
            self._appraisals[key] = Appraisal(action.skeleton, groundings, self.kinds)
        return self._appraisals[key]

    def of_branch(self, branch: Branch) -> Appraisal:
        """The search's own, if the branch has nothing that its site lacks."""
        action = branch.action
        is_same = len(branch.conditions) == len(branch.skeleton.closure) + len(action.conditions_at(branch.site))
        if is_same and branch.groundings.all == action.items_at(branch.site):
            return self(action, branch.site)
        return Appraisal(branch.skeleton, branch.groundings, self.kinds)

    def prices(self, action: Hypothesis, site: Site, model: Model) -> Prices:
        if model not in self._codebooks:
            self._codebooks[model] = Codebook(model)
            self._forget_all_but(model)
        appraisal = self(action, site)
        appraisal.prices = appraisal.prices or Prices(action, site, self._codebooks[model])
        appraisal.prices.codebook = self._codebooks[model]
        return appraisal.prices

    def _forget_all_but(self, model: Model) -> None:
        sites = {(it.skeleton, it.conditions_at(site)) for it in model.actions for site in it.sites}
        self._appraisals = {key: found for key, found in self._appraisals.items() if key[:2] in sites}
