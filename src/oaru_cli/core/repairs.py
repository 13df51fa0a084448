"""What was taken to be wrong with a log."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from typing import Any, NamedTuple

from oaru_cli.core.atoms import Atom, format_atom, format_atoms
from oaru_cli.core.errors import Place, counted, listing

WRONG_FACT, GAP, WRONG_LABEL, UNDECIDED = "wrong-fact", "gap", "wrong-label", "undecided"


class Finding(NamedTuple):
    """All that is wrong in one way with one record: a state, or the step that led to it."""

    kind: str
    step: int  # the observation that ends in the state; for an episode's first state, the one that starts from it
    episode: str
    place: Place | None  # known only in the run that read it
    text: str = ""
    missing: tuple[Atom, ...] = ()  # true, but logged as false
    spurious: tuple[Atom, ...] = ()
    is_before: bool = False  # the facts are those of the state before the step
    parts: tuple[tuple[tuple[Atom, ...], tuple[Atom, ...]], ...] = ()  # what each action of a gap adds and deletes

    def where(self) -> str:
        return str(self.place or f"observation {self.step:,} (episode {self.episode})")

    def to_json(self) -> Iterator[dict[str, Any]]:
        """The lines that `--repairs` writes: one for each wrong fact, or else one."""
        source, line = self.place or (None, None)
        head = {"kind": self.kind, "file": source, "line": line or None, "episode": self.episode, "step": self.step}
        if self.kind == WRONG_FACT:
            head["state"] = "before" if self.is_before else "after"
            for logged, atoms in ((False, self.missing), (True, self.spurious)):
                for atom in atoms:
                    yield head | {"atom": format_atom(atom), "logged": logged}
        else:
            steps = [{"add": format_atoms(add), "del": format_atoms(delete)} for add, delete in self.parts]
            yield head | {"text": self.text} | ({"steps": steps} if steps else {})


@dataclass(frozen=True)
class RepairCounts:
    steps: int = 0
    facts: int = 0  # true and false, in all the states
    wrong_facts: int = 0
    wrong_states: int = 0
    gaps: int = 0
    lost_states: int = 0
    wrong_labels: int = 0
    undecided: int = 0
    unusable: int = 0  # steps in parts of the log that were too dirty to learn from
    shared: int = 0  # steps in which several actions happened, which is no fault

    def __add__(self, other: "RepairCounts") -> "RepairCounts":
        return RepairCounts(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    @property
    def flip_rate(self) -> float:
        """The estimated chance that a fact is wrong."""
        return self.wrong_facts / max(self.facts, 1)

    @property
    def drop_rate(self) -> float:
        """The estimated chance that a state is lost."""
        return self.lost_states / max(self.steps + self.lost_states, 1)

    @property
    def is_dirty(self) -> bool:
        return bool(self.wrong_facts or self.gaps or self.wrong_labels or self.unusable)

    @property
    def total(self) -> int:
        """The lines that list them all."""
        return self.wrong_facts + self.gaps + self.wrong_labels + self.undecided


@dataclass(frozen=True)
class Repairs:
    """The counts are of the whole log. The findings are of the steps that are still kept."""

    counts: RepairCounts = field(default_factory=RepairCounts)
    findings: list[Finding] = field(default_factory=list)
    believed: Sequence[Finding] = ()  # steps that look like faults, in a log that is not proven to have any

    @classmethod
    def of(cls, findings: list[Finding], steps: int = 0, facts: int = 0, shared: int = 0) -> "Repairs":
        kinds = [finding.kind for finding in findings]
        counts = RepairCounts(
            steps,
            facts,
            wrong_facts=sum(len(finding.missing) + len(finding.spurious) for finding in findings),
            wrong_states=kinds.count(WRONG_FACT),
            gaps=kinds.count(GAP),
            lost_states=sum(max(len(finding.parts) - 1, 1) for finding in findings if finding.kind == GAP),
            wrong_labels=kinds.count(WRONG_LABEL),
            undecided=kinds.count(UNDECIDED),
            shared=shared,
        )
        return cls(counts, sorted(findings, key=_in_order))

    def __add__(self, other: "Repairs") -> "Repairs":
        findings = sorted(self.findings + other.findings, key=_in_order)
        return Repairs(self.counts + other.counts, findings, [*self.believed, *other.believed])

    def sentences(self) -> list[str]:
        """The summary, which is empty for a clean log of single actions."""
        counts = self.counts
        facts = f"{counted(counts.wrong_facts, 'wrong fact')} in {counted(counts.wrong_states, 'state')}"
        faults = {
            f"{facts} (about {percent(counts.flip_rate)} of all facts)": counts.wrong_facts,
            f"{counted(counts.gaps, 'gap')} (about {percent(counts.drop_rate)} of the states lost)": counts.gaps,
            counted(counts.wrong_labels, "wrong label"): counts.wrong_labels,
        }
        named = [finding.where() for finding in self.findings if finding.kind == UNDECIDED][:3]
        which = ":" if len(named) == counts.undecided else ", such as"
        sentences = {
            f"Several actions shared {counted(counts.shared, 'step')}, and were learned one by one.": counts.shared,
            f"The log was taken to have {' and '.join(text for text, n in faults.items() if n)}.": any(faults.values()),
            f"Left out {counted(counts.undecided, 'step')} that may be either a fault or a rare action"
            + (f"{which} {', '.join(named)}." if named else "."): counts.undecided,
            f"Left out {counted(counts.unusable, 'step')} of a part that is too dirty to learn from.": counts.unusable,
            f"Believed {counted(len(self.believed), 'step')} that may be either a rare action or a fault, as the log "
            f"shows too few faults to tell: {listing(map(Finding.where, self.believed), 3)}.": len(self.believed),
        }
        return [text for text, count in sentences.items() if count]

    def to_json(self) -> Iterator[dict[str, Any]]:
        return (line for finding in self.findings for line in finding.to_json())


def percent(share: float) -> str:
    """With two significant digits, and no exponent."""
    return f"{float(f'{100 * share:.2g}'):.10f}".rstrip("0").rstrip(".") + "%"


def _in_order(finding: Finding) -> tuple[int, bool]:
    return finding.step, not finding.is_before
