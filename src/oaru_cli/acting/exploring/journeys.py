"""Far places to head for: where a rare outcome comes about, or where a command might work for the first time."""

from typing import NamedTuple

from oaru_cli.acting.commands import Command, Template
from oaru_cli.acting.exploring.arguments import Guesser
from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.outcome import KnownOutcome
from oaru_cli.acting.exploring.routing import Router, State
from oaru_cli.acting.exploring.world import Terms, grounded
from oaru_cli.core.atoms import Atom

_MOST_MATCHES = 16
_ROUNDS = 40
_NO_OUTCOME_YET: list[KnownOutcome | None] = [None]
_DISTANT_ATOMS = (2, 4)


class Wish(NamedTuple):
    worth: float
    template: Template
    outcome: KnownOutcome | None  # None for a first success


class Journey(NamedTuple):
    steps: list[tuple[Command, State]]  # each with the atoms that it toggles
    template: Template  # to try at the end
    args: Terms | None


def wishes(known: Knowledge) -> list[Wish]:
    """No plan can be made with numbers, nor for a command whose arguments do not say where it acts."""
    return [
        Wish(known.curiosity.hope(model, outcome), template, outcome)
        for template, model in known.models.items()
        if not model.references and not known.has_numbers
        for outcome in [*model.outcomes] or _NO_OUTCOME_YET
    ]


def journey_to(wish: Wish, known: Knowledge) -> Journey | None:
    router, features, dice = Router(known), known.features, known.dice
    reachable, depths = router.reachable, router.depths

    def atoms(bits: int, args: Terms) -> list[Atom]:
        return sorted(grounded((atom for atom, _ in features.listed(bits) if atom[0] in known.changing), args))

    if outcome := wish.outcome:
        found = known.matcher.matches(reachable, wish.template, outcome.always, 0, _MOST_MATCHES)
        if not found:
            return None
        args = min(found, key=lambda args: sum(depths[atom] for atom in atoms(outcome.always, args)))
        target = atoms(outcome.always, args)
    else:
        # Take arguments that could have much in common, and some of the facts about them that are hardest to come by.
        weight_of_depth = dice.choice((0, 0.3))

        def interest(args: Terms) -> float:
            seen = features.true_in(reachable, args)
            return seen.bit_count() + weight_of_depth * sum(depths[atom] ** 2 for atom in atoms(seen, args))

        args = Guesser(reachable, dice).climb(wish.template, None, (), _ROUNDS, interest)
        possible = atoms(features.true_in(reachable, args), args)
        possible.sort(key=lambda atom: -depths[atom] * (0.5 + dice.random()))
        target = possible[: dice.randint(*_DISTANT_ATOMS)]
    return Journey(router.route(target), wish.template, args)
