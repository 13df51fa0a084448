"""Compares two domains literal by literal, after the best alignment of actions and parameters."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from oaru_cli.core.action import ADD, DEL, PRE, Action
from oaru_cli.core.atoms import EQUALS, Atom, format_literal, is_variable
from oaru_cli.core.names import fresh_name
from oaru_cli.core.operator import Operator
from oaru_cli.core.settings import Settings
from oaru_cli.engine.unify import unify
from oaru_cli.evaluate.assignment import best_assignment
from oaru_cli.pddl.model import Domain

# In a large domain, each action is aligned exactly with only its likeliest partners.
_MOST_PARTNERS = 12

# "pre" or "effect", and the literal as text.
Line = tuple[str, str]


@dataclass(frozen=True)
class Comparison:
    """One learned action and one true action, either of which may be absent. Variables have the true names."""

    learned: str | None
    true: str | None
    shared: list[Line]
    extra: list[Line]
    missing: list[Line]

    def to_json(self) -> dict[str, Any]:
        def by_part(lines: list[Line]) -> dict[str, list[str]]:
            return {part: [text for own, text in lines if own == part] for part in ("pre", "effect")}

        names = {"learned": self.learned, "true": self.true, "shared": len(self.shared)}
        return names | {"missing": by_part(self.missing), "extra": by_part(self.extra)}


@dataclass(frozen=True)
class SchemaScore:
    comparisons: list[Comparison]

    @property
    def precision(self) -> float:
        return self._share(sum(len(comparison.extra) for comparison in self.comparisons))

    @property
    def recall(self) -> float:
        return self._share(sum(len(comparison.missing) for comparison in self.comparisons))

    def _share(self, unmatched: int) -> float:
        shared = sum(len(comparison.shared) for comparison in self.comparisons)
        return shared / (shared + unmatched) if shared else 0.0


def score_schemas(learned: Domain, truth: Domain, settings: Settings) -> SchemaScore:
    ours, theirs = list(learned.actions), list(truth.actions)
    pairs = {(row, column): _compare(ours[column], theirs[row], settings) for row, column in _likely(theirs, ours)}
    gains = [[_gain(pairs.get((row, column))) for column in range(len(ours))] for row in range(len(theirs))]
    partners = {row: column for row, column in best_assignment(gains).items() if (row, column) in pairs}
    comparisons = [
        pairs[row, partners[row]] if row in partners else Comparison(None, true.name, [], [], sorted(_lines(true)))
        for row, true in enumerate(theirs)
    ]
    spare = [operator for column, operator in enumerate(ours) if column not in partners.values()]
    return SchemaScore(comparisons + [Comparison(own.name, None, [], sorted(_lines(own)), []) for own in spare])


def _likely(rows: list[Operator], columns: list[Operator]) -> list[tuple[int, int]]:
    if len(rows) > len(columns):
        return [(row, column) for column, row in _likely(columns, rows)]
    column_kinds, pairs = list(map(_kinds, columns)), []
    for row, kinds in enumerate(map(_kinds, rows)):
        # Actions that have no effect in common are not versions of each other.
        effects = {kind for kind in kinds if kind[0] != PRE} or set(kinds)
        overlaps = [
            (-(kinds & own).total(), column) for column, own in enumerate(column_kinds) if not effects.isdisjoint(own)
        ]
        pairs += [(row, column) for _, column in sorted(overlaps)[:_MOST_PARTNERS]]
    return pairs


def _gain(comparison: Comparison | None) -> float:
    """Among equally good alignments, prefer those that keep names."""
    return len(comparison.shared) + 1e-4 * (comparison.learned == comparison.true) if comparison else 0.0


def _signed(operator: Operator) -> list[tuple[str, Atom, bool]]:
    groups = ((PRE, operator.pre, True), (PRE, operator.forbidden, False))
    groups += ((ADD, operator.add, True), (DEL, operator.delete, False))  # type: ignore[assignment]
    return [(role, atom, positive) for role, atoms, positive in groups for atom in atoms]


def _kinds(operator: Operator) -> Counter[tuple[str, str]]:
    return Counter((role, _as_pattern(atom, positive)[0]) for role, atom, positive in _signed(operator))


def _as_pattern(atom: Atom, positive: bool) -> Atom:
    """The atom with its sign and constants folded into the predicate, so that only variables can pair."""
    fixed = " ".join("?" if is_variable(term) else term for term in atom)
    return (f"{positive} {fixed}", *filter(is_variable, atom[1:]))


def _lines(operator: Operator) -> set[Line]:
    return {
        (PRE if role == PRE else "effect", format_literal(_in_order(atom), positive))
        for role, atom, positive in _signed(operator)
    }


def _in_order(atom: Atom) -> Atom:
    return (EQUALS, *sorted(atom[1:])) if atom[0] == EQUALS else atom


def _compare(learned: Operator, true: Operator, settings: Settings) -> Comparison:
    def optional(operator: Operator) -> Action:
        """With every atom uncertain, unification finds the largest overlap."""
        parts = [(role, _as_pattern(atom, sign)) for role, atom, sign in _signed(operator) if atom[0] != EQUALS]
        return Action.from_parts(parts, parts)

    overlap = unify(optional(learned), optional(true), settings)
    assert overlap is not None
    names = {overlap.left[term]: overlap.right[term] for term in overlap.left}
    taken = set(true.parameters)
    names |= {term: fresh_name(term, taken) for term in learned.parameters if term not in names}
    ours, theirs = _lines(learned.renamed(names)), _lines(true)
    return Comparison(learned.name, true.name, sorted(ours & theirs), sorted(ours - theirs), sorted(theirs - ours))
