"""The public way to carry plans out."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from oaru_cli.acting.dialogue import talking_to
from oaru_cli.acting.protocol import DEFAULT_EPISODE_STEPS, DEFAULT_TIMEOUT, Simulator
from oaru_cli.acting.running.beliefs import Beliefs
from oaru_cli.acting.running.runner import EpisodeResult, Runner
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.settings import LEARNING_KEYS
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.doubts.sources import DomainSource, open_source
from oaru_cli.files.lock import sole_writer
from oaru_cli.files.profiles import load_settings, stated_settings
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import PathLike, Recognizer, learner_of
from oaru_cli.session.saving.library_file import load_memory, save_memory
from oaru_cli.traces.decoder import Decoder


def run(
    simulator: Simulator | str | Sequence[str],
    *,
    library: Recognizer | PathLike | None = None,
    domain: PathLike | None = None,
    episodes: int = 1,
    steps: int = DEFAULT_EPISODE_STEPS,
    seed: int = 0,
    frozen: bool = False,
    trace: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    config: PathLike | None = None,
) -> list[EpisodeResult]:
    """Reach a simulator's goals, with a library or with a PDDL or PPDDL domain.

    Unless it is `frozen`, a library goes on learning, and its file is saved however the run ends.
    """
    source = library if domain is None else domain
    if source is None or (domain is not None and library is not None):
        raise OaruError("give either a library or a domain to run with")
    if episodes < 1 or steps < 1:
        raise OaruError("a run needs at least one episode and one step")
    with ExitStack() as stack:
        if frozen or domain is not None:
            beliefs = given_beliefs(open_source(source, config, {}), frozen)
        elif isinstance(source, Recognizer):
            beliefs = learning_beliefs(learner_of(source), None)
        else:
            beliefs = learning_beliefs(stack.enter_context(_kept_in(source, config)), os.fspath(source))
        runner = stack.enter_context(running(simulator, beliefs, steps, seed, trace, timeout))
        return list(filter(None, runner.run(episodes)))


def given_beliefs(source: DomainSource, is_frozen: bool) -> Beliefs:
    """What is learned beside a given domain lasts only for the run."""
    return Beliefs(source, None if is_frozen else Learner(Memory(source.settings.overridden({"labels": True}))))


def learning_beliefs(learner: Learner, path: str | None) -> Beliefs:
    if not learner.memory.settings.labels:
        message = "this library was learned without --labels, so it has no commands to send"
        raise OaruError(message, Place(path) if path else None)
    return Beliefs(None, learner)


@contextmanager
def running(
    simulator: Simulator | str | Sequence[str],
    beliefs: Beliefs,
    steps: int,
    seed: int,
    trace: PathLike | None,
    timeout: float,
) -> Iterator[Runner]:
    decoder = beliefs.learner.decoder if beliefs.learner else Decoder(Vocabulary(), {})
    with talking_to(simulator, decoder, trace, timeout) as dialogue:
        yield Runner(dialogue, beliefs, steps, seed)


@contextmanager
def _kept_in(path: PathLike, config: PathLike | None) -> Iterator[Learner]:
    asked = load_settings().overridden(
        {**stated_settings(None if config is None else os.fspath(config)), "labels": True}
    )
    with sole_writer(path):
        memory = load_memory(path) if os.path.exists(path) else Memory(asked)
        memory.settings = asked.overridden({key: getattr(memory.settings, key) for key in LEARNING_KEYS})
        learner, known = Learner(memory), memory.library.tally.observations
        try:
            yield learner
        finally:
            if learner.is_consistent and memory.library.tally.observations > known:
                save_memory(memory, path)
