"""Chooses the time by which events and readings are put in order."""

import re
from collections.abc import Sequence

from oaru_cli.traces.tables import clocks, names
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.names import key_of
from oaru_cli.traces.tables.roles import Role
from oaru_cli.traces.tables.rows import Cells

_CLOCKS = ("t", "ts", "epoch", "clock", "tick", "unixtime")


def choose_times(layout: Layout, sample: Sequence[Cells]) -> None:
    """Leave the role of time to what rows are sorted by: one column, or a date and then a time of day."""
    found = [c for c in layout.having(Role.TIME, Role.IGNORE) if c.name and c.survey.filled and not c.is_stated]
    found = [column for column in found if column.role is Role.TIME or column.survey.mostly("moment")]
    episodes = layout.having(Role.EPISODE)
    found += [c for c in layout.having(Role.IGNORE) if c not in found and counts_time(c, episodes, sample)]

    def unlikelihood(column: Column) -> tuple[bool, ...]:
        pairs = {(*(row[episode.position] for episode in episodes), row[column.position]) for row in sample}
        is_of_episode = column.name.startswith("case:") or len(pairs) == len({pair[:-1] for pair in pairs})
        is_end = re.search("complet|end|finish|changed", column.name)
        is_sparse = column.survey.blanks > column.survey.filled
        return is_sparse, is_of_episode, not column.survey.mostly("moment"), not is_end, column.role is not Role.TIME

    chosen = [column for column in layout.having(Role.TIME) if column.is_stated]
    if found and not chosen:
        chosen = [min(found, key=unlikelihood)]
        hours = [column for column in found if all(map(clocks.is_time_of_day, column.survey.values))]
        days = [c for c in found if c.survey.mostly("moment") and not any(":" in value for value in c.survey.values)]
        if hours and days and chosen[0] in hours + days:
            chosen = [min(days, key=unlikelihood), min(hours, key=unlikelihood)]
    for column in layout.having(Role.TIME):
        column.role = Role.IGNORE
    for column in chosen:
        column.role = Role.TIME


def counts_time(column: Column, episodes: Sequence[Column], sample: Sequence[Cells]) -> bool:
    """A name such as `cycle_time` may be a clock's or a duration's. A clock seldom falls within an episode."""
    survey = column.survey
    if column.is_stated or not names.may_name_time(column.name) or not survey.mostly("number", "truth"):
        return False
    latest: dict[tuple[str, ...], str] = {}
    directions = []
    for row in sample:
        episode = tuple(row[other.position] for other in episodes)
        directions.append(clocks.direction(latest.get(episode, ""), row[column.position]))
        latest[episode] = row[column.position]
    return key_of(column.name) in _CLOCKS or 3 * directions.count(-1) < directions.count(1)
