"""The `covariance` and `moments` blocks."""

from typing import Annotated, TypeAlias

import msgspec
from msgspec import Meta

from fpx.spectra import covariances
from fpx.spectra.base import Spectrum, Sum
from fpx.spectra.moments import Moments
from fpx_cli.specs.blocks import Block, Duration, File, Frequency, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumBlock, build_spectrum


class SquaredExponentialSpec(SpectrumBlock, tag="squared-exponential"):
    """std^2 exp(-t^2 / 2 scale^2)."""

    std: Positive
    scale: Duration

    def whole(self, context: Context) -> Spectrum:
        return covariances.SquaredExponential(self.std, self.scale)


class MaternSpec(SpectrumBlock, tag="matern"):
    """The Matern covariance of smoothness nu, in sqrt(2 nu) t / scale. It has a crossing rate if nu is above 1."""

    std: Positive
    scale: Duration
    nu: Positive

    def whole(self, context: Context) -> Spectrum:
        return covariances.Matern(self.std, self.scale, self.nu)


class DampedCosineSpec(SpectrumBlock, tag="damped-cosine"):
    """std^2 exp(-|t| / scale) cos(frequency t). smooth adds the sine term that removes its corner at zero lag."""

    std: Positive
    scale: Duration
    frequency: Frequency
    smooth: bool = False

    def whole(self, context: Context) -> Spectrum:
        return covariances.DampedCosine(self.std, self.scale, self.frequency, smooth=self.smooth)


class BrokenLineSpec(SpectrumBlock, tag="broken-line"):
    """A sum of broken lines whose steps and variances fall by quotient, with no correlation past the lag scale."""

    terms: int
    quotient: Positive
    std: Positive = 1.0
    scale: Duration = 1.0

    def whole(self, context: Context) -> Spectrum:
        return covariances.BrokenLine(self.terms, self.quotient, self.std, self.scale)


class CovarianceTableSpec(SpectrumBlock, tag="table"):
    """Rows of lag and covariance, in a file or as points. lag_unit is needed unless the header gives it."""

    file: File | None = None
    points: list[tuple[float, float]] | None = None
    lag_unit: str | None = None
    column: str | int | None = None

    def whole(self, context: Context) -> Spectrum:
        from fpx_cli.readers.spectra.covariance_table import read_covariance

        spectrum, unit = read_covariance(self)
        context.offer_unit(unit)
        return spectrum


OneCovariance: TypeAlias = CovarianceTableSpec | SquaredExponentialSpec | MaternSpec | DampedCosineSpec | BrokenLineSpec
CovarianceSpec: TypeAlias = OneCovariance | Annotated[list[OneCovariance], Meta(min_length=1)]


def build_covariance(spec: CovarianceSpec, context: Context) -> Spectrum:
    """The spectrum of a covariance, or of the sum of a list of them."""
    if isinstance(spec, list):
        return Sum(build_spectrum(part, context) for part in spec)
    return build_spectrum(spec, context)


class MomentsSpec(Block):
    """std and tz, or the one-sided spectral moments lambda0 and lambda2 in rad/s; lambda1 and lambda4 if known."""

    std: Positive | None = None
    tz: Duration | Positive | None = None
    lambda0: Positive | None = None
    lambda1: Positive | None = None
    lambda2: Positive | None = None
    lambda4: Positive | None = None


def build_moments(spec: MomentsSpec, context: Context) -> Moments:
    with spec.located():
        return Moments(**msgspec.structs.asdict(spec))
