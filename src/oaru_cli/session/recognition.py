"""What is said about one observation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any

from oaru_cli.core.action import ROLES, Action
from oaru_cli.core.atoms import format_atoms, is_shift_atom, is_type_atom
from oaru_cli.core.numbers import Values
from oaru_cli.engine.online import GENERALIZED, KNOWN, NEW, NO_CHANGE, UNEXPLAINED
from oaru_cli.logic.notation import values_to_json
from oaru_cli.states.events import NO_VALUES
from oaru_cli.states.step import Delta

NO_ACTION = Action()
_NO_BINDING: Mapping[str, str] = {}


@dataclass(init=False)
class Recognition:
    """`status` is "new", "generalized", "known", "no-change" or "unexplained". The last two have no action."""

    step: int
    status: str
    action: str | None
    args: list[str]
    distance: float | None
    optimal: bool  # false if a budget ran out, so that a nearer action may exist
    values: Values = field(repr=False)  # the new ones, of the fluents that changed

    def __init__(
        self,
        step: int,
        status: str,
        action: str | None = None,
        distance: float | None = None,
        optimal: bool = True,
        _schema: Action = NO_ACTION,
        _parameters: Sequence[str] = (),
        _binding: Mapping[str, str] = _NO_BINDING,
        values: Values = NO_VALUES,
    ) -> None:
        self.step, self.status, self.action, self.distance, self.optimal = step, status, action, distance, optimal
        self.args = list(map(_binding.__getitem__, _parameters))
        self.values = dict(values) if values else {}
        # Grounding waits until it is asked for, as learning alone never needs it. These are no fields, so that they
        # make no columns in a DataFrame.
        self._schema, self._binding = _schema, _binding
        self.why: str | None = None  # a frozen domain refuses the step, if labels are read
        self.parts: Sequence[Recognition] = ()  # the single actions, if several share the step

    @classmethod
    def of_parts(cls, parts: Sequence["Recognition"], delta: Delta, values: Values) -> "Recognition":
        """A step that several actions share has no action of its own, and the most remarkable status of theirs."""
        statuses = {part.status for part in parts}
        status = next(it for it in (UNEXPLAINED, NEW, GENERALIZED, KNOWN, NO_CHANGE) if it in statuses)
        change = Action(add=frozenset(delta.added), delete=frozenset(delta.deleted))
        whole = cls(parts[0].step, status, optimal=all(part.optimal for part in parts), _schema=change, values=values)
        whole.parts, whole.why = parts, next((part.why for part in parts if part.why), None)
        return whole

    @property
    def grounded(self) -> Action:
        """The ground action. Its precondition states each type as an atom such as (":crate", "c1")."""
        action = self._schema.substituted(self._binding)
        return replace(action, add=frozenset(filterfalse(is_shift_atom, action.add))) if self.values else action

    def to_json(self) -> dict[str, Any]:
        """The line that `oaru recognize` writes."""
        grounded = self.grounded
        line: dict[str, Any] = {"step": self.step, "action": self.action, "args": self.args, "status": self.status}
        line["distance"] = None if self.distance is None else round(float(self.distance), 6)
        uncertain = {}
        for role in ROLES:
            line[role] = format_atoms(atom for atom in grounded.certain(role) if not is_type_atom(atom))
            uncertain[role] = format_atoms(a for own, a in grounded.uncertain if own == role and not is_type_atom(a))
        if self.values:
            line["values"] = values_to_json(self.values)
        if any(uncertain.values()):
            line["uncertain"] = uncertain
        if self.parts:
            line["parts"] = [{key: it for key, it in part.to_json().items() if key != "step"} for part in self.parts]
        if self.why:
            line["why"] = self.why
        if not self.optimal:
            line["optimal"] = False
        return line
