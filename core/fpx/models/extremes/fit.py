"""A distribution fitted to peaks, in whatever unit they come."""

from typing import Literal

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.extremes import moments
from fpx.models.extremes.likelihood import Likelihood
from fpx.models.extremes.peaks import Peaks
from fpx.models.extremes.tail import NAMES, SIMPLER, Distribution, Tail

Estimator = Literal["likelihood", "l-moments", "moments"]
Edge = Literal["low", "best", "high"]

FEWEST, FEWEST_WITH_SHAPE = 5, 10
_FEWEST_DISTINCT = 3
_HEIGHTS_AT_ONCE = 2000


class Fit:
    """The best `tail` and, by likelihood, the edges of its 95 % band. The rate of storms is held at its estimate."""

    def __init__(self, peaks: Peaks, distribution: Distribution, estimator: Estimator) -> None:
        _require_enough(peaks, distribution)
        self.peaks, self.distribution, self.estimator = peaks, distribution, estimator
        heights = peaks.heights
        self._origin = float(np.median(heights)) if peaks.threshold is None else peaks.threshold
        self._unit = float(np.mean(np.abs(heights - self._origin)))
        values = (heights - self._origin) / self._unit
        self.likelihood: Likelihood | None = None
        if estimator == "likelihood":
            self.likelihood = Likelihood(distribution, values, peaks.coverage, peaks.rate)
            tail = self.likelihood.best
        else:
            tail = moments.match(distribution, values, peaks.coverage, peaks.rate, linear=estimator == "l-moments")
        self.tail = tail.rescaled(self._origin, self._unit)

    def log_rate(self, heights: Array, edge: Edge = "best") -> Array:
        """ln of the rate at which each height is exceeded."""
        if edge == "best":
            return np.asarray(np.log(self.tail.rate) - self.tail.reduced(heights))
        parts = np.array_split(heights, 1 + heights.size // _HEIGHTS_AT_ONCE)
        pick = np.min if edge == "high" else np.max
        variates = np.concatenate([pick(self._rim.reduced(part[:, None]), axis=1) for part in parts])
        return np.asarray(np.log(self.tail.rate) - variates)

    def height(self, reduced: Array, edge: Edge = "best") -> Array:
        """The height at each reduced variate."""
        if edge == "best":
            return self.tail.height(reduced)
        return np.asarray((np.max if edge == "high" else np.min)(self._rim.height(reduced[:, None]), axis=1))

    @property
    def _rim(self) -> Tail:
        assert self.likelihood is not None
        return self.likelihood.rim.rescaled(self._origin, self._unit)


def _require_enough(peaks: Peaks, distribution: Distribution) -> None:
    count, fewest = peaks.heights.size, FEWEST_WITH_SHAPE if distribution in SIMPLER else FEWEST
    if count < fewest:
        cure = "Give more data"
        if peaks.threshold is not None:
            cure += ", a `threshold` that more storms pass, or a shorter `separation`"
        if count >= FEWEST:
            cure += f"; or use `distribution: {SIMPLER[distribution]}`, which needs {FEWEST}"
        raise FpxError(
            f"too few {peaks.noun} to fit: there are {count}, and the {NAMES[distribution]} fit needs {fewest}",
            f"{cure}.",
        )
    if (distinct := np.unique(peaks.heights).size) < _FEWEST_DISTINCT:
        raise FpxError(
            f"the {count} {peaks.noun} are {'constant' if distinct == 1 else 'nearly constant, with only two values'}",
            "Check the column, and that the instrument was not at the end of its range.",
        )
