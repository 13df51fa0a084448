"""Several actions in a step, with labels and without, and logs that only look dirty or have no rule."""

from random import Random

import pytest

from tests.helpers import evaluate, lines, oaru, recognize, records_of, refusal, write

VANS, PLACES = ["v0", "v1", "v2"], [f"p{number}" for number in range(6)]
TRUTH = """(define (domain vans) (:requirements :typing) (:types van place)
  (:predicates (road ?a ?b - place) (at ?v - van ?p - place) (empty ?v - van) (full ?v - van) (dock ?p - place))
  (:action drive :parameters (?v - van ?a ?b - place)
    :precondition (and (at ?v ?a) (road ?a ?b)) :effect (and (at ?v ?b) (not (at ?v ?a))))
  (:action load :parameters (?v - van ?p - place)
    :precondition (and (at ?v ?p) (dock ?p) (empty ?v)) :effect (and (full ?v) (not (empty ?v))))
  (:action tip :parameters (?v - van) :precondition (full ?v) :effect (and (empty ?v) (not (full ?v)))))"""


def vans(steps=90, busy=0.45, label="({} {})", fuel=False):
    """Each van acts in a step with the chance `busy`."""
    random, at, full, tank = Random(1), dict(zip(VANS, (0, 2, 4), strict=True)), set(), dict.fromkeys(VANS, 900)
    fixed = [f"(road {a} {PLACES[(n + 1) % 6]})" for n, a in enumerate(PLACES)] + ["(dock p0)", "(dock p3)"]
    records = [{"episode": "day", "objects": dict.fromkeys(VANS, "van") | dict.fromkeys(PLACES, "place")}]
    while len(records) < steps + 2:
        taken = []
        for van in VANS if len(records) > 1 else ():
            here = PLACES[at[van]]
            if random.random() >= busy:
                continue
            if van in full and random.random() < 0.4:
                full.remove(van)
                taken.append(label.format("tip", van))
            elif van not in full and at[van] % 3 == 0 and random.random() < 0.7:
                full.add(van)
                taken.append(label.format("load", f"{van} {here}"))
            else:
                at[van], tank[van] = (at[van] + 1) % 6, tank[van] - 3
                taken.append(label.format("drive", f"{van} {here} {PLACES[at[van]]}"))
        state = [f"(at {van} {PLACES[at[van]]})" for van in VANS]
        state += [f"({'full' if van in full else 'empty'} {van})" for van in VANS]
        values = {"values": {f"(fuel {van})": tank[van] for van in VANS}} if fuel else {}
        if taken or len(records) == 1:
            records.append({"state": fixed + state, "actions": taken} | values)
    return records


def unlabelled(records):
    return [{key: value for key, value in record.items() if key != "actions"} for record in records]


def count_shared(records):
    return sum(len(record.get("actions", ())) > 1 for record in records)


@pytest.fixture
def truth(tmp_path):
    return write(tmp_path, "vans.pddl", TRUTH)


@pytest.mark.parametrize(
    ("log", "flags"),
    [
        (unlabelled(vans()), []),
        (vans(), ["--labels"]),
        (vans(busy=1), ["--labels", "--exact"]),
        (vans(busy=1), []),
        (vans(label="{}"), ["--labels"]),
    ],
)
def test_the_single_actions_are_learned(log, flags, truth):
    result = oaru("learn", *flags, stdin=lines(log))
    score = evaluate(truth, result.stdout)
    assert (score["actions"], score["recall"]) == (3, 1)
    assert f"shared {count_shared(log) or count_shared(vans())} steps" in result.stderr
    assert "gap" not in result.stderr and "wrong fact" not in result.stderr


@pytest.mark.parametrize(("log", "flags"), [(unlabelled(vans(fuel=True)), []), (vans(fuel=True), ["--labels"])])
def test_each_action_keeps_its_own_values(log, flags):
    domain = oaru("learn", *flags, stdin=lines(log)).stdout
    assert (domain.count("(:action"), domain.count("(decrease (fuel ?van) 3)")) == (3, 1)


def test_named_actions_may_build_on_each_other(truth):
    log = vans(150, busy=0.1)
    for at in range(len(log) - 2, 2, -4):
        log[at + 1]["actions"] = log[at]["actions"] + log[at + 1]["actions"]
        del log[at]
    result = oaru("learn", "--labels", stdin=lines(log))
    score = evaluate(truth, result.stdout)
    assert (score["actions"], score["recall"]) == (3, 1) and "Left out" not in result.stderr


