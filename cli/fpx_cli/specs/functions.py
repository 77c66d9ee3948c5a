"""Functions of time in a transient: envelopes, means and barriers, and the loads that are sums of them."""

import math
from typing import Annotated, Literal, TypeAlias

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.arrays import Array
from fpx.models.transient.expansion import DEFAULT_TOLERANCE, CovarianceMatrix, Splines
from fpx.models.transient.profiles import Constant, Exponential, Polyline, Profile, Sinusoid
from fpx_cli.specs.blocks import Block, Duration, File, Fraction, Frequency, NonNegative, Positive


class ProfileSpec(Block):
    """A function of time: points or a file, with straight lines between rows, or else
    scale (exp(-decay s) - exp(-rise s)) at the time s after start, with the rates per second."""

    scale: float = 1.0
    decay: NonNegative = 0.0
    rise: Positive | None = None
    start: Duration = 0.0
    points: list[tuple[Duration, float]] | None = None
    file: File | None = None
    column: str | None = None
    time_column: str | None = None

    def build(self, duration: float) -> Profile:
        forms = [key for key in ("points", "file") if self.given(key)]
        forms += [key for key in ("decay", "rise", "start") if self.given(key)][:1]
        if len(forms) > 1:
            raise self.error(f"{forms[0]} and {forms[1]} are two ways to give a function of time", "Keep one.")
        if (self.column or self.time_column) and self.file is None:
            raise self.error("a column belongs to a file", key="column" if self.column else "time_column")
        with self.located():
            if self.points is None and self.file is None:
                return Exponential(self.scale, self.decay, self.rise or math.inf, self.start)
            if self.file is None:
                times, values = np.array(self.points, dtype=float).reshape(-1, 2).T
            else:
                from fpx_cli.readers.functions.of_time import read_functions

                times, values = read_functions(self.file, self.column, self.time_column, several=False)
            line = Polyline(times, self.scale * values)
            line.require_cover(duration, forms[0])
            return line


def profile_of(spec: ProfileSpec | float, duration: float) -> Profile:
    return spec.build(duration) if isinstance(spec, ProfileSpec) else Constant(spec)


class CovarianceMatrixSpec(Block):
    """A covariance matrix over time, cut to a number of terms or to a tolerance on the variance left out."""

    file: File | None = None
    matrix: list[list[float]] | None = None
    times: list[Duration] | None = None
    expansion: Literal["eole", "karhunen-loeve"] = "eole"
    terms: int | None = None
    tolerance: Annotated[Fraction, Meta(gt=0, lt=1)] = DEFAULT_TOLERANCE

    def build(self, duration: float) -> CovarianceMatrix:
        if (self.file is None) == (self.matrix is None):
            raise self.error("give either a file or a matrix")
        if self.given("terms") and self.given("tolerance"):
            raise self.error("terms and tolerance are two ways to cut the expansion", "Keep one.")
        with self.located():
            source = CovarianceMatrix(*self._read(duration), self.expansion, self.terms, self.tolerance)
            source.profiles[0].require_cover(duration, "file" if self.file else "times")
            return source

    def _read(self, duration: float) -> tuple[Array, Array]:
        if self.matrix is None:
            if self.times is not None:
                raise self.error("the times of a file go in its first column", key="times")
            from fpx_cli.readers.functions.of_time import read_covariance_matrix

            assert self.file is not None
            return read_covariance_matrix(self.file, duration)
        if any(len(row) != len(self.matrix) for row in self.matrix):
            raise self.error(f"each of its {len(self.matrix)} rows needs as many numbers", key="matrix")
        if self.times is None:
            notices.assume(f"the {len(self.matrix)} times of the matrix run evenly from 0 s to {duration:g} s")
        times = np.linspace(0.0, duration, len(self.matrix)) if self.times is None else np.array(self.times)
        return times, np.array(self.matrix)


class HarmonicSpec(Block, tag="harmonic", tag_field="type"):
    """A cosine and a sine of one frequency: a wave of random amplitude and phase, with this standard deviation."""

    frequency: Frequency
    std: Positive = 1.0

    def build(self, duration: float) -> list[Profile]:
        return [Sinusoid(self.frequency, self.std, phase) for phase in (0.0, math.pi / 2)]


class CosineSpec(Block, tag="cosine", tag_field="type"):
    """amplitude cos(frequency t), times one standard normal number."""

    frequency: Frequency
    amplitude: float = 1.0

    def build(self, duration: float) -> list[Profile]:
        return [Sinusoid(self.frequency, self.amplitude)]


class SineSpec(Block, tag="sine", tag_field="type"):
    """amplitude sin(frequency t), times one standard normal number."""

    frequency: Frequency
    amplitude: float = 1.0

    def build(self, duration: float) -> list[Profile]:
        return [Sinusoid(self.frequency, self.amplitude, math.pi / 2)]


class ShapeSpec(ProfileSpec, tag="shape", tag_field="type"):
    """A function written as an envelope is, times one standard normal number."""


class FunctionTableSpec(Block, tag="table", tag_field="type"):
    """A column of times and a column for each function, with splines between rows. A time given twice is a jump."""

    file: File
    time_column: str | None = None

    def build(self, duration: float) -> list[Profile]:
        from fpx_cli.readers.functions.of_time import read_functions

        table = Splines(*read_functions(self.file, None, self.time_column, several=True))
        table.require_cover(duration, "file")
        return [table]


FunctionSpec: TypeAlias = HarmonicSpec | CosineSpec | SineSpec | ShapeSpec | FunctionTableSpec
