"""Acts on a plan, watches, and plans anew after a surprise. With no plan it explores, if it may learn."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from random import Random
from typing import Any

from oaru_cli.acting.commands import Command, command_for
from oaru_cli.acting.dialogue import Dialogue, SimulatorError
from oaru_cli.acting.planning.steps import PlannedStep
from oaru_cli.acting.replies import Result
from oaru_cli.acting.running.beliefs import Beliefs
from oaru_cli.acting.running.change import Attempt
from oaru_cli.acting.running.scout import Scout
from oaru_cli.acting.running.setbacks import MOST_TRIES, Setbacks
from oaru_cli.acting.running.view import View
from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import NoPlanError, OaruError, counted, listing
from oaru_cli.pddl.simulator import Difference

_LONGEST_EXCURSION = 16  # commands of the explorer between two tries to plan


@dataclass
class EpisodeResult:
    episode: int  # the number of its reset
    reached: bool = False
    steps: int = 0
    surprises: int = 0  # planned steps that went otherwise
    reason: str = ""  # why the goal was missed

    def to_json(self) -> dict[str, Any]:
        return {"episode": self.episode, "reached": self.reached, "steps": self.steps, "surprises": self.surprises}

    def __str__(self) -> str:
        effort = f"{counted(self.steps, 'step')} and {counted(self.surprises, 'surprise')}"
        if self.reached:
            return f"episode {self.episode}: reached the goal after {effort}"
        return f"episode {self.episode}: missed the goal after {effort}; {self.reason}"


class Runner:
    def __init__(self, dialogue: Dialogue, beliefs: Beliefs, steps: int, seed: int) -> None:
        self._dialogue, self._beliefs, self._most_steps, self._seed = dialogue, beliefs, steps, seed
        known = beliefs.learner.memory.library.tally.observations if beliefs.learner else 0
        self._scout = Scout(Random(f"run {seed} {known}"), steps)
        self._setbacks_by_world: dict[object, Setbacks] = {}

    @property
    def commands(self) -> int:
        return self._dialogue.tally.commands

    def run(self, episodes: int) -> Iterator[EpisodeResult | None]:
        """Yields None after each step, when a library may be saved, and each episode as it ends."""
        for number in range(self._seed, self._seed + episodes):
            start = self._dialogue.reset(number)
            if self._beliefs.learner:
                list(self._beliefs.learner.feed(start.events))
            self._scout.start(start)
            world = frozenset(start.atoms)
            setbacks = self._setbacks_by_world.pop(world, Setbacks())
            setbacks.start_episode()
            episode = _Episode(number, self._dialogue, self._beliefs, self._scout, setbacks, self._most_steps)
            yield from episode.play()
            if setbacks:
                self._setbacks_by_world[world] = setbacks
            if episode.result.reached and episode.result.steps:
                self._beliefs.confirm()
            yield episode.result


class _Episode:
    def __init__(
        self, number: int, dialogue: Dialogue, beliefs: Beliefs, scout: Scout, setbacks: Setbacks, most_steps: int
    ) -> None:
        self.result = EpisodeResult(number)
        self._dialogue, self._beliefs, self._scout, self._setbacks = dialogue, beliefs, scout, setbacks
        self._most_steps = most_steps
        self._is_down_to_luck = False  # whether the last step went wrong in a way that the domain gave odds for
        self._has_changed = False  # whether the last step changed anything at all
        self._excursion = 1
        self._dry_spells = 0  # the times since the last news that the explorer has run out of ideas
        self._sent: Counter[object] = Counter()  # the commands that surprised or did nothing, with their states
        if "goal" not in dialogue.replies.situation:
            raise SimulatorError(
                f"the simulator's reply to reset {number} has no 'goal', so there is nothing to run for"
            )
        if beliefs.learner and not beliefs.domain.actions:
            beliefs.learn()  # for the names that the first state has brought
        self._view = self._look()

    def play(self) -> Iterator[None]:
        while not self._is_over():
            try:
                plan = self._plan()
            except NoPlanError as error:
                is_dead_end = self._is_down_to_luck and error.is_proven
                if is_dead_end or not self._beliefs.learner or self._dry_spells >= MOST_TRIES:
                    self.result.reason = error.message
                    return
                if self._beliefs.rethink_when_stuck():
                    self._start_afresh()
                else:
                    yield from self._explore()
            else:
                yield from self._follow(plan)
        self.result.reached = self._view.is_goal
        if not self.result.reached:
            self.result.reason = (
                "the simulator ended the episode" if self._dialogue.replies.is_done else "--steps allows no more"
            )

    def _is_over(self) -> bool:
        return self._view.is_goal or self._dialogue.replies.is_done or self.result.steps >= self._most_steps

    def _plan(self) -> list[PlannedStep]:
        planner, situation, left = self._beliefs.planner, self._view.situation, self._most_steps - self.result.steps
        spent, failed = self._setbacks.steps_after(MOST_TRIES), self._setbacks.steps_after(1)
        try:
            plan = planner.plan(situation, avoid=spent, steps=left)
        except NoPlanError:
            if spent:
                commands = listing(dict.fromkeys(str(step.command) for step in spent))
                raise NoPlanError(f"no plan was found that does without {commands}, which kept failing") from None
            raise
        if any(map(self._setbacks.has_failed, plan)):
            with suppress(NoPlanError):
                return planner.plan(situation, avoid=failed, steps=left)
        return plan

    def _follow(self, plan: list[PlannedStep]) -> Iterator[None]:
        for step in plan:
            if self._is_over() or self._setbacks.refuses(step):
                return
            assert step.command is not None
            command, before = command_for(step.command, self._dialogue.replies.templates), self._view
            change = self._send(command, step)
            yield
            if not self._went_as_planned(step, command, before, change):
                self.result.surprises += 1
                return

    def _went_as_planned(self, step: PlannedStep, command: Command, before: View, change: Difference) -> bool:
        """It draws the lessons if not."""
        move, expected = before.move_of(step), before.expected_of(step)
        is_possible, is_short = before.odds_of(move, change) > 0, before.shortfall(expected, change)
        self._is_down_to_luck = is_possible and bool(move.action.chances)
        if is_possible and not is_short and _subjects(expected) == _subjects(change):
            self._setbacks.clear(step)
            return True
        if is_possible and not is_short:
            return False
        # A side effect is no failure, unless it keeps bringing the run back to the same state.
        if is_short or self._count(command, before) > 1:
            odds = 1 - before.odds_of(move, expected) if is_possible else 0
            if not self._setbacks.note_miss(step, odds):
                return False
        self._is_down_to_luck = False
        if self._beliefs.learner:
            self._rethink(command)
            again = View(before.situation, self._beliefs.domain)
            seen = again.change_to(self._view)
            if not is_possible and all(again.odds_of(it, seen) for it in again.moves_meant(_atom_of(command))):
                self._beliefs.note_explained(command.template.name)
                self._setbacks.clear(step)
        return False

    def _explore(self) -> Iterator[None]:
        """Each excursion in vain makes the next one longer, as learning takes time."""
        has_ideas, has_news, start = True, False, self.result.steps
        for count in range(1, _LONGEST_EXCURSION + 1):
            command = self._scout.choose(self._dialogue.replies.templates, self._beliefs)
            if command is None or self._is_over():
                has_ideas = False
                break
            before = self._view
            if self._sent[command.args, command.template.name, _key(before)] >= MOST_TRIES:
                self._scout.observe(command, Result([], [], (), (), frozenset()))
                continue
            change = self._send(command)
            yield
            moves = list(before.moves_meant(_atom_of(command)))
            if self._has_changed:
                has_news = has_news or not any(before.odds_of(move, change) for move in moves)
            else:
                self._count(command, before)
            if has_news and count >= self._excursion:
                break
        self._excursion = min(2 * self._excursion, _LONGEST_EXCURSION)
        self._is_down_to_luck = False
        if has_news or (self._beliefs.outdated and self.result.steps > start):
            self._beliefs.learn()
            self._view = self._look()
        if has_news:
            self._dry_spells = 0
        elif not has_ideas or self._beliefs.outdated:
            self._dry_spells += not has_ideas
            self._scout.forget()

    def _send(self, command: Command, step: PlannedStep | None = None) -> Difference:
        before, result = self._view, self._dialogue.do(command)
        self.result.steps += 1
        if step:
            self._dialogue.replies.assume(step.add, step.delete)
        self._has_changed = bool(result.true or result.false or result.functions)
        if learner := self._beliefs.learner:
            list(learner.feed(result.events))
        self._view = self._look()
        if learner:
            self._scout.observe(command, result)
            atom = _atom_of(command)
            attempt = Attempt(learner.memory.library.tally.observations, atom, before.situation, self._view.situation)
            self._beliefs.note(attempt, is_news=self._has_changed and not any(before.moves_meant(atom)))
        return before.change_to(self._view)

    def _rethink(self, command: Command) -> None:
        if self._beliefs.rethink(command.template.name):
            self._start_afresh()
        self._view = self._look()

    def _start_afresh(self) -> None:
        """After a rule has changed."""
        self._scout.forget()
        self._excursion, self._view = 1, self._look()

    def _count(self, command: Command, before: View) -> int:
        key = command.args, command.template.name, _key(before)
        self._sent[key] += 1
        return self._sent[key]

    def _look(self) -> View:
        try:
            return View(self._dialogue.replies.situation, self._beliefs.domain)
        except OaruError as error:
            raise SimulatorError(f"the simulator's state or goal does not fit the domain: {error.message}") from None


def _atom_of(command: Command) -> Atom:
    return (command.template.name, *command.args)


def _subjects(change: Difference) -> frozenset[Atom]:
    return change.added.union(change.deleted, dict(change.values))


def _key(view: View) -> object:
    return frozenset(view.world.state), frozenset(view.world.values.items())
