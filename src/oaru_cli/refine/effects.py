"""Groups the cases by what they change."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from oaru_cli.core.atoms import EQUALS, Atom, Binding, is_variable, substitute, terms_of
from oaru_cli.core.events import Label
from oaru_cli.core.operator import Operator
from oaru_cli.core.query import OutOfBudgetError
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.rule import label_binding
from oaru_cli.refine.tables import Table
from oaru_cli.refine.worlds import Case

_MOST_BINDINGS = 48
_BINDING_BUDGET = 3000


class Effects:
    """Lifted effects, with the label that the user gave them, if any."""

    def __init__(
        self, add: Iterable[Atom], delete: Iterable[Atom], label: Label | None, vocabulary: Vocabulary
    ) -> None:
        self.add, self.delete, self.label = tuple(sorted(set(add))), tuple(sorted(set(delete))), label
        head = ("", *((label and label.args) or ()))
        self.variables = [term for term in terms_of([head, *self.delete, *self.add]) if is_variable(term)]
        places: dict[str, list[str]] = {variable: [] for variable in self.variables}
        for atom in self.add + self.delete:
            for term, kind in zip(atom[1:], vocabulary.predicates.get(atom[0], ()), strict=False):
                places.get(term, []).append(kind)
        self.types = {variable: vocabulary.narrowest(kinds) for variable, kinds in places.items()}
        self._operator = Operator.strips("", self.types, add=self.add, delete=self.delete)

    @property
    def predicates(self) -> tuple[list[str], list[str]]:
        return [atom[0] for atom in self.add], [atom[0] for atom in self.delete]

    @property
    def size(self) -> int:
        return len(self.add) + len(self.delete)

    def bindings(self, case: Case, pre: Sequence[Atom] = ()) -> list[Binding]:
        """Ways in which these effects give the case's next state, where `pre` holds."""
        given = label_binding(self.label, case.label)
        operator = Operator.strips("", self.types, tuple(pre), (), self.add, self.delete) if pre else self._operator
        found: dict[tuple[str, ...], None] = {}
        if given is not None:
            with suppress(OutOfBudgetError):
                for binding in islice(operator.explanations(case, case.delta, given, _BINDING_BUDGET), _MOST_BINDINGS):
                    found[tuple(binding[variable] for variable in self.variables)] = None
        return [dict(zip(self.variables, values, strict=True)) for values in found]

    def visible_bindings(self, case: Case) -> list[Binding]:
        """Those bindings that name distinct objects, and under which every effect may be a change."""
        delta = case.delta
        return [
            binding
            for binding in self.bindings(case)
            if len(set(binding.values())) == len(binding)
            and all(a in delta.maybe_added or a in delta.added for a in _grounded(self.add, binding))
            and all(a in delta.maybe_deleted or a in delta.deleted for a in _grounded(self.delete, binding))
        ]


@dataclass(eq=False)
class Group:
    effects: Effects
    members: dict[Case, list[Binding]] = field(default_factory=dict)
    is_complete: bool = False  # its label's arguments name every object that it involves
    unsure_support: int = 0  # steps that it probably made, but that are too uncertain to learn from

    @property
    def support(self) -> int:
        return sum(case.example.count for case in self.members) + self.unsure_support

    def table(self) -> Table:
        return [(c.world.offset, c.world, binding, c.bit) for c, found in self.members.items() for binding in found]


def exact_groups(cases: Iterable[Case], vocabulary: Vocabulary) -> list[Group]:
    """Cases whose certain changes and labels are the same but for the objects' names."""
    by_signature: dict[object, list[Group]] = {}
    for case in cases:
        delta, label = case.delta, case.label
        signature = (label and label.name, *[a[0] for a in delta.added], EQUALS, *[a[0] for a in delta.deleted])
        groups = by_signature.setdefault(signature, [])
        for group in groups:
            if _same_head(group.effects.label, label) and (found := group.effects.visible_bindings(case)):
                group.members[case] = found
                break
        else:
            groups.append(_own_group(case, vocabulary))
    return [group for groups in by_signature.values() for group in groups]


def _same_head(pattern: Label | None, label: Label | None) -> bool:
    return pattern is None or label is None or (pattern.args is None) == (label.args is None)


def _own_group(case: Case, vocabulary: Vocabulary) -> Group:
    label = case.label
    head = ("", *((label and label.args) or ()))
    names = {name: f"?v{n}" for n, name in enumerate(terms_of([head, *case.delta.deleted, *case.delta.added]))}
    if label and label.args is not None:
        label = Label(label.name, substitute(head, names)[1:])
    effects = Effects(_grounded(case.delta.added, names), _grounded(case.delta.deleted, names), label, vocabulary)
    own = {variable: name for name, variable in names.items()}
    return Group(effects, {case: effects.visible_bindings(case) or [own]})


def _grounded(atoms: Iterable[Atom], binding: Binding) -> list[Atom]:
    return [substitute(atom, binding) for atom in atoms]
