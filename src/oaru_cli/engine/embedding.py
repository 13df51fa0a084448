"""The exact shortcut: a schema that fits whole inside a step's TGA needs no solver.

Such an embedding preserves every atom of the schema and lifts no constant, so no unification of
the two is nearer. It is found in the live state, without building the TGA.
"""

from oaru_cli.core.action import ADD, DEL, PRE, Action, Part
from oaru_cli.core.atoms import Binding, terms_of
from oaru_cli.logic.query import Query
from oaru_cli.states.facts import FewFacts, Source
from oaru_cli.states.situation import is_relevant
from oaru_cli.states.step import Delta, Step

_SOURCE_OF = {PRE: 0, ADD: 1, DEL: 2}


def embedding_sources(step: Step) -> tuple[Source, Source, Source]:
    """Where each role's atoms are looked for. Certain changes come first, as they must be matched."""
    delta = step.delta
    added = delta.added + sorted(delta.maybe_added) if delta.maybe_added else delta.added
    deleted = delta.deleted + sorted(delta.maybe_deleted) if delta.maybe_deleted else delta.deleted
    return step.before.facts, FewFacts(added), FewFacts(deleted)


class Embedder:
    def __init__(self, schema: Action) -> None:
        self._query = query = Query([(_SOURCE_OF[role], atom) for role, atom in schema.parts])
        effect_terms = set(terms_of(schema.add | schema.delete))
        self._add = [query.grounder(atom) for atom in schema.add]
        self._delete = [query.grounder(atom) for atom in schema.delete]
        # An atom that passes the filter in the schema passes it in the step. The rest need a look.
        self._remote = [query.grounder(atom) for atom in schema.pre if not is_relevant(atom, effect_terms)]

    def find(
        self, step: Step, sources: tuple[Source, Source, Source], changed: set[str], budget: int
    ) -> Binding | None:
        """An embedding that covers the step's certain changes. May raise OutOfBudgetError."""
        delta = step.delta
        # Distinct effects match distinct changes, so they cover all if there are no more changes than effects.
        is_tight = not (delta.maybe_added or delta.maybe_deleted)
        is_tight &= len(self._add) == len(delta.added) and len(self._delete) == len(delta.deleted)
        for values in self._query.solutions(sources, injective=True, budget=budget):
            if (is_tight or self._covers(values, delta)) and (
                not self._remote or all(is_relevant(ground(values), changed) for ground in self._remote)
            ):
                return self._query.binding(values)
        return None

    def _covers(self, values: list[str], delta: Delta) -> bool:
        added, deleted = ({ground(values) for ground in effects} for effects in (self._add, self._delete))
        return added.issuperset(delta.added) and deleted.issuperset(delta.deleted)


def confirmed_parts(schema: Action, binding: Binding, step: Step) -> list[Part]:
    """The schema's uncertain atoms that an embedding matches with certain ones."""
    doubts = {PRE: step.before.unknown, ADD: step.delta.maybe_added, DEL: step.delta.maybe_deleted}
    return [
        (role, atom)
        for role, atom in schema.uncertain
        if (atom[0], *[binding[term] for term in atom[1:]]) not in doubts[role]
    ]
