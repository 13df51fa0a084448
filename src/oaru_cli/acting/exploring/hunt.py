"""An episode spent on rare outcomes and on commands that have never worked. It does not idle in a dead end."""

from oaru_cli.acting.commands import Template
from oaru_cli.acting.exploring.journeys import Journey, Wish, journey_to, wishes
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.lookahead import Lookahead, Route

_WORTH_PLANNING = 0.1
_SHARE_OF_A_WISH = 0.25  # what is worth less than this share of the best wish is not worth staying for
_JOURNEYS = 3
_GUESSES_ON_ARRIVAL = 6


class Hunt:
    def __init__(self, known: Knowledge, worth_staying: float) -> None:
        self._known, self._worth_staying = known, worth_staying
        self._journeys = self._guesses_left = 0
        self._quarry: Template | None = None

    @classmethod
    def if_worthwhile(cls, known: Knowledge) -> "Hunt | None":
        most = max((wish.worth for wish in wishes(known)), default=0)
        return cls(known, _SHARE_OF_A_WISH * most) if most > _WORTH_PLANNING else None

    def next_route(self, patience: int) -> Route | None:
        if guess := self._next_guess():
            return guess
        known = self._known
        near = Lookahead(known).best_route(patience)
        is_enough = near.worth >= self._worth_staying
        # The first journey does not wait: a step taken before it might put its end out of reach.
        while self._journeys < (1 if is_enough else _JOURNEYS):
            wanted = [wish for wish in wishes(known) if wish.worth > max(_WORTH_PLANNING, near.worth)]
            if not wanted:
                break
            self._journeys += 1
            if far := self._route_to(*known.dice.choices(wanted, [wish.worth**2 for wish in wanted])):
                return far
        return near if is_enough else None

    def _route_to(self, wish: Wish) -> Route | None:
        known = self._known
        known.curiosity.note_journey(known.models[wish.template], wish.outcome)
        journey = journey_to(wish, known)
        route = journey and Lookahead(known, wish.template).route_beyond(journey)
        if not route or not route.legs or (wish.outcome and route.worth < _SHARE_OF_A_WISH * wish.worth):
            return None
        self._quarry, self._guesses_left = wish.template, _GUESSES_ON_ARRIVAL
        return route

    def _next_guess(self) -> Route | None:
        """A command that has never worked gets a few tries at the end of a journey that was made for it."""
        quarry, models = self._quarry, self._known.models
        if not self._guesses_left or quarry is None or quarry not in models or models[quarry].outcomes:
            return None
        self._guesses_left -= 1
        route = Lookahead(self._known, quarry).route_beyond(Journey([], quarry, None))
        return route if route.legs else None
