"""Turns what was learned into a domain: the library as it stands, or its refinement."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from oaru_cli.core.action import ADD, DEL, PRE
from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute, terms_of, type_named_by
from oaru_cli.core.formula import Literal, Part
from oaru_cli.core.learned import LearnedAction, LearnedDomain
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.engine.broad_phase import count_effects, has_room
from oaru_cli.engine.library import Entry, Schema
from oaru_cli.engine.naming import name_from_effects
from oaru_cli.learning.memory import Memory
from oaru_cli.refine.rule import Rule


def learned_domain(memory: Memory) -> LearnedDomain:
    vocabulary = memory.vocabulary()
    if memory.settings.keeps_evidence:
        from oaru_cli.refine.refiner import refine

        actions = _refined(refine(memory.evidence, vocabulary, memory.settings), memory.library.entries)
    else:
        actions = [as_learned_action(entry, vocabulary) for entry in memory.library.entries]
    usable = [action.tidied(vocabulary) for action in actions if action.operator.add or action.operator.delete]
    usable.sort(key=lambda action: action.operator.name)
    least = memory.settings.min_support
    written = tuple(action for action in usable if action.support >= least)
    _widen_predicates(vocabulary, [action.operator for action in written])
    return LearnedDomain(
        vocabulary,
        actions=written,
        left_out=tuple(action for action in usable if action.support < least),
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
    operator = Operator.strips(
        entry.name, parameters, lifted(action.pre), (), *(lifted(action.certain(r)) for r in (ADD, DEL))
    )
    return LearnedAction(
        operator, entry.support, (entry.name,), entry.first, uncertain(ADD), uncertain(DEL), uncertain(PRE)
    )


def _widen_predicates(vocabulary: Vocabulary, operators: Iterable[Operator]) -> None:
    """Let each predicate take the parameters that it is used with, as strict parsers demand."""
    for operator in operators:
        for name, *terms in (atom for atom in operator.atoms if atom[0] != EQUALS):
            places = zip(vocabulary.predicates[name], map(operator.parameters.get, terms), strict=True)
            vocabulary.predicates[name] = tuple(
                place if kind is None or vocabulary.is_a(kind, place) else vocabulary.common_type([place, kind])
                for place, kind in places
            )


def _refined(rules: Sequence[Rule], entries: Sequence[Entry]) -> list[LearnedAction]:
    by_name = {entry.name: entry for entry in entries}
    taken = {*by_name, *(rule.label.name for rule in rules if rule.label)}
    families: dict[str, list[Rule]] = {}
    for rule in rules:
        families.setdefault(_family_name(rule, by_name, taken), []).append(rule)
    actions = []
    for family, members in families.items():
        # The user's own name goes to the alternative that was seen most.
        heir = max(members, key=lambda rule: rule.support)
        for rule in members:
            keeps_name = rule is heir and (rule.label or len(members) == 1 or not _mark(rule, members))
            name = family if keeps_name else fresh_name(family + _mark(rule, members), taken)
            operator = replace(rule.operator, name=name, parameters=_used_parameters(rule), command=rule.label)
            origins = tuple(origin for origin in rule.origins if origin in by_name)
            doubts = rule.maybe_add, rule.maybe_delete
            reasons: dict[Part, str] = {Literal(*key): why for key, why in rule.reasons.items()}
            actions.append(LearnedAction(operator, rule.support, origins, rule.example, *doubts, reasons=reasons))
    return actions


def _family_name(rule: Rule, entries: dict[str, Entry], taken: set[str]) -> str:
    """The user's label, or else the name under which the rule's steps were recognised."""
    if rule.label:
        return rule.label.name
    effects = count_effects(rule.operator.add, rule.operator.delete)
    origins = [entries[name] for name in rule.origins if name in entries and not entries[name].label]
    fitting = [entry for entry in origins if entry.schema.certain and has_room(entry.schema.certain, effects)]
    if fitting:
        return max(fitting, key=lambda entry: (sum(entry.schema.certain.values()), entry.support)).name
    return name_from_effects(rule.operator.add, rule.operator.delete, taken)


def _mark(rule: Rule, family: Sequence[Rule]) -> str:
    """A suffix for one of several alternatives, from a precondition that the others do not all have."""
    predicates = [{atom[0] for atom in member.operator.pre} for member in family]
    own = {atom[0] for atom in rule.operator.pre} - set.intersection(*predicates) - {EQUALS}
    rarest = min(sorted(own), key=lambda name: sum(name in used for used in predicates), default=None)
    return f"-if-{legal_form(rarest)}" if rarest else ""


def _used_parameters(rule: Rule) -> dict[str, str]:
    used = {*terms_of(rule.operator.atoms), *((rule.label and rule.label.args) or ())}
    return {term: kind for term, kind in rule.operator.parameters.items() if term in used}
