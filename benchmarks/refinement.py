"""What refinement costs, and a check of the planning measure itself."""

from dataclasses import replace

from benchmarks.common import OARU, SUITES, cost_of, load_suite, report
from oaru_cli.core.formula import Junction, conjuncts
from oaru_cli.evaluate.bench_planning import judge, planning_totals
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.model import Domain


def weakened(domain: Domain) -> Domain:
    """The domain with each action's first precondition removed."""
    actions = (replace(a, precondition=Junction(True, tuple(conjuncts(a.precondition)[1:]))) for a in domain.actions)
    return replace(domain, actions=tuple(actions))


def main() -> None:
    suite, settings = load_suite("amlgym"), load_settings()
    seconds = {"paper": 0.0, "default": 0.0}
    for name in suite:
        folder = SUITES / "amlgym" / name
        inputs = [folder / "trajectories", "--signature", folder / "domain.pddl"]
        inputs += [word for problem in folder.glob("p*.pddl") for word in ("--problems", problem)]
        for profile in seconds:
            seconds[profile] += cost_of(*OARU, "learn", "--config", profile, *inputs).seconds
    detail = f"{seconds['default']:.1f} s against {seconds['paper']:.1f} s"
    report("Learning all 20, against the paper profile", seconds["default"] / seconds["paper"], "at most 20", detail)

    for title, change in (("The true domains", lambda domain: domain), ("Without first preconditions", weakened)):
        totals = planning_totals([judge(change(benchmark.truth), benchmark, settings) for benchmark in suite.values()])
        print(f"{title}: {totals['valid']} valid, {totals['false']} false, {totals['missing']} missing", flush=True)


if __name__ == "__main__":
    main()
