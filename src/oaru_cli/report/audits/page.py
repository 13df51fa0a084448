"""The HTML report of an audit: each broken rule, on a timeline of the log."""

from pathlib import PurePath

from oaru_cli.auditing.ledger import BrokenRule, Ledger, Moment
from oaru_cli.core.errors import counted
from oaru_cli.report.audits.summary import audit_verdict, history_of
from oaru_cli.report.markup import Markup, joined, tag
from oaru_cli.report.page import RunInputs, whole_page
from oaru_cli.report.sections import tiles

# A page stays small however many rules were broken. The rarer ones are listed with no timeline.
_MOST_TIMELINES = 60
_HEIGHT, _LEAST_HEIGHT = 40, 8


def audit_page(name: str | None, ledger: Ledger, inputs: RunInputs) -> str:
    rules = ledger.rules
    figures = {"steps": ledger.steps, "steps that break a rule": ledger.breaches, "rules broken": len(rules)}
    sections = [
        tag("p", audit_verdict(ledger), class_=f"verdict {'missing' if rules else 'good'}"),
        tag("div", tiles({title: f"{value:,}" for title, value in figures.items()}), class_="doubts"),
    ]
    if rules:
        note = f"The log runs from left to right. A bar counts the breaches in {counted(ledger.period, 'step')}."
        cards = [_card(entry, ledger) for entry in rules[:_MOST_TIMELINES]]
        sections += [tag("h2", "Timeline"), tag("p", note, class_="note"), tag("ul", cards, class_="doubts")]
    if rarer := rules[_MOST_TIMELINES:]:
        items = [tag("li", _title(entry), tag("small", history_of(entry))) for entry in rarer]
        sections += [tag("h2", "Rarer rules"), tag("ul", items)]
    return whole_page(f"Audit by {name}" if name else "Audit", *sections, inputs=inputs)


def _title(entry: BrokenRule) -> Markup:
    return joined(tag("code", entry.rule), tag("span", entry.kind.replace("-", " "), class_="badge missing"))


def _card(entry: BrokenRule, ledger: Ledger) -> Markup:
    history = history_of(entry)
    return tag(
        "li",
        tag("h3", _title(entry)),
        tag("p", f"{history[0].upper()}{history[1:]}."),
        _timeline(entry, ledger),
        tag("p", "The first time: ", tag("code", str(entry.first)), class_="note"),
        class_="card",
    )


def _timeline(entry: BrokenRule, ledger: Ledger) -> Markup:
    moments, highest = ledger.moments, max(entry.by_period)
    bars = []
    for number, (moment, count) in enumerate(zip(moments, entry.by_period, strict=False)):
        if count:
            height = max(_HEIGHT * count // highest, _LEAST_HEIGHT)
            tip = tag("title", f"{count:,} from {_label(moment)}")
            bars.append(tag("rect", tip, x=number, y=_HEIGHT - height, width=1, height=height))
    box = f"0 0 {len(moments)} {_HEIGHT}"
    drawing = tag("svg", bars, viewBox=box, preserveAspectRatio="none", role="img", aria_label=history_of(entry))
    marks = [tag("span", _label(it)) for it in dict.fromkeys([moments[0], moments[len(moments) // 2], ledger.latest])]
    return tag("div", drawing, tag("div", marks, class_="marks note"), class_="timeline")


def _label(moment: Moment) -> str:
    return moment.time or str(moment.place._replace(source=PurePath(moment.place.source).name))
