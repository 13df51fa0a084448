"""Parses normalised actions with tarski, and turns its syntax trees into ours."""

from dataclasses import replace
from typing import Any

from tarski.errors import TarskiError
from tarski.fstrips import AddEffect, UniversalEffect
from tarski.io import FstripsReader
from tarski.syntax import CompoundFormula, Connective, QuantifiedFormula, Quantifier, Tautology

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.logic.chance import Chance, ChanceOutcome
from oaru_cli.logic.formula import TRUE, Effect, Formula, Junction, Literal, Quantified, Update, disjuncts, negate
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.normalize import Normalizer


class ActionParser:
    def __init__(self) -> None:
        self._reader = FstripsReader(raise_on_error=True)
        # Aliases make the many look-alike actions of a grounded domain the same text.
        self._parsed: dict[str, Any] = {}

    def parse(self, name: str, text: str, aliases: Normalizer, place: Place) -> Operator:
        if text not in self._parsed:
            language = self._reader.problem.language
            for predicate, arity in aliases.arities.items():
                if not language.has_predicate(predicate):
                    language.predicate(predicate, *["object"] * arity)
            for constant in aliases.constants:
                if not language.has_constant(constant):
                    language.constant(constant, "object")
            try:
                self._reader.parse_string(text, "actionDef")
            except (TarskiError, RecursionError) as error:
                raise OaruError(f"'{name}' could not be parsed: {error}", place) from None
            self._parsed[text] = self._reader.problem.actions.pop("a")
        action = self._parsed[text]
        effects = [effect for parsed in action.effects for effect in self._effects(name, parsed, [], aliases, place)]
        precondition = _formula(action.precondition, aliases)
        return Operator(
            name,
            _variables(action.parameters, aliases),
            precondition,
            tuple(effect for effect in effects if isinstance(effect, Effect)),
            tuple(update for update in effects if isinstance(update, Update)),
            chances=tuple(chance for chance in effects if isinstance(chance, Chance)),
        )

    def _effects(
        self, name: str, parsed: Any, variables: list[Any], aliases: Normalizer, place: Place
    ) -> list[Effect | Update | Chance]:
        if isinstance(parsed, UniversalEffect):
            nested = (self._effects(name, inner, parsed.variables, aliases, place) for inner in parsed.effects)
            return [effect for effects in nested for effect in effects]
        scope, condition = _variables(variables, aliases), _formula(parsed.condition, aliases)
        if update := aliases.updates.get(parsed.atom.predicate.symbol):
            return [replace(update, variables=scope, condition=condition)]
        if chance := aliases.chances.get(parsed.atom.predicate.symbol):
            outcomes = []
            for (odds, text), seen in zip(chance.outcomes, chance.counts.seen, strict=True):
                does = self.parse(name, text, aliases, place)
                if odds:
                    outcomes.append(ChanceOutcome(odds, does.effects, does.updates, does.chances, seen))
            return [Chance(tuple(outcomes), scope, condition, chance.counts.tried)] if outcomes else []
        return [Effect(_literal(parsed.atom, isinstance(parsed, AddEffect), aliases), scope, condition)]


def _variables(variables: Any, aliases: Normalizer) -> dict[str, str]:
    return {aliases.names[variable.symbol]: aliases.types[variable.symbol] for variable in variables}


def _literal(atom: Any, positive: bool, aliases: Normalizer) -> Literal:
    symbols = [atom.predicate.symbol, *(term.symbol for term in atom.subterms)]
    return Literal(tuple(aliases.names[symbol] for symbol in symbols), positive)


def _formula(parsed: Any, aliases: Normalizer) -> Formula:
    if isinstance(parsed, Tautology):
        return TRUE
    if isinstance(parsed, CompoundFormula):
        parts = tuple(_formula(part, aliases) for part in parsed.subformulas)
        if parsed.connective == Connective.Not:
            return negate(parts[0])
        if parsed.connective == Connective.And:
            return Junction(True, parts)
        # An implication with several premises is one disjunction, as it was before it was written.
        return Junction(False, tuple(inner for part in parts for inner in disjuncts(part)))
    if isinstance(parsed, QuantifiedFormula):
        variables = _variables(parsed.variables, aliases)
        return Quantified(parsed.quantifier == Quantifier.Forall, variables, _formula(parsed.formula, aliases))
    return aliases.comparisons.get(parsed.predicate.symbol) or _literal(parsed, True, aliases)
