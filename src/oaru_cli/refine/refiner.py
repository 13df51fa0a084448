"""Refinement from end to end: from evidence to rules."""

from collections.abc import Sequence
from dataclasses import replace

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute, type_named_by
from oaru_cli.core.operator import Operator
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.analogy import with_borrowed_conditions
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.effects import Group
from oaru_cli.refine.evidence import Evidence
from oaru_cli.refine.grouping import find_groups
from oaru_cli.refine.hidden import doubtful_effects
from oaru_cli.refine.negatives import respects_negatives
from oaru_cli.refine.rule import Rule
from oaru_cli.refine.search import idle_predicates, learn_conditions
from oaru_cli.refine.worlds import Corpus, build_corpus


def refine(evidence: Evidence, vocabulary: Vocabulary, settings: Settings) -> list[Rule]:
    """Rules that allow every fully observed step, kept or not, and no negative example."""
    rules = learn_rules(evidence, build_corpus(evidence, vocabulary), settings.min_support)
    # A sealed rule has no support if other rules took all of its steps.
    return [rule for rule in drop_redundant(rules, evidence.sealed, vocabulary, settings.match_budget) if rule.support]


def learn_rules(evidence: Evidence, corpus: Corpus, min_support: int, origin: str | None = None) -> list[Rule]:
    """With an `origin`, only the rules for the steps that were recognised as that library action."""
    groups = find_groups(corpus, min_support)
    rare = [group for group in groups if group.support < min_support]
    rules = _rules_of(rare, groups, corpus, origin)
    if rare:
        # The state of a glitch may never have been, so it must not shape the other actions either.
        examples = [case.example for case in corpus.cases if all(case not in group.members for group in rare)]
        corpus = build_corpus(replace(evidence, examples=examples), corpus.vocabulary)
        groups = find_groups(corpus, min_support)
    return _rules_of(groups, groups, corpus, origin) + rules


def drop_redundant(rules: Sequence[Rule], sealed: Sequence[Rule], vocabulary: Vocabulary, budget: int) -> list[Rule]:
    """Leave out each sealed rule that another covers, and each rule that a sealed one covers."""
    kept = [replace(rule) for rule in rules]
    for old in sealed:
        wider = next((rule for rule in kept if rule.subsumes(old, vocabulary, budget)), None)
        if wider is None:
            narrower = [rule for rule in kept if old.subsumes(rule, vocabulary, budget)]
            position = kept.index(narrower[0]) if narrower else len(kept)
            wider = replace(old, support=sum(rule.support for rule in narrower))
            kept = [
                rule for rule in [*kept[:position], wider, *kept[position:]] if rule is wider or rule not in narrower
            ]
        wider.support += old.support
        wider.origins = tuple(dict.fromkeys(wider.origins + old.origins))
    return kept


def _rules_of(wanted: Sequence[Group], groups: Sequence[Group], corpus: Corpus, origin: str | None) -> list[Rule]:
    wanted = [group for group in wanted if not origin or any(case.example.origin == origin for case in group.members)]
    idle = idle_predicates(groups, corpus) if wanted else set()
    drafts = {group: learn_conditions(group, groups, idle, corpus) for group in wanted}
    others = [draft for own in drafts.values() for draft in own]
    rules = []
    for group, own in drafts.items():
        final = (with_borrowed_conditions(draft, others, not group.is_complete, corpus) for draft in own)
        found = [_rule(draft, group, corpus) for draft in final if respects_negatives(draft, corpus)]
        if found:
            found[0].support += group.unsure_support
        rules += found
    return rules


def _rule(draft: Draft, group: Group, corpus: Corpus) -> Rule:
    effects, vocabulary = draft.effects, corpus.vocabulary
    arguments = (effects.label and effects.label.args) or ()
    # An equality is written by naming the same term twice, unless the user's arguments must stay apart.
    same: dict[str, str] = {}
    for atom in draft.pre:
        if atom[0] == EQUALS:
            _, gone, kept = substitute(atom, same)
            if gone != kept and is_variable(gone) and gone not in arguments:
                same = {term: kept if value == gone else value for term, value in same.items()} | {gone: kept}

    def final(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
        renamed = {substitute(atom, same) for atom in atoms if not is_type_atom(atom)}
        return tuple(sorted(atom for atom in renamed if not _goes_without_saying(atom, corpus)))

    types: dict[str, list[str]] = {variable: [] for variable in draft.variables}
    for atom in draft.pre:
        if is_type_atom(atom) and is_variable(atom[1]):
            types[atom[1]].append(type_named_by(atom))
    parameters = {variable: vocabulary.narrowest(kinds) for variable, kinds in types.items() if variable not in same}
    operator = Operator.strips(
        "", parameters, final(draft.pre), final(draft.forbidden), final(effects.add), final(effects.delete)
    )
    cases = sorted(corpus.cases_in(draft.cases), key=lambda case: case.example.step)
    maybe_add, maybe_delete = doubtful_effects({case: group.members[case] for case in cases}, effects.variables)
    return Rule(
        operator,
        effects.label,
        origins=tuple(dict.fromkeys(case.example.origin for case in cases if case.example.origin)),
        support=sum(case.example.count for case in cases),
        example=cases[0].sighting(),
        reasons={
            (substitute(atom, same), sign): why for (atom, sign), why in draft.reasons.items() if not is_type_atom(atom)
        },
        maybe_add=final(sorted(maybe_add - set(effects.add))),
        maybe_delete=final(sorted(maybe_delete - set(effects.delete))),
    )


def _goes_without_saying(atom: Atom, corpus: Corpus) -> bool:
    """An equality of a term with itself, or a fixed fact about constants alone."""
    if atom[0] == EQUALS and atom[1] == atom[2]:
        return True
    return len(atom) > 1 and atom[0] not in corpus.fluents and not any(map(is_variable, atom[1:]))
