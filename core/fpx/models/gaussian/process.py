"""The stationary Gaussian load."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpx.arrays import Array
from fpx.durations import DAY, readable
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import AnsweredLevels, Stationary, Trait
from fpx.notices import warn
from fpx.numerics import normal
from fpx.report import LOAD, RATE, SECONDS, Column
from fpx.spectra.base import Spectrum
from fpx.spectra.moments import Moments

if TYPE_CHECKING:
    from fpx.charts import Chart
    from fpx.working import Sheet


class Gaussian(Stationary):
    """A stationary Gaussian load, from its spectrum or from its spectral moments alone.

    The level functions broadcast, so a subclass whose mean and moments are arrays stands for many loads at once.
    """

    kind = "gaussian"
    traits = frozenset({Trait.STATIONARY, Trait.GAUSSIAN})

    def __init__(self, spectrum: Spectrum | Moments, mean: float = 0.0) -> None:
        if not math.isfinite(mean):
            raise FpxError(f"must be a finite number, not {mean}", key="mean")
        self._source = spectrum
        self._mean = float(mean)

    @property
    def mean(self) -> float:
        return self._mean

    @cached_property
    def std(self) -> float:
        variance = self.moment(0)
        if not variance > 0:
            raise FpxError("the load has no variance", "Check that the spectrum and any transfer function overlap.")
        return math.sqrt(variance)

    @property
    def spectrum(self) -> Spectrum:
        if not isinstance(self._source, Spectrum):
            raise InapplicableError("a spectrum or a covariance is needed, and this model gives only moments")
        return self._source

    @property
    def gaussian_spectrum(self) -> Spectrum | None:
        try:
            return self.spectrum
        except InapplicableError:
            return None

    def moment(self, order: float) -> float:
        """The spectral moment of this order, in rad/s. One that diverges or is unknown is refused."""
        value = self._source.moment(order)
        if math.isinf(value):
            raise InapplicableError(
                f"lambda{order:g} is needed, and it diverges: the spectrum falls too slowly, so the load is not smooth",
                self.spectrum.cure,
            )
        if math.isnan(value):
            raise InapplicableError(f"lambda{order:g} is needed, and this model does not give it")
        return value

    @property
    def zero_crossing_period(self) -> float:
        return 2 * math.pi * self.std / self.moment(2) ** 0.5

    @property
    def alpha1(self) -> float:
        """lambda1 / sqrt(lambda0 lambda2), which is 1 for a narrow band."""
        return np.minimum(self.moment(1) / self.std / self.moment(2) ** 0.5, 1.0)

    @property
    def alpha2(self) -> float:
        """lambda2 / sqrt(lambda0 lambda4): zero upcrossings per local maximum."""
        return np.minimum(self.moment(2) / self.std / self.moment(4) ** 0.5, 1.0)

    def log_rate(self, levels: Array) -> Array:
        return -0.5 * np.square((levels - self.mean) / self.std) - np.log(self.zero_crossing_period)

    def log_above(self, levels: Array) -> Array:
        return normal.log_cdf((self.mean - levels) / self.std)

    def log_below(self, levels: Array) -> Array:
        return normal.log_cdf((levels - self.mean) / self.std)

    def describe(self) -> list[Column]:
        moments = [self._source.moment(order) for order in range(5)]
        if diverging := [f"lambda{order}" for order, value in enumerate(moments) if math.isinf(value)]:
            warn(
                "divergent-moment",
                f"No value for {', '.join(diverging)}: the tail of the spectrum makes the integral diverge. "
                "Only a method that needs such a moment needs a cutoff.",
            )
        _, first, second, _, fourth = (value if math.isfinite(value) else math.nan for value in moments)
        units = ["", " rad/s", " (rad/s)^2", " (rad/s)^3", " (rad/s)^4"]
        return [
            Column("std", self.std, LOAD),
            Column("mean", self.mean, LOAD),
            Column("zero_crossing_period", 2 * math.pi * self.std / math.sqrt(second), SECONDS),
            Column("alpha1", first / self.std / math.sqrt(second)),
            Column("alpha2", second / self.std / math.sqrt(fourth)),
            *(Column(f"lambda{order}", value, f"{LOAD}^2{units[order]}") for order, value in enumerate(moments)),
        ]

    def advise(self, answered: AnsweredLevels | None) -> None:
        if isinstance(self._source, Spectrum):
            self._source.advise()
            if self._source.sea_state:
                advise_single_sea_state(None if answered is None else answered.horizon)

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.spectra.pictures import spectrum_chart

        if answered is None and isinstance(self._source, Spectrum):
            return [spectrum_chart(self._source), *self._source.charts()]
        return []

    def sampling_step(self) -> float:
        from fpx.simulation import paths

        return paths.sampling_step(self.spectrum)

    def sample(self, count: int, step: float, rng: "np.random.Generator") -> Iterator[Array]:
        from fpx.simulation import paths

        return (block + self.mean for block in paths.stream(self.spectrum, count, step, rng))

    def _write_moments(self, sheet: "Sheet", *orders: int) -> None:
        for order in orders:
            unit = f"{LOAD}^2" + ("", " rad/s", f" (rad/s)^{order}")[min(order, 2)]
            sheet.give(f"lambda_{order}", f"spectral moment of order {order}", self.moment(order), unit)

    def write_std(self, sheet: "Sheet") -> None:
        self._write_moments(sheet, 0)
        sheet.let("sigma", "standard deviation", "sqrt(lambda_0)", LOAD)

    def write_cycle(self, sheet: "Sheet") -> None:
        self.write_std(sheet)
        self._write_moments(sheet, 2)
        sheet.let("T_z", "mean time between upcrossings of the mean", "2 * pi * sqrt(lambda_0 / lambda_2)", SECONDS)

    def write_alpha(self, sheet: "Sheet", order: int) -> None:
        self._write_moments(sheet, 0, order, 2 * order)
        sheet.let(f"alpha_{order}", "bandwidth parameter", f"lambda_{order} / sqrt(lambda_0 * lambda_{2 * order})")

    def write_scores(self, sheet: "Sheet", side: Side | None) -> list[str]:
        """Those that a transform has written already stand."""
        if "z" not in sheet:
            self.write_std(sheet)
            sheet.give("mu", "mean", self.mean, LOAD)
            excess = {"upper": "u - mu", "lower": "mu - u"}.get(side or "", "u - abs(mu)")
            sheet.let("z", "level in standard deviations from the mean", f"({excess}) / sigma")
            if side == "both" and self.mean:
                sheet.let("z_2", "the same for the farther side", "(u + abs(mu)) / sigma")
        return ["z", "z_2" if "z_2" in sheet else "z"] if side in ("both", None) else ["z"]

    def write_level(self, sheet: "Sheet", side: Side) -> None:
        if side == "both" and self.mean:
            sheet.stop()
        self.write_cycle(sheet)
        sheet.give("mu", "mean", self.mean, LOAD)
        root = f"sqrt(2 * ln({'2 * ' * (side == 'both')}T / T_z))"
        sheet.let("u", "level, by Rice's formula", f"mu {'-' if side == 'lower' else '+'} sigma * {root}", LOAD)

    def write_rate(self, sheet: "Sheet", barrier: Barrier) -> None:
        self.write_cycle(sheet)
        rate = sheet.over_sides(self.write_scores(sheet, barrier.side), "exp(-{}**2 / 2) / T_z".format)
        sheet.let("nu", "rate of crossings of the level, by Rice's formula", rate, RATE)

    def write_unsafe(self, sheet: "Sheet", barrier: Barrier) -> None:
        unsafe = sheet.over_sides(self.write_scores(sheet, barrier.side), "Phi(-{})".format)
        sheet.let("Q", "probability of being beyond the level at one instant", unsafe)


def advise_single_sea_state(horizon: Array | None) -> None:
    """Warn when one sea state is taken to last longer than any storm does."""
    if horizon is not None and np.any(horizon > DAY):
        warn(
            "single-sea-state",
            f"This holds one sea state stationary for {readable(float(np.nanmax(horizon)))}, and a real one lasts "
            "hours. It is not the site's long-term value: for that, give a `climate` (see `fpx example site`).",
        )
