"""A change to one action."""

from dataclasses import dataclass, field, replace

from oaru_cli.logic.formula import Effect, Part, Update, Variables, all_of
from oaru_cli.logic.operator import Operator


@dataclass(frozen=True)
class Revision:
    action: str
    removed: Part | None = None
    added: tuple[Part, ...] = ()
    parameters: Variables = field(default_factory=dict, hash=False)  # new ones

    @property
    def kind(self) -> str:
        if self.parameters:
            return "add-parameter"
        if self.removed is not None and self.added:
            return "change"
        verb, part = ("add", self.added[0]) if self.added else ("drop", self.removed)
        return f"{verb}-{'effect' if isinstance(part, Effect | Update) else 'precondition'}"

    def applied_to(self, operator: Operator) -> Operator:
        parts = [*(part for part in operator.parts if part != self.removed), *self.added]
        return replace(
            operator,
            parameters={**operator.parameters, **self.parameters},
            precondition=all_of(part for part in parts if not isinstance(part, Effect | Update)),
            effects=tuple(part for part in parts if isinstance(part, Effect)),
            updates=tuple(part for part in parts if isinstance(part, Update)),
        )
