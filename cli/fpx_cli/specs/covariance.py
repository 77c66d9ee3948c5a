"""The `covariance` and `moments` blocks."""

from typing import Annotated, TypeAlias

import msgspec
from msgspec import Meta

from fpx.errors import FpxError
from fpx.models.gaussian.process import Gaussian
from fpx.spectra import covariances
from fpx.spectra.base import Spectrum
from fpx.spectra.moments import Moments
from fpx_cli.specs.blocks import Block, Duration, File, Frequency, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import build_spectrum, gaussian_of
from fpx_cli.specs.spectrum_block import SpectrumBlock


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
    lag_column: str | int | None = None
    column: str | int | None = None

    def whole(self, context: Context) -> Spectrum:
        from fpx.spectra.covariance_table import CovarianceTable
        from fpx_cli.readers.spectra.covariance_table import covariances_of
        from fpx_cli.specs.points import table_of

        table = table_of(self, self.file, self.points).with_axis(self.lag_column)
        lags, values, unit = covariances_of(table, self.column, self.lag_unit)
        context.offer_unit(unit, table.file)
        try:
            return CovarianceTable(lags, values)
        except FpxError as error:
            raise (table.error(error.message, error.hint) if self.file else error) from None


OneCovariance: TypeAlias = CovarianceTableSpec | SquaredExponentialSpec | MaternSpec | DampedCosineSpec | BrokenLineSpec
CovarianceSpec: TypeAlias = OneCovariance | Annotated[list[OneCovariance], Meta(min_length=1)]


def from_covariance(spec: CovarianceSpec, context: Context) -> Gaussian:
    """The load with a covariance, or with the sum of a list of them."""
    return gaussian_of(build_spectrum(spec, context), context)


class MomentsSpec(Block):
    """std and tz, or the one-sided spectral moments lambda0 and lambda2 in rad/s; lambda1 and lambda4 if known."""

    std: Positive | None = None
    tz: Duration | Positive | None = None
    lambda0: Positive | None = None
    lambda1: Positive | None = None
    lambda2: Positive | None = None
    lambda4: Positive | None = None


def from_moments(spec: MomentsSpec, context: Context) -> Gaussian:
    with spec.located():
        moments = Moments(**msgspec.structs.asdict(spec))
    return Gaussian(moments, context.take_mean())
