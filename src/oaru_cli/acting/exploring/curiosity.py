"""What a try is worth: much if it may be news, and less each time that its like is tried."""

import math
from collections import Counter
from collections.abc import Hashable
from statistics import median_low

from oaru_cli.acting.exploring.model import CommandModel, Forecast, Lesson
from oaru_cli.acting.exploring.outcome import KnownOutcome
from oaru_cli.core.atoms import Atom

_OPEN = 1.0
_FIRST_SUCCESS = 0.6
_GOAL = 0.06
_SUCCESS = 0.06
_NEAR_MISS = 0.1
_UNTRIED_SURROUNDINGS = 1.5
_RAREST = 20


class Curiosity:
    def __init__(self) -> None:
        self._ever: Counter[Hashable] = Counter()
        self._here: Counter[Hashable] = Counter()  # in this episode
        self._journeys: Counter[CommandModel | KnownOutcome] = Counter()
        self._outcomes: set[KnownOutcome] = set()
        self._usual_support = 1

    def start_episode(self) -> None:
        self._here.clear()

    def note(self, topic: Hashable) -> None:
        self._ever[topic] += 1
        self._here[topic] += 1
        if isinstance(topic, KnownOutcome):
            self._outcomes.add(topic)
            self._usual_support = 1 + median_low(outcome.support for outcome in self._outcomes)

    def worth(self, forecast: Forecast, is_tried: bool) -> float:
        """`is_tried` says whether the command was ever sent with these very features."""
        lesson, topic, promise, outcome = forecast
        ever, here = self._ever.get(topic, 0), self._here.get(topic, 0)
        if lesson is Lesson.OPEN:
            return _OPEN * promise / (1 + ever) ** 2
        if lesson is Lesson.FIRST_SUCCESS:
            return _FIRST_SUCCESS * promise / (1 + ever) ** 2
        # The learner weighs evidence, so it needs each success and each reason for failure several times over.
        promise *= 1 if is_tried else _UNTRIED_SURROUNDINGS
        if outcome:
            return _SUCCESS * promise / (1 + here) * math.pow(min(_RAREST, self._usual_support / outcome.support), 0.7)
        return _NEAR_MISS * promise / (1 + here) / (1 + ever / 2)

    def hope(self, model: CommandModel, outcome: KnownOutcome | None) -> float:
        """What a journey to an outcome, or to a first success, may be worth. Some never arrive."""
        journeys = self._journeys[outcome or model]
        if outcome:
            in_vain = max(journeys - outcome.support, 0)
            return self.worth(Forecast(Lesson.SUCCESS, outcome, 1.0, outcome), True) / (1 + in_vain / 8)
        return _FIRST_SUCCESS / (2 + journeys / 8)

    def note_journey(self, model: CommandModel, outcome: KnownOutcome | None) -> None:
        self._journeys[outcome or model] += 1

    def worth_of_goal(self, atom: Atom) -> float:
        """The way to a goal leads through the states that the user's plans will need."""
        return _GOAL / (1 + self._here.get(atom, 0)) ** 2
