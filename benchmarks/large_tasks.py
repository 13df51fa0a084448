"""How `oaru trace --walk` scales with the objects, and `oaru eval` with the actions."""

import tempfile
from pathlib import Path

from benchmarks.common import OARU, cost_of, report

PORTER = """(define (domain porter) (:types room ball hand)
  (:predicates (light ?b - ball)
    (in ?r - room) (door ?a ?b - room) (at ?b - ball ?r - room) (free ?h - hand) (has ?h - hand ?b - ball))
  (:action go :parameters (?a ?b - room) :precondition (and (in ?a) (door ?a ?b)) :effect (and (in ?b) (not (in ?a))))
  (:action take :parameters (?b - ball ?r - room ?h - hand)
    :precondition (and (light ?b) (in ?r) (at ?b ?r) (free ?h))
    :effect (and (has ?h ?b) (not (at ?b ?r)) (not (free ?h))))
  (:action drop :parameters (?b - ball ?r - room ?h - hand) :precondition (and (in ?r) (has ?h ?b))
    :effect (and (at ?b ?r) (free ?h) (not (has ?h ?b)))))"""
STEPS = 10_000


def porter_problem(objects: int, rooms: int, is_crowded: bool) -> str:
    """In a crowded one, all the balls begin in a room that the porter cannot enter, but for ten."""
    balls = range(objects - rooms - 3)
    facts = [f"(door r{n} r{(n + turn) % rooms})" for n in range(rooms) for turn in (-1, 1)]
    facts += [f"(at b{n} store)" if is_crowded and n >= 10 else f"(at b{n} r{n % rooms})" for n in balls]
    facts += [f"(light b{n})" for n in balls]
    names = [*(f"r{n}" for n in range(rooms)), "store - room", *(f"b{n}" for n in balls), "- ball left right - hand"]
    return (
        f"(define (problem p) (:domain porter) (:objects {' '.join(names)})"
        f" (:init (in r0) (free left) (free right) {' '.join(facts)}) (:goal (and)))"
    )


def step_seconds(folder: Path, objects: int, rooms: int, is_crowded: bool, *flags: str) -> float:
    domain, problem = folder / "porter.pddl", folder / "problem.pddl"
    domain.write_text(PORTER)
    problem.write_text(porter_problem(objects, rooms, is_crowded))
    short, long = (cost_of(*OARU, "trace", domain, problem, "--walk", n, *flags, repeats=3) for n in (1, STEPS + 1))
    return (long.seconds - short.seconds) / STEPS


def stages(actions: int, name: str) -> str:
    """A production line: each action takes a part one stage on, and all of them use the same tools."""
    predicates = " ".join(f"(stage{n} ?p)" for n in range(actions + 1))
    bodies = "\n".join(
        f"(:action {name}{n} :parameters (?p ?t) :precondition (and (stage{n} ?p) (fits ?t ?p))"
        f" :effect (and (stage{n + 1} ?p) (used ?t) (not (stage{n} ?p))))"
        for n in range(actions)
    )
    return f"(define (domain line) (:predicates (fits ?t ?p) (used ?t) {predicates})\n{bodies})"


def eval_seconds(folder: Path, actions: int, learned: int) -> float:
    truth, ours, problem = folder / "truth.pddl", folder / "learned.pddl", folder / "problem.pddl"
    truth.write_text(stages(actions, "step"))
    ours.write_text(stages(learned, "learned"))
    problem.write_text("(define (problem p) (:domain line) (:objects p t) (:init (stage0 p) (fits t p)) (:goal (and)))")
    return cost_of(*OARU, "eval", "--gt", truth, ours, "--problems", problem).seconds


def main(folder: Path) -> None:
    layouts = (("two rooms", 0, False), ("a room for ten objects", 10, False), ("a crowd elsewhere", 0, True))
    for layout, share, is_crowded in layouts:
        for flags in ((), ("--changes",)):
            small, large = (
                step_seconds(folder, n, n // share if share else 2, is_crowded, *flags) for n in (140, 1400)
            )
            claim = f"A step of {' '.join(['--walk', *flags])} among 1,400 objects against 140, with {layout}"
            report(claim, large / small, "at most 3", f"{1e6 * large:.0f} µs against {1e6 * small:.0f} µs")
    for size, share in (("three", 0), ("as many", 1)):
        small, large = (eval_seconds(folder, n, n * share or 3) for n in (300, 3000))
        claim = f"eval against 3,000 true actions and 300, with {size} learned"
        report(claim, large / small, "at most 10", f"{large:.1f} s against {small:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
