"""Seeded properties of repair, on small random logs."""

from random import Random

import pytest

from oaru_cli.core.errors import Place
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.denoise.pipeline import denoise
from oaru_cli.states.events import Change, Label
from oaru_cli.states.stretch import Stretch

ROOMS = [f"r{number}" for number in range(7)]
VOCABULARY = Vocabulary(predicates={"at": ("object",), "lit": ("object",), "door": ("object", "object")})
DOORS = {("door", here, there) for n, here in enumerate(ROOMS) for there in (ROOMS[n - 1], ROOMS[(n + 1) % 7])}
ATOMS = [*((name, room) for name in ("at", "lit") for room in ROOMS), *(("door", a, b) for a in ROOMS for b in ROOMS)]


def random_log(random, flip, hide):
    """Someone walks round a ring of rooms, and switches their lights."""
    stretches, line, first_step = [], 0, 1
    for episode in range(random.randint(1, 4)):
        here, lit, last = 0, set(), frozenset()
        stretch = Stretch(str(episode), dict.fromkeys(ROOMS, "object"), first_step)
        for _ in range(random.choice([1, 2, 5, 40, 140])):
            if random.random() < 0.6:
                old, here = here, (here + random.choice([-1, 1])) % 7
                label = Label("go", (ROOMS[old], ROOMS[here]))
            else:
                lit ^= {("lit", ROOMS[here])}
                label = Label("on" if ("lit", ROOMS[here]) in lit else "off", (ROOMS[here],))
            unknown = frozenset(random.sample(ATOMS, hide))
            wrong = {atom for atom in ATOMS if random.random() < flip}
            state = frozenset(({("at", ROOMS[here])} | lit | DOORS) ^ wrong) - unknown
            line += 1
            stretch.changes.append(Change(state - last, last - state, unknown, label, Place("log", line)))
            last = state
        stretches.append(stretch)
        first_step = stretch.steps.stop
    return stretches


def states_by_line(stretches):
    """A state that two stretches share is the earlier one's."""
    states = {}
    for stretch in stretches:
        state = frozenset()
        for change in stretch.changes:
            assert change.off <= state and state.isdisjoint(change.on) and change.on.isdisjoint(change.unknown)
            state = state - change.off | change.on
            states.setdefault(change.place.line, state)
    return states


@pytest.mark.parametrize("seed", range(16))
def test_the_repaired_states_differ_from_the_log_by_exactly_the_listed_facts(seed):
    random = Random(seed)
    log = random_log(random, random.choice([0.002, 0.01, 0.05]), random.choice([0, 0, 3]))
    logged = states_by_line(log)
    result = denoise(log, VOCABULARY, labels=seed % 2)
    assert states_by_line(log) == logged
    turned = {it.place.line: {*it.missing, *it.spurious} for it in result.repairs.findings if it.kind == "wrong-fact"}
    repaired = states_by_line(result.stretches)
    assert {line: state ^ logged[line] for line, state in repaired.items() if state != logged[line]} == turned
    steps = [[number for stretch in own for number in stretch.steps] for own in (log, result.stretches)]
    assert result.refusal or steps[0] == steps[1]


@pytest.mark.parametrize("seed", range(30))
def test_a_clean_log_comes_back_as_it_went_in(seed):
    random = Random(seed)
    log = random_log(random, 0, random.choice([0, 3, 10]))
    result = denoise(log, VOCABULARY, labels=seed % 2)
    assert (result.stretches, result.repairs.findings, result.error_rate) == (log, [], 0)
