"""Maximum likelihood, and the parameters that the data do not rule out (Coles, 2001, sections 2.6.6, 3.3 and 4.3).

The profile interval of any level is its range over the parameters whose log likelihood is within 1.921 of the best.
So one rim of parameters serves every question, and no search is made for each level.

Every distribution is searched over a shape and a scale. The third parameter of a GEV is written as a factor on
-ln G, in which the likelihood has a closed form.
"""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.extremes.tail import NAMES, OF_MAXIMA, SIMPLER, Distribution, Tail, shrunk, stretched
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.numerics.search import border, summit

DROP = HALF_WIDTH_95**2 / 2

# Below a shape of -1 the likelihood has no maximum.
_SHAPES = np.concatenate([[-0.999, -0.98], np.linspace(-0.95, 1, 27), np.linspace(1.25, 4, 12)])
_WEIBULL_SHAPES = np.geomspace(0.1, 20, 36)
_LOG_ROOM = (-22.0, 6.0)
_ZOOM = np.linspace(0, 1, 13)
_RIM_SHAPES, _RIM_SCALES = 49, 41
_CELLS_AT_ONCE = 1 << 18
_VARIATES = 3 * np.sinh(np.linspace(-1.3, 3.3, 150))  # of the levels for which the rim is kept


class Likelihood:
    """Of standardised values: maxima about zero, or excesses over a threshold of zero.

    A maximum of a block of which the share `coverage` was observed has the distribution G^coverage.
    """

    def __init__(self, distribution: Distribution, values: Array, coverage: Array, rate: float) -> None:
        self.distribution, self.rate, self.count = distribution, rate, values.size
        self._values, places = np.unique(values, return_inverse=True)
        self._counts, self._coverage = np.bincount(places).astype(float), np.bincount(places, coverage)
        self._grid = _WEIBULL_SHAPES if distribution == "weibull" else _SHAPES

    @property
    def best(self) -> Tail:
        shape, room, _ = self._summit
        tail = self._tails(np.array([shape]), np.array([room]), np.zeros(1))
        return tail._replace(location=np.ravel(tail.location)[0], scale=np.ravel(tail.scale)[0], shape=shape)

    @cached_property
    def shape_range(self) -> tuple[float, float]:
        """The profile interval of the shape, cut where the search ends."""
        shape, _, top = self._summit
        if self.distribution not in SIMPLER:
            return shape, shape
        ends = []
        for way in (-1, 1):
            beyond = way * (self._grid - shape) > 0
            shapes = np.append(shape, self._grid[beyond][::way])
            spare = np.append(top, self._scan[beyond][::way]) - (top - DROP)
            for zoom in range(3 if spare.min() < 0 else 0):
                out = max(int(np.argmax(spare < 0)), 1)
                if zoom == 2:
                    shapes = np.interp([0.0], spare[[out, out - 1]], shapes[[out, out - 1]])
                    break
                shapes = shapes[out - 1] + _ZOOM * (shapes[out] - shapes[out - 1])
                spare = self._profile(shapes)[1] - (top - DROP)
            ends.append(float(shapes[-1]))
        return ends[0], ends[1]

    @property
    def is_open(self) -> bool:
        """Whether the data allow the heaviest tail that is searched, so that the interval has no true upper end."""
        heaviest = 0 if self.distribution == "weibull" else -1
        return bool(self.distribution in SIMPLER and self.shape_range[heaviest] == self._grid[heaviest])

    @cached_property
    def rim(self) -> Tail:
        """The distributions at the edge of the 95 % region that give the highest or the lowest of some level."""
        floor = self._summit[2] - DROP
        low, high = self.shape_range
        shapes = np.unique(low + (high - low) * _crowded(_RIM_SHAPES))
        rooms = self._profile(shapes)[0]
        ends = np.repeat(_LOG_ROOM, shapes.size)
        shapes = np.tile(shapes, 2)
        rooms = border(lambda room: self._log(shapes, room) >= floor, np.tile(rooms, 2), ends, 30)
        factors = np.zeros(shapes.size)
        if self.distribution in OF_MAXIMA:
            least, most = rooms.reshape(2, -1, 1)
            across = _crowded(_RIM_SCALES if high > low else 5 * _RIM_SCALES)
            shapes, rooms = np.repeat(shapes[: least.size], across.size), (least + (most - least) * across).ravel()
            spare = np.tile(np.maximum(self._log(shapes, rooms) - floor, 0.0) / self.count, 2)
            factors = border(lambda log: np.expm1(log) - log <= spare, 0.0, np.repeat([-3.0, 3.0], shapes.size), 30)
            shapes, rooms = np.tile(shapes, 2), np.tile(rooms, 2)
        tails = self._tails(shapes, rooms, factors)
        heights = tails.height(_VARIATES[:, None])
        kept = np.unique([heights.argmin(axis=1), heights.argmax(axis=1)])
        location, scale = (np.broadcast_to(part, shapes.shape)[kept] for part in (tails.location, tails.scale))
        return tails._replace(location=location, scale=scale, shape=shapes[kept])

    @cached_property
    def _scan(self) -> Array:
        return self._profile(self._grid)[1]

    @cached_property
    def _summit(self) -> tuple[float, float, float]:
        """The shape and the room of the highest local maximum, and the log likelihood there."""
        shape = 0.0
        if self.distribution in SIMPLER:
            shapes, logs = self._grid, self._scan
            humps = 1 + np.flatnonzero((logs[1:-1] > logs[:-2]) & (logs[1:-1] >= logs[2:]))
            if not humps.size:
                raise self._no_maximum()
            top = int(humps[np.argmax(logs[humps])])
            for _ in range(3):
                shapes = shapes[top - 1] + _ZOOM * (shapes[top + 1] - shapes[top - 1])
                logs = self._profile(shapes)[1]
                top = 1 + int(np.argmax(logs[1:-1]))
            before, middle, after = logs[top - 1 : top + 2]
            shift = (after - before) / (2 * max(2 * middle - before - after, abs(after - before), 1e-300))
            shape = float(shapes[top] + shift * (shapes[1] - shapes[0]))
        rooms, logs = self._profile(np.array([shape]))
        if not (math.isfinite(logs[0]) and _LOG_ROOM[0] + 1 < rooms[0] < _LOG_ROOM[1] - 1):
            raise self._no_maximum()
        return shape, float(rooms[0]), float(logs[0])

    def _no_maximum(self) -> FpxError:
        cause = "the values are too unlike it"
        if self.distribution in SIMPLER:
            abrupt = (self._scan[0] > self._scan[1]) != (self.distribution == "weibull")
            cause = "the values end abruptly, as if clipped" if abrupt else "a few values dwarf the rest, or many tie"
        simpler = f", `distribution: {SIMPLER[self.distribution]}`" if self.distribution in SIMPLER else ""
        return FpxError(
            f"the {NAMES[self.distribution]} fit does not converge: {cause}",
            f"Check the most extreme values. Otherwise try more data{simpler} or `fit: l-moments`.",
        )

    def _profile(self, shapes: Array) -> tuple[Array, Array]:
        """The best room for each shape, and its log likelihood."""
        return summit(lambda room: self._log(shapes, room), np.full(shapes.size, _LOG_ROOM[0]), _LOG_ROOM[1])

    def _scales(self, shapes: Array, rooms: Array) -> Array:
        """A room is the log of the scale's excess over the least that keeps every value within the distribution."""
        if self.distribution == "weibull":
            return np.exp(rooms)
        return np.asarray(
            np.exp(rooms) + np.maximum(np.maximum(-shapes * self._values[-1], -shapes * self._values[0]), 0)
        )

    def _log(self, shapes: Array, rooms: Array) -> Array:
        return self._terms(shapes, rooms)[0]

    def _terms(self, shapes: Array, rooms: Array) -> tuple[Array, Array]:
        """The log likelihood, less a constant; and for maxima the log of the best factor on -ln G."""
        if shapes.size > 1 and shapes.size * self._values.size > _CELLS_AT_ONCE:
            halves = map(self._terms, np.array_split(shapes, 2), np.array_split(rooms, 2))
            logs, factors = map(np.concatenate, zip(*halves, strict=True))
            return logs, factors
        scales = self._scales(shapes, rooms)
        excess, factors = self._values / scales[:, None], np.zeros(shapes.size)
        logs = -self.count * np.log(scales)
        with np.errstate(over="ignore", invalid="ignore"):
            if self.distribution == "weibull":
                terms = (shapes[:, None] - 1) * np.log(excess) - excess ** shapes[:, None]
                return logs + self.count * np.log(shapes) + terms @ self._counts, factors
            variates = shrunk(excess, shapes[:, None])
            logs -= (1 + shapes) * (variates @ self._counts)
            if self.distribution in OF_MAXIMA:
                least = variates[:, 0]
                factors = least - np.log(np.exp(least[:, None] - variates) @ self._coverage / self.count)
                logs += self.count * factors
        return np.fmax(logs, -np.inf), factors

    def _tails(self, shapes: Array, rooms: Array, factors: Array) -> Tail:
        """`factors` are the logs of factors on -ln G, over the best ones."""
        scales = self._scales(shapes, rooms)
        if self.distribution not in OF_MAXIMA:
            return Tail(self.distribution, 0.0, scales, shapes, self.rate)
        factors = factors + self._terms(shapes, rooms)[1]
        location = scales * stretched(factors, shapes)
        return Tail(self.distribution, location, scales * np.exp(shapes * factors), shapes, self.rate)


def _crowded(count: int) -> Array:
    """Points from 0 to 1 that lie evenly on a circle over that span, as they then do on the rim."""
    return (1 - np.cos(np.linspace(0, math.pi, count))) / 2
