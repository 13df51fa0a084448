"""Guards: the conditions that held in every step of an action, whether or not they pay for themselves.

The score ranks them, and throws none away. Which of them a domain or a plan keeps to is a matter of caution.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import nlargest
from itertools import combinations, product
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, is_type_atom, is_variable, terms_of, type_atom, type_named_by
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import evenly
from oaru_cli.data.table import Table
from oaru_cli.learner.appraisal import Appraisal, Appraiser
from oaru_cli.learner.candidates import individual
from oaru_cli.learner.candidates.candidate import Candidate
from oaru_cli.learner.edits.reuse import repeats, repeats_of
from oaru_cli.learner.finishing.branch import Branch
from oaru_cli.learner.groundings import Groundings
from oaru_cli.learner.model import Conjunction, Model
from oaru_cli.learner.scoring.prior import Codebook, Prices
from oaru_cli.learner.scoring.weights import WEIGHTS, bits_of
from oaru_cli.learner.search import strength
from oaru_cli.logic.formula import (
    Formula,
    Junction,
    Literal,
    Quantified,
    Variables,
    all_of,
    atoms_in,
    conjuncts,
    fluents_of,
    free_variables,
    names_read,
    negate,
    rename,
    required_atoms,
)
from oaru_cli.logic.learned import LEAST_STRENGTH, Guard
from oaru_cli.logic.query import Query
from oaru_cli.states.facts import FewFacts

_MOST_PRICED, _MOST_COMPOUND, _MOST_CITED = 250, 60, 20
# A condition that pays this well is no longer given up for the sake of a plan.
FIRM_STRENGTH = 1
# Of the conditions that are longer than a literal, any weaker than this is one of countless coincidences.
_FAINTEST_STRENGTH = -2
_STATES_SEARCHED, _MOST_REPRICED = 300, 8
# The most ways to fill a predicate's places with an action's terms. Beyond it, only the atoms that were seen count.
MOST_FILLINGS = 4096


class Offer(NamedTuple):
    conditions: Conjunction
    kept: int  # the sample's groundings that meet it
    price: float


def guards_in(branches: Sequence[Branch], model: Model, appraise: Appraiser) -> dict[Branch, list[Guard]]:
    """For each branch, the strongest first."""
    codebook = Codebook(model)
    trunks = {it.action: Branch.at(it.action, None) for it in branches if it.site is not None}
    searches = {it: _GuardSearch(it, model, codebook, appraise) for it in [*trunks.values(), *branches]}
    found: dict[Branch, list[Guard]] = {}
    done: dict[Branch, _GuardSearch] = {}
    # A guard is priced given the likely ones before it. So the best claim to an unread fact wins it.
    while searches:
        ready = [it for it in searches if it.site is None or trunks[it.action] in found]
        branch = max(
            nlargest(_MOST_REPRICED, ready, key=lambda it: searches[it].hope), key=lambda it: searches[it].promise()
        )
        shared = found[trunks[branch.action]] if branch.site is not None else []
        done[branch] = searches.pop(branch)
        found[branch] = done[branch].guards(shared)
    # What one action was found to need may have been out of another's reach, or too faint there.
    likely = {clause: branch.types for branch, search in done.items() for clause in search.likely}
    for branch in branches:
        if done[branch].borrow(likely):
            found[branch] = done[branch].guards(found[trunks[branch.action]] if branch.site is not None else [])
    return {branch: [*_barely_paying(branch), *found[branch]] for branch in branches}


def _barely_paying(branch: Branch) -> Iterator[Guard]:
    """The action's own conditions that may be mere habits: they gain little, and no attempt failed for want of them."""
    action, steps = branch.action, branch.support
    for clause in action.clauses:
        condition, *others = clause.conditions
        is_on_own_objects = free_variables(condition) <= set(branch.skeleton.effects.variables)
        if condition in action.shared and is_on_own_objects and not others and "limit" not in clause.features:
            groundings, looser = action.groundings, action.without(clause.conditions, None).allowed
            own = strength(groundings.gain_of(action.allowed) - groundings.gain_of(looser), bits_of(clause.features))
            if own < FIRM_STRENGTH and not any(groundings.count(looser & ~action.allowed)[2:]):
                share = 1 - groundings.share_of(action.allowed) / groundings.share_of(looser)
                yield Guard(condition, steps, round(max(own, 0), 3), round(share, 3))


