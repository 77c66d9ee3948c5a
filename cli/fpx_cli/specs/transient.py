"""The `transient` source."""

import math
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import Process, Trait
from fpx.models.transient.expansion import DEFAULT_TOLERANCE, Basis, CovarianceMatrix, Splines
from fpx.models.transient.fluctuation import Source
from fpx.models.transient.ground_motion import GroundMotion, SoilFilter
from fpx.models.transient.linear import Transient
from fpx.models.transient.modulated import Modulated
from fpx.models.transient.profiles import Constant, Exponential, Polyline, Profile, Sinusoid
from fpx_cli import quantities
from fpx_cli.specs.blocks import Block, Duration, File, Fraction, Frequency, NestedModel, NonNegative, Positive, Reader
from fpx_cli.specs.context import Context
from fpx_cli.specs.structure import StructureSpec

_SOURCES = ("ground_motion", "modulated", "covariance", "basis")
_LONG = 200_000
"""A modulated load of more time steps is not followed cycle by cycle."""


def _events_a_second(text: str) -> float:
    if "/" not in text:
        raise FpxError(f"{quantities.quoted(text)} has no unit of time", "Write a rate such as 0.02/y or 1/50y.")
    return quantities.rate(text)


EventRate = Annotated[
    float,
    Reader(_events_a_second),
    Meta(description="Such as 0.02/y", extra_json_schema={"type": "string", "pattern": "/"}),
]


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


def _profile(spec: ProfileSpec | float, duration: float) -> Profile:
    return spec.build(duration) if isinstance(spec, ProfileSpec) else Constant(spec)


class SoilFilterSpec(Block):
    """A soil layer, shaken by the noise times the envelope."""

    frequency: Frequency
    damping: Fraction
    envelope: ProfileSpec | float = 1.0

    def build(self, duration: float) -> SoilFilter:
        with self.located():
            return SoilFilter(self.frequency, self.damping, _profile(self.envelope, duration))


class GroundMotionSpec(Block):
    """One white noise, of two-sided intensity per rad/s, through modulated soil filters. Without a structure, its peak
    is that of samples time_step apart."""

    intensity: Positive
    filters: Annotated[list[SoilFilterSpec], Meta(min_length=1, max_length=100)]
    time_step: Annotated[Duration, Meta(gt=0)] | None = None


class ModulatedSpec(Block):
    """A stationary model times an envelope."""

    model: NestedModel
    envelope: ProfileSpec | float = 1.0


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


class TransientSpec(Block):
    """A load that lasts a duration: one of ground_motion, modulated, covariance and basis."""

    duration: Annotated[Duration, Meta(gt=0)]
    ground_motion: GroundMotionSpec | None = None
    modulated: ModulatedSpec | None = None
    covariance: CovarianceMatrixSpec | None = None
    basis: list[FunctionSpec] | FunctionSpec | None = None
    structure: StructureSpec | None = None
    mean: ProfileSpec | float | None = None
    barrier: ProfileSpec | None = None
    event_rate: EventRate | None = None


def build_transient(spec: TransientSpec, context: Context) -> Process:
    given = [key for key in _SOURCES if getattr(spec, key) is not None]
    if len(given) != 1:
        has = " and ".join(given) or "none"
        raise spec.error(f"a transient needs one of {', '.join(_SOURCES)}, and this has {has}")
    if spec.mean is not None and "mean" in context.untaken:
        raise spec.error("the mean is given here and at the top of the spec", "Keep one.", key="mean")
    if "transfer" in context.untaken:
        hint = "Give it a `structure`, or put the transfer function in the model that is modulated."
        raise context.untaken["transfer"].error("a transient takes no top-level transfer", hint)
    mean = _profile(context.take_mean() if spec.mean is None else spec.mean, spec.duration)
    barrier = None if spec.barrier is None else spec.barrier.build(spec.duration)
    around = spec.duration, mean, barrier, spec.event_rate
    with spec.located():
        if spec.modulated is None:
            source = _source(spec)
        else:
            load = _stationary(spec.modulated, spec.structure, context)
            envelope = _profile(spec.modulated.envelope, spec.duration)
            source = Modulated(load, envelope, spec.structure.build("force") if spec.structure else None)
            if spec.structure is None and (Trait.GAUSSIAN not in load.traits or spec.duration > _LONG * source.step):
                from fpx.models.transient.slow import SlowlyModulated

                return SlowlyModulated(load, envelope, *around)
        linear = Transient(source, *around)
        return linear if spec.structure is None else spec.structure.with_nonlinearity(linear)


def _stationary(spec: ModulatedSpec, structure: StructureSpec | None, context: Context) -> Any:
    unit = context.unit
    load = context.nested(spec.model)
    if Trait.STATIONARY not in load.traits:
        raise spec.error(f"an envelope modulates a stationary load, and this is a {load.kind} model", key="model")
    if structure is not None:
        if Trait.GAUSSIAN not in load.traits:
            raise spec.error(f"a structure needs a Gaussian load, and this is a {load.kind} model", key="model")
        context.unit = unit
    return load


def _source(spec: TransientSpec) -> Source:
    if spec.ground_motion is not None:
        filters = [soil.build(spec.duration) for soil in spec.ground_motion.filters]
        structure = spec.structure.build("base") if spec.structure else None
        if (step := spec.ground_motion.time_step) and step > spec.duration:
            raise spec.ground_motion.error("is longer than the duration", key="time_step")
        return GroundMotion(spec.ground_motion.intensity, filters, structure, step)
    if spec.structure is not None:
        raise spec.error("a structure needs a ground_motion or a modulated load to drive it", key="structure")
    if spec.covariance is not None:
        return spec.covariance.build(spec.duration)
    functions: list[Profile] = []
    for term in spec.basis if isinstance(spec.basis, list) else filter(None, [spec.basis]):
        with term.located():
            built = term.build(spec.duration)
        functions += built if isinstance(built, list) else [built]
    return Basis(functions)
