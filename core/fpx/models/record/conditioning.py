"""What may be done to a record before it is asked about: removing a trend, and passing it through a structure."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.record.samples import Samples
from fpx.spectra.transfer import Transfer

_TAPER = 32
_LEAST_PADDING = 4096


def detrended(samples: Samples) -> Samples:
    """Without the least-squares slope over time. The mean stays."""
    times = samples.times(np.arange(len(samples)))
    times -= times.mean()
    slope = times @ (samples.values - samples.values.mean()) / (times @ times)
    notices.assume(f"a straight trend of {slope * np.ptp(times):.4g} over the record is removed")
    return samples.with_values(samples.values - slope * times)


def filtered(samples: Samples, transfer: Transfer) -> Samples:
    """The response of a linear system, which is at rest under the mean load before each stretch."""
    if transfer.power_law is not None and transfer.power_law[1] == 0:
        return samples.with_values(samples.values * float(transfer.response([1.0])[0].real))
    if transfer.origin_exponent < 0:
        raise FpxError("a record cannot be integrated: the result drifts without bound", key="transfer")
    step, mean = samples.even_step(), float(samples.values.mean())
    static = float(transfer.response([0.0])[0].real)
    transfer.advise()
    notices.assume(
        f"the record is filtered in time, from rest; its mean is multiplied by the static gain, {static:.5g}"
    )
    responses = [_response(stretch - mean, step, transfer) for stretch in samples.stretches()]
    return samples.with_values(np.concatenate(responses) + static * mean)


def _response(values: Array, step: float, transfer: Transfer) -> Array:
    """By FFT. The ends are led smoothly to zero, as a jump would ring, and zeros keep the end from wrapping round."""
    extended = np.pad(values, _TAPER, mode="reflect", reflect_type="odd")
    taper = np.sin(0.5 * np.pi * np.arange(_TAPER) / _TAPER) ** 2
    extended[:_TAPER] *= taper
    extended[-_TAPER:] *= taper[::-1]
    size = 2 ** math.ceil(math.log2(2 * len(extended) + _LEAST_PADDING))
    response = transfer.response(math.tau * np.fft.rfftfreq(size, step))
    return np.fft.irfft(np.fft.rfft(extended, size) * response)[_TAPER : _TAPER + len(values)]
