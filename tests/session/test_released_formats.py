"""Files that a release wrote or read. They are never made again: a new format gets new ones beside them.

Each library-1-*.oaru was saved by release 1.0.0 from the first problems of one of data/examples, with so little room
for evidence that its actions were sealed, unless it is named otherwise.
"""

import json
import re
import shutil

import pytest

from oaru_cli import Recognizer
from oaru_cli.session.saving.library_file import LIBRARY_FORMAT
from tests.helpers import DELIVERY, EXAMPLES, FIXTURES, evaluate, learn, oaru, recognize, records_of, trace_of


def sections(path):
    return json.loads(path.read_text())


def support(domain):
    return sum(int(count.replace(",", "")) for count in re.findall(r"; Seen ([\d,]+) time", domain))


def test_format_version_1_still_opens_whole(tmp_path):
    assert [line["status"] for line in records_of(oaru("recognize", FIXTURES / "trace-1.jsonl").stdout)] == [
        *("new", "generalized", "known", "known", "new", "known")
    ]
    library = shutil.copy(FIXTURES / "library-1.oaru", tmp_path)
    old = json.loads((FIXTURES / "library-1.oaru").read_text())
    assert all(old["evidence"][part] for part in ("examples", "negatives", "sealed"))
    domain = learn("", "--library", library)
    assert "(:action move\n" in domain
    Recognizer.load(library).save(library)
    new = json.loads((tmp_path / "library-1.oaru").read_text())
    assert all(new[key] == old[key] for key in old.keys() - {"format", "checksum", "evidence", "settings"})
    assert new["settings"] == old["settings"] | {"exact": False}
    assert all(new["evidence"][part] == old["evidence"][part] for part in ("backdrops", "examples", "negatives"))
    assert [rule["support"] for rule in new["evidence"]["standing"]] == [
        rule["support"] for rule in old["evidence"]["sealed"]
    ]
    assert learn("", "--library", library) == domain


@pytest.mark.parametrize(
    ("kind", "example"),
    [
        ("typed", "harbour"),
        ("labelled", "greenhouse"),
        ("untyped", "museum"),
        ("untyped-labelled", "harbour"),
        ("unsealed", "museum"),
        ("paper", "greenhouse"),
    ],
)
def test_a_library_of_version_1_goes_on_learning(tmp_path, kind, example):
    library = shutil.copyfile(FIXTURES / f"library-1-{kind}.oaru", tmp_path / "library")
    old = sections(library)
    assert bool(old["evidence"]["sealed"]) == (kind not in ("unsealed", "paper"))
    assert support(learn("", "--library", library)) == old["tally"]["observations"]

    more = records_of(trace_of(example))
    if kind.startswith("untyped"):
        more = [{key: record[key] for key in record if key != "objects"} for record in more[1:]]
    found = recognize(more, "--library", library)
    assert found[0]["step"] == old["tally"]["observations"] + 1
    assert {line["action"] for line in found} == {action["name"] for action in old["actions"]}
    new, domain = sections(library), learn("", "--library", library)
    assert new["format"] == LIBRARY_FORMAT and new["settings"] == old["settings"] | {"exact": False}
    assert bool(new["evidence"]["refined_at"]) == bool(old["evidence"]["sealed"])
    assert support(domain) == found[-1]["step"] and domain.count("(:action") == 3
    if kind == "paper":
        assert re.sub(r"; Seen.*", "", domain) == re.sub(r"; Seen.*", "", learn(more, "--config", "paper"))
    elif not kind.startswith("untyped"):
        folder = EXAMPLES / example
        scores = evaluate(folder / "domain.pddl", domain, "--problems", folder / "test")["next_state"]
        assert (scores["precision"], scores["recall"]) == (1, 1)


def test_a_library_of_version_2_opens_whole_and_goes_on_learning(tmp_path):
    library = shutil.copyfile(FIXTURES / "library-2.oaru", tmp_path / "library")
    old = sections(library)
    assert all(old["evidence"][part] for part in ("examples", "negatives", "standing", "journals"))
    Recognizer.load(library).save(library)
    standing = [rule | {"guards": None} for rule in old["evidence"]["standing"]]
    migrated = {"settings": old["settings"] | {"exact": False}, "evidence": old["evidence"] | {"standing": standing}}
    assert sections(library) == old | migrated | {key: sections(library)[key] for key in ("format", "checksum")}
    found = recognize(oaru("trace", DELIVERY / "domain.pddl", DELIVERY / "p5.pddl").stdout, "--library", library)
    domain = learn("", "--library", library)
    assert support(domain) == found[-1]["step"] == old["tally"]["observations"] + len(found)
    assert "(:action drive\n" in domain and "(decrease (fuel ?van) (distance ?town1 ?town2))" in domain


def test_a_library_of_version_3_opens_whole_with_its_guards(tmp_path):
    library = shutil.copyfile(FIXTURES / "library-3.oaru", tmp_path / "library")
    old = sections(library)
    assert any(rule["guards"] for rule in old["evidence"]["standing"])
    Recognizer.load(library).save(library)
    assert sections(library) == old
    assert support(learn("", "--library", library)) == old["tally"]["observations"]


def test_a_trace_of_version_1_with_values_is_read_in_each_spelling():
    trace = (FIXTURES / "trace-1-values.jsonl").read_text()
    fuel = [line.get("values", {}).get("(fuel v1)") for line in recognize(trace)]
    assert fuel == [16, 14.5, 12.25, 20, 16, 13.75, 20, None, 5]
    domain = learn(trace, "--labels")
    assert "(decrease (fuel ?van) (toll ?town2))" in domain and "(assign (fuel ?van) 20)" in domain
