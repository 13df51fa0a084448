"""What a domain makes of one step."""

from collections.abc import Sequence
from typing import NamedTuple

from oaru_cli.core.atoms import Binding
from oaru_cli.logic.formula import Formula
from oaru_cli.logic.matcher import Misfit
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.simulator import Move
from oaru_cli.states.step import Step

NOT_ALLOWED = "not-allowed"
WRONG_OUTCOME = "wrong-outcome"
FAILED = "failed"
UNKNOWN_COMMAND = "unknown-command"
UNEXPLAINED = "unexplained"


class NearMiss(NamedTuple):
    """A ground action, and all that keeps it from being the one that made a step."""

    action: Operator
    binding: Binding
    settled: Binding  # the part of the binding that the label, the change or a fact gives; the rest is a guess
    misfits: tuple[Misfit, ...] = ()
    failed: tuple[Formula, ...] = ()
    mistyped: tuple[str, ...] = ()  # the parameters whose objects are of another type

    @property
    def is_allowed(self) -> bool:
        return not self.failed and not self.mistyped

    @property
    def distance(self) -> tuple[int, int]:
        """What a step changed says more about its action than what held before it."""
        return len(self.misfits), len(self.failed) + len(self.mistyped)


class Violation(NamedTuple):
    kind: str
    rules: tuple[str, ...]  # in the domain's terms, so that each is the same for all the steps that break it
    text: str  # with this step's objects
    nearest: NearMiss | None = None
    condition: str | None = None  # the first that fails, with this step's objects

    @property
    def action(self) -> str | None:
        return self.nearest.action.name if self.nearest else None


class Verdict(NamedTuple):
    """With neither a move nor a violation, nothing happened, and nothing had to."""

    move: Move | None = None
    violation: Violation | None = None
    is_decided: bool = True  # false if the search for a move ran out of budget
    # If several actions share the step, each as a step with its verdict. The violation is then the first of theirs.
    parts: Sequence[tuple[Step, "Verdict"]] = ()
