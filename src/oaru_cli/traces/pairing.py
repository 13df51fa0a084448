"""Finds the PDDL problem that gives each episode's objects their types."""

from collections.abc import Callable, Mapping, Sequence

from oaru_cli.core.errors import OaruError, counted
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.paths import natural_key
from oaru_cli.pddl.reader import find_problems
from oaru_cli.pddl.signature import read_problem_objects
from oaru_cli.traces.decoder import Decoder


class ProblemPairing:
    """One problem serves all traces. More are paired with as many files, or with one file's episodes."""

    def __init__(self, traces: Sequence[str], paths: Sequence[str], decoder: Decoder) -> None:
        ordered = sorted(find_problems(paths), key=natural_key)
        self._problems = [read_problem_objects(path, decoder.vocabulary) for path in ordered]
        self._traces = sorted(traces, key=natural_key)
        self._by_episode = len(traces) == 1 and len(ordered) > 1
        self._used = 0
        if not self._by_episode and len(ordered) not in (1, len(traces)):
            raise self._mismatch(counted(len(traces), "trace"))
        if decoder.vocabulary.name is None:
            decoder.declare(Vocabulary(self._problems[0].domain))

    def objects_for(self, trace: str) -> Callable[[], Mapping[str, str]]:
        if self._by_episode:
            return self._next_objects
        problem = self._problems[self._traces.index(trace) if len(self._problems) > 1 else 0]
        return lambda: problem.objects

    def check_all_used(self) -> None:
        if self._by_episode and self._used < len(self._problems):
            raise self._mismatch(f"one trace of {counted(self._used, 'episode')}")

    def _next_objects(self) -> Mapping[str, str]:
        if self._used == len(self._problems):
            raise self._mismatch("one trace of more episodes than that")
        self._used += 1
        return self._problems[self._used - 1].objects

    def _mismatch(self, traces: str) -> OaruError:
        return OaruError(
            f"--problems gives {counted(len(self._problems), 'problem')} for {traces}; "
            "give one problem for each, or one for all"
        )
