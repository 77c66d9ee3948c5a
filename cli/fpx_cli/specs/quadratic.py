"""The `quadratic` source: a load that is linear plus quadratic in Gaussian ones."""

from typing import Annotated, TypeAlias

from msgspec import Meta

from fpx import notices
from fpx.models.quadratic.pointwise import Envelope, General, IndependentTerms, Stokes
from fpx.models.quadratic.process import Quadratic
from fpx.models.quadratic.sea import SecondOrderSea
from fpx.models.quadratic.wind import WindDrag
from fpx_cli import units
from fpx_cli.specs.blocks import Angle, AxisUnit, Block, File, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.transfer import TransferSpec, build_transfer

Coefficients: TypeAlias = Annotated[list[float], Meta(min_length=1)]


class EnvelopeSpec(Block, tag="envelope", tag_field="type"):
    """The envelope of the Gaussian load that the spectrum and any top-level transfer give."""

    spectrum: SpectrumSpec

    def build(self, context: Context) -> Quadratic:
        spectrum, transfer = build_spectrum(self.spectrum, context), context.take_transfer()
        return Envelope(spectrum if transfer is None else spectrum.filtered(transfer), context.take_mean())


class StokesSpec(Block, tag="stokes", tag_field="type"):
    """A narrow-band sea in deep water with its second harmonic, in metres."""

    spectrum: SpectrumSpec

    def build(self, context: Context) -> Quadratic:
        spectrum = build_spectrum(self.spectrum, context)
        _require_metres(self, context)
        if _own_value(self.spectrum, "depth") is not None:
            raise self.error("Stokes waves are for deep water", "Use `type: second-order-sea`.", key="spectrum")
        return Stokes(spectrum, context.take_mean())


class SecondOrderSeaSpec(Block, tag="second-order-sea", tag_field="type"):
    """A long-crested sea with sum and difference frequencies, in metres. The spectrum needs a cutoff."""

    spectrum: SpectrumSpec
    depth: Positive | None = None

    def build(self, context: Context) -> Quadratic:
        spectrum = build_spectrum(self.spectrum, context)
        _require_metres(self, context)
        return SecondOrderSea(spectrum, _shared_value(self, self.spectrum, "depth", self.depth), context.take_mean())


class WindDragSpec(Block, tag="wind-drag", tag_field="type"):
    """The force coefficient x (speed + gust)^2, through the structure in the top-level transfer."""

    spectrum: SpectrumSpec
    speed: Positive | None = None
    coefficient: float | None = None

    def build(self, context: Context) -> Quadratic:
        unit = context.unit
        gusts = build_spectrum(self.spectrum, context)
        context.unit = unit  # The load is a force or a response, whatever unit a table of the gusts implies.
        if (speed := _shared_value(self, self.spectrum, "speed", self.speed)) is None:
            raise self.error("missing speed", "Give the mean wind speed, in the unit of the gusts.")
        if self.coefficient is None:
            notices.assume("a drag coefficient of 1: the force is the square of the wind speed")
        coefficient = 1.0 if self.coefficient is None else self.coefficient
        return WindDrag(gusts, speed, coefficient, context.take_transfer(), context.take_mean())


class QtfSpec(Block, tag="qtf", tag_field="type"):
    """The slow drift force of a sea, through the moored structure in the top-level transfer, plus the sea through
    first_order. The file has omega1, omega2, real and imag, or mean-drift coefficients, or is a WAMIT .12d."""

    spectrum: SpectrumSpec
    file: File
    first_order: TransferSpec | None = None
    frequency_unit: AxisUnit | None = None
    frequency_column: str | int | None = None
    column: str | int | None = None
    mode: str | int | None = None
    heading: Angle | None = None
    length: Positive | None = None
    density: Positive | None = None

    def build(self, context: Context) -> Quadratic:
        from fpx.models.quadratic.qtf import Qtf, SlowDrift
        from fpx_cli.readers.operators.qtf import Choices, qtf_of
        from fpx_cli.readers.tables import read_table

        unit = context.unit
        sea = build_spectrum(self.spectrum, context)
        waves = context.load_unit or "m"
        context.unit = unit  # The load is a force or a response, not the sea.
        table = read_table(self.file).with_axis(self.frequency_column)
        omega, values, ratio = qtf_of(table, Choices(*(getattr(self, key) for key in Choices._fields)))
        context.offer_unit(_force_unit(ratio, waves), "the drift force")
        qtf = Qtf(omega, values)
        first_order = None if self.first_order is None else build_transfer(self.first_order)
        return SlowDrift(sea, qtf, context.take_transfer(), first_order, context.take_mean())


