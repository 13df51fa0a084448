"""`oaru run`: against the best policies, from labelled plans alone, and after a rule has changed.

python -m benchmarks.running odds SUITE      a folder for each world, with domain.pddl, solve/ and optimum.json
python -m benchmarks.running plans SUITE     a folder for each world, with domain.pddl, problems, plans and test/
python -m benchmarks.running stricter SUITE  the same, and an action gets a further precondition in mid-run
python -m benchmarks.running swapped SUITE   the same, and two commands change places in mid-run

More arguments name the worlds to run.
"""

import json
import os
import sys
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from random import Random
from statistics import fmean

from oaru_cli import NoPlanError, OaruWarning, PddlSimulator, Recognizer, run
from oaru_cli.acting.planning.obstacles import unmet_precondition
from oaru_cli.evaluate.suite import load_benchmark, suite_folders
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.formula import Literal, all_of
from oaru_cli.logic.notation import format_part
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.simulator import TaskSimulator
from oaru_cli.session.recognizer import learner_of
from oaru_cli.traces.making import TraceStyle

EPISODES, HORIZON, EPISODES_AFTER_A_CHANGE = 150, 60, 5


def processor_seconds():
    return sum(os.times()[:4])


def odds(folder):
    best = fmean(json.loads((folder / "optimum.json").read_text()).values())
    world, start = PddlSimulator(folder / "domain.pddl", folder / "solve"), processor_seconds()
    results = run(world, domain=folder / "domain.pddl", episodes=EPISODES, steps=HORIZON, frozen=True)
    reached = fmean(result.reached for result in results)
    print(f"{folder.name}: {reached:.3f} of goals, best {best:.3f}, {processor_seconds() - start:.1f} s")
    return {"reached": reached, "best": best}


def from_plans(benchmark):
    plans = [it for it in benchmark.runs if "-walk" not in Path(it.problem.source).name]
    recognizer = Recognizer(labels=True)
    learner = learner_of(recognizer)
    list(learner.feed(replace(benchmark, runs=plans).events(learner, TraceStyle())))
    return recognizer


def plans(folder):
    benchmark, start = load_benchmark(folder), processor_seconds()
    world = PddlSimulator(folder / "domain.pddl", folder / "test")
    results = run(world, library=from_plans(benchmark), episodes=len(benchmark.tests))
    print(f"{folder.name}: {summary(results)}, {processor_seconds() - start:.0f} s")
    return {"reached": sum(result.reached for result in results), "goals": len(results)}


class ChangingWorld(PddlSimulator):
    def __init__(self, folder, changed, first_changed):
        super().__init__(folder / "domain.pddl", folder / "test")
        self._changed, self._first_changed = changed, first_changed

    def reset(self, seed):
        if seed >= self._first_changed:
            self._domain = self._changed
        return super().reset(seed)


def with_a_new_rule(benchmark):
    """One action gets a further precondition, which most of its logged steps and of the plans for the tests break.

    Every test can still be solved.
    """
    truth, settings = benchmark.truth, load_settings().overridden({"planner_seconds": 1})
    changing = sorted({effect.literal.atom[0] for action in truth.actions for effect in action.effects})
    old_plans = [find_plan(truth, problem, settings) for problem in benchmark.tests]
    options = []
    for action in truth.actions:
        for name in changing:
            kinds = truth.vocabulary.predicates[name]
            terms = [(it,) for it, kind in action.parameters.items() if (kind,) == kinds] if kinds else [()]
            options += [(action, Literal((name, *args), sign)) for args in terms for sign in (True, False)]
    Random(0).shuffle(options)
    for action, literal in options:
        stricter = replace(action, precondition=all_of([*action.conditions, literal]))
        changed = replace(truth, actions=tuple(stricter if it is action else it for it in truth.actions))
        broken = [
            breaks(plan, problem, truth, action, literal)
            for plan, problem in zip(old_plans, benchmark.tests, strict=True)
        ]
        if 2 * sum(broken) > len(broken):
            with suppress(NoPlanError):
                for problem in benchmark.tests:
                    if unmet_precondition(changed, problem):
                        raise NoPlanError("out of reach")
                    find_plan(changed, problem, settings)
                return changed, f"{action.name} needs {format_part(literal)}"
    return None, ""


def breaks(plan, problem, truth, action, literal):
    world = TaskSimulator.at_start(truth, problem)
    for move in plan:
        if move.action is action and not world.holds(literal, move.binding):
            return True
        world.take(move)
    return False


def with_swapped_commands(benchmark):
    """Of two actions with the same types of parameters, each does what the other did. One is the most used."""
    truth = benchmark.truth
    used = Counter(move.action.name for it in benchmark.runs for move, _ in it.moves)
    for first, second in combinations(sorted(truth.actions, key=lambda action: -used[action.name]), 2):
        if list(first.parameters.values()) == list(second.parameters.values()):
            names = {first.name: second.name, second.name: first.name}
            actions = tuple(replace(it, name=names.get(it.name, it.name)) for it in truth.actions)
            return replace(truth, actions=actions), f"{first.name} and {second.name} are swapped"
    return None, ""


def after_a_change(folder, make_change):
    """The library has the plans and the walks, and one episode comes before the change."""
    benchmark = load_benchmark(folder)
    changed, rule = make_change(benchmark)
    if changed is None:
        return {}
    recognizer, start = Recognizer(labels=True), processor_seconds()
    learner = learner_of(recognizer)
    list(learner.feed(benchmark.events(learner, TraceStyle())))
    _, *results = run(ChangingWorld(folder, changed, 1), library=recognizer, episodes=1 + EPISODES_AFTER_A_CHANGE)
    print(f"{folder.name}, {rule}: {summary(results)}, {processor_seconds() - start:.0f} s")
    reached = sum(result.reached for result in results)
    return {"worlds": 1, "recovered": bool(reached), "reached": reached, "goals": len(results)}


EXPERIMENTS = {
    "odds": odds,
    "plans": plans,
    "stricter": partial(after_a_change, make_change=with_a_new_rule),
    "swapped": partial(after_a_change, make_change=with_swapped_commands),
}


def summary(results):
    """For each episode: whether it reached its goal, its steps and its surprises."""
    return " ".join(f"{'+' if it.reached else '-'}{it.steps}/{it.surprises}" for it in results)


def main(experiment, suite, *names):
    warnings.simplefilter("ignore", OaruWarning)
    totals = Counter()
    for folder in suite_folders(suite):
        if not names or folder.name in names:
            totals.update(EXPERIMENTS[experiment](folder))
            sys.stdout.flush()
    print(", ".join(f"{name} {value:g}" for name, value in totals.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
