"""Learning by acting: the explorer chooses, the simulator answers, and the learner hears every step."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from random import Random
from typing import Any

from oaru_cli.acting.child_simulator import started
from oaru_cli.acting.commands import Command
from oaru_cli.acting.exploring.explorer import Explorer, RandomExplorer
from oaru_cli.acting.protocol import DEFAULT_STEPS, DEFAULT_TIMEOUT, Simulator, as_line
from oaru_cli.acting.replies import ReplyReader, Result, Start
from oaru_cli.acting.trace_file import TraceFile
from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.session.learner import Learner
from oaru_cli.session.recognition import Recognition
from oaru_cli.session.recognizer import PathLike, Recognizer, learner_of

_SOURCE = "<simulator>"
_EPISODE_STEPS, _EPISODES = 100, 10  # an episode may take the larger of so many steps, and its share of so many
_MOST_IDLE_RESETS = 100


def explore(
    simulator: Simulator | str | Sequence[str],
    steps: int = DEFAULT_STEPS,
    seed: int = 0,
    *,
    recognizer: Recognizer | None = None,
    trace: PathLike | None = None,
    random: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
) -> Recognizer:
    """Learn by acting in a simulator: an object with `reset` and `do`, or the command that starts one.

    A `recognizer` that is passed in goes on learning, and keeps what it has learned if the simulator fails.
    """
    recognizer = recognizer or Recognizer(labels=True)
    with exploring(simulator, learner_of(recognizer), trace, timeout) as exploration:
        for _ in exploration.run(steps, seed, random):
            pass
    return recognizer


@contextmanager
def exploring(
    simulator: Simulator | str | Sequence[str], learner: Learner, trace: PathLike | None, timeout: float
) -> Iterator["Exploration"]:
    if not learner.memory.settings.labels:
        raise OaruError("exploring learns from labelled steps, so it needs a Recognizer(labels=True)")
    with ExitStack() as stack:
        file = None if trace is None else stack.enter_context(closing(TraceFile(trace)))
        stack.callback(learner.decoder.end_episode)
        if isinstance(simulator, str | Sequence):
            yield Exploration(stack.enter_context(started(simulator, timeout)), learner, file)
        else:
            yield Exploration(_InProcess(simulator), learner, file)


class SimulatorError(OaruError):
    """The simulator crashed, hung or broke the protocol. The steps before that stand."""


@dataclass
class Tally:
    episodes: int = 0
    commands: int = 0
    successes: dict[str, int] = field(default_factory=dict)  # of each command offered: tries that changed something


class Exploration:
    def __init__(self, simulator: Simulator, learner: Learner, trace: TraceFile | None) -> None:
        self.tally = Tally()
        self._simulator, self._learner, self._trace = simulator, learner, trace
        self._replies = ReplyReader(learner.decoder)

    def run(self, steps: int, seed: int, is_random: bool) -> Iterator[Recognition]:
        # A library that goes on with the same seed meets the same worlds, and should not send the same commands.
        dice = Random(f"explore {seed} {self._learner.memory.library.tally.observations}")
        explorer = (RandomExplorer if is_random else Explorer)(dice, max(steps // _EPISODES, _EPISODE_STEPS))
        tally, replies, idle_resets = self.tally, self._replies, 0
        news: Start | Result
        while tally.commands < steps:
            if not replies.is_done and (command := explorer.choose(replies.templates)):
                news, idle_resets = self._do(command), 0
                explorer.observe(command, news.true, news.false, news.functions)
            elif idle_resets < _MOST_IDLE_RESETS:
                news, idle_resets = self._reset(seed + tally.episodes), idle_resets + 1
                explorer.start(news.atoms, self._learner.memory.declared.constants, news.goal)
            else:
                raise SimulatorError(
                    f"the simulator offered nothing to try after {idle_resets} resets in a row; "
                    "'commands' must list one whose types have objects, and 'done' must not be true at once"
                )
            for template in replies.templates:
                tally.successes.setdefault(template.name, 0)
            if self._trace:
                self._trace.write(news.records)
            yield from self._learner.feed(news.events)

    def _reset(self, seed: int) -> Start:
        with self._asking({"reset": seed}) as place:
            start = self._replies.start(self._simulator.reset(seed), f"reset-{seed}", place)
        self.tally.episodes += 1
        return start

    def _do(self, command: Command) -> Result:
        text = command.template.fill(command.args, self._replies.spellings)
        with self._asking({"do": text}) as place:
            result = self._replies.result(self._simulator.do(text), command, text, place)
        self.tally.commands += 1
        self.tally.successes[command.template.name] += bool(result.true or result.false or result.functions)
        return result

    @contextmanager
    def _asking(self, request: Mapping[str, int | str]) -> Iterator[Place]:
        number = self.tally.episodes + self.tally.commands + 1
        try:
            yield Place(_SOURCE, number)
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
