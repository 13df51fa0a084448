import gzip
import json
from itertools import pairwise
from random import Random

import pytest

from oaru_cli.core.atoms import format_atoms
from oaru_cli.core.errors import Place
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files import text
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces
from tests.helpers import learn, lines, oaru, recognize, records_of, refusal, states, trace_of, write

WALK = states(["(at a)", "(près a b)"], ["(at b)", "(près a b)"], ["(at c)", "(près a b)"])
PLAIN = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in WALK)


def changes(records):
    return [(line["add"], line["del"], line.get("uncertain", {}).get("add", [])) for line in recognize(records)]


@pytest.mark.parametrize(
    "saved",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(PLAIN.replace("\n", end).encode() for end in ("\r\n", "\r", "  \n\n", "\n\ufeff", "\n# note\n", "")),
        gzip.compress(PLAIN.encode("utf-16"), mtime=0),
        PLAIN.upper().replace("(", "(  ").encode(),
        PLAIN.replace("è", "e\u0300").encode(),
        json.dumps(WALK).encode(),
        json.dumps(WALK, indent=2).encode(),
        "\n".join(json.dumps(record, indent=2) for record in WALK).encode(),
    ],
    ids=range(18),
)
def test_a_trace_saved_another_way_gives_the_same_result(saved):
    assert recognize(saved) == recognize(PLAIN)


def test_a_large_array_on_one_line():
    records = records_of(trace_of("harbour")) * 3
    assert len(json.dumps(records)) > 2 * 2**16
    assert recognize(json.dumps(records)) == recognize(records)


def test_no_transition_crosses_an_episode_a_header_or_a_file(tmp_path):
    for divider in ({"episode": "next"}, {"format": "oaru-trace/1"}):
        assert len(recognize([*WALK, divider, *WALK])) == 4
    path = write(tmp_path, "walk", PLAIN)
    assert len(records_of(oaru("recognize", path, "-", stdin=PLAIN).stdout)) == 4


def test_one_atom_in_two_spellings_is_one_atom():
    records = states(["(p a)", "(P a)"], ["(p a)", "(q a)"], ["( p  A )", "(q a)"], ["(Q a)"])
    assert changes(records) == [(["(q a)"], [], []), ([], [], []), ([], ["(p a)"], [])]


@pytest.mark.parametrize("seed", range(5))
def test_the_order_repetition_and_spelling_of_atoms_change_no_step(seed):
    random, state, truths, written = Random(seed), set(range(8)), [], []
    for _ in range(200):
        state = state ^ set(random.sample(range(random.choice([3, 3, 3, 10])), random.randint(0, 2)))
        truths.append({f"(p{number})" for number in state})
        atoms = sorted(truths[-1])
        if atoms and random.random() < 0.3:
            at = random.randrange(len(atoms))
            other = random.choice([atoms[at], atoms[at].upper(), [atoms[at][1:-1]]])
            if random.random() < 0.5:
                del atoms[at]
            atoms.insert(random.randint(0, len(atoms)), other)
        written.append(atoms)
    assert changes(states(*written)) == [(sorted(new - old), sorted(old - new), []) for old, new in pairwise(truths)]


@pytest.mark.parametrize("seed", range(8))
def test_what_a_long_state_shares_with_the_last_is_read_right(tmp_path, seed):
    random, texts, truths = Random(seed), [], []
    style = {"ensure_ascii": seed % 2 == 0, "separators": (",", ":") if seed % 4 > 1 else None}
    state = set(range(0, 200, 2))
    for _ in range(60):
        state = state ^ set(random.sample(random.choice([range(90, 110)] * 5 + [range(200)]), random.randint(0, 2)))
        truths.append({f"(p é{number:03})" for number in state})
        atoms = sorted(truths[-1])
        record = {"state": atoms}
        if (twist := random.randrange(20)) == 0:
            atoms.insert(random.randrange(len(atoms)), random.choice(atoms).upper())
        elif twist == 1:
            atoms.append(random.choice(atoms))
        elif twist == 2:
            record = {"meta": {"state": list(atoms)}, "state": atoms[:20]}
            truths[-1] = set(atoms[:20])
        elif twist == 3:
            atoms.append(f"(= (fuel) {seed})")
        texts.append(json.dumps(record, **style))
    expected = [(sorted(new - old), sorted(old - new)) for old, new in pairwise(truths)]
    for saved in ("\n".join(texts), "[\n" + ",\n".join(texts) + "\n]\n"):
        decoder = Decoder(Vocabulary(), {})
        _, _, *events = read_traces([str(write(tmp_path, "t.json", saved))], decoder)
        assert [(format_atoms(event.on), format_atoms(event.off)) for event in events] == expected


