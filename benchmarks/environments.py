"""FrozenLake and DoorKey behind the simulator protocol. Taxi is in examples/."""

from itertools import product
from types import MappingProxyType

import gymnasium
from gymnasium.envs.toy_text.frozen_lake import generate_random_map
from minigrid.envs import DoorKeyEnv

STEPS = {"east": (1, 0), "south": (0, 1), "west": (-1, 0), "north": (0, -1)}  # clockwise, as MiniGrid numbers them


def cell(x: int, y: int) -> str:
    return f"c{x}-{y}"


def neighbours(places: list[tuple[int, int]]) -> list[tuple[str, str, str]]:
    return [
        (cell(x, y), cell(x + dx, y + dy), direction)
        for x, y in places
        for direction, (dx, dy) in STEPS.items()
        if (x + dx, y + dy) in places
    ]


class FrozenLake:
    """A new lake for each reset, and not slippery."""

    COMMANDS = ("left", "down", "right", "up")
    GROUND = MappingProxyType({"S": "frozen", "F": "frozen", "H": "hole", "G": "goal-cell"})

    def __init__(self, *sizes: int) -> None:
        self.sizes = sizes

    def reset(self, seed: int) -> dict:
        self.size = size = self.sizes[seed % len(self.sizes)]
        lake = generate_random_map(size, seed=seed)
        self.env = gymnasium.make("FrozenLake-v1", desc=lake, is_slippery=False, max_episode_steps=1000)
        places = list(product(range(size), repeat=2))
        self.map = [f"({direction} {here} {there})" for here, there, direction in neighbours(places)]
        self.map += [f"({self.GROUND[lake[y][x]]} {cell(x, y)})" for x, y in places]
        return {
            "objects": {cell(*place): "cell" for place in places},
            "commands": self.COMMANDS,
            "state": self.state(self.env.reset(seed=seed)[0]),
            "goal": [f"(at {cell(size - 1, size - 1)})"],
        }

    def do(self, command: str) -> dict:
        observation, _, has_ended, is_out_of_time, _ = self.env.step(self.COMMANDS.index(command))
        return {"state": self.state(observation), "done": has_ended or is_out_of_time}

    def state(self, observation: int) -> list[str]:
        return [f"(at {cell(observation % self.size, observation // self.size)})", *self.map]


class DoorKey:
    """The outer wall is left out."""

    COMMANDS = ("left", "right", "forward", "pickup", "drop", "toggle")

    def __init__(self, *sizes: int) -> None:
        self.sizes = sizes

    def reset(self, seed: int) -> dict:
        size = self.sizes[seed % len(self.sizes)]
        self.env = DoorKeyEnv(size=size)
        self.env.reset(seed=seed)
        self.places = list(product(range(1, size - 1), repeat=2))
        directions = list(STEPS)
        self.map = [f"(adj {here} {there} {direction})" for here, there, direction in neighbours(self.places)]
        self.map += [f"(clockwise {directions[n - 1]} {direction})" for n, direction in enumerate(directions)]
        return {
            "objects": {cell(*place): "cell" for place in self.places} | dict.fromkeys(directions, "dir"),
            "commands": self.COMMANDS,
            "state": self.state(),
            "goal": [f"(at {cell(size - 2, size - 2)})"],
        }

    def do(self, command: str) -> dict:
        _, _, has_ended, is_out_of_time, _ = self.env.step(self.COMMANDS.index(command))
        return {"state": self.state(), "done": has_ended or is_out_of_time}

    def state(self) -> list[str]:
        env = self.env
        return [
            f"(at {cell(*env.agent_pos)})",
            f"(facing {list(STEPS)[env.agent_dir]})",
            "(has-key)" if env.carrying else "(hand-empty)",
            *(f"({self.content(*place)} {cell(*place)})" for place in self.places),
            *self.map,
        ]

    def content(self, x: int, y: int) -> str:
        thing = self.env.grid.get(x, y)
        if thing is None:
            return "empty"
        if thing.type == "door":
            return "door-locked" if thing.is_locked else "door-open" if thing.is_open else "door-closed"
        return {"wall": "wall", "key": "key-at", "goal": "goal-cell"}[thing.type]
