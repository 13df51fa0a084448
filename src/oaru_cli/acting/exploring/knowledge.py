"""All that the explorer knows: the present state, a model of each command, and what it has tried."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from random import Random

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.arguments import ArgumentFinder
from oaru_cli.acting.exploring.curiosity import Curiosity
from oaru_cli.acting.exploring.model import CommandModel, Trial
from oaru_cli.acting.exploring.references import with_parts
from oaru_cli.acting.exploring.world import Features, IndexedState, Terms
from oaru_cli.core.atoms import Atom

_MOST_SHARED_REFERENCES = 8


class Knowledge:
    def __init__(self, dice: Random) -> None:
        self.dice = dice
        self.features, self.curiosity = Features(), Curiosity()
        self.matcher = ArgumentFinder(self.features, dice)
        self.changing: set[str] = set()  # the predicates that have been seen to change
        self.has_numbers = False  # that have been seen to change
        self.models: dict[Template, CommandModel] = {}  # of the commands on offer
        self._all_models: dict[tuple[str, int], CommandModel] = {}
        self.start(IndexedState(), (), ())

    def start(self, world: IndexedState, constants: Collection[str], goal: Collection[Atom]) -> None:
        self.world, self.goal = world, goal
        self.failed: set[tuple[Command, int]] = set()  # the commands that did nothing, with the key of the state
        self.guesses: dict[Template, Terms] = {}  # at a first success; each search improves on them
        self._state = frozenset(world.facts.atoms)
        self.features.set_constants(constants)
        self.curiosity.start_episode()

    def offer(self, templates: Sequence[Template]) -> None:
        self.models = {template: self._model(template) for template in templates}

    def topic_of(self, command: Command) -> Hashable:
        model = self._model(command.template)
        return model.forecast(model.features_of(self.world, command.args)).topic

    def learn(self, command: Command, true: Iterable[Atom], false: Iterable[Atom], functions: frozenset[str]) -> None:
        world, model = self.world, self._model(command.template)
        changed = sorted((set(true) - self._state) | self._state.intersection(false))
        trial = Trial(self._state, command.args, changed, functions)
        model.learn(world, trial)
        self.changing.update(atom[0] for atom in changed)
        if model.wants_references(world, trial):
            model.find_references(self.changing)
            self._share_references()
        if functions:
            self.has_numbers = True
            self.failed.clear()
        elif not changed:
            self.failed.add((command, world.key))
        if changed:
            world.toggle(changed)
            self._state = self._state.symmetric_difference(changed)

    def _model(self, template: Template) -> CommandModel:
        key = (template.name, len(template.args))
        if key not in self._all_models:
            self._all_models[key] = CommandModel(self.features)
            self._share_references()
        return self._all_models[key]

    def _share_references(self) -> None:
        """Where one command acts, such as the cell ahead, is likely to matter to the others."""
        found = with_parts(reference for model in self._all_models.values() for reference in model.own_references)
        shared = [reference for reference in found if not reference.needs_arguments][:_MOST_SHARED_REFERENCES]
        for model in self._all_models.values():
            model.use_references(with_parts([*model.own_references, *shared]))
