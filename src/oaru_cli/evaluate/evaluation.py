"""Everything that `oaru eval` finds out about one learned domain."""

from dataclasses import dataclass
from typing import Any

from oaru_cli.evaluate.next_states import NextStateScore
from oaru_cli.evaluate.online import OnlineScore
from oaru_cli.evaluate.plans import PlanOutcome, count_verdicts, mean_rates
from oaru_cli.evaluate.schemas import SchemaScore


@dataclass
class Evaluation:
    domain: str
    actions: int
    true_actions: int
    schemas: SchemaScore
    online: OnlineScore | None = None  # only if the input was traces
    next_states: NextStateScore | None = None
    plans: list[PlanOutcome] | None = None

    @property
    def precision(self) -> float:
        return self.online.precision.mean if self.online else self.schemas.precision

    @property
    def recall(self) -> float:
        return self.online.recall.mean if self.online else self.schemas.recall

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"precision": self.precision, "recall": self.recall}
        data |= {"actions": self.actions, "true_actions": self.true_actions}
        data |= self.online.to_json() if self.online else {}
        data["schemas"] = {
            "precision": self.schemas.precision,
            "recall": self.schemas.recall,
            "alignment": [comparison.to_json() for comparison in self.schemas.comparisons],
        }
        if self.next_states:
            data["next_state"] = self.next_states.to_json()
        if self.plans is not None:
            data["plans"] = {
                **count_verdicts(self.plans),
                **mean_rates(self.plans),
                "problems": [plan.to_json() for plan in self.plans],
            }
        return data
