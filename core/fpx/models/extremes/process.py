"""A load that is known by its observed extremes."""

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import YEAR, readable
from fpx.errors import FpxError, InapplicableError, suggest
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.curve import height_of, heights_of
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.kernel.survival import Estimate, Survival
from fpx.models.extremes import advice, description
from fpx.models.extremes.fit import Edge, Estimator, Fit
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import Maxima, Peaks, Sampling, Storms
from fpx.models.extremes.tail import OF_MAXIMA, OVER_THRESHOLD, SIMPLER, Distribution
from fpx.report import LOAD, RATE, Column, Table

if TYPE_CHECKING:
    from fpx.charts import Chart
    from fpx.working import Sheet

_QUESTIONS = "Ask `design-level`, `return-period`, `exceedance` or `maximum`."
_HEAVIEST_WITH_VARIANCE = 0.5
_NOTABLE_CALM, _MOSTLY_CALM = 0.01, 0.5


class Extremes(Process):
    """The extremes of `observations`, picked by a `sampling` and fitted on the side that a question asks about.

    Without a sampling, one row a year is annual maxima and any other series is cut into storms. A `side` holds the
    model to that side, as for a column of minima.
    """

    kind = "extremes"
    traits = frozenset({Trait.EXTREMES})
    default_method = "fitted"
    draws_return_levels = True
    meaningless = dict.fromkeys(
        ("crossland", "fatigue", "peaks", "excursions"),
        (
            "a fit to extremes knows nothing of the cycles between them",
            f"{_QUESTIONS} For cycles, give the file as a `record`, or the climate without `fit: storms`.",
        ),
    )

    def __init__(
        self,
        observations: Observations,
        sampling: Sampling | None = None,
        distribution: Distribution | None = None,
        estimator: Estimator = "likelihood",
        side: Side | None = None,
    ) -> None:
        self.observations, self.estimator = observations, estimator
        self.sampling = sampling or (Maxima(YEAR) if observations.is_yearly else Storms())
        suitable = OVER_THRESHOLD if isinstance(self.sampling, Storms) else OF_MAXIMA
        self.distribution = distribution or suitable[0]
        if self.distribution not in suitable:
            rows = "storm peaks" if isinstance(self.sampling, Storms) else "maxima"
            other = (
                "`blocks: 1y` takes maxima" if isinstance(self.sampling, Storms) else "`threshold` takes storm peaks"
            )
            hint = f"{suggest('', suitable)} From a series, {other}."
            raise FpxError(f"{self.distribution} is not a distribution of {rows}", hint, key="distribution")
        if np.ptp(observations.values) == 0 and observations.values.size > 1:
            raise FpxError(f"the values are constant, at {observations.values[0]:g}", "Check the column.")
        self._held = side
        self.side: Side = side or "upper"
        self._faces = {self.side: self}

    def facing(self, side: Side) -> "Extremes":
        if self._held not in (None, side):
            raise FpxError(
                f"the spec has `side: {self._held}`, and this asks of side {side}", f"Add --side {self._held}."
            )
        if side not in self._faces:
            self._faces[side] = self._unfitted()
            self._faces[side].side = side
        return self._faces[side]

    def _unfitted(self) -> "Extremes":
        """A copy, without what has been worked out."""
        other = copy.copy(self)
        for name in ("peaks", "fit"):
            other.__dict__.pop(name, None)
        return other

    @cached_property
    def peaks(self) -> Peaks:
        values, sampling = self.observations.values, self.sampling
        if isinstance(sampling, Storms) and sampling.threshold is not None:
            sampling = replace(sampling, threshold=height_of(sampling.threshold, self.side))
        heights = np.abs(values) if self.side == "both" else heights_of(values, self.side)
        return sampling.peaks(self.observations.with_values(heights))

    @cached_property
    def fit(self) -> Fit:
        return Fit(self.peaks, self.distribution, self.estimator)

    @property
    def mean(self) -> float:
        """The threshold, or the mean of the maxima: the rest of the load is not modelled."""
        peaks = self.fit.peaks
        return float(
            heights_of(np.asarray(peaks.heights.mean() if peaks.threshold is None else peaks.threshold), self.side)
        )

    @property
    def std(self) -> float:
        return float(self.fit.tail.scale)

    def sigma_basis(self) -> tuple[float, float]:
        return float(self.observations.values.mean()), float(self.observations.values.std())

    def log_hazard(self, heights: Array, edge: Edge = "best") -> Array:
        return self.fit.log_rate(heights, edge)

    def reference(self) -> tuple[str, Process] | None:
        if self.distribution not in SIMPLER:
            return None
        simpler = self._unfitted()
        simpler.peaks, simpler.distribution = self.peaks, SIMPLER[self.distribution]
        simpler._faces = {self.side: simpler}
        return simpler.distribution, simpler

    def require_extreme(self, durations: Array) -> None:
        tail = self.fit.tail
        if self.distribution != "weibull" and tail.shape >= _HEAVIEST_WITH_VARIANCE:
            raise FpxError(
                f"with a fitted shape of {tail.shape:.2f} the tail is so heavy that the maximum has no finite std",
                "For its quantiles, use design-level with --duration and --probability.",
            )
        if (calm := self._chance_of_calm(float(durations.min()))) > _NOTABLE_CALM:
            chance = (
                f"{readable(float(durations.min()))} has no storm past the threshold {100 * calm:.0f} % of the time"
            )
            if calm > _MOSTLY_CALM:
                raise FpxError(chance, "Lengthen the duration, or use a `threshold` that more storms pass.")
            notices.warn(
                "below-threshold",
                f"A span of {chance}. Its extreme is then counted at the threshold, so the mean errs on the safe side "
                "and the std is too small.",
            )

    def _chance_of_calm(self, duration: float) -> float:
        return 0.0 if self.peaks.threshold is None else math.exp(-self.peaks.rate * duration)

    def why_unanswered(self, side: Side) -> str:
        return (
            "The level lies short of the threshold. Ask about a rarer one, or use a `threshold` that more storms pass."
        )

    def describe(self) -> list[Column]:
        return description.columns(self.fit, self.side)

    def advise(self, answered: AnsweredLevels | None) -> None:
        heights = None if answered is None else _heights(answered.barrier, self.side)
        if heights is not None:
            self._require_modelled(heights)
        self._advise_on_sampling()
        advice.on_fit(self.fit, self.side)
        if heights is not None:
            advice.on_reach(self.fit, self.side, float(heights.max()), float(self.log_hazard(heights).min()))

    def _require_modelled(self, heights: Array) -> None:
        if (threshold := self.peaks.threshold) is not None and heights.min() < threshold - 1e-9 * self.std:
            raise FpxError(
                f"the level {heights_of(heights.min(), self.side):g} is short of the threshold, {self.mean:g}, and the "
                "fit says nothing there",
                "Ask about a rarer level, or use a `threshold` that more storms pass.",
            )

    def _advise_on_sampling(self) -> None:
        description.state_sampling(self.peaks, self.sampling, self.side)
        advice.on_data(self.peaks, self.side)
        if isinstance(self.sampling, Storms) and self.peaks.sampled and self.peaks.series.times is not None:
            advice.on_separation(self.sampling.separation, self.peaks.series.step)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        return {"peaks": description.listing(self.fit, self.side)} if answered is None else {}

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.models.extremes import pictures

        periods = levels = np.empty(0)
        if answered is not None:
            heights = _heights(answered.barrier, self.side)
            with np.errstate(over="ignore"):
                periods, levels = np.exp(-self.log_hazard(heights)), heights_of(heights, self.side)
        simpler = None if (reference := self.reference()) is None else reference[1]
        assert simpler is None or isinstance(simpler, Extremes)
        return pictures.charts(self, simpler, periods, levels)

    def over(self, threshold: float) -> "Extremes":
        """The same model of storms, with another threshold as a height."""
        assert isinstance(self.sampling, Storms)
        other = self._unfitted()
        other.sampling = replace(self.sampling, threshold=float(heights_of(np.asarray(threshold), self.side)))
        other._faces = {self.side: other}
        return other

    def _no_paths(self) -> InapplicableError:
        return InapplicableError("a fit to extremes has no sample path in time", _QUESTIONS)


