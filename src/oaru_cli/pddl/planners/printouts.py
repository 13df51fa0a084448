"""Finds the plan in what a program prints with unified-planning: a plan or a whole result, by `str` or `repr`."""

import re

from oaru_cli.core.errors import OaruError, Place

_KINDS = "(?:Sequential|TimeTriggered|PartialOrder)Plan"
_HEADING = re.compile(rf"^[^;#\n]*\b{_KINDS}:[ \t]*$", re.MULTILINE)
_REPR = re.compile(r"^[^;#\n]*?\b(Sequential|TimeTriggered)Plan\((\[[^\[\]]*\])\)", re.MULTILINE)
_TIMED_STEP = re.compile(r"\(Fraction\(([0-9]{1,30}), ([1-9][0-9]{0,30})\), ([^\s(),]+(?:\([^()]*\))?),")
_NO_PLAN = re.compile(r"^\s*plan: None\s*$|\bplan=None\b", re.MULTILINE)


def plan_of_printout(text: str, source: str) -> str:
    """The steps of its last plan, on the lines where they stand. Any other text comes back as it is."""
    if headings := list(_HEADING.finditer(text)):
        end = headings[-1].end()
        return "\n" * text.count("\n", 0, end) + _block(text[end:].split("\n"))
    if plans := list(_REPR.finditer(text)):
        kind, steps = plans[-1].groups()
        if kind == "TimeTriggered":
            timed = sorted(_TIMED_STEP.findall(steps), key=lambda step: int(step[0]) / int(step[1]))
            steps = f"[{', '.join(step[2] for step in timed)}]" if timed else steps
        return "\n" * text.count("\n", 0, plans[-1].start(2)) + steps
    if _NO_PLAN.search(text):
        raise OaruError("this planner output holds no plan", Place(source))
    return text


def _block(lines: list[str]) -> str:
    """The steps are indented, unless they were pasted without that. A partial order lists them in one that fits."""
    is_indented = next((line for line in lines if line.strip()), "")[:1].isspace()
    steps = []
    for line in lines:
        if line.strip() == "constraints:" or (is_indented and line[:1].strip()):
            break
        steps.append("" if line.strip() == "actions:" else line)
    return "\n".join(steps)
