"""Periodic records made by plain Fourier synthesis, sharing nothing with fpx but the spectrum, and counts on them."""

import math

import numpy as np

GRAVITY = 9.80665


class Synthesis:
    """A Gaussian load with this spectrum, over `points` samples `step` seconds apart."""

    def __init__(self, spectrum, points, step, seed=1):
        self.points, self.step, self.duration = points, step, points * step
        self.omega = math.tau * np.fft.rfftfreq(points, step)
        noise = np.random.default_rng(seed).standard_normal(2 * self.omega.size).view(complex)
        self.amplitudes = noise * np.sqrt(spectrum.density(self.omega) * self.omega[1])
        self.amplitudes[0] = 0

    def through(self, gains=1.0):
        return np.fft.irfft(self.amplitudes * gains / 2, self.points, norm="forward")

    def filtered(self, values, gains):
        return np.fft.irfft(np.fft.rfft(values) * gains, self.points)

    def deep_sea(self):
        """Longuet-Higgins's (1963) second-order surface, as products of the sea, its slope and their transforms."""
        k = self.omega**2 / GRAVITY
        x, x_hat, y, y_hat = (self.through(gains) for gains in (1.0, -1j, k, -1j * k))
        return x + (x * y - x_hat * y_hat + self.filtered(y_hat * x - y * x_hat, -1j * (self.omega > 0))) / 2


def upcrossings(values, levels):
    return np.array([np.count_nonzero((values[:-1] < level) & (values[1:] >= level)) for level in levels])


def assert_counts(counts, expected, clump=2.0, bias=0.01):
    """Within four standard errors of counts that come in clumps, and a bias from the peaks missed between samples."""
    assert np.all(expected > 200)
    assert np.all(np.abs(counts - expected) < 4 * np.sqrt(clump * expected) + bias * expected), counts / expected


def assert_windows(row, exceeded):
    """A simulated probability against the share of the windows of a record in which the level was exceeded."""
    share = exceeded.mean()
    error = math.hypot(row["standard_error"], math.sqrt(share * (1 - share) / exceeded.size))
    assert abs(row["probability"] - share) < 3.5 * error + 0.01 * share, (row["probability"], share, error)


def windows(values, step, duration):
    length = round(duration / step)
    return values[: values.size // length * length].reshape(-1, length)
