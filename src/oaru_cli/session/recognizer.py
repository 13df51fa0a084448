"""The public Python API: states in, grounded actions out, and a domain whenever one is asked for."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from oaru_cli.core.action import Action
from oaru_cli.core.errors import OaruError, Place, counted, warn
from oaru_cli.core.repairs import Repairs
from oaru_cli.core.settings import Settings
from oaru_cli.engine.unify import Unification
from oaru_cli.engine.unify import unify as unify_within
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognition import Recognition
from oaru_cli.traces.sources import Trace

if TYPE_CHECKING:
    from oaru_cli.session.writing.written import WrittenDomain

PathLike = str | os.PathLike[str]
# An atom as text, such as "(at c1 north)", or as its names, such as ("at", "c1", "north").
WrittenAtom = str | Sequence[str]
# The value of each fluent, which is written as an atom is. None is a value that is missing.
WrittenValues = Mapping[Any, int | float | Fraction | Decimal | None]


class Recognizer:
    """Learns actions from states. Bad input raises OaruError, and doubtful input warns with OaruWarning."""

    def __init__(self, config: PathLike = "default", **settings: bool | int | float | str) -> None:
        """`config` is a profile's name or a YAML file. Keywords override its keys."""
        self._start(Memory(load_settings(os.fspath(config)).overridden(settings)))

    def _start(self, memory: Memory) -> None:
        self._learner = Learner(memory, is_live=True)
        self._calls = 0
        self._written: tuple[object, WrittenDomain] | None = None  # with the version of the memory that it is of

    def __repr__(self) -> str:
        return f"<Recognizer: {counted(self.observations, 'observation')}>"

    def _repr_html_(self) -> str:
        return self.domain._repr_html_()

    def __reduce__(self) -> tuple[object, ...]:
        """A copy is as if the library were saved and loaded, so it begins a new episode."""
        from oaru_cli.session.saving.library_file import memory_text

        return _unpickled, (memory_text(self._learner.memory), self._learner.memory.settings)

    @classmethod
    def load(cls, path: PathLike) -> "Recognizer":
        """Go on from a saved library, with the settings that it was learned with."""
        from oaru_cli.session.saving.library_file import load_memory

        return recognizer_for(load_memory(path))

    def save(self, path: PathLike) -> None:
        """Write the library, atomically. It is refused while a command is writing that file."""
        from oaru_cli.files.lock import sole_writer
        from oaru_cli.session.saving.library_file import save_memory

        with sole_writer(path):
            save_memory(self._learner.memory, path)

    @property
    def observations(self) -> int:
        return self._learner.memory.library.tally.observations

    @property
    def actions(self) -> dict[str, Action]:
        """The library's schemas, by name."""
        return {entry.name: entry.schema.action for entry in self._learner.memory.library.entries}

    @property
    def domain(self) -> "WrittenDomain":
        """The domain of `to_pddl`, with its actions as objects. It is learned again only after new input."""
        from oaru_cli.session.writing.written import WrittenDomain

        version = version_of(self._learner.memory)
        if self._written is None or self._written[0] != version:
            self._written = version, WrittenDomain.parse(self.to_pddl())
        return self._written[1]

    def use_signature(self, path: PathLike) -> None:
        """Take the name, types, constants and predicates of a PDDL domain. Its actions are not read."""
        from oaru_cli.pddl.signature import read_signature

        vocabulary = read_signature(os.fspath(path))
        try:
            self._learner.decoder.declare(vocabulary)
        except OaruError as error:
            raise OaruError(error.message, Place(os.fspath(path))) from None

    def start_episode(self, objects: Mapping[str, str] | None = None, name: str | None = None) -> None:
        """No step leads from the last state to the next. `objects` maps names to types."""
        self._record({"episode": name, "objects": objects or {}})

    def observe(
        self,
        state: Iterable[WrittenAtom],
        unknown: Iterable[WrittenAtom] = (),
        action: WrittenAtom | None = None,
        values: WrittenValues | None = None,
    ) -> Recognition | None:
        """Take the next state, as its true atoms and its values. Returns None for the first state of an episode."""
        return self._record({"state": _listed(state), "unknown": _listed(unknown), "action": action, "values": values})

    def observe_change(
        self,
        add: Iterable[WrittenAtom] = (),
        delete: Iterable[WrittenAtom] = (),
        action: WrittenAtom | None = None,
        values: WrittenValues | None = None,
    ) -> Recognition:
        """Take the next state as a change to the last, at a cost that does not depend on the state's size."""
        recognition = self._record({"add": _listed(add), "del": _listed(delete), "action": action, "values": values})
        assert recognition is not None
        return recognition

    def forbid(self, before: Iterable[WrittenAtom], after: Iterable[WrittenAtom]) -> None:
        """Take a negative example: a transition that no learned action may allow."""
        self._record({"before": _listed(before), "after": _listed(after), "possible": False})

    def read(
        self,
        *traces: Trace,
        problems: PathLike | Iterable[PathLike] = (),
        on_bad_record: Callable[[OaruError], None] | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> Iterator[Recognition]:
        """Recognise each step of the traces, as the result is iterated. No trace means standard input."""
        problems = [problems] if isinstance(problems, str | os.PathLike) else problems
        self._learner.decoder.column_roles, self._learner.decoder.is_live = columns or {}, True
        return self._learner.read(traces, [os.fspath(path) for path in problems], on_bad_record)

    def to_pddl(self) -> str:
        from oaru_cli.pddl.writer import write_domain

        domain = self._learner.domain()
        if sentences := domain.repairs.sentences():
            warn(f"{' '.join(sentences)} repairs() has the details, and exact=True believes every state.")
        return write_domain(domain)

    def repairs(self) -> Repairs:
        """What `to_pddl` takes to be wrong with the states so far. It learns the domain to find out."""
        return self._learner.domain().repairs

    def _record(self, record: dict[str, Any]) -> Recognition | None:
        self._calls += 1
        events = self._learner.decoder.decode(record, Place("<call>", self._calls))
        recognitions = list(self._learner.feed(events))
        return recognitions[0] if recognitions else None


def learn(
    *traces: Trace,
    config: PathLike = "default",
    signature: PathLike | None = None,
    problems: PathLike | Iterable[PathLike] = (),
    columns: Mapping[str, str] | None = None,
    **settings: bool | int | float | str,
) -> Recognizer:
    """A recogniser that has read the traces as `oaru learn` does. Keywords override the keys of `config`."""
    if not traces:
        raise OaruError("there is nothing to learn from; give a trace, or start with Recognizer()")
    recognizer = Recognizer(config, **settings)
    if signature is not None:
        recognizer.use_signature(signature)
    recognitions = recognizer.read(*traces, problems=problems, columns=columns)
    # Nobody waits for a step's answer, so a table may be judged as a whole, and a review may wait.
    set_live(recognizer, False)
    for _ in recognitions:
        pass
    set_live(recognizer, True)
    require_observations(recognizer._learner.memory)
    return recognizer


def unify(left: Action, right: Action, config: PathLike = "default") -> Unification | None:
    """The most specific action that generalises both, or None if their certain effects cannot be matched."""
    try:
        return unify_within(left, right, load_settings(os.fspath(config)))
    except OutOfBudgetError:
        raise OaruError("the budgets ran out before any unification was found; raise them in the config") from None


def recognizer_for(memory: Memory) -> Recognizer:
    recognizer = Recognizer.__new__(Recognizer)
    recognizer._start(memory)
    return recognizer


def set_live(recognizer: Recognizer, is_live: bool) -> None:
    """Whether someone waits for each step's answer."""
    learner = recognizer._learner
    learner.decoder.is_live = is_live
    if learner.keeper:
        learner.keeper.is_live = is_live


def require_observations(memory: Memory) -> None:
    if not memory.library.tally.observations:
        raise OaruError("the input holds no step to learn from; a step needs two states in one episode")


def version_of(memory: Memory) -> object:
    """It differs whenever the memory has taken something in, or let outdated steps go, which replaces its evidence."""
    return replace(memory.library.tally), id(memory.evidence), len(memory.evidence.negatives), memory.declared.copy()


def learner_of(recognizer: Recognizer) -> Learner:
    """The inside of a recogniser, for this package's own reports and checkpoints."""
    return recognizer._learner


def _unpickled(library: str, settings: Settings) -> Recognizer:
    from oaru_cli.session.saving.library_file import parse_memory

    memory = parse_memory(library, "<pickle>")
    memory.settings = settings
    return recognizer_for(memory)


def _listed(atoms: Iterable[WrittenAtom]) -> object:
    """A lone string or a mapping is passed on as it is, to be refused, and not taken for its letters or keys."""
    return list(atoms) if isinstance(atoms, Iterable) and not isinstance(atoms, str | Mapping) else atoms
