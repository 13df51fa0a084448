"""Plans with the known outcomes, for tries that lie too far off for the lookahead.

It is a lazy greedy best-first search with relaxed plans, as in FF, on a task that is grounded by relaxed reachability.
"""

import heapq
from collections.abc import Collection, Iterable
from itertools import count
from typing import NamedTuple

from oaru_cli.acting.commands import Command
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.world import IndexedState, grounded
from oaru_cli.core.atoms import Atom

_MOST_MATCHES = 20_000  # in all rounds of grounding
_MOST_OF_AN_OUTCOME = 400
_MOST_WORK = 200_000  # moves, times states evaluated
_DETOUR_FOR_UNHELPFUL = 3

State = frozenset[Atom]  # the atoms that can change


class KnownStep(NamedTuple):
    command: Command
    needed: State
    added: State
    deleted: State


class Router:
    """`reachable` is a world in which all is true that might ever be, and `depths` says in how many steps at least."""

    def __init__(self, known: Knowledge) -> None:
        self._known = known
        self._start = frozenset(atom for atom in known.world.facts.atoms if atom[0] in known.changing)
        self.reachable = IndexedState(known.world.facts.atoms)
        self.depths = dict.fromkeys(self._start, 0)
        self._moves = self._ground()
        self._users: dict[Atom | None, list[int]] = {}
        for number, move in enumerate(self._moves):
            for atom in move.needed or [None]:
                self._users.setdefault(atom, []).append(number)

    def route(self, target: Collection[Atom]) -> list[tuple[Command, State]]:
        """Each command with the atoms that it toggles, up to the target or to the nearest state found."""
        order = count()
        queue: list[tuple[float, int, State, tuple[tuple[Command, State], ...]]] = [(0, next(order), self._start, ())]
        seen, nearest, best = {self._start}, float("inf"), queue[0][3]
        for _ in range(_MOST_WORK // (len(self._moves) + 1)):
            if not queue or not nearest:
                break
            _, _, state, steps = heapq.heappop(queue)
            if (relaxed := self._relaxed_plan(state, target)) is None:
                continue
            if len(relaxed) < nearest:
                nearest, best = len(relaxed), steps
            for number, move in enumerate(self._moves):
                if move.needed <= state and (after := state - move.deleted | move.added) not in seen:
                    seen.add(after)
                    priority = len(relaxed) + _DETOUR_FOR_UNHELPFUL * (number not in relaxed) + len(steps) / 4
                    heapq.heappush(queue, (priority, next(order), after, (*steps, (move.command, state ^ after))))
        return list(best)

    def _relaxed_plan(self, state: State, target: Collection[Atom]) -> set[int] | None:
        """The moves that reach the target if nothing is ever deleted."""
        moves, missing = self._moves, set(target) - state
        lacking = [len(move.needed) or 1 for move in moves]
        makers: dict[Atom, int] = {}
        layer: Iterable[Atom | None] = [None, *state]
        while missing:
            ready = []
            for atom in layer:
                for number in self._users.get(atom, ()):
                    lacking[number] -= 1
                    if not lacking[number]:
                        ready.append(number)
            made = {
                atom: n for n in sorted(ready) for atom in moves[n].added if atom not in state and atom not in makers
            }
            if not made:
                return None
            makers |= made
            missing.difference_update(layer := list(made))
        plan: set[int] = set()
        wanted = list(target)
        while wanted:
            if (maker := makers.get(wanted.pop())) is not None and maker not in plan:
                plan.add(maker)
                wanted += moves[maker].needed
        return plan

    def _ground(self) -> list[KnownStep]:
        """An outcome is taken to need all that has always held, and nothing to be false."""
        known = self._known
        outcomes = [
            (t, outcome) for t, model in known.models.items() if not model.references for outcome in model.outcomes
        ]
        moves: dict[object, KnownStep] = {}
        matches = 0
        for depth in count(1):
            fresh: set[Atom] = set()
            for template, outcome in outcomes:
                found = known.matcher.matches(self.reachable, template, outcome.always, 0, _MOST_OF_AN_OUTCOME)
                needs = [atom for atom, _ in known.features.listed(outcome.always) if atom[0] in known.changing]
                matches += len(found)
                for args in found:
                    if (key := (template, outcome, args)) not in moves:
                        effects = outcome.effects(args)
                        added = frozenset(atom for atom, is_added in effects.items() if is_added)
                        moves[key] = KnownStep(
                            Command(template, args), grounded(needs, args), added, frozenset(effects) - added
                        )
                        fresh |= added
            fresh -= self.depths.keys()
            self.reachable.toggle(fresh)
            self.depths |= dict.fromkeys(fresh, depth)
            if not fresh or matches > _MOST_MATCHES:
                break
        return list(moves.values())
