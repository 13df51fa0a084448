"""The parts of the actions that were learned from the log, in the terms of a user's action that has the same steps."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from oaru_cli.core.atoms import Binding
from oaru_cli.core.names import fresh_name
from oaru_cli.data.examples import Example, evenly
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.logic.formula import Effect, Part, Update, Variables, rename, rename_effect, rename_update
from oaru_cli.logic.notation import format_part
from oaru_cli.logic.operator import Operator

_MOST_COMPARED, _MOST_READINGS = 20, 24
_VARIABLE = re.compile(r"\?[^\s()]+")


class Loan(NamedTuple):
    part: Part
    parameters: Variables  # that the user's action lacks
    ties: tuple[Part, ...]  # the learned conditions on those


def loans(action: Operator, steps: Sequence[tuple[Example, Binding]], learned: Inquiry) -> Iterator[Loan]:
    """`steps` come with the objects that they settle for the action's parameters."""
    pairs: dict[str, list[tuple[Binding, Binding]]] = {}
    for example, settled in evenly(steps, _MOST_COMPARED):
        for move in learned.explanations.get(example.step) or ():
            pairs.setdefault(move.action.name, []).append((settled, move.binding))
            break
    for lender in (it for it in learned.domain.actions if it.name in pairs):
        options = {term: _counterparts(term, action, pairs[lender.name]) for term in lender.parameters}
        for part in lender.parts:
            own = [term for term in lender.parameters if term in _variables(part)]
            for terms in islice(product(*(options[term] for term in own)), _MOST_READINGS):
                firsts = {term: found[0] for term, found in options.items()}
                yield _loan(part, lender, action, firsts | dict(zip(own, terms, strict=True)))


def _counterparts(term: str, action: Operator, pairs: Sequence[tuple[Binding, Binding]]) -> list[str | None]:
    """The parameters that stand for the same objects, or else a new one and those that the steps leave open."""
    same = [own for own in action.parameters if all(ours.get(own) == theirs[term] for ours, theirs in pairs)]
    still_open = [own for own in action.parameters if any(ours.get(own) == theirs[term] for ours, theirs in pairs)]
    still_open += [own for own in action.parameters if any(own not in ours for ours, _ in pairs)]
    return list(same) or [None, *dict.fromkeys(still_open)]


def _loan(part: Part, lender: Operator, action: Operator, chosen: dict[str, str | None]) -> Loan:
    taken = set(action.parameters)
    new = [term for term in lender.parameters if chosen[term] is None and term in _variables(part)]
    names = {term: name for term, name in chosen.items() if name} | {term: fresh_name(term, taken) for term in new}
    ties = []
    for condition in lender.conditions:
        used = _variables(condition) & lender.parameters.keys()
        if condition != part and used.intersection(new) and used <= names.keys():
            ties.append(_renamed(condition, names, taken))
    return Loan(_renamed(part, names, taken), {names[term]: lender.parameters[term] for term in new}, tuple(ties))


def _variables(part: Part) -> set[str]:
    """The bound ones too."""
    return set(_VARIABLE.findall(format_part(part)))


def _renamed(part: Part, names: dict[str, str], taken: set[str]) -> Part:
    taken = set(taken)
    names = names | {term: fresh_name(term, taken) for term in sorted(_variables(part) - names.keys())}
    if isinstance(part, Effect):
        return rename_effect(part, names)
    return rename_update(part, names) if isinstance(part, Update) else rename(part, names)
