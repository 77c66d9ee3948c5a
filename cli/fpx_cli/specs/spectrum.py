"""The `spectrum` block: one of several types, or a list of them that is summed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

import msgspec
import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.models.gaussian.process import Gaussian
from fpx.spectra import parametric, sea_states
from fpx.spectra.base import Filtered, Spectrum, Sum, Truncated
from fpx.spectra.limits import require_sizes
from fpx_cli import units
from fpx_cli.specs.blocks import AxisUnit, Duration, File, Fraction, Frequency, Positive
from fpx_cli.specs.context import Context

if TYPE_CHECKING:
    from fpx.spectra.transfer import Transfer

from fpx_cli.specs.spectrum_block import SpectrumBlock
from fpx_cli.specs.spectrum_table import SpectrumTableSpec

Gamma: TypeAlias = float | Literal["auto"] | None


class _Sea(SpectrumBlock):
    """A wave spectrum applies its own cut-off, since it is scaled to `hs` afterwards."""

    def build(self, context: Context) -> Spectrum:
        context.offer_unit("m", "a wave spectrum", certain=False)
        return self.whole(context)


class _OnePeak(_Sea, kw_only=True):
    """A sea of one wave system, given by any one kind of period."""

    hs: Positive
    tp: Positive | None = None
    tz: Positive | None = None
    tm01: Positive | None = None
    te: Positive | None = None

    def peak_period(self, gamma: Gamma, depth: float | None = None) -> float | None:
        """None where the sea is given by tz, which its spectrum takes itself."""
        given = [key for key in ("tp", "tz", "tm01", "te") if getattr(self, key) is not None]
        if len(given) != 1:
            fault = f"give one kind of period, not both `{given[0]}` and `{given[1]}`" if given else "needs a period"
            hint = (
                "Give the peak period `tp`, the zero-crossing period `tz`, the mean `tm01` or the energy period `te`."
            )
            raise self.error(fault, hint, key=given[1] if given else "tp")
        if (period := self.tm01 or self.te) is None:
            return self.tp
        from fpx.models.climate.shapes import JonswapShape

        require_sizes(hs=self.hs, **{given[0]: period})
        shape = JonswapShape(gamma=gamma, depth=depth, cutoff=self.cutoff)
        return float(shape.peak_periods(np.array([self.hs]), np.array([period]), "te" if self.te else "tm01")[0])


class JonswapSpec(_OnePeak, tag="jonswap"):
    """A wind sea of significant height hs (m) and one period (s): tp, tz, tm01 or te."""

    gamma: Gamma = None

    def whole(self, context: Context) -> Spectrum:
        return sea_states.Jonswap(self.hs, self.peak_period(self.gamma), self.gamma, tz=self.tz, cutoff=self.cutoff)


class PiersonMoskowitzSpec(_OnePeak, tag="pierson-moskowitz"):
    """A fully developed sea of significant height hs (m) and one period (s): tp, tz, tm01 or te."""

    def whole(self, context: Context) -> Spectrum:
        return sea_states.PiersonMoskowitz(self.hs, self.peak_period(1.0), tz=self.tz, cutoff=self.cutoff)


class TmaSpec(_OnePeak, tag="tma"):
    """A JONSWAP sea in water of a finite depth (m), where its significant height is hs."""

    depth: Positive
    gamma: Gamma = None

    def whole(self, context: Context) -> Spectrum:
        tp = self.peak_period(self.gamma, self.depth)
        return sea_states.Tma(self.hs, tp, self.gamma, depth=self.depth, tz=self.tz, cutoff=self.cutoff)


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


class ResponseSpectrumSpec(SpectrumBlock, tag="response-spectrum"):
    """The ground acceleration that matches rows of period and Sa: the mean peak, within the duration, of oscillators
    with this damping. Sa is multiplied by scale, such as 9.80665 to turn g into m/s^2."""

    damping: Fraction
    duration: Annotated[Duration, Meta(gt=0)]
    file: File | None = None
    points: list[tuple[float, float]] | None = None
    column: str | int | None = None
    frequency_unit: AxisUnit | None = None
    scale: Positive = 1.0

    def whole(self, context: Context) -> Spectrum:
        from fpx.spectra.compatible import CompatibleSpectrum
        from fpx_cli.readers.spectra.response_table import LARGEST_FACTOR, response_spectrum_of
        from fpx_cli.specs.points import table_of

        table = table_of(self, self.file, self.points)
        periods, peaks, unit = response_spectrum_of(table, self.column, self.frequency_unit, self.scale)
        context.offer_unit(unit, "the response spectrum")
        in_g = units.same(unit or (context.unit if self.scale <= LARGEST_FACTOR else ""), "g")
        return CompatibleSpectrum(periods, peaks, self.damping, self.duration, in_g=in_g)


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
    | ResponseSpectrumSpec
)
SpectrumSpec: TypeAlias = OneSpectrum | Annotated[list[OneSpectrum], Meta(min_length=1)]


def build_spectrum(spec: SpectrumBlock | Sequence[SpectrumBlock], context: Context) -> Spectrum:
    """The spectrum of a block, or the sum of those of a list."""
    if isinstance(spec, Sequence):
        return Sum(build_spectrum(part, context) for part in spec)
    with spec.located():
        return spec.build(context)


def from_spectrum(spec: SpectrumSpec, context: Context) -> Gaussian:
    return gaussian_of(build_spectrum(spec, context), context)


def gaussian_of(spectrum: Spectrum, context: Context) -> Gaussian:
    """The load with this spectrum, after the spec's transfer function and with its mean."""
    transfer, mean = context.take_transfer(), context.take_mean()
    if transfer is not None and mean:
        notices.assume("the mean is added after the transfer function")
    if transfer is not None and any(isinstance(part, parametric.KanaiTajimi) for part in parts_of(spectrum)):
        _advise_on_ground_motion(transfer)
    return Gaussian(spectrum if transfer is None else spectrum.filtered(transfer), mean)


def parts_of(spectrum: Spectrum | None) -> list[Spectrum | None]:
    """What a spectrum is made from, by sums, cut-offs and filters."""
    if isinstance(spectrum, Sum):
        return [inner for part in spectrum.parts for inner in parts_of(part)]
    if isinstance(spectrum, Truncated | Filtered):
        return parts_of(spectrum.whole if isinstance(spectrum, Truncated) else spectrum.load)
    return [spectrum]


def _advise_on_ground_motion(transfer: "Transfer") -> None:
    """Only the first structure stands on the ground."""
    from fpx.spectra.modes import modes_of, warn_of_force
    from fpx.spectra.wave_filter import links_of

    modal = next(filter(None, map(modes_of, links_of(transfer))), None)
    if modal is not None and modal.excitation == "force" and modal.output == "displacement":
        warn_of_force(modal)
