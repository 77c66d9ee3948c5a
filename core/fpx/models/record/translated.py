"""A record modelled as a transformed Gaussian load, and the transform that its own samples give."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Chart
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.models.record import checks
from fpx.models.record.process import Record, counted_crossings, crossings_chart, history_chart, sample_columns
from fpx.models.record.samples import Samples
from fpx.models.translation.process import Translation
from fpx.models.translation.transform import Transform, TransformTable
from fpx.numerics import normal
from fpx.report import Column

FEWEST_CYCLES = 100
_CROSSINGS_AT_THE_END = 15


class Fitted(TransformTable):
    """The quantiles of a record against their normal scores, as far out as 15 crossings back them.

    Beyond that, each tail goes on at the mean slope of its last standard deviation.
    """

    def __init__(self, samples: Samples) -> None:
        cycles = len(samples.mean_upcrossings)
        if cycles < FEWEST_CYCLES:
            raise FpxError(
                f"the record is too short to fit a transform: {cycles} cycles, where {FEWEST_CYCLES} are needed"
            )
        reach = math.sqrt(2 * math.log(cycles / _CROSSINGS_AT_THE_END))
        scores = np.linspace(-reach, reach, 2 * math.ceil(3 * reach) + 1)
        loads = np.quantile(samples.values, np.exp(normal.log_cdf(scores)))
        if not np.all(np.diff(loads) > 0):
            raise FpxError(
                "the record holds one value so often that no rising transform fits it", "Use a `hermite` transform."
            )
        inner = np.interp([1 - reach, reach - 1], scores, loads)
        self.backed = loads[0], loads[-1]
        super().__init__([-reach - 1, *scores, reach + 1], [2 * loads[0] - inner[0], *loads, 2 * loads[-1] - inner[1]])

    def advise(self, levels: Array | None) -> None:
        low, high = self.backed
        notices.assume(f"transform: the record's quantiles from {low:.4g} to {high:.4g}, and straight lines beyond")
        if levels is not None and np.any((levels < low) | (levels > high)):
            notices.warn(
                "transform-range",
                f"A level lies outside the loads that the record pins down ({low:.4g} to {high:.4g}). The straight "
                "continuation understates a tail that keeps curving: compare with a `hermite` transform or acer.",
            )


class TranslatedRecord(Translation):
    """The Gaussian load behind the transform has the spectrum of the record's normal scores."""

    traits = Translation.traits | {Trait.RECORD}
    underlying: Record

    def __init__(self, record: Record, transform: Transform) -> None:
        self.record = record
        self.samples = record.samples
        scores = transform.score(self.samples.values)
        self._outside = int(np.count_nonzero(np.isinf(scores)))
        if self._outside:
            reached = scores[np.isfinite(scores)]
            if not reached.size:
                raise FpxError("the transform reaches none of the values in the record")
            scores = np.clip(scores, reached.min(), reached.max())
        super().__init__(Record(self.samples.with_values(scores), segment=record.segment), transform)

    def reference(self) -> tuple[str, Process]:
        return "gaussian", self.record

    def describe(self) -> list[Column]:
        return [*super().describe(), *sample_columns(self.samples)]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.transform.advise(self.levels_in_play(answered))
        checks.check_samples(self.samples)
        checks.check_stationarity(self.samples)
        checks.check_against_record(self.samples, answered)
        notices.assume("the spectrum is that of the record's normal scores")
        self.underlying.advise_spectrum(
            answered, "That is after the transform was undone, so it does not fit the record."
        )
        scores = self.underlying.samples.shape
        if self._outside or abs(scores.mean) > 0.1 or abs(scores.std - 1) > 0.05:
            notices.warn(
                "transform-misfit",
                f"The transform does not fit the record: the scores have mean {scores.mean:.2g} and std "
                f"{scores.std:.3g} (0 and 1 would fit), and {self._outside} samples are outside its range.",
            )

    def crossing_columns(self, answered: AnsweredLevels) -> list[Column]:
        return counted_crossings(self.samples, answered)

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        history = [history_chart(self.samples), super().charts(None)[0]] if answered is None else []
        return [*history, crossings_chart(self)]
