import json
from random import Random

import pytest

from oaru_cli.core.atoms import format_atom
from oaru_cli.pddl.reader import read_domain, read_problem
from oaru_cli.traces.making import TraceStyle, run_walk, trace_records
from oaru_cli.traces.spoiling import Damage, Noise, WellTypedAtoms
from tests.helpers import HARBOUR, oaru, recognize, records_of, trace_of

DOMAIN = read_domain(str(HARBOUR / "domain.pddl"))
PROBLEM = read_problem(str(HARBOUR / "p1.pddl"), DOMAIN)


def spoiled(**rates):
    run, damage = run_walk(DOMAIN, PROBLEM, 999, Random(0)), Damage()
    clean = list(trace_records(DOMAIN, [run], TraceStyle()))
    return clean, list(trace_records(DOMAIN, [run], TraceStyle(noise=Noise(**rates)), damage)), damage


def differences(clean, dirty):
    pairs = enumerate(zip(clean, dirty, strict=True), 1)
    return {
        (n, atom, atom in a["state"]) for n, (a, b) in pairs for atom in {*a.get("state", ())} ^ {*b.get("state", ())}
    }


def test_flips_fall_on_all_well_typed_atoms_at_the_rate_and_are_listed():
    clean, dirty, damage = spoiled(flip=0.05)
    assert differences(clean, dirty) == {(line, format_atom(atom), true) for line, atom, true in damage.wrong}
    count, vocabulary = WellTypedAtoms(DOMAIN, PROBLEM.objects).count, DOMAIN.vocabulary
    assert len(damage.wrong) == pytest.approx(50 * count, rel=0.1)
    atoms, types = {fact.atom for fact in damage.wrong}, vocabulary.constants | PROBLEM.objects
    assert len(atoms) == count and atoms >= PROBLEM.init
    for name, *args in atoms:
        assert all(map(vocabulary.is_a, map(types.get, args), vocabulary.predicates[name]))


def test_a_glitch_is_one_atom_lost_or_gained():
    clean, dirty, damage = spoiled(glitch=0.2)
    found = differences(clean, dirty)
    assert len(found) == len({line for line, *_ in found}) == len(damage.wrong) == pytest.approx(200, rel=0.2)
    assert sum(true for *_, true in found) == pytest.approx(100, rel=0.3)


def test_a_lost_state_takes_its_label_along_and_leaves_no_mark():
    clean, dirty, damage = spoiled(drop=0.1)
    assert len(clean) - len(dirty) == damage.lost_states == pytest.approx(100, rel=0.3)
    for line, states in reversed(damage.gaps):
        dirty[line - 1 : line - 1] = [None] * states
    assert all(ours in (None, true) for ours, true in zip(dirty, clean, strict=False))


def test_the_seed_decides_and_changes_say_the_same_as_states():
    faults = ["--flip", "1%", "--glitch", 0.1, "--drop", 0.3, "--hide", "0-1"]
    trace = trace_of("harbour", *faults)
    assert trace == trace_of("harbour", *faults) != trace_of("harbour", *faults, "--seed", 1)
    assert len(records_of(trace)) < len(records_of(trace_of("harbour")))
    changes = trace_of("harbour", *faults, "--changes")
    assert recognize(changes, "--config", "paper") == recognize(trace, "--config", "paper")


@pytest.mark.parametrize("rate", ["1.5", "-0.1", "nan", "often"])
def test_a_bad_rate_is_refused(rate):
    assert "a rate from 0 to 1" in oaru("bench", HARBOUR, "--flip", rate, status=2).stderr


def test_bench_learns_from_the_spoiled_trace():
    result = json.loads(oaru("bench", HARBOUR, "--drop", 1, "--json").stdout)
    assert result["noise"]["drop"] == 1 and result["planning"]["domains"][0]["actions"] == 0
