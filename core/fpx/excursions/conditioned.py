"""Paths around an upcrossing, so that a rare level costs no more than a common one."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.excursions.counting import cubic_root
from fpx.excursions.protocols import gaussian_view, has_gaussian_view
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import Stationary
from fpx.kernel.settings import Settings
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.simulation import GaussianSampler
from fpx.simulation import runner
from fpx.simulation.estimator import Sampler, Simulated

_GROUP_POINTS = 1 << 16


class Conditioning(NamedTuple):
    """How to sample a load at a crossing. Paths are in multiples of `unit`, and `score` puts levels in those terms.

    A Gaussian load is `symmetric`: a downcrossing is an upcrossing of the mirrored level.
    """

    sampler: Sampler
    score: Callable[[Array], Array]
    unit: float
    symmetric: bool


@runtime_checkable
class SimulatedImage(Protocol):
    """A survival curve that simulates a rising function of the load, such as its square."""

    def image(self) -> tuple[Sampler, Callable[[Array], Array]]:
        """The sampler, and that function."""


def conditioning_of(process: Stationary, settings: Settings) -> Conditioning | None:
    """By the Gaussian load behind the process, or else by the sampler that simulates its first passage."""
    if has_gaussian_view(process):
        gaussian, standardise = gaussian_view(process)
        sampler = GaussianSampler(Gaussian(gaussian.spectrum), settings.accuracy)
        return Conditioning(sampler, standardise, gaussian.std, symmetric=True)
    try:
        curve = methods.build("passage", "simulation", process, settings)
    except InapplicableError:
        return None
    if isinstance(curve, SimulatedImage):
        return Conditioning(*curve.image(), 1.0, symmetric=False)
    return Conditioning(curve.sampler, np.asarray, 1.0, symmetric=False) if isinstance(curve, Simulated) else None


class Upcrossings:
    """Paths that cross upwards at the index `at`, which is `before` seconds in and `after` from the end."""

    def __init__(self, conditioning: Conditioning, step: float, before: float, after: float) -> None:
        self.step = step
        self.at = math.ceil(before / step) + 2
        self.count = self.at + math.ceil(after / step) + 3
        points = self.count * conditioning.sampler.width
        runner.require_memory(points)
        self.group = int(np.clip(_GROUP_POINTS // points, 8, 128))
        self.points = points * self.group
        self._unit = conditioning.unit
        self._paths = conditioning.sampler.paths(self.count, step, self.at)

    def draw(self, scores: Array, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        """For each level in turn, paths of the shape (size, count) and their weights."""
        for paths, weights in self._paths.crossing(Barrier.at(scores * self._unit), size, rng):
            yield paths / self._unit, np.broadcast_to(weights, size)

    def time_to_leave(self, paths: Array, low: float, high: float, backward: bool = False) -> tuple[Array, Array]:
        """The seconds from the crossing until each path is outside an interval, and whether it leaves by the top.

        The time is infinite for a path that stays inside.
        """
        onward = paths[:, self.at + 1 :: -1] if backward else paths[:, self.at - 1 :]
        outside = (onward[:, 2:-1] <= low) | (onward[:, 2:-1] >= high)
        first = outside.argmax(axis=1)
        near = np.take_along_axis(onward, first[:, None] + np.arange(4), axis=1).T
        by_top = near[2] >= high
        offsets, _ = cubic_root(near - np.where(by_top, high, low))
        return np.where(outside.any(axis=1), (first + offsets) * self.step, np.inf), by_top
