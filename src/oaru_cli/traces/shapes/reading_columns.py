"""Tells a table that has a row for each reading, and finds its thing, its attribute and its value."""

import re
from collections.abc import Sequence

from oaru_cli.core.errors import OaruError
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.layout import choose_times, counts_time
from oaru_cli.traces.tables.names import key_of
from oaru_cli.traces.tables.roles import ACTIONS, OF_THE_STATE, Role
from oaru_cli.traces.tables.rows import Cells, Table
from oaru_cli.traces.tables.survey import kind_of

_VALUE = re.compile(r"(?:new|sensor|tag)?(?:value|val|reading)")
_PERHAPS_VALUE = re.compile(r"(?:new)?(?:state|status)|payload|measurement")
# The likeliest come first, as a table may have both a `name` and an `attribute`.
_ATTRIBUTES = [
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


def lay_out_readings(layout: Layout, table: Table, sample: Sequence[Cells]) -> bool:
    """If the rows are readings, the first guess at the columns is corrected."""
    stated = layout.having(Role.THING, Role.ATTRIBUTE, Role.VALUE)
    free = [c for c in layout.having(*OF_THE_STATE, Role.IGNORE, Role.ARGUMENT) if c.name and not c.is_stated]
    free = [
        c for c in free if c.survey.filled and not c.survey.mostly("moment") and not _REMARK.fullmatch(key_of(c.name))
    ]
    episodes = layout.having(Role.EPISODE)
    counts = [c for c in free if c.role is Role.NUMBER and counts_time(c, episodes, sample)]
    free = [column for column in free if column not in counts]
    if layout.following or (not stated and any(column.is_stated for column in layout.having(*OF_THE_STATE))):
        return False
    roles = _by_name(layout, free, is_sure=bool(stated)) or (
        None if stated else _by_content(layout, free, sample, counts)
    )
    if not roles:
        if stated:
            raise OaruError(
                "a table of readings needs a column of values and one that names what was read; "
                "give --column NAME=value and --column NAME=attribute",
                table.place,
            )
        return False
    for column in layout.columns:
        if column in roles:
            column.role = roles[column]
        elif column.role in OF_THE_STATE or (
            column.role in ACTIONS
            and len(column.survey.values) == 1
            and not column.survey.blanks
            and not column.is_stated
        ):
            column.role = Role.IGNORE
        elif column.role is Role.ACTION:
            column.role = Role.LAST_ACTION
    choose_times(layout, sample)
    return True


def _named(columns: Sequence[Column], pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if pattern.fullmatch(key_of(column.name))]


def _by_name(layout: Layout, free: list[Column], is_sure: bool) -> dict[Column, Role] | None:
    values = layout.having(Role.VALUE) or _named(free, _VALUE) or _named(free, _PERHAPS_VALUE)
    if not values:
        return None
    value = values[0]
    keys = [c for c in free if c is not value and (c.survey.mostly("word", "facts", "prose") or c.name.endswith("id"))]
    named = [column for pattern in _ATTRIBUTES for column in _named(keys, pattern)]
    things = layout.having(Role.THING) or _named([column for column in keys if column not in named[:1]], _THING)
    attributes = layout.having(Role.ATTRIBUTE) or named[:1]
    rest = [c for c in free if c.role in OF_THE_STATE and c not in (value, *attributes, *things)]
    if attributes and not things and len(rest) == 1 and rest[0] in keys:
        things, rest = rest, []
    if not (attributes or things):
        return None
    if not is_sure:
        is_plain_value = _VALUE.fullmatch(key_of(value.name))
        is_plain_attribute = any(_named(attributes, pattern) for pattern in _ATTRIBUTES[:2])
        if not (is_plain_value or is_plain_attribute) or (
            rest and not (is_plain_value and attributes and _is_usual(attributes[0]))
        ):
            return None
    return {value: Role.VALUE} | dict.fromkeys(attributes, Role.ATTRIBUTE) | dict.fromkeys(things, Role.THING)


def _is_usual(attribute: Column) -> bool:
    """A channel or a parameter may well be part of a state."""
    return not _named([attribute], _ATTRIBUTES[2])


def _by_content(
    layout: Layout, free: list[Column], sample: Sequence[Cells], counts: list[Column]
) -> dict[Column, Role] | None:
    """Beside a time, names such as `b1.charged`, or values whose kind goes with the name that is beside them."""
    has_time = any(
        column.role is Role.TIME or column.survey.mostly("moment") for column in layout.columns if column.name
    )
    if not (has_time or counts) or len(free) not in (2, 3) or len(sample) < _ROWS_TO_JUDGE_BY:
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
