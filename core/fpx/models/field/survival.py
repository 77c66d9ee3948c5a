"""What the closed forms for fields share: the two sides, the common offset, the start and the crossing rate."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Estimate, Survival
from fpx.models.field.process import Field
from fpx.models.field.terms import Recipe, Terms
from fpx.numerics import normal
from fpx.numerics.normal_grid import log_tail
from fpx.report import RATE, Column

if TYPE_CHECKING:
    from fpx.working import Sheet

_MOST_OFFSETS = 2000
_TABLE_STEP = 0.25
_SETTLED = 64


class FieldSurvival(Survival[Field]):
    """Any method for a field."""

    def __init__(self, process: Field, settings: Settings) -> None:
        if settings.start == "safe" and not process.structure.timed:
            raise FpxError("this field does not change with time, so it has no start", "Leave out --start safe.")
        super().__init__(process, settings)

    def crossings(self, barrier: Barrier) -> list[Column]:
        from fpx.models.field.contours import crossing_columns

        return crossing_columns(self.process, barrier)

    def check_return_period(self) -> None:
        if not self.process.structure.timed:
            raise self.process.timeless("has no return period")
        if self.process.offset:
            raise InapplicableError(
                "an offset that never changes gives each realisation its own return period, and the field none",
                "Ask for a probability within a duration.",
            )


class FieldCurve(FieldSurvival):
    """A closed form: a `recipe` for the terms, and a way from their sum to a cumulative hazard."""

    recipe: Recipe

    def __init__(self, process: Field, settings: Settings) -> None:
        super().__init__(process, settings)
        self._tables: dict[tuple[Side, float], _LevelTable] = {}
        self._tables_without_offset: dict[tuple[Side, float], _LevelTable] = {}

    @abstractmethod
    def _log_hazard_of(self, log_sum: Array) -> Array:
        """ln(-ln P(safe)) from the logarithm of the sum of the terms."""

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.process)

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        whole = self._tabulated(barrier, duration)
        if self.settings.start == "safe":
            with np.errstate(invalid="ignore"):
                whole = whole + normal.log_complement(self._tabulated(barrier, 0.0) - whole)
        return Estimate(whole)

    def log_hazard(self, barrier: Barrier) -> Estimate:
        self.check_return_period()
        sides, _, scale = self.sides(barrier, np.zeros(len(barrier)))
        rate = np.sum([self.terms.rate(rows, scale, self.recipe) for rows in sides], axis=0)
        return Estimate(scale + np.log(np.where(rate > 0, rate, np.nan)))

    def sides(self, barrier: Barrier, offsets: Array) -> tuple[list[Array], Array, Array]:
        """Rows of coefficients for each closed side, the least standardised level, and a log scale that suits it."""
        sides = [
            sign
            * np.column_stack([np.where(np.isinf(levels), sign * self._far, levels), -np.ones(len(levels)), -offsets])
            for sign, levels in ((1, barrier.upper), (-1, barrier.lower))
            if np.isfinite(levels).any()
        ]
        lowest = np.min([self.terms.lowest(rows) for rows in sides], axis=0)
        return sides, lowest, -0.5 * np.clip(lowest, 0.0, 1e6) ** 2

    @property
    def _far(self) -> float:
        return abs(self.process.mean) + 1e6 * self.process.std

    def _given(self, barrier: Barrier, offsets: Array, duration: float) -> Array:
        """The log cumulative hazard given the offset. No field is safer than its weakest point."""
        sides, lowest, scale = self.sides(barrier, offsets)
        total = np.sum([self.terms.total(rows, scale, self.recipe, duration) for rows in sides], axis=0)
        with np.errstate(divide="ignore"):
            logs = self._log_hazard_of(scale + np.log(np.maximum(total, 0.0)))
        weakest = normal.log_minus_log_complement(log_tail(np.clip(lowest, -30.0, 1e6)))
        return np.where(barrier.lower >= barrier.upper, np.maximum(logs, 6.0), np.maximum(logs, weakest))

    def _direct(self, barrier: Barrier, duration: float) -> Array:
        """The average over the offset, by the trapezoidal rule about the offsets that matter."""
        if not self.process.offset:
            return self._given(barrier, np.zeros(len(barrier)), duration)
        nodes = self._offset_nodes(barrier)
        given = self._at_offsets(barrier, self.process.offset * nodes, duration)
        weights = normal.log_pdf(nodes) + np.log(nodes[:, 1:2] - nodes[:, :1])
        unsafe = np.logaddexp.reduce(weights + normal.log_probability_of(given), axis=1)
        safe = np.logaddexp.reduce(weights - np.exp(np.minimum(given, 700)), axis=1)
        return np.where(unsafe < -0.1, normal.log_minus_log_complement(unsafe), np.log(-np.minimum(safe, -1.0)))

    def _at_offsets(self, barrier: Barrier, offsets: Array, duration: float) -> Array:
        """`_given` at a row of offsets for each level. Under a flat barrier on one side, an offset moves the level."""
        side, shape = barrier.side, self.process.profiles["barrier"]
        if side not in ("upper", "lower") or not shape.constant or self.terms.cost == 1:
            repeated = barrier[np.repeat(np.arange(len(barrier)), offsets.shape[1])]
            return self._given(repeated, offsets.ravel(), duration).reshape(offsets.shape)
        factor = float(shape.values.max())
        table = self._tables_without_offset.setdefault(
            (side, duration),
            _LevelTable(
                lambda levels: self._given(Barrier.at(levels, side), np.zeros(len(levels)), duration),
                self.process.mean,
                _TABLE_STEP * self.process.largest_std / factor,
            ),
        )
        levels = barrier.upper if side == "upper" else barrier.lower
        return table.at((levels[:, None] - offsets / factor).ravel()).reshape(offsets.shape)

    def _offset_nodes(self, barrier: Barrier) -> Array:
        """Offsets in their standard deviations, for each level: about the likeliest one at an exceedance."""
        field = self.process
        mean, std, factor = field.surveyed.T
        total = np.hypot(std, field.offset)
        bounds = []
        for sign, levels in ((1, barrier.upper), (-1, barrier.lower)):
            if np.isfinite(levels).any():
                heights = sign * (np.outer(np.clip(levels, -self._far, self._far), factor) - mean) / total
                centre = np.maximum(heights.min(axis=1), 0.0) * field.offset / total[heights.argmin(axis=1)]
                bounds += [sign * (centre - 7), sign * (centre + 5)]
        low, high = np.min(bounds, axis=0), np.max(bounds, axis=0)
        step = min(0.6, 0.3 * field.largest_std / field.offset)
        return np.linspace(low, high, min(math.ceil(np.max(high - low) / step) + 1, _MOST_OFFSETS), axis=1)

    def _tabulated(self, barrier: Barrier, duration: float) -> Array:
        """A sum over many points is made only at evenly spaced levels, so that searches cost little."""
        side = barrier.side
        if side is None or (self.terms.cost == 1 and not self.process.offset):
            return self._direct(barrier, duration)
        if (side, duration) not in self._tables:
            self._tables[side, duration] = _LevelTable(
                lambda levels: self._direct(Barrier.at(levels, side), duration),
                abs(self.process.mean) if side == "both" else self.process.mean,
                _TABLE_STEP * self.process.std,
            )
        levels, field = barrier.lower if side == "lower" else barrier.upper, self.process
        if not field.surveyed[:, 2].all():
            # Where the barrier is zero no level lowers the risk, so the curve flattens, and a search would never end.
            reach = abs(field.mean) + _SETTLED * field.std
            levels = np.maximum(levels, -reach) if side == "lower" else np.minimum(levels, reach)
        return self._tables[side, duration].at(levels)

    @abstractmethod
    def _rung_formulas(self, sheet: "Sheet", score: str) -> list[str]:
        """The ladder of the `recipe`, at the score with this symbol."""

    def _sum_formula(self, sheet: "Sheet", barrier: Barrier, duration: float | None) -> str:
        from fpx.models.field.working import sum_of_terms

        weights = self.terms.weights(self.recipe, duration and float(np.nan_to_num(duration)))
        return sum_of_terms(sheet, self.process, barrier.side, weights, self._rung_formulas)

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        sheet.let("h", "hazard", self._sum_formula(sheet, barrier, None), RATE)


class _LevelTable:
    """A function of the level as quartics through evenly spaced values, which are found when first needed.

    Where the function bends too sharply for that, it is evaluated directly.
    """

    _SMOOTH = 0.01

    def __init__(self, function: Callable[[Array], Array], origin: float, step: float) -> None:
        self._function, self._origin, self._step = function, origin, step
        self._known: dict[float, float] = {}

    def at(self, levels: Array) -> Array:
        places = (levels - self._origin) / self._step
        nearest = np.round(places)
        t = (places - nearest)[:, None]
        nodes = nearest[:, None] + np.where(np.abs(t) < 1e-9, 0, np.arange(-2, 3))
        distinct, index = np.unique(nodes, return_inverse=True)
        if missing := [node for node in distinct.tolist() if node not in self._known]:
            found = self._function(self._origin + self._step * np.array(missing))
            self._known.update(zip(missing, found.tolist(), strict=True))
        values = np.array([self._known[node] for node in distinct.tolist()])[index.reshape(nodes.shape)]
        with np.errstate(invalid="ignore"):
            result = np.sum(
                values * (t ** np.arange(5) @ np.linalg.inv(np.vander(np.arange(-2, 3), increasing=True))), 1
            )
            rough = ~(np.abs(values @ [1, -4, 6, -4, 1]) < self._SMOOTH)
        if rough.any():
            result[rough] = self._function(levels[rough])
        return result
