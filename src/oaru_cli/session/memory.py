"""Everything that a recogniser has learned, which is what a library file holds."""

from dataclasses import dataclass, field

from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.engine.library import Library
from oaru_cli.session.store import Evidence
from oaru_cli.states.usage import Usage


@dataclass
class Memory:
    settings: Settings
    declared: Vocabulary = field(default_factory=Vocabulary)
    usage: Usage = field(default_factory=Usage)
    library: Library = field(default_factory=Library)
    evidence: Evidence = field(default_factory=Evidence)
    command_spellings: dict[str, str] = field(default_factory=dict)

    def vocabulary(self) -> Vocabulary:
        """The declarations, completed by what can be inferred."""
        return self.usage.complete(self.declared)
