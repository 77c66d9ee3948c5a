"""The conditional model of a site: Weibull heights, and lognormal periods given the height (DNV-RP-C205)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive
from fpx.models.climate.occurrence import Classes, Occurrence, centres_of, class_edges
from fpx.models.climate.seas import HIGHEST_HS, PERIOD_RANGE, ParametricSeas
from fpx.models.climate.shapes import PeriodKind, Shape
from fpx.numerics import normal

# Heights are at x = s^3 for evenly spaced s, where exp(-x) is the chance of a higher one. The density of s is smooth
# and even, so the midpoint rule converges geometrically. So does the trapezoidal rule in the log period.
_RAREST = 50.0
_RARE = 20.0  # up to here the model must make sense; past it, it is cut short where it stops doing so
_REACH = 6.5  # standard deviations of the log period
_FINEST_STEP = 0.002


class Rule(NamedTuple):
    """The number of heights, and the longest step in the log period."""

    heights: int
    step: float


FINE = Rule(120, 0.015)
"""Resolves a JONSWAP peak as it passes through a sharp resonance."""
COARSE = Rule(40, 0.1)
"""Enough for the sea surface itself."""


@dataclass(frozen=True)
class JointModel:
    """P(Hs < h) = (1 - exp(-((h - location) / scale)^shape))^power. The log period is normal, given Hs = h.

    Its mean is a0 + a1 h^a2 and its standard deviation b0 + b1 exp(b2 h), for `mean` = a and `std` = b.
    """

    scale: float
    shape: float
    location: float
    mean: tuple[float, float, float]
    std: tuple[float, float, float]
    power: float = 1.0

    def __post_init__(self) -> None:
        require_positive(scale=self.scale, shape=self.shape, power=self.power)
        if not self.location >= 0:
            raise FpxError(f"must not be negative, and is {self.location:g}", key="location")

    def heights(self, log_below: Array) -> Array:
        """The heights that are not exceeded with these probabilities, as logarithms."""
        return self.location + self.scale * weibull_variate(log_below, self.power) ** (1 / self.shape)

    def log_periods(self, heights: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation of the log period at each height."""
        centres = self.mean[0] + self.mean[1] * heights ** self.mean[2]
        return centres, self.std[0] + self.std[1] * np.exp(self.std[2] * heights)

    def nodes(self, rule: Rule) -> tuple[Array, Array, Array]:
        """Heights, periods, and weights that integrate over both."""
        heights, weights, centres, widths = self._rows(rule.heights)
        step = float(np.clip(widths.min() / 1.5, _FINEST_STEP, rule.step))
        low = max(np.min(centres - _REACH * widths), math.log(PERIOD_RANGE[0])) + 1e-9
        high = min(np.max(centres + _REACH * widths), math.log(PERIOD_RANGE[1]))
        logs = np.arange(low, high, step)
        scores = (logs - centres[:, None]) / np.maximum(widths, step)[:, None]
        cells = np.exp(-0.5 * np.minimum(scores**2, 1e3)) * (np.abs(scores) < _REACH)
        cells *= (weights / cells.sum(axis=1))[:, None]
        rows, columns = np.nonzero(cells)
        return heights[rows], np.exp(logs)[columns], cells[rows, columns]

    def _rows(self, count: int) -> tuple[Array, Array, Array, Array]:
        """Heights, their weights, and the mean and standard deviation of the log period at each."""
        roots = (np.arange(count) + 0.5) * _RAREST ** (1 / 3) / count
        rarity = roots**3
        with np.errstate(all="ignore"):
            heights = self.heights(normal.log_complement(-rarity))
            centres, widths = self.log_periods(heights)
            periods = np.exp(centres)
        sound = np.ones(count, dtype=bool)
        for holds, what, values, hint in (
            (heights <= HIGHEST_HS, "a height (m)", heights, "Check the Weibull scale and shape."),
            ((periods > 0.5) & (periods < 60), "a median period (s)", periods, "`mean` is that of ln(period)."),
            ((widths > 0) & (widths < 1), "a deviation of ln(period)", widths, "`std` is b0 + b1 exp(b2 Hs)."),
        ):
            if (faulty := ~holds & (rarity < _RARE)).any():
                row = int(np.argmax(faulty))
                raise FpxError(f"at Hs {heights[row]:.3g} m the model gives {what} of {values[row]:.3g}", hint)
            sound &= np.logical_and.accumulate(holds)
        return heights[sound], (roots**2 * np.exp(-rarity))[sound], centres[sound], widths[sound]


def weibull_variate(log_below: Array, power: float) -> Array:
    """((h - location) / scale)^shape at the heights that are not exceeded with these log probabilities."""
    return -normal.log_complement(log_below / power)


class JointNodes(Occurrence):
    """The nodes of a joint `model`, which lie on a grid, as seas of one `shape`."""

    def __init__(self, model: JointModel, period_kind: PeriodKind, shape: Shape, rule: Rule = FINE) -> None:
        heights, periods, weights = model.nodes(rule)
        super().__init__(ParametricSeas(heights, periods, period_kind, shape), weights)
        self.model, self.shape = model, shape

    def by_class(self, values: Array) -> Classes:
        """A node stands for the cell around it, which is shared between the classes that it overlaps."""
        (heights, rows, down), (periods, columns, across) = map(self._overlaps, (self.seas.hs, self.seas.period))
        grid = np.zeros((len(down), len(across)))
        grid[rows, columns] = values
        return Classes(heights, periods, down.T @ grid @ across)

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        if contributions is not None and contributions[self.seas.hs == self.seas.hs.max()].sum() > 1e-3:
            notices.warn(
                "climate-top",
                f"The level is so rare that the highest sea state counted, Hs {self.seas.hs.max():.3g} m, adds to it. "
                "Higher ones are left out, so the answer is too low.",
            )

    def _overlaps(self, values: Array) -> tuple[Array, Array, Array]:
        """Along one axis: the centres of the classes, the node of each sea, and each node's share in each class."""
        nodes, places = np.unique(values, return_inverse=True)
        edges, cells = class_edges(values, self.shares), np.concatenate([nodes[:1], centres_of(nodes), nodes[-1:]])
        below = np.clip((edges - cells[:-1, None]) / np.maximum(np.diff(cells), 1e-9)[:, None], 0, 1)
        return centres_of(edges), places, np.diff(below)
