"""Judges columns by how they change together. A ticker is no state, and nor is a flag after which the state jumps."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import mean, median

from oaru_cli.core.errors import Place, warn
from oaru_cli.traces.tables import cells, clocks, names
from oaru_cli.traces.tables.columns import Column, Known, Layout
from oaru_cli.traces.tables.findings import Shifts, StepSample
from oaru_cli.traces.tables.roles import ACTIONS, NUMERIC, OF_THE_STATE, Role

_STEPS_TO_JUDGE_BY = 12
_FEW = 3
# A pattern that is no matter of chance has been seen this often.
_OFTEN = 8

# What a step does to each column: a word's new value, or the direction of a number.
Effect = frozenset[tuple[str, object]]


def judge_behaviour(layout: Layout, sample: StepSample, known: Known, file: Place) -> None:
    """The verdict on the first input goes for all that have the same columns."""
    if sample.roles is not None:
        for column in layout.columns:
            column.role = sample.roles.get(column.name, column.role)
        layout.ends_late = sample.ends_late
        return
    guesses = [column.role for column in layout.columns]
    bounds = layout.having(Role.TIME, Role.START, Role.END)
    steps = [step for step in sample.steps if not _crosses_episodes(step, bounds)]
    _judge_tickers(layout, steps, sample.partial, known, file)
    if not layout.following:
        _judge_flags(layout, steps, known, file)
        _judge_late_ends(layout, sample.steps, steps, file)
    sample.roles = {c.name: c.role for c, guess in zip(layout.columns, guesses, strict=True) if c.role is not guess}
    sample.ends_late = layout.ends_late


def _nearly_all(count: int, total: int) -> bool:
    return 10 * count >= 9 * total


def _turns(step: Shifts, column: Column, to: bool) -> bool:
    old, new = step.get(column.name, ("", ""))
    return cells.truth(new) is to and cells.truth(old) is not to


def _crosses_episodes(step: Shifts, bounds: Sequence[Column]) -> bool:
    for column in bounds:
        if column.role is Role.TIME:
            if column.name in step and column.name and clocks.direction(*step[column.name]) == -1:
                return True
        elif _turns(step, column, to=column.role is Role.START):
            return True
    return False


def _open_to_doubt(layout: Layout, known: Known, *roles: Role) -> list[Column]:
    return [column for column in layout.having(*roles) if not column.is_stated and column.atom[0] not in known]


def _judge_tickers(layout: Layout, steps: Sequence[Shifts], partial: Counter[str], known: Known, file: Place) -> None:
    # A column that a library does not know was probably left out when it was learned, so less evidence will do.
    is_known = any(column.atom[0] in known for column in layout.having(*OF_THE_STATE))
    least = _FEW if is_known else _STEPS_TO_JUDGE_BY
    changes: dict[str, list[int]] = {}
    for at, step in enumerate(steps):
        for name in step:
            changes.setdefault(name, []).append(at)
    suspects: dict[Column, str] = {}
    for column in _open_to_doubt(layout, known, Role.ATOM, Role.CATEGORY, *NUMERIC):
        ticks = changes.get(column.name, [])
        if len(ticks) < least:
            continue
        ((gap, count),) = Counter(new - old for old, new in pairwise(ticks)).most_common(1)
        if _nearly_all(len(ticks) - partial[column.name], len(steps)):
            suspects[column] = "changes in every step"
        elif gap > 1 and _nearly_all(count, len(ticks) - 1) and not partial[column.name]:
            suspects[column] = f"changes every {gap} steps"
        elif _holds_ids(column, [steps[at][column.name] for at in ticks]):
            suspects[column] = "never has the same value twice"
    suspects = {
        c: habit for c, habit in suspects.items() if c.role is not Role.CATEGORY or not _names_objects(c, layout)
    }
    others = {column.name: column for column in layout.having(*OF_THE_STATE) if column not in suspects}
    effects = [_effect(step, others) for step in steps] if suspects else []
    for column, habit in suspects.items():
        shifts = [steps[at][column.name] for at in changes[column.name]]
        beside = [effects[at] for at in changes[column.name]]
        # It must tick beside other changes as readily as it does alone, or it has steps of its own.
        is_regardless = 2 * mean(map(bool, beside)) >= mean(map(bool, effects))
        if len(set(filter(None, beside))) < 2 or not is_regardless:
            continue
        role = column.role.value
        if _is_mere_ticking(column, shifts, beside):
            column.role = Role.IGNORE
            outcome = f"so it was ignored; if it is part of the state, give --column '{column.name}={role}'"
        else:
            outcome = f"and was learned from; if it is no part of the state, give --column '{column.name}=ignore'"
        warn(f"'{column.name}' {habit}, whatever else happens, {outcome}", file)


def _effect(step: Shifts, columns: dict[str, Column]) -> Effect:
    return frozenset(
        (name, clocks.direction(old, new) if columns[name].role in NUMERIC else new)
        for name, (old, new) in step.items()
        if name in columns
    )


def _holds_ids(column: Column, shifts: Sequence[tuple[str, str]]) -> bool:
    return column.role is Role.CATEGORY and len({new for _, new in shifts}) == len(shifts)


def _names_objects(column: Column, layout: Layout) -> bool:
    """Something else is said of most of its values, as of the rooms that a robot is in."""
    named = set(layout.members)
    for other in layout.having(*OF_THE_STATE, *ACTIONS, Role.ARGUMENT):
        named.update(other.atom[1:])
        if other is not column and other.role not in (Role.ATOM, *NUMERIC):
            named.update(word for value in other.survey.values for word in names.words_of(value))
    return 2 * len(column.survey.values & named) > len(column.survey.values)


def _is_mere_ticking(column: Column, shifts: list[tuple[str, str]], beside: list[Effect]) -> bool:
    """An id, a count that wraps round, or a cycle that has no bearing on what else happens."""
    if column.role in NUMERIC:
        strides = [(cells.magnitude(new) or 0) - (cells.magnitude(old) or 0) for old, new in shifts]
        rises = Counter(f"{stride:.6g}" for stride in strides if stride > 0)
        falls = [at for at, stride in enumerate(strides) if stride < 0]
        is_steady = len(rises) == 1 and rises.total() > len(falls)
        # An action that empties a level comes at any height, or is a step of its own.
        wraps = len({shifts[at] for at in falls}) == 1 and any(beside[at] for at in falls)
        return len(column.atom) == 1 and is_steady and (wraps or not falls)
    if _holds_ids(column, shifts):
        return True
    phases = {old for old, _ in shifts}
    if len(set(shifts)) > len(phases) or len(column.atom) > 1:
        return False
    phases_of: dict[Effect, list[str]] = {}
    for (old, _), effect in zip(shifts, beside, strict=True):
        phases_of.setdefault(effect, []).append(old)
    common = [seen for effect, seen in phases_of.items() if effect and len(seen) >= _OFTEN]
    return bool(common) and all(set(seen) == phases for seen in common)


def _judge_flags(layout: Layout, steps: Sequence[Shifts], known: Known, file: Place) -> None:
    for column in _open_to_doubt(layout, known, Role.ATOM):
        if len(column.atom) > 1:
            continue
        rises, falls = ({at for at, step in enumerate(steps) if _turns(step, column, to)} for to in (True, False))
        is_pulse = _nearly_all(sum(at - 1 in rises for at in falls), len(falls) - 1)
        if len(falls) < _FEW:
            continue
        state = {other.name: other for other in layout.having(*OF_THE_STATE) if other is not column}
        for role, edges, where in ((Role.END, falls, "after"), (Role.START, rises, "at")):
            jumps = [steps[at] for at in sorted(edges)]
            ordinary = [step for at, step in enumerate(steps) if at not in edges]
            is_jump = _are_jumps(jumps, ordinary, state)
            if not (is_jump or (is_pulse and _are_resets(jumps, ordinary, state))):
                continue
            # No one action makes many different jumps, unless the log names it.
            is_varied = len({frozenset(step.keys() & state.keys()) for step in jumps}) >= _FEW
            if is_jump and is_pulse and is_varied and not _have_own_label(jumps, ordinary, layout):
                column.role = role
                outcome = (
                    f"so it was taken to {role.value} an episode; if it is a fact, give --column '{column.name}=atom'"
                )
            else:
                flag = f"--column '{column.name}={role.value}'"
                outcome = f"which was learned from; if it {role.value}s an episode, give {flag}"
            warn(f"the whole state jumps {where} each '{column.name}', {outcome}", file)
            break


def _size(step: Shifts, state: dict[str, Column]) -> int:
    size = 0
    for name in step.keys() & state.keys():
        if state[name].role is Role.FACTS:
            old, new = (set(cells.facts_in(cell) or ()) for cell in step[name])
            size += len(old ^ new)
        else:
            size += 1
    return size


def _reach_everywhere(jumps: Sequence[Shifts], ordinary: Sequence[Shifts], state: Collection[str]) -> bool:
    """Between them, they change most of what ever changes."""
    reached, changing = ({name for step in own for name in step if name in state} for own in (jumps, ordinary))
    return bool(changing) and 3 * len(reached & changing) >= 2 * len(changing)


def _are_jumps(jumps: Sequence[Shifts], ordinary: Sequence[Shifts], state: dict[str, Column]) -> bool:
    if len(jumps) < _FEW or not _reach_everywhere(jumps, ordinary, state):
        return False
    usual = median(size for step in ordinary if (size := _size(step, state)))
    return median(_size(step, state) for step in jumps) >= 2 * usual


def _are_resets(jumps: Sequence[Shifts], ordinary: Sequence[Shifts], state: dict[str, Column]) -> bool:
    """They lead from several states to one."""
    if len(jumps) < _FEW or not _reach_everywhere(jumps, ordinary, state):
        return False
    changes = [frozenset((name, shift) for name, shift in step.items() if name in state) for step in jumps]
    landings = {(name, new) for change in changes for name, (_, new) in change}
    is_usual = 2 * sum(map(bool, changes)) > len(changes)
    origins = {(name, old) for change in changes for name, (old, _) in change}
    is_varied = len(origins) > len(landings) or (len(set(changes)) > 1 and max(map(len, changes)) > 1)
    return is_usual and is_varied and len(landings) == len({name for name, _ in landings})


def _have_own_label(jumps: Sequence[Shifts], ordinary: Sequence[Shifts], layout: Layout) -> bool:
    for action in layout.having(*ACTIONS):
        for side in (0, 1):
            own, others = ({step.get(action.name, ("", ""))[side] for step in some} for some in (jumps, ordinary))
            if len(own) == 1 and own.isdisjoint(others | cells.NOTHING | {"reset"}):
                return True
    return False


def _judge_late_ends(layout: Layout, steps: Sequence[Shifts], within: Sequence[Shifts], file: Place) -> None:
    """A vector environment shows an episode's last state in the row after its end flag, and resets only then."""
    ends = layout.having(Role.END)
    flagged = [at for at, step in enumerate(steps[:-1]) if any(_turns(step, column, to=False) for column in ends)]
    across, after = [steps[at] for at in flagged], [steps[at + 1] for at in flagged]
    state = {column.name: column for column in layout.having(*OF_THE_STATE)}
    late = set(map(id, after))
    ordinary = [step for step in within if id(step) not in late]
    is_on_time, is_late = (
        _are_jumps(own, ordinary, state) or _are_resets(own, ordinary, state) for own in (across, after)
    )
    if is_late and not is_on_time:
        layout.ends_late = True
        warn(f"the state jumps one row after each '{ends[0].name}', so each episode was ended there", file)
