"""Solves a formula with PySAT's RC2, within a budget that gives the same result on every run."""

from pysat.examples.rc2 import RC2
from pysat.formula import WCNFPlus

from oaru_cli.engine.encoding import Formula
from oaru_cli.logic.query import OutOfBudgetError

# MiniCard takes at-most constraints as they are, and is the quickest of PySAT's solvers to start.
_BACK_END = "minicard"
# Setting up a call is work too, even if the call then propagates nothing.
_COST_OF_A_CALL = 100
# However large the budget, Python gets to see Ctrl-C after this many propagations.
_SLICE = 200_000


class _BudgetedRC2(RC2):  # type: ignore[misc]
    """RC2 makes many SAT calls. Here they all draw on one budget of propagations."""

    budget = 0

    def _call_oracle(self, assumptions: list[int], expect_interrupt: bool = False) -> bool:
        self.budget -= _COST_OF_A_CALL
        while (left := self.budget - self.oracle.accum_stats()["propagations"]) > 0:
            self.oracle.prop_budget(min(left, _SLICE))
            # This flag keeps PySAT from taking over SIGINT, which then reaches Python when the call ends.
            satisfiable: bool | None = self.oracle.solve_limited(assumptions, expect_interrupt=True)
            if satisfiable is not None:
                return satisfiable
        raise OutOfBudgetError


def solve(formula: Formula, budget: int) -> set[int] | None:
    """An optimal model, or None if the hard clauses have none. May raise OutOfBudgetError."""
    wcnf = WCNFPlus()
    wcnf.nv = formula.variables
    wcnf.hard = formula.hard
    wcnf.atms = [[variables, 1] for variables in formula.at_most_one]
    wcnf.soft = [list(clause) for clause, _ in formula.soft]
    wcnf.wght = [weight for _, weight in formula.soft]
    with _BudgetedRC2(wcnf, solver=_BACK_END) as rc2:
        rc2.budget = budget
        model = rc2.compute()
    return None if model is None else set(model)
