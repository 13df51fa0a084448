"""The one answer to "does this domain allow this step, and if not, why not?"."""

from collections.abc import Iterator, Sequence

from oaru_cli.core.atoms import Binding
from oaru_cli.core.settings import Settings
from oaru_cli.diagnosis import wording
from oaru_cli.diagnosis.nearest import ANY_DISTANCE, ActionTests, Distance, nearest_miss
from oaru_cli.diagnosis.parts import named_parts, unnamed_parts, with_totals
from oaru_cli.diagnosis.verdict import (
    FAILED,
    NOT_ALLOWED,
    UNEXPLAINED,
    UNKNOWN_COMMAND,
    WRONG_OUTCOME,
    NearMiss,
    Verdict,
    Violation,
)
from oaru_cli.logic.metering import MeteredScene
from oaru_cli.logic.notation import format_label
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Move
from oaru_cli.states.events import Label
from oaru_cli.states.step import Delta, Scene, Step

Meanings = Sequence[tuple[Operator, Binding]]

_NOTHING_HAPPENED = Verdict()
# A learner whose search is cut short has other ways to go on. A judge has none, and so searches longer.
_MATCH_BUDGETS = 100


def judging_budget(settings: Settings) -> int:
    return _MATCH_BUDGETS * settings.match_budget


def has_effects(action: Operator) -> bool:
    return bool(action.possible_effects or action.possible_updates)


def has_commands(domain: Domain) -> bool:
    """False for one that was learned without labels."""
    return not domain.actions or any(_is_named(action, domain) for action in domain.actions)


def _is_named(action: Operator, domain: Domain) -> bool:
    """The name of a learned action is made up, and so is no command."""
    return action.command is not None or action.name not in domain.supports


