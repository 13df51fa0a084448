"""Action Unification: the most specific action that generalises two others.

It looks for the one-to-one pairing of their objects that preserves every certain effect, then as
many other atoms as it can, then lifts the fewest constants. The distance is the number of atoms
lost on both sides, plus a fraction below 1 for the constants lifted.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from oaru_cli.core.action import Action, Part
from oaru_cli.core.atoms import Binding, is_variable, substitute
from oaru_cli.core.names import fresh_name
from oaru_cli.core.settings import Settings
from oaru_cli.engine.broad_phase import may_unify
from oaru_cli.engine.encoding import decode, encode
from oaru_cli.engine.greedy import greedy_pairs
from oaru_cli.engine.matches import Matches, is_lift, list_matches
from oaru_cli.engine.pairing import narrow_pairs
from oaru_cli.engine.twins import pair_twins
from oaru_cli.logic.query import OutOfBudgetError


@dataclass(frozen=True)
class Unification:
    """`left` and `right` map each term of `action` to the term that it stands for on that side."""

    action: Action
    distance: float
    left: Binding
    right: Binding
    optimal: bool = True  # false if a budget ran out, so that a nearer unification may exist


def unify(left: Action, right: Action, settings: Settings, nearer_than: float = math.inf) -> Unification | None:
    """None if there is no unification, or surely none at a distance up to `nearer_than`.

    Raises OutOfBudgetError if the budgets run out before any unification is found.
    """
    if not may_unify(left, right):
        return None
    pairing = narrow_pairs(left, right, settings.encoding_budget)
    if pairing is None:
        return None
    pairs = pairing.pinned()
    pairs |= pair_twins(left, right, pairs)
    matches = list_matches(left, right, pairs, pairing, settings.encoding_budget)
    if matches is None:
        return None
    fewest_lost = len(left.parts) + len(right.parts) - 2 * (matches.settled + len(matches.optional))
    if matches.complete and fewest_lost > nearer_than:
        return None
    solved = _solve(matches, _big_weight(left, right), settings)
    if solved is None:
        return None
    more_pairs, optimal = solved
    return merge(left, right, pairs | more_pairs, optimal)


def merge(left: Action, right: Action, pairs: Mapping[str, str], optimal: bool = True) -> Unification:
    """The action that a pairing of objects gives."""
    kept: list[Part] = []
    doubtful: list[Part] = []
    for part in left.parts:
        role, atom = part
        if all(term in pairs for term in atom[1:]):
            image = substitute(atom, pairs)
            if image in right.atoms(role):
                kept.append(part)
                if part in left.uncertain and (role, image) in right.uncertain:
                    doubtful.append(part)
    taken = set(left.terms)
    names = {
        term: term if is_variable(term) or pairs[term] == term else fresh_name(f"?{term}", taken)
        for term in {term: None for _, atom in kept for term in atom[1:]}
    }
    action = Action.from_parts(
        ((role, substitute(atom, names)) for role, atom in kept),
        ((role, substitute(atom, names)) for role, atom in doubtful),
    )
    lost = len(left.parts) + len(right.parts) - 2 * len(kept)
    lifted = sum(is_lift((term, pairs[term])) for term in names)
    return Unification(
        action,
        lost + lifted / _big_weight(left, right),
        left={name: term for term, name in names.items()},
        right={name: pairs[term] for term, name in names.items()},
        optimal=optimal,
    )


def _big_weight(left: Action, right: Action) -> int:
    return min(len(left.terms), len(right.terms)) + 1


def _solve(matches: Matches, big_weight: int, settings: Settings) -> tuple[dict[str, str], bool] | None:
    """The best pairs for the objects that are still free, and whether they are proven best."""
    if not matches.optional and not matches.required:
        return {}, matches.complete
    from oaru_cli.engine.solver import solve

    formula = encode(matches, big_weight)
    try:
        model = solve(formula, settings.solver_budget) if all(matches.required) else None
    except OutOfBudgetError:
        return greedy_pairs(matches, settings.match_budget), False
    if model is not None:
        return decode(formula, model), matches.complete
    if not matches.complete:
        raise OutOfBudgetError
    return None
