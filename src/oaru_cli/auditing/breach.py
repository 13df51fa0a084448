"""A step of a log that breaks a rule."""

from dataclasses import asdict, dataclass
from typing import Any

from oaru_cli.core.errors import Place


@dataclass(frozen=True)
class Breach:
    file: str
    line: int
    episode: str | None  # its name in the log
    step: int  # counted from 1 within the episode
    time: str | None  # as the log spells it
    command: str | None
    kind: str
    action: str | None
    condition: str | None  # the first that fails, with the step's objects
    text: str
    rules: tuple[str, ...]  # in the domain's terms, so that each is the same for all the steps that break it

    def to_json(self) -> dict[str, Any]:
        """The line that `oaru audit --json` writes."""
        return {key: value for key, value in asdict(self).items() if key != "rules"}

    def where(self) -> str:
        return str(Place(self.file, self.line))

    def when(self) -> str:
        step = f"step {self.step:,}" if self.episode is None else f"{self.episode}, step {self.step:,}"
        return step if self.time is None else f"{self.time}, {step}"

    def __str__(self) -> str:
        command = f", {self.command}" if self.command else ""
        return f"{self.where()}: {self.when()}{command}: {self.kind}: {self.text}"
