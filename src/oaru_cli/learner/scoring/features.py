"""The features of a finished action that the prior weighs. A formula has the same ones, whoever found it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, variables_in
from oaru_cli.core.numbers import Number, constants_in
from oaru_cli.data.corpus import Corpus
from oaru_cli.learner.effects.outcomes import visibility
from oaru_cli.learner.numeric.sizes import update_size
from oaru_cli.learner.skeleton import Skeleton
from oaru_cli.logic.formula import (
    Comparison,
    Formula,
    Junction,
    Literal,
    Quantified,
    all_of,
    conjuncts,
    fluents_read,
    free_variables,
    leaves,
    negate,
    rename,
)

# How often each weight counts.
Features = dict[str, float]
# What a clause says, but for its variables.
Shape = tuple[str, ...]
_USUAL_ATOMS = 12


class Clause(NamedTuple):
    """Conditions that belong together, as they share existential variables."""

    conditions: tuple[Formula, ...]
    features: Features
    shape: Shape
    reads: frozenset[str]
    needs: frozenset[
        tuple[str, bool]
    ]  # each predicate with the sign that helps to meet it, unless its action sets that

    @property
    def echoes(self) -> list[Shape]:
        """The shapes that repeat it. Another action may have one link of a chain already."""
        shorter = [self.shape[:at] + self.shape[at + 1 :] for at in range(len(self.shape))]
        return [self.shape, *shorter] if len(self.conditions) > 2 else [self.shape]


class _Statement(NamedTuple):
    """That some values of the variables meet all the parts or, if it is denied, that none do."""

    literals: list[Literal]
    comparisons: list[Comparison]
    variables: set[str]
    is_denied: bool


def structure_features(skeleton: Skeleton, disjuncts: int) -> Features:
    """Of all but the conditions."""
    effects, witnesses = skeleton.effects, skeleton.witnesses
    features: Features = defaultdict(float, action=disjuncts)
    # A label with arguments is the user's word that this is one action.
    features["label"] = disjuncts if effects.arguments else 0
    features["effect"] = len(effects.parts) + sum(map(update_size, effects.updates))
    features["amount"] = len(effects.unexplained) * len(skeleton.cases)
    features["setting"] = sum(_is_setting(term, skeleton) for term in effects.variables)
    for literal in effects.plain:
        features["effect"] += sum(not is_variable(term) for term in literal.atom[1:])
        is_visible = witnesses.holds(all_of(visibility(literal, effects)))
        features["invisible"] += not np.logical_or.reduceat(is_visible, witnesses.starts()).all()
    for _, condition in dict.fromkeys((tuple(effect.variables), effect.condition) for effect in effects.scoped):
        parts = conjuncts(condition)
        features["scope"] += 2 if parts else 1
        features["effect"] += condition_size(parts)
    return features


def _is_setting(term: str, skeleton: Skeleton) -> bool:
    """Whether it only picks which constant to add. Each of those most likely has an action of its own."""
    effects, corpus = skeleton.effects, skeleton.corpus
    uses = [literal for literal in effects.plain if term in literal.atom]
    if len(uses) != 1 or not uses[0].positive or term in effects.arguments:
        return False
    if any(term in atom and atom[0] in corpus.changing for atom in skeleton.own_atoms):
        return False
    relation = corpus.possible.get(uses[0].atom[0])
    values = relation.occupants[uses[0].atom.index(term, 1) - 1].tolist() if relation else []
    return bool(values) and all(corpus.names[value] in corpus.vocabulary.constants for value in values)


def condition_size(conditions: Sequence[Formula]) -> int:
    """Of an effect's condition, in units of one effect. It need only tell what changed from what did not."""
    size = 0
    for condition in conditions:
        size += 10 if isinstance(condition, Quantified | Junction) else 0
        for leaf in leaves(condition):
            size += 5 - leaf.positive if isinstance(leaf, Literal) else 5 + 2 * len(list(fluents_read(leaf)))
    return size


