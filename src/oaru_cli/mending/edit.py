"""What `mend` gives back."""

from dataclasses import dataclass, field
from typing import Any

from oaru_cli.core.errors import Place
from oaru_cli.doubts.doubt import Doubt


@dataclass(frozen=True)
class DomainEdit:
    kind: str
    action: str | None
    part: str  # as PDDL
    line: int  # of the domain as it was given
    text: str  # what was done, and why
    evidence: tuple[Place, ...] = ()

    def to_json(self) -> dict[str, Any]:
        record = {"kind": self.kind, "action": self.action, "part": self.part, "line": self.line, "text": self.text}
        return record | {"evidence": [{"file": place.source, "line": place.line} for place in self.evidence]}


@dataclass(frozen=True)
class MendedDomain:
    pddl: str
    edits: list[DomainEdit]
    doubts: list[Doubt]  # that are left
    content: bytes = field(repr=False)  # in the file's own encoding, and with its line ends
    diff: bytes = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"edits": [edit.to_json() for edit in self.edits], "doubts": [it.to_json() for it in self.doubts]}
