"""Recognises steps against a fixed domain, and marks those that it cannot explain."""

from collections.abc import Callable, Iterator, Sequence

from oaru_cli.core.action import ADD, DEL, PRE, Action
from oaru_cli.core.atoms import is_type_atom
from oaru_cli.core.errors import OaruError
from oaru_cli.engine.online import KNOWN, NO_CHANGE, UNEXPLAINED
from oaru_cli.engine.tga import trivial_action
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.session.export import learned_domain
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognition import Recognition
from oaru_cli.states.step import Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces


class FrozenRecognizer:
    def __init__(self, domain: Domain, memory: Memory | None = None) -> None:
        self._explainer = Explainer(domain)
        self.decoder = Decoder(domain.vocabulary.copy(), {})
        if memory is not None:
            self.decoder = Decoder(memory.declared, memory.usage.arities)

    @classmethod
    def from_library(cls, memory: Memory) -> "FrozenRecognizer":
        """Judges by the domain that `learn` would write from the library."""
        return cls(Domain.from_learned(learned_domain(memory)), memory)

    def read(
        self, paths: Sequence[str], problems: Sequence[str], on_bad_record: Callable[[OaruError], None] | None
    ) -> Iterator[Recognition]:
        timeline = Timeline(self.decoder.vocabulary)
        steps = filter(None, map(timeline.advance, read_traces(paths, self.decoder, problems, on_bad_record)))
        for number, step in enumerate((step for step in steps if step.possible), 1):
            yield self._recognise(number, step)

    def _recognise(self, number: int, step: Step) -> Recognition:
        delta = step.delta
        functions = self._explainer.domain.functions_changed
        changed = delta.with_values_of(functions).changed_fluents(step.before) if delta.values else []
        values = {fluent: value for fluent in changed if (value := delta.values[fluent]) is not None}
        if not delta.added and not delta.deleted and not values:
            return Recognition(number, NO_CHANGE)
        move = self._explainer.move_for_step(step)
        if move is None:
            change = Action(add=frozenset(delta.added), delete=frozenset(delta.deleted))
            return Recognition(number, UNEXPLAINED, _schema=change, values=values)
        action = self._explainer.grounded(move, step)
        doubts = {PRE: step.before.unknown, ADD: delta.maybe_added, DEL: delta.maybe_deleted}
        action = Action.from_parts(action.parts, [(role, atom) for role, atom in action.parts if atom in doubts[role]])
        seen = {part for part in trivial_action(step).parts if not is_type_atom(part[1])}
        distance = len(seen.symmetric_difference(action.parts))
        names = {name: name for name in move.args}
        return Recognition(number, KNOWN, move.action.name, distance, True, action, move.args, names, values)
