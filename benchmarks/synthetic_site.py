"""A made-up wave site whose true return levels are known. Run as a script, it writes specs/data/hindcast.csv.gz.

Hs is a Weibull transform of a seasonal Gaussian process, and the period is lognormal given Hs.
"""

import gzip

import numpy as np
from scipy import signal, special

from harness import ROOT

HOURS_A_YEAR = 8766
SEASONAL = 0.55  # amplitude, in standard deviations of the weather


def weather(rng, count, hours, memory):
    """A smooth Gaussian series of unit variance, `hours` apart, which forgets over `memory` hours."""
    pole, lead = np.exp(-hours / memory), int(20 * memory / hours)
    series = signal.lfilter([1], [1, -2 * pole, pole**2], rng.standard_normal(count + lead))[lead:]
    return series * np.sqrt((1 - pole**2) ** 3 / (1 + pole**2))


def heights(rng, count, hours):
    season = SEASONAL * np.cos(2 * np.pi * (hours * np.arange(count) - 360) / HOURS_A_YEAR)
    score = (weather(rng, count, hours, 11) + season) / np.sqrt(1 + SEASONAL**2 / 2)
    return 0.3 + 2.0 * (-special.log_ndtr(-score)) ** (1 / 1.35)


def seas(years, hours, seed):
    """Times, Hs and Tz."""
    rng, count = np.random.default_rng(seed), round(years * HOURS_A_YEAR / hours)
    hs = heights(rng, count, hours)
    tz = np.exp(1.2 + 0.42 * hs**0.42 + (0.06 + 0.14 * np.exp(-0.3 * hs)) * weather(rng, count, hours, 8))
    return np.datetime64("1991-01-01T00:00") + np.arange(count) * np.timedelta64(hours, "h"), hs, tz


MIXED = {
    "wind sea": (1.6, 1.4, 0.4, 8, 0.15),
    "swell": (0.9, 1.4, 1.8, 10, 0.14),
    "bimodal": (1.0, 1.2, 0.7, 11, 0.12),
    "sheltered": (0.35, 1.5, 0.05, 6, 0.2),
    "stormy gulf": (1.0, 1.1, 0.3, 6, 0.15),
}
"""The Weibull scale and shape of a wind sea; the median height and period of a swell, and the spread of that period."""


def mixed_seas(name, years, seed):
    """Hourly Hs and Tz of a wind sea and a swell together, whose period is not lognormal."""
    rng, count = np.random.default_rng(seed), years * HOURS_A_YEAR
    scale, shape, height, period, spread = MIXED[name]
    wind = scale * (-special.log_ndtr(weather(rng, count, 1, 10))) ** (1 / shape)
    wind_period = 3.5 * np.sqrt(wind + 0.1) * np.exp(0.06 * weather(rng, count, 1, 3))
    swell = height * np.exp(0.35 * weather(rng, count, 1, 20))
    swell_period = period * (swell / height) ** 0.2 * np.exp(spread * weather(rng, count, 1, 15))
    hs = np.hypot(wind, swell)
    return np.array([hs, hs / np.hypot(wind / wind_period, swell / swell_period)])


def as_text(times, hs, tz):
    rows = zip(np.datetime_as_string(times).tolist(), hs.tolist(), tz.tolist(), strict=True)
    return "time,Hs (m),Tz (s)\n" + "".join(f"{time},{height:.2f},{period:.1f}\n" for time, height, period in rows)


def true_level(period, hours, years=40_000):
    """The Hs that the largest of a year passes once in `period` years, from very many years."""
    rng, rows = np.random.default_rng(1), HOURS_A_YEAR // hours
    maxima = [heights(rng, 1000 * rows, hours).reshape(-1, rows).max(axis=1) for _ in range(years // 1000)]
    return float(np.quantile(maxima, np.exp(-1 / period)))


if __name__ == "__main__":
    text = "# Synthetic: made by benchmarks/synthetic_site.py, and measured nowhere.\n" + as_text(*seas(30, 6, seed=0))
    (ROOT / "specs" / "data" / "hindcast.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"true 100-year Hs: {true_level(100, 6):.2f} m")
