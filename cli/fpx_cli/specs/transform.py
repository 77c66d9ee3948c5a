"""The `transform` block: what makes a Gaussian load non-Gaussian."""

import re
from typing import Literal

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx.kernel.process import Process
from fpx.models.gaussian.process import Gaussian
from fpx.models.record.process import Record, samples_of
from fpx.models.record.translated import Fitted, TranslatedRecord
from fpx.models.translation.hermite import Hermite
from fpx.models.translation.marginal import marginal
from fpx.models.translation.process import Translation
from fpx.models.translation.transform import Transform, TransformTable
from fpx_cli.readers.tables import read_table, rising_order
from fpx_cli.readers.tables.roles import axis_column, without_row_numbers
from fpx_cli.specs.blocks import Block, File, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.record import RecordSpec

_FREQUENCIES_ONLY = "the transform sets the size of the load, and the spectrum only its frequencies"


class TransformBlock(Block):
    def build(self, load: Gaussian) -> Transform:
        raise NotImplementedError

    def refuse_second_mean(self, load: Gaussian) -> None:
        if samples_of(load) is None and load.mean != 0:
            raise self.error("this transform sets the mean itself", "Remove the top-level `mean`.")


class HermiteSpec(TransformBlock, tag="hermite"):
    """The load keeps its mean and std, and gets this skewness and kurtosis (3 is Gaussian). A record has its own."""

    skewness: float | None = None
    kurtosis: Positive | None = None

    def build(self, load: Gaussian) -> Transform:
        if (samples := samples_of(load)) is not None:
            mean, _, skewness, kurtosis = samples.shape
        elif self.kurtosis is None:
            raise self.error("a Hermite transform needs a `kurtosis`", "It is 3 for a Gaussian load.")
        else:
            mean, skewness, kurtosis = load.mean, 0.0, self.kurtosis
        return Hermite(skewness if self.skewness is None else self.skewness, self.kurtosis or kurtosis, mean, load.std)


class MarginalSpec(TransformBlock, tag="marginal"):
    """A named distribution, with this mean and std (by default the load's) or with SciPy's `parameters`."""

    distribution: str
    mean: float | None = None
    std: Positive | None = None
    parameters: dict[str, float] | None = None

    def build(self, load: Gaussian) -> Transform:
        placed = bool((self.parameters or {}).keys() & {"loc", "scale"})
        if placed or self.mean is not None:
            self.refuse_second_mean(load)
        if placed or self.std is not None:
            notices.assume(_FREQUENCIES_ONLY)
        if placed:
            return marginal(self.distribution, self.mean, self.std, self.parameters)
        mean = load.mean if self.mean is None else self.mean
        return marginal(self.distribution, mean, self.std or load.std, self.parameters)


class TableSpec(TransformBlock, tag="table"):
    """Rows of a Gaussian value and the load that it gives. `input` says what the first column is."""

    file: File | None = None
    points: list[tuple[float, float]] | None = None
    column: str | None = None
    input_column: str | None = None
    input: Literal["sigma", "load"] | None = None

    def build(self, load: Gaussian) -> Transform:
        if (self.file is None) == (self.points is None) or (
            self.points is not None and (self.column or self.input_column)
        ):
            raise self.error("give either a `file` (and perhaps its `column`) or `points`")
        if self.file is None:
            inputs, loads = np.reshape(self.points or [], (-1, 2)).T
        else:
            table = read_table(self.file).with_axis(self.input_column)
            axis = axis_column(table, re.compile("(?i)sigma|gaussian|input"), "input_column")
            table = without_row_numbers(table, axis)
            column, order = table.value_column(self.column, axis, "`column`"), rising_order(axis)
            inputs, loads = axis.floats()[order], column.floats()[order]
        if self.input == "load":
            if samples_of(load) is not None:
                raise self.error("a record is the load after the transform, so `input` must be sigma", key="input")
            return TransformTable((inputs - load.mean) / load.std, loads)
        if self.input is None and samples_of(load) is None and (load.mean != 0 or abs(load.std - 1) > 1e-6):
            raise self.error(
                "the first column could be standard deviations or values of the Gaussian load",
                "Add `input: sigma` or `input: load`.",
            )
        self.refuse_second_mean(load)
        notices.assume(_FREQUENCIES_ONLY)
        return TransformTable(inputs, loads)


class FittedSpec(TransformBlock, tag="fitted"):
    """The distribution of a record's samples: of this `record`, or of the one that is the source."""

    record: RecordSpec | None = None

    def build(self, load: Gaussian) -> Transform:
        samples = samples_of(load) if self.record is None else self.record.read()[0]
        if samples is None:
            raise self.error("there is no record to fit", "Add `record: {file: ...}` to the transform.")
        if self.record is not None:
            self.refuse_second_mean(load)
            notices.assume(_FREQUENCIES_ONLY)
        return Fitted(samples)


TransformSpec = HermiteSpec | MarginalSpec | TableSpec | FittedSpec


def build_transform(spec: TransformBlock, process: Process, context: Context) -> Translation:
    if not isinstance(process, Gaussian):
        raise FpxError(
            f"a transform needs one stationary Gaussian load, and this is {process.called}",
            "It goes with a spectrum, a covariance, moments or a record.",
        )
    transform = spec.build(process)
    return TranslatedRecord(process, transform) if isinstance(process, Record) else Translation(process, transform)
