"""Accounts for the steps that refinement put down to the log's faults: the rules' turn to repair the states."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from oaru_cli.core.atoms import Atom, is_type_atom, substitute
from oaru_cli.core.repairs import UNDECIDED, Finding, Repairs
from oaru_cli.denoise.pipeline import Denoised
from oaru_cli.logic.formula import Literal, free_variables

if TYPE_CHECKING:
    from oaru_cli.data.cases import Case
    from oaru_cli.learner.finishing.branch import Branch
    from oaru_cli.learner.refiner import Refinement

_BREAKS = "this step breaks a precondition that its action's other steps meet: a fault, or a rare way to do it"
_RARE = "this step is nearly a commoner one, and its like is hardly seen: a fault, or a rare action"


def with_exceptions(denoised: Denoised, refinement: "Refinement", kept: Collection[int] = ()) -> Repairs:
    """The `kept` observations will be judged again, so nothing is said of them yet."""
    excused = [(case, branch) for branch in refinement.rules for case in branch.exceptions]
    excused = [(case, branch) for case, branch in excused if case.example.step not in denoised.skipped]
    repairs, met = denoised.overruled({case.example.step: _unmet(branch, case) for case, branch in excused})
    doubts = [(case, _BREAKS) for case, _ in excused if case.example.step not in met]
    settled = denoised.skipped.union(kept)
    doubts += [(case, _RARE) for case in refinement.noise if case.example.step not in settled]
    examples = ((case.example, text) for case, text in doubts)
    return repairs + Repairs.of([Finding(UNDECIDED, it.step, it.episode, it.place, text) for it, text in examples])


def _unmet(branch: "Branch", case: "Case") -> list[Atom]:
    """The atoms on the step's own objects that would have to be otherwise for it to meet the conditions."""
    own = set(branch.skeleton.effects.variables)
    literals = [it for it in branch.conditions if isinstance(it, Literal) and free_variables(it) <= own]
    literals = [it for it in literals if it.atom[0] in branch.skeleton.corpus.predicates and not is_type_atom(it.atom)]
    choices = (
        [fact for atom, sign in literals if ((fact := substitute(atom, binding)) in case.facts) != sign]
        for binding in branch.skeleton.effects.bindings(case)
    )
    return min(choices, key=len, default=[])
