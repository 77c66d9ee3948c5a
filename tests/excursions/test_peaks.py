import numpy as np
import pytest
from pytest import approx

import fpx as library
from fpx.models.stress.fluctuation import Sources
from fpx.models.stress.process import Stress
from fpx.questions.peaks import peaks


def shares_above(values, levels):
    return [np.mean(values > level) for level in levels]


def test_the_bound_is_rychliks(sea, sea_record):
    """Example 14."""
    report = peaks(sea, [-1, 1, 2, 3])
    assert report.rows[0]["method"] == "crossing-bound"
    assert report["probability"] == approx([1, 0.849, 0.521, 0.230], abs=6e-4)
    crests, _ = sea_record.waves(sea_record.values)
    assert report["probability"][1] > np.mean(crests > 1)
    assert report["rate"][3] == approx(np.sum(crests > 3) / sea_record.duration, rel=0.03)


def test_simulated_crests_of_example_14(sea):
    """A million counted waves."""
    report = peaks(sea, [1, 2, 3], method="simulation", settings=library.Settings(accuracy=0.003))
    assert report["probability"] == approx([0.8106, 0.5152, 0.2297], rel=0.01)


def test_simulated_crests_of_a_wide_band_match_counts(wide, wide_record):
    report = peaks(wide, [0.5, 1.5], method="simulation", settings=library.Settings(accuracy=0.01))
    assert report["probability"] == approx(shares_above(wide_record.waves(wide_record.values)[0], [0.5, 1.5]), rel=0.03)
    assert np.all(report["probability"] < 0.96 * peaks(wide, [0.5, 1.5])["probability"])


@pytest.mark.parametrize("levels", [[1, 3], [1, 6.5]])
def test_crests_of_any_load_with_paths(sea, levels):
    """A von Mises stress that is the sea plus 100: counted on plain paths, or at rare levels from its crossings."""
    found = peaks(Stress(Sources([(sea.spectrum, {"sxx": 1})]), {"sxx": 100}), np.add(levels, 100), method="simulation")
    assert found["probability"] == approx([0.8106, np.exp(-0.5 * (levels[1] / 1.75) ** 2)], rel=0.04)


def test_crest_periods_match_counts(sea, sea_record):
    report = peaks(sea, [0, 2], crest_periods=True, settings=library.Settings(accuracy=0.03))
    crests, periods = sea_record.waves(sea_record.values)
    table = report.tables["crest_periods"]
    for row in report.rows:
        chosen, beyond = table["level"] == row["level"], periods[crests > row["level"]]
        centres, density = table["crest_period"][chosen], table["density"][chosen]
        counts, edges = np.histogram(beyond, np.append(0, centres + centres[0]))
        assert density == approx(counts / len(periods) / edges[1], abs=0.025)
        assert density.sum() * edges[1] == approx(row["probability"], rel=0.02)
        assert row["mean_crest_period"] == approx(beyond.mean(), rel=0.02)


@pytest.mark.parametrize("method", ["rice", "simulation"])
def test_local_maxima_match_counts(wide, wide_record, method):
    x = wide_record.values
    maxima = x[1:-1][(x[1:-1] > x[:-2]) & (x[1:-1] > x[2:])]
    report = peaks(wide, [-1, 0, 2], kind="maximum", method=method)
    assert report["probability"] == approx(shares_above(maxima, [-1, 0, 2]), rel=0.05)
    assert report["rate"][1] == approx(np.sum(maxima > 0) / wide_record.duration, rel=0.02)


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_peaks_of_a_transformed_load_match_counts(lognormal, sea_record, side):
    sign, levels = (1, [1.3, 1.8]) if side == "upper" else (-1, [0.9, 0.6])
    x = sign * np.exp(sea_record.values / 5)
    maxima = x[1:-1][(x[1:-1] > x[:-2]) & (x[1:-1] > x[2:])]
    crests, heights = sea_record.waves(x, sign * lognormal.mean)[0], sign * np.array(levels)
    found = peaks(lognormal, levels, side=side, kind="maximum")
    assert found["probability"] == approx(shares_above(maxima, heights), rel=0.03)
    found = peaks(lognormal, levels, side=side, method="simulation")
    assert found["probability"] == approx(shares_above(crests, heights), rel=0.03)


