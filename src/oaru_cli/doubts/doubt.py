"""A reason not to trust a domain."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from oaru_cli.core.atoms import Atom, format_atoms, format_literal
from oaru_cli.core.errors import Place, listing

if TYPE_CHECKING:
    from oaru_cli.data.examples import Example
    from oaru_cli.pddl.simulator import Difference

THIN_EVIDENCE = "thin-evidence"
_MOST_STEPS, _STEPS_SHOWN = 20, 6


@dataclass(frozen=True)
class Doubt:
    kind: str
    action: str | None
    text: str  # what is wrong, and what to do
    steps: list[int] = field(default_factory=list)  # some observations that show it, as `oaru recognize` numbers them
    condition: str | None = None  # the one at fault, if one is
    places: tuple[Place, ...] = field(default=(), compare=False)  # of those steps, as far as they are known

    def to_json(self) -> dict[str, Any]:
        evidence = [{"file": place.source, "line": place.line} for place in self.places]
        record = {"kind": self.kind, "action": self.action, "text": self.text, "steps": self.steps}
        return record | {"condition": self.condition, "evidence": evidence}

    def where(self) -> str:
        """Empty if no step shows it."""
        if not self.steps:
            return ""
        shown = list(map(str, self.steps[:_STEPS_SHOWN]))
        if len(self.places) == len(self.steps):
            shown = [f"{step} ({place})" for step, place in zip(shown[: _STEPS_SHOWN // 2], self.places, strict=False)]
        others = " and others" if len(self.steps) > len(shown) else ""
        return f"See {'steps' if len(self.steps) > 1 else 'step'} {', '.join(shown)}{others}."


def first_steps(numbers: Iterable[int]) -> list[int]:
    return sorted(set(numbers))[:_MOST_STEPS]


def describe_place(example: "Example") -> str:
    return f"step {example.step} ({example.place})" if example.place and example.place.line else f"step {example.step}"


def describe_step(example: "Example") -> str:
    it = example.snapshot
    return _change(it.on, it.off, (fluent for fluent, _ in it.values_after))


def describe_difference(difference: "Difference") -> str:
    return _change(difference.added, difference.deleted, (fluent for fluent, _ in difference.values))


def _change(added: Iterable[Atom], deleted: Iterable[Atom], fluents: Iterable[Atom]) -> str:
    parts = format_atoms(added) + [format_literal(atom, False) for atom in sorted(deleted)]
    return (
        listing(parts + [f"a new {fluent}" for fluent in format_atoms(fluents)], 4).replace("), ", ") ") or "no change"
    )
