"""The logged states, as simulators of a domain."""

from functools import cached_property

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of, type_named_by
from oaru_cli.core.vocabulary import either
from oaru_cli.data.examples import Example, Examples
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import TaskSimulator
from oaru_cli.states.usage import typed_by_use


class LoggedWorlds:
    def __init__(self, domain: Domain, examples: Examples) -> None:
        self._domain, self._examples = domain, examples
        self._simulators: dict[object, TaskSimulator] = {}

    def before(self, example: Example) -> TaskSimulator:
        """In the example's first state, with unknown atoms taken as false. It holds until the next is asked for."""
        key, state = self._keys[id(example)], example.snapshot.before
        atoms = frozenset(atom for atom in state.true if not is_type_atom(atom))
        if key not in self._simulators:
            self._simulators[key] = TaskSimulator(self._domain, self._objects(key), atoms)
        self._simulators[key].jump_to(atoms, state.values)
        return self._simulators[key]

    @cached_property
    def _keys(self) -> dict[int, object]:
        """The examples of one episode share their objects."""
        keys = {it: frozenset(it.objects.items()) for it in self._examples.backdrops()}
        examples = self._examples.steps + self._examples.negatives
        return {id(it): keys[it.snapshot.backdrop] or it.episode for it in examples}

    @cached_property
    def _members(self) -> dict[object, list[Example]]:
        members: dict[object, list[Example]] = {}
        for example in self._examples.steps + self._examples.negatives:
            members.setdefault(self._keys[id(example)], []).append(example)
        return members

    def _objects(self, key: object) -> dict[str, str]:
        snapshots = [example.snapshot for example in self._members[key]]
        states = [backdrop.state for backdrop in {snapshot.backdrop: None for snapshot in snapshots}]
        atoms = set[Atom]().union(*(state.true for state in states), *(it.toggled | it.on for it in snapshots))
        fluents = {fluent for state in states for fluent in state.values}
        objects = dict.fromkeys(sorted(terms_of([*atoms, *fluents])), ROOT_TYPE)
        stated: dict[str, list[str]] = {}
        for atom in filter(is_type_atom, atoms):
            stated.setdefault(atom[1], []).append(type_named_by(atom))
        objects |= {name: either(kinds) for name, kinds in stated.items()}
        return typed_by_use(objects | dict(snapshots[0].backdrop.objects), atoms, fluents, self._domain.vocabulary)
