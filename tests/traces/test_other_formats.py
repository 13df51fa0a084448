import pytest

from tests.helpers import HARBOUR, learn, oaru, problems_of, recognize, records_of, refusal, states, trace_of, write

NATIVE = states(["(at a)", "(on)"], ["(at b)", "(on)"], ["(at c)"])
CSV = """plan_id,actions,at cell a,at cell b,at cell c,on
1,go cell b,1,0,0,1
1,go cell c,0,1,0,1
1,,0,0,1,0
2,,1,0,0,0
"""
SAMPLES = {
    "amlgym": "(:trajectory (:state (at a) (on)) (:action (go b)) (:state (at b) (on))"
    " (:action (go c)) (:state (at c)))",
    "sam": "(\n(:init (at a) (on ) (= (f a) 2.0))\n(operator: (go b))\n(:state (at b) (on ))\n"
    "(operator: (go c))\n(:state (at c)))",
    "filuta": "(trajectory (:objects a b c - cell) (:init (at a) (on)) (operator: (go b)) (:state (at b) (on))"
    " (operator: (go c)) (:state (at c)))",
    "unlabelled": "; a log\n(:TRAJECTORY (:state (at a) (on)) (:state (at b) (on)) (:state (at c)))",
    "macq": CSV,
    "macq from a spreadsheet": "sep=;\r\n"
    + CSV.replace(",", ";").replace("\n", "\r\n;;;;;\r\n").replace(";0", ";FALSE"),
    "macq with remarks": CSV.replace("\n", ",seen\n").replace(",1,", ",1.0E+00,"),
    "macq by hand": "My log\n\naction, (at a), (at b), (at c), (on)\n, 1, 0, 0, 1\n, 0, 1, 0, 1\n, 0, 0, 1, 0\n",
}


def changes(found):
    return [(line["add"], line["del"]) for line in found]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_closed_world_format_gives_the_native_steps(name, encoding):
    assert changes(recognize(SAMPLES[name].encode(encoding))) == changes(recognize(NATIVE))


@pytest.mark.parametrize("name", ["amlgym", "sam", "filuta", "macq"])
def test_labels_belong_to_the_step_that_they_make(name):
    assert recognize(SAMPLES[name], "--labels")[0]["action"] == "go"


def test_a_trajectory_may_be_copied_from_a_coloured_terminal():
    assert recognize("\x1b[32m((:init (at a))\x1b[0m (operator: (go)) (:state (at b)))")[0]["add"] == ["(at b)"]


def test_in_an_observation_file_an_absent_atom_is_unknown():
    (line,) = recognize("(observation (:state (at a) (not (at b))) (:action (go b)) (:state (at b) (lit b)))")
    assert (line["add"], line["del"]) == (["(at b)"], [])
    assert "(at a)" in line["uncertain"]["del"] and "(lit b)" in line["uncertain"]["add"]


def fully_observed(path):
    """Two robots walk, and each state lists every well-typed atom that has no object twice."""
    rooms, text = ["hall", "lab", "shop"], "(observation"
    doors = [f"(door {a} {b})" for a in rooms for b in rooms if a != b]
    for places in path:
        true = [f"(at {robot} {room})" for robot, room in zip(["r1", "r2"], places, strict=True)]
        false = {f"(at {robot} {room})" for robot in ["r1", "r2"] for room in rooms} - set(true)
        literals = [*true, *doors, *(f"(not {atom})" for atom in sorted(false))]
        text += f"(:state {' '.join(literals)}) (:action (go))"
    return text + ")"


@pytest.mark.parametrize("is_signed", [False, True])
def test_a_fully_observed_file_learns_as_a_closed_world_one(tmp_path, is_signed):
    signature = "(define (domain h) (:types bot room) (:predicates (at ?b - bot ?r - room) (door ?a ?b - room)))"
    flags = ["--signature", write(tmp_path, "s.pddl", signature)] * is_signed
    text = fully_observed([("hall", "lab"), ("shop", "lab"), ("shop", "hall"), ("lab", "hall")])
    assert learn(text, *flags) == learn(text.replace("observation", ":trajectory"), *flags)


def test_a_sparse_file_leaves_unknown_what_may_be_well_typed():
    text = "(observation (:state (at r1 hall) (lit lab)) (:action (go)) (:state (not (at r1 hall)) (lit hall)))"
    (line,) = recognize(text)
    assert line["uncertain"]["add"] == ["(at r1 lab)", "(lit hall)"]


def test_several_agents_may_act_at_once():
    text = """((:init (at r1 a) (at r2 a)) (operators: (go r1 a b) (nop )) (:state (at r1 b) (at r2 a))
      (operators: (go r1 b a) (go r2 a b)) (:state (at r1 a) (at r2 b))
      (operators: (nop ) (go r2 b a)) (:state (at r1 a) (at r2 a)))"""
    result = oaru("recognize", "--labels", stdin=text)
    found = [[(it["action"], it["add"]) for it in line.get("parts", [line])] for line in records_of(result.stdout)]
    assert found == [[("go", ["(at r1 b)"])], [("go", ["(at r1 a)"]), ("go", ["(at r2 b)"])], [("go", ["(at r2 a)"])]]
    paper = oaru("recognize", "--config", "paper", stdin=text)
    assert len(records_of(paper.stdout)) == 2 and "several agents" in paper.stderr


