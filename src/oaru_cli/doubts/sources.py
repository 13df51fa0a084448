"""The domain that a user points to: a recogniser's, a library's, or one in a PDDL file."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from oaru_cli.core.settings import Settings
from oaru_cli.data.examples import Examples
from oaru_cli.doubts.examination import of_memory
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.files.profiles import load_settings, stated_settings
from oaru_cli.files.text import open_text
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import PathLike, Recognizer, learner_of
from oaru_cli.session.saving.library_file import parse_memory


class DomainSource(NamedTuple):
    inquiry: Inquiry  # holds the domain, and the steps that a library keeps
    settings: Settings
    memory: Memory | None = None


def open_source(given: Recognizer | PathLike, config: PathLike | None, flags: Mapping[str, object]) -> DomainSource:
    """What shaped the learning stays as it was, whatever is asked."""
    stated = {**stated_settings(None if config is None else os.fspath(config)), **flags}
    if isinstance(given, Recognizer):
        learner = learner_of(given)
        if learner.keeper:
            learner.keeper.pause()
        memory = learner.memory
        asked = memory.settings.overridden(stated)
    else:
        asked = load_settings().overridden(stated)
        with open_text(os.fspath(given)) as file:
            if not file.first_text((";",)).startswith("{"):
                return DomainSource(Inquiry(parse_domain(file.rest(), file.name), Examples()), asked)
            memory = parse_memory(file.rest(), file.name)
    memory = replace(memory, settings=memory.settings.resumed(stated, asked))
    return DomainSource(of_memory(memory), memory.settings, memory)
