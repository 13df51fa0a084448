"""Compares two domains part by part, after the best alignment of actions and parameters.

A literal is one part, and so is a quantified condition, a disjunction, a comparison, a conditional effect or an update.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from oaru_cli.core.action import ADD, DEL, PRE, Action
from oaru_cli.core.atoms import EQUALS, Atom, is_variable
from oaru_cli.core.names import fresh_name
from oaru_cli.core.settings import Settings
from oaru_cli.engine.unify import unify
from oaru_cli.evaluate.assignment import best_assignment
from oaru_cli.evaluate.canonical import canonical
from oaru_cli.logic.formula import Comparison, Effect, Literal, Update, atoms_in, condition_of, fluents_of, leaves
from oaru_cli.logic.notation import format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain

# In a large domain, each action is aligned exactly with only its likeliest partners.
_MOST_PARTNERS, _MOST_PARTNERS_AMONG_HUNDREDS, _MOST_SCREENED = 12, 2, 200

# "pre" or "effect", and the part as text.
Line = tuple[str, str]
# How often an action uses each predicate in each role.
Kinds = Counter[tuple[str, str]]


@dataclass(frozen=True)
class SchemaMatch:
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
    comparisons: list[SchemaMatch]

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
    our_kinds, their_kinds = (dict(enumerate(map(_kinds, side))) for side in (ours, theirs))
    pairs = _namesakes(theirs, ours)
    for row, column in pairs:
        del their_kinds[row], our_kinds[column]
    for row, column in _likely(their_kinds, our_kinds):
        pairs[row, column] = _compare(ours[column], theirs[row], settings)
    partners = best_assignment({pair: _gain(comparison) for pair, comparison in pairs.items()})
    taken = set(partners.values())
    comparisons = [
        pairs[row, partners[row]]
        if row in partners
        else SchemaMatch(None, true.name, [], [], sorted(_lines(true).values()))
        for row, true in enumerate(theirs)
    ]
    spare = [operator for column, operator in enumerate(ours) if column not in taken]
    return SchemaScore(
        comparisons + [SchemaMatch(own.name, None, [], sorted(_lines(own).values()), []) for own in spare]
    )


def _namesakes(rows: list[Operator], columns: list[Operator]) -> dict[tuple[int, int], SchemaMatch]:
    """Actions that are the same in name and in every part. No alignment can do better than to pair them."""
    by_name = {action.name: column for column, action in enumerate(columns)}
    pairs = {}
    for row, true in enumerate(rows):
        column = by_name.pop(true.name, None)
        if column is not None and len(columns[column].parameters) == len(true.parameters):
            found = _aligned(columns[column], true, dict(zip(columns[column].parameters, true.parameters, strict=True)))
            if not found.extra and not found.missing:
                pairs[row, column] = found
    return pairs


def _likely(rows: Mapping[int, Kinds], columns: Mapping[int, Kinds]) -> list[tuple[int, int]]:
    if len(rows) > len(columns):
        return [(row, column) for column, row in _likely(columns, rows)]
    users: dict[tuple[str, str], list[int]] = defaultdict(list)
    for column, kinds in columns.items():
        for kind in kinds:
            users[kind].append(column)
    pairs, most = [], _MOST_PARTNERS if len(rows) <= _MOST_SCREENED else _MOST_PARTNERS_AMONG_HUNDREDS
    for row, kinds in rows.items():
        # Actions that have no effect in common are not versions of each other. A rare one says most.
        effects = sorted([kind for kind in kinds if kind[0] != PRE] or kinds, key=lambda kind: len(users[kind]))
        candidates: set[int] = set()
        for kind in effects:
            if candidates and len(users[kind]) > _MOST_SCREENED:
                break
            candidates.update(users[kind][:_MOST_SCREENED])
        overlaps = sorted((-(kinds & columns[column]).total(), column) for column in candidates)
        pairs += [(row, column) for _, column in overlaps[:most]]
    return pairs


def _gain(comparison: SchemaMatch) -> float:
    """Among equally good alignments, prefer those that keep names, and then those that pair more."""
    return len(comparison.shared) + 1e-4 * (comparison.learned == comparison.true) + 1e-8


def _patterns(operator: Operator) -> list[tuple[str, Atom]]:
    """The atoms and fluents by which parameters are paired, each with its role."""
    patterns = []
    for part in operator.parts:
        role, mark = PRE, type(part).__name__
        if isinstance(part, Literal):
            mark = str(part.positive)
        elif isinstance(part, Effect):
            role, mark = ADD if part.literal.positive else DEL, "True" if part.is_plain else mark
        elif isinstance(part, Update):
            role, mark = ADD, part.operation
            patterns.append((ADD, _as_pattern(part.fluent, "changed", operator)))
        patterns += [(role, _as_pattern(atom, mark, operator)) for atom in atoms_in(part) + fluents_of(part)]
    return list(dict.fromkeys(patterns))


def _kinds(operator: Operator) -> Kinds:
    return Counter((role, atom[0]) for role, atom in _patterns(operator))


def _as_pattern(atom: Atom, mark: str, operator: Operator) -> Atom:
    """The atom with all but its parameters folded into the predicate, so that only those can pair."""
    fixed = " ".join("?" if term in operator.parameters else "_" if is_variable(term) else term for term in atom)
    return (f"{mark} {fixed}", *(term for term in atom[1:] if term in operator.parameters))


def _lines(operator: Operator, names: Mapping[str, str] | None = None) -> dict[str, Line]:
    """By canonical form, with the parameters renamed. No bound variable captures one."""
    lines = {}
    if names is not None:
        taken = set(names.values())
        bound = {
            term: None for part in operator.parts for atom in atoms_in(part) + fluents_of(part) for term in atom[1:]
        }
        others = {term: fresh_name(term, taken) for term in bound if is_variable(term) and term not in names}
        operator = operator.renamed({**names, **others})
    for part in operator.parts:
        key, role = canonical(part), "effect" if isinstance(part, Effect | Update) else PRE
        lines[key] = role, key if isinstance(part, Literal) else format_part(part)
    return lines


def _compare(learned: Operator, true: Operator, settings: Settings) -> SchemaMatch:
    def optional(operator: Operator) -> Action:
        """With every atom uncertain, unification finds the largest overlap."""
        parts = [(role, atom) for role, atom in _patterns(operator) if atom[0].split()[1] != EQUALS]
        return Action.from_parts(parts, parts)

    overlap = unify(optional(learned), optional(true), settings)
    assert overlap is not None
    names = {overlap.left[term]: overlap.right[term] for term in overlap.left}
    taken = set(true.parameters)
    names |= {term: fresh_name(term, taken) for term in learned.parameters if term not in names}
    return _aligned(learned, true, names)


def _aligned(learned: Operator, true: Operator, names: Mapping[str, str]) -> SchemaMatch:
    ours, theirs = _lines(learned, names), _lines(true)
    return SchemaMatch(
        learned.name,
        true.name,
        shared=sorted(theirs[key] for key in theirs if key in ours),
        extra=sorted(ours[key] for key in ours if key not in theirs),
        missing=sorted(theirs[key] for key in theirs if key not in ours),
    )


def count_numeric_parts(domain: Domain) -> dict[str, int]:
    parts = [part for action in domain.actions if action.is_numeric for part in action.parts]
    found = sum(isinstance(leaf, Comparison) for part in parts for leaf in leaves(condition_of(part)))
    return {"conditions": found, "effects": sum(isinstance(part, Update) for part in parts)}
