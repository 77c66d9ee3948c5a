"""The `spectrum` block: one of several types, or a list of them that is summed."""

from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta

from fpx import notices
from fpx.spectra import parametric, sea_states
from fpx.spectra.base import Spectrum, Sum
from fpx_cli.specs.blocks import Block, File, Fraction, Frequency, Positive
from fpx_cli.specs.context import Context

AxisUnit: TypeAlias = Literal["Hz", "kHz", "rad/s", "s"]
Gamma: TypeAlias = float | Literal["auto"] | None


class SpectrumBlock(Block, tag_field="type", kw_only=True):
    """A spectrum, with nothing above its `cutoff` if it has one."""

    cutoff: Frequency | None = None

    def build(self, context: Context) -> Spectrum:
        return self.whole(context).truncated(self.cutoff)

    def whole(self, context: Context) -> Spectrum:
        """The spectrum before its cut-off."""
        raise NotImplementedError


class _Sea(SpectrumBlock):
    """A wave spectrum applies its own cut-off, since it is scaled to `hs` afterwards."""

    def build(self, context: Context) -> Spectrum:
        context.offer_unit("m")
        return self.whole(context)


class JonswapSpec(_Sea, tag="jonswap"):
    """A wind sea of significant height hs (m) and peak period tp or zero-crossing period tz (s)."""

    hs: Positive
    tp: Positive | None = None
    tz: Positive | None = None
    gamma: Gamma = None

    def whole(self, context: Context) -> Spectrum:
        return sea_states.Jonswap(self.hs, self.tp, self.gamma, tz=self.tz, cutoff=self.cutoff)


class PiersonMoskowitzSpec(_Sea, tag="pierson-moskowitz"):
    """A fully developed sea of significant height hs (m) and period tp or tz (s)."""

    hs: Positive
    tp: Positive | None = None
    tz: Positive | None = None

    def whole(self, context: Context) -> Spectrum:
        return sea_states.PiersonMoskowitz(self.hs, self.tp, tz=self.tz, cutoff=self.cutoff)


class TmaSpec(_Sea, tag="tma"):
    """A JONSWAP sea in water of a finite depth (m), where its significant height is hs."""

    hs: Positive
    depth: Positive
    tp: Positive | None = None
    tz: Positive | None = None
    gamma: Gamma = None

    def whole(self, context: Context) -> Spectrum:
        return sea_states.Tma(self.hs, self.tp, self.gamma, depth=self.depth, tz=self.tz, cutoff=self.cutoff)


class OchiHubbleSpec(_Sea, tag="ochi-hubble"):
    """Wave systems, each with its entry in hs (m), tp (s) and the shape q."""

    hs: Positive | list[Positive]
    tp: Positive | list[Positive]
    q: Positive | list[Positive]

    def whole(self, context: Context) -> Spectrum:
        hs, tp, q = (value if isinstance(value, list) else [value] for value in (self.hs, self.tp, self.q))
        return sea_states.OchiHubble(hs, tp, q, cutoff=self.cutoff)


class TorsethaugenSpec(_Sea, tag="torsethaugen"):
    """Wind sea and swell, from their total height hs (m) and the period tp (s) of the higher peak."""

    hs: Positive
    tp: Positive

    def whole(self, context: Context) -> Spectrum:
        return sea_states.Torsethaugen(self.hs, self.tp, cutoff=self.cutoff)


class KaimalSpec(SpectrumBlock, tag="kaimal"):
    """Gusts of standard deviation std and integral length (m) in a mean wind speed (m/s)."""

    std: Positive
    length: Positive
    speed: Positive

    def whole(self, context: Context) -> Spectrum:
        return parametric.Kaimal(self.std, self.length, self.speed)


class VonKarmanSpec(SpectrumBlock, tag="von-karman"):
    """Gusts of standard deviation std and integral length (m) in a mean wind speed (m/s)."""

    std: Positive
    length: Positive
    speed: Positive

    def whole(self, context: Context) -> Spectrum:
        return parametric.VonKarman(self.std, self.length, self.speed)


class DavenportSpec(SpectrumBlock, tag="davenport"):
    """Gusts of standard deviation std in a mean wind speed (m/s) at a height of 10 m."""

    std: Positive
    speed: Positive
    length: Positive = 1200.0

    def whole(self, context: Context) -> Spectrum:
        if not self.given("length"):
            notices.assume(f"Davenport's length of {self.length:g} m")
        return parametric.Davenport(self.std, self.length, self.speed)


class KanaiTajimiSpec(SpectrumBlock, tag="kanai-tajimi"):
    """Ground acceleration of standard deviation std, on soil of this frequency and damping ratio."""

    frequency: Frequency
    damping: Fraction
    std: Positive

    def whole(self, context: Context) -> Spectrum:
        return parametric.KanaiTajimi(self.frequency, self.damping, self.std)


class OscillatorSpectrumSpec(SpectrumBlock, tag="oscillator"):
    """The response to white noise of an oscillator with this natural frequency and damping ratio."""

    frequency: Frequency
    damping: Fraction
    std: Positive

    def whole(self, context: Context) -> Spectrum:
        return parametric.OscillatorSpectrum(self.frequency, self.damping, self.std)


class BandSpec(SpectrumBlock, tag="band"):
    """Constant density between two frequencies."""

    low: Frequency = msgspec.field(name="from")
    high: Frequency = msgspec.field(name="to")
    std: Positive

    def whole(self, context: Context) -> Spectrum:
        return parametric.Band(self.low, self.high, self.std)


class SpectrumTableSpec(SpectrumBlock, tag="table"):
    """Rows of frequency and density, in a file or as points. A frequency_unit of s means that they are periods.

    Of an NDBC or a SWAN file it takes the spectrum at one time and location.
    """

    file: File | None = None
    points: list[tuple[float, float]] | None = None
    frequency_unit: AxisUnit | None = None
    interpolation: Literal["linear", "loglog"] | None = None
    column: str | int | None = None
    two_sided: bool | None = None
    time: str | None = None
    location: str | None = None

    def whole(self, context: Context) -> Spectrum:
        from fpx_cli.readers.spectra.density_table import read_spectrum

        spectrum, unit = read_spectrum(self)
        context.offer_unit(unit)
        return spectrum


OneSpectrum: TypeAlias = (
    JonswapSpec
    | PiersonMoskowitzSpec
    | OchiHubbleSpec
    | TorsethaugenSpec
    | TmaSpec
    | KaimalSpec
    | VonKarmanSpec
    | DavenportSpec
    | KanaiTajimiSpec
    | OscillatorSpectrumSpec
    | BandSpec
    | SpectrumTableSpec
)
SpectrumSpec: TypeAlias = OneSpectrum | Annotated[list[OneSpectrum], Meta(min_length=1)]


def build_spectrum(spec: SpectrumBlock | list[OneSpectrum], context: Context) -> Spectrum:
    """The spectrum of a block, or the sum of those of a list."""
    if isinstance(spec, list):
        return Sum(build_spectrum(part, context) for part in spec)
    with spec.located():
        return spec.build(context)
