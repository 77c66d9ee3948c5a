"""Environmental contours, against their closed form and against quadrature of the response."""

import numpy as np
import pytest
from scipy import stats

JOINT = {
    "hs": {"scale": 3.041, "shape": 1.484, "location": 0.661},
    "tz": {"mean": [0.7, 1.27, 0.131], "std": [0.1334, 0.0264, -0.1906]},
}
SITE = {"climate": {"joint": JOINT, "spectrum": {"type": "pierson-moskowitz"}}}
RESONANT = SITE | {"transfer": {"type": "oscillator", "frequency": "0.1 Hz", "damping": 0.05}}
CHANCE = 3 / (100 * 8766)


@pytest.mark.parametrize(
    ("method", "hs", "period", "radius"),
    [("iform", 17.41667, 12.76349, stats.norm.isf(CHANCE)), ("isorm", 19.65024, 13.14457, stats.chi(2).isf(CHANCE))],
)
def test_the_points_lie_on_a_circle_in_normal_space(fpx, method, hs, period, radius):
    outcome = fpx.ask(f"contour m.yaml --T 100y --state-duration 3h --method {method} --points 24", SITE)
    [summary] = outcome.json["contours"]
    assert (summary["hs_max"], summary["period_at_hs_max"]) == pytest.approx((hs, period), rel=1e-5)
    heights = np.array(outcome["hs"])
    first = stats.norm.isf(stats.weibull_min(1.484, 0.661, 3.041).sf(heights))
    second = (np.log(outcome["period"]) - 0.7 - 1.27 * heights**0.131) / (0.1334 + 0.0264 * np.exp(-0.1906 * heights))
    assert first + 1j * second == pytest.approx(radius * np.exp(2j * np.pi * np.arange(24) / 24), abs=1e-5)


def test_the_worst_state_and_its_matching_fractile(fpx):
    """The figures are by quadrature. The worst state is then asked as a single sea."""
    [row] = fpx.ask("contour m.yaml --T 100y --state-duration 3h", RESONANT).rows
    assert (row["level"], row["median_level"]) == pytest.approx((64.37184, 60.17469), rel=1e-3)
    assert row["matching_fractile"] == pytest.approx(0.78583, abs=0.005)
    sea = {"type": "pierson-moskowitz", "hs": row["worst_hs"], "tz": row["worst_period"]}
    single = {"spectrum": sea, "transfer": RESONANT["transfer"]}
    [alone] = fpx.ask(f"maximum m.yaml --duration 3h --quantile {row['matching_fractile']}", single).rows
    assert (alone["median"], alone["level"]) == pytest.approx((row["median_level"], row["level"]), rel=1e-4)


def test_the_lower_side_mirrors_about_the_mean(fpx):
    [row] = fpx.ask("contour m.yaml --T 100y --side lower", RESONANT | {"mean": 10}).rows
    assert (row["level"], row["median_level"]) == pytest.approx((10 - 64.37184, 10 - 60.17469), rel=1e-3)


def test_a_fitted_series_gives_its_own_step(fpx):
    assert fpx.ask("contour specs/fitted-site.yaml --T 1y,100y")["state_duration"] == [21600, 21600]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("specs/vessel.yaml --T 100y", "`fit: joint`"),
        ("specs/jonswap.yaml --T 100y", "needs a joint distribution"),
        ("specs/site.yaml --T 5h", "too short"),
        ("specs/site.yaml --T 1y --points 2", "from 3 to"),
        ("specs/site.yaml --T 1y --method poisson", "iform, isorm"),
    ],
)
def test_refusals(fpx, line, cause):
    assert cause in fpx.refuses(f"contour {line}")
