"""Finds an object that no effect names, but that picks out the changed ones: the switch behind some lamps."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations

from oaru_cli.core.atoms import Atom
from oaru_cli.data.cases import Case
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import Table
from oaru_cli.learner.effects.alignment import Alignment, next_variable_number
from oaru_cli.learner.effects.fitting import Change
from oaru_cli.logic.formula import Literal

_CHANGED, _LATENT = "?w", "?p"
_MOST_LINKS = 40


def with_latent_parameter(corpus: Corpus, alignment: Alignment, unexplained: Sequence[Change]) -> Alignment | None:
    """The alignment with one more variable, for the object that is related to the fewest besides those changed."""
    cases, predicate = list(alignment.bindings), Counter(it.atom[0] for _, it in unexplained).most_common(1)[0][0]
    atoms = [[atom for atom in case.delta.added + case.delta.deleted if atom[0] == predicate] for case in cases]
    steps = Table.of(corpus, alignment.names.values(), [(n, it, alignment.bindings[it]) for n, it in enumerate(cases)])
    fits: list[tuple[int, list[int]]] = []
    for place, role in enumerate(corpus.roles.get(predicate, ()), 1):
        changed = [{corpus.numbers[atom[place]] for atom in own} for own in atoms]
        if max(map(len, changed)) > 1:
            links = list(_links(corpus, corpus.kindred_roles[predicate][place - 1] | role, steps))[:_MOST_LINKS]
            idle = _idle(cases, predicate, place, corpus) if links else []
            fits += filter(None, (_fit(steps, link, changed, idle) for link in links))
    surplus, objects = min(fits, default=(0, []))
    if not objects or 2 * surplus > sum(map(len, atoms)):
        return None
    name = f"?v{next_variable_number(alignment.names.values())}"
    bindings = {it: alignment.bindings[it] | {name: corpus.names[own]} for it, own in zip(cases, objects, strict=True)}
    return Alignment(alignment.names | {("", ""): name}, alignment.label, bindings)


def _links(corpus: Corpus, roles: int, steps: Table) -> Iterator[Atom]:
    """Fixed relations between a changed object, the latent one, and perhaps a known one."""
    for predicate in (name for name in corpus.predicates if name not in corpus.changing):
        places = corpus.roles[predicate]
        for known in [()] if len(places) == 2 else [(term,) for term in steps.columns] * (len(places) == 3):
            for terms in permutations((_CHANGED, _LATENT, *known)):
                if places[terms.index(_CHANGED)] & roles:
                    yield (predicate, *terms)


def _idle(cases: Sequence[Case], predicate: str, place: int, corpus: Corpus) -> list[set[int]]:
    """For each step, the objects whose atom is true already, if the steps only ever add it."""
    if any((predicate, False) in case.signature for case in cases):
        return [set() for _ in cases]
    arity = corpus.possible[predicate].arity
    true = Table.of_states(corpus, cases).satisfying([Literal((predicate, *(f"?{n + 1}" for n in range(arity))))])
    idle: list[set[int]] = [set() for _ in cases]
    for item, name in zip(true.items.tolist(), true.columns[f"?{place}"].tolist(), strict=True):
        idle[item].add(name)
    return idle


def _fit(
    steps: Table, link: Atom, changed: Sequence[set[int]], idle: Sequence[set[int]]
) -> tuple[int, list[int]] | None:
    """How many related objects did not change, and the latent object of each step."""
    joined = steps.join(link)
    related: list[dict[int, set[int]]] = [{} for _ in changed]
    for item, latent, other in zip(
        *(it.tolist() for it in (joined.items, joined.columns[_LATENT], joined.columns[_CHANGED])), strict=True
    ):
        related[item].setdefault(latent, set()).add(other)
    steps.corpus.budget.spend(len(joined) // 4)
    chosen = []
    for options, wanted, spared in zip(related, changed, idle, strict=True):
        fitting = [(len(own - wanted - spared), latent) for latent, own in options.items() if wanted <= own]
        if not fitting:
            return None
        chosen.append(min(fitting))
    return sum(surplus for surplus, _ in chosen), [latent for _, latent in chosen]
