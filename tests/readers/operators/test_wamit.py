"""WAMIT's files. The heave here is 1 over the whole sea, whose standard deviation is 1."""

import math

import pytest
from pytest import approx

SEA = {"type": "band", "from": "0.5 rad/s", "to": "1 rad/s", "std": 1}
HEAVE = {0.3: 1, 0.49: 1, 1.01: 1, 1.02: 0.01, 2.0: 0.01}
COLUMNS = {
    1: lambda w: math.tau / w,
    2: lambda w: w,
    3: lambda w: 80 * w * w / 9.80665,
    4: lambda w: 80 * w / math.sqrt(9.80665 * 0.01),  # Shallow water, 1 cm deep.
}


def rows(iperout=1, scale=1):
    return "".join(f"{COLUMNS[iperout](w):.6E} 180.0 3 {scale * h} 0.0 {scale * h} 0.0\n" for w, h in HEAVE.items())


def spec(fpx, name, text, **keys):
    (fpx.folder / name).parent.mkdir(exist_ok=True)
    return {"spectrum": SEA, "transfer": {"type": "table", "file": fpx.write(name, text), **keys}}


@pytest.mark.parametrize("name", ["WAMIT 7.3 runs/hull.4", "draught 12.2 m.4", "run.3/hull.txt", "hull.3.4", "h.4.txt"])
def test_only_the_ending_of_the_name_counts(fpx, name):
    assert fpx.ask("describe m.yaml", spec(fpx, name, rows()))["std"] == approx([1])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("hull.3.txt", rows(), "exciting forces"),
        ("HULL.3SC", rows(), "exciting forces"),
        ("hull.6p", rows(), "field points"),
        ("hull.8", rows().replace("180.0", "180.0 180.0"), "drift"),
        ("hull.1", "10.0 3 3 1.5 0.2\n20.0 3 3 1.6 0.1\n", "added mass"),
        ("hull.4", " WAMIT Numeric Output -- Filename  hull.2  1-Jan-2020  10:00:00\n" + rows(), "exciting forces"),
        ("hull.txt", rows(scale=800), "exciting forces"),
    ],
)
def test_other_outputs_are_not_motions(fpx, name, text, cause):
    assert cause in fpx.refuses("describe m.yaml", spec(fpx, name, text))


@pytest.mark.parametrize("iperout", [2, 3, 4])
def test_the_hint_for_frequencies_and_wave_numbers_leads_to_the_answer(fpx, iperout):
    assert "`iperout`" in fpx.refuses("describe m.yaml", spec(fpx, "h.4", rows(iperout)))
    followed = spec(fpx, "h.4", rows(iperout), iperout=iperout, length=80, depth=0.01)
    assert fpx.ask("describe m.yaml", followed)["std"] == approx([1])


def test_an_axis_that_is_given_wrongly_is_warned_of(fpx):
    assert "rao-axis" in fpx.ask("describe m.yaml", spec(fpx, "h.4", rows(3), iperout=1)).codes
