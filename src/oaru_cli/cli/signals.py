"""The signals that end a command. Each tidies up as Ctrl-C does."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(KeyboardInterrupt):
    """A signal asked the command to end."""

    def __init__(self, number: int) -> None:
        self.status = 128 + number


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def on_stop(handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that is ignored, as under nohup, stays so."""
    with ExitStack() as stack:
        for number in _STOP_SIGNALS if is_main_thread() else ():
            if signal.getsignal(number) != signal.SIG_IGN:
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextmanager
def hurrying() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. A second one does what it did before."""
    hurried = threading.Event()
    before = signal.getsignal(signal.SIGINT)
    if not is_main_thread() or not callable(before):
        yield hurried
        return

    def hurry(_number: int, _frame: object) -> None:
        hurried.set()
        signal.signal(signal.SIGINT, before)

    signal.signal(signal.SIGINT, hurry)
    try:
        yield hurried
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def stopping_tidily() -> Iterator[None]:
    is_stopping = False

    def stop(number: int, _frame: object) -> None:
        nonlocal is_stopping
        # A closing terminal and its shell each send a signal, and the second must not cut the tidying short.
        if not is_stopping or number == signal.SIGINT:
            is_stopping = True
            raise Stopped(number)

    with on_stop(stop):
        yield
