"""The sources that are one stationary Gaussian load."""

from typing import TYPE_CHECKING, Any

from fpx import notices
from fpx.models.gaussian.process import Gaussian
from fpx_cli.specs.context import Context

if TYPE_CHECKING:
    from fpx.spectra.base import Spectrum


def from_spectrum(spec: Any, context: Context) -> Gaussian:
    from fpx_cli.specs.spectrum import build_spectrum

    return gaussian_of(build_spectrum(spec, context), context)


def from_covariance(spec: Any, context: Context) -> Gaussian:
    from fpx_cli.specs.covariance import build_covariance

    return gaussian_of(build_covariance(spec, context), context)


def from_moments(spec: Any, context: Context) -> Gaussian:
    from fpx_cli.specs.covariance import build_moments

    moments = build_moments(spec, context)
    return Gaussian(moments, context.take_mean())


def gaussian_of(spectrum: "Spectrum", context: Context) -> Gaussian:
    """The load with this spectrum, after the spec's transfer function and with its mean."""
    transfer, mean = context.take_transfer(), context.take_mean()
    if transfer is not None and mean:
        notices.assume("the mean is added after the transfer function")
    return Gaussian(spectrum if transfer is None else spectrum.filtered(transfer), mean)
