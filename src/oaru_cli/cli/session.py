"""A run of learning that may be tied to a library file: resuming, checkpoints and signals."""

import os
import shlex
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from time import monotonic
from typing import TypeVar

from oaru_cli.cli.console import say
from oaru_cli.cli.signals import Stopped, hurrying, is_main_thread, on_stop
from oaru_cli.cli.streams import wait_for_room
from oaru_cli.core.errors import OaruError, Place, counted
from oaru_cli.core.repairs import Finding
from oaru_cli.core.settings import LEARNING_KEYS
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.files.profiles import load_settings, stated_settings
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognition import Recognition
from oaru_cli.session.recognizer import learner_of, recognizer_for, set_live, version_of
from oaru_cli.traces.reader import EmptyInputError

Item = TypeVar("Item")

# How long a signal waits for a line to be written, as its reader may never take it.
_GRACE_SECONDS = 2.0


class Session:
    def __init__(self, memory: Memory, path: str | None, is_resumed: bool) -> None:
        self.memory = memory
        self.recognizer = recognizer_for(memory)
        self.is_resumed = is_resumed
        self.was_hurried = False  # by Ctrl-C, during the search
        self._path = path
        if path is not None:
            from oaru_cli.session.saving.library_file import save_memory

            self._save_memory = save_memory
        self._learner = learner_of(self.recognizer)
        self._is_saving = False
        self._pending_signal: int | None = None
        self._is_stopping = False
        self._is_due = False
        self._answered: int | None = None  # in a live run, the last observation whose line is out
        self._grace_ends = 0.0
        self._saved_at = monotonic()
        self._saved_version = version_of(self.memory) if is_resumed else None
        self._steps_at_start = self._steps_saved = memory.library.tally.observations

    def read(
        self,
        traces: Sequence[str],
        problems: Sequence[str],
        on_bad_record: Callable[[OaruError], None] | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        is_live: bool = False,
    ) -> Iterator[Recognition]:
        self._learner.decoder.column_roles = columns or {}
        set_live(self.recognizer, is_live)
        recognitions = self._learner.read(traces, problems, on_bad_record)
        if is_live and self._path:
            recognitions = self._answering(recognitions)
        try:
            yield from self.with_checkpoints(recognitions)
        except EmptyInputError:
            if traces or not self.is_resumed:
                raise

    @property
    def owes_a_line(self) -> bool:
        """A library saved now would count a step that was never reported, and a resumed run would skip it."""
        return self._answered not in (None, self.memory.library.tally.observations)

    def forgo_evidence(self) -> None:
        """For a run that neither saves a library nor writes a domain."""
        self._learner.keeper = None

    def pass_findings_to(self, listener: Callable[[list[Finding]], object]) -> None:
        if self._learner.keeper:
            self._learner.keeper.on_findings = listener

    def examined_domain(
        self, progress: Callable[[int, float], None] | None, is_thorough: bool
    ) -> tuple[LearnedDomain, list[Doubt] | None]:
        """Without refinement no steps are kept, so no doubts can be looked for."""
        if self._learner.keeper is None:
            return self._learner.domain(progress), None
        from oaru_cli.doubts.examination import Effort, find_doubts, of_memory

        self._learner.keeper.pause()
        with hurrying() as hurried:
            inquiry = of_memory(self.memory, progress, hurried)
        self.was_hurried = hurried.is_set()
        assert inquiry.learned
        return inquiry.learned, find_doubts(
            inquiry, Effort.SIMULATING if is_thorough and not self.was_hurried else Effort.QUICK
        )

    def with_checkpoints(self, steps: Iterator[Item]) -> Iterator[Item]:
        return self._checkpointed(steps) if self._path else steps

    def save(self) -> None:
        """Write the library, if there is one and it has changed. A signal may call this, so it imports nothing."""
        if self._path is None or self._is_saving or not self._learner.is_consistent:
            return
        self._is_saving = True
        try:
            if (version := version_of(self.memory)) != self._saved_version:
                self._save_memory(self.memory, self._path)
                self._saved_version = version
                self._steps_saved = self.memory.library.tally.observations
        finally:
            self._is_saving = self._is_due = False
            self._saved_at = monotonic()

    def what_is_kept(self) -> str:
        """For the user of a run that was stopped, who must know where to go on from."""
        if self._path is None:
            return "the library is unchanged" if self.is_resumed else "nothing is kept without --library"
        held, new = counted(self._steps_saved, "step"), self._steps_saved - self._steps_at_start
        if not new:
            return f"{self._path} holds {held}, and none from this run"
        return (
            f"{self._path} holds {held}, including the first {new:,} of this input. Leave those out when you go on, "
            f"or they count twice. For the domain so far, run: oaru learn --library {shlex.quote(self._path)}"
        )

    def stop_if_asked(self) -> None:
        if self._pending_signal is not None:
            self._is_stopping = True
            raise Stopped(self._pending_signal)

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        """Hold signals back while the library is half updated, and keep saving while the input is idle."""
        with ExitStack() as stack:
            stack.enter_context(on_stop(self._on_stop))
            if is_main_thread() and hasattr(signal, "setitimer"):
                stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, self._on_tick))
                stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                tick = max(self.memory.settings.checkpoint_seconds / 2, 0.005)
                signal.setitimer(signal.ITIMER_REAL, tick, tick)
            yield

    def _answering(self, recognitions: Iterable[Recognition]) -> Iterator[Recognition]:
        self._answered = self.memory.library.tally.observations
        for recognition in recognitions:
            yield recognition
            self._answered = self.memory.library.tally.observations
            self.stop_if_asked()
            wait_for_room(sys.stdout)

    def _checkpointed(self, steps: Iterable[Item]) -> Iterator[Item]:
        interval = self.memory.settings.checkpoint_seconds
        for step in steps:
            yield step
            if self._is_due or monotonic() - self._saved_at > interval:
                self.save()
            self.stop_if_asked()

    def _on_stop(self, number: int, _frame: object) -> None:
        if self._pending_signal is None:
            self._grace_ends = monotonic() + _GRACE_SECONDS
            if self.owes_a_line and hasattr(signal, "setitimer"):
                signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS, _GRACE_SECONDS)
        self._pending_signal = number
        if self._may_interrupt():
            self.stop_if_asked()

    def _on_tick(self, _number: int, _frame: object) -> None:
        """The first tick asks the loop to save. If the next finds it not done, the loop is waiting for input."""
        if self._may_interrupt():
            if self._is_due:
                self.save()
            else:
                self._is_due = True
            self.stop_if_asked()

    def _may_interrupt(self) -> bool:
        """A second signal must not come between the first and the save that it leads to."""
        if self.owes_a_line and (self._pending_signal is None or monotonic() < self._grace_ends):
            return False
        return self._learner.is_consistent and not self._is_saving and not self._is_stopping


