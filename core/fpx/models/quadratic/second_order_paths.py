"""One long path of a second-order response, computed from a path of its Gaussian load."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from fpx.arrays import Array
from fpx.kernel.settings import DEFAULT_ACCURACY
from fpx.models.gaussian.process import Gaussian
from fpx.models.quadratic.pointwise import FINER
from fpx.simulation import paths, runner
from fpx.spectra.base import Spectrum

_FORGOTTEN = 3e-3
_BLOCK = 1 << 15


class Responding(Protocol):
    """A load, the spectrum of its response, the frequency up to which it acts to second order, and that response."""

    load: Spectrum
    top: float

    @property
    def response(self) -> Spectrum: ...

    def respond(self, coefficients: Array, spacing: float, count: int, /) -> Array: ...


def time_step(process: Responding, accuracy: float = DEFAULT_ACCURACY) -> float:
    """A step that resolves the response, and at which no sum of two frequencies folds back into the load's band."""
    return min(paths.channels_of(process.response).step(accuracy) / FINER, math.pi / (1.5 * process.top))


def load_memory(process: Responding) -> float:
    return max(paths.channels_of(part).correlation_time(_FORGOTTEN) for part in (process.response, process.load))


def stream(process: Responding, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
    """One path in consecutive blocks. Each is computed from the load on a fine step, with a margin either side."""
    stride = math.ceil(step * 1.5 * process.top / math.pi)
    fine = step / stride
    margin = math.ceil(2 * max(load_memory(process), 20 * Gaussian(process.response).zero_crossing_period) / fine)
    runner.require_memory(8 * margin)
    points = (count - 1) * stride + 1
    period = paths.fast_length(2 * margin + min(points, max(_BLOCK, 4 * margin)))
    kept, spacing = period - 2 * margin, math.tau / (period * fine)
    ends = np.minimum(np.arange(period), np.arange(period)[::-1])
    taper = np.sin(math.pi / 2 * np.minimum(2 * ends / margin, 1.0)) ** 2
    blocks = paths.stream(process.load.truncated(process.top), points + period, fine, rng)
    load = np.empty(0)
    for done in range(0, points, kept):
        while load.size < period:
            load = np.append(load, next(blocks))
        coefficients = np.fft.rfft(load[:period] * taper, norm="forward")[: int(1.2 * process.top / spacing) + 2]
        block = process.respond(coefficients, spacing, period)[margin : margin + min(kept, points - done)]
        load = load[kept:]
        if (block := block[-done % stride :: stride]).size:
            yield block
