"""What every transform offers, and the one given by a table."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.report import LOAD

if TYPE_CHECKING:
    from fpx.working import Sheet

_SCORES = np.linspace(-12, 12, 4801)


class Shape(NamedTuple):
    """The first four moments of a distribution. The kurtosis of a normal one is 3."""

    mean: float
    std: float
    skewness: float
    kurtosis: float

    @staticmethod
    def of(values: Array, weights: Array | None = None) -> "Shape":
        """Of values with these weights, or equal ones. Values that never change have no skewness or kurtosis."""
        mean = float(np.average(values, weights=weights))
        reach = float(max(values.max() - mean, mean - values.min()))
        if values.max() == values.min():
            return Shape(float(values[0]), 0.0, math.nan, math.nan)
        scaled = (values - mean) / reach
        square = scaled * scaled
        second, third, fourth = (float(np.average(square * f, weights=weights)) for f in (1.0, scaled, square))
        return Shape(mean, reach * math.sqrt(second), third / second**1.5, fourth / second**2)


class Transform(ABC):
    """A rising function from a standard normal score to the load."""

    @abstractmethod
    def load(self, scores: Array) -> Array:
        """The load at these scores."""

    @abstractmethod
    def score(self, levels: Array) -> Array:
        """The score at these finite levels: infinite at one that the load never reaches."""

    @abstractmethod
    def advise(self, levels: Array | None) -> None:
        """State the transform, and warn of or refuse levels at which it cannot be trusted."""

    @cached_property
    def shape(self) -> Shape:
        return Shape.of(self.load(_SCORES), np.exp(-0.5 * _SCORES**2))

    def load_formula(self, sheet: "Sheet", score: str) -> str | None:
        """The formula of the load at the score of this formula, with its constants given; None if there is none."""
        return None


class TransformTable(Transform):
    """Straight lines between rows of score and load, which go on beyond the end rows."""

    def __init__(self, scores: ArrayLike, loads: ArrayLike) -> None:
        self.scores, self.loads = as_vector(scores), as_vector(loads)
        if len(self.scores) != len(self.loads) or len(self.scores) < 2:
            raise FpxError("a transform needs at least two rows, each with a Gaussian value and a load")
        for name, values in (("Gaussian value", self.scores), ("load", self.loads)):
            rises = np.isfinite(values[1:] - values[:-1]) & (values[1:] > values[:-1])
            if not rises.all():
                row = int(np.argmin(rises)) + 1
                raise FpxError(
                    f"the {name} must rise from row to row, and in row {row + 1} {values[row]:g} follows "
                    f"{values[row - 1]:g}",
                    "Only a monotonic transform keeps the crossings of the Gaussian load.",
                )

    def load(self, scores: Array) -> Array:
        return _extended(scores, self.scores, self.loads)

    def score(self, levels: Array) -> Array:
        return _extended(levels, self.loads, self.scores)

    def advise(self, levels: Array | None) -> None:
        notices.assume("transform: straight lines between the rows of its table, continued beyond them")
        beyond = levels is not None and np.any((levels < self.loads[0]) | (levels > self.loads[-1]))
        if beyond or (levels is None and min(-self.scores[0], self.scores[-1]) < 3):
            notices.warn(
                "transform-range",
                f"The answer draws on loads outside the transform's table ({self.loads[0]:.5g} to "
                f"{self.loads[-1]:.5g}), where its end slopes were continued. Extend the table.",
            )

    def load_formula(self, sheet: "Sheet", score: str) -> str | None:
        if "z_a" in sheet:
            return None
        row = int(np.clip(np.searchsorted(self.scores, sheet.value_of(score)), 1, len(self.scores) - 1))
        for name, at, which in (("a", row - 1, "first"), ("b", row, "second")):
            sheet.give(f"z_{name}", f"score in the {which} of the two nearest rows of the transform", self.scores[at])
            sheet.give(f"x_{name}", "load in that row", self.loads[at], LOAD)
        return f"x_a + (x_b - x_a) * ({score} - z_a) / (z_b - z_a)"


def _extended(x: Array, known_x: Array, known_y: Array) -> Array:
    first, last = np.diff(known_y)[[0, -1]] / np.diff(known_x)[[0, -1]]
    beyond = first * np.minimum(x - known_x[0], 0.0) + last * np.maximum(x - known_x[-1], 0.0)
    return np.interp(x, known_x, known_y) + beyond
