"""The steps that a report cites. Each is a card that stays hidden until its link is followed."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, format_atom, format_atoms, format_literal, is_type_atom
from oaru_cli.core.errors import Place
from oaru_cli.data.examples import Example, steps_of
from oaru_cli.logic.notation import format_label, format_number
from oaru_cli.report.markup import Markup, joined, run_of, tag
from oaru_cli.session.memory import Memory
from oaru_cli.states.events import Change, State

_MENTION = re.compile(r"(?<=\bstep )([0-9]{1,3}(?:,[0-9]{3})+|[0-9]{1,12})\b")
_MOST_ATOMS = 40


class _CitedStep(NamedTuple):
    episode: str
    place: Place | None
    before: State
    change: Change


class Citations:
    """A long log's earlier steps may be gone. Those are named without a link."""

    def __init__(self, memory: Memory | None, examples: Iterable[Example] = ()) -> None:
        self._memory = memory
        kept = memory.evidence.archive.examples if memory else []
        self._examples = {example.step: example for example in (*examples, *kept)}
        journals = memory.evidence.journals() if memory else ()
        self._stretches = [stretch for journal in journals for stretch in journal.stretches]
        self._cited: set[int] = set()

    def link(self, number: int, text: str) -> str:
        if number not in self._examples and not any(number in stretch.steps for stretch in self._stretches):
            return text
        self._cited.add(number)
        return tag("a", text, href=f"#step-{number}")

    def linked(self, text: str) -> Markup:
        """With a link for each step that it mentions."""
        pieces: list[str] = _MENTION.split(text)
        for position in range(1, len(pieces), 2):
            pieces[position] = self.link(int(pieces[position].replace(",", "")), pieces[position])
        return joined(pieces)

    def cards(self) -> Markup:
        """Of the steps that have been linked so far."""
        cards = [_card(number, step) for number, step in sorted(self._steps().items())]
        return joined(cards, tag("span", id="close")) if cards else Markup()

    def _steps(self) -> dict[int, _CitedStep]:
        """As the log gave them, where the journal still has them."""
        steps = {}
        for number in self._cited & self._examples.keys():
            example = self._examples[number]
            steps[number] = _CitedStep(example.episode, example.place, *example.snapshot.step())
        for stretch in self._stretches:
            if self._memory and not self._cited.isdisjoint(stretch.steps):
                for number, pair in zip(stretch.steps, steps_of(stretch, self._memory.declared), strict=True):
                    if number in self._cited:
                        steps[number] = _CitedStep(stretch.episode, pair[1].place, *pair)
        return steps


def _card(number: int, step: _CitedStep) -> Markup:
    before, change = step.before, step.change
    where = f"{step.place}, episode {step.episode}" if step.place and step.place.source else f"episode {step.episode}"
    changes = format_atoms(change.on) + [format_literal(atom, False) for atom in sorted(change.off)]
    for fluent, new in sorted(change.values.items()):
        old = before.values.get(fluent)
        texts = ["no value" if value is None else format_number(value) for value in (old, new)]
        changes.append(f"{format_atom(fluent)} from {texts[0]} to {texts[1]}")
    labels = [change.label] if change.label else change.actions
    objects = {name for atom in (*change.on, *change.off, *change.values) for name in atom[1:]}
    objects.update(name for label in labels for name in label.args or ())
    facts = {atom: format_atom(atom) for atom in before.true if not is_type_atom(atom)}
    facts |= {fluent: f"{format_atom(fluent)} = {format_number(value)}" for fluent, value in before.values.items()}
    parts = {
        "Command": [format_label(label) for label in labels],
        "Changes": changes or ["nothing"],
        "True before it": _nearest_first(facts, objects),
        "Unknown before it": _nearest_first({atom: format_atom(atom) for atom in before.unknown}, objects),
    }
    return tag(
        "aside",
        tag("a", "Close", href="#close", class_="close"),
        tag("h3", f"Step {number:,}"),
        tag("div", where, class_="note"),
        (joined(tag("h4", title), run_of(texts, _MOST_ATOMS)) for title, texts in parts.items() if texts),
        id=f"step-{number}",
        class_="card step",
    )


def _nearest_first(texts: Mapping[Atom, str], objects: set[str]) -> list[str]:
    """A large state is cut short, so the facts about the step's own objects lead."""

    def rank(atom: Atom) -> tuple[bool, bool, Atom]:
        return not objects.issuperset(atom[1:]), objects.isdisjoint(atom[1:]), atom

    return [texts[atom] for atom in sorted(texts, key=rank)]
