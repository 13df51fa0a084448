"""Refuses a table that cannot be read as it is laid out, and points out one that may mean something else."""

import re

from oaru_cli.core.atoms import Atom, format_atom
from oaru_cli.core.errors import OaruError, Place, excerpt, listing, warn
from oaru_cli.traces.tables import names
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.roles import NUMERIC, OF_THE_STATE, Role
from oaru_cli.traces.tables.rows import LogTable

_VECTOR = re.compile(r"[\[(](?:[-+0-9.e ,;()\[\]]|true|false|nan|inf)+[\])]")


def check_layout(layout: Layout, table: LogTable) -> None:
    for column in layout.having(Role.VECTOR):
        raise OaruError(f"expected '{column.name}' to hold vectors of one length, such as [0, 1]", table.place)
    check_state(layout, table)
    _check_next_columns(layout, table)
    check_clocks(layout, table)


def point_out_doubts(layout: Layout, table: LogTable) -> None:
    """For when all the rows have been read."""
    file, state, gaps = Place(table.place.source), layout.having(*OF_THE_STATE), table.gaps
    if blank := [column.name for column in state if _is_often_blank(column)]:
        warn(
            f"the many blanks in {listing(blank)} were read as unknown; "
            "if they mean false, none, or the same as above, fill them in",
            file,
        )
    for column in layout.having(Role.IGNORE):
        if column.position in table.unnamed and column.survey.filled and not column.is_stated:
            warn(f"column {column.position + 1} has no name, so it was ignored; name it if it matters", table.place)
    has_episodes = layout.following or layout.having(Role.EPISODE, Role.END)
    if 0 < 2 * gaps.count < gaps.rows and not has_episodes:
        warn(
            "this empty row was passed over; if it ends an episode, repeat the header here, or add an 'episode' column",
            Place(file.source, gaps.first),
        )
    for column in layout.having(*NUMERIC) if table.separator == ";" else ():
        dotted = sorted(value for value in column.survey.values if re.search(r"\.[0-9]{3}", value))
        if dotted and column.mark is None:
            warn(
                f"the point in '{dotted[0]}' was read as a decimal one; "
                f"if it marks thousands, give --column '{column.name}=decimal-comma'",
                file,
            )
            break
    for column in layout.having(Role.CATEGORY):
        _point_out_odd_words(column, file)
    for clock in layout.having(Role.TIME):
        for column in layout.having(Role.CATEGORY):
            if _takes_turns(column, clock):
                warn(
                    f"each '{clock.name}' seems to have a row for each '{column.name}'; pivot the table, to a row "
                    f"for each state, or sort it by '{column.name}' and give --column '{column.name}=episode'",
                    file,
                )
                return


def _point_out_odd_words(column: Column, file: Place) -> None:
    survey, name = column.survey, column.name
    if column.is_stated:
        return
    if survey.mostly("switch", "truth") and 10 * survey.kinds["word"] < survey.filled and survey.words:
        warn(
            f"'{name}' was read as a category, as it has '{min(survey.words)}' among its truth values; "
            f"if that means no reading, blank those cells, and if not, give --column '{name}=category'",
            file,
        )
    elif survey.values and all(_VECTOR.fullmatch(value) for value in survey.words) and survey.words:
        warn(
            f"each vector in '{name}', such as {excerpt(min(survey.words))}, was taken for one name; give "
            f"--column '{name}=vector' for a number for each member, or --column '{name}=category' if that is right",
            file,
        )


def _check_next_columns(layout: Layout, table: LogTable) -> None:
    for column in layout.having(Role.NEXT):
        if column.position not in layout.following.values():
            raise OaruError(f"'{column.name}' follows no column; name the two like 'room' and 'next_room'", table.place)
    for at, later in names.next_columns(table.header).items():
        column = layout.columns[later]
        if column.role in OF_THE_STATE and not column.is_stated:
            warn(
                f"'{column.name}' was read as part of the same state as '{table.header[at]}', as some columns have no "
                f"next value; if it belongs to the next state, give --column '{column.name}=next'",
                table.place,
            )
            break


def check_state(layout: Layout, table: LogTable) -> None:
    state = layout.having(*OF_THE_STATE)
    if not state:
        found = listing(column.name or "(no name)" for column in layout.columns)
        raise OaruError(f"no column holds part of a state, among {found}; name one with --column", table.place)
    first = state[0]
    if first.role is Role.FACTS and first.name in ("atom", "fact", "fluent") and state[1:] and not first.is_stated:
        raise OaruError("the table has a row for each atom; transpose it, to a row for each state", table.place)
    seen: dict[Atom, Column] = {}
    for column in state:
        if (other := seen.setdefault(column.atom, column)) is not column:
            both = f"are named '{column.name}'" if other.name == column.name else f"mean {format_atom(column.atom)}"
            raise OaruError(f"two columns {both}; keep one", table.place)


def check_clocks(layout: Layout, table: LogTable) -> None:
    clocks = layout.having(Role.TIME)
    days = max((c.survey.rises for c in clocks if c.survey.mostly("moment") and not c.survey.falls), default=0)
    for column in clocks:
        # The time of day may fall whenever the date rises.
        falls = column.survey.falls - days * column.survey.mostly("moment")
        if falls >= max(2, 3 * column.survey.rises) and column.name:
            raise OaruError(
                f"the rows run backwards in '{column.name}'; sort them oldest first, "
                f"or give --column '{column.name}=number' if it is no time",
                table.place,
            )


def _is_often_blank(column: Column) -> bool:
    survey = column.survey
    is_meant = survey.is_ticked or column.role is Role.FACTS
    return not is_meant and survey.filled > 0 and survey.empty >= max(2, (survey.filled + survey.blanks) / 3)


def _takes_turns(column: Column, clock: Column) -> bool:
    times, values = clock.survey, column.survey.values
    is_full = len(values) > 1 and len(times.values) > 2 and times.filled == len(times.values) * len(values)
    return is_full and not column.is_stated and not times.falls and times.rises == len(times.values) - 1 < times.steps