class Judge:
    """Takes the domain for right. Unknown atoms and missing values count in the step's favour."""

    def __init__(self, domain: Domain, budget: int) -> None:
        """`budget` bounds the candidates that one search for a move may try."""
        self.domain, self.explainer, self.budget = domain, Explainer(domain), budget
        self._tests = {id(action): ActionTests(action) for action in domain.actions}
        self._all: Meanings = self.explainer.meanings(None)
        # An action that was learned from steps with no label may be any command.
        self.unnamed: Meanings = [pair for pair in self._all if not _is_named(pair[0], self.domain)]
        self.has_commands = has_commands(domain)

    def verdict(self, step: Step) -> Verdict:
        try:
            return self._verdict(step)
        except OutOfBudgetError:
            return Verdict(is_decided=False)

    def bare_verdict(self, step: Step) -> Verdict:
        """Quicker: it reads no label, and does not look for the cause of a violation."""
        if not self.sees_change(step):
            return _NOTHING_HAPPENED
        try:
            move = self.move_for(step, self._all)
            if not move and (parts := unnamed_parts(self, step)):
                return self._shared(step, parts)
        except OutOfBudgetError:
            return Verdict(is_decided=False)
        return Verdict(move) if move else _broken(UNEXPLAINED, "some action makes each change", "no action makes this")

    def delta_of(self, step: Step) -> Delta:
        """A function that no action of the domain changes is none of its business."""
        return step.delta.with_values_of(self.domain.functions_changed) if step.delta.values else step.delta

    def sees_change(self, step: Step) -> bool:
        return _is_change(step, self.delta_of(step))

    def knows(self, label: Label) -> bool:
        return bool(self.meanings(Label(label.name)))

    def meanings(self, label: Label) -> Meanings:
        found = self.explainer.meanings(label)
        return [pair for pair in found if _is_named(pair[0], self.domain)] if self.unnamed else found

    def moves_for(self, step: Step, meanings: Meanings) -> Iterator[Move]:
        """Those that make the step. Raises OutOfBudgetError after the last, if there may be others."""
        delta, is_cut_short = self.delta_of(step), False
        for action, given in meanings:
            try:
                for binding in action.explanations(self._scene(step, action), delta, given, self.budget):
                    yield Move(action, tuple([binding[parameter] for parameter in action.parameters]))
            except OutOfBudgetError:
                is_cut_short = True
        if is_cut_short:
            raise OutOfBudgetError

    def move_for(self, step: Step, meanings: Meanings) -> Move | None:
        return next(self.moves_for(step, meanings), None)

    def allowed(self, step: Step, meanings: Meanings) -> NearMiss | None:
        """Some ground action that is surely allowed before the step. Raises OutOfBudgetError."""
        for action, given in meanings:
            before = self._scene(step, action)
            for binding in self._tests[id(action)].sure_bindings(before, given, self.budget):
                return NearMiss(action, binding, binding, tuple(action.misfits(before, self.delta_of(step), binding)))
        return None

    def allowed_bindings(self, step: Step, action: Operator, given: Binding) -> Iterator[Binding]:
        return self._tests[id(action)].sure_bindings(self._scene(step, action), given, self.budget)

    def nearest(self, step: Step, meanings: Meanings, within: Distance = ANY_DISTANCE) -> NearMiss | None:
        best, delta = None, self.delta_of(step)
        for action, given in meanings:
            before, tests = self._scene(step, action), self._tests[id(action)]
            if found := nearest_miss(tests, given, before, delta, self.budget // _MATCH_BUDGETS, within):
                best, within = found, found.distance
        return best

    def _scene(self, step: Step, action: Operator) -> Scene:
        return MeteredScene(self.explainer.scene(step, action), self.budget)

    def _verdict(self, step: Step) -> Verdict:
        label, has_change = step.label, self.sees_change(step)
        if step.actions:
            return self._shared(step, named_parts(self, step))
        if label is None:
            verdict = self._unlabelled(step, self._all) if has_change else _NOTHING_HAPPENED
            parts = unnamed_parts(self, step) if verdict.violation else []
            return self._shared(step, parts) if parts else verdict
        meanings = self.meanings(label)
        if not meanings:
            return self._unknown(step, label, has_change)
        if has_change or step.ok:
            return self._carried_out(step, label, meanings)
        return self._idle(step, label, meanings)

    def _shared(self, step: Step, parts: Sequence[Step]) -> Verdict:
        verdicts = [(part, self._verdict(part)) for part in parts]
        again = with_totals(step, verdicts)
        verdicts = [(part, self._verdict(part) if part in again else verdict) for part, verdict in verdicts]
        for part, verdict in verdicts:
            if violation := verdict.violation:
                text = f"{format_label(part.label)}: {violation.text}" if part.label else violation.text
                return Verdict(violation=violation._replace(text=text), parts=verdicts)
        return Verdict(parts=verdicts)

    def _unlabelled(self, step: Step, meanings: Meanings) -> Verdict:
        if move := self.move_for(step, meanings):
            return Verdict(move)
        before, delta = step.before, self.delta_of(step)
        changes = len(delta.added) + len(delta.deleted) + len(delta.changed_fluents(before))
        miss = self.nearest(step, meanings, (changes, 0))
        text = f"no action makes {wording.change_text(before, delta)}"
        if miss is None:
            return _broken(UNEXPLAINED, f"no action {wording.change_rule(before, delta)}", text)
        if miss.misfits:
            outcome = wording.outcome_text(miss.misfits, before, delta)
            text += f"; the nearest, {wording.call_of(miss)}, {outcome}"
            return _broken(UNEXPLAINED, wording.outcome_rule(miss), text, miss)
        if miss.is_allowed:
            return _no_such_outcome(UNEXPLAINED, miss, step, delta)
        violation = self._not_allowed(step, miss)
        text = f"{wording.call_of(miss)} would make this change, but {violation.text}"
        return Verdict(violation=violation._replace(kind=UNEXPLAINED, text=text))

    def _unknown(self, step: Step, label: Label, has_change: bool) -> Verdict:
        if self.unnamed and not self.knows(label):
            verdict = self._unlabelled(step, self.unnamed) if has_change else _NOTHING_HAPPENED
            if not verdict.violation or not self.has_commands:
                return verdict
        # A command that never did anything gave the learner no action, and here it does nothing again.
        if self.domain.supports and not has_change and not step.ok:
            return _NOTHING_HAPPENED
        command = format_label(label) if self.knows(label) else label.name
        return _broken(
            UNKNOWN_COMMAND, f"no action has the command {label.name}", f"no action has the command {command}"
        )

    def _carried_out(self, step: Step, label: Label, meanings: Meanings) -> Verdict:
        if move := self.move_for(step, meanings):
            return Verdict(move)
        miss = self.nearest(step, meanings)
        if miss is None:
            raise OutOfBudgetError
        before, delta, name = step.before, self.delta_of(step), miss.action.name
        if miss.is_allowed and (miss.action.chances or not miss.misfits):
            return _no_such_outcome(WRONG_OUTCOME, miss, step, delta)
        if miss.is_allowed:
            text = f"{name} {wording.outcome_text(miss.misfits, before, delta)}"
            return _broken(WRONG_OUTCOME, wording.outcome_rule(miss), text, miss)
        if miss.misfits and not step.ok and not _shows_effect(miss.action, step, delta):
            rule = f"{name} changes nothing where it is not allowed"
            text = f"{rule}, but the step made {wording.change_text(before, delta)}"
            return _broken(WRONG_OUTCOME, rule, text, miss._replace(misfits=()))
        return Verdict(violation=self._not_allowed(step, miss))

    def _idle(self, step: Step, label: Label, meanings: Meanings) -> Verdict:
        """Nothing changed, and the log does not say that the command succeeded."""
        if step.ok is None:
            # An action with no effect, such as a read, leaves no other sign of success than its label.
            if not any(has_effects(action) for action, _ in meanings):
                return self._carried_out(step, label, meanings)
            if move := self.move_for(step, meanings):
                return Verdict(move)
        # A reported failure breaks no rule where "nothing happens" is one of the outcomes.
        elif move := self.move_for(step, [pair for pair in meanings if pair[0].chances]):
            return Verdict(move)
        # A label that gives none of its action's objects does not say what was tried.
        tried = [(action, given) for action, given in meanings if action.command or given or not action.parameters]
        miss = self.allowed(step, tried)
        if miss is None:
            return _NOTHING_HAPPENED
        name = miss.action.name
        promise = f" and should make {wording.promise_text(miss.misfits)}" if miss.misfits else ""
        text = f"{name} was allowed{promise}, but {'nothing changed' if step.ok is None else 'it failed'}"
        return _broken(FAILED, f"{name} works where it is allowed", text, miss)

    def _not_allowed(self, step: Step, miss: NearMiss) -> Violation:
        text = wording.need_text(miss, self.explainer.scene(step, miss.action))
        condition = wording.unmet_conditions(miss, miss.settled)[0]
        return Violation(NOT_ALLOWED, wording.need_rules(miss), text, miss, condition)


def _broken(kind: str, rule: str, text: str, nearest: NearMiss | None = None) -> Verdict:
    return Verdict(violation=Violation(kind, (rule,), text, nearest))


def _no_such_outcome(kind: str, miss: NearMiss, step: Step, delta: Delta) -> Verdict:
    """An action with odds may make each of the changes, and yet not just these together."""
    name = miss.action.name
    text = f"no outcome of {name} makes {wording.change_text(step.before, delta) or 'no change'}"
    return _broken(kind, f"{name} has one of its outcomes", text, miss)


def _is_change(step: Step, delta: Delta) -> bool:
    return bool(delta.added or delta.deleted or (delta.values and delta.changed_fluents(step.before)))


def _shows_effect(action: Operator, step: Step, delta: Delta) -> bool:
    """Whether any change is of a kind that the action makes."""
    made = {(effect.literal.atom[0], effect.literal.positive) for effect in action.possible_effects}
    seen = {(atom[0], True) for atom in delta.added} | {(atom[0], False) for atom in delta.deleted}
    updated = {update.fluent[0] for update in action.possible_updates}
    return bool(made & seen) or any(fluent[0] in updated for fluent in delta.changed_fluents(step.before))
