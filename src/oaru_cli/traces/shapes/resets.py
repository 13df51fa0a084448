"""Keeps the step that a vector environment spends on its reset from being taken for an action."""

from collections.abc import Iterable, Iterator, Sequence

from oaru_cli.core.errors import Place, warn
from oaru_cli.traces.tables.cells import tidy, truth
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.roles import OF_THE_STATE, Role
from oaru_cli.traces.tables.rows import Cells, Row


def find_reset_rows(layout: Layout, sample: Sequence[Cells], file: Place) -> None:
    """Where each row is a whole step, an episode should not begin in the state that the last one ended in."""
    pairs = [(at, later) for at, later in layout.following.items() if layout.columns[at].role in OF_THE_STATE]
    ends = layout.having(Role.END)
    seams = [at for at in range(len(sample) - 1) if _is_end(sample[at], ends)]
    if not pairs or not seams:
        return
    before, after = ([tuple(row[pair[side]] for pair in pairs) for row in sample] for side in (0, 1))
    if any(after[at] != before[at + 1] for at in seams):
        return
    end = ends[0].name
    if all(after[at] == before[0] for at in seams):
        warn(
            f"each row with '{end}' leads to the first state; if that is the next episode's start, "
            "log the final observation there instead",
            file,
        )
    else:
        layout.ends_late = True
        warn(
            f"each row after '{end}' begins where the episode ended, so it was taken for a reset and passed over", file
        )


def without_resets(rows: Iterable[Row], layout: Layout) -> Iterator[Row]:
    """A row that is a whole step is left out. Among states, each end flag is put one row later."""
    flags = layout.having(Role.END)
    ends = [column.position for column in flags]
    last: Cells = []
    for line, cells in rows:
        if len(cells) <= max(ends):
            yield line, cells
        elif not layout.following:
            yield line, [(last[at] if last else "") if at in ends else cell for at, cell in enumerate(cells)]
        elif not (last and _is_end(last, flags)):
            yield line, cells
        last = cells if len(cells) > max(ends) else []


def _is_end(row: Cells, ends: Sequence[Column]) -> bool:
    return any(truth(tidy(row[column.position])) for column in ends)
