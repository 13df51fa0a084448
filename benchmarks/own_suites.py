"""Builds two suites in data/suites/ from the domains in benchmarks/domains/: quantified ones and numeric ones."""

import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, permutations, product
from pathlib import Path
from random import Random

from benchmarks.build_suites import emptied
from benchmarks.competition import write_problems

DOMAINS = Path(__file__).parent / "domains"


class Task:
    """A random problem in the making. `size` runs from 0 to 2."""

    def __init__(self, seed: int) -> None:
        self.random, self.size = Random(seed), seed % 3
        self._objects: list[str] = []
        self._init: list[str] = []
        self._goal: list[str] = []

    def objects(self, kind: str, count: int) -> list[str]:
        names = [f"{kind}{number}" for number in range(count)]
        self._objects += (f"{name} - {kind}" for name in names)
        return names

    def facts(self, name: str, rows: Iterable[str | Sequence[str]]) -> None:
        self._init += (_atom(name, row) for row in rows)

    def value(self, name: str, row: str | Sequence[str], value: float) -> None:
        self._init.append(f"(= {_atom(name, row)} {value})")

    def want(self, *goals: str) -> None:
        self._goal += goals

    def some(self, items: Iterable[str], share: float) -> list[str]:
        return [item for item in items if self.random.random() < share]

    def placed(self, items: Iterable[str], places: Sequence[str]) -> list[tuple[str, str]]:
        return [(item, self.random.choice(places)) for item in items]

    def network(self, name: str, places: Sequence[str]) -> list[tuple[str, str]]:
        """Two-way links: a tree, and one more."""
        links = {(place, self.random.choice(places[:at])) for at, place in enumerate(places) if at}
        links.add(self.random.choice(list(combinations(places, 2))))
        both = sorted(links | {(b, a) for a, b in links})
        self.facts(name, both)
        return both

    def text(self, domain: str) -> str:
        objects, init, goal = (" ".join(part) for part in (self._objects, self._init, self._goal))
        return f"(define (problem p) (:domain {domain}) (:objects {objects})\n(:init {init})\n(:goal (and {goal})))\n"


def trolley(task: Task) -> None:
    rooms, items = task.objects("room", 3 + task.size), task.objects("item", 3 + task.size)
    task.network("door", rooms)
    task.facts("trolley-in", rooms[:1])
    task.facts("lies", task.placed(items, rooms))
    task.facts("fragile", task.some(items, 0.5))
    task.facts("intact", items)
    task.want(*(f"(lies {item} {room}) (intact {item})" for item, room in task.placed(items, rooms)))


def builds(task: Task) -> None:
    targets, workers = task.objects("target", 5 + task.size), task.objects("worker", 2)
    task.facts("needs", [(b, a) for a, b in combinations(targets, 2) if task.random.random() < 0.35])
    task.facts(
        "can-build", sorted({*task.placed(workers, targets), *(pair[::-1] for pair in task.placed(targets, workers))})
    )
    task.facts("idle", workers)
    task.want(*(f"(fresh {target})" for target in targets), f"(edited {task.random.choice(targets[:3])})")


def yard(task: Task) -> None:
    boxes, bays = task.objects("box", 4 + task.size), task.objects("bay", 3)
    task.objects("crane", 1)

    def stacked() -> Iterator[tuple[str, str]]:
        tops = {bay: bay for bay in bays}
        for box, bay in task.placed(task.random.sample(boxes, len(boxes)), bays):
            yield box, tops[bay]
            tops[bay] = box

    task.facts("on", stacked())
    task.want(*(_atom("on", pair) for pair in stacked()))


def lamps(task: Task) -> None:
    rooms, bulbs = task.objects("room", 3 + task.size), task.objects("lamp", 4 + task.size)
    switches = task.objects("switch", 4 + task.size)
    task.network("door", rooms)
    task.facts("here", rooms[:1])
    task.facts("mounted", task.placed(switches, rooms))
    task.facts(
        "wired", [(it, lamp) for it in switches for lamp in task.random.sample(bulbs, task.random.randint(1, 3))]
    )
    task.facts("lit", task.some(bulbs, 0.3))
    task.want(*(f"(lit {lamp})" for lamp in bulbs))


def rounds(task: Task) -> None:
    vans, sites, days = task.objects("van", 8 + 3 * task.size), task.objects("site", 3), task.objects("day", 7)
    task.facts("open", days)
    task.facts("due", [(van, *pair) for van in vans for pair in task.placed(task.random.sample(days, 3), sites)])
    task.want(*(f"(seen {van})" for van in vans))


