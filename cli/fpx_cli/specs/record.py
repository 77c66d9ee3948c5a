"""The `record` source."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import msgspec
import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.record.conditioning import detrended, filtered, with_mean
from fpx.models.record.process import Record
from fpx.models.record.samples import Samples
from fpx_cli.readers import files
from fpx_cli.readers.instruments.clock import STEP_TOLERANCE, Clock
from fpx_cli.readers.instruments.formats import Reading, read_record
from fpx_cli.readers.instruments.several import paths_of, read_each
from fpx_cli.specs.blocks import Block, Duration, File
from fpx_cli.specs.context import Context


class RecordSpec(Block):
    """A measured record: a table with a time column or a step `dt`, an instrument's file, or a PEER file.

    Several files, as a list or a pattern such as seed*.outb, are one load with a gap between them.
    """

    file: File | Annotated[list[File], msgspec.Meta(min_length=1)]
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
        paths = paths_of(self.file)
        if len(paths) == 1:
            return self._one(paths[0])[:2]
        with self.located():
            parts, unit = read_each(paths, self._one, rows=len, column=self.column)
            return _joined(parts, paths), unit

    def _one(self, path: str) -> tuple[Samples, str, str]:
        with self.located():
            reading = Reading(self.column, self.time_column, self.dt, self.missing, self.start, self.end)
            values, clock, unit, lines, name = read_record(path, reading)
        with files.naming(path):
            samples = _samples(values, clock, lines)
        return (detrended(samples) if self.detrend else samples), unit, name


def build_record(spec: RecordSpec, context: Context) -> Record:
    samples, unit = spec.read()
    context.offer_unit(unit, spec.file if isinstance(spec.file, str) else "the record")
    if (transfer := context.take_transfer()) is not None:
        samples = filtered(samples, transfer, spec.rest)
    elif spec.rest is not None:
        raise spec.error("is the load under which a `transfer` starts, and this spec has none", key="rest")
    if "mean" in context.untaken:
        samples = with_mean(samples, context.take_mean())
    return Record(samples, segment=spec.segment)


def _joined(parts: list[Samples], paths: list[str]) -> Samples:
    """One after another, each as stretches of its own."""
    first = parts[0]
    for part, path in zip(parts, paths, strict=True):
        if (part.step is None) != (first.step is None):
            hint = "Give the step of those without times with --dt."
            raise FpxError(f"only one of this file and {paths[0]} has times", hint, file=path)
        if part.even and first.even and not math.isclose(part.step or 1, first.step or 1, rel_tol=STEP_TOLERANCE):
            hint = "Ask about each on its own, or resample them to one step."
            raise FpxError(f"its step is {part.step:.6g} s, and that of {paths[0]} {first.step:.6g} s", hint, file=path)
    notices.assume(f"the {len(parts)} files are one load, with a gap between them: nothing is counted across it")
    firsts = np.cumsum([0] + [len(part) for part in parts])
    begins = np.cumsum([0.0] + [part.times(np.array([len(part) - 1]))[0] + (part.step or 1.0) for part in parts])
    spans = [len(part) - len(part.starts) for part in parts]
    return Samples(
        np.concatenate([part.values for part in parts]),
        first.step and sum(part.duration for part in parts) / sum(spans),
        np.concatenate([part.starts + at for part, at in zip(parts, firsts, strict=False)]),
        np.concatenate([part.origins + at for part, at in zip(parts, begins, strict=False)]),
        all(part.even for part in parts),
    )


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
