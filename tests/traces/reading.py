"""What a log is read as, in forms that are easy to compare."""

import pytest

from oaru_cli import OaruError
from oaru_cli.core.atoms import format_atoms
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import Episode
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_logs
from tests.helpers import write


def events_of(folder, content, **roles):
    decoder = Decoder(Vocabulary(), {})
    decoder.column_roles = roles
    return list(read_logs([str(write(folder, "log", content))], decoder))


def fault_of(folder, content, **roles):
    with pytest.raises(OaruError) as caught:
        events_of(folder, content, **roles)
    return str(caught.value).removeprefix(str(folder / "log"))


def spelled(label):
    return label and " ".join([label.name, *(label.args or ())])


def cases_of(folder, content, **roles):
    """Each episode of an event log, with its actions."""
    cases = []
    for event in events_of(folder, content, **roles):
        if isinstance(event, Episode):
            cases.append((event.name, []))
        else:
            cases[-1][1].append(spelled(event.label))
    return cases


def steps_of(folder, content, **roles):
    """Each step's label, what it adds, what it deletes, and its new values."""
    found = []
    for step in filter(None, map(Timeline(Vocabulary()).advance, events_of(folder, content, **roles))):
        added, deleted = (" ".join(format_atoms(atoms)) for atoms in (step.delta.added, step.delta.deleted))
        found.append((spelled(step.label), added, deleted, dict(step.delta.values)))
    return found
