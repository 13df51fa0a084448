"""The explorer, for a run that has no plan. It starts from the steps that the library keeps."""

from collections.abc import Collection, Iterable, Sequence
from random import Random

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.explorer import Explorer
from oaru_cli.acting.replies import Result, Start
from oaru_cli.acting.running.beliefs import Beliefs
from oaru_cli.core.atoms import ROOT_TYPE, Atom, terms_of, type_atom
from oaru_cli.data.examples import Example, evenly

_MOST_RECALLED = 1000
# With a few of a changed command's old steps, the explorer seeks out their like, as it does for any rare outcome.
_OUTDATED_RECALLED = 3


class Scout:
    def __init__(self, dice: Random, steps: int) -> None:
        self._dice, self._steps = dice, steps
        self._explorer: Explorer | None = None
        self._atoms: set[Atom] = set()
        self._goal: Collection[Atom] = ()
        self._is_under_way = False
        self._takes_hints = False

    def start(self, start: Start) -> None:
        self._atoms, self._goal, self._is_under_way = set(start.atoms), start.goal, False

    def forget(self) -> None:
        """It will start afresh from the steps that are believed by then."""
        self._explorer, self._is_under_way = None, False

    def choose(self, offered: Sequence[Template], beliefs: Beliefs) -> Command | None:
        """None if nothing within reach is worth a try."""
        assert beliefs.learner
        constants = beliefs.learner.memory.declared.constants
        if self._explorer is None:
            self._explorer = Explorer(self._dice, self._steps)
            # The old steps help if the command has a further condition, and mislead if it does something else now.
            self._takes_hints = not self._takes_hints
            successes = [it for it in beliefs.outdated if it.snapshot.has_change]
            hints = evenly(successes, _OUTDATED_RECALLED) if self._takes_hints else []
            _recall([*hints, *evenly(beliefs.steps, _MOST_RECALLED)], self._explorer, constants)
        if not self._is_under_way:
            self._explorer.start(self._atoms, constants, self._goal, heads_for_goal=True)
            self._is_under_way = True
        return self._explorer.choose(offered)

    def observe(self, command: Command, result: Result) -> None:
        self._atoms = self._atoms.difference(result.false).union(result.true)
        if self._explorer and self._is_under_way:
            self._explorer.observe(command, result.true, result.false, result.functions)


def _recall(examples: Iterable[Example], explorer: Explorer, constants: Collection[str]) -> None:
    for example in examples:
        step = example.snapshot
        if step.label:
            args = step.label.args or ()
            objects = [type_atom(ROOT_TYPE, name) for name in (*step.backdrop.objects, *terms_of(step.before.true))]
            functions = frozenset(fluent[0] for fluent, _ in step.values_after)
            command = Command(Template("", step.label.name, args), args)
            explorer.recall(step.before.true.union(objects), constants, command, step.on, step.off, functions)