def test_files_and_labels_that_never_change_the_state_are_named(tmp_path):
    write(tmp_path, "good", SAMPLES["amlgym"])
    write(tmp_path, "stuck", "((:init (at a)) (operator: (go b)) (:state (at a)) (operator: (light)) (:state (at a)))")
    first, second, *_ = oaru("learn", tmp_path, "--labels").stderr.splitlines()
    assert "stuck: the state stays the same through all 2" in first and second.endswith("give no action: light")


def test_warnings_of_one_kind_never_crowd_out_another(tmp_path):
    for number in range(60):
        write(tmp_path, f"p{number}.solution", "0: (go a b)")
        write(tmp_path, f"p{number}.notes", "fine")
        write(tmp_path, f"p{number}.traj", "((:init (at a)) (:state (at b)) (operator: (go)) (:state (at c)))")
    write(tmp_path, "z.traj", "((:init (at é)) (operator: (go)) (:state (at c)))".encode("cp1252"))
    said = [line for line in oaru("learn", tmp_path).stderr.splitlines() if line.startswith("warning")]
    assert len(said) <= 7 and "passed over 60 files" in "".join(said) and "z.traj: this is not UTF-8" in "".join(said)
    assert said[-1].startswith('warning: 57 more like "steps across a gap') and "p3.traj" in said[-1]


def test_gaps_are_skipped_with_one_warning():
    text = """(trajectory (:init (at a) (= (f) 1)) (:state (at b) (= (f) 2)) (:action (go c)) (:state (at c))
      (:action (go d)) (:action (go e)) (:state (at e)) (:action (go f)) (:state (at f)))"""
    result = oaru("recognize", stdin=text)
    assert changes(records_of(result.stdout)) == [(["(at c)"], ["(at b)"]), (["(at f)"], ["(at e)"])]
    assert result.stderr.count("gap") == 1


def test_a_trace_that_is_almost_all_unknown_says_how_little_it_taught():
    steps = " ".join(f"(:state (not (on b{n} b{n + 1}))) (:action (go))" for n in range(40))
    result = oaru("learn", stdin=f"(:observation {steps} (:state))")
    assert "40 of 40 steps were mostly unknown" in result.stderr and "(:action" not in result.stdout


@pytest.mark.parametrize("profile", ["paper", "default"])
def test_a_folder_of_trajectories_with_signature_and_problems_equals_the_native_trace(tmp_path, profile):
    trace, episodes = trace_of("harbour"), []
    for record in records_of(trace)[1:]:
        if "episode" in record:
            episodes.append("(:trajectory")
        else:
            episodes[-1] += f" (:action {record['action']})" if "action" in record else ""
            episodes[-1] += f"\n(:state {' '.join(record['state'])})"
    for number, episode in enumerate(episodes, 8):
        write(tmp_path, f"{number}_traj", episode + ")")
    write(tmp_path, "README.md", "Five logs.")
    inputs = [tmp_path, "--signature", HARBOUR / "domain.pddl", "--config", profile]
    assert oaru("learn", *inputs, "--problems", HARBOUR).stdout == learn(trace, "--config", profile)
    two = [word for problem in problems_of("harbour")[:2] for word in ("--problems", problem)]
    assert "2 problems for 5 traces" in refusal("learn", *inputs, *two)


def test_problems_pair_with_the_episodes_of_a_single_trace():
    trace = trace_of("harbour")
    bare = [{key: record[key] for key in record if key != "objects"} for record in records_of(trace)]
    assert learn(bare, "--problems", HARBOUR) == learn(trace)


def test_a_signatures_actions_are_never_read(tmp_path):
    declarations = (HARBOUR / "domain.pddl").read_text().split("(:action")[0]
    signature = write(tmp_path, "s.pddl", declarations + "(:action nonsense :precondition (what ever) :oops))")
    bare = records_of(trace_of("harbour"))[1:]
    assert learn(bare, "--signature", signature) == learn(trace_of("harbour"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV[:-4], "<stdin>:5: expected 6 cells"),
        (CSV.replace("1,0,0,1", "1,0,x,1"), "<stdin>:2: expected 0 or 1 for (at c)"),
        (SAMPLES["sam"][:-1], "<stdin>:1: '(' is never closed"),
        (SAMPLES["sam"].replace("(at c)", "(at c d)"), "<stdin>:6: 'at' has 1 argument"),
        (SAMPLES["amlgym"].replace(":action", ":acton"), "but found (:acton (go b))"),
    ],
    ids=range(5),
)
def test_a_faulty_file_is_refused_with_its_line(text, message):
    assert message in refusal("learn", stdin=text)