class _GuardSearch:
    def __init__(self, branch: Branch, model: Model, codebook: Codebook, appraise: Appraiser) -> None:
        self._branch, self._corpus = branch, branch.skeleton.corpus
        self._prices = Prices(branch.action, branch.site, codebook)
        self._appraisal = appraise.of_branch(branch)
        self._sample, offers = offers_in(branch, self._appraisal, model, self._prices)
        self.likely: dict[Conjunction, float] = {}  # its guards that others may repeat, with the price of each
        offers.sort(key=self._strength, reverse=True)
        self._offers = [offer for offer in offers if _is_literal(offer.conditions)]
        self._offers += [offer for offer in offers if not _is_literal(offer.conditions)][:_MOST_COMPOUND]
        self._best = offers[:_MOST_REPRICED]
        self.hope = self.promise()

    def promise(self) -> float:
        """The strength of its best guard, at the present prices."""
        self.hope = max((self._strength(self._repriced(offer)) for offer in self._best), default=-math.inf)
        return self.hope

    def borrow(self, clauses: Mapping[Conjunction, Variables]) -> bool:
        """Take in other actions' guards, and say whether any holds here that is new or now cheaper."""
        known = {offer.conditions: offer for offer in self._offers}
        is_news = False
        for clause, variables in clauses.items():
            for conditions in repeats_of(clause, variables, self._appraisal) if clause not in self.likely else ():
                conditions = _in_standard_form(conditions, self._branch.types)
                if conditions not in self.likely and not _is_said(conditions, self._branch):
                    is_news = True
                    known.setdefault(conditions, Offer(conditions, self._sample.allowed_by(conditions), 0))
        self._offers = list(known.values())
        return is_news

    def guards(self, shared: Sequence[Guard]) -> list[Guard]:
        """The strongest first. `shared` are those of the action's trunk, whose cover this one goes on with."""
        whole, inherited = _inherited(self._branch.groundings, shared)
        offers = [self._repriced(offer) for offer in self._offers]
        offers = [it for it in offers if _is_literal(it.conditions) or self._strength(it) > _FAINTEST_STRENGTH]
        refusals = {offer: _refusals(offer, whole.step_rows) for offer in offers}
        held = [offer for offer in offers if refusals[offer][0] <= whole.most_exceptions]
        allowed = self._sample.allowed_by(guard.condition for guard in inherited)
        cover = _cover(held, self._sample, allowed, whole)
        guards = {guard.condition: guard for guard in inherited}
        for offer in sorted(held, key=lambda offer: offer not in cover):
            guard = self._guard(offer, *refusals[offer])
            if offer in cover:
                turn, added = cover[offer]
                guard = replace(guard, strength=round(added, 3), turn=len(inherited) + turn, is_independent=True)
                guard = replace(guard, is_writable=True, untried=self._untried(offer))
                if guard.is_likely(LEAST_STRENGTH["normal"]):
                    self.likely[offer.conditions] = offer.price
                    for clause in self._prices.clauses(offer.conditions):
                        self._prices.codebook.note(clause)
            elif guard.strength > LEAST_STRENGTH["normal"] / 2 and len(offer.conditions) > 1:
                self.likely.setdefault(offer.conditions, offer.price)
            if not _names_an_object(guard.condition, self._corpus):
                guards.setdefault(guard.condition, guard)
            elif guard.strength > 0:
                # No domain may name it, so it counts only if it pays.
                guards.setdefault(guard.condition, replace(guard, is_writable=False))
        for guard in shared:
            # More steps speak for it in the trunk than here.
            if (own := guards.get(guard.condition)) and own.turn is None and guard.strength > own.strength:
                guards[guard.condition] = replace(own, steps=guard.steps, strength=guard.strength)
        return sorted(guards.values(), key=lambda guard: -guard.strength)

    def _guard(self, offer: Offer, exceptions: int, fails_for_some_binding: bool) -> Guard:
        """As it stands outside the cover, which may leave a step only the bindings that it fails for."""
        branch, own = self._branch, self._strength(offer)
        condition = as_one_formula(offer.conditions, branch.types, self._corpus)
        share = math.ceil(1000 * (1 - self._sample.share_of(offer.kept))) / 1000
        is_independent = own > LEAST_STRENGTH["normal"] / 2 and not share and _is_free(condition, branch)
        guard = Guard(condition, branch.support, round(own, 3), share, exceptions)
        return replace(guard, is_independent=is_independent, is_writable=not fails_for_some_binding)

    def _untried(self, offer: Offer) -> tuple[int, ...]:
        steps = sorted(self._corpus.cases[state].example.step for state in self._sample.states_of(~offer.kept))
        return tuple(steps[:_MOST_CITED])

    def _repriced(self, offer: Offer) -> Offer:
        """A guard is no repeat of itself."""
        return offer._replace(price=self.likely.get(offer.conditions) or self._prices(offer.conditions))

    def _strength(self, offer: Offer) -> float:
        return strength(self._sample.gain_of(offer.kept), offer.price)


