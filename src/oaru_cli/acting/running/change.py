"""Tells a rule that has changed from one that was learned badly, and from chance.

A rule that was learned badly is mended by learning again, and chance misses early and late alike. A change leaves
misses that learning cannot explain, all of them recent.
"""

from collections.abc import Mapping, Sequence
from math import comb
from typing import Any, NamedTuple

from oaru_cli.acting.running.setbacks import MOST_TRIES
from oaru_cli.acting.running.view import View
from oaru_cli.core.atoms import Atom
from oaru_cli.doubts.inquiry import Inquiry, explain, some_moves
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain

_RUNS_PER_FALSE_ALARM = 100


class Attempt(NamedTuple):
    number: int  # of the observation
    command: Atom
    before: Mapping[str, Any]
    after: Mapping[str, Any]


def start_of_change(
    attempts: Sequence[Attempt], domain: Domain, evidence: Inquiry | None, allows_hits: bool = True
) -> int | None:
    """The observation from which a command's latest attempts show a new rule, if they do.

    With no evidence the domain is a user's own, and is taken to have been right until now.
    """
    results: dict[str, list[tuple[int, bool]]] = {}
    for attempt in attempts:
        view = View(attempt.before, domain)
        change = view.change_to(View(attempt.after, domain))
        hits: dict[str, bool] = {}
        for move in view.moves_meant(attempt.command):
            hits[move.action.name] = hits.get(move.action.name, False) or view.odds_of(move, change) > 0
        for name, is_hit in hits.items():
            results.setdefault(name, []).append((attempt.number, is_hit))
    for action in domain.actions:
        misses = [number for number, is_hit in results.get(action.name, ()) if not is_hit]
        if len(misses) >= MOST_TRIES:
            tries = sum(number >= misses[0] for number, _ in results[action.name])
            if tries > len(misses) and not allows_hits:
                continue
            if evidence is None or _is_news(len(misses), tries, *_record_before(misses[0], action, evidence)):
                return misses[0]
    return None


def _record_before(number: int, action: Operator, evidence: Inquiry) -> tuple[int, int]:
    """The misses and the tries of an action, where it was allowed, before an observation."""
    misses, later_hits = 0, 0
    for example in evidence.examples.steps:
        label = example.snapshot.label
        for meant, given in evidence.explainer.meanings(label) if label else ():
            if meant.name == action.name and some_moves(evidence.world(example), meant, 1, given=given):
                is_hit = any(move.action is meant for move in explain(evidence.explainer, evidence.step(example)) or ())
                if example.step < number and not is_hit:
                    misses += example.count
                elif example.step >= number and is_hit:
                    later_hits += example.count
    # The support counts the steps that were let go as well.
    return misses, misses + max(evidence.domain.supports[action.name] - later_hits, 0)


def _is_news(misses: int, tries: int, old_misses: int, old_tries: int) -> bool:
    """Fisher's exact test: whether so many of all the misses would seldom fall among the latest tries."""
    total = misses + old_misses
    as_many = sum(comb(tries, late) * comb(old_tries, total - late) for late in range(misses, min(tries, total) + 1))
    return as_many * _RUNS_PER_FALSE_ALARM < comb(tries + old_tries, total)