@contextmanager
def open_session(
    path: str | None,
    config: str | None,
    flags: Mapping[str, object],
    *,
    only_reads: bool = False,
    saves_on_bad_input: bool = False,
    tells_if_stopped: bool = False,
) -> Iterator[Session]:
    """The library is saved however the block ends, unless it is by bad input that can be mended and read again."""
    stated = {**stated_settings(config), **flags}
    if path is None or only_reads:
        memory, is_resumed = _resume(path, stated)
        session = Session(memory, None, is_resumed)
        with _telling_if_stopped(session) if tells_if_stopped else nullcontext():
            yield session
        return
    from oaru_cli.files.lock import sole_writer

    with sole_writer(path):
        memory, is_resumed = _resume(path, stated)
        session = Session(memory, path, is_resumed)
        with _telling_if_stopped(session) if tells_if_stopped else nullcontext(), session.handling_signals():
            try:
                yield session
            except OaruError:
                if saves_on_bad_input and not session.owes_a_line:
                    session.save()
                raise
            except BaseException as error:
                if isinstance(error, MemoryError):
                    traceback.clear_frames(error.__traceback__)
                session.save()
                raise
            session.save()
            session.stop_if_asked()


@contextmanager
def _telling_if_stopped(session: Session) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            say(f"Stopped, and no domain was written; {session.what_is_kept()}")
        raise


def _resume(path: str | None, stated: Mapping[str, object]) -> tuple[Memory, bool]:
    asked = load_settings().overridden(stated)
    if path is None or not os.path.exists(path):
        return Memory(asked), False
    from oaru_cli.session.saving.library_file import load_memory

    memory = load_memory(path)
    kept = {key: getattr(memory.settings, key) for key in LEARNING_KEYS}
    for key, value in kept.items():
        if key in stated and getattr(asked, key) != value:
            raise OaruError(
                f"this library was learned with {key}: {str(value).lower()}, but this run asks for "
                f"{str(getattr(asked, key)).lower()}; leave out --config and --labels, or start a new library",
                Place(path),
            )
    memory.settings = memory.settings.resumed(stated, asked)
    return memory, True
