from decimal import Decimal
from fractions import Fraction

import pytest

from oaru_cli import OaruError, Recognizer
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.session.recognizer import learner_of
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces
from tests.helpers import learn, refusal, write

FUEL, LOAD = ("fuel", "t1"), ("load",)
SPELLINGS = {
    "states": """{"state": [], "values": {"(fuel t1)": 0.3, "load": 2.0, "(total-cost)": 0}}
        {"state": [], "values": {"fuel(T1)": 1e-1, "load": 2, "(total-cost)": 1}}
        {"state": [], "values": {"(fuel t1)": 0.1}}""",
    "changes": """{"state": [], "values": {"(fuel t1)": 0.3, "(load)": 2}}
        {"values": {"(fuel t1)": 0.1}}
        {"add": [], "values": {"(load)": null, "(fuel t1)": 0.10}}""",
    "equations": """{"state": ["(= (fuel t1) 0.3)", "(= load 2)"]}
        {"add": ["(=(fuel t1) .1)"], "del": ["(= (fuel t1) 0.3)"]}
        {"del": ["(= (load) 2)"]}""",
    "pairs": """{"before": ["(= (load) 2)"], "after": ["(= (load) 2)"],
          "values": {"before": {"(fuel t1)": 0.3}, "after": {"(fuel t1)": 0.1}}}
        {"before": ["(= (load) 2)", "(= (fuel t1) 0.1)"], "after": ["(= (fuel t1) 0.1)"]}""",
    "trajectory": """((:init (= (fuel t1) 0.3) (= (load ) 2.0) (= (total-cost) 0) (= t1 t1)) (operator: (go t1))
        (:state (= (fuel t1) 0.1) (= (load ) 2.0) (= (total-cost) 1))
        (operator: (go t1)) (:state (= (fuel t1) 0.1)))""",
}


def numeric_steps(path):
    vocabulary = Vocabulary()
    steps = map(Timeline(vocabulary).advance, read_traces([str(path)], Decoder(vocabulary, {})))
    return [(dict(step.before.values), dict(step.delta.values)) for step in steps if step]


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_exact_values(tmp_path, name):
    assert numeric_steps(write(tmp_path, "t", SPELLINGS[name])) == [
        ({FUEL: Fraction(3, 10), LOAD: 2}, {FUEL: Fraction(1, 10)}),
        ({FUEL: Fraction(1, 10), LOAD: 2}, {LOAD: None}),
    ]


def test_digits_beyond_a_float_are_kept(tmp_path):
    text = '{"state": [], "values": {"load": 1.0}}\n{"values": {"load": 1.00000000000000000001}}'
    ((before, changed),) = numeric_steps(write(tmp_path, "t", text))
    assert type(before[LOAD]) is int and changed[LOAD] == 1 + Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ('{"values": {"(f a)": NaN}}', "a number for (f a), but found NaN"),
        ('{"values": {"(f a)": -Infinity}}', "but found -Infinity"),
        ('{"values": {"(f a)": "full"}}', "but found 'full'"),
        ('{"values": {"(f a)": true}}', "is an atom"),
        ('{"values": {"(f a)": 1e999999999999999999999}}', "exponent"),
        ('{"values": {"(f a)": 1e-400}}', "exponent"),
        ('{"values": {"(f a)": 1' + "0" * 400 + "}}", "exponent"),
        ('{"values": {"(f a)": 1, "f a": 2}}', "two values"),
        ('{"values": {"(f a b)": 1}}', "a function must keep one arity"),
        ('{"values": {"(p a)": 1}}', "'p' is both a predicate and a function"),
        ('{"values": [1]}', "expected 'values'"),
        ('{"add": ["(f b)"]}', "'f' is both a predicate and a function"),
        ('{"add": ["(= (f a) high)"]}', "but found high"),
        ('{"add": ["(= (f a))"]}', "expected a value such as"),
        ('{"state": [], "unknown": ["(= (f a) 1)"]}', "expected an atom"),
        ('{"before": [], "after": [], "values": {"(f a)": 1}}', "of two states"),
    ],
    ids=range(16),
)
def test_a_bad_value_is_refused_with_its_place(record, message):
    found = refusal("learn", stdin='{"state": ["(p a)"], "values": {"(f a)": 1}}\n' + record)
    assert "<stdin>:2: " in found and message in found


def test_undeclared_functions_get_types_that_a_library_keeps(tmp_path):
    recognizer = Recognizer()
    recognizer.observe(["(at truck1 city1)"], values={"(fuel truck1)": 0.1, ("road", "city1", "city2"): Decimal(3)})
    recognizer.observe_change(values={"(spent)": Fraction(1, 3), "(fuel truck1)": None})
    recognizer.save(tmp_path / "l.oaru")
    loaded = Recognizer.load(tmp_path / "l.oaru")
    vocabulary = learner_of(loaded).memory.vocabulary()
    assert vocabulary.predicates == {"at": ("truck", "city")}
    assert {name: types[:1] for name, types in vocabulary.functions.items()} == {
        "fuel": ("truck",),
        "road": ("city",),
        "spent": (),
    }
    with pytest.raises(OaruError, match="both a predicate and a function"):
        loaded.observe(["(fuel truck1)"])
    with pytest.raises(OaruError, match="but found nan"):
        loaded.observe([], values={"(spent)": float("nan")})


def test_values_change_nothing_in_the_paper_profile():
    plain = [{"state": ["(p a1)", "(q b1)"]}, {"state": ["(q b1)"]}]
    numeric = [record | {"values": {"(f a1)": 1, "(f b1)": 2}} for record in plain]
    assert learn(numeric, "--config", "paper") == learn(plain, "--config", "paper")
