"""Learning by acting: the explorer chooses, the simulator answers, and the learner hears every step."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random

from oaru_cli.acting.dialogue import Dialogue, SimulatorError, talking_to
from oaru_cli.acting.exploring.explorer import Explorer, RandomExplorer
from oaru_cli.acting.protocol import DEFAULT_STEPS, DEFAULT_TIMEOUT, Simulator
from oaru_cli.acting.replies import Result, Start
from oaru_cli.core.errors import OaruError
from oaru_cli.session.learner import Learner
from oaru_cli.session.recognition import Recognition
from oaru_cli.session.recognizer import PathLike, Recognizer, learner_of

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
    with talking_to(simulator, learner.decoder, trace, timeout) as dialogue:
        yield Exploration(dialogue, learner)


class Exploration:
    def __init__(self, dialogue: Dialogue, learner: Learner) -> None:
        self.tally = dialogue.tally
        self._dialogue, self._learner = dialogue, learner

    def run(self, steps: int, seed: int, is_random: bool) -> Iterator[Recognition]:
        # A library that goes on with the same seed meets the same worlds, and should not send the same commands.
        dice = Random(f"explore {seed} {self._learner.memory.library.tally.observations}")
        explorer = (RandomExplorer if is_random else Explorer)(dice, max(steps // _EPISODES, _EPISODE_STEPS))
        tally, replies, idle_resets = self.tally, self._dialogue.replies, 0
        news: Start | Result
        while tally.commands < steps:
            if not replies.is_done and (command := explorer.choose(replies.templates)):
                news, idle_resets = self._dialogue.do(command), 0
                explorer.observe(command, news.true, news.false, news.functions)
            elif idle_resets < _MOST_IDLE_RESETS:
                news, idle_resets = self._dialogue.reset(seed + tally.episodes), idle_resets + 1
                explorer.start(news.atoms, self._learner.memory.declared.constants, news.goal)
            else:
                raise SimulatorError(
                    f"the simulator offered nothing to try after {idle_resets} resets in a row; "
                    "'commands' must list one whose types have objects, and 'done' must not be true at once"
                )
            yield from self._learner.feed(news.events)
