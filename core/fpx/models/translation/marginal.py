"""The transform that gives the load a named distribution: F^-1(Phi(score)) (Grigoriu, 1984)."""

import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive, suggest
from fpx.models.translation.transform import Shape, Transform
from fpx.numerics import normal
from fpx.report import LOAD

if TYPE_CHECKING:
    from fpx.working import Sheet

SCIPY_NAMES = {
    "normal": "norm",
    "lognormal": "lognorm",
    "gamma": "gamma",
    "weibull": "weibull_min",
    "gumbel": "gumbel_r",
    "exponential": "expon",
    "rayleigh": "rayleigh",
    "logistic": "logistic",
    "laplace": "laplace",
    "uniform": "uniform",
    "student-t": "t",
}
_FROM_ZERO = ("lognorm", "gamma", "weibull_min")
_FARTHEST_SCORE = 37.0
_MOST_VARIATION = 1e6
_MANY = 20_000
_TABULATED = np.linspace(-8, 8, 3201)


def marginal(
    distribution: str,
    mean: float | None = None,
    std: float | None = None,
    parameters: Mapping[str, float] | None = None,
) -> Transform:
    """The transform to a distribution of `SCIPY_NAMES`, or to any continuous one of scipy.stats.

    `parameters` are SciPy's. A `mean` and `std` set the shape of a lognormal, gamma or Weibull distribution that
    starts at zero; any other, or one whose shape is given, is shifted and scaled to them.
    """
    name = SCIPY_NAMES.get(distribution.lower(), distribution.lower())
    given = dict(parameters or {})
    if mean is None or std is None:
        if mean is not None or std is not None:
            raise FpxError("give both the mean and the std, or neither", key="std" if std is None else "mean")
        return Marginal(_frozen(name, given), distribution)
    require_positive(std=std)
    if given.keys() & {"loc", "scale"}:
        raise FpxError("give a mean and std, or loc and scale, not both", key="parameters")
    if name in _FROM_ZERO and not given:
        if mean <= 0:
            raise FpxError(f"a {distribution} load is positive, so its mean cannot be {mean:g}", key="mean")
        if not 1 / _MOST_VARIATION <= std / mean <= _MOST_VARIATION:
            raise FpxError(f"a std of {std / mean:.3g} times the mean is out of reach for this distribution", key="std")
        if name == "lognorm":
            return Lognormal(mean, std)
        given = {"a": (mean / std) ** 2} if name == "gamma" else {"c": _weibull_shape(std / mean)}
    unit = Marginal(_frozen(name, given), distribution).shape
    scale = std / unit.std
    return Marginal(_frozen(name, {**given, "loc": mean - scale * unit.mean, "scale": scale}), distribution)


class Lognormal(Transform):
    """The lognormal distribution with this mean and standard deviation, in closed form."""

    def __init__(self, mean: float, std: float) -> None:
        require_positive(mean=mean, std=std)
        variation = std / mean
        w = 1 + variation**2
        self.shape = Shape(mean, std, (w + 2) * variation, w**4 + 2 * w**3 + 3 * w**2 - 3)
        self._median = mean / math.sqrt(w)
        self._spread = math.sqrt(math.log1p(variation**2))

    def load(self, scores: Array) -> Array:
        return self._median * np.exp(self._spread * scores)

    def score(self, levels: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(levels / self._median, 0.0)) / self._spread

    def advise(self, levels: Array | None) -> None:
        notices.assume(f"transform: lognormal, with median {self._median:.5g} and log std {self._spread:.5g}")

    def load_formula(self, sheet: "Sheet", score: str) -> str | None:
        sheet.give("x_0", "median of the lognormal load", self._median, LOAD)
        sheet.give("s_x", "standard deviation of its logarithm", self._spread)
        return f"x_0 * exp(s_x * {score})"


