import numpy as np
import pytest
from pytest import approx

import fpx as library


def counted_speeds(record, values, level, upward):
    times, rising = record.crossings(values, level)
    return np.abs(np.diff(values))[(times[rising == upward] / record.step).astype(int)] / record.step


@pytest.mark.parametrize("method", ["poisson", "simulation"])
@pytest.mark.parametrize("side", ["upper", "lower", "both"])
def test_fast_crossings_match_counts(sea, sea_record, side, method):
    values, level = sea_record.values + 0.5, -1.5 if side == "lower" else 2
    ways = {"upper": [(2, True)], "lower": [(-1.5, False)], "both": [(2, True), (-2, False)]}[side]
    speeds = np.concatenate([counted_speeds(sea_record, values, *way) for way in ways])
    load = library.Gaussian(sea.spectrum, mean=0.5)
    report = library.crossing_rate(load, level, min_speed=[0, 2], side=side, method=method)
    assert report["rate"] == approx(np.array([len(speeds), np.sum(speeds > 2)]) / sea_record.duration, rel=0.04)
    assert report["mean_speed"][0] == approx(speeds.mean(), rel=0.015)


def test_speeds_of_a_transformed_load_match_counts(lognormal, sea_record):
    speeds = counted_speeds(sea_record, np.exp(sea_record.values / 5), 1.6, True)
    assert library.crossing_rate(lognormal, 1.6)["mean_speed"] == approx([speeds.mean()], rel=0.015)
    assert library.crossing_rate(lognormal, 1.6, min_speed=0.5)["share"] == approx([np.mean(speeds > 0.5)], rel=0.03)


def test_ochis_slamming_rate(fpx):
    """Ochi (1964): exp(-draught^2 / 2 m0 - speed^2 / 2 m2) of the cycles end in a slam."""
    spec = {"moments": {"lambda0": 9, "lambda2": 4}}
    outcome = fpx.ask("crossing-rate m.yaml --level 6 --min-speed 3", spec)
    assert outcome["rate"] == approx([np.exp(-36 / 18 - 9 / 8) / (3 * np.pi)])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("specs/jonswap.yaml --level 2 --min-speed=-1", "--side lower"),
        ("specs/jonswap.yaml --level 2 --min-speed 1 --method vanmarcke", "no use for --min-speed"),
        ("specs/system.yaml --level 1 --min-speed 1", "--method simulation"),
    ],
)
def test_refusals(fpx, line, words):
    assert words in fpx.refuses(f"crossing-rate {line}")
