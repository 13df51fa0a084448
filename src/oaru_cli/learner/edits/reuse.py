"""Add a condition that another action has. It is cheap, as a domain repeats itself."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice, product

from oaru_cli.core.atoms import EQUALS, is_type_atom
from oaru_cli.data.table import Table
from oaru_cli.data.ties import roles_in
from oaru_cli.learner.appraisal import Appraisal, Appraiser
from oaru_cli.learner.model import Conjunction, Edit, Hypothesis, Model
from oaru_cli.logic.formula import Formula, Literal, all_of, atoms_in, fluents_of, free_variables, rename

_MOST_MAPPINGS = 24


def reuses(appraise: Appraiser, action: Hypothesis, model: Model) -> Iterator[Edit]:
    for site in action.sites:
        appraisal, prices = appraise(action, site), appraise.prices(action, site, model)
        groundings = appraisal.groundings
        for conditions in dict.fromkeys(repeats(appraisal, model)) if groundings.most_gain > 0 else ():
            if groundings.gain_of(groundings.allowed_by(conditions)) > prices(conditions):
                yield Edit([action], [action.requiring(conditions, site)])


def repeats(appraisal: Appraisal, model: Model) -> Iterator[Conjunction]:
    """The other actions' clauses, in each way that all the steps at hand meet them."""
    for other in (it for it in model.actions if it.skeleton is not appraisal.skeleton):
        for clause in other.clauses:
            is_shared = clause.conditions[0] in other.shared
            known = other.skeleton.effects.variables if is_shared else other.variables_at(None)
            yield from repeats_of(clause.conditions, known, appraisal)


def repeats_of(clause: Conjunction, known: Collection[str], appraisal: Appraisal) -> list[Conjunction]:
    """`known` are the variables that its own action had before it."""
    if clause not in appraisal.reuses:
        steps = appraisal.groundings.step_rows
        found = (it for form, anchors in _forms(clause, known) for it in _mapped(form, anchors, steps))
        appraisal.reuses[clause] = [it for it in found if steps.all_meet(it)]
    return appraisal.reuses[clause]


def _forms(clause: Conjunction, known: Collection[str]) -> Iterator[tuple[Sequence[Formula], list[str]]]:
    """Conditions, with the variables that the borrower must have. It may have its own first link of a chain."""
    # Its further objects may be of other types, which it finds for itself.
    conditions = [part for part in clause if not (isinstance(part, Literal) and is_type_atom(part.atom))]
    if conditions:
        yield conditions, sorted(free_variables(all_of(conditions)).intersection(known))
    for link in conditions if len(conditions) > 2 else ():
        rest = [condition for condition in conditions if condition is not link]
        own, left = free_variables(link), free_variables(all_of(rest))
        if isinstance(link, Literal) and link.positive and own.intersection(known) and own.difference(known) & left:
            yield rest, sorted(left & own.union(known))


def _mapped(conditions: Sequence[Formula], anchors: Sequence[str], steps: Table) -> Iterator[Conjunction]:
    roles = roles_in(steps, steps.columns)
    further = sorted(free_variables(all_of(conditions)).difference(anchors))
    positive = (part for part in conditions if isinstance(part, Literal) and part.positive and part.atom[0] != EQUALS)
    if not free_variables(all_of(positive)).issuperset(further):
        return
    options = []
    for anchor in anchors:
        places = _places(anchor, conditions, steps)
        options.append([term for term in steps.columns if roles[term] & places == places])
    distinct = (terms for terms in product(*options) if len(set(terms)) == len(terms))
    for terms in islice(distinct, _MOST_MAPPINGS):
        names = {term: f"?t{number}" for number, term in enumerate(further)} | dict(zip(anchors, terms, strict=True))
        yield tuple(rename(condition, names) for condition in conditions)


def _places(term: str, conditions: Sequence[Formula], steps: Table) -> int:
    """All the places in which the term must be able to stand."""
    places, roles = 0, steps.corpus.roles
    for name, *terms in (*atoms_in(all_of(conditions)), *fluents_of(all_of(conditions))):
        for role, own in zip(roles.get(name, ()), terms, strict=False):
            if own == term:
                places |= role
    return places
