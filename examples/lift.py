"""A simulated lift feeds its states to a recogniser, which works out the lift's rules."""

import random
from collections.abc import Iterator

from oaru_cli import Recognizer

FLOORS = ["ground", "first", "second", "roof"]
PARCELS = ["lamp", "rug", "vase"]


def simulate(steps: int, seed: int) -> Iterator[list[str]]:
    """Yield the true atoms of each state. The recogniser never hears what was done."""
    dice = random.Random(seed)
    lift = FLOORS[0]
    places: dict[str, str | None] = {parcel: dice.choice(FLOORS) for parcel in PARCELS}
    for _ in range(steps):
        parcels = [f"(on {parcel} {floor})" if floor else f"(inside {parcel})" for parcel, floor in places.items()]
        yield [f"(lift-at {lift})", *parcels]
        within_reach = [parcel for parcel, floor in places.items() if floor in (lift, None)]
        if within_reach and dice.random() < 0.5:
            parcel = dice.choice(within_reach)
            places[parcel] = None if places[parcel] else lift
        else:
            lift = dice.choice([floor for floor in FLOORS if floor != lift])


def main() -> None:
    recognizer = Recognizer()
    for day in range(3):
        recognizer.start_episode(dict.fromkeys(FLOORS, "floor") | dict.fromkeys(PARCELS, "parcel"))
        for state in simulate(steps=60, seed=day):
            step = recognizer.observe(state)
            if step and step.status in ("new", "generalized"):
                print(f"; step {step.step}: {step.status} {step.action} {' '.join(step.args)}")
    print(recognizer.to_pddl())


if __name__ == "__main__":
    main()
