"""The parts that the HTML reports are made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar
from urllib.parse import quote

from oaru_cli.core.errors import counted
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.evaluate.schemas import Line, SchemaMatch
from oaru_cli.evaluate.series import Curve
from oaru_cli.logic.notation import format_part
from oaru_cli.logic.operator import Operator
from oaru_cli.mending.edit import DomainEdit
from oaru_cli.report.charts import line_chart, updates_chart
from oaru_cli.report.citations import Citations
from oaru_cli.report.doubts import heading, verdict
from oaru_cli.report.history import Story, conditions_of, describe_changes, describe_sighting, effects_of, merge_details
from oaru_cli.report.markup import Markup, joined, run_of, tag
from oaru_cli.report.sheets import Sheet

Item = TypeVar("Item")

# A page stays small whatever was learned. `oaru explain` has the rest.
_MOST_CARDS, _MOST_MERGES, _MERGES_OPEN, _MOST_ATOMS, _MOST_LINES = 60, 40, 4, 12, 60
_MOST_DOUBTS, _MOST_LINKS = 20, 6


def tiles(figures: Mapping[str, str]) -> Markup:
    return tag(
        "div", (tag("div", tag("b", value), name, class_="tile") for name, value in figures.items()), class_="tiles"
    )


def sheet_section(sheet: Sheet) -> Markup:
    rows = [tag("tr", (tag("td", cell) for cell in row)) for row in sheet.rows]
    head = tag("tr", (tag("th", header) for header in sheet.headers))
    table = tag("table", head, rows, class_="numeric" if sheet.is_numeric else "")
    return joined(tag("h2", sheet.title), tag("div", table, class_="scroll"), tag("p", sheet.note, class_="note"))


def curves(update_steps: Sequence[int], steps: int, measured: Mapping[str, Curve]) -> Markup:
    charts = [updates_chart(update_steps, steps)]
    if "precision" in measured:
        shares = {key: [(n, 100 * value) for n, value in measured[key].points()] for key in ("precision", "recall")}
        charts.append(line_chart("Score, %", dict(shares), steps, top=100))
    return tag("div", charts, class_="charts")


def timings(steps: int, measured: Mapping[str, Curve], title: str = "Timings") -> Markup:
    if "time" not in measured or not measured["time"].runs:
        return Markup()
    chart = line_chart("Milliseconds for a step", {"time": measured["time"].points()}, steps)
    return joined(tag("h2", title), tag("div", chart, class_="charts"))


def domain_section(pddl: str) -> Markup:
    address = "data:text/plain;charset=utf-8," + quote(pddl, errors="replace")
    download = tag("a", "Save it as a file", href=address, download="domain.pddl")
    return joined(tag("h2", "Domain"), tag("p", download), tag("pre", pddl.expandtabs(), class_="card", tabindex=0))


def action_links(names: Sequence[str], doubts: Sequence[Doubt]) -> Markup:
    """The actions at a glance, with the doubted ones marked."""
    doubted = {doubt.action for doubt in doubts}
    links = [
        tag("a", name, href=f"#{_anchor(name)}", class_="missing" if name in doubted else "")
        for name in names[:_MOST_CARDS]
    ]
    more = f" and {len(names) - _MOST_CARDS:,} more" if len(names) > _MOST_CARDS else ""
    return tag("p", tag("b", counted(len(names), "action")), links, more, class_="chips")


def edit_section(edits: Sequence[DomainEdit]) -> Markup:
    return _cards("Edits", edits, _edit_card) if edits else Markup()


def _edit_card(edit: DomainEdit) -> Markup:
    cited = tag("div", f"See {', '.join(map(str, edit.evidence))}.", class_="note") if edit.evidence else ""
    return tag("li", tag("h3", f"Line {edit.line}"), edit.text, cited, class_="card")


def doubt_section(doubts: Sequence[Doubt], is_fully_checked: bool, citations: Citations) -> Markup:
    items = [_doubt_card(doubt, citations) for doubt in doubts[:_MOST_DOUBTS]]
    if len(doubts) > _MOST_DOUBTS:
        items.append(tag("li", f"oaru check --json lists all {len(doubts):,}.", class_="note"))
    summary = tag("p", verdict(doubts, is_fully_checked), class_=f"verdict {'missing' if doubts else 'good'}")
    return joined(tag("h2", "Doubts"), summary, tag("ul", items, class_="doubts"))


def _doubt_card(doubt: Doubt, citations: Citations) -> Markup:
    shown: list[str] = []
    for number in doubt.steps[:_MOST_LINKS]:
        shown += [", " if shown else "", citations.link(number, f"step {number:,}")]
    more = " and others" if len(doubt.steps) > _MOST_LINKS else ""
    where = tag("div", "See ", shown, f"{more}.", class_="note") if shown else ""
    return tag("li", tag("h3", heading(doubt)), citations.linked(doubt.text), where, class_="card")


def action_cards(story: Story, doubts: Sequence[Doubt], citations: Citations) -> Markup:
    doubted = {doubt.action for doubt in doubts}
    return _cards("Actions", story["actions"], lambda it: _action_card(it, it["name"] in doubted, citations))


def operator_cards(operators: Sequence[Operator], doubts: Sequence[Doubt]) -> Markup:
    """For a domain that comes without a history."""
    doubted = {doubt.action for doubt in doubts}

    def card(operator: Operator) -> Markup:
        badge = tag("span", "doubted", class_="badge missing") if operator.name in doubted else ""
        parts = [format_part(part) for part in operator.parts]
        conditions = len(operator.conditions)
        return joined(
            tag("h3", operator.name, " ", badge, id=_anchor(operator.name)),
            _parameters(operator.parameters),
            _lines("Preconditions", _code_items(parts[:conditions])),
            _lines("Possible effects" if operator.chances else "Effects", _code_items(parts[conditions:])),
        )

    return _cards("Actions", operators, card)


def hierarchy_cards(story: Story) -> Markup:
    note = (
        "Each action began as one observed step, and was unified with every later step that it did not yet cover. "
        "A distance's whole part counts the atoms lost on both sides; its fraction, the objects lifted to parameters."
    )
    return _cards("Hierarchy of merges", story["hierarchy"], _hierarchy_card, note)


def comparison_cards(comparisons: Sequence[SchemaMatch]) -> Markup:
    return _cards("Learned and true actions", comparisons, _comparison_card)


def _cards(title: str, items: Sequence[Item], card: Callable[[Item], Markup], note: str = "") -> Markup:
    if len(items) > _MOST_CARDS:
        note += f" These are the first {_MOST_CARDS} of {len(items):,}."
    cards = tag("div", (tag("article", card(item), class_="card") for item in items[:_MOST_CARDS]), class_="cards")
    return joined(tag("h2", title), tag("p", note, class_="note") if note else "", cards)


def _lines(title: str, items: Sequence[Markup]) -> Markup:
    more = [tag("li", f"and {len(items) - _MOST_LINES:,} more", class_="note")] * (len(items) > _MOST_LINES)
    return joined(tag("h4", title), tag("ul", items[:_MOST_LINES], more)) if items else Markup()


def _code_items(texts: Sequence[str], style: str = "") -> list[Markup]:
    return [tag("li", tag("code", text), class_=style) for text in texts]


def _reasoned_items(parts: Sequence[tuple[str, str]]) -> list[Markup]:
    return [tag("li", tag("code", text), tag("small", why) if why else "") for text, why in parts]


def _anchor(action: str) -> str:
    return "action-" + quote(action, safe="", errors="replace").replace("%", ".")


def _action_card(action: Story, is_doubted: bool, citations: Citations) -> Markup:
    badges = [tag("span", f"seen {counted(action['support'], 'time')}", class_="badge")]
    for flag, text in (("few_observations", "few observations"), ("left_out", "left out")):
        badges += [" ", tag("span", text, class_="badge caution")] * action[flag]  # type: ignore[list-item]
    badges += [tag("span", "doubted", class_="badge missing")] * is_doubted
    # That a precondition always held goes without saying here.
    conditions = [(text, why.partition("; ")[2]) for text, why in conditions_of(action)]
    return joined(
        tag("h3", action["name"], " ", badges, id=_anchor(action["name"])),
        _parameters(action["parameters"]),
        _lines("Command", _code_items([action["command"]] if action["command"] else [])),
        _lines("Preconditions", _reasoned_items(conditions)),
        _lines("Effects", _reasoned_items(effects_of(action))),
        _lines("Uncertain preconditions", _code_items(action["uncertain"]["pre"], "caution")),
        _lines("Uncertain effects", _code_items(action["uncertain"]["effect"], "caution")),
        _example(action["example"], citations),
    )


def _parameters(parameters: Mapping[str, str]) -> Markup:
    return tag("div", run_of([f"{name} - {kind}" for name, kind in parameters.items()], _MOST_LINES), class_="note")


def _example(sighting: Story, citations: Citations) -> Markup:
    where = citations.link(sighting["step"], describe_sighting(sighting))
    return joined(tag("h4", "Example"), tag("div", where), run_of(describe_changes(sighting), _MOST_ATOMS))


def _hierarchy_card(entry: Story) -> Markup:
    first = tag("li", tag("b", "first seen"), f" at {describe_sighting(entry['first'])}")
    merges = [_merge_item(merge) for merge in entry["merges"][:_MOST_MERGES]]
    merges += [tag("li", f"{len(entry['merges']) - _MOST_MERGES:,} more")] * (len(entry["merges"]) > _MOST_MERGES)
    later = tag("ol", merges[_MERGES_OPEN:], class_="merges")
    count = len(entry["merges"]) - _MERGES_OPEN
    return joined(
        tag("h3", entry["name"], " ", tag("span", counted(len(entry["merges"]), "merge"), class_="badge")),
        tag("ol", first, merges[:_MERGES_OPEN], class_="merges"),
        tag("details", tag("summary", counted(count, "later merge")), later) if count > 0 else "",
    )


def _merge_item(merge: Story) -> Markup:
    unproven = "" if merge["optimal"] else ", not proven optimal"
    details = [
        tag("div", tag("span", verb, class_=verb), " ", run_of(items, _MOST_ATOMS))
        for verb, items in merge_details(merge)
    ]
    return tag(
        "li", tag("b", f"distance {merge['distance']:.2f}"), f" at {describe_sighting(merge)}{unproven}", details
    )


def _comparison_card(pair: SchemaMatch) -> Markup:
    def side(title: str, name: str | None, own: list[Line], style: str) -> Markup:
        lists = [
            _lines(caption, _code_items(_texts(pair.shared, part)) + _code_items(_texts(own, part), style))
            for part, caption in (("pre", "Preconditions"), ("effect", "Effects"))
        ]
        return tag("div", tag("div", title, class_="note"), tag("h3", name or "none"), lists)

    sides = (side("learned", pair.learned, pair.extra, "extra"), side("true", pair.true, pair.missing, "missing"))
    return tag("div", sides, class_="sides")


def _texts(lines: list[Line], part: str) -> list[str]:
    return [text for own, text in lines if own == part]
