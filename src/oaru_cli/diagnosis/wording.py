"""Puts a near miss into words: once with a step's objects, and once in the domain's own terms."""

from collections.abc import Iterable, Mapping, Sequence

from oaru_cli.core.atoms import Atom, Binding, format_atom, format_literal, substitute, variables_in
from oaru_cli.core.errors import listing
from oaru_cli.core.numbers import Number
from oaru_cli.diagnosis.verdict import NearMiss
from oaru_cli.logic.conditions import Condition, Reading
from oaru_cli.logic.formula import Formula, Quantified, fluents_read, negate
from oaru_cli.logic.matcher import Misfit
from oaru_cli.logic.notation import format_number, format_part
from oaru_cli.states.step import Delta, Scene

_MOST_LISTED = 4


def call_of(miss: NearMiss) -> str:
    return format_atom(substitute((miss.action.name, *miss.action.parameters), miss.settled))


def unmet_conditions(miss: NearMiss, binding: Mapping[str, str]) -> list[str]:
    """A parameter that the binding leaves out stays a variable."""
    types = [f"({binding.get(name, name)} - {miss.action.parameters[name]})" for name in miss.mistyped]
    return types + [format_part(part, binding) for part in miss.failed]


def need_rules(miss: NearMiss) -> tuple[str, ...]:
    return tuple(f"{miss.action.name} needs {condition}" for condition in unmet_conditions(miss, {}))


def need_text(miss: NearMiss, before: Scene) -> str:
    details = [why_false(part, miss.binding, before) for part in miss.failed]
    text = f"{miss.action.name} needs {' and '.join(unmet_conditions(miss, miss.settled))}"
    return ", and ".join([text, *filter(None, details)])


def why_false(condition: Formula, binding: Binding, before: Scene) -> str:
    """What the condition's own text does not show: an object that breaks it, and the values that it reads."""
    remarks = []
    if isinstance(condition, Quantified) and condition.is_forall:
        search = Condition(negate(condition.body), condition.variables, list(binding), Reading.SURELY)
        if witness := next(search.solutions(before, binding), None):
            remarks.append(f"that fails for {', '.join(witness[name] for name in condition.variables)}")
            binding = witness
    for fluent in dict.fromkeys(substitute(pattern, binding) for pattern in fluents_read(condition)):
        if not variables_in(fluent):
            remarks.append(f"{format_atom(fluent)} is {_number(before.values.get(fluent))}")
    return " and ".join(remarks)


def outcome_rule(miss: NearMiss) -> str:
    """An effect that stayed away is blamed before a change that no effect accounts for."""
    name = miss.action.name
    for misfit in miss.misfits:
        if misfit.cause:
            return f"{name} makes {format_part(misfit.cause)}"
    return f"{name} does not make {' '.join(stray_changes(miss))}"


def stray_changes(miss: NearMiss) -> list[str]:
    """The changes that no effect accounts for, as effects on the action's parameters. `?` is any other object."""
    terms = {name: term for term, name in reversed(miss.settled.items())}
    found = set()
    for subject, expected, cause in miss.misfits:
        if cause is None:
            atom = (subject[0], *(terms.get(name, "?") for name in subject[1:]))
            found.add(
                format_literal(atom, not expected) if isinstance(expected, bool) else f"a new {format_atom(atom)}"
            )
    return sorted(found)


def outcome_text(misfits: Sequence[Misfit], before: Scene, delta: Delta) -> str:
    """It follows an action's name."""
    missing = [_expected(misfit) for misfit in misfits if misfit.cause]
    seen = []
    for subject, expected, cause in misfits:
        if not isinstance(expected, bool):
            seen.append(_equation(subject, delta.values.get(subject, before.values.get(subject))))
        elif cause is None:
            seen.append(format_literal(subject, not expected))
    if not missing:
        return f"does not make {_listed(seen)}, but the step did"
    return f"should make {_listed(missing)}, but the step {f'made {_listed(seen)}' if seen else 'did not'}"


def promise_text(misfits: Sequence[Misfit]) -> str:
    return _listed(map(_expected, misfits))


def change_text(before: Scene, delta: Delta) -> str:
    values = {fluent: delta.values[fluent] for fluent in delta.changed_fluents(before)}
    changes = [format_literal(atom, True) for atom in delta.added]
    changes += [format_literal(atom, False) for atom in delta.deleted]
    return _listed(changes + [_equation(fluent, value) for fluent, value in values.items()])


def change_rule(before: Scene, delta: Delta) -> str:
    """The same for all the changes to the same predicates and functions."""
    sides = {"adds": delta.added, "deletes": delta.deleted, "changes": delta.changed_fluents(before)}
    parts = [f"{verb} {listing(sorted({atom[0] for atom in atoms}))}" for verb, atoms in sides.items() if atoms]
    return " and ".join(parts)


def _expected(misfit: Misfit) -> str:
    subject, expected, _ = misfit
    return format_literal(subject, expected) if isinstance(expected, bool) else _equation(subject, expected)


def _equation(fluent: Atom, value: Number | None) -> str:
    return f"(= {format_atom(fluent)} {_number(value)})"


def _number(value: Number | None) -> str:
    return "undefined" if value is None else format_number(value)


def _listed(texts: Iterable[str]) -> str:
    return listing(texts, _MOST_LISTED).replace("), ", ") ")
