from itertools import product
from random import Random

import pytest

from oaru_cli.core.atoms import substitute, terms_of
from oaru_cli.logic.query import Query
from oaru_cli.states.facts import Facts
from oaru_cli.states.situation import Situation, is_relevant
from tests.generators import random_atom

OBJECTS = list("abcd")


@pytest.mark.parametrize("injective", [False, True])
def test_a_query_finds_what_trying_every_binding_finds(injective):
    for seed in range(300):
        random = Random(seed)
        facts = Facts(random_atom(random, OBJECTS) for _ in range(40))
        present = [random_atom(random, ["?x", "?y", "?z", "a"]) for _ in range(3)]
        terms = terms_of(present)
        absent = [random_atom(random, terms)] if terms else []
        variables = [term for term in terms if term != "a"]
        query = Query([(0, atom) for atom in present], absent)
        found = {
            tuple(query.binding(v)[name] for name in variables) for v in query.solutions([facts], injective=injective)
        }
        expected = set()
        for values in product(OBJECTS, repeat=len(variables)):
            binding = dict(zip(variables, values, strict=True))
            if injective and len({binding.get(term, term) for term in terms}) < len(terms):
                continue
            holds = [substitute(atom, binding) in facts.atoms for atom in present + absent]
            if holds == [True] * len(present) + [False] * len(absent):
                expected.add(values)
        assert found == expected


@pytest.mark.parametrize("spare_entries", [0, 10_000])
def test_the_indexed_relevance_filter_keeps_what_its_definition_keeps(monkeypatch, spare_entries):
    monkeypatch.setattr("oaru_cli.states.situation._SPARE_ENTRIES", spare_entries)
    random, situation = Random(0), Situation()
    for _ in range(2000):
        arity = random.randint(0, 5)
        atom = (f"p{arity}", *random.choices(OBJECTS[: 6 - arity], k=arity))
        situation.become(situation.facts.atoms ^ {atom}, frozenset())
        changed = set(random.sample(OBJECTS, random.randint(0, 3)))
        expected = {atom for atom in situation.facts.atoms if is_relevant(atom, changed)}
        assert situation.relevant(changed) == expected
        assert situation.count_relevant(changed) == len(expected)
