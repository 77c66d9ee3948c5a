"""Fitted climates. Data are drawn from a known model, and storms are summed here without any approximation."""

import numpy as np
import pytest
import yaml
from scipy import optimize, stats

from fpx import HOUR, YEAR

SEA = {"spectrum": {"type": "pierson-moskowitz"}}
HS = stats.exponweib(3, 1.1, scale=0.9)
TRUE = {"hs": {"scale": 0.9, "shape": 1.1, "power": 3}, "tz": {"mean": [1.3, 0.4, 0.45], "std": [0.07, 0.12, -0.3]}}


def log_period(hs):
    return stats.norm(1.3 + 0.4 * hs**0.45, 0.07 + 0.12 * np.exp(-0.3 * hs))


def series(hs, tz, hours=3):
    times = (np.datetime64("2001-01-01T00:00") + np.arange(hs.size) * np.timedelta64(hours, "h")).astype(str)
    return "time,Hs (m),Tz (s)\n" + "".join(map("{},{:.4f},{:.3f}\n".format, times, hs, tz))


def drawn(count=15_000):
    hs = np.random.default_rng(0).permutation(HS.ppf((np.arange(count) + 0.5) / count))
    return series(hs, np.exp(log_period(hs).rvs(random_state=1)))


def level(fpx, climate, line="--T 50y"):
    return fpx.ask(f"design-level m.yaml {line}", {"climate": climate | SEA})["level"][0]


def test_the_power_of_the_weibull_distribution(fpx):
    assert fpx.ask("describe m.yaml", {"climate": {"joint": TRUE} | SEA})["hs_mean"] == pytest.approx([HS.mean()], 1e-5)


def test_a_series_gives_back_its_model_as_a_block_to_paste(fpx):
    climate = {"series": fpx.write("s.csv", drawn()), "fit": "joint"}
    outcome = fpx.ask("describe m.yaml", {"climate": climate | SEA})
    block = yaml.safe_load("\n".join(row["yaml"] for row in outcome.json["joint"]))
    assert (block["joint"]["hs"], outcome.codes) == (pytest.approx(TRUE["hs"], rel=1e-3), [])
    assert level(fpx, climate) == level(fpx, block) == pytest.approx(level(fpx, {"joint": TRUE}), rel=5e-3)