class Fitted(Survival[Extremes]):
    """Exceedances come independently, at the fitted rate."""

    edge: Edge = "best"

    def log_hazard(self, barrier: Barrier) -> Estimate:
        side = barrier.side or self.process.side
        return Estimate(self.process.facing(side).log_hazard(_heights(barrier, side), self.edge))

    def log_cumulative_hazard(self, barrier: Barrier, duration: float) -> Estimate:
        return Estimate(self.log_hazard(barrier).log + math.log(duration))

    def crossings(self, barrier: Barrier) -> list[Column]:
        raise InapplicableError("a fit to extremes counts storms, not the crossings within them", _QUESTIONS)

    def band(self) -> tuple[Survival[Process], Survival[Process]] | None:
        if self.process.estimator != "likelihood":
            return None
        low, high = copy.copy(self), copy.copy(self)
        low.edge, high.edge = "low", "high"
        return low, high

    def write_hazard(self, sheet: "Sheet", barrier: Barrier) -> None:
        tail, lower = self.process.fit.tail, barrier.side == "lower"
        tail.write_parameters(sheet, -1 if lower else 1)
        sheet.let("y", "reduced variate", tail.formulas("(mu - u) / sigma" if lower else "(u - mu) / sigma")[0])
        sheet.let("h", "rate of exceedances", "r * exp(-y)", RATE)

    def write_probability(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_hazard(sheet, barrier)
        sheet.probability_from("h * D")

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        tail, lower = self.process.fit.tail, side == "lower"
        tail.write_parameters(sheet, -1 if lower else 1)
        sheet.let("y", "reduced variate", "ln(r * T)")
        sheet.let("u", "level", f"mu {'-' if lower else '+'} sigma * {tail.formulas('')[1]}", LOAD)


def _heights(barrier: Barrier, side: Side) -> Array:
    return -barrier.lower if side == "lower" else barrier.upper
