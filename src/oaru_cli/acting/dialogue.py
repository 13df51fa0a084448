"""The requests to a simulator and its replies, as `explore` and `run` both need them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from oaru_cli.acting.child_simulator import started
from oaru_cli.acting.commands import Command
from oaru_cli.acting.protocol import Simulator, as_line
from oaru_cli.acting.replies import ReplyReader, Result, Start
from oaru_cli.acting.trace_file import TraceFile
from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.session.recognizer import PathLike
from oaru_cli.traces.decoder import Decoder

SOURCE = "<simulator>"


class SimulatorError(OaruError):
    """The simulator crashed, hung or broke the protocol. The steps before that stand."""


@dataclass
class CommandCounts:
    episodes: int = 0
    commands: int = 0
    successes: dict[str, int] = field(default_factory=dict)  # of each command offered: tries that changed something


@contextmanager
def talking_to(
    simulator: Simulator | str | Sequence[str], decoder: Decoder, trace: PathLike | None, timeout: float
) -> Iterator["Dialogue"]:
    with ExitStack() as stack:
        file = None if trace is None else stack.enter_context(closing(TraceFile(trace)))
        stack.callback(decoder.end_episode)
        if isinstance(simulator, str | Sequence):
            yield Dialogue(stack.enter_context(started(simulator, timeout)), decoder, file)
        else:
            yield Dialogue(_InProcess(simulator), decoder, file)


class Dialogue:
    """Each reply is checked, counted and written to the trace."""

    def __init__(self, simulator: Simulator, decoder: Decoder, trace: TraceFile | None) -> None:
        self.tally = CommandCounts()
        self.replies = ReplyReader(decoder)
        self._simulator, self._trace = simulator, trace

    def reset(self, seed: int) -> Start:
        with self._asking({"reset": seed}) as place:
            start = self.replies.start(self._simulator.reset(seed), f"reset-{seed}", place)
        self.tally.episodes += 1
        self._note(start)
        return start

    def do(self, command: Command) -> Result:
        text = command.template.fill(command.args, self.replies.spellings)
        with self._asking({"do": text}) as place:
            result = self.replies.result(self._simulator.do(text), command, text, place)
        successes, name = self.tally.successes, command.template.name
        self.tally.commands += 1
        successes[name] = successes.get(name, 0) + bool(result.true or result.false or result.functions)
        self._note(result)
        return result

    def _note(self, news: Start | Result) -> None:
        for template in self.replies.templates:
            self.tally.successes.setdefault(template.name, 0)
        if self._trace:
            self._trace.write(news.records)

    @contextmanager
    def _asking(self, request: Mapping[str, int | str]) -> Iterator[Place]:
        number = self.tally.episodes + self.tally.commands + 1
        try:
            yield Place(SOURCE, number)
        except OaruError as error:
            asked = excerpt(json.dumps(request, ensure_ascii=False), 100)
            raise SimulatorError(f"the simulator failed at request {number:,}, {asked}: {error.message}") from None


class _InProcess:
    """Gives an object's replies the form that they would have had from another program."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator

    def reset(self, seed: int, /) -> Any:
        return json.loads(as_line(self._simulator.reset(seed)))

    def do(self, command: str, /) -> Any:
        return json.loads(as_line(self._simulator.do(command)))
