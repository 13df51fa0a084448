"""Points out named actions that never change the state, as when a logger writes one state over and over."""

from oaru_cli.core.errors import Place, counted, listing, warn
from oaru_cli.states.events import Change, Label

_MOST_NAMES = 10_000


class IdleLabels:
    def __init__(self) -> None:
        self._has_effect: dict[str, bool] = {}
        self._steps = self._changes = 0
        self.is_for_learning = True

    def note(self, label: Label, change: Change) -> None:
        if self._changes and self._has_effect.get(label.name):
            return
        self._steps += 1
        may_differ = bool(change.on or change.off or change.values or change.unknown)
        self._changes += may_differ
        if not self._has_effect.get(label.name) and len(self._has_effect) < _MOST_NAMES:
            self._has_effect[label.name] = may_differ

    def end_file(self, name: str) -> None:
        if self._steps and not self._changes:
            steps = counted(self._steps, "named action")
            warn(f"the state stays the same through all {steps}; was each new state logged?", Place(name))
        self._steps = self._changes = 0

    def end_input(self) -> None:
        idle = sorted(name for name, has_effect in self._has_effect.items() if not has_effect)
        if idle and self.is_for_learning:
            warn(f"these labels never change the state, so they give no action: {listing(idle, 15)}")
        self._has_effect.clear()