def clauses_of(conditions: Sequence[Formula], skeleton: Skeleton, known: Collection[str]) -> list[Clause]:
    """`known` are the variables that need no finding."""
    groups: list[tuple[set[str], list[Formula]]] = []
    for condition in conditions:
        variables, parts = free_variables(condition).difference(known), [condition]
        for group in [group for group in groups if group[0] & variables]:
            groups.remove(group)
            variables, parts = variables | group[0], group[1] + parts
        groups.append((variables, parts))
    return [_clause(tuple(parts), variables, skeleton) for variables, parts in groups]


def _clause(conditions: tuple[Formula, ...], variables: set[str], skeleton: Skeleton) -> Clause:
    features: Features = defaultdict(float)
    shape: list[str] = []
    reads: set[str] = set()
    needs: set[tuple[str, bool]] = set()
    for statement in _statements(conditions, variables):
        _count_literals(statement, skeleton, features)
        if statement.variables:
            _count_variables(statement, skeleton, features)
        # In a chain, it makes no odds whose the variables are.
        is_chain = len(statement.literals) > 1
        mood = statement.is_denied, is_chain or bool(statement.variables)
        for (name, *terms), positive in statement.literals:
            constants = [term for term in terms if not is_variable(term)]
            shape.append(f"{mood} {positive} {name} {constants}")
            reads.add(name)
            needs.add((name, positive != statement.is_denied))
        for comparison in statement.comparisons:
            functions, numbers = sorted(fluent[0] for fluent in fluents_read(comparison)), _constants(comparison)
            # A fitted constant is one more thing to compare, unless there is nothing else.
            features["fluent"] += len(functions) + (len(numbers) if len(functions) > 1 else 0)
            shape.append(f"{mood} {functions} {numbers}")
            # A sum could take in any function, and so gives none of them a purpose.
            reads.update(functions if len(functions) <= 2 else ())
    if len(conditions) == 1 and conditions[0] in skeleton.limits:
        features = {"limit": 1}
    return Clause(
        conditions, features, tuple(sorted(shape)), frozenset(reads), frozenset(needs - skeleton.effects.changes)
    )


def _statements(conditions: Sequence[Formula], variables: set[str]) -> Iterator[_Statement]:
    def statement(parts: Sequence[Formula], own: set[str], is_denied: bool) -> _Statement:
        found = [leaf for part in parts for leaf in leaves(part)]
        literals = [it for it in found if isinstance(it, Literal) and (len(found) == 1 or not is_type_atom(it.atom))]
        return _Statement(literals, [it for it in found if isinstance(it, Comparison)], own, is_denied)

    if plain := [part for part in conditions if isinstance(part, Literal | Comparison)]:
        yield statement(plain, variables, False)
    for part in conditions:
        if isinstance(part, Quantified):
            yield _counting(
                statement([negate(part.body) if part.is_forall else part.body], set(part.variables), part.is_forall)
            )
        elif isinstance(part, Junction):
            yield statement([negate(it) for it in part.parts if not isinstance(it, Quantified)], set(), True)
            yield from _statements([it for it in part.parts if isinstance(it, Quantified)], set())


def _counting(statement: _Statement) -> _Statement:
    """That several distinct objects are alike is said once, with a number that is as long as one literal."""
    literals, variables = statement.literals, statement.variables
    differences = [it for it in literals if it.atom[0] == EQUALS and not it.positive and set(it.atom[1:]) <= variables]
    if not differences or statement.comparisons:
        return statement
    first = min(variables)
    alike = {rename(it, dict.fromkeys(variables, first)) for it in literals if it not in differences}
    if len(alike) * len(variables) + len(differences) != len(literals):
        return statement
    said = [it for it in literals if it in alike]
    return statement._replace(literals=[*said, Literal((EQUALS, str(len(variables))))], variables={first})


