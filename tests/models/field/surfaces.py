"""Fields drawn without fpx, on dense grids, and plain counts on them."""

import numpy as np


def smooth_factor(points, scale=1.0):
    """Columns whose normal combinations have the correlation exp(-d^2 / 2 scale^2) along one axis."""
    sizes, vectors = np.linalg.eigh(np.exp(-0.5 * ((points[:, None] - points) / scale) ** 2))
    kept = sizes > 1e-9 * sizes[-1]
    return (vectors[:, kept] * np.sqrt(sizes[kept])).astype(np.float32)


def smooth_fields(count, x, y, scales=(1.0, 1.0), seed=1):
    left, right = smooth_factor(x, scales[0]), smooth_factor(y, scales[1])
    noise = np.random.default_rng(seed).standard_normal((count, left.shape[1], right.shape[1]), dtype=np.float32)
    return left @ noise @ right.T


def warped_bumps(x, y):
    """Basis functions of a field whose variance, scale and direction all change over the square from 0 to 4."""
    x, y = np.meshgrid(x, y, indexing="ij")
    u, v = 0.8 * x + 0.08 * x * y, y + 0.5 * np.sin(x)
    centres = np.linspace(-1, 5, 7)
    bumps = np.stack([np.exp(-((u - a) ** 2 + (v - b) ** 2) / 2) for a in centres for b in centres], axis=-1)
    return bumps * (1 + 0.2 * np.cos(x) * np.sin(y))[..., None] / np.sqrt(np.pi)


def euler_characteristic(inside):
    """Points less edges plus triangles, of each set on a grid whose squares are cut along one diagonal."""
    a, b, c, d = inside[:, :-1, :-1], inside[:, 1:, :-1], inside[:, :-1, 1:], inside[:, 1:, 1:]
    added = [inside, a & b & d, a & c & d]
    taken = [inside[:, 1:] & inside[:, :-1], inside[:, :, 1:] & inside[:, :, :-1], a & d]
    return sum(part.sum(axis=(1, 2)) for part in added) - sum(part.sum(axis=(1, 2)) for part in taken)


def is_maximum(fields):
    """Which inner points are above all their neighbours, along every axis but the first."""
    inner = (slice(None), *[slice(1, -1)] * (fields.ndim - 1))
    found = np.ones(fields[inner].shape, dtype=bool)
    for shift in np.ndindex(*[3] * (fields.ndim - 1)):
        moved = (slice(None), *(slice(k, k + n - 2) for k, n in zip(shift, fields.shape[1:], strict=True)))
        found &= fields[inner] >= fields[moved]
    return found


class Waves:
    """A deep-water sea as a sum of plane waves on an even grid of frequency and direction, with cos-2s spreading."""

    def __init__(self, spectrum, s, direction=0.0, bands=48, directions=24):
        edges = np.linspace(0.3, spectrum.support[1], bands + 1)
        omega = np.repeat((edges[1:] + edges[:-1]) / 2, directions)
        angles = np.tile((np.arange(directions) + 0.5) * 2 * np.pi / directions - np.pi, bands)
        energy = spectrum.density(omega) * np.cos(angles / 2) ** (2 * s)
        kept = energy > 1e-6 * energy.max()
        self.amplitudes = np.sqrt(energy / energy.sum() * spectrum.moment(0))[kept]
        self.omega, k = omega[kept], omega[kept] ** 2 / 9.81
        self.kx, self.ky = k * np.cos(angles[kept] + direction), k * np.sin(angles[kept] + direction)

    def weights(self, count, seed=1):
        noise = np.random.default_rng(seed).standard_normal((count, 2 * len(self.omega)), dtype=np.float32)
        return noise.view(np.complex64) * self.amplitudes.astype(np.float32)

    def snapshots(self, weights, x, y):
        """The surface at time zero, for each row of weights."""
        along, across = np.exp(1j * np.outer(x, self.kx)), np.exp(1j * np.outer(self.ky, y))
        return np.array([((along * row).astype(np.complex64) @ across.astype(np.complex64)).real for row in weights])

    def highest(self, weights, x, y, times):
        """The highest point over the grid and the times, for each row of weights."""
        x, y = (axis.ravel() for axis in np.meshgrid(x, y))
        frequencies = np.unique(self.omega)
        bands = np.stack(
            [
                weights[:, band] @ np.exp(1j * (np.outer(self.kx[band], x) + np.outer(self.ky[band], y))).astype("c8")
                for band in self.omega == frequencies[:, None]
            ],
            axis=-1,
        )
        phases = np.outer(frequencies, times)
        swings = np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, len(times)).astype(np.float32)
        return np.array([(sample.view(np.float32) @ swings).max() for sample in bands])


def assert_count_agrees(expected, samples, allowance=0.0):
    """Within 3.5 standard errors of the mean of the samples, and a share of it that is allowed for the grid."""
    samples = np.asarray(samples, dtype=float)
    error = samples.std() / np.sqrt(len(samples))
    assert error < 0.06 * abs(expected), "too few samples to tell"
    assert abs(samples.mean() - expected) < 3.5 * error + allowance * abs(expected), (samples.mean(), error, expected)
