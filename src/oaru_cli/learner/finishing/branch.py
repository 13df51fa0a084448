"""One disjunct of a finished action, with all that its own steps share. It is written as an action of its own."""

from dataclasses import dataclass
from functools import cached_property

from oaru_cli.core.atoms import ROOT_TYPE, is_type_atom, type_named_by
from oaru_cli.data.cases import Case
from oaru_cli.learner.closure import closure_of
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.model import Conjunction, Hypothesis, Site
from oaru_cli.learner.numeric.mirroring import mirror_images
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import Formula, Literal


@dataclass(frozen=True, eq=False)
class Branch:
    """With the site None and several disjuncts, it is their trunk: what they share."""

    action: Hypothesis
    site: Site
    conditions: Conjunction  # all of them
    groundings: Groundings  # those that it allows

    @classmethod
    def at(cls, action: Hypothesis, site: Site) -> "Branch":
        paid, items = action.conditions_at(site), action.allowed
        if site is not None:
            items = action.owned[site] | (action.branches[site] & ~action.groundings.kinds.made)
        groundings = action.groundings.meeting(paid, items)
        conditions: tuple[Formula, ...] = (*action.skeleton.closure, *paid)
        atoms, _ = closure_of(groundings.step_rows, conditions)
        closure: Conjunction = (*atoms, *mirror_images(paid, groundings.step_rows))
        return cls(action, site, (*conditions, *closure), groundings.meeting(closure, groundings.all))

    @property
    def skeleton(self) -> Skeleton:
        return self.action.skeleton

    @cached_property
    def cases(self) -> list[Case]:
        return self.action.cases_in(self.groundings.kinds.made)

    @cached_property
    def support(self) -> int:
        return sum(case.example.count for case in self.cases)

    @property
    def exceptions(self) -> list[Case]:
        """The action's steps that were put down to wrong facts. They go with its first branch."""
        return [] if self.site else self.action.exceptions

    @cached_property
    def types(self) -> dict[str, str]:
        """The narrowest of each variable."""
        demanded = self.skeleton.effects.types
        types = {variable: [demanded.get(variable, ROOT_TYPE)] for variable in self.action.variables_at(self.site)}
        for condition in self.conditions:
            if isinstance(condition, Literal) and is_type_atom(condition.atom) and condition.atom[1] in types:
                types[condition.atom[1]].append(type_named_by(condition.atom))
        return {variable: self.skeleton.corpus.vocabulary.narrowest(kinds) for variable, kinds in types.items()}

    def cases_among(self, items: int) -> list[Case]:
        """Those in whose states it allows one of these groundings."""
        return [self.skeleton.corpus.cases[state] for state in sorted(self.groundings.states_of(items))]


def branches_of(action: Hypothesis) -> list[Branch]:
    if len(action.disjuncts) == 1:
        return [Branch.at(action, None)]
    return [Branch.at(action, site) for site, steps in enumerate(action.owned) if steps]
