"""Tells a table that has a row for each reading, and finds its thing, its attribute and its value."""

import re
from collections.abc import Sequence

from oaru_cli.core.errors import OaruError
from oaru_cli.traces.shapes.event_columns import may_hold_events
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.names import key_of, names_activity
from oaru_cli.traces.tables.roles import ACTIONS, OF_THE_STATE, Role
from oaru_cli.traces.tables.rows import Cells, LogTable
from oaru_cli.traces.tables.survey import kind_of
from oaru_cli.traces.tables.times import choose_times, counts_time

_VALUE = re.compile(r"(?:new|sensor|tag)?(?:value|val|reading)")
_PERHAPS_VALUE = re.compile(r"(?:new)?(?:state|status)|payload|measurement")
# The likeliest come first, as a table may have both a `name` and an `attribute`.
_ATTRIBUTE, _SENSOR, _SETTING, _KEY = [
    re.compile(rf"(?:{words})(?:id|name|key|type)?")
    for words in (
        "attribute|attr|property|field|variable|predicate",
        "sensor|signal|tag|metric|atom|fact|entityid",
        "parameter|param|channel|topic|point|measurement|measure|feature|var",
        "key|name",
    )
]
_THING = re.compile(r"(?:thing|object|entity|device|asset|item|subject|machine|host|node)(?:id|name)?|id")
_REMARK = re.compile(
    r"units?|unitof.*|quality|source|(?:old|prev|previous)(?:value|state)|(?:data|value)?type|result|table"
)
_SENSOR_NAME = re.compile(r"[^\s./]+(?:[./][^\s./]+)*[./][^\W\d][^\s./]*")
_ROWS_TO_JUDGE_BY = 8


def lay_out_readings(layout: Layout, table: LogTable, sample: Sequence[Cells]) -> bool:
    """If the rows are readings, the first guess at the columns is corrected."""
    is_stated = bool(layout.having(Role.THING, Role.ATTRIBUTE, Role.VALUE))
    has_stated_state = any(column.is_stated for column in layout.having(*OF_THE_STATE))
    if not is_stated and (layout.following or has_stated_state or may_hold_events(table.header)):
        return False
    free = list(filter(_is_free, layout.having(*OF_THE_STATE, Role.IGNORE, Role.ARGUMENT)))
    episodes = layout.having(Role.EPISODE)
    counts = [column for column in free if column.role is Role.NUMBER and counts_time(column, episodes, sample)]
    free = [column for column in free if column not in counts]
    roles = _by_name(layout, free, is_stated)
    if not roles and is_stated:
        raise OaruError(
            "a table of readings needs a column of values and one that names what was read; "
            "give --column NAME=value and --column NAME=attribute",
            table.place,
        )
    has_time = any(c.role is Role.TIME or c.survey.mostly("moment") for c in layout.columns if c.name)
    if not roles and (has_time or counts) and not any(map(names_activity, table.header)):
        roles = _by_content(free, sample)
    if not roles:
        return False
    for column in layout.columns:
        # An `event` that is the same in every row only says that this is a reading.
        is_constant = len(column.survey.values) == 1 and not column.survey.blanks and not column.is_stated
        if column in roles:
            column.role = roles[column]
        elif column.role in OF_THE_STATE or (column.role in ACTIONS and is_constant):
            column.role = Role.IGNORE
        elif column.role is Role.ACTION:
            column.role = Role.LAST_ACTION
    choose_times(layout, sample)
    return True


def _is_free(column: Column) -> bool:
    """Whether it may be the thing, the attribute or the value."""
    key = key_of(column.name)
    if column.is_stated or not column.name or not column.survey.filled or _REMARK.fullmatch(key):
        return False
    return not column.survey.mostly("moment") or bool(_VALUE.fullmatch(key) or _PERHAPS_VALUE.fullmatch(key))


def _named(columns: Sequence[Column], pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if pattern.fullmatch(key_of(column.name))]


def _by_name(layout: Layout, free: list[Column], is_sure: bool) -> dict[Column, Role] | None:
    values = layout.having(Role.VALUE) or _named(free, _VALUE) or _named(free, _PERHAPS_VALUE)
    if not values:
        return None
    value = values[0]
    keys = [c for c in free if c is not value and (c.survey.mostly("word", "facts", "prose") or c.name.endswith("id"))]
    named = [column for pattern in (_ATTRIBUTE, _SENSOR, _SETTING, _KEY) for column in _named(keys, pattern)]
    things = layout.having(Role.THING) or _named([column for column in keys if column not in named[:1]], _THING)
    attributes = layout.having(Role.ATTRIBUTE) or named[:1]
    rest = [c for c in free if c.role in OF_THE_STATE and c not in (value, *attributes, *things)]
    if attributes and not things and len(rest) == 1 and rest[0] in keys:
        things, rest = rest, []
    if not (attributes or things):
        return None
    has_plain_value = bool(_named([value], _VALUE))
    if rest:
        # Beside other columns, a channel or a parameter may well be part of a state.
        is_likely = has_plain_value and bool(attributes) and not _named(attributes, _SETTING)
    else:
        is_likely = has_plain_value or bool(_named(attributes, _ATTRIBUTE) or _named(attributes, _SENSOR))
    if not (is_sure or is_likely):
        return None
    return {value: Role.VALUE} | dict.fromkeys(attributes, Role.ATTRIBUTE) | dict.fromkeys(things, Role.THING)


def _by_content(free: list[Column], sample: Sequence[Cells]) -> dict[Column, Role] | None:
    """Names such as `b1.charged`, or values whose kind goes with the name that is beside them."""
    if len(free) not in (2, 3) or len(sample) < _ROWS_TO_JUDGE_BY:
        return None
    *things, attribute, value = free
    if not all(column.survey.mostly("word") for column in (*things, attribute)):
        return None
    kinds: dict[str, set[str]] = {}
    for row in sample:
        if row[value.position]:
            kinds.setdefault(row[attribute.position], set()).add(kind_of(row[value.position]))
    holds_words = [own == {"word"} for own in kinds.values() if "word" not in own or len(own) == 1]
    is_sorted_by_kind = len(holds_words) == len(kinds) and len(set(holds_words)) > 1
    are_sensors = not things and len(kinds) > 1 and all(map(_SENSOR_NAME.fullmatch, kinds))
    if not (is_sorted_by_kind or are_sensors):
        return None
    return {value: Role.VALUE, attribute: Role.ATTRIBUTE} | dict.fromkeys(things, Role.THING)