@pytest.mark.parametrize("method", ["rice", "crossing-bound", "forristall", "simulation"])
def test_levels_and_probabilities_are_inverse(sea, method):
    shares = [0.2, 1e-2] if method == "simulation" else [0.9, 1e-2, 1e-200]
    levels = peaks(sea, probability=shares, method=method)["level"]
    found = peaks(sea, levels, method=method)["probability"]
    assert found == approx(shares, rel=0.02 if method == "simulation" else 1e-8, abs=0)


def test_forristall_is_rayleigh_for_a_gentle_sea():
    gentle = library.Gaussian(library.Jonswap(0.001, 11))
    assert peaks(gentle, 5e-4, method="forristall")["probability"] == approx([np.exp(-2)], rel=1e-3)


def test_forristall_matches_counts_on_a_second_order_sea(sea, sea_record):
    """The deep-water kernels are (k1 + k2) / 4 for sums of frequencies and -|k1 - k2| / 4 for differences.

    With Z the analytic signal they give Re(Z kZ) / 2, and half the Hilbert transform of Im(conj(Z) kZ).
    """
    number = sea_record.omega**2 / 9.80665
    z = sea_record.values + 1j * sea_record.response(-1j)
    kz = sea_record.response(number) + 1j * sea_record.response(-1j * number)
    differences = np.fft.irfft(-1j * np.fft.rfft((z.conj() * kz).imag))
    crests, _ = sea_record.waves(sea_record.values + (z * kz).real / 2 + differences / 2)
    found = peaks(sea, probability=[0.1, 0.01], method="forristall")["level"]
    assert found == approx(np.quantile(crests, [0.9, 0.99]), rel=0.03)
    assert np.all(found > 1.05 * peaks(sea, probability=[0.1, 0.01])["level"])


def test_forristall_takes_the_depth_of_the_model(fpx):
    spec = {"spectrum": {"type": "tma", "hs": 4, "tp": 9, "depth": 20}}
    [row] = fpx.ask("peaks m.yaml --level 4 --method forristall", spec).rows
    frequency = np.sqrt(row["steepness"] * 2 * np.pi * 9.80665 / 4)
    number = np.sqrt(4 / row["ursell_number"] / 20**3)
    assert 9.80665 * number * np.tanh(20 * number) == approx(frequency**2)
    assert "already" in fpx.refuses("peaks m.yaml --level 4 --water-depth 30")


def test_forristall_knows_its_range(fpx):
    assert "forristall-range" in fpx.ask("peaks specs/jonswap.yaml --level 4 --water-depth 9").codes
    assert "break" in fpx.refuses("peaks specs/jonswap.yaml --level 4 --water-depth 2")
    response = {"spectrum": {"type": "jonswap", "hs": 4, "tp": 9}, "transfer": {"type": "gain", "value": 3}}
    assert "no transfer function" in fpx.refuses("peaks m.yaml --level 4 --method forristall", response)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "either levels or probabilities"),
        ("--level 2 --kind maximum", "cutoff"),
        ("--level 2 --kind crest --method rice", "crossing-bound, forristall, simulation"),
        ("--level 2 --crest-periods --method crossing-bound", "apply here: simulation"),
        ("--level 2 --side lower --method forristall", "not troughs"),
        ("--level 2 --water-depth=-3", "above zero"),
        ("--probability 2", "below 1"),
    ],
)
def test_refusals(fpx, options, words):
    assert words in fpx.refuses(f"peaks specs/jonswap.yaml {options}")
