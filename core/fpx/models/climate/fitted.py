"""A joint model in place of the sea states that it was fitted to, which stay at hand for checks and pictures."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable, roughly
from fpx.kernel.process import AnsweredLevels
from fpx.models.climate import joint_fit
from fpx.models.climate.joint import FINE, JointNodes, Rule
from fpx.models.climate.occurrence import History, Occurrence
from fpx.models.climate.shapes import Shape
from fpx.models.climate.wave_site import WaveClimate
from fpx.models.extremes.seasons import advise_on_seasons
from fpx.numerics import normal
from fpx.report import SECONDS, Column, Table

FAR_REACH = 20.0  # lengths of the series
POOR_FIT = 0.15
# The fit is held against the high seas of the data, less the very top, which is a storm or two.
_HIGH_SHARE, _TOP_SHARE, _TOP_STATES = 0.05, 1e-3, 24
_STRAY_SCORE, _STRAY_SHARE = 4.0, 6.3e-5  # A normal variate is so far out for this share of the time.
_TOO_MANY = 10.0


class FittedNodes(JointNodes):
    """The joint model of a series or a scatter diagram, its `data`."""

    def __init__(self, data: Occurrence, shape: Shape, rule: Rule = FINE) -> None:
        heights, periods = data.seas.hs, data.seas.period
        if isinstance(data, History):
            self._quantiles = joint_fit.quantiles_of_series(heights)
            self._classes = joint_fit.classes_of_series(heights, periods)
        else:
            self._quantiles = joint_fit.quantiles_of_scatter(heights, data.shares)
            self._classes = joint_fit.classes_of_scatter(heights, periods, data.shares)
        super().__init__(joint_fit.fit_joint(self._quantiles, self._classes), data.seas.period_kind, shape, rule)
        self.data = data

    def describe(self) -> list[Column]:
        model, own = self.model, super().describe()
        return [
            *own,
            *(column for column in self.data.describe() if column.key != "hs_mean"),
            Column("hs_scale", model.scale, "m"),
            Column("hs_shape", model.shape),
            Column("hs_power", model.power),
        ]

    def tables(self) -> dict[str, Table]:
        model = self.model
        mean, std = (", ".join(map(_number, part)) for part in (model.mean, model.std))
        lines = [
            "joint:",
            f"  hs: {{scale: {_number(model.scale)}, shape: {_number(model.shape)}, power: {_number(model.power)}}}",
            f"  {self.seas.period_kind}: {{mean: [{mean}], std: [{std}]}}",
        ]
        title = "The fitted model, to paste into a climate in place of the file and `fit`"
        return {"joint": Table([Column("yaml", np.array(lines, dtype=object))], title)}

    def advise(self, contributions: Array | None, log_rate: float) -> None:
        super().advise(contributions, log_rate)
        self.data.advise(None, 0.0)
        notices.assume(
            "fit joint: Hs is exponentiated Weibull, by least squares with weights Hs^2, and the period is lognormal, "
            f"from {self._classes.heights.size} classes of height"
        )
        self._advise_on_heights()
        self._advise_on_periods()
        if isinstance(self.data, History) and self.data.times is not None and self.data.step:
            advise_on_seasons(self.data.times, self.data.step)
        if contributions is not None:
            self.advise_on_reach(math.exp(min(-log_rate, 700)))

    def advise_on_reach(self, period: float) -> None:
        """Warn of a return period that is far longer than the series."""
        if isinstance(self.data, History) and period > FAR_REACH * self.data.length:
            notices.warn(
                "long-extrapolation",
                f"A return period of {roughly(period)} is over {FAR_REACH:g} times the {readable(self.data.length)} of "
                "the series. The answer rests on the form of the fit, and on a few storms.",
            )

    def _advise_on_heights(self) -> None:
        heights, log_below, _ = self._quantiles
        rare = max(_TOP_SHARE, _TOP_STATES * self.data.shares[self.data.shares > 0].min())
        high = (log_below > math.log1p(-_HIGH_SHARE)) & (log_below < math.log1p(-min(rare, 0.5))) & (heights > 0)
        heights, log_below = heights[high], log_below[high]
        if (errors := np.abs(self.model.heights(log_below) / heights - 1)).max(initial=0.0) > POOR_FIT:
            row = int(np.argmax(errors))
            fitted = float(self.model.heights(log_below[row]))
            notices.warn(
                "poor-fit",
                f"The joint model misses the high seas: the Hs exceeded {-100 * math.expm1(log_below[row]):.2g} % of "
                f"the time is {heights[row]:.3g} m in the data and {fitted:.3g} m in the fit. Look at "
                "`describe --plot`; two kinds of storm, or a limit of depth, need `fit: storms`.",
            )

    def _advise_on_periods(self) -> None:
        seen = (self.data.shares > 0) & (self.data.seas.hs > 0)
        shares, (centres, widths) = self.data.shares[seen], self.model.log_periods(self.data.seas.hs[seen])
        stray = float(shares[np.abs(np.log(self.data.seas.period[seen]) - centres) > _STRAY_SCORE * widths].sum())
        if stray > max(_TOO_MANY * _STRAY_SHARE, _TOP_STATES * shares.min()):
            notices.warn(
                "poor-fit",
                f"The joint model misses the spread of the periods: {100 * stray:.2g} % of the seas lie over "
                f"{_STRAY_SCORE:g} deviations from its median, {stray / _STRAY_SHARE:.0f} times as many as it allows. "
                "Look at `contour --plot`; a response to swell or to steep seas needs `fit: storms`.",
            )

    def charts(self) -> list[Chart]:
        """The heights, and the periods given the height, each over its data."""
        heights, log_below, _ = self._quantiles
        rarest = float(normal.log_complement(log_below[-1]))
        log_above = np.linspace(-0.01, rarest - math.log(10), 100)
        fitted = self.model.heights(normal.log_complement(log_above))
        tail = [Series("fit", fitted, np.exp(log_above)), Series("data", heights, -np.expm1(log_below), "points")]
        span = np.linspace(0, fitted[-1], 100)
        (centres, widths), classes = self.model.log_periods(span), self._classes
        spread = normal.HALF_WIDTH_95 * np.array([[-1], [1]])
        edges = np.column_stack([np.exp(centres + spread * widths), [np.nan, np.nan]])
        seen = np.exp(classes.means + np.vstack([spread, [0]]) * classes.stds)
        periods = [
            Series("fitted median", span, np.exp(centres)),
            Series("95 % of the seas", np.tile(np.append(span, np.nan), 2), edges, "dashed"),
            Series("classes of the data", np.tile(classes.heights, 3), seen, "points"),
        ]
        hs, name = Axis("Hs", "m"), self.seas.period_kind.capitalize()
        return [
            Chart("The fit of Hs", hs, Axis("Share of the time above", log=True), tail),
            Chart(f"The fit of {name}", hs, Axis(name, SECONDS), periods),
        ]


class FittedClimate(WaveClimate):
    """A climate of `FittedNodes`, whose description shows the fit."""

    occurrence: FittedNodes

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        return super().tables(answered) | (self.occurrence.tables() if answered is None else {})

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        return [*(self.occurrence.charts() if answered is None else ()), *super().charts(answered)]


def _number(value: float) -> str:
    """Without an exponent, which not every reader of YAML takes as a number."""
    return str(np.format_float_positional(value + 0.0, trim="-"))