class GeneralSpec(Block, tag="general", tag_field="type"):
    """The sum of linear x Z + squares x Z^2 over Gaussian loads Z, given by their spectra or by covariances."""

    squares: Coefficients
    linear: Coefficients | None = None
    spectra: list[SpectrumSpec] | None = None
    derivative_covariance: list[list[float]] | None = None
    cross_covariance: list[list[float]] | None = None

    def build(self, context: Context) -> Quadratic:
        linear, mean = self.linear or [0.0] * len(self.squares), context.take_mean()
        if self.spectra is not None:
            for key in ("derivative_covariance", "cross_covariance"):
                if self.given(key):
                    raise self.error(f"the spectra already fix the {key}", "Give one or the other.", key=key)
            unit = context.unit
            spectra = [build_spectrum(spectrum, context) for spectrum in self.spectra]
            context.unit = unit
            return IndependentTerms(linear, self.squares, spectra, mean)
        if self.derivative_covariance is None:
            raise self.error("missing spectra or derivative_covariance", "One of them says how fast each Z changes.")
        if self.cross_covariance is None and len(linear) > 1:
            notices.assume("no cross_covariance: each Z is uncorrelated with the rate of change of the others")
        return General(linear, self.squares, self.derivative_covariance, self.cross_covariance, mean)


QuadraticSpec: TypeAlias = EnvelopeSpec | StokesSpec | SecondOrderSeaSpec | WindDragSpec | QtfSpec | GeneralSpec


def build_quadratic(spec: QuadraticSpec, context: Context) -> Quadratic:
    with spec.located():
        return spec.build(context)


def _force_unit(ratio: str, waves: str) -> str:
    """From that of a QTF, such as kN/m^2. Warn if the waves that it is per are not in the unit of the sea."""
    force, _, per = ratio.rpartition("/")
    if not force or (scale := units.factor(f"({waves})^2", per)) is None:
        return ""
    if not units.same(f"({waves})^2", per):
        notices.warn(
            "mixed-units",
            f"The QTF is per {per}, but the sea is in {waves}. Nothing is converted: multiply the QTF by {scale:.6g}, "
            f"and head it {force}/{waves}^2.",
        )
    return force


def _require_metres(block: Block, context: Context) -> None:
    """Gravity enters a second-order sea, so its lengths are not free."""
    if context.unit.lower() not in ("", "m", "metre", "metres", "meter", "meters"):
        raise block.error(f"a second-order sea is in metres, not in {context.unit}", "Convert it, and give `unit: m`.")
    context.unit = context.unit or "m"


def _own_value(spectrum: SpectrumSpec, key: str) -> float | None:
    """The depth or the mean speed that a parametric spectrum was given."""
    parts = spectrum if isinstance(spectrum, list) else [spectrum]
    return next((value for part in parts if (value := getattr(part, key, None)) is not None), None)


def _shared_value(block: Block, spectrum: SpectrumSpec, key: str, given: float | None) -> float | None:
    """A value that the block or its spectrum may give. They must not disagree."""
    for part in spectrum if isinstance(spectrum, list) else [spectrum]:
        own = _own_value(part, key)
        if own is not None and given is not None and own != given:
            raise block.error(f"the {key} is {given:g}, and the spectrum has {own:g}", "Make them one.", key=key)
        given = own if given is None else given
    return given
