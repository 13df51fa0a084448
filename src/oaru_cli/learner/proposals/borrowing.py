"""Add a precondition that another draft has paid for. It is cheap, as a domain repeats itself."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from oaru_cli.core.atoms import EQUALS, is_type_atom, is_variable, terms_of
from oaru_cli.data.ties import roles_in
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.draft import Draft, Precedent
from oaru_cli.learner.score import LABEL_BITS, borrowing_bits
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import Formula, Literal, all_of, free_variables, rename, required_atoms
from oaru_cli.logic.query import OutOfBudgetError, Query
from oaru_cli.states.facts import FewFacts

_MOST_MAPPINGS = 24
_MATCH_BUDGET = 500


def borrowings(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    found = appraise(draft).notes.setdefault("borrowings", {})
    for precedent in (it for other in drafts if other.effects is not draft.effects for it in other.precedents):
        if precedent not in found:
            found[precedent] = list(_offers(appraise, draft, precedent))
        yield from found[precedent]


def _offers(appraise: Appraiser, draft: Draft, precedent: Precedent) -> Iterator[Proposal]:
    appraisal, moves = appraise(draft), appraise(draft).moves
    offers = []
    for conditions in _mapped(precedent, draft):
        named = free_variables(all_of(conditions))
        has_further = not named.issubset(draft.variables)
        # A chain from the rule's own objects is taken once even where the log never put it to the test.
        is_chain = has_further and not named.isdisjoint(draft.variables) and precedent not in draft.lenders
        is_chain = is_chain and len(required_atoms(all_of(conditions))) == len(conditions)
        # So is the guard that what the rule adds is not true yet.
        is_guard = any(conditions == [Literal(atom, False)] for atom, sign in draft.effects.plain if sign)
        is_fixed = not draft.corpus.changing.issuperset(atom[0] for atom in required_atoms(all_of(conditions)))
        price = borrowing_bits(precedent.price, precedent.evidence, is_chain or is_guard, is_fixed)
        price += LABEL_BITS * (has_further and draft.effects.is_named)
        if price < moves.most_saving and _hold_in_each_step(conditions, draft) and not _are_implied(conditions, draft):
            evidence = moves.saving_on_others(appraisal.allowed_by(conditions))
            offers.append((evidence - price, conditions))
    saving, conditions = max(offers, key=lambda offer: offer[0], default=(0, []))
    if saving > 0:
        stricter = draft.requiring(conditions, "another action was found to need the same")
        borrowed = (*draft.borrowed, *stricter.conditions[len(draft.conditions) :])
        stricter = replace(stricter, borrowed=borrowed, lenders=(*draft.lenders, precedent)).closed()
        if not _doubles_back(borrowed[len(draft.borrowed) :], stricter):
            yield Proposal(saving, [draft], [stricter])


def _doubles_back(chain: Sequence[Formula], draft: Draft) -> bool:
    """Whether the chain says one thing twice, as its last object is in each step the one that it started from."""
    equal = (part.atom for part in draft.conditions if isinstance(part, Literal) and part.positive)
    same = {atom[2]: atom[1] for atom in equal if atom[0] == EQUALS and is_variable(atom[2])}
    return len({rename(part, same) for part in chain}) < len(chain)


def _mapped(precedent: Precedent, draft: Draft) -> Iterator[list[Formula]]:
    """The conditions, said of the draft's variables. The draft may have its own first link of a chain."""
    roles = roles_in(draft.witnesses, draft.variables)
    for conditions, anchors in _forms(precedent):
        further = sorted(free_variables(all_of(conditions)).difference(anchors))
        options = [
            [
                term
                for term in draft.variables
                if (term in draft.effects.variables) == (anchor in precedent.own)
                if roles[term] & _places(anchor, conditions, draft)
            ]
            for anchor in anchors
        ]
        for terms in islice((terms for terms in product(*options) if len(set(terms)) == len(terms)), _MOST_MAPPINGS):
            names = {term: f"?t{number}" for number, term in enumerate(further)} | dict(
                zip(anchors, terms, strict=True)
            )
            yield [rename(condition, names) for condition in conditions]


def _forms(precedent: Precedent) -> Iterator[tuple[Sequence[Formula], list[str]]]:
    """Conditions, with the variables that the borrower must have."""
    known = precedent.known
    # The borrower's further objects may be of other types, which it finds for itself.
    atoms = required_atoms(all_of(precedent.conditions))
    linked = terms_of(atom for atom in atoms if not is_type_atom(atom))
    types = [Literal(atom) for atom in atoms if is_type_atom(atom) and (atom[1] in linked or atom[1] in known)]
    conditions = [condition for condition in precedent.conditions if condition not in types]
    named = free_variables(all_of(conditions))
    if conditions:
        yield conditions, sorted(named & known)
    for link in conditions if len(conditions) > 2 else ():
        rest = [condition for condition in conditions if condition is not link]
        own, left = free_variables(link), free_variables(all_of(rest))
        if isinstance(link, Literal) and link.positive and own & known and (own - known) & left:
            yield rest, sorted(left & (known | own))


def _places(term: str, conditions: Sequence[Formula], draft: Draft) -> int:
    """The first place in which the term must be able to stand, or any if the conditions demand none."""
    for atom in required_atoms(all_of(conditions)):
        if term in atom[1:] and atom[0] in draft.corpus.roles:
            return draft.corpus.roles[atom[0]][atom.index(term, 1) - 1]
    return -1


def _hold_in_each_step(conditions: Sequence[Formula], draft: Draft) -> bool:
    witnesses = draft.witnesses
    first = witnesses.take(witnesses.items == witnesses.items[0])
    return len(first.satisfying(conditions)) > 0 and len(witnesses.satisfying(conditions).starts()) == len(draft.cases)


def _are_implied(conditions: Sequence[Formula], draft: Draft) -> bool:
    atoms = required_atoms(all_of(conditions))
    known = sorted(free_variables(all_of(conditions)).intersection(draft.variables))
    query = Query([(0, atom) for atom in atoms], given=known)
    draft.corpus.budget.spend(30)
    with suppress(OutOfBudgetError):
        for values in query.solutions(
            [FewFacts(required_atoms(all_of(draft.conditions)))], known, budget=_MATCH_BUDGET
        ):
            if all(rename(condition, query.binding(values)) in draft.conditions for condition in conditions):
                return True
        return False
    return True
