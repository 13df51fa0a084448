"""The part of the report that shows what was taken to be wrong with the log."""

from collections.abc import Iterator

from oaru_cli.core.atoms import format_atoms, format_literal
from oaru_cli.core.errors import listing
from oaru_cli.core.repairs import GAP, UNDECIDED, WRONG_FACT, WRONG_LABEL, Finding, Repairs
from oaru_cli.report.markup import Markup, joined, tag
from oaru_cli.report.sections import sheet_section
from oaru_cli.report.sheets import Sheet

_MOST_ROWS, _MOST_ATOMS = 25, 6
_TITLES = {UNDECIDED: "Undecided steps", GAP: "Gaps", WRONG_LABEL: "Wrong labels", WRONG_FACT: "Wrong facts"}


def repairs_verdict(repairs: Repairs) -> Markup:
    text = " ".join(repairs.sentences())
    return tag("p", text, class_="verdict caution") if text else Markup()


def repairs_section(repairs: Repairs) -> Markup:
    return joined(map(sheet_section, _sheets(repairs)))


def _sheets(repairs: Repairs) -> Iterator[Sheet]:
    for kind, title in _TITLES.items():
        own = [finding for finding in repairs.findings if finding.kind == kind]
        more = f"These are the first {_MOST_ROWS} of {len(own):,}. oaru learn --repairs FILE lists them all."
        rows = [[finding.where(), *_cells(finding)] for finding in own[:_MOST_ROWS]]
        headers = {WRONG_FACT: ["true, but not logged", "logged, but false"], GAP: ["taken to be"]}.get(kind, ["why"])
        if own:
            yield Sheet(title, ["where", *headers], rows, note=more if len(own) > _MOST_ROWS else "")


def _cells(finding: Finding) -> list[str]:
    if finding.kind == WRONG_FACT:
        return [
            listing(format_atoms(atoms), _MOST_ATOMS) if atoms else "" for atoms in (finding.missing, finding.spurious)
        ]
    steps = (
        " ".join([*format_atoms(add), *(format_literal(a, False) for a in delete)]) for add, delete in finding.parts
    )
    return ["; then ".join(steps) or finding.text]
