"""Gymnasium's Taxi behind the simulator protocol. Try: oaru explore --simulator "python examples/taxi.py" """

import gymnasium

import oaru_cli

COMMANDS = ["south", "north", "east", "west", "pickup", "dropoff"]  # in the order of Gymnasium's actions


def cell(row, column):
    return f"c{row}-{column}"


class Taxi:
    def __init__(self):
        self.env = gymnasium.make("Taxi-v4")
        self.world = self.env.unwrapped
        self.stands = [cell(*place) for place in self.world.locs]
        self.cells = [cell(row, column) for row in range(5) for column in range(5)]
        self.map = [f"(stand {stand})" for stand in self.stands]
        for row in range(5):
            for column in range(5):
                here, below, right = cell(row, column), cell(row + 1, column), cell(row, column + 1)
                if row < 4:
                    self.map += [f"(south-of {below} {here})"]
                if self.world.desc[row + 1, 2 * column + 2] == b":":  # no wall
                    self.map += [f"(east-of {right} {here})"]

    def reset(self, seed):
        observation, _ = self.env.reset(seed=seed)
        *_, destination = self.world.decode(observation)
        return {
            "objects": dict.fromkeys(self.cells, "cell"),
            "commands": COMMANDS,
            "state": self.state(observation),
            "goal": [f"(passenger-at {self.stands[destination]})"],
        }

    def do(self, command):
        observation, _, has_arrived, is_out_of_time, _ = self.env.step(COMMANDS.index(command))
        return {"state": self.state(observation), "done": has_arrived or is_out_of_time}

    def state(self, observation):
        row, column, passenger, _ = self.world.decode(observation)
        whereabouts = "(aboard)" if passenger == 4 else f"(passenger-at {self.stands[passenger]})"
        return [f"(taxi-at {cell(row, column)})", whereabouts, *self.map]


if __name__ == "__main__":
    oaru_cli.serve(Taxi())