class Marginal(Transform):
    """Any frozen continuous distribution of scipy.stats. Each tail is worked from its own end."""

    def __init__(self, distribution: Any, name: str = "") -> None:
        self.distribution = distribution
        self.name = name or distribution.dist.name
        with warnings.catch_warnings(action="ignore"):
            mean, variance, skewness, excess = map(float, distribution.stats("mvsk"))
        if math.isnan(distribution.support()[0]):
            raise FpxError(f"these are not valid parameters of the {self.name} distribution", key="parameters")
        if not (math.isfinite(mean) and 0 < variance < math.inf):
            raise FpxError(f"this {self.name} distribution has no finite variance", key="distribution")
        self.shape = Shape(mean, math.sqrt(variance), skewness, excess + 3)

    def load(self, scores: Array) -> Array:
        if np.size(scores) > _MANY:
            return np.interp(scores, _TABULATED, self._table)
        tail = np.exp(normal.log_cdf(-np.minimum(np.abs(scores), _FARTHEST_SCORE)))
        with warnings.catch_warnings(action="ignore"):
            return np.where(scores > 0, self.distribution.isf(tail), self.distribution.ppf(tail))

    def score(self, levels: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):
            above, below = self.distribution.logsf(levels), self.distribution.logcdf(levels)
        return np.where(above < below, -1, 1) * scipy.special.ndtri_exp(np.fmin(above, below))

    def advise(self, levels: Array | None) -> None:
        parameters = ", ".join(f"{key} {value:.5g}" for key, value in self.distribution.kwds.items())
        notices.assume(f"transform: SciPy's {self.distribution.dist.name}" + (parameters and f" with {parameters}"))
        if levels is None:
            return
        low, high = self.distribution.support()
        if np.any((levels <= low) | (levels >= high)):
            notices.warn(
                "bounded-load",
                f"A level is at or past the end of the {self.name} distribution, which runs from {low:.5g} to "
                f"{high:.5g}. The model never crosses it; the real load may.",
            )
        elif self._is_coarse_at(levels):
            notices.warn(
                "tail-precision",
                f"SciPy does not resolve the tail of the {self.name} distribution this far out, so the answer may be "
                "too low. Use a `table` transform.",
            )

    def _is_coarse_at(self, levels: Array) -> bool:
        """Some of SciPy's tails are 1 - cdf, which rounds to zero just past these levels."""
        low, high = self.distribution.support()
        scores = self.score(levels)
        farther = self.score(levels + np.sign(scores) * 0.02 * np.abs(levels - self.shape.mean))
        unbounded = np.where(scores > 0, math.isinf(high), math.isinf(low))
        return bool(np.any(unbounded & np.isinf(farther) & ~((np.abs(scores) > 30) & np.isfinite(scores))))

    @cached_property
    def _table(self) -> Array:
        """For sample paths: SciPy's quantiles can take microseconds each."""
        return self.load(_TABULATED)


def _frozen(name: str, parameters: Mapping[str, float]) -> Any:
    family = getattr(scipy.stats, name, None)
    if not isinstance(family, scipy.stats.rv_continuous):
        hint = f"{suggest(name, SCIPY_NAMES)} The name of any continuous distribution of scipy.stats also serves."
        raise FpxError(f"unknown distribution '{name}'", hint, key="distribution")
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    spelt = {key.lower(): key for key in (*shapes, "loc", "scale")}
    for key in parameters:
        if key.lower() not in spelt:
            raise FpxError(f"{name} has no parameter '{key}'", suggest(key, spelt), key="parameters")
    values = {spelt[key.lower()]: value for key, value in parameters.items()}
    if missing := [key for key in shapes if key not in values]:
        example = ", ".join(f"{key}: ..." for key in missing)
        raise FpxError(f"{name} needs its shape", f"Add parameters: {{{example}}}, as scipy.stats.{name} defines them.")
    return family(**values)


def _weibull_shape(variation: float) -> float:
    def miss(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(variation**2)

    if not miss(0.1) > 0 > miss(1000):
        raise FpxError(
            f"a Weibull distribution with a std of {variation:.3g} times its mean is out of reach", key="std"
        )
    return float(scipy.optimize.brentq(miss, 0.1, 1000, xtol=1e-14))
