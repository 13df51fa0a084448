"""Evidence without the steps that a command made before its rule changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Values
from oaru_cli.data.examples import updated
from oaru_cli.session.store import Evidence, Journal
from oaru_cli.states.events import Change, Label
from oaru_cli.states.stretch import Stretch

# By the name of a command, the first observation that still counts.
Cutoffs = Mapping[str, int]


def without_outdated(evidence: Evidence, cutoffs: Cutoffs) -> Evidence:
    """The evidence is left as it is."""
    old = evidence.archive
    archive = replace(
        old,
        examples=[it for it in old.examples if not _is_outdated(it.snapshot.label, it.step, cutoffs)],
        standing=[it for it in old.standing if not _is_outdated(it.operator.command, it.example.step, cutoffs)],
    )
    full = evidence.full and _journal_without(evidence.full, cutoffs)
    return replace(evidence, archive=archive, full=full, journal=_journal_without(evidence.journal, cutoffs))


def _is_outdated(label: Label | None, number: int, cutoffs: Cutoffs) -> bool:
    return label is not None and number < cutoffs.get(label.name, 0)


def _journal_without(journal: Journal, cutoffs: Cutoffs) -> Journal:
    pieces = [piece for stretch in journal.stretches for piece in _pieces(stretch, cutoffs) if piece.steps]
    origins = {number: journal.origins[number] for it in pieces for number in it.steps if number in journal.origins}
    return replace(journal, stretches=pieces, origins=origins)


def _pieces(stretch: Stretch, cutoffs: Cutoffs) -> Iterator[Stretch]:
    """A new piece begins with the state after each step that is left out."""
    piece = replace(stretch, changes=[])
    true: frozenset[Atom] = frozenset()
    values: Values = {}
    for number, change in enumerate(stretch.changes, stretch.first_step - 1):
        true, values = (true - change.off) | change.on, updated(values, change.values.items())
        if piece.changes and _is_outdated(change.label, number, cutoffs):
            yield piece
            first = Change(true, frozenset(), change.unknown, None, change.place, values=values)
            piece = replace(stretch, first_step=number + 1, changes=[first], resumes=False)
        else:
            piece.changes.append(change)
    yield piece
