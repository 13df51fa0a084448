"""A PDDL domain and its problems, behind the simulator protocol."""

import os
from random import Random
from typing import Any

from oaru_cli.core.atoms import format_atom, format_atoms
from oaru_cli.core.errors import OaruError, counted, excerpt, suggest, warn
from oaru_cli.logic.formula import conjuncts
from oaru_cli.logic.notation import format_part, values_to_json
from oaru_cli.pddl.reader import find_problems, read_domain, read_problem
from oaru_cli.pddl.simulator import Move, TaskSimulator
from oaru_cli.traces.header import vocabulary_to_json
from oaru_cli.traces.spelling import parse_atom


class PddlSimulator:
    """Each action is a command. A reset starts the problem whose number is the seed, counting round.

    The seed also decides how chances go.
    """

    def __init__(self, domain: str | os.PathLike[str], *problems: str | os.PathLike[str]) -> None:
        """A problem may be a folder of them."""
        self._domain = read_domain(os.fspath(domain))
        # A pattern such as *.pddl names the domain too.
        paths = [path for path in find_problems([os.fspath(p) for p in problems]) if path != os.fspath(domain)]
        if not paths:
            raise OaruError("there is nothing to simulate; name a PDDL problem after the domain")
        self._problems = [read_problem(path, self._domain) for path in paths]
        self._start(0)

    def reset(self, seed: int) -> dict[str, Any]:
        self._start(seed)
        vocabulary = self._domain.vocabulary
        templates = [
            format_atom((action.name, *(f"?{vocabulary.widen(kind)}" for kind in action.parameters.values())))
            for action in self._domain.actions
        ]
        return {
            "objects": dict(sorted(self._world.objects.items())),
            "commands": list(dict.fromkeys(templates)),
            **self._situation(),
            "goal": [format_part(part) for part in conjuncts(self._goal)],
            "domain": vocabulary_to_json(vocabulary),
        }

    def do(self, command: str) -> dict[str, Any]:
        world = self._world
        try:
            moves = self._moves_named(command)
        except OaruError as error:
            warn(f"'{excerpt(command)}' changed nothing: {error.message}")
            moves = []
        if move := next(filter(self._is_allowed, moves), None):
            world.take(move, self._dice)
        return {**self._situation(), "done": self._can_end and world.holds(self._goal, {})}

    def _start(self, seed: int) -> None:
        problem = self._problems[seed % len(self._problems)]
        self._world, self._goal = TaskSimulator.at_start(self._domain, problem), problem.goal
        self._dice = Random(f"simulate {seed}")
        # A goal that holds from the start, such as an empty one, would end the episode at its first step.
        self._can_end = not self._world.holds(self._goal, {})

    def _situation(self) -> dict[str, Any]:
        values = {"values": values_to_json(self._world.values)} if self._world.values else {}
        return {"state": format_atoms(self._world.state), **values}

    def _moves_named(self, command: str) -> list[Move]:
        name, *args = parse_atom(command)
        named = [action for action in self._domain.actions if action.name == name]
        if not named:
            raise OaruError(f"the domain has no such action; {suggest(name, {a.name for a in self._domain.actions})}")
        for arg in args:
            if arg not in self._world.objects:
                raise OaruError(f"the problem has no object '{arg}'; {suggest(arg, self._world.objects)}")
        moves = [Move(action, tuple(args)) for action in named if len(action.parameters) == len(args)]
        if not moves:
            raise OaruError(f"'{name}' takes {counted(len(named[0].parameters), 'argument')}, not {len(args)}")
        return moves

    def _is_allowed(self, move: Move) -> bool:
        world, action = self._world, move.action
        return all(map(world.may_have_type, move.args, action.parameters.values())) and world.allows(move)
