"""Long Gaussian records by a plain FFT, and plain counts on them. Nothing here uses fpx's own simulation."""

import numpy as np
import pytest

import fpx


class Record:
    """A periodic record of a spectrum, whose responses all share one set of random amplitudes."""

    def __init__(self, spectrum, step, points=1 << 21, seed=1):
        self.step, self.duration = step, step * points
        self.omega = 2 * np.pi * np.fft.rfftfreq(points, step)
        noise = np.random.default_rng(seed).standard_normal((2, len(self.omega)))
        self.amplitudes = (noise[0] + 1j * noise[1]) * np.sqrt(spectrum.density(self.omega) * self.omega[1]) / 2
        self.values = self.response(1.0)

    def response(self, gains):
        return np.fft.irfft(self.amplitudes * gains, norm="forward")

    def crossings(self, values, level):
        """The times of all crossings, by straight lines, and which are upwards."""
        index = np.flatnonzero(np.diff(values > level))
        share = (level - values[index]) / (values[index + 1] - values[index])
        return (index + share) * self.step, values[index + 1] > level

    def visits(self, values, ends, inside):
        """The durations between consecutive crossings of any of the `ends` over which the load is `inside`."""
        times = np.sort(np.concatenate([self.crossings(values, end)[0] for end in ends]))
        return np.diff(times)[int(inside(values[0])) :: 2]

    def waves(self, values, mean=0.0):
        """The crest and the crest period of each wave."""
        times, upward = self.crossings(values, mean)
        crests = np.maximum.reduceat(values, np.ceil(times / self.step).astype(int))
        return crests[:-1][upward[:-1]], np.diff(times)[upward[:-1]]


@pytest.fixture(scope="session")
def sea_spectrum():
    """The sea of Rychlik's Example 14."""
    return fpx.Jonswap(7, 11, 2.385, cutoff=3)


@pytest.fixture(scope="session")
def sea(sea_spectrum):
    return fpx.Gaussian(sea_spectrum)


@pytest.fixture(scope="session")
def sea_record(sea_spectrum):
    return Record(sea_spectrum, 0.15)


@pytest.fixture(scope="session")
def wide():
    return fpx.Gaussian(fpx.Band(0.0, 0.4, 0.8) + fpx.Band(0.0, 1.5, 0.6))


@pytest.fixture(scope="session")
def wide_record(wide):
    return Record(wide.spectrum, 0.2)


@pytest.fixture(scope="session")
def lognormal(sea):
    """exp(X / 5) of the sea X."""
    from fpx.models.translation.marginal import Lognormal
    from fpx.models.translation.process import Translation

    mean = np.exp(0.35**2 / 2)
    return Translation(sea, Lognormal(mean, mean * np.sqrt(np.expm1(0.35**2))))
