"""Gives an operator's variables their narrowest types, and names that follow from those."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from oaru_cli.core.atoms import ROOT_TYPE, Atom
from oaru_cli.core.names import fresh_name, legal_form
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.chance import Chance
from oaru_cli.logic.formula import (
    Comparison,
    Effect,
    Formula,
    Junction,
    Part,
    Quantified,
    Update,
    Variables,
    all_of,
    conjuncts,
    fluents_of,
    fluents_read,
    negate,
    rename,
    rename_effect,
    rename_update,
    rename_variables,
    required_atoms,
)
from oaru_cli.logic.operator import Operator

Names = Mapping[str, str]


def parameter_names(types: Iterable[str]) -> list[str]:
    """`?crate` for the only crate, and `?bay1`, `?bay2` where a type repeats."""
    stems = ["x" if kind == ROOT_TYPE else legal_form(kind.removesuffix("-type")) for kind in types]
    totals = Counter(stems)
    seen: Counter[str] = Counter()
    taken: set[str] = set()
    names = []
    for stem in stems:
        seen[stem] += 1
        names.append(fresh_name(f"?{stem}{seen[stem] if totals[stem] > 1 else ''}", taken))
    return names


class Tidier:
    def __init__(self, operator: Operator, vocabulary: Vocabulary) -> None:
        self._operator, self._vocabulary = operator, vocabulary
        updates = [update for update in operator.updates if update.is_plain]
        fluents = [fluent for update in updates for fluent in fluents_of(update)]
        self._types = self._narrowed(
            operator.parameters, operator.precondition, operator.delete + operator.add, fluents
        )
        self.names = dict(zip(self._types, parameter_names(self._types.values()), strict=True))

    def operator(self) -> Operator:
        old = self._operator
        return Operator(
            old.name,
            rename_variables(self._types, self.names),
            all_of(self._formula(part, self.names) for part in old.conditions),
            tuple(self._effect(effect, self.names) for effect in old.effects),
            tuple(self._update(update, self.names) for update in old.updates),
            old.renamed(self.names).command if old.command else None,
            tuple(self._chance(chance, self.names) for chance in old.chances),
        ).renamed({})

    def condition(self, formula: Formula, names: Names | None = None) -> Formula:
        """`names` are those of the parameters, if they are not to be the tidy ones."""
        return self._formula(formula, self.names if names is None else names)

    def part(self, part: Part) -> Part:
        if isinstance(part, Effect):
            return self._effect(part, self.names)
        return self._update(part, self.names) if isinstance(part, Update) else self._formula(part, self.names)

    def _chance(self, chance: Chance, outer: Names) -> Chance:
        types = self._narrowed(chance.variables, chance.condition)
        names = _with_names_for(types, outer)
        outcomes = [
            replace(
                outcome,
                effects=tuple(self._effect(effect, names) for effect in outcome.effects),
                updates=tuple(self._update(update, names) for update in outcome.updates),
                chances=tuple(self._chance(inner, names) for inner in outcome.chances),
            )
            for outcome in chance.outcomes
        ]
        condition = self._formula(chance.condition, names)
        return Chance(tuple(outcomes), rename_variables(types, names), condition, chance.tried)

    def _effect(self, effect: Effect, outer: Names) -> Effect:
        types = self._narrowed(effect.variables, effect.condition, atoms=[effect.literal.atom])
        names = _with_names_for(types, outer)
        renamed = rename_effect(replace(effect, variables=types), names)
        return replace(renamed, condition=self._formula(effect.condition, names))

    def _update(self, update: Update, outer: Names) -> Update:
        types = self._narrowed(update.variables, update.condition, fluents=[update.fluent])
        names = _with_names_for(types, outer)
        renamed = rename_update(replace(update, variables=types), names)
        return replace(renamed, condition=self._formula(update.condition, names))

    def _formula(self, formula: Formula, names: Names) -> Formula:
        if isinstance(formula, Junction):
            return Junction(formula.is_and, tuple(self._formula(part, names) for part in formula.parts))
        if not isinstance(formula, Quantified):
            return rename(formula, names)
        # Only a witness, or a counterexample, has to be of the narrower type.
        types = self._narrowed(formula.variables, negate(formula.body) if formula.is_forall else formula.body)
        inner = _with_names_for(types, names)
        body = self._formula(formula.body, inner)
        if isinstance(body, Junction) and len(body.parts) == 1:
            (body,) = body.parts
        return Quantified(formula.is_forall, rename_variables(types, inner), body)

    def _narrowed(
        self, variables: Variables, condition: Formula, atoms: Sequence[Atom] = (), fluents: Sequence[Atom] = ()
    ) -> dict[str, str]:
        vocabulary = self._vocabulary
        compared = [f for part in conjuncts(condition) if isinstance(part, Comparison) for f in fluents_read(part)]
        uses = [(atom, vocabulary.predicates[atom[0]]) for atom in (*atoms, *required_atoms(condition))]
        uses += [(f, vocabulary.functions[f[0]]) for f in (*fluents, *compared) if f[0] in vocabulary.functions]
        demanded = {term: [kind] for term, kind in variables.items()}
        for atom, kinds in uses:
            for term, kind in zip(atom[1:], kinds, strict=True):
                demanded.get(term, []).append(kind)
        return {
            term: vocabulary.narrowest(kind for kind in kinds if vocabulary.is_a(kind, kinds[0]))
            for term, kinds in demanded.items()
        }


def _with_names_for(variables: Variables, outer: Names) -> Names:
    """The outer names, and new ones that hide none of them."""
    taken = set(outer.values())
    wanted = [f"?other-{name[1:]}" if name in taken else name for name in parameter_names(variables.values())]
    return {**outer, **{old: fresh_name(new, taken) for old, new in zip(variables, wanted, strict=True)}}
