"""Operability, against the most probable maximum worked out by hand."""

import math

import numpy as np
import pytest

from fpx.operability.site import class_limits

ASK = "operability m.yaml --duration 3h --level"


def limit(level, tz):
    """The Hs at which the most probable crest in 3 h, Hs / 4 sqrt(2 ln(10800 / Tz)), is the level."""
    return 4 * level / math.sqrt(2 * math.log(10800 / tz))


def scatter(fpx, **more):
    fpx.write("s.csv", "Hs/Tz,5.5,9.5\n0-1,30,10\n1-2,20,20\n3-4,0,20\n")
    return {"climate": {"scatter": "s.csv", "spectrum": {"type": "jonswap"}}, **more}


def series(fpx, heights, skipped=()):
    start = np.datetime64("2020-01-31T00:00")
    rows = [f"{start + np.timedelta64(3 * k, 'h')},{hs},8" for k, hs in enumerate(heights) if k not in skipped]
    fpx.write("s.csv", "time,hs,tz\n" + "\n".join(rows))
    return {"climate": {"series": "s.csv", "spectrum": {"type": "jonswap"}}}


def test_hs_is_uniform_within_a_class(fpx):
    out = fpx.ask(f"{ASK} 1.5,3.2", scatter(fpx))
    low = 0.4 + 0.2 * (limit(1.5, 5.5) - 1) + 0.2 * (limit(1.5, 9.5) - 1)
    assert out["operability"] == pytest.approx([low, 0.8 + 0.2 * (limit(3.2, 9.5) - 3)], rel=1e-5)


def test_the_limiting_height_is_capped_by_steepness(fpx):
    short, long = fpx.ask(f"{ASK} 6", scatter(fpx)).json["limits"]
    assert (short["hs"], short["limited_by"]) == (pytest.approx(0.1 * 9.81 * 5.5**2 / math.tau, rel=1e-3), "steepness")
    assert (long["hs"], long["tz"], long["limited_by"]) == (pytest.approx(limit(6, 9.5), rel=1e-5), 9.5, "response")


def test_a_mean_and_a_side(fpx):
    plain = fpx.ask(f"{ASK} 1.5", scatter(fpx))["operability"]
    assert fpx.ask(f"{ASK} 3.5", scatter(fpx, mean=2))["operability"] == pytest.approx(plain)
    assert fpx.ask(f"{ASK} 0.5 --side lower")["operability"] == pytest.approx(plain)
    assert fpx.ask(f"{ASK} 1")["operability"] == [0]


def test_each_limit_is_where_one_sea_of_that_period_and_heading_reaches_the_level(fpx):
    """With a gamma that depends on Hs, the response is not in proportion to it."""
    rows = fpx.ask("operability specs/vessel.yaml --duration 3h --level 1.5").json["limits"]
    row = [row for row in rows if row["limited_by"] == "response" and row["heading"] == 90][2]
    period = next(key for key in ("tz", "tp") if key in row)
    transfer = {
        "type": "table",
        "file": "specs/data/heave.csv",
        "heading": "90 deg",
        "spreading": {"type": "cos-n", "n": 2},
    }
    sea = {"type": "jonswap", "gamma": "auto", "hs": row["hs"], period: row[period]}
    level = fpx.ask("design-level m.yaml --T 3h", {"spectrum": sea, "transfer": transfer})["level"]
    assert level == pytest.approx([1.5], rel=2e-3)


def test_a_joint_model_with_one_period_gives_the_weibull_probability(fpx):
    joint = {"hs": {"scale": 2, "shape": 1.5}, "tz": {"mean": [math.log(8), 0, 1], "std": [0.01, 0, 0]}}
    out = fpx.ask(f"{ASK} 2", {"climate": {"joint": joint, "spectrum": {"type": "jonswap"}}})
    assert out["operability"] == pytest.approx([1 - math.exp(-((limit(2, 8) / 2) ** 1.5))], rel=2e-3)


def test_months_and_windows_of_a_series(fpx):
    heights = [1, 1, 1, 1, 1, 3, 1, 1] + [1, 1, 3, 3, 3, 3, 1, 1]  # noqa: RUF005 (31 January, then 1 February)
    out = fpx.ask(f"{ASK} 1.5 --window 3h,12h", series(fpx, heights))
    assert out["operability"] == pytest.approx([11 / 16] * 2)
    assert out["window_share"] == pytest.approx([11 / 16, 3 / 13])
    months = [(row["month"], row["operability"], row["window_share"]) for row in out.json["months"][2:]]
    assert months == [(1, 7 / 8, 3 / 8), (2, 4 / 8, 0)]


def test_a_window_is_not_carried_across_a_gap(fpx):
    out = fpx.ask(f"{ASK} 1.5 --window 9h", series(fpx, [1, 1, 1, 1, 9, 1, 1, 3], skipped=[4]))
    assert out["window_share"] == pytest.approx([2 / 3]) and "window-gaps" in out.codes


def test_listed_states(fpx):
    seas = [{"spectrum": {"type": "jonswap", "hs": limit(1.5, 8) * factor, "tz": 8}} for factor in (0.99, 1.01)]
    states = [{"model": sea, "weight": weight} for sea, weight in zip(seas, (0.7, 0.3), strict=True)]
    assert fpx.ask(f"{ASK} 1.5", {"climate": {"states": states}})["operability"] == pytest.approx([0.7])


def test_it_can_be_solved_for_and_swept(fpx):
    spec = scatter(fpx, transfer={"type": "gain", "value": 1})
    out = fpx.ask(f"{ASK} 1.5 --solve transfer.value=0.2:0.6 --until operability=90%", spec)
    assert out["transfer.value"] == pytest.approx([limit(1.5, 9.5) / 3.5], rel=1e-5)
    assert fpx.ask(f"{ASK} 1.5 --vary transfer.value=2,1")["governing"] == [True, False]


@pytest.mark.parametrize(
    ("centres", "low", "high"),
    [([0.5, 1.5, 4.5], [0, 1, 4], [1, 2, 5]), ([0.25, 0.75, 1.5, 2.5], [0, 0.5, 1, 2], [0.5, 1, 2, 3])],
)
def test_classes_with_gaps_or_of_several_widths(centres, low, high):
    assert np.array(class_limits(np.array(centres))) == pytest.approx(np.array([low, high]))


def test_refusals_and_the_pointer_from_excursions(fpx):
    assert "series" in fpx.refuses(f"{ASK} 1.5 --window 12h", scatter(fpx))
    assert any("operability" in words for words in fpx.ask("excursions m.yaml --level 1.5").json["assumptions"])
    assert "--solve" in fpx.refuses("operability specs/jonswap.yaml --level 1 --duration 3h")