def _count_literals(statement: _Statement, skeleton: Skeleton, features: Features) -> None:
    corpus, negated = skeleton.corpus, [atom for atom, positive in statement.literals if not positive]
    features["literal"] += len(statement.literals) + len(statement.comparisons)
    # The weights are for an action of which a dozen atoms can be said. Among more, each takes more bits to name.
    crowding = math.log2(max(skeleton.sayable / _USUAL_ATOMS, 1)) + math.log2(max(len(statement.variables) / 2, 1))
    features["naming"] += crowding * (len(statement.literals) if statement.is_denied else len(negated))
    features["choice"] += sum(not corpus.individuals.isdisjoint(atom[1:]) for atom, _ in statement.literals)
    if statement.is_denied:
        # "All that are this are that" has one negation. An `or` is as rare as one more.
        features["negation"] += max(len(negated) - 1, 0) + (not statement.variables)
        # An agent tends to finish one job before the next, and what is never undone shows that as a law would.
        one_way = corpus.changing - corpus.reversible
        features["progress"] += any(atom[0] in one_way for atom, _ in statement.literals)
    elif statement.variables:
        features["negation"] += len(negated)
    else:
        features["negation"] += sum(atom[0] != EQUALS for atom in negated)
        # Only in a disjunct does such an atom cost anything, and there it picks among few.
        features["lookup"] += len(statement.literals) - len(negated)
        marks = [atom for atom in negated if atom[0] in corpus.marks]
        features["progress"] += any(Literal(atom) not in skeleton.effects.plain for atom in marks)
        features["not_yet"] += sum(Literal(atom) in skeleton.effects.plain for atom in negated)


def _count_variables(statement: _Statement, skeleton: Skeleton, features: Features) -> None:
    corpus, (literals, comparisons, variables, is_denied) = skeleton.corpus, statement
    atoms = [atom for atom, positive in literals if positive and atom[0] != EQUALS]
    anchors = free_variables(all_of([*literals, *comparisons])) - variables
    lookups, determinate = (0, 0) if is_denied else _determinate(atoms, variables, corpus)
    # A chain from one of the action's objects to another is what most real conditions say, and seldom holds by chance.
    is_closed = not is_denied and len(anchors) > 1
    features["lookup"] += sum(len(variables_in(atom)) > 1 for atom in atoms) if is_closed else lookups
    chosen = len(variables) - determinate
    # With nothing more said of the objects, there is little to choose.
    is_brief = len(literals) + len(comparisons) == 1
    features["choice"] += chosen / 2 if is_brief else chosen
    has_landmark = any(() in corpus.keys.get(atom[0], ()) and variables_in(atom) <= variables for atom in atoms)
    is_resource = is_brief and not is_denied and any(atom[0] in corpus.reversible for atom in atoms)
    features["adrift"] += bool(skeleton.effects.variables) and not (anchors or has_landmark or is_resource)
    # Most real conditions ask after the state of what is related for good to the action's own objects.
    is_linked = any(atom[0] not in corpus.changing and variables_in(atom) & anchors for atom in atoms)
    features["static_link"] += is_linked and bool(comparisons or any(it[0] in corpus.changing for it, _ in literals))
    features["label"] += skeleton.effects.is_named and not is_denied


def _constants(comparison: Comparison) -> list[Number]:
    found = (*constants_in(comparison.left), *constants_in(comparison.right))
    return sorted(max(number, -number) for number in found if number)


def _determinate(atoms: Sequence[Atom], variables: set[str], corpus: Corpus) -> tuple[int, int]:
    """How many atoms only look up objects that those before them determine, and how many objects those are."""
    left, lookups, found = set(variables), 0, 0

    def is_lookup(atom: Atom) -> bool:
        return any(all(atom[place + 1] not in left for place in key) for key in corpus.keys.get(atom[0], ()))

    while waiting := [atom for atom in atoms if not left.isdisjoint(atom)]:
        link = next(filter(is_lookup, waiting), None)
        if link is None:
            link = max(waiting, key=lambda atom: (not left.issuperset(atom[1:]), -len(left.intersection(atom))))
        else:
            lookups, found = lookups + 1, found + len(left.intersection(link))
        left.difference_update(link)
    return lookups, found
