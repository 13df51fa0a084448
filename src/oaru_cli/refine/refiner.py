"""Refinement from end to end: from evidence to rules."""

from collections.abc import Sequence
from dataclasses import replace

from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, substitute, type_named_by
from oaru_cli.core.operator import Operator
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.analogy import with_borrowed_conditions
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.effects import Group, exact_groups
from oaru_cli.refine.evidence import Evidence
from oaru_cli.refine.hidden import doubtful_effects, resolve_hidden
from oaru_cli.refine.labelled import adopt, complete_groups
from oaru_cli.refine.merging import merge_groups
from oaru_cli.refine.negatives import check_contradictions, respects_negatives
from oaru_cli.refine.rivals import set_apart_ambiguous
from oaru_cli.refine.rule import Rule
from oaru_cli.refine.search import idle_predicates, learn_conditions
from oaru_cli.refine.worlds import Corpus, build_corpus


def refine(evidence: Evidence, vocabulary: Vocabulary, settings: Settings) -> list[Rule]:
    """Rules that allow every fully observed step, kept or not, and no negative example."""
    corpus = build_corpus(evidence, vocabulary)
    check_contradictions(corpus, settings.match_budget)
    groups = find_groups(corpus, settings.min_support)
    rare = [group for group in groups if group.support < settings.min_support]
    rules = rules_from(corpus, groups, rare)
    if rare:
        # The state of a glitch may never have been, so it must not shape the other actions either.
        examples = [case.example for case in corpus.cases if all(case not in group.members for group in rare)]
        corpus = build_corpus(replace(evidence, examples=examples), vocabulary)
        groups = find_groups(corpus, settings.min_support)
    rules = rules_from(corpus, groups, groups) + rules
    return drop_redundant(rules, evidence.sealed, vocabulary, settings.match_budget)


def find_groups(corpus: Corpus, min_support: int) -> list[Group]:
    """Fully labelled steps are grouped first, then those with a bare name, then the rest."""
    groups, rest = complete_groups(corpus.cases, corpus)
    rest = [case for case in rest if case.delta.added or case.delta.deleted]
    for has_label in (True, False):
        cases = adopt(groups, [case for case in rest if bool(case.label) == has_label], corpus)
        exact = resolve_hidden(exact_groups(cases, corpus.vocabulary))
        groups += merge_groups(set_apart_ambiguous(exact), corpus, min_support)
    return sorted(groups, key=lambda group: min(case.example.step for case in group.members))


def rules_from(corpus: Corpus, groups: Sequence[Group], wanted: Sequence[Group]) -> list[Rule]:
    """The rules of the wanted groups, each learned against all of the groups."""
    rules, idle = [], idle_predicates(groups, corpus) if wanted else set()
    drafts = {group: learn_conditions(group, groups, idle, corpus) for group in wanted}
    others = [draft for own in drafts.values() for draft in own]
    for group in wanted:
        unsure = group.unsure_support
        for draft in drafts[group]:
            draft = with_borrowed_conditions(draft, others, not group.is_complete, corpus)
            if respects_negatives(draft, corpus):
                rules.append(_rule(draft, group, corpus))
                rules[-1].support += unsure
                unsure = 0
    return rules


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


def _rule(draft: Draft, group: Group, corpus: Corpus) -> Rule:
    effects, vocabulary = draft.effects, corpus.vocabulary
    arguments = (effects.label and effects.label.args) or ()
    # An equality is written by naming the same term twice, unless the user's arguments must stay apart.
    same: dict[str, str] = {}
    for atom in draft.pre:
        if atom[0] == EQUALS and atom[1] not in arguments:
            same.setdefault(atom[1], same.get(atom[2], atom[2]))

    def final(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
        renamed = {substitute(atom, same) for atom in atoms if not is_type_atom(atom)}
        return tuple(sorted(atom for atom in renamed if not _goes_without_saying(atom, corpus)))

    types: dict[str, list[str]] = {variable: [] for variable in draft.variables}
    for atom in draft.pre:
        if is_type_atom(atom) and is_variable(atom[1]):
            types[atom[1]].append(type_named_by(atom))
    parameters = {variable: vocabulary.narrowest(kinds) for variable, kinds in types.items() if variable not in same}
    operator = Operator(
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
