"""The domain that a run plans with, and how it follows what the run sees."""

from collections import Counter, deque
from dataclasses import replace

from oaru_cli.acting.planning.planner import Planner
from oaru_cli.acting.running.change import Attempt, start_of_change
from oaru_cli.acting.running.setbacks import MOST_TRIES
from oaru_cli.core.errors import OaruError, Place, warn
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.data.examples import Example, Examples
from oaru_cli.doubts.examination import of_memory
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.doubts.sources import DomainSource
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain
from oaru_cli.session.forgetting import without_outdated
from oaru_cli.session.learner import Learner
from oaru_cli.states.events import Label

_ATTEMPTS_KEPT = 30  # of each command


class Beliefs:
    """A `given` domain is kept but for the commands that prove it wrong. Without a learner nothing changes."""

    def __init__(self, given: DomainSource | None, learner: Learner | None) -> None:
        self.learner = learner
        self.steps: list[Example] = []  # that the domain was last learned from
        self.outdated: list[Example] = []  # that were set aside, until a goal is reached without them
        self._given = given and _with_commands(given)
        self._attempts: dict[str, deque[Attempt]] = {}
        self._cutoffs: dict[str, int] = {}
        self._widened: set[str] = set()  # the commands that worked where the given domain did not allow them
        self._futile: Counter[str] = Counter()
        self._suspects: dict[str, tuple[Domain, Inquiry | None]] = {}  # what was believed at a command's first miss
        self._learned: Inquiry | None = None
        if self._given:
            self._adopt(self._given)
        else:
            self.learn()

    def note(self, attempt: Attempt, is_news: bool) -> None:
        """`is_news` says that it changed the state although the domain does not allow it there."""
        name = attempt.command[0]
        self._attempts.setdefault(name, deque(maxlen=_ATTEMPTS_KEPT)).append(attempt)
        if is_news:
            self._widened.add(legal_form(name))

    def learn(self) -> None:
        assert self.learner and self.learner.keeper
        self.learner.keeper.pause()
        memory = self.learner.memory
        if self._cutoffs:
            memory = replace(memory, evidence=without_outdated(memory.evidence, self._cutoffs))
        self._learned = of_memory(memory)
        self.steps = self._learned.examples.steps
        if self._given is None:
            self._adopt(DomainSource(self._learned, memory.settings, memory))
        elif self._cutoffs or self._widened:
            domain = self._mended(self._given.inquiry.domain, self._learned.domain)
            self._adopt(self._given._replace(inquiry=Inquiry(domain, Examples())))

    def rethink(self, name: str) -> bool:
        """After a command surprised. Says whether its rule is now taken to have changed."""
        self._futile[name] += 1
        self._suspects.setdefault(name, (self.domain, None if self._given else self._learned))
        # Where learning keeps failing to help, as with chance, it is tried ever more seldom.
        if self._futile[name] > MOST_TRIES and self._futile[name].bit_count() > 1:
            return False
        is_given = self._given is not None and name not in self._cutoffs
        if not is_given or legal_form(name) in self._widened:
            self.learn()
        start = start_of_change(self._attempts[name], self.domain, None if self._given else self._learned)
        if start is not None:
            self._set_aside(name, start)
        return start is not None

    def rethink_when_stuck(self) -> bool:
        """Learning may have explained a changed command's misses away, by coincidences that now rule every plan out.

        So a command is taken to have changed if, by the rule that it had at its first miss, it has only missed since.
        """
        for name, (domain, evidence) in list(self._suspects.items()):
            start = start_of_change(self._attempts[name], domain, evidence, allows_hits=False)
            if start is not None:
                self._set_aside(name, start)
                return True
        return False

    def note_explained(self, name: str) -> None:
        self._futile[name] = 0

    def confirm(self) -> None:
        """A goal was reached without the steps that were set aside, so the library lets them go."""
        if self._cutoffs and not self._given and self.learner and self.learner.keeper:
            self.learner.keeper.forget(self._cutoffs)
            self._cutoffs, self.outdated = {}, []

    def _set_aside(self, name: str, start: int) -> None:
        warn(f"the command '{name}' no longer does what it did, so its steps before step {start:,} are set aside")
        for example in self.steps:
            if example.step < start and example.snapshot.label and example.snapshot.label.name == name:
                self.outdated.append(example)
        self._attempts[name] = deque((it for it in self._attempts[name] if it.number >= start), _ATTEMPTS_KEPT)
        self._cutoffs[name], self._futile[name] = start, 0
        self._suspects.pop(name, None)
        self.learn()

    def _adopt(self, source: DomainSource) -> None:
        self.domain = source.inquiry.domain
        self.planner = Planner(source)
        # A run puts each doubted step to the test, so a warning would only be noise.
        self.planner.warns_of_risks = False

    def _mended(self, given: Domain, learned: Domain) -> Domain:
        replaced = set(map(legal_form, self._cutoffs))
        kept = [action for action in given.actions if _command_name(action) not in replaced]
        wanted = [action for action in learned.actions if _command_name(action) in replaced | self._widened]
        adopted = adopt_declarations(replace(learned, actions=tuple(wanted)), given)
        taken = {action.name for action in kept}
        added = [replace(action, name=fresh_name(action.name, taken)) for action in adopted.actions]
        return replace(given, vocabulary=adopted.vocabulary, actions=(*kept, *added))


def _command_name(action: Operator) -> str:
    return legal_form(action.command.name) if action.command else ""


def _with_commands(source: DomainSource) -> DomainSource:
    """An action that a user wrote is called by its name. A learned one's name is made up, so it needs a command."""
    domain = source.inquiry.domain
    if all(action.command for action in domain.actions):
        return source
    actions = []
    for action in domain.actions:
        if action.command:
            actions.append(action)
        elif action.name not in domain.supports:
            actions.append(replace(action, command=Label(action.name, tuple(action.parameters))))
    if not actions:
        raise OaruError("this was learned without --labels, so it has no commands to send", Place(domain.source))
    return source._replace(inquiry=replace(source.inquiry, domain=replace(domain, actions=tuple(actions))))