def test_a_fault_beside_the_shared_part_of_a_state_is_named():
    fixed = [f"(p a{number})" for number in range(100)]
    log = lines(states([*fixed, "(at a)"], [*fixed, "(at b)"], [*fixed, "(at c)"]))
    assert "<stdin>:3: this is not valid JSON" in refusal("learn", stdin=log.replace('"(at c)"', "(at c)"))
    assert "<stdin>:3: 'at' has 1 argument" in refusal("learn", stdin=log.replace("at c", "at c d"))


def test_a_lone_transition_leaves_the_episode_around_it_alone():
    records = [{"state": ["(p a)"]}, {"before": ["(q b)"], "after": []}, {"add": ["(r a)"]}]
    assert changes(records) == [([], ["(q b)"], []), (["(r a)"], [], [])]


def test_an_unknown_atom_stays_unknown_until_it_is_named():
    records = [{"state": [], "unknown": ["(u a)"]}, {"add": ["(p a)"]}, {"add": ["(q a)"], "del": ["(u a)"]}]
    assert changes([*records, {"add": ["(u a)"]}]) == [
        (["(p a)"], [], ["(u a)"]),
        (["(q a)"], [], []),
        (["(u a)"], [], []),
    ]


def test_with_a_false_list_all_else_is_unknown_even_of_objects_yet_to_come():
    records = [{"state": [], "false": ["(p a)"]}, {"state": ["(p a)", "(p b)"], "false": []}]
    assert changes(records) == [(["(p a)"], [], ["(p b)"])]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ('{"state": ["(at a b)"]}', "'at' has 1 argument elsewhere, but (at a b) has 2"),
        ('{"state": ["(at a)"], "unknown": ["(at a)"]}', "(at a) is both true and unknown"),
        ('{"state": ["(at a)"], "false": ["(at a)"]}', "both true and false"),
        ('{"add": ["(at b)"], "del": ["(at b)"]}', "both added and deleted"),
        ('{"stat": []}', "unknown key 'stat' in a record; did you mean 'state'?"),
        ('{"state": [], "add": []}', "but found the keys state, add"),
        ('{"before": []}', "'before' and 'after'"),
        ('{"before": [], "after": [], "possible": "no"}', "true or false"),
        ('{"format": "oaru-trace/2", "novel": 1}', "oaru-trace/2 is newer"),
        ('{"state": ["(at b)", "(at', "cut off"),
        ('{"state": "(at a)"}', "a list of atoms"),
        ('{"state": ["(not (at a))"]}', "leave a false atom out"),
        ('{"state": ["(at ?x)"]}', "plain names"),
        ('{"state": [], "action": 3}', "expected 'action'"),
        ('{"episode": "e", "add": ["(at b)"]}', "needs a state before it"),
        ('{"domain": {"predicates": {"at": []}}}', "declared with 0 arguments"),
        ('{"state": ' + "[" * 100_000, "nests"),
        ("state: at a", "not valid JSON"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_record_is_refused_with_its_line_and_nothing_is_written(tmp_path, bad, message):
    trace, output = (write(tmp_path, "t.jsonl", f'{{"state": ["(at a)"]}}\n\n{bad}\n'), write(tmp_path, "out", "kept"))
    error = refusal("learn", trace, "-o", output)
    assert "t.jsonl:3: " in error and message in error
    assert output.read_text() == "kept" and sorted(tmp_path.iterdir()) == [output, trace]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "t:1: the input is empty"),
        (b'{"state": []}', "no step to learn from"),
        (json.dumps(WALK, indent=1)[:-2].encode(), "has no ']'"),
        (json.dumps(WALK, indent=1).replace('"(at b)",', '"(at b)"').encode(), "t:11: this is not valid JSON"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "gzip data is cut off"),
        (b"\x00\x00\x00\x07binary", "binary data"),
        (b"(define (domain d))", "this is PDDL"),
        (b"some notes", "t:1: expected a trace"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    assert message in refusal("learn", write(tmp_path, "t", content))


def test_limits_on_line_length_unpacked_size_and_implied_unknown_atoms(monkeypatch):
    assert "times its size" in refusal("learn", stdin=gzip.compress(b"(" + b" " * 2**27))
    open_world = {"state": [f"(p a{n} b{n} c{n})" for n in range(50)], "false": []}
    assert "the limit is 200,000" in refusal("learn", stdin=lines([open_world]))
    monkeypatch.setattr(text, "MAX_LINE", 200)
    assert "<stdin>:4: the line is longer" in refusal("learn", stdin=PLAIN + " " * 300 + "{}")


def test_types_are_inferred_from_use():
    domain = learn(states(["(at truck1 depot1)", "(open depot2)"], ["(at truck1 depot2)", "(open depot2)"]))
    assert "(at ?truck - truck ?depot - depot)" in domain and "(open ?depot - depot)" in domain


def test_types_as_facts_give_the_same_domain_as_declared_types():
    for profile in ("paper", "default"):
        facts = trace_of("greenhouse", "--types-as-facts")
        assert "(rover r1)" in facts
        assert learn(facts, "--config", profile) == learn(trace_of("greenhouse"), "--config", profile)


def test_hiding_moves_true_atoms_to_unknown():
    whole, hidden = (records_of(trace_of("harbour", *flags)) for flags in ([], ["--hide", "1-3", "--seed", "4"]))
    pairs = [(a, b) for a, b in zip(whole, hidden, strict=True) if "state" in a]
    assert all(a["state"] == sorted(b["state"] + b["unknown"]) for a, b in pairs)
    assert {len(b["unknown"]) for _, b in pairs} == {1, 2, 3}
    assert hidden != records_of(trace_of("harbour", "--hide", "1-3", "--seed", "5"))


def test_a_log_may_repeat_its_episode_and_carry_data_of_its_own():
    log = [r | {"episode": "a" if n < 3 else "b", "time": n, "meta": {"by": "x"}} for n, r in enumerate(WALK * 2)]
    assert changes(log) == changes(WALK) * 2


def test_deleting_an_atom_that_was_false_is_reported_once():
    log = [*states(["(at a)"]), {"add": ["(at b)"], "del": ["(at aa)"]}, {"del": ["(at aa)"]}]
    stderr = oaru("learn", stdin=lines(log)).stderr
    assert stderr.count("was not true") == 1 and "<stdin>:2: (at aa)" in stderr


def test_a_label_is_read_by_the_names_of_its_own_episode():
    step = [{"state": []}, {"state": ["(lit)"], "action": "(light big lamp)"}]
    decoder, place = Decoder(Vocabulary(), {}), Place("t")
    records = [*step, {"episode": "2", "objects": ["big lamp"]}, *step]
    labels = [event.label for r in records for event in decoder.decode(r, place) if getattr(event, "label", None)]
    assert [label.args for label in labels] == [("big", "lamp"), ("big lamp",)]


def test_comments_with_semicolons_in_them_are_no_table():
    trace = lines(states(["(at a)"], ["(at b)"]))
    assert learn(";;; run 1 ;;;\n;;; day 2 ;;;\n;a;b\n" + trace) == learn(trace)