def test_a_scatter_diagram_is_fitted_at_the_edges_of_its_classes(fpx):
    heights, periods = np.arange(0, 7.0), np.arange(1, 15.0)
    fine = (heights[:-1, None] + np.linspace(0.005, 0.995, 100))[:, :, None]
    cells = (HS.pdf(fine) * np.diff(log_period(fine).cdf(np.log(periods)))).mean(axis=1)
    cells[-1] *= HS.sf(5) / cells[-1].sum()
    rows = [["Hs/Tz", *(periods[1:] - 0.5)], *np.column_stack([heights[1:] - 0.5, np.round(1e5 * cells)])]
    table = {"scatter": fpx.write("t.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))}
    truth = level(fpx, {"joint": TRUE})
    assert level(fpx, table | {"fit": "joint"}) == pytest.approx(truth, rel=0.01)
    assert level(fpx, table) < 0.85 * truth
    assert "fit: joint" in fpx("design-level m.yaml --T 50y").err


def test_a_fit_that_misses_the_storms_is_warned_of(fpx):
    rng = np.random.default_rng(0)
    hs = np.where(rng.random(6000) < 0.02, rng.uniform(9, 10, 6000), HS.rvs(6000, random_state=1))
    fpx.write("s.csv", series(hs, np.exp(log_period(hs).rvs(random_state=1))))
    outcome = fpx.ask("design-level m.yaml --T 100y", {"climate": {"series": "s.csv", "fit": "joint"} | SEA})
    assert {"poor-fit", "long-extrapolation"} <= set(outcome.codes)


PEAKS = np.random.default_rng(0).permutation(2 + stats.expon(0, 0.6).ppf((np.arange(400) + 0.5) / 400))
SHAPE = np.interp(np.arange(32), [0, 16, 32], [0.2, 1, 0.2])


@pytest.mark.parametrize(("side", "sides", "sign"), [("upper", 1, 1), ("lower", 1, -1), ("both", 2, 1)])
def test_storms_count_once_and_their_tail_is_fitted(fpx, side, sides, sign):
    """A triangular storm every four days, with exponential peaks: integrate the exact maximum of each over those."""
    hs = np.outer(PEAKS, SHAPE).ravel()
    climate = {"series": fpx.write("s.csv", series(hs, np.full(hs.size, 8.0))), "fit": "storms"} | SEA
    outcome = fpx.ask(f"design-level m.yaml --T 20d,1y,100y --side {side}", {"climate": climate})
    variates = np.arange(0.005, 25, 0.01)
    stds = np.outer(2 + 0.6 * variates, SHAPE) / 4

    def rate(height):
        crossings = sides * 3 * HOUR / 8 * np.exp(-0.5 * (height / stds) ** 2).sum(axis=1)
        return 0.01 * np.exp(-variates) @ -np.expm1(-crossings) / (96 * HOUR)

    periods = (480 * HOUR, YEAR, 100 * YEAR)
    truth = [sign * optimize.brentq(lambda height, time=time: rate(height) * time - 1, 1, 30) for time in periods]
    assert outcome["exponential_level"] == pytest.approx(truth, rel=0.01)
    assert all(
        row["interval_low"] < true < row["interval_high"] for row, true in zip(outcome.rows[1:], truth[1:], strict=True)
    )


@pytest.mark.parametrize(
    ("climate", "cause"),
    [
        ({"series": "few.csv", "fit": "joint"}, "too few sea states"),
        ({"series": "few.csv", "fit": "storms"}, "need the time"),
        ({"series": "few.csv", "threshold": 3}, "applies with `fit: storms`"),
        ({"scatter": "specs/data/scatter.csv", "fit": "storms"}, "has no storms"),
        ({"joint": TRUE, "fit": "joint"}, "does not apply"),
    ],
)
def test_refusals(fpx, climate, cause):
    fpx.write("few.csv", "Hs,Tz\n1,5\n2,6\n3,7\n")
    assert cause in fpx.refuses("describe m.yaml", {"climate": climate | SEA})


def test_a_threshold_of_storms_on_the_wrong_side_is_warned_of(fpx):
    hs = np.outer(PEAKS, SHAPE).ravel()
    climate = {"series": fpx.write("s.csv", series(hs, np.full(hs.size, 8.0))), "fit": "storms", "threshold": 3}
    for side, warned in (("upper", False), ("lower", True)):
        outcome = fpx.ask(f"design-level m.yaml --T 1y --side {side}", {"climate": climate | SEA})
        assert ("low-threshold" in outcome.codes) == warned


@pytest.mark.parametrize("fit", ["joint", "storms"])
def test_a_fit_to_summers_alone_is_warned_of(fpx, fit):
    head, *rows = drawn().splitlines()
    fpx.write("s.csv", "\n".join([head, *(row for row in rows if "04" <= row[5:7] <= "09")]))
    outcome = fpx.ask("design-level m.yaml --T 5y", {"climate": {"series": "s.csv", "fit": fit} | SEA})
    assert "missing-season" in outcome.codes


def test_a_second_kind_of_sea_is_warned_of(fpx):
    hs = HS.rvs(6000, random_state=1)
    tz = np.exp(log_period(hs).rvs(random_state=1)) * np.where(np.arange(hs.size) % 100, 1, 2.5)
    climate = {"series": fpx.write("s.csv", series(hs, tz)), "fit": "joint"} | SEA
    assert (
        "spread of the periods" in fpx.ask("contour m.yaml --T 5y", {"climate": climate}).json["warnings"][0]["message"]
    )


def test_the_period_of_storms_does_not_run_away(fpx):
    """Calm seas have a period of 4.5 s, and storms have one steepness, so the log period curves upwards at first."""
    hs = HS.rvs(15_000, random_state=1)
    tz = np.maximum(4.5, 3.6 * np.sqrt(hs)) * stats.lognorm(0.08).rvs(hs.size, random_state=2)
    climate = {"series": fpx.write("s.csv", series(hs, tz)), "fit": "joint"} | SEA
    outcome = fpx.ask("contour m.yaml --T 100y", {"climate": climate})
    assert outcome["period_at_hs_max"][0] == pytest.approx(3.6 * np.sqrt(outcome["hs_max"][0]), rel=0.05)


def test_refusals_name_the_model(fpx):
    fpx.write("m.yaml", yaml.safe_dump({"climate": {"series": fpx.write("s.csv", drawn(3000)), "fit": "storms"} | SEA}))
    assert "by `fit: storms`" in fpx.refuses("operability m.yaml --level 3 --duration 3h")
    assert "an extremes model" in fpx.refuses("design-level --extremes s.csv --column Hs --T 100cycles")
