"""Tells a table of events from a table of states, and finds its case, its activity and its time."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from oaru_cli.core.errors import OaruError, listing
from oaru_cli.traces.tables import labels, names
from oaru_cli.traces.tables.columns import Column, Known, Layout
from oaru_cli.traces.tables.findings import Findings
from oaru_cli.traces.tables.names import key_of
from oaru_cli.traces.tables.roles import ACTIONS, OF_THE_STATE, Role, stated_role
from oaru_cli.traces.tables.rows import Cells, LogTable
from oaru_cli.traces.tables.times import choose_times, counts_time

_CASE = re.compile(r"case(?:conceptname|id|no|nr|number|key|identifier)?|trace(?:id)?|(?:process)?instance(?:id)?")
_PERHAPS_CASE = re.compile(r".*(?:id|no|nr|number|key)|ticket|order|patient|incident|application|request|customer|job")
_LIFECYCLE = re.compile(r"lifecycle(?:transition)?")
# These say who did something, or what the whole case is like. Whatever they hold, they are no state.
_ATTRIBUTE = re.compile(
    r"(?:org|case|concept|cost|identity|lifecycle):.*|"
    r"(?:resource|user|employee|performer|originator|worker|agent|actor|clerk|role|variant|cost|duration)s?"
    r"(?:[ _-]?(?:id|name|index))?"
)
_STAGE = re.compile(r"(?:.*[ _-])?(?:state|status|stage|phase)")
_STEPS_TO_JUDGE_BY = 20


def may_hold_events(header: Sequence[str]) -> bool:
    """Whether a pipe's first two rows are too few to tell."""
    return any(map(names.names_activity, header)) and any(_CASE.fullmatch(key_of(name)) for name in header)


def lay_out_events(layout: Layout, table: LogTable, sample: Sequence[Cells], findings: Findings, known: Known) -> bool:
    """Whether the rows are events. If so, the first guess at the columns is corrected; if not, it is spoilt."""
    _find_by_content(layout)
    activity = _activity(layout, table)
    if activity is None or layout.following:
        return False
    _find_case(layout, activity)
    has_stated_state = any(column.is_stated for column in layout.having(*OF_THE_STATE))
    is_event_log = not has_stated_state and (table.is_event_log or not _has_state(layout, activity, sample, known))
    if not findings.is_event_log.setdefault(tuple(table.header), is_event_log):
        return False
    for column in layout.columns:
        if _LIFECYCLE.fullmatch(key_of(column.name)) and not column.is_stated:
            column.role = Role.LIFECYCLE
        elif names.names_success(column.name) and column.survey.is_truth and not column.is_stated:
            column.role = Role.OK
        elif column.role in (*OF_THE_STATE, *ACTIONS):
            column.role = Role.IGNORE
    activity.role = Role.ACTIVITY
    if stated_role(activity.name, findings.stated) is Role.ACTION:
        activity.is_one_name = False
    elif not activity.is_stated:
        is_command = labels.have_arguments(labels.phrases_among(activity.survey.values), ())
        activity.is_one_name = names.names_activity(activity.name) or not is_command
    choose_times(layout, sample)
    return True


def _activity(layout: Layout, table: LogTable) -> Column | None:
    found = layout.having(*ACTIONS)
    if stated := [column for column in found if column.is_stated]:
        if len(stated) > 1:
            both = listing(column.name for column in stated)
            raise OaruError(f"the columns {both} were each given the action; choose one", table.place)
        return stated[0]
    found += [c for c in layout.having(Role.CATEGORY, Role.IGNORE) if names.names_activity(c.name) and not c.is_stated]
    found = [column for column in found if column.survey.filled]
    return min(found, key=_unlikelihood, default=None)


def _unlikelihood(column: Column) -> tuple[bool, ...]:
    """An event's id is new in each row, and its type may be the same in all."""
    survey, key = column.survey, key_of(column.name)
    is_id = key.endswith("id") and len(survey.values) == survey.filled
    return key != "conceptname", is_id, len(survey.values) == 1, not key.startswith("act"), survey.mostly("number")


def _find_by_content(layout: Layout) -> None:
    """Three columns need no known names if they hold times, many ids that recur, and a few words."""
    times = [column for column in layout.columns if column.survey.mostly("moment")]
    others = [column for column in layout.columns if column not in times and column.name]
    if len(times) != 1 or len(others) != 2 or any(column.is_stated for column in others):
        return
    activity, case = sorted(others, key=lambda column: len(column.survey.values))
    are_ids = _recur(case) and all(any(map(str.isdigit, value)) for value in case.survey.values)
    is_stage = _STAGE.fullmatch(activity.name) and case.role is Role.EPISODE
    are_words = activity.survey.mostly("word", "prose") and not is_stage
    if are_ids and are_words and case.survey.filled >= _STEPS_TO_JUDGE_BY and len(case.atom) == len(activity.atom) == 1:
        is_named = _PERHAPS_CASE.fullmatch(key_of(case.name)) or case.role is Role.EPISODE
        if is_named or (case.role is Role.CATEGORY and activity.role not in ACTIONS):
            case.role, activity.role, times[0].role = Role.EPISODE, Role.ACTION, Role.TIME


