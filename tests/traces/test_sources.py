"""Traces that a Python program holds, and values that went through 32-bit floats."""

import csv
import gzip
import io
from fractions import Fraction

import numpy
import pytest

from oaru_cli import OaruError, Recognizer, audit, check, learn
from tests.helpers import lines
from tests.traces import forms
from tests.traces.reading import steps_of

MOMENTS = forms.history(12)
TABLE = forms.STATE_FORMS["table"](MOMENTS)


def frame():
    import pandas

    return pandas.read_csv(io.StringIO(TABLE), parse_dates=["time"], index_col="time")


def recognised(*traces):
    return [step.to_json() for step in Recognizer(labels=True).read(*traces)]


@pytest.mark.parametrize(
    "make",
    [
        frame,
        lambda: io.StringIO(TABLE),
        lambda: io.BytesIO(gzip.compress(TABLE.encode("utf-16"))),
        lambda: io.BytesIO(forms.STATE_FORMS["workbook"](MOMENTS)),
        lambda: csv.DictReader(io.StringIO(TABLE)),
        lambda: list(forms.snapshots(MOMENTS)),
        lambda: iter(forms.flat_records([forms.READING_HEADER, *forms.reading_rows(MOMENTS)])),
    ],
    ids=range(7),
)
def test_what_a_program_holds_is_read_as_a_file_is(tmp_path, make):
    (tmp_path / "log.csv").write_text(TABLE)
    assert recognised(make()) == recognised(tmp_path / "log.csv")


def test_records_may_hold_sets_tuples_and_numpy_values():
    records = (
        {"state": {("at", numpy.str_(room))}, "values": {("fuel",): numpy.int64(len(room))}} for room in ["a", "bb"]
    )
    (step,) = Recognizer().read(records)
    assert step.grounded.add == {("at", "bb")} and step.values == {("fuel",): 2}


def test_every_function_that_takes_a_trace_takes_them():
    recognizer = learn(frame(), labels=True)
    assert recognizer.observations == 12
    assert audit(io.StringIO(TABLE), domain=recognizer) == []
    assert "thin-evidence" in [doubt.kind for doubt in check(forms.snapshots(MOMENTS))]


@pytest.mark.parametrize(
    ("trace", "fault"),
    [
        ({"state": []}, "expected a trace as a path"),
        (["a.csv"], "<trace 1>:1: expected a record as a dict"),
        ([{"state": []}, {"state": 3}], "<trace 1>:2: expected 'state' to be a list"),
        (io.TextIOWrapper(io.BytesIO(b"a,\xe9"), "utf-8"), "open it as 'rb'"),
    ],
    ids=range(4),
)
def test_a_faulty_one_is_refused(trace, fault):
    with pytest.raises(OaruError, match=fault):
        recognised(trace)


def values_of(folder, values):
    steps = steps_of(folder, lines({"state": [], "values": {"(x)": value}} for value in values))
    return [step[3]["x",] for step in steps]


@pytest.mark.parametrize("printed", [float, lambda value: float(str(value))], ids=["in full", "as NumPy prints them"])
def test_values_that_drift_in_narrow_floats_are_what_they_were_meant_to_be(tmp_path, printed):
    amounts = ["-0.1"] * 300 + ["12.35", "-0.7"] * 40
    narrow, meant = [numpy.float32(30)], [Fraction(30)]
    for amount in amounts:
        narrow.append(narrow[-1] + numpy.float32(amount))
        meant.append(meant[-1] + Fraction(amount))
    assert values_of(tmp_path, map(printed, narrow)) == meant[1:]


def test_exact_values_with_many_digits_stay_as_they_are(tmp_path):
    texts = ["99000", "100000.01", "12340.5", "12345.501", "1.0009765625", "0.30000000000000004", "1234567.88"]
    assert values_of(tmp_path, map(float, texts)) == list(map(Fraction, texts[1:]))
