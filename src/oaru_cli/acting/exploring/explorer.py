"""Chooses each command: it follows a route to the try that is worth most, and looks ahead again when surprised."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from random import Random

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.candidates import Matcher
from oaru_cli.acting.exploring.curiosity import Curiosity
from oaru_cli.acting.exploring.lookahead import Leg, Lookahead
from oaru_cli.acting.exploring.model import CommandModel, Trial
from oaru_cli.acting.exploring.references import with_parts
from oaru_cli.acting.exploring.world import Features, World
from oaru_cli.core.atoms import Atom

_PATIENCE = 5
_WORTH_STAYING = 0.02
_SHARE_AT_RANDOM = 0.04  # for what the model cannot express
_MOST_SHARED_REFERENCES = 8


class RandomExplorer:
    """Picks a command, and then its arguments, by chance. It is the baseline, and the base of the real one."""

    def __init__(self, dice: Random, episode_steps: int) -> None:
        self._dice, self._episode_steps = dice, episode_steps
        self._world = World()
        self._templates: list[Template] = []
        self._steps_here = 0

    def start(self, atoms: Iterable[Atom], constants: Collection[str], goal: Collection[Atom]) -> None:
        self._world, self._steps_here = World(atoms), 0

    def choose(self, offered: Sequence[Template]) -> Command | None:
        """None asks for a new episode."""
        self._templates = [template for template in offered if self._world.instances(template)]
        return self._choose() if self._templates and self._steps_here < self._episode_steps else None

    def observe(self, command: Command, true: Iterable[Atom], false: Iterable[Atom], functions: frozenset[str]) -> None:
        """Take in the atoms that the command made true and false, and the functions whose values it changed."""
        self._steps_here += 1

    def _choose(self) -> Command | None:
        template = self._dice.choice(self._templates)
        return Command(template, tuple(map(self._dice.choice, self._world.choices(template))))


class Explorer(RandomExplorer):
    def __init__(self, dice: Random, episode_steps: int) -> None:
        super().__init__(dice, episode_steps)
        self._features, self._curiosity = Features(), Curiosity()
        self._matcher = Matcher(self._features, dice)
        self._models: dict[tuple[str, int], CommandModel] = {}
        self._changing: set[str] = set()
        self._goal: Collection[Atom] = ()
        self._state: frozenset[Atom] = frozenset()
        self._failed: set[Leg] = set()
        self._route: list[Leg] = []
        self._aim: Hashable = None
        self._searches = 0

    def start(self, atoms: Iterable[Atom], constants: Collection[str], goal: Collection[Atom]) -> None:
        super().start(atoms, constants, goal)
        self._end_route()
        self._features.set_constants(constants)
        self._curiosity.start_episode()
        self._state, self._goal, self._failed = frozenset(self._world.facts.atoms), goal, set()

    def observe(self, command: Command, true: Iterable[Atom], false: Iterable[Atom], functions: frozenset[str]) -> None:
        super().observe(command, true, false, functions)
        world, model = self._world, self._model(command.template)
        changed = sorted((set(true) - self._state) | self._state.intersection(false))
        topic = model.forecast(self._features.true_in(world, model.terms(world, command.args))).topic
        if topic != self._aim:
            self._curiosity.note(topic)
        trial = Trial(self._state, command.args, changed, functions)
        model.learn(world, trial)
        self._changing.update(atom[0] for atom in changed)
        if model.wants_references(world, trial):
            model.find_references(self._changing)
            self._share_references()
        if functions:
            self._failed.clear()
        elif not changed:
            self._failed.add(Leg(command, world.key))
        if changed:
            world.toggle(changed)
            self._state = self._state.symmetric_difference(changed)

    def _choose(self) -> Command | None:
        route = self._route
        if not (route and route[0].world_key == self._world.key and route[0].command.template in self._templates):
            self._end_route()
            if self._dice.random() < _SHARE_AT_RANDOM:
                return super()._choose()
            models = {template: self._model(template) for template in self._templates}
            # Every second search is twice as patient, every fourth four times, and so on: few need to go far.
            self._searches += 1
            best = Lookahead(
                self._world,
                models,
                self._goal,
                self._changing,
                self._failed,
                self._curiosity,
                self._matcher,
                self._dice,
            ).best_route(_PATIENCE * (self._searches & -self._searches))
            if best.worth < _WORTH_STAYING and self._steps_here:
                return None
            if not best.legs:
                return super()._choose()
            self._route, self._aim = list(best.legs), best.topic
        return self._route.pop(0).command

    def _end_route(self) -> None:
        """An aim counts as tried even if it was not reached, or one that lies past a trap would be sought for ever."""
        if self._aim is not None:
            self._curiosity.note(self._aim)
        self._route, self._aim = [], None

    def _model(self, template: Template) -> CommandModel:
        key = (template.name, len(template.args))
        if key not in self._models:
            self._models[key] = CommandModel(self._features)
            self._share_references()
        return self._models[key]

    def _share_references(self) -> None:
        """Where one command acts, such as the cell ahead, is likely to matter to the others."""
        found = with_parts(reference for model in self._models.values() for reference in model.own_references)
        shared = [reference for reference in found if not reference.needs_arguments][:_MOST_SHARED_REFERENCES]
        for model in self._models.values():
            model.use_references(with_parts([*model.own_references, *shared]))