def vault(task: Task) -> None:
    rooms, tokens = task.objects("room", 5 + task.size), task.objects("token", 2 + task.size // 2)
    alarms, locked = task.objects("alarm", 2 + task.size), task.random.sample(rooms[1:], 2)
    task.network("door", rooms)
    task.facts("here", rooms[:1])
    task.facts("public", [room for room in rooms if room not in locked])
    task.facts("opens", [pair[::-1] for pair in task.placed(locked, tokens)])
    task.facts("lies", task.placed(tokens, rooms))
    task.facts("panel", task.placed(alarms, rooms))
    task.facts("armed", alarms)
    task.facts("safe-in", safes := task.random.sample(rooms, 2))
    task.want(*(f"(emptied {room})" for room in safes))


def rack(task: Task) -> None:
    units, tools = task.objects("unit", 7 + task.size), task.objects("tool", 2)
    frames = {unit: units[0] if at < 3 else task.random.choice(units[:3]) for at, unit in enumerate(units) if at}
    task.facts("part-of", frames.items())
    task.facts("ready", [unit for unit in units if unit not in frames.values()])
    pairs = [(a, b) for a, b in combinations(frames, 2) if frames[a] == frames[b] and task.random.random() < 0.5]
    task.facts("before", pairs)
    task.facts("takes", task.placed(task.some(units[:3], 0.7), tools))
    task.facts("spare", tools)
    task.want(f"(ready {units[0]})")


def silos(task: Task) -> None:
    sites = task.objects("site", 4 + task.size)
    task.network("road", sites)
    task.facts("grain", task.placed(sites, ["l0", "l0", "l1"]))
    task.facts("field", sites[:1])
    task.facts("mill", mills := task.random.sample(sites[1:], 2))
    task.want(*(f"(flour {site})" for site in mills))


def haulage(task: Task) -> None:
    towns, crates, lorries = task.objects("town", 3 + task.size), task.objects("crate", 4), task.objects("lorry", 2)
    for road in task.network("road", towns):
        task.value("miles", road, task.random.randint(5, 90))
    task.facts("parked", task.placed(lorries, towns))
    task.facts("stored", task.placed(crates, towns))
    for lorry in lorries:
        task.value("crates", lorry, 0)
        task.value("thirst", lorry, 10)
    task.value("burnt", (), 0)
    task.want(*(_atom("stored", pair) for pair in task.placed(crates, towns)))


def survey(task: Task) -> None:
    plots, bands, drones = task.objects("plot", 4 + task.size), task.objects("band", 2), task.objects("drone", 2)
    task.facts("over", task.placed(drones, plots))
    task.facts("pad", task.random.sample(plots, 2))
    for pair in permutations(plots, 2):
        task.value("hop", pair, task.random.randint(20, 120) / 10)
    for pair in product(plots, bands):
        task.value("size", pair, task.random.randint(10, 60))
    for drone in drones:
        task.value("charge", drone, task.random.randint(10, 25))
        task.value("card", drone, task.random.randint(80, 140))
    task.value("charges", (), 0)
    task.want(*(_atom("shot", pair) for pair in task.placed(plots[:4], bands)))


def bakery(task: Task) -> None:
    shelves = task.objects("shelf", 5 + task.size)
    task.facts("beside", [task.random.choice(shelves)])
    task.facts("oven", shelves[:1])
    task.facts("stocked", shelves[1:])
    for name, most in (("sacks", 1), ("flour", 3), ("dough", 2), ("tins", 0), ("loaves", 0)):
        task.value(name, (), task.random.randint(0, most))
    task.want(f"(>= (loaves) {3 + task.size})")


def tanks(task: Task) -> None:
    vessels = task.objects("tank", 4 + task.size)
    for pipe in task.network("pipe", vessels):
        task.value("flow", pipe, task.random.randint(2, 6))
    for at, tank in enumerate(vessels):
        task.value("water", tank, task.random.randint(0, 5))
        task.value("volume", tank, task.random.randint(14, 20))
        task.value("height", tank, 20 - 2 * at - task.random.randint(0, 2))
    task.facts("tap", vessels[:1])
    task.want(*(f"(>= (water {tank}) 8)" for tank in task.random.sample(vessels[1:], 2)))


SUITES: dict[str, list[Callable[[Task], None]]] = {
    "quantified": [builds, lamps, rack, rounds, silos, trolley, vault, yard],
    "numeric": [bakery, haulage, survey, tanks],
}


def main() -> None:
    warnings.simplefilter("ignore")  # a walk may meet a dead end
    for name, generators in SUITES.items():
        suite = emptied(name)
        for generate in generators:
            folder = suite / generate.__name__
            (folder / "test").mkdir(parents=True)
            shutil.copy(DOMAINS / name / f"{folder.name}.pddl", folder / "domain.pddl")
            write_problems(folder, _problems(generate))
        print(f"Built {suite}")


def _problems(generate: Callable[[Task], None]) -> Iterator[str]:
    for seed in range(200):
        generate(task := Task(seed))
        yield task.text(generate.__name__)


def _atom(name: str, row: str | Sequence[str]) -> str:
    return f"({' '.join([name, *([row] if isinstance(row, str) else row)])})"


if __name__ == "__main__":
    main()
