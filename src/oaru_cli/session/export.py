"""Turns what was learned into a domain: the library as it stands, or its refinement."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import filterfalse
from threading import Event
from typing import TYPE_CHECKING

from oaru_cli.core.action import ADD, DEL, PRE
from oaru_cli.core.atoms import Atom, is_shift_atom, is_type_atom, is_variable, substitute, type_named_by
from oaru_cli.core.names import fresh_name
from oaru_cli.core.repairs import Repairs
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.engine.library import Entry, Schema
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.logic.learned import LearnedAction, LearnedDomain
from oaru_cli.logic.operator import Operator
from oaru_cli.session.memory import Memory
from oaru_cli.session.retyping import widen_predicates
from oaru_cli.session.writing.naming import action_names

if TYPE_CHECKING:
    from oaru_cli.session.review import Witness


def learned_domain(
    memory: Memory,
    progress: Callable[[int, float], None] | None = None,
    witness: "Witness | None" = None,
    hurried: Event | None = None,
) -> LearnedDomain:
    """`progress` is told, now and then, the number of rules so far and the share of the budget that is spent."""
    vocabulary = memory.vocabulary()
    repairs = Repairs()
    if memory.settings.keeps_evidence:
        from oaru_cli.session.review import conclude

        vocabulary, rules, repairs = conclude(memory.evidence, vocabulary, memory.settings, progress, witness, hurried)
        actions = _refined(rules, memory.library.entries)
    else:
        actions = [as_learned_action(entry, vocabulary) for entry in memory.library.entries]
    usable = [action.tidied(vocabulary) for action in actions if action.operator.effects or action.operator.updates]
    usable.sort(key=lambda action: action.operator.name)
    least = memory.settings.min_support
    written = tuple(action for action in usable if action.support >= least)
    widen_predicates(vocabulary, [action.operator for action in written])
    return LearnedDomain(
        vocabulary,
        actions=written,
        left_out=tuple(action for action in usable if action.support < least),
        repairs=repairs,
    )


def parameters_of(schema: Schema, vocabulary: Vocabulary) -> list[str]:
    """An object that never varied is a parameter all the same, unless it is a declared constant."""
    constants = vocabulary.constants
    return [term for term in schema.terms if term not in constants] if constants else schema.terms


def as_learned_action(entry: Entry, vocabulary: Vocabulary) -> LearnedAction:
    action = entry.schema.action
    taken = set(entry.schema.terms)
    names = {
        term: term if is_variable(term) else fresh_name(f"?{term}", taken)
        for term in parameters_of(entry.schema, vocabulary)
    }
    types: dict[str, list[str]] = {term: [] for term in names}
    for atom in filter(is_type_atom, action.pre):
        types.get(atom[1], []).append(type_named_by(atom))

    def lifted(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(sorted(substitute(atom, names) for atom in atoms if not is_type_atom(atom)))

    def uncertain(role: str) -> tuple[Atom, ...]:
        return lifted(atom for own, atom in action.uncertain if own == role)

    parameters = {names[term]: vocabulary.narrowest(kinds) for term, kinds in types.items()}
    add = filterfalse(is_shift_atom, action.certain(ADD))
    operator = Operator.strips(entry.name, parameters, lifted(action.pre), (), lifted(add), lifted(action.certain(DEL)))
    return LearnedAction(
        operator, entry.support, (entry.name,), entry.first, uncertain(ADD), uncertain(DEL), uncertain(PRE)
    )


def _refined(rules: Sequence[Rule], entries: Sequence[Entry]) -> list[LearnedAction]:
    known = {entry.name for entry in entries}
    return [
        LearnedAction(
            replace(rule.operator, name=name),
            rule.support,
            tuple(origin for origin in rule.origins if origin in known),
            rule.example,
            rule.maybe_add,
            rule.maybe_delete,
            reasons=rule.reasons,
            exceptions=rule.exceptions,
            guards=rule.guards,
        )
        for rule, name in zip(rules, action_names(rules, entries), strict=True)
    ]