def _inherited(groundings: Groundings, shared: Sequence[Guard]) -> tuple[Groundings, list[Guard]]:
    """The likely guards in the trunk's cover, and the groundings that they leave. A split keeps what it shares."""
    kept = []
    for guard in sorted((it for it in shared if it.turn is not None), key=lambda it: it.turn or 0):
        narrowed = groundings.meeting([guard.condition], groundings.all)
        is_of_use = narrowed.totals.made == groundings.totals.made and narrowed.all != groundings.all
        if guard.is_likely(LEAST_STRENGTH["normal"]) and is_of_use:
            groundings = narrowed
            kept.append(guard)
    return groundings, kept


def offers_in(branch: Branch, appraisal: Appraisal, model: Model, prices: Prices) -> tuple[Groundings, list[Offer]]:
    """A sample of the groundings, and the conditions that its steps meet."""
    sample, found = appraisal.first_survey
    found = found + [Candidate(conditions, sample.allowed_by(conditions)) for conditions in repeats(appraisal, model)]
    known = {candidate.conditions for candidate in found}
    denied = (it for it in _negations(branch) if (it,) not in known and (Literal(it.atom),) not in known)
    unseen = [Candidate((literal,), sample.all) for literal in denied]
    unseen += individual.candidates(sample)
    found = [it for it in found + unseen if sample.gain_of(it.kept) > -math.inf and not _is_said(it.conditions, branch)]
    compound = [it for it in found if not _is_literal(it.conditions)]
    compound = nlargest(
        _MOST_PRICED, compound, key=lambda it: sample.gain_of(it.kept) - WEIGHTS["literal"] * len(it.conditions)
    )
    priced = dict(it for it in found if _is_literal(it.conditions))
    priced |= {_in_standard_form(conditions, branch.types): kept for conditions, kept in compound}
    return sample, [Offer(conditions, kept, prices(conditions)) for conditions, kept in priced.items()]


def _is_said(conditions: Conjunction, branch: Branch) -> bool:
    """Whether the action has them already, if need be with its own variables for their new ones."""
    if set(branch.conditions).issuperset(conditions):
        return True
    match conditions:
        case [Junction(is_and=False, parts=parts)]:
            return any(_is_said(tuple(conjuncts(part)), branch) for part in parts)
        case [Quantified(is_forall=False, variables=own, body=body)]:
            typing = [Literal(type_atom(kind, term)) for term, kind in own.items() if kind != ROOT_TYPE]
            return _is_said((*typing, *conjuncts(body)), branch)
    atoms = required_atoms(all_of(conditions))
    variables = free_variables(all_of(conditions))
    if variables <= branch.types.keys() or not variables <= {*branch.types, *terms_of(atoms)}:
        return False
    known = sorted(variables.intersection(branch.types))
    query = Query([(0, atom) for atom in atoms], given=known)
    for values in query.solutions([FewFacts(required_atoms(all_of(branch.conditions)))], known):
        if all(rename(condition, query.binding(values)) in branch.conditions for condition in conditions):
            return True
    return False


def as_one_formula(conditions: Conjunction, known: Variables, corpus: Corpus) -> Formula:
    """With its own variables under `exists`."""
    conditions = _in_standard_form(conditions, known)
    fresh = sorted(free_variables(all_of(conditions)).difference(known))
    if not fresh:
        return conditions[0] if len(conditions) == 1 else all_of(conditions)
    types, said = {term: [ROOT_TYPE] for term in fresh}, []
    for part in conditions:
        if isinstance(part, Literal) and is_type_atom(part.atom):
            types.get(part.atom[1], []).append(type_named_by(part.atom))
        else:
            said.append(part)
    return Quantified(False, {term: corpus.vocabulary.narrowest(kinds) for term, kinds in types.items()}, all_of(said))


