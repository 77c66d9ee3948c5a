"""The `record` source."""

from dataclasses import replace
from typing import Literal

import msgspec
import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.record.conditioning import detrended, filtered, with_mean
from fpx.models.record.process import Record
from fpx.models.record.samples import Samples
from fpx_cli.readers import files
from fpx_cli.readers.instruments.clock import Clock
from fpx_cli.readers.instruments.formats import Reading, read_record
from fpx_cli.specs.blocks import Block, Duration, File
from fpx_cli.specs.context import Context


class RecordSpec(Block):
    """A measured record: a table with a time column or a step `dt`, a .npy array, or a PEER AT2 file."""

    file: File
    column: str | None = None
    time_column: str | None = None
    dt: Duration | None = None
    missing: float | None = None
    start: Duration | None = msgspec.field(name="from", default=None)
    end: Duration | None = msgspec.field(name="to", default=None)
    detrend: bool = False
    segment: Duration | None = None
    rest: Literal["opening", "mean"] | float | None = None

    def read(self) -> tuple[Samples, str]:
        """The samples and their unit."""
        for key in ("dt", "segment"):
            if (value := getattr(self, key)) is not None and value <= 0:
                raise self.error(f"must be above zero, not {value:g} s", key=key)
        with self.located():
            reading = Reading(self.column, self.time_column, self.dt, self.missing, self.start, self.end)
            values, clock, unit, lines = read_record(self.file, reading)
        with files.naming(self.file):
            samples = _samples(values, clock, lines)
        return (detrended(samples) if self.detrend else samples), unit


def build_record(spec: RecordSpec, context: Context) -> Record:
    samples, unit = spec.read()
    context.offer_unit(unit)
    if (transfer := context.take_transfer()) is not None:
        samples = filtered(samples, transfer, spec.rest)
    elif spec.rest is not None:
        raise spec.error("is the load under which a `transfer` starts, and this spec has none", key="rest")
    if "mean" in context.untaken:
        samples = with_mean(samples, context.take_mean())
    return Record(samples, segment=spec.segment)


def _samples(values: Array, clock: Clock, lines: Array) -> Samples:
    samples = replace(Samples.of(values, clock.step, clock.breaks, clock.times), even=clock.even)
    if len(samples) < len(values):
        first = lines[np.argmax(np.isnan(values))]
        notices.warn(
            "missing-values",
            f"{len(values) - len(samples)} of the {len(values)} values are missing (NaN or empty), the first on line "
            f"{first}. They are gaps: unless a filter bridges them, nothing is counted across them, and their time "
            "is left out.",
        )
    if not clock.even and clock.times is not None:
        samples = replace(samples, step=_mean_step(clock, np.isnan(values)))
    return samples


def _mean_step(clock: Clock, missing: Array) -> float:
    """Of the uneven steps that join two samples."""
    assert clock.times is not None and clock.breaks is not None
    joined = ~(missing[1:] | missing[:-1])
    joined[clock.breaks - 1] = False
    return float(np.diff(clock.times)[joined].mean())
