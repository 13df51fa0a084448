"""Names for refined actions. Alternatives are named by what sets them apart."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.core.numbers import Arithmetic, Fluent, fluents_in
from oaru_cli.engine.broad_phase import count_effects, has_room
from oaru_cli.engine.library import Entry
from oaru_cli.engine.naming import name_from_effects
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.logic.formula import DECREASE, INCREASE, Comparison, Literal, Quantified, leaves
from oaru_cli.logic.notation import format_number
from oaru_cli.logic.operator import Operator

_MOST_MARKS_COMPARED = 30
_TIMES = {2: "twice", 3: "thrice"}
_VERBS = {INCREASE: "raise", DECREASE: "lower"}


def action_names(rules: Sequence[Rule], entries: Sequence[Entry]) -> list[str]:
    by_name = {entry.name: entry for entry in entries}
    labels = {rule.operator.command.name for rule in rules if rule.operator.command}
    families: dict[str, list[Rule]] = {}
    for rule in rules:
        families.setdefault(_family(rule, by_name, labels), []).append(rule)
    taken, names = set(families), {}
    for family, members in families.items():
        marks = _marks_apart([rule.operator for rule in members])
        # The user's own name goes to the alternative that was seen most, and any other to one with no mark.
        plain = members if family in labels else [rule for rule, mark in zip(members, marks, strict=True) if not mark]
        heir = max(plain, key=lambda rule: rule.support, default=None)
        for rule, mark in zip(members, marks, strict=True):
            names[rule] = family if rule is heir else fresh_name(legal_form(f"{family}-{mark or 'otherwise'}"), taken)
    return [names[rule] for rule in rules]


def _family(rule: Rule, entries: Mapping[str, Entry], labels: set[str]) -> str:
    """The user's label, or else the name under which the rule's steps were recognised, without its number."""
    operator = rule.operator
    if operator.command:
        return operator.command.name
    add, delete = (
        [it.literal.atom for it in operator.effects if it.literal.positive == sign] for sign in (True, False)
    )
    if not add and not delete and operator.updates:
        verbs = {f"{_VERBS.get(update.operation, 'set')}-{update.fluent[0]}": None for update in operator.updates}
        name = legal_form("-and-".join(list(verbs)[:2]))
    else:
        effects = count_effects(add, delete)
        origins = [entries[name] for name in rule.origins if name in entries and not entries[name].label]
        fitting = [entry for entry in origins if entry.schema.certain and has_room(entry.schema.certain, effects)]
        # With scoped effects, the fullest step is an odd one, so the usual one gives the name.
        is_plain = all(effect.is_plain for effect in operator.effects)
        best = max(fitting, key=lambda it: (is_plain * sum(it.schema.certain.values()), it.support), default=None)
        name = best.name if best else name_from_effects(add, delete, set())
        stem = re.sub(r"-\d+$", "", name)
        name = stem if stem in entries else name
    return fresh_name(name, set(labels))


def _marks_apart(family: Sequence[Operator]) -> list[str]:
    """For each, the mark or the two that the fewest of the others share."""
    marks = [list(dict.fromkeys(_marks(operator))) for operator in family]
    common = set(marks[0]).intersection(*marks)
    chosen = []
    for own in marks:
        telling = [mark for mark in own if mark not in common][:_MOST_MARKS_COMPARED]
        options = [*combinations(telling, 1), *combinations(telling, 2)]
        best = min(options, key=lambda option: sum(set(option) <= set(other) for other in marks), default=())
        chosen.append("-".join(best))
    return chosen


def _marks(operator: Operator) -> Iterator[str]:
    """Things that can be said of an action, the plainest first."""
    pre = [atom for atom in operator.pre if atom[0] != EQUALS]
    effects = [effect.literal for effect in operator.effects]
    yield from (term for atom, sign in effects if sign for term in atom[1:] if not is_variable(term))
    yield from (f"if-{atom[0]}" for atom in sorted(pre, key=len))
    yield from (f"if-{term}" for atom in operator.pre for term in atom[1:] if not is_variable(term))
    yield from (f"{'set' if sign else 'unset'}-{atom[0]}" for atom, sign in effects)
    for update in operator.updates:
        amount = update.amount
        words = [name for name, *_ in fluents_in(amount)] if isinstance(amount, Fluent | Arithmetic) else []
        words += [] if isinstance(amount, Fluent | Arithmetic) else [format_number(amount).replace(".", "p")]
        yield from (f"{update.fluent[0]}-{'by' if update.operation in _VERBS else 'to'}-{word}" for word in words)
    yield from (f"unless-{atom[0]}" for atom in operator.forbidden if atom[0] != EQUALS)
    yield from (f"of-{kind}" for kind in operator.parameters.values() if kind != ROOT_TYPE)
    yield from _directions(operator, pre)
    for name, count in Counter(atom[0] for atom in pre).items():
        yield from [f"{name}-{_TIMES.get(count, f'{count}-times')}"] * (count > 1)
    for left, right in combinations(pre, 2):
        yield from [f"same-{left[0]}"] * (left[0] == right[0] and len(left) > 2 and left[-1] == right[-1])
    for part in operator.conditions:
        for leaf in leaves(part) if isinstance(part, Quantified | Comparison) else ():
            atoms = [leaf.atom] if isinstance(leaf, Literal) else [*fluents_in(leaf.left), *fluents_in(leaf.right)]
            yield from (f"given-{atom[0]}" for atom in atoms if atom[0] != EQUALS)


def _directions(operator: Operator, pre: Sequence[Atom]) -> Iterator[str]:
    """Whether a relation points from what the action leaves to what it reaches, or back."""
    old, new = ({term for atom in atoms for term in atom[1:]} for atoms in (operator.delete, operator.add))
    rank = dict.fromkeys(old - new, -1) | dict.fromkeys(new - old, 1) | dict.fromkeys(old & new, 0)
    # A further object, such as a place's height, is on the side of the object that it belongs to.
    for atom in pre:
        sides = {rank[term] for term in atom[1:] if term in old | new}
        if len(sides) == 1:
            rank = dict.fromkeys(atom[1:], sides.pop()) | rank
    for atom in pre:
        if len(atom) > 2 and (slope := rank.get(atom[-1], 0) - rank.get(atom[1], 0)):
            yield f"{'along' if slope > 0 else 'against'}-{atom[0]}"
