"""What a rule does, and the ways in which that can account for a step."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from oaru_cli.core.atoms import Atom, Binding, is_type_atom, is_variable, terms_of, variables_in
from oaru_cli.core.numbers import fluents_in
from oaru_cli.data.cases import Case, changed_fluent, value_change
from oaru_cli.data.corpus import Corpus
from oaru_cli.learner.finishing.rule import label_binding
from oaru_cli.logic.formula import Effect, Literal, Update, all_of, free_variables, names_read, required_atoms
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.events import Label

MOST_BINDINGS = 48
_BINDING_BUDGET = 1500
_MOST_ALIKE = 4


class Effects:
    """`variables` are those that a grounding chooses."""

    def __init__(
        self,
        corpus: Corpus,
        parts: Iterable[Effect],
        label: Label | None,
        updates: Iterable[Update] = (),
    ) -> None:
        self.corpus, self.label, self.updates = corpus, label, tuple(updates)
        parts = dict.fromkeys(parts)
        self.plain = tuple(sorted((part.literal for part in parts if part.is_plain), key=lambda it: it[::-1]))
        self.scoped = tuple(part for part in parts if not part.is_plain)
        self.parts = (*map(Effect, self.plain), *self.scoped)
        named = terms_of([("", *self.arguments), *(literal.atom for literal in self.plain)])
        named += terms_of(fluent for update in self.updates for fluent in fluents_in(update.amount))
        for part in self.scoped:
            named += sorted(free_variables(all_of([part.literal, part.condition])) - part.variables.keys())
        self.variables = list(dict.fromkeys(filter(is_variable, named)))

    @property
    def arguments(self) -> tuple[str, ...]:
        return (self.label and self.label.args) or ()

    @property
    def is_named(self) -> bool:
        """Whether the user's label names each of its objects."""
        return self.arguments == tuple(self.variables) != ()

    @cached_property
    def signature(self) -> list[tuple[str, bool]]:
        return [(literal.atom[0], literal.positive) for literal in self.plain]

    @cached_property
    def is_crowded(self) -> bool:
        """With so many like effects, the ways in which variables could share an object are past counting."""
        return max(Counter(self.signature).values(), default=0) > _MOST_ALIKE

    @cached_property
    def changes(self) -> set[tuple[str, bool]]:
        """Each predicate that it may change, with the sign."""
        return {(part.literal.atom[0], part.literal.positive) for part in self.parts}

    @cached_property
    def changed(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.changes)

    @cached_property
    def types(self) -> dict[str, str]:
        """The types that the predicates demand."""
        vocabulary = self.corpus.vocabulary
        atoms = [part.literal.atom for part in self.parts]
        atoms += [atom for part in self.scoped for atom in required_atoms(part.condition)]
        atoms += [value_change(fluent) for update in self.updates for fluent in fluents_in(update.amount)]
        places: dict[str, list[str]] = {variable: [] for variable in self.variables}
        for atom in atoms:
            fluent = changed_fluent(atom)
            kinds = vocabulary.functions.get(fluent[0]) if fluent else vocabulary.predicates.get(atom[0])
            for term, kind in zip(atom[1:], kinds or (), strict=False):
                places.get(term, []).append(kind)
        return {variable: vocabulary.narrowest(kinds) for variable, kinds in places.items()}

    @cached_property
    def read(self) -> set[str]:
        """The predicates and functions in its own conditions and amounts."""
        return set[str]().union(*map(names_read, self.scoped), *map(names_read, self.updates))

    @cached_property
    def unexplained(self) -> list[Atom]:
        """The fluents that it changes by no known rule."""
        fluents = (changed_fluent(literal.atom) for literal in self.plain)
        return [fluent for fluent in fluents if fluent and fluent[0] not in self._updated]

    @cached_property
    def _ground_adds(self) -> list[Atom]:
        return [atom for atom, sign in self.plain if sign and not variables_in(atom) and not changed_fluent(atom)]

    @cached_property
    def _updated(self) -> frozenset[str]:
        return frozenset(update.fluent[0] for update in self.updates)

    def bindings(self, case: Case, pre: Sequence[Atom] = (), most: int = MOST_BINDINGS) -> list[Binding]:
        """Ways in which these effects give the case's next state, where `pre` holds."""
        given = label_binding(self.label, case.label)
        if given is None or not self.changes.issuperset(case.signature):
            return []
        if not all(case.delta.possible_after(atom, case) for atom in self._ground_adds):
            return []
        self.corpus.budget.spend(
            (200 if self.scoped else 10 * len(self.parts)) + 60 * len(pre) * (tuple(pre) not in self._operators)
        )
        found: dict[tuple[str, ...], None] = {}
        try:
            explanations = self._operator(tuple(pre)).explanations(
                case, case.delta_with(self._updated), given, _BINDING_BUDGET
            )
            for binding in islice(explanations, most):
                found[tuple(binding[variable] for variable in self.variables)] = None
        except OutOfBudgetError:
            self.corpus.budget.spend(3 * _BINDING_BUDGET)
        self.corpus.budget.spend(5 * len(self.parts) * len(found))
        return [dict(zip(self.variables, values, strict=True)) for values in found]

    def best_bindings(self, case: Case, pre: Sequence[Atom]) -> list[Binding]:
        """As `bindings`, where as much of `pre` holds as can."""
        found = self.bindings(case)
        if len(found) < MOST_BINDINGS:
            return found
        kept: list[Atom] = []
        singly = [[atom] for atom in sorted(pre, key=lambda atom: not is_type_atom(atom))]
        for atoms in [pre, *singly]:
            wanted = sorted({*kept, *atoms})
            if wanted != kept and (narrower := self.bindings(case, wanted)):
                found, kept = narrower, wanted
                if len(found) < MOST_BINDINGS or len(kept) == len(pre):
                    break
        return found

    def accounts_for(self, case: Case) -> bool:
        return bool(self.bindings(case, most=1))

    def _operator(self, pre: tuple[Atom, ...]) -> Operator:
        if pre not in self._operators:
            marks = {value_change(update.fluent) for update in self.updates}
            parts = tuple(part for part in self.parts if part.literal.atom not in marks)
            self._operators[pre] = Operator("", self.types, all_of(map(Literal, pre)), parts, self.updates)
        return self._operators[pre]

    @cached_property
    def _operators(self) -> dict[tuple[Atom, ...], Operator]:
        return {}
