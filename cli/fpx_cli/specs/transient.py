"""The `transient` source."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from msgspec import Meta

from fpx import notices
from fpx.errors import FpxError
from fpx.kernel.process import Process, Trait
from fpx.models.transient.expansion import Basis
from fpx.models.transient.fluctuation import Source
from fpx.models.transient.ground_motion import GroundMotion, SoilFilter
from fpx.models.transient.joint import Excitation
from fpx.models.transient.linear import Transient
from fpx.models.transient.modulated import Modulated
from fpx.models.transient.profiles import Profile
from fpx.models.transient.structure import Structure
from fpx.models.transient.system import TransientSystem
from fpx.models.transient.thinning import Limit
from fpx.spectra.compatible import CompatibleSpectrum
from fpx.spectra.modes import Modal, warn_of_force
from fpx.spectra.parametric import KanaiTajimi
from fpx_cli import quantities, units
from fpx_cli.specs.blocks import Block, Duration, Fraction, Frequency, NestedModel, Positive, Reader
from fpx_cli.specs.context import Context
from fpx_cli.specs.functions import CovarianceMatrixSpec, FunctionSpec, ProfileSpec, profile_of
from fpx_cli.specs.limits import LimitKeys, blocks_of, limited_outputs, require_new_name
from fpx_cli.specs.spectrum import parts_of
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


class SoilFilterSpec(Block):
    """A soil layer, shaken by the noise times the envelope."""

    frequency: Frequency
    damping: Fraction
    envelope: ProfileSpec | float = 1.0

    def build(self, duration: float) -> SoilFilter:
        with self.located():
            return SoilFilter(self.frequency, self.damping, profile_of(self.envelope, duration))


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


class TransientResponseSpec(LimitKeys, kw_only=True):
    """An output of the structure plus a mean, with a limit that is multiplied at each time by its barrier."""

    mean: ProfileSpec | float | None = None
    barrier: ProfileSpec | None = None


class TransientSpec(Block):
    """A load that lasts a duration: one of ground_motion, modulated, covariance and basis. With responses, or one
    limit for all those of the structure, it is a system, and the level is a common factor on the limits."""

    duration: Annotated[Duration, Meta(gt=0)]
    ground_motion: GroundMotionSpec | None = None
    modulated: ModulatedSpec | None = None
    covariance: CovarianceMatrixSpec | None = None
    basis: list[FunctionSpec] | FunctionSpec | None = None
    structure: StructureSpec | None = None
    mean: ProfileSpec | float | None = None
    barrier: ProfileSpec | None = None
    event_rate: EventRate | None = None
    responses: Annotated[list[TransientResponseSpec], Meta(min_length=1)] | None = None
    limit: float | list[float] | None = None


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
    mean = profile_of(context.take_mean() if spec.mean is None else spec.mean, spec.duration)
    barrier = None if spec.barrier is None else spec.barrier.build(spec.duration)
    around = spec.duration, mean, barrier, spec.event_rate
    with spec.located():
        if spec.structure is not None:
            return _shaken(spec, spec.structure, mean, barrier, context)
        spec.refuse_keys(("responses", "limit"), "limits are for the outputs of a `structure`, and there is none")
        if spec.modulated is None:
            return Transient(_source(spec), *around)
        load, envelope = _stationary(spec.modulated, context), profile_of(spec.modulated.envelope, spec.duration)
        source = Modulated(load, envelope)
        if Trait.GAUSSIAN not in load.traits or spec.duration > _LONG * source.step:
            from fpx.models.transient.slow import SlowlyModulated

            return SlowlyModulated(load, envelope, *around)
        return Transient(source, *around)


def _shaken(
    spec: TransientSpec, structure: StructureSpec, mean: Profile, barrier: Profile | None, context: Context
) -> Process:
    """The response of a structure: one output, or a system of them. `mean` and `barrier` serve each that has none."""
    unit = context.unit
    excitation, source = _excitation(spec, structure, context)
    context.unit = unit
    if spec.responses is None and spec.limit is None:
        output = structure.one(excitation, "Or give the transient a `limit` for them all.")
        with structure.located():
            shaken = Structure([output])
        return structure.with_nonlinearity(Transient(source(shaken), spec.duration, mean, barrier, spec.event_rate))
    outputs: list[Modal] = []
    limits: list[Limit] = []
    for block in blocks_of(spec, spec.limit, spec.responses, TransientResponseSpec):
        own_mean = mean if block.mean is None else profile_of(block.mean, spec.duration)
        own_barrier = barrier if block.barrier is None else block.barrier.build(spec.duration)
        with block.located():
            for one in limited_outputs(block, structure, excitation):
                require_new_name(block, one.name, [earlier.name for earlier in limits])
                outputs.append(one.output)
                limits.append(Limit(one.name, one.limit, one.side, own_mean, own_barrier))
    context.unit = ""  # The level is a factor.
    system = TransientSystem(source(Structure(outputs)), limits, spec.duration, spec.event_rate)
    return structure.with_nonlinearity(system)


def _excitation(
    spec: TransientSpec, structure: StructureSpec, context: Context
) -> tuple[Literal["force", "base"], Callable[[Structure], Excitation]]:
    """How the load acts unless the structure says otherwise, and a function that puts it on a structure."""
    if spec.ground_motion is not None:
        return "base", partial(_ground_motion, spec.ground_motion, spec.duration)
    if spec.modulated is None:
        raise spec.error("a structure needs a ground_motion or a modulated load to drive it", key="structure")
    context.unit = ""  # To learn that of the load.
    load, envelope = _stationary(spec.modulated, context), profile_of(spec.modulated.envelope, spec.duration)
    if Trait.GAUSSIAN not in load.traits:
        raise spec.modulated.error(f"a structure needs a Gaussian load, and this is {load.called}", key="model")
    parts = parts_of(load.gaussian_spectrum)
    of_ground = units.is_acceleration(context.unit) or any(isinstance(part, KanaiTajimi) for part in parts)
    in_g = units.same(context.unit, "g")
    says_so = isinstance(load.gaussian_spectrum, CompatibleSpectrum) and load.gaussian_spectrum.in_g

    def source(shaken: Structure) -> Excitation:
        moves = any(not one.output.endswith("acceleration") for one in shaken.outputs)
        if in_g and shaken.excitation == "base" and (not says_so if moves else structure.has_lengths):
            notices.warn(
                "load-in-g",
                "The load is in g, so displacements and velocities, and those in `bouc_wen` and `cubic`, are not in "
                "metres, but 9.81 times smaller. For metres, give the load in m/s^2.",
            )
        if of_ground and shaken.excitation == "force" and structure.excitation is None:
            warn_of_force(shaken.outputs[0])
        return Modulated(load, envelope, shaken)

    return "base" if any(isinstance(part, CompatibleSpectrum) for part in parts) else "force", source


def _stationary(spec: ModulatedSpec, context: Context) -> Any:
    load = context.nested(spec.model)
    if Trait.STATIONARY not in load.traits:
        raise spec.error(f"an envelope modulates a stationary load, and this is {load.called}", key="model")
    return load


def _ground_motion(spec: GroundMotionSpec, duration: float, structure: Structure | None = None) -> GroundMotion:
    if spec.time_step and spec.time_step > duration:
        raise spec.error("is longer than the duration", key="time_step")
    return GroundMotion(spec.intensity, [soil.build(duration) for soil in spec.filters], structure, spec.time_step)


def _source(spec: TransientSpec) -> Source:
    if spec.ground_motion is not None:
        return _ground_motion(spec.ground_motion, spec.duration)
    if spec.covariance is not None:
        return spec.covariance.build(spec.duration)
    functions: list[Profile] = []
    for term in spec.basis if isinstance(spec.basis, list) else filter(None, [spec.basis]):
        with term.located():
            built = term.build(spec.duration)
        functions += built if isinstance(built, list) else [built]
    return Basis(functions)
