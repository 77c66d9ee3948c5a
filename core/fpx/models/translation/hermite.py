"""Winterstein's (1988) Hermite models, with coefficients solved to give the stated skewness and kurtosis exactly."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive
from fpx.models.translation.transform import Shape, Transform
from fpx.report import LOAD

if TYPE_CHECKING:
    from fpx.working import Sheet

_FAR = 1e4
_NEAREST_TURN = 1.5
_NOTABLE_TURN = 5.0
_NOTABLE_HARDENING, _TAIL_SCORE = 2.9, 2.5
_GRID = np.linspace(-12, 12, 961)
_OTHER_WAYS = "Use a `marginal` or a `table` transform."


class Cubic(NamedTuple):
    """x + h3 (x^2 - 1) + h4 (x^3 - 3 x)."""

    h3: float
    h4: float

    def __call__(self, x: Array) -> Array:
        return ((self.h4 * x + self.h3) * x + 1 - 3 * self.h4) * x - self.h3

    def slope(self, x: Array) -> Array:
        return (3 * self.h4 * x + 2 * self.h3) * x + 1 - 3 * self.h4

    @property
    def rising_range(self) -> tuple[float, float]:
        """The turning points on either side of zero, or infinity."""
        roots = np.roots([3 * self.h4, 2 * self.h3, 1 - 3 * self.h4])
        turns = roots.real[roots.imag == 0]
        return float(turns[turns <= 0].max(initial=-np.inf)), float(turns[turns >= 0].min(initial=np.inf))

    def solve(self, values: Array) -> Array:
        """The x in the rising range at which the cubic has these values; infinite past a turning point."""
        low, high = self.rising_range
        if math.isinf(low) and math.isinf(high) and self.h4 > 1e-9:
            shift = self.h3 / (3 * self.h4)
            size = math.sqrt(((1 - 3 * self.h4) / self.h4) / 3 - shift**2)
            excess = (values - self(np.array(-shift))) / (2 * self.h4 * size**3)
            return 2 * size * np.sinh(np.arcsinh(excess) / 3) - shift
        ends = np.array([max(low, -_FAR), min(high, _FAR)])
        x, width = np.full(np.shape(values), ends[0]), ends[1] - ends[0]
        for _ in range(64):
            width /= 2
            x = np.where(self(x + width) <= values, x + width, x)
        return np.where(values < self(ends)[0], -np.inf, np.where(values > self(ends)[1], np.inf, x))


class Hermite(Transform):
    """A load with these four moments.

    With a kurtosis of 3 or more (softening) the load is a cubic of the score. Below 3 (hardening) the score is a cubic
    of the load. A softening cubic may turn back: the load is held there, and levels past the turn are refused.
    """

    def __init__(self, skewness: float, kurtosis: float, mean: float = 0.0, std: float = 1.0) -> None:
        require_positive(std=std)
        if not kurtosis > 1 + skewness * skewness:
            raise FpxError(
                f"no distribution has a skewness of {skewness:g} and a kurtosis of {kurtosis:g}",
                "The kurtosis is 3 for a Gaussian load, and always above 1 + skewness^2. Add 3 to an excess kurtosis.",
                key="kurtosis",
            )
        self.shape = Shape(mean, std, skewness, kurtosis)
        self.softening = kurtosis >= 3
        shape_of = _softening_shape if self.softening else _hardening_shape
        cubic = _match(shape_of, skewness, kurtosis, _winterstein(skewness, kurtosis))
        reach = _NEAREST_TURN if self.softening else _GRID[-1]
        if cubic is None or np.abs(cubic.rising_range).min() < reach:
            raise FpxError(
                f"no monotonic cubic has a skewness of {skewness:g} and a kurtosis of {kurtosis:g}", _OTHER_WAYS
            )
        self.cubic = cubic
        self._turns = np.array(cubic.rising_range if self.softening else (-np.inf, np.inf))
        raw = shape_of(cubic)
        self._scale = std / raw.std
        self._origin = mean - self._scale * raw.mean

    def load(self, scores: Array) -> Array:
        raw = self.cubic(np.clip(scores, *self._turns)) if self.softening else self.cubic.solve(scores)
        return self._origin + self._scale * raw

    def score(self, levels: Array) -> Array:
        raw = (levels - self._origin) / self._scale
        return self.cubic.solve(raw) if self.softening else self.cubic(np.clip(raw, *self.cubic.rising_range))

    def advise(self, levels: Array | None) -> None:
        notices.assume(
            f"transform: the {'softening' if self.softening else 'hardening'} Hermite cubic with skewness "
            f"{self.shape.skewness:.4g} and kurtosis {self.shape.kurtosis:.4g}"
        )
        if (
            levels is not None
            and self.shape.kurtosis < _NOTABLE_HARDENING
            and np.any(np.abs(self.score(levels)) > _TAIL_SCORE)
        ):
            notices.warn(
                "hardening-tail",
                "The hardening Hermite cubic has a very light tail, which four moments do not establish. For a tone on "
                "random noise it can understate a rare level by 20 % or more, and its rate by orders of magnitude. "
                "Unless the load has a physical limit, compare with the Gaussian answer, or use acer on a record.",
            )
        for turn in self._turns[np.isfinite(self._turns)]:
            where = f"turns back at a load of {float(self.load(turn)):.5g} (a Gaussian score of {turn:.3g})"
            if levels is not None and np.any(np.sign(turn) * self.score(levels) > abs(turn) - 1e-3):
                raise FpxError(f"the Hermite cubic is not monotonic over the levels used: it {where}", _OTHER_WAYS)
            if levels is None and abs(turn) < _NOTABLE_TURN:
                notices.warn("transform-turns", f"The Hermite cubic {where}, and the load is held there. {_OTHER_WAYS}")

    def load_formula(self, sheet: "Sheet", score: str) -> str | None:
        sheet.give("x_0", "origin of the Hermite transform", self._origin, LOAD)
        sheet.give("kappa", "its scale", self._scale, LOAD)
        sheet.give("h_3", "its coefficient for the skewness", self.cubic.h3)
        sheet.give("h_4", "its coefficient for the kurtosis", self.cubic.h4)
        cubic = "{0} + h_3 * ({0}**2 - 1) + h_4 * ({0}**3 - 3 * {0})".format
        if self.softening:
            return f"x_0 + kappa * ({cubic(score)})"
        root = "y_2" if "y" in sheet else "y"
        sheet.give(root, "root of the hardening cubic", self.cubic.solve(np.array(sheet.value_of(score))))
        sheet.let(f"z_{root.replace('_', '')}", "the cubic there, which is the score", cubic(root))
        return f"x_0 + kappa * {root}"


def _softening_shape(cubic: Cubic) -> Shape:
    return Shape.of(cubic(_GRID), np.exp(-0.5 * _GRID**2))


def _hardening_shape(cubic: Cubic) -> Shape:
    return Shape.of(_GRID, np.exp(-0.5 * cubic(_GRID) ** 2) * np.maximum(cubic.slope(_GRID), 0.0))


def _winterstein(skewness: float, kurtosis: float) -> Cubic:
    """The closed-form fits, as a start."""
    if kurtosis < 3:
        return Cubic(-skewness / 6, (3 - kurtosis) / 24 + skewness**2 / 12)
    h4 = ((1 + 1.25 * (kurtosis - 3)) ** (1 / 3) - 1) / 10
    return Cubic(skewness / (6 + 36 * h4), h4)


def _match(shape_of: Callable[[Cubic], Shape], skewness: float, kurtosis: float, start: Cubic) -> Cubic | None:
    """Newton's method with halved steps; None if it finds no cubic of this shape."""

    def miss(h: Array) -> Array:
        return np.array(shape_of(Cubic(*h))[2:]) - (skewness, kurtosis)

    h = np.array(start)
    for _ in range(60):
        here = miss(h)
        if np.abs(here).max() < 1e-11 * kurtosis:
            return Cubic(*np.where(np.abs(h) < 1e-12, 0.0, h).tolist())
        slopes = np.column_stack([(miss(h + nudge) - here) / 1e-7 for nudge in 1e-7 * np.eye(2)])
        step = np.linalg.lstsq(slopes, -here, rcond=None)[0]
        tries = (h + step / 2**halvings for halvings in range(12))
        better = next((t for t in tries if np.abs(t).max() < 2 and np.hypot(*miss(t)) < np.hypot(*here)), None)
        if better is None:
            return None
        h = better
    return None
