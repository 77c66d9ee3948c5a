"""A measured record as a model of the load."""

import math
from functools import cached_property
from typing import Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.errors import InapplicableError
from fpx.kernel.process import AnsweredLevels, Process, Stationary, Trait
from fpx.models.gaussian.process import Gaussian
from fpx.models.record import checks
from fpx.models.record.samples import Samples
from fpx.models.record.welch import Welch
from fpx.report import LOAD, RATE, SECONDS, Column

_NOTABLE_STD_ERROR = 0.05
_POINTS_DRAWN = 2000
_SPECTRAL_KEYS = ("zero_crossing_period", "alpha1", "alpha2", *(f"lambda{order}" for order in range(5)))
_NON_GAUSSIAN_CURE = "Add --set transform.type=hermite, or count on the samples, as the acer and rainflow methods do."


class Recorded(Protocol):
    """A process with the trait RECORD."""

    samples: Samples


def samples_of(process: Process) -> Samples | None:
    """The samples of a process that is a record."""
    return cast(Recorded, process).samples if Trait.RECORD in process.traits else None


class Record(Gaussian):
    """Samples `dt` seconds apart, with NaN for a missing one, and the Gaussian load with their Welch spectrum.

    The spectrum is estimated on first use, so a record too short for one can still be counted.
    """

    kind = "record"
    traits = Gaussian.traits | {Trait.RECORD}

    def __init__(self, values: ArrayLike | Samples, dt: float | None = None, *, segment: float | None = None) -> None:
        self.samples = values if isinstance(values, Samples) else Samples.of(values, dt)
        self.segment = segment

    @cached_property
    def _source(self) -> Welch:  # type: ignore[override]
        return Welch(self.samples, self.segment)

    @property
    def welch(self) -> Welch | None:
        """The spectrum, if the record has one."""
        try:
            return self._source
        except InapplicableError:
            return None

    @property
    def mean(self) -> float:
        return self.samples.shape.mean

    @cached_property
    def std(self) -> float:
        if not self.samples.shape.std:
            raise InapplicableError("the record has no variance: its value never changes")
        return self.samples.shape.std

    def describe(self) -> list[Column]:
        samples, shape = self.samples, self.samples.shape
        try:
            spectral = [column for column in super().describe() if column.key in _SPECTRAL_KEYS]
        except InapplicableError as error:
            notices.warn("no-spectrum", f"No spectral values: {error.message}. {error.hint}")
            spectral = [Column(key, math.nan) for key in _SPECTRAL_KEYS]
        return [
            Column("std", shape.std, LOAD),
            Column("mean", shape.mean, LOAD),
            Column("skewness", shape.skewness),
            Column("kurtosis", shape.kurtosis),
            *spectral,
            *sample_columns(samples),
        ]

    def advise(self, answered: AnsweredLevels | None) -> None:
        checks.check_samples(self.samples)
        checks.check_stationarity(self.samples)
        checks.check_against_record(self.samples, answered)
        self.advise_spectrum(answered, _NON_GAUSSIAN_CURE)

    def advise_spectrum(self, answered: AnsweredLevels | None, non_gaussian_cure: str) -> None:
        """How the spectrum was estimated, and how far a Gaussian load with it can be trusted."""
        if (welch := self.welch) is None:
            return
        welch.advise()
        checks.check_gaussian(self.samples, welch, non_gaussian_cure)
        checks.check_noise(welch)
        error = math.sqrt(np.sum(welch.correlation() ** 2) / (2 * len(self.samples)))
        notices.assume(f"{readable(self.samples.duration)} of record fix the std to about {100 * error:.2g} %")
        if error > _NOTABLE_STD_ERROR:
            notices.warn(
                "short-record",
                f"The record is short: its standard deviation has a standard error of about {100 * error:.0f} %. "
                "A level is as uncertain, and a return period or a life many times more."
                + " This does not apply to a steady tone."
                * (self.samples.shape.kurtosis < 2.5),
            )
        if answered is not None and answered.horizon is not None and np.any(answered.horizon > self.samples.duration):
            notices.assume("the conditions of the record last throughout the time asked about")

    def crossing_columns(self, answered: AnsweredLevels) -> list[Column]:
        return counted_crossings(self.samples, answered)

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        if answered is not None:
            return [crossings_chart(self)] if self.welch else []
        return [history_chart(self.samples), *([*super().charts(None), crossings_chart(self)] if self.welch else [])]


def sample_columns(samples: Samples) -> list[Column]:
    """What `describe` says of the samples themselves."""
    return [
        Column("min", samples.values.min(), LOAD),
        Column("max", samples.values.max(), LOAD),
        Column("samples", len(samples)),
        Column("dt", samples.step or math.nan, SECONDS),
        Column("duration", samples.duration if samples.step else math.nan, SECONDS),
        Column("gaps", len(samples.starts) - 1),
        Column("mean_upcrossings", len(samples.mean_upcrossings)),
    ]


def counted_crossings(samples: Samples, answered: AnsweredLevels) -> list[Column]:
    counts = samples.exits(answered.barrier)
    return [Column("counted_rate", counts / samples.duration, RATE), Column("counted", counts)]


def history_chart(samples: Samples) -> Chart:
    """The record against time. A long one is drawn by the least and greatest value of each short block."""
    firsts = np.union1d(np.linspace(0, len(samples) - 1, _POINTS_DRAWN).astype(int), samples.starts)
    times = np.repeat(samples.times(firsts), 2)
    values = np.column_stack([end.reduceat(samples.values, firsts) for end in (np.minimum, np.maximum)]).ravel()
    gaps = 2 * np.searchsorted(firsts, samples.starts[1:])
    line = Series("", np.insert(times, gaps, np.nan), np.insert(values, gaps, np.nan))
    return Chart("Record", Axis("Time", SECONDS) if samples.step else Axis("Sample"), Axis("Load", LOAD), [line])


def crossings_chart(process: Stationary) -> Chart:
    """The upcrossings counted at each level, beside the model's."""
    samples = cast(Recorded, process).samples
    levels = np.linspace(samples.values.min(), samples.values.max(), 62)[1:-1]
    counts = samples.upcrossings(levels)
    series = [
        Series("model", levels, np.exp(process.log_rate(levels))),
        Series("counted", levels[counts > 0], counts[counts > 0] / samples.duration, "points"),
    ]
    return Chart("Crossings of the record", Axis("Level", LOAD), Axis("Upcrossing rate", RATE, log=True), series)