def _in_standard_form(conditions: Conjunction, known: Variables) -> Conjunction:
    """So that one chain, found in two ways, is mostly one guard."""
    fresh = free_variables(all_of(conditions)).difference(known)
    if not fresh:
        return conditions
    ordered = sorted(conditions, key=lambda part: repr(rename(part, dict.fromkeys(fresh, "?"))))
    used = terms_of(atom for part in ordered for atom in (*atoms_in(part), *fluents_of(part)))
    names = {term: f"?e{number}" for number, term in enumerate(term for term in used if term in fresh)}
    return tuple(rename(part, names) for part in ordered)


def _is_literal(conditions: Conjunction) -> bool:
    return len(conditions) == 1 and isinstance(conditions[0], Literal) and not is_type_atom(conditions[0].atom)


def _negations(branch: Branch) -> Iterator[Literal]:
    """Every well-typed atom on the action's terms, denied. The log may never have shown it."""
    corpus = branch.skeleton.corpus
    vocabulary = corpus.vocabulary
    types = {**branch.types, **vocabulary.constants}

    def overlap(one: str, other: str) -> bool:
        return vocabulary.is_a(one, other) or vocabulary.is_a(vocabulary.widen(other), one)

    for name, places in sorted(vocabulary.predicates.items()):
        options = [[term for term, kind in types.items() if overlap(kind, place)] for place in places]
        if math.prod(map(len, options)) <= MOST_FILLINGS and name not in vocabulary.derived:
            yield from (Literal((name, *terms), False) for terms in product(*options))
    for one, other in combinations(types, 2):
        if is_variable(one) and overlap(types[one], types[other]):
            yield Literal((EQUALS, one, other), False)


def _is_free(condition: Formula, branch: Branch) -> bool:
    """Whether no one atom that the action needs implies it: for each, some logged state has the atom and breaks it."""
    corpus, variables = branch.skeleton.corpus, free_variables(condition)
    if negate(condition) in branch.skeleton.effects.plain or corpus.changing.isdisjoint(names_read(condition)):
        return False
    states = Table.of_states(corpus, evenly(corpus.steps, _STATES_SEARCHED))
    types = {term: kind for term, kind in branch.types.items() if term in variables}
    breaking = states.satisfying([negate(condition)], types)
    needed = [part for part in branch.conditions if isinstance(part, Literal) and part.positive]
    related = [it for it in needed if it.atom[0] != EQUALS and free_variables(it) & variables]
    return len(breaking) > 0 and all(breaking.extendable([part]).any() for part in related)


def _names_an_object(condition: Formula, corpus: Corpus) -> bool:
    return not corpus.individuals.isdisjoint(terms_of(atoms_in(condition)))


def _refusals(offer: Offer, steps: Table) -> tuple[int, bool]:
    """How many of all the steps break it, and whether any of their bindings does."""
    meets = steps.extendable(offer.conditions)
    if meets.all():
        return 0, False
    return len(set(steps.items.tolist()) - set(steps.items[meets].tolist())), True


def _cover(
    offers: Sequence[Offer], sample: Groundings, allowed: int, whole: Groundings
) -> dict[Offer, tuple[int, float]]:
    """Guards that between them rule out all that any does, each with its turn and with what it adds to those before."""
    cover: dict[Offer, tuple[int, float]] = {}
    steps = whole.step_rows

    def added(offer: Offer) -> float:
        return strength(sample.gain_of(allowed & offer.kept) - sample.gain_of(allowed), offer.price)

    while True:
        offers = [offer for offer in offers if allowed & ~offer.kept & ~sample.kinds.made]
        if not offers:
            break
        best = max(offers, key=added)
        # A step may have several bindings, of which one must meet all of them.
        left = steps.take(steps.extendable(best.conditions))
        if len(left) and len(left.starts()) >= whole.totals.made - whole.most_exceptions:
            cover[best] = len(cover), added(best)
            allowed, steps = allowed & best.kept, left
        offers = [offer for offer in offers if offer is not best]
    return cover
