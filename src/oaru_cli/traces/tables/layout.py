"""Decides what each column is for: by what the user says, what is declared, its name, and what it holds."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import OaruError, Place, listing, warn
from oaru_cli.traces.tables import cells, labels, names
from oaru_cli.traces.tables.behaviour import judge_behaviour
from oaru_cli.traces.tables.cells import COMMA, POINT
from oaru_cli.traces.tables.columns import Column, Known, Layout
from oaru_cli.traces.tables.findings import Findings, StepSample
from oaru_cli.traces.tables.names import key_of
from oaru_cli.traces.tables.roles import ACTIONS, NUMERIC, OF_THE_STATE, Role, stated_role
from oaru_cli.traces.tables.rows import Cells, LogTable
from oaru_cli.traces.tables.survey import ColumnSurvey

_UNMISTAKABLE = ("action", "actions", "episode", "planid")
_ORDERS = ("action", "command", "cmd")
_REWARDS = frozenset({"reward", "rewards"})
_ENDS_BESIDE_A_REWARD = ("done", "timeout", "timeouts")
_LOG_LEVELS = frozenset({"trace", "debug", "info", "notice", "warn", "warning", "error", "critical", "fatal"})
_STEPS_OF_A_COUNTER, _STEPS_OF_A_CLOCK = 2, 8


def following_columns(header: Sequence[str], stated: Mapping[str, Role]) -> dict[int, int]:
    """If each row is a whole step: the position of each column of the state, and of its value after the step."""
    roles = [stated_role(name, stated) for name in header]
    pairs = {at: later for at, later in names.next_columns(header).items() if roles[later] in (None, Role.NEXT)}
    paired = {*pairs, *pairs.values()}
    is_whole = all(
        role not in OF_THE_STATE if role else names.usual_role(name) or names.may_name_time(name)
        for at, (name, role) in enumerate(zip(header, roles, strict=True))
        if at not in paired and not names.names_success(name)
    )
    return {at: later for at, later in pairs.items() if is_whole or roles[later]}


def survey_rows(
    header: Sequence[str], rows: Sequence[Cells], surveys: Mapping[str, ColumnSurvey], stated: Mapping[str, Role]
) -> None:
    for at, later in following_columns(header, stated).items():
        surveys[header[at]].add([row[later] for row in rows])
    roles = [stated_role(name, stated) or names.usual_role(name) for name in header]
    keys = [at for at, role in enumerate(roles) if role is Role.EPISODE]
    episodes = [[row[at] for at in keys] for row in rows]
    for name, role, column in zip(header, roles, zip(*rows, strict=True), strict=False):
        survey = surveys[name]
        survey.add(column)
        if role or not survey.is_truth:
            survey.follow(column, [None] * len(rows) if role is Role.EPISODE else episodes)


def lay_out(table: LogTable, findings: Findings, known: Known, sample_key: Hashable) -> Layout:
    """For a table that has a row for each state."""
    layout = _column_by_column(table, findings.surveys, findings.stated, known)
    settle_roles(layout, table, findings.samples[sample_key], known)
    _take_types(layout, table, known)
    _settle_kinds(layout)
    _settle_marks(layout)
    _settle_phrases(layout, table)
    return layout


def settle_roles(layout: Layout, table: LogTable, sample: StepSample, known: Known) -> None:
    """Correct the guess at each column by what the others hold."""
    _choose_action(layout, table)
    _find_success(layout, known)
    _drop_clocks(layout, known)
    judge_behaviour(layout, sample, known, Place(table.place.source))


def note_steps(header: Sequence[str], rows: Sequence[Cells], sample: StepSample, stated: Mapping[str, Role]) -> None:
    roles = [stated_role(name, stated) or names.usual_role(name) for name in header]
    episodes = [at for at, role in enumerate(roles) if role is Role.EPISODE]
    actions = [at for at, role in enumerate(roles) if role in ACTIONS]
    following = following_columns(header, stated)
    if following:
        steps = [(row, [row[following.get(at, at)] for at in range(len(row))]) for row in rows]
    else:
        steps = [(old, list(new)) for old, new in pairwise(rows) if all(new[at] in ("", old[at]) for at in episodes)]
    for old, new in steps:
        if sample.is_full:
            return
        changed = [at for at in range(len(header)) if old[at] != new[at]]
        sample.add({header[at]: (old[at], new[at]) for at in changed + actions})


def sampled_layout(table: LogTable, sample: Sequence[Cells], stated: Mapping[str, Role], known: Known) -> Layout:
    """A first guess at each column, from a few rows."""
    surveys: defaultdict[str, ColumnSurvey] = defaultdict(ColumnSurvey)
    survey_rows(table.header, sample, surveys, stated)
    layout = _column_by_column(table, surveys, stated, known)
    _find_success(layout, known)
    return layout


def _column_by_column(
    table: LogTable, surveys: Mapping[str, ColumnSurvey], stated: Mapping[str, Role], known: Known
) -> Layout:
    arities = {**known.predicates, **known.functions}
    layout = Layout([], following=following_columns(table.header, stated))
    for position, name in enumerate(table.header):
        survey = surveys[name]
        spelling = names.without_legend(names.without_unit(name) if survey.kinds["number"] else name)
        column = Column(position, name, table.atoms.get(name) or names.atom_named(spelling, arities), survey)
        is_declared = name in table.atoms or not arities.keys().isdisjoint(column.atom[:1])
        if not is_declared and names.is_phrase(spelling, name in table.capitalised, survey.is_truth, surveys):
            declared = (joined for mark in "-_" if (joined := mark.join(column.atom)) in arities)
            column.atom = (next(declared, "_".join(column.atom)),)
        role = Role.NEXT if position in layout.following.values() else stated_role(name, stated)
        column.role = role or role_by_name(column, table, known) or _role_by_content(column, known)
        column.is_stated = role is not None
        if column.role in OF_THE_STATE and not column.atom:
            column.role = Role.IGNORE
        if role is Role.ACTIVITY:
            column.role, column.is_one_name = Role.ACTION, True
        elif role is Role.EPISODE and names.usual_role(name) is Role.START:
            column.role = Role.START
        layout.columns.append(column)
    return layout


def role_by_name(column: Column, table: LogTable, known: Known) -> Role | None:
    role, survey = names.usual_role(column.name), column.survey
    key = key_of(column.name)
    if column.position in table.unnamed:
        return Role.IGNORE
    is_switching = role in ACTIONS and key.startswith(_ORDERS) and survey.values == {"on", "off"}
    if not key or key in _UNMISTAKABLE or is_switching:
        return role
    if not column.atom:
        return Role.IGNORE
    if column.atom[0] in known:
        return None
    if names.is_stamp(column.name):
        return Role.IGNORE
    if column.name in table.atoms:
        return None
    if role is Role.START:
        return role if survey.is_truth else Role.TIME
    if role is Role.END:
        # `done` ends an episode beside a reward. Anywhere else it is a fact like any other.
        is_flag = survey.is_truth and (key not in _ENDS_BESIDE_A_REWARD or not _REWARDS.isdisjoint(table.header))
        return role if is_flag else None
    if column.name in ("level", "severity") and survey.values and survey.values <= _LOG_LEVELS:
        return Role.IGNORE
    if key == "step" and survey.mostly("word") and not any(map(str.isdigit, "".join(survey.values))):
        return None  # of a recipe, such as `fill` and `heat`
    if not survey.is_truth or column.name in _REWARDS:
        return role
    # Truth values make an atom of a column such as `run` or `step`, unless they only count from 0 to 1.
    is_counting = not survey.falls and all(value[0].isdigit() for value in survey.values)
    is_id = role is Role.EPISODE and key.endswith("id")
    return role if is_id or (is_counting and role in (Role.EPISODE, Role.TIME)) else None


def _role_by_content(column: Column, known: Known) -> Role:
    survey, atom = column.survey, column.atom
    head = atom[0]
    if head in known.functions:
        return Role.NUMBER
    if head in known.predicates and not survey.is_truth and known.predicates[head] in (len(atom) - 1, len(atom)):
        return Role.CATEGORY if known.predicates[head] == len(atom) else Role.ATOM
    if known.predicates.get(head) == len(atom):
        return Role.CATEGORY
    if not survey.filled:
        return Role.ATOM if len(atom) > 1 and not survey.values else Role.IGNORE
    if survey.is_truth or survey.is_ticked or survey.mostly("truth", "number"):
        return Role.NUMBER if survey.kinds["number"] else Role.ATOM
    if survey.kinds["facts"] and survey.mostly("facts", "empty list"):
        return Role.FACTS
    is_remark = len(survey.values) == 1 or survey.blanks > survey.filled + ("none" in survey.values) * survey.blanks
    if survey.mostly("moment", "prose") or (
        len(atom) == 1 and (survey.is_never_repeated or (is_remark and survey.filled > 2))
    ):
        return Role.IGNORE
    return Role.CATEGORY


def _choose_action(layout: Layout, table: LogTable) -> None:
    found = layout.having(*ACTIONS)
    best = [column for column in found if column.is_stated]
    best = best or [column for column in found if key_of(column.name) in _UNMISTAKABLE] or found
    if len(best) > 1:
        raise OaruError(
            f"the columns {listing(column.name for column in best)} could each hold the action; "
            f"choose one, as with --column '{best[0].name}=action'",
            table.place,
        )
    for column in found:
        column.role = column.role if column is best[0] else Role.IGNORE


def _find_success(layout: Layout, known: Known) -> None:
    """Beside an action, `ok` is about the command."""
    for column in layout.having(Role.ATOM, Role.CATEGORY) if layout.having(*ACTIONS) else ():
        is_free = not column.is_stated and column.atom[0] not in known and names.names_success(column.name)
        if is_free and all(cells.success(value) is not None for value in column.survey.values - cells.NOTHING):
            column.role = Role.OK


def _settle_phrases(layout: Layout, table: LogTable) -> None:
    """`send invoice` may be one name, or a verb and an object. Objects turn up in the state."""
    for column in layout.having(*ACTIONS):
        phrases = labels.phrases_among(column.survey.values)
        if column.is_stated or layout.objects or not phrases:
            continue
        objects = {name for other in layout.having(*OF_THE_STATE) for name in other.atom[1:]}
        for other in layout.having(Role.CATEGORY, Role.FACTS):
            objects.update(word for value in other.survey.values for word in names.words_of(value))
        if names.names_activity(column.name):
            column.is_one_name = not labels.have_arguments(phrases, objects)
        elif not any(word in objects or word[-1].isdigit() for phrase in phrases for word in phrase[1:]):
            warn(
                f"'{' '.join(phrases[0])}' was read as an action and its arguments; "
                f"if it is one name, give --column '{column.name}=activity'",
                Place(table.place.source),
            )


def _drop_clocks(layout: Layout, known: Known) -> None:
    """A number that belongs to no object, and rises whatever is done, is no part of the state."""
    for column in layout.having(Role.NUMBER):
        survey = column.survey
        if column.is_stated or column.atom[0] in known.functions or len(layout.having(*OF_THE_STATE)) == 1:
            continue
        is_counter = survey.unit_rises == survey.steps >= _STEPS_OF_A_COUNTER
        is_clock = survey.rises == survey.steps >= _STEPS_OF_A_CLOCK
        is_named_so = names.may_name_time(column.name) and survey.rises >= max(1, 3 * survey.falls, survey.steps / 2)
        if is_named_so or (len(column.atom) == 1 and (is_counter or is_clock)):
            column.role = Role.TIME


def _take_types(layout: Layout, table: LogTable, known: Known) -> None:
    """macq writes each object after its type, so `at robot north` may have one argument or two."""
    columns = [column for column in layout.having(*OF_THE_STATE) if len(column.atom) > 1]
    atoms = [column.atom for column in columns]
    types = names.paired_types(atoms)
    has_phrase = any(len(column.atom) == 1 and " " in column.name for column in layout.having(*OF_THE_STATE))
    if not types or has_phrase or any(column.is_stated or column.role is Role.CATEGORY for column in columns):
        return
    if arities := [(known.predicates[atom[0]], len(atom)) for atom in atoms if atom[0] in known.predicates]:
        is_paired = all(arity == size // 2 for arity, size in arities)
    elif not (is_paired := names.surely_paired(atoms)):
        keys = set(map(key_of, table.header))
        is_bare = all(column.name == " ".join(column.atom) for column in columns)
        is_paired = is_bare and not keys.isdisjoint(("actions", "planid"))
        if is_paired:
            warn(
                f"the header was read as macq writes it, with each object after its type, so '{columns[0].name}' is "
                f"{format_atom(atoms[0][::2])}; if that is wrong, put the names in parentheses, or give --signature",
                table.place,
            )
    if is_paired:
        layout.objects = types
        for column in columns:
            column.atom, column.role = column.atom[::2], Role.ATOM


def _settle_kinds(layout: Layout) -> None:
    """`stock a` is a number if `stock b` is, even if it was only ever 0 or 1. The same goes for categories."""
    namesakes: dict[str, list[Column]] = {}
    for column in layout.having(Role.ATOM, Role.CATEGORY, *NUMERIC):
        namesakes.setdefault(column.atom[0], []).append(column)
    for column in layout.having(Role.IGNORE):
        # A column of nothing but `none` is what its namesakes are.
        if column.survey.values == {"none"} and len(column.atom) > 1 and not column.is_stated:
            alike = [other for other in namesakes.get(column.atom[0], ()) if len(other.atom) == len(column.atom)]
            column.role = alike[0].role if alike else column.role
    for columns in namesakes.values():
        has_numbers = any(column.role in NUMERIC for column in columns)
        category_sizes = {len(column.atom) for column in columns if column.role is Role.CATEGORY}
        for column in columns:
            if column.is_stated or column.role in NUMERIC:
                continue
            if has_numbers and any(cells.magnitude(value) is None for value in column.survey.values - cells.UNREAD):
                column.atom = ("_".join(column.atom[::-1]),)  # as `light.hall` is beside `sensor.hall`
            elif has_numbers:
                column.role = Role.NUMBER
            elif len(column.atom) in category_sizes:
                column.role = Role.CATEGORY


def _settle_marks(layout: Layout) -> None:
    """A decimal mark that one column leaves no doubt about goes for the others too."""
    shared = {mark for column in layout.having(*NUMERIC, Role.TIME) for mark in column.survey.marks}
    for column in layout.having(*NUMERIC):
        marks = column.survey.marks or shared
        if column.is_stated and (column.role is Role.DECIMAL_COMMA or not column.survey.marks):
            column.mark = COMMA if column.role is Role.DECIMAL_COMMA else POINT
        else:
            column.mark = min(marks) if len(marks) == 1 else None
