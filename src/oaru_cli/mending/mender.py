"""Makes the edits one at a time: declarations, commands, what the steps refute, new actions, and lacking conditions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from oaru_cli.core.errors import Place, counted
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.data.examples import Example, Examples
from oaru_cli.diagnosis.verdict import UNEXPLAINED, UNKNOWN_COMMAND
from oaru_cli.doubts.inquiry import Inquiry, total
from oaru_cli.doubts.screening import label_flaws
from oaru_cli.logic.formula import Effect, Update
from oaru_cli.logic.notation import format_label
from oaru_cli.mending.conditions import lacks
from oaru_cli.mending.edit import DomainEdit
from oaru_cli.mending.refusals import remedy
from oaru_cli.mending.revision import Revision
from oaru_cli.mending.text.document import Document, Patch
from oaru_cli.mending.text.saved import SavedText
from oaru_cli.pddl.flaws.flaw import FUNCTION, PREDICATE, Flaw

_MOST_CITED = 20


class Mender:
    def __init__(self, saved: SavedText, document: Document, learned: Inquiry) -> None:
        """`learned` holds the steps that are believed, and the domain that they teach."""
        self._saved, self._learned = saved, learned
        self.document = document
        self.edits: list[DomainEdit] = []
        noise = {step for action in learned.learned.actions for step in action.exceptions} if learned.learned else set()
        self._examples = Examples(
            [it for it in learned.examples.steps if it.step not in noise], learned.examples.negatives
        )
        self.inquiry = self._inquiry()
        # In a log with wrong facts, any one step may be another.
        self._least = 2 if learned.error_rate else 1
        self._tried: set[Revision] = set()

    def mend(self, units: int) -> None:
        self._mend_flaws(are_news=True)
        self._pair_labels()
        while found := remedy(self.inquiry, self._learned, self._least, self._is_open):
            self._revise(found.revision, _refutation(found.revision, total(found.steps)), found.steps)
        self._pair_labels()
        self._add_actions()
        for lack in list(lacks(self.inquiry, units, self._learned.error_rate, self.document.is_kept)):
            held = f"it held in all {counted(lack.steps, 'step')}"
            if lack.failed:
                self._revise(
                    lack.revision, f"{held}, and not in {counted(len(lack.failed), 'failed attempt')}", lack.failed
                )
            else:
                states = counted(len(lack.untried), "state")
                self._revise(lack.revision, f"{held}, though {states} gave the chance to break it", lack.untried)

    def _inquiry(self) -> Inquiry:
        learned = self._learned
        return Inquiry(self.document.domain, self._examples, observations=learned.observations)

    def _is_open(self, revision: Revision) -> bool:
        return revision not in self._tried and self.document.revised(revision) is not None

    def _apply(self, patch: Patch) -> int:
        """Returns the line that it had in the user's file."""
        line = self._saved.line_before(self.document.text, patch.line)
        self.document = Document(patch.text, self.document.source)
        self.inquiry = self._inquiry()
        return line

    def _record(
        self, patch: Patch, kind: str, action: str | None, part: str, text: str, places: Sequence[Place]
    ) -> None:
        self.edits.append(DomainEdit(kind, action, part, self._apply(patch), text, tuple(places[:_MOST_CITED])))
        self._mend_flaws(are_news=False)

    def _revise(self, revision: Revision, reason: str, steps: Sequence[Example]) -> None:
        self._tried.add(revision)
        if patch := self.document.revised(revision):
            spelling = self.document.spelling
            old = " ".join(spelling.parts([] if revision.removed is None else [revision.removed]))
            new = " ".join(spelling.parts(revision.added))
            deed = f"has {new} in place of {old}" if old and new else f"gains {new}" if new else f"loses {old}"
            if revision.parameters:
                new = spelling.variables(revision.parameters)[1:-1]
                deed = f"gains the parameter {new}, and {deed}"
            text = f"{revision.action} {deed}: {reason}."
            self._record(patch, revision.kind, revision.action, new or old, text, _places(steps))

    def _mend_flaws(self, are_news: bool) -> None:
        """What only an edit made necessary belongs to that edit, unless it is a new predicate."""
        done: set[Flaw] = set()
        while flaw := next((it for it in self.document.domain.flaws if it not in done), None):
            done.add(flaw)
            if flaw.meant and flaw.name not in self._logged_names and are_news:
                patch, kind, part = self.document.respelling(flaw), "change", flaw.meant
                text = f"'{flaw.name}' becomes '{flaw.meant}': it is not declared, and the log does not have it."
            elif flaw.kind == FUNCTION and flaw.name not in self._logged_names:
                raise flaw.error()
            else:
                patch, part = self.document.declaring(flaw), flaw.declaration
                kind = "add-predicate" if flaw.kind in (PREDICATE, FUNCTION) else "change"
                text = f"({flaw.section} ...) gains {part}: it is used, and was not declared."
            if patch:
                line = self._apply(patch)
                if are_news or kind == "add-predicate":
                    self.edits.append(DomainEdit(kind, flaw.action, part, line, text))

    @cached_property
    def _logged_names(self) -> set[str]:
        names: set[str] = set()
        for backdrop in self._examples.backdrops():
            names.update(backdrop.objects, backdrop.objects.values(), *backdrop.state.true, *backdrop.state.values)
        for example in self._examples.steps:
            names.update(*example.snapshot.on, *example.snapshot.toggled)
        return names

    def _pair_labels(self) -> None:
        labels = {it.snapshot.label.name for it in self._examples.steps if it.snapshot.label}
        for flaw in label_flaws(self.inquiry):
            # An action that answers to one label would lose it by taking another.
            is_free = flaw.action == flaw.label or flaw.action not in labels
            if (
                flaw.action
                and flaw.command
                and is_free
                and (patch := self.document.with_command(flaw.action, flaw.command))
            ):
                command = format_label(flaw.command)
                text = f"{flaw.action} gains the command {command}: the steps labelled {flaw.label} fit it so."
                self._record(patch, "change", flaw.action, command, text, [flaw.place])

    def _add_actions(self) -> None:
        """Those that were learned from the steps that no action of the domain comes near to."""
        steps: dict[str, list[Example]] = {}
        for example in self.inquiry.changes:
            violation = self.inquiry.judge.verdict(self.inquiry.step(example)).violation
            moves = self._learned.explanations.get(example.step)
            if violation and moves and violation.kind in (UNEXPLAINED, UNKNOWN_COMMAND):
                miss = violation.nearest
                if not miss or (miss.misfits and not self.document.is_kept(miss.action.name)):
                    steps.setdefault(moves[0].action.name, []).append(example)
        taken = {action.name for action in self.document.domain.actions}
        for action in self._learned.domain.actions:
            own = steps.get(action.name, [])
            named = replace(action, name=fresh_name(legal_form(action.name), taken))
            if len(own) >= self._least and (patch := self.document.with_action(named)):
                text = f"{named.name} is added: no action made {counted(total(own), 'step')} that it makes."
                part = "\n".join(self.document.spelling.action(named))
                self._record(patch, "add-action", named.name, part, text, _places(own))


def _refutation(revision: Revision, steps: int) -> str:
    if revision.removed is None:
        return f"{counted(steps, 'step')} made that change"
    if isinstance(revision.removed, Effect | Update):
        return f"{counted(steps, 'step')} had another outcome"
    return f"{counted(steps, 'step')} worked where it was false"


def _places(steps: Sequence[Example]) -> list[Place]:
    return [it.place for it in steps if it.place and it.place.line]