@pytest.mark.parametrize(("log", "flags"), [(unlabelled(vans(150)), []), (vans(150), ["--labels"])])
def test_a_library_keeps_the_parts_and_recognize_names_them(log, flags, truth, tmp_path):
    library, config = tmp_path / "vans.oaru", write(tmp_path, "small.yaml", "evidence_per_action: 6\n")
    answers = recognize(log, "--library", library, "--config", config, *flags)
    assert [len(it.get("parts", [it])) for it in answers[-60:]] == [len(it["actions"]) for it in vans(150)[-60:]]
    assert len({part["action"] for it in answers[-60:] for part in it.get("parts", [it])}) == 3
    score = evaluate(truth, oaru("learn", "--library", library).stdout)
    assert (score["actions"], score["recall"]) == (3, 1)


@pytest.mark.parametrize("flags", [[], ["--labels"]])
def test_a_frozen_domain_names_each_part(flags, truth):
    log = vans(30)
    answers = recognize(log if flags else unlabelled(log), "--frozen", "--library", truth, *flags)
    named = [{f"({it['action']} {' '.join(it['args'])})" for it in line.get("parts", [line])} for line in answers]
    assert named == [set(record["actions"]) for record in log[2:]]


def test_audit_blames_the_part_that_breaks_a_rule(truth):
    log = vans(30)
    for clean in (log, unlabelled(log)):
        assert oaru("audit", "--domain", truth, "--json", stdin=lines(clean)).stdout == ""
    at, drive = next((n, it) for n, r in enumerate(log) for it in r.get("actions", [])[1:] if "drive" in it)
    road = "(road {} {}".format(*drive.split()[2:])
    short = [log[0], *(it | {"state": [atom for atom in it["state"] if atom != road]} for it in log[at - 1 : at + 1])]
    short[1]["actions"] = []
    (breach,) = records_of(oaru("audit", "--domain", truth, "--json", stdin=lines(short), status=1).stdout)
    assert (breach["kind"], breach["action"], breach["condition"]) == ("not-allowed", "drive", road)
    assert breach["text"].startswith(drive)


def test_a_universal_effect_is_one_action():
    """A bus takes on all who wait at its stop, be they one or three."""
    random, records = Random(0), []
    for episode in range(8):
        waiting = {f"u{number}": random.choice(PLACES) for number in range(9)}
        state = {f"(waits {who} {where})" for who, where in waiting.items()}
        records.append({"episode": str(episode)})
        for stop in random.sample(PLACES, 6):
            records.append({"state": sorted(state | {f"(bus {stop})"})})
            state |= {f"(aboard {who})" for who, where in waiting.items() if where == stop}
            records.append({"state": sorted(state | {f"(bus {stop})"})})
    result = oaru("learn", stdin=lines(records))
    assert "(forall" in result.stdout and "shared" not in result.stderr


@pytest.mark.parametrize("fact", ["(slot{} {})", "({1} slot{0})"])
def test_a_clean_log_in_which_everything_moves_is_not_dirty(fact, tmp_path):
    random, records = Random(1), []
    rings = [[0, 1, 2, 3, 4, 5], [4, 5, 6, 7, 8, 9], [8, 9, 10, 11, 0, 1]]
    beads = [f"c{random.randrange(8)}" for _ in range(12)]
    for _ in range(60):
        records.append({"state": [fact.format(at, bead) for at, bead in enumerate(beads)]})
        ring = random.choice(rings)
        for at, bead in zip(ring, [beads[at] for at in ring[1:] + ring[:1]], strict=True):
            beads[at] = bead
    config = write(tmp_path, "brief.yaml", "refine_budget: 1000\n")
    assert "was taken to have" not in oaru("learn", "--config", config, stdin=lines(records)).stderr


def test_a_log_with_no_rule_is_named():
    random, state, records = Random(0), set(), []
    for _ in range(200):
        state ^= set(random.sample([f"(p{p} o{o})" for p in range(4) for o in range(5)], 3))
        records.append({"state": sorted(state)})
    assert "no rule" in refusal("learn", stdin=lines(records))