def _recur(column: Column) -> bool:
    survey = column.survey
    return 0 < len(survey.values) < survey.filled + survey.blanks and not survey.empty and not survey.is_truth


def _find_case(layout: Layout, activity: Column) -> None:
    """Several columns may name it, as a case's own attributes and a copy of its id do."""
    found = layout.having(Role.EPISODE)
    best = [column for column in found if column.is_stated]
    best = best or [column for column in found if key_of(column.name) == "caseconceptname"] or found
    if not best:
        free = [c for c in layout.columns if not c.is_stated and c is not activity and _recur(c) and len(c.atom) == 1]
        if not names.names_activity(activity.name):
            free = [column for column in free if len(column.survey.values) >= _STEPS_TO_JUDGE_BY]
        free = [c for c in free if not _ATTRIBUTE.fullmatch(c.name)] or free
        best = [column for column in free if _PERHAPS_CASE.fullmatch(key_of(column.name))][:1]
    for column in found:
        column.role = Role.IGNORE
    for column in best:
        column.role = Role.EPISODE


def _has_state(layout: Layout, activity: Column, sample: Sequence[Cells], known: Known) -> bool:
    state = [c for c in layout.having(*OF_THE_STATE) if c is not activity and not names.names_success(c.name)]
    if any(column.atom[0] in known for column in state):
        return True
    if {"concept:name", "time:timestamp"} <= {column.name for column in layout.columns}:
        return any(map(_is_of_object, state))
    cases = layout.having(Role.EPISODE)
    counts = [
        column
        for column in state
        if column.role is Role.NUMBER and len(column.atom) == 1 and counts_time(column, cases, sample)
    ]
    state = [column for column in state if column not in counts]
    has_time = bool(counts) or any(c.survey.mostly("moment") or c.role is Role.TIME for c in layout.columns)
    # A run or a trial is more likely to have a state than a case or a ticket is.
    has_cases = any(_CASE.fullmatch(key_of(c.name)) or not names.usual_role(c.name) for c in cases)
    is_process = has_cases and has_time and names.names_activity(activity.name)
    if is_process:
        steps = _steps_within(cases, sample)
        state = [column for column in state if not _ATTRIBUTE.fullmatch(column.name)]
        return any(_acts_as_state(column, activity, steps) for column in state)
    if activity.role not in ACTIONS:
        return activity.role is not Role.IGNORE or bool(state)
    # With other names, there is a state unless nothing changes but who is acting.
    steps = _steps_within(cases, sample)
    for column in state:
        changes = any(old[column.position] != new[column.position] for old, new in steps)
        if _ATTRIBUTE.fullmatch(column.name) and column.role is Role.CATEGORY:
            continue
        if changes or len(steps) < _STEPS_TO_JUDGE_BY or column.role is Role.ATOM or len(column.atom) > 1:
            return True
    return False


def _steps_within(cases: Sequence[Column], sample: Sequence[Cells]) -> list[tuple[Cells, Cells]]:
    rows: defaultdict[tuple[str, ...], list[Cells]] = defaultdict(list)
    for row in sample:
        rows[tuple(row[column.position] for column in cases)].append(row)
    return [step for own in rows.values() for step in pairwise(own)]


def _acts_as_state(column: Column, activity: Column, steps: Sequence[tuple[Cells, Cells]]) -> bool:
    """A state is known in each row, and some activities change it while the others leave it alone."""
    at, survey = column.position, column.survey
    if survey.empty > survey.filled / 2 or all(old[at] == new[at] for old, new in steps):
        return False
    if column.role is Role.FACTS or _is_of_object(column) or _STAGE.fullmatch(column.name):
        return True
    is_truth = column.role is Role.ATOM
    if len(steps) < _STEPS_TO_JUDGE_BY:
        return is_truth
    # What the activity alone decides, as its department or its price, describes the event.
    pairs = {(row[activity.position], row[at]) for step in steps for row in step}
    if len(pairs) == len({name for name, _ in pairs}):
        return is_truth
    for side in (0, 1):
        counts = Counter((step[side][activity.position], step[0][at] != step[1][at]) for step in steps)
        if len(counts) == len({name for name, _ in counts}) and len({changes for _, changes in counts}) > 1:
            return True
        # An activity may find a fact true already, so it is enough that a common one never changes it.
        if is_truth and any(10 * count > len(steps) and not counts[name, True] for (name, _), count in counts.items()):
            return True
    return False


def _is_of_object(column: Column) -> bool:
    return len(column.atom) > 1 and re.search(r"[.(\[]|__", column.name) is not None and ":" not in column.name
