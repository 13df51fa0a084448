"""Two ways to find arguments for a command: by a condition, and by guessing."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from random import Random

from oaru_cli.acting.commands import Template
from oaru_cli.acting.exploring.world import Features, IndexedState, Terms, variables_for
from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, is_variable, type_atom, variables_in
from oaru_cli.logic.query import OutOfBudgetError, Query

_LOOKS_FOR_A_MATCH = 40
_MOST_QUERIES = 5000


class ArgumentFinder:
    """Finds arguments under which some features hold and others do not. Features of references are left unchecked."""

    def __init__(self, features: Features, dice: Random) -> None:
        self._features, self._dice = features, dice
        self._queries: dict[tuple[Template, int, int], tuple[Query, list[int], list[str]]] = {}

    def matches(self, world: IndexedState, template: Template, true: int, false: int, most: int) -> list[Terms]:
        key = (template, true, false)
        if key not in self._queries:
            if len(self._queries) > _MOST_QUERIES:
                self._queries.clear()
            self._queries[key] = self._compile(world, *key)
        query, slots, given = self._queries[key]
        found: list[Terms] = []
        # Shuffling costs more than matching, so it is left for when there are too many.
        for shuffle in (None, self._dice):
            found = []
            with suppress(OutOfBudgetError):
                for values in islice(
                    query.solutions([world.facts], given, budget=most * _LOOKS_FOR_A_MATCH, shuffle=shuffle), most
                ):
                    found.append(tuple([values[slot] for slot in slots]))
                if len(found) < most:
                    break
        return found

    def _compile(
        self, world: IndexedState, template: Template, true: int, false: int
    ) -> tuple[Query, list[int], list[str]]:
        variables = variables_for(template.args)
        slots = dict(zip(variables, template.args, strict=True))
        given = {variable: slot for variable, slot in slots.items() if not is_variable(slot)}
        present = [type_atom(slot[1:], variable) for variable, slot in slots.items() if variable not in given]
        absent: list[Atom] = []
        for atom, bit in self._features.listed(true | false):
            if variables_in(atom) <= slots.keys():
                (present if bool(bit & true) != (atom[0] == EQUALS) else absent).append(atom)
        patterns = [(0, atom) for atom in sorted(present, key=is_type_atom)]
        query = Query(patterns, absent, list(given), lambda _, shape: world.facts.fanout(shape))
        return query, [query.slots[variable] for variable in variables], list(given.values())


class Guesser:
    """Finds arguments for a command that has never worked. Those of a success tend to be linked by true atoms."""

    def __init__(self, world: IndexedState, dice: Random) -> None:
        self._world, self._dice = world, dice
        self._choices: dict[Template, list[dict[str, None]]] = {}
        touching: dict[str, dict[str, list[Atom]]] = {}
        for atom in sorted(world.facts.atoms):
            for name in () if is_type_atom(atom) else ("", *atom[1:]):
                touching.setdefault(name, {}).setdefault(atom[0], []).append(atom)
        self._groups = {name: list(groups.values()) for name, groups in touching.items()}

    def climb(
        self,
        template: Template,
        start: Terms | None,
        fresh: Sequence[Atom],
        rounds: int,
        worth: Callable[[Terms], float],
    ) -> Terms:
        """Hill climbing on `worth`. The `fresh` atoms have become true since the guesser was made."""
        dice, size = self._dice, len(template.args)
        best = start or self._linked(template, [""] * size, fresh)
        most = worth(best)
        for _ in range(rounds if size else 0):
            kept = dice.choice((0, 0.5, 0.8))
            args = [arg if dice.random() < kept else "" for arg in best]
            if kept and dice.random() < 0.3:
                args, (left, right) = list(best), (dice.randrange(size), dice.randrange(size))
                args[left], args[right] = args[right], args[left] if left != right else ""
            guess = self._linked(template, args, fresh)
            if guess != best and (value := worth(guess)) >= most:
                best, most = guess, value
        return best

    def _linked(self, template: Template, args: list[str], fresh: Sequence[Atom]) -> Terms:
        """Fill the empty places from atoms about the objects that are there already."""
        if template not in self._choices:
            self._choices[template] = list(map(dict.fromkeys, self._world.choices(template)))
        choices, chance, true = self._choices[template], self._dice.random, self._world.facts.atoms
        args = [arg if arg in allowed else "" for arg, allowed in zip(args, choices, strict=True)]
        empty = [place for place, arg in enumerate(args) if not arg]
        for _ in range(4 * len(empty)):
            groups = self._groups.get(args[int(chance() * len(args))])
            atoms = fresh if fresh and chance() < 0.3 else groups[int(chance() * len(groups))] if groups else ()
            if atoms and (atom := atoms[int(chance() * len(atoms))]) in true:
                for name in atom[1:]:
                    places = [place for place in empty if name in choices[place]]
                    if places and (name not in args or chance() < 0.15):
                        args[place := places[int(chance() * len(places))]] = name
                        empty.remove(place)
            if not empty:
                break
        return tuple(arg or self._dice.choice(list(allowed)) for arg, allowed in zip(args, choices, strict=True))
