"""The commands that did not do what a plan counted on, so that they are not sent again and again."""

from dataclasses import dataclass

from oaru_cli.acting.planning.steps import PlannedStep

MOST_TRIES = 3  # of a command that fails for no reason that the domain knows
_UNLUCKIEST = 10_000  # a run of bad luck that is rarer than one in so many is taken for a broken command


@dataclass
class _Record:
    step: PlannedStep
    failures: int = 0
    luck: float = 1  # the odds of all its outcomes since it last went as planned


class Setbacks:
    """Of one world. A plan keeps clear of a command that failed, and falls back on it only a few times."""

    def __init__(self) -> None:
        self._records: dict[object, _Record] = {}

    def __bool__(self) -> bool:
        return bool(self._records)

    def start_episode(self) -> None:
        """The world may have been mended, so each command gets one more try where nothing else will do."""
        for record in self._records.values():
            record.failures = min(record.failures, MOST_TRIES - 1)

    def steps_after(self, failures: int) -> list[PlannedStep]:
        """Those that have failed at least so often since they last worked."""
        return [record.step for record in self._records.values() if record.failures >= failures]

    def has_failed(self, step: PlannedStep) -> bool:
        return _key(step) in self._records and self._records[_key(step)].failures > 0

    def refuses(self, step: PlannedStep) -> bool:
        """If so, the step is avoided from now on: its action may have been learned anew, under another name."""
        spent = [it for it in self._records.values() if it.failures >= MOST_TRIES and _deed(it.step) == _deed(step)]
        if spent:
            self._records[_key(step)] = _Record(step, MOST_TRIES)
        return bool(spent)

    def note_miss(self, step: PlannedStep, odds: float) -> bool:
        """`odds` are those that the domain gave a miss. Says whether this one is more than bad luck."""
        record = self._records.setdefault(_key(step), _Record(step))
        record.luck *= odds
        is_failure = record.luck * _UNLUCKIEST < 1
        if is_failure:
            # Bad luck that lasts has had its tries already.
            record.failures = MOST_TRIES if odds else record.failures + 1
        return is_failure

    def clear(self, step: PlannedStep) -> None:
        """It went as planned, or the domain now knows why it did not."""
        self._records.pop(_key(step), None)


def _key(step: PlannedStep) -> object:
    return step.action, tuple(step.args)


def _deed(step: PlannedStep) -> object:
    """A bare command, such as "up", is told apart by what it is to do."""
    return step.command, step.add, step.delete
