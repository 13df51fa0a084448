"""New parts of a user's domain, as text in that domain's own terms."""

from collections.abc import Iterable

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.names import legal_form
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.formula import Effect, Part, Update, Variables
from oaru_cli.logic.notation import Notation, flat
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.comments import command_comment


class Spelling(Notation):
    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__()
        self._vocabulary = vocabulary

    def atom(self, atom: Atom) -> str:
        return flat([self._name(name) for name in atom])

    def variables(self, variables: Variables) -> str:
        """A type that the domain lacks was made up from the log, and no problem of the user's has it."""
        types = self._vocabulary.types
        return super().variables({name: kind if kind in types else ROOT_TYPE for name, kind in variables.items()})

    def parts(self, parts: Iterable[Part]) -> list[str]:
        parts = list(parts)
        conditions = [self.formula(part) for part in parts if not isinstance(part, Effect | Update)]
        return [flat(tree) for tree in conditions + self.effects(it for it in parts if isinstance(it, Effect | Update))]

    def action(self, operator: Operator) -> list[str]:
        """Its lines, without the indentation of the first."""
        is_called_so = operator.command in (None, (operator.name, tuple(operator.parameters)))
        comments = [] if is_called_so or not operator.command else [f"  {command_comment(operator.command, {})}"]
        return [
            f"(:action {operator.name}",
            f"  :parameters {self.variables(operator.parameters)}",
            *comments,
            f"  :precondition {flat(['and', *self.parts(operator.conditions)])}",
            f"  :effect {flat(['and', *self.parts([*operator.effects, *operator.updates])])})",
        ]

    def _name(self, name: str) -> str:
        known = self._vocabulary
        is_declared = name in known.predicates or name in known.functions or name in known.constants
        return name if is_declared or name == EQUALS or is_variable(name) else legal_form(name)
