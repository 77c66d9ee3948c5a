"""The climate of a wave site: every sea state, from every heading."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol, cast

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Surface
from fpx.durations import DAY, readable
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.models.climate.gaussian_states import GaussianStates
from fpx.models.climate.occurrence import History, Occurrence
from fpx.models.climate.process import Climate, level_column
from fpx.models.climate.response import Response
from fpx.models.climate.seas import Seas
from fpx.models.climate.state_sum import Group
from fpx.models.gaussian.process import Gaussian
from fpx.report import SECONDS, Column, Table
from fpx.spectra.base import Spectrum, advise_on_energy_outside

MOST_STATES = 10_000_000
MOST_NONLINEAR_STATES = 2000
LISTED = 10
SHORTEST_SPAN = 30 * DAY
_CALM = 1e-24  # of the largest variance
_FAINTEST = 1e-4  # of the darkest cell of a map


class NonlinearSeas(Protocol):
    """Many seas that are not Gaussian, as one stationary load whose statistics are arrays."""

    def state(self, index: int) -> Stationary: ...

    def advise(self, shares: Array) -> None:
        """Warn of the states that count, by these shares of the answer."""


class WaveClimate(Climate):
    """The `response` to the sea states of a site, about a `mean`.

    Each state is Gaussian, unless `nonlinear` makes other loads of their spectra.
    """

    def __init__(
        self,
        occurrence: Occurrence,
        response: Response | None = None,
        mean: float = 0.0,
        nonlinear: Callable[[Sequence[Spectrum]], NonlinearSeas] | None = None,
    ) -> None:
        self.occurrence, self.seas, self.response = occurrence, occurrence.seas, response or Response()
        self._level, self._make_nonlinear = mean, nonlinear
        self._nonlinear: NonlinearSeas | None = None
        if (count := self.seas.hs.size * self.response.shares.size) > MOST_STATES:
            raise FpxError(
                f"the sea states and headings make {count} cases, past the limit of {MOST_STATES}",
                "Give fewer `headings`, or count the series into a scatter diagram.",
            )
        shares = np.outer(occurrence.shares, self.response.shares).ravel()
        variance = self.seas.moments(self.response, 0).ravel()
        if not 0 < (largest := variance[shares > 0].max()) < math.inf:
            raise FpxError(
                "the load has no variance" if largest == 0 else "the variance of the load diverges",
                "Check the transfer function against the frequencies of the waves, and the spectrum's `cutoff`.",
            )
        self._cases = np.flatnonzero((shares > 0) & (variance > _CALM * largest)).astype(np.int32)
        shares, self._variance = shares[self._cases], variance[self._cases]
        if nonlinear is None:
            super().__init__([Group(shares, GaussianStates(self._moments, mean))])
            return
        if shares.size > MOST_NONLINEAR_STATES:
            raise FpxError(
                f"{shares.size} sea states are too many for a nonlinear model: the limit is {MOST_NONLINEAR_STATES}",
                "Count them into a scatter diagram.",
            )
        self._nonlinear = nonlinear([self._spectrum(index) for index in range(shares.size)])
        super().__init__([Group(shares, cast(Stationary, self._nonlinear))])

    def state(self, index: int) -> Stationary:
        return self._nonlinear.state(index) if self._nonlinear else Gaussian(self._spectrum(index), self._level)

    def over(self, seas: Seas, response: Response | None = None) -> "WaveClimate":
        """The same load in other seas, which count equally."""
        return WaveClimate(History(seas), response or self.response, self._level, self._make_nonlinear)

    def by_case(self, values: Array, calm: float) -> Array:
        """Values of the states, with a row for each sea and a column for each heading. `calm` fills the rest."""
        grid = np.full(self.seas.hs.size * self.response.shares.size, calm)
        grid[self._cases] = values
        return grid.reshape(self.seas.hs.size, -1)

    def reference(self) -> tuple[str, Process] | None:
        return ("linear", WaveClimate(self.occurrence, self.response, self._level)) if self._nonlinear else None

    def describe(self) -> list[Column]:
        return [*super().describe(), *self.occurrence.describe()]

    def advise(self, answered: AnsweredLevels | None) -> None:
        super().advise(answered)
        self.seas.advise(self.occurrence.shares)
        self.response.advise()
        if answered is None:
            weights = self.shares * self._variance
            self.occurrence.advise(None, 0.0)
        else:
            level = self.rarest(answered)
            weights = self.contributions(level)
            self.occurrence.advise(self._by_sea(weights), float(self.log_exit_rate(level)[0]))
            _advise_on_span(answered.duration)
        self._advise_on_range(self._by_sea(weights))
        if self._nonlinear:
            self._nonlinear.advise(weights / (weights.sum() or 1.0))
        with notices.gather() as raised:
            self._spectrum(int(np.argmax(weights))).advise()
        for notice in raised.warnings:  # Its assumptions are those of one state, and the climate has made its own.
            notices.warn(*notice)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        if answered is None:
            return {}
        level = self.rarest(answered)
        contributions = self.contributions(level)
        shares, labels = self.occurrence.listing(self._by_sea(contributions))
        top = np.argsort(-shares, kind="stable")[: min(LISTED, np.count_nonzero(shares))]
        columns = [
            Column("share", shares[top]),
            *(label._replace(values=_plain(label.values[top])) for label in labels),
            level_column(answered, level),
        ]
        tables = {"contributions": Table(columns, "Sea states behind most of the exceedances")}
        if by_heading := self.response.by_heading(self._cases, contributions, self.occurrence.shares):
            headings, shares, time_shares = by_heading
            order = np.argsort(-shares, kind="stable")
            columns = [
                Column("share", shares[order]),
                Column("heading", np.round(np.degrees(headings[order]), 6), "deg"),
                Column("time_share", time_shares[order]),
                level_column(answered, level),
            ]
            tables["headings"] = Table(columns, "Headings behind the exceedances")
        return tables

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        if answered is None:
            shares = self.occurrence.shares
            return [self._map("Sea states", "Share of the time", shares), *self.seas.charts(self.response, shares)]
        level = self.rarest(answered)
        shares = self._by_sea(self.contributions(level))
        title = f"Sea states behind the level {level_column(answered, level).values:.4g}"
        if not shares.any():
            return []
        return [self._map(title, "Share of the exceedances", shares), *self.seas.charts(self.response, shares)]

    def _moments(self, order: float) -> Array:
        return self._variance if order == 0 else self.seas.moments(self.response, order).ravel()[self._cases]

    def _spectrum(self, index: int) -> Spectrum:
        sea, heading = divmod(int(self._cases[index]), self.response.shares.size)
        spectrum = self.seas.spectrum(sea)
        return spectrum if self.response.is_surface else spectrum.filtered(self.response.transfer(heading, sea))

    def _by_sea(self, values: Array) -> Array:
        """Values of the states, summed over the headings."""
        return np.bincount(self._cases // self.response.shares.size, values, self.seas.hs.size)

    def _advise_on_range(self, weights: Array) -> None:
        """The wave energy outside the transfer table: in the seas that carry the answer, and over the site."""
        low, high = self.response.support
        if (low, high) == (0.0, math.inf) or not weights.any():
            return
        (outside,) = self.seas.integrals(lambda omega: ((omega < low) | (omega > high))[:, None] * 1.0, self.response).T
        energy = (self.seas.hs / 4) ** 2
        for shares, seas in ((weights, "the seas that matter most"), (self.occurrence.shares, "the site")):
            advise_on_energy_outside(float(shares @ outside / (shares @ energy)), (low, high), seas)

    def _map(self, title: str, what: str, shares: Array) -> Chart:
        """Shares by height and period. Classes that are empty, or nearly, are left blank."""
        heights, periods, grid = self.occurrence.by_class(100 * shares)
        occurs = self.occurrence.by_class(self.occurrence.shares).sums
        grid[grid < _FAINTEST * grid.max()] = np.nan
        shown = np.isfinite(grid) | (occurs > 1e-6)
        rows, columns = (slice(None, np.flatnonzero(shown.any(axis=axis))[-1] + 1) for axis in (1, 0))
        surface = Surface(Axis(what, "%", log=True), periods[columns], heights[rows], grid[rows, columns])
        return Chart(title, Axis(self.seas.period_kind.capitalize(), SECONDS), Axis("Hs", "m"), surface=surface)


def _plain(values: Array) -> Array:
    return np.datetime_as_string(values) if values.dtype.kind == "M" else values


def _advise_on_span(durations: Array | None) -> None:
    if durations is not None and durations.min() < SHORTEST_SPAN:
        notices.warn(
            "short-duration",
            f"A climate averages over all its sea states, and {readable(float(durations.min()))} meets only a few. "
            "For a start at a random time this overstates the risk; in a known storm it may understate it. For one "
            "sea state, give its `spectrum`.",
        )
