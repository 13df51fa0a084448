"""Reads plans as planners print them and as people type them."""

import re
from pathlib import Path
from typing import NamedTuple

from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.files.text import read_text, without_residue
from oaru_cli.pddl.planners.printouts import plan_of_printout

_NUMBER = r"[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?"
# LPG puts a semicolon inside its brackets.
_COMMENT = re.compile(r";(?![^\[]*\]\s*$)|^\s*[#;]|\s#\s")
_STAMP = re.compile(rf"(?:step\s*)?({_NUMBER})\s*[:.)]\s*(?![0-9])")
_DURATION = re.compile(r"\s*\[[^\[\]]*\]$")
_BRACKETED = re.compile(r"(?:\([^()]+\)[\s,]*)+")
_WITH_COST = re.compile(rf"([^\s()\[:][^():]*?)\s+\({_NUMBER}\)")
_AS_CALL = re.compile(r"([^\s()]+)\(([^()]*)\)")
_CALLS = re.compile(r"(?:[^\s(),]+\([^()]*\)[\s,]*)+")
_HEADING = re.compile(r"[a-z ]*plan(?: found)? ?:")
# A whole plan as one list of Lisp, Python or JSON.
_OUTER_LIST = re.compile(
    r"\s*(?:\((?::?plan(?=\s*\())?(\s*\(.*\)|)\s*\)|\[((?:[^\[\]]|\[[^\[\]]*\])*)\])\s*", re.DOTALL
)
_LIST_ITEM = re.compile(r"""["']([^"']*)["']|\[([^\[\]]*)\]|([^\s(),]*\([^()]*\)|[^\s,]+)""")
_BARE = re.compile(r"[^\s():=\[\]]+(?: [^\s():=\[\]]+)*")
# What planners print around a plan. In such output, a line that is not a step is passed over.
_PLANNER_OUTPUT = re.compile(
    r"found legal plan|ff: |solution found|found plan|plan[- ]length|plan computed|problem solved|search time"
    r"|plan found: [0-9]"
)
# POPF, OPTIC and their kin mark a plan only in comments, stamp every step, and print much else in parentheses.
_POPF_OUTPUT = re.compile(
    r"number of literals: [0-9]|constructing lookup tables|;;;; solution found|; plan found with metric"
)
# An anytime planner prints several plans, with one of these between them.
_BETWEEN_PLANS = re.compile(r"plan[- ]length|found (legal )?plan|solution found|plan found|plan computed")
_NO_PLAN = re.compile(r"unsolvable|without finding a solution|no solution|no plan will solve")
_NOT_STEPS = (("reach-goal",), ("-----waiting----",))


class PlanStep(NamedTuple):
    name: str
    args: tuple[str, ...]
    place: Place


def plan_names(problem: str) -> list[str]:
    """Where a problem's plan may be."""
    path = Path(problem)
    stems = [path.with_suffix(""), path]
    if path.suffix == ".gz":
        stems.insert(0, stems[0].with_suffix(""))
    return [f"{stem}{suffix}{packed}" for packed in ("", ".gz") for suffix in (".plan", ".soln") for stem in stems]


def plan_beside(problem: str) -> str:
    names = plan_names(problem)
    for name in names:
        if Path(name).is_file():
            return name
    raise OaruError(f"found no plan, such as {names[0]}; add one, or use --plan, --solve or --walk", Place(problem))


def read_plan(path: str, may_be_empty: bool = False) -> list[PlanStep]:
    """An empty file is what a planner leaves when it fails, so it is a plan only where no step is needed."""
    source, text = read_text(path)
    if not text.strip() and not may_be_empty:
        raise OaruError("the file is empty; expected a plan, one action a line", Place(source, 1))
    return parse_plan(text, source)


def parse_plan(text: str, source: str) -> list[PlanStep]:
    whole_lines = plan_of_printout(without_residue(text), source).split("\n")
    lines = [fold(_COMMENT.split(line)[0]) for line in whole_lines]
    if listed := _OUTER_LIST.fullmatch("\n".join(lines)):
        return _listed_steps(listed, source)
    needs_stamps = any(_POPF_OUTPUT.match(fold(line)) for line in whole_lines)
    is_log = needs_stamps or any(_PLANNER_OUTPUT.search(line) for line in lines)
    remarks = list(map(fold, whole_lines)) if is_log else lines
    timed: list[tuple[float, PlanStep]] = []
    is_finished = False
    for number, (line, remark) in enumerate(zip(lines, remarks, strict=True), 1):
        place = Place(source, number)
        stamp = _STAMP.match(line)
        body = _DURATION.sub("", line[stamp.end() :] if stamp else line)
        calls = _calls(body, allow_bare=not is_log or bool(stamp)) if stamp or not needs_stamps else []
        if not calls:
            if line and not is_log and not body.startswith("---") and not _HEADING.fullmatch(line):
                raise OaruError(f"expected a step such as (move a b), but found {excerpt(line)}", place)
            is_finished |= is_log and _BETWEEN_PLANS.search(remark) is not None
            continue
        if is_finished:
            # The last plan is the best.
            timed, is_finished = [], False
        time = float(stamp[1]) if stamp else timed[-1][0] if timed else 0.0
        timed += [(time, PlanStep(call[0], call[1:], place)) for call in calls if call not in _NOT_STEPS]
    if not timed and any(_NO_PLAN.search(remark) for remark in remarks):
        raise OaruError("this planner output holds no plan", Place(source))
    return [step for _, step in sorted(timed, key=lambda pair: pair[0])]


def _listed_steps(listed: re.Match[str], source: str) -> list[PlanStep]:
    steps: list[PlanStep] = []
    line, position = 1, 0
    for item in _LIST_ITEM.finditer(listed.string, *listed.span(listed.lastindex or 0)):
        line += listed.string.count("\n", position, item.start())
        position, place = item.start(), Place(source, line)
        calls = _calls(fold(re.sub("[\"']", "", item[item.lastindex or 0])), allow_bare=True)
        if not calls:
            raise OaruError(f"expected a step such as (move a b), but found {excerpt(item[0])}", place)
        steps += [PlanStep(call[0], call[1:], place) for call in calls]
    return steps


def _calls(body: str, allow_bare: bool) -> list[tuple[str, ...]]:
    if _BRACKETED.fullmatch(body):
        texts = re.findall(r"\(([^()]+)\)", body)
    elif found := _WITH_COST.fullmatch(body):
        texts = [found[1]]
    elif allow_bare and _CALLS.fullmatch(body):
        texts = [f"{name} {args}" for name, args in _AS_CALL.findall(body)]
    else:
        texts = [body] if allow_bare and _BARE.fullmatch(body) else []
    return [call for text in texts if (call := tuple(text.replace(",", " ").split()))]
