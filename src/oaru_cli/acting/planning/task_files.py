"""Reads a situation or a PDDL problem from a file."""

from collections.abc import Mapping

from oaru_cli.acting.planning.pddl_problem import task_from_pddl
from oaru_cli.acting.planning.situation import task_from_situation
from oaru_cli.acting.planning.task import Task
from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.text import open_text
from oaru_cli.pddl.model import Domain
from oaru_cli.traces.formats import COMMENT_MARKS
from oaru_cli.traces.json_records import json_records


def read_task(path: str, domain: Domain, needs_goal: bool = True) -> Task:
    with open_text(path) as file:
        start = file.first_text(COMMENT_MARKS)
        if not start.startswith(("{", "[")):
            return task_from_pddl(file.rest(), file.name, domain, needs_goal)
        records = list(json_records(file, start, one_a_line=False))
    for record, _ in records:
        if isinstance(record, OaruError):
            raise record
    if len(records) != 1:
        raise OaruError(f"expected one situation, but found {len(records)} records; is it a trace?", Place(file.name))
    situation, place = records[0]
    if not needs_goal and isinstance(situation, Mapping) and situation.get("goal") is None:
        situation = {**situation, "goal": []}
    return task_from_situation(situation, place, domain)
