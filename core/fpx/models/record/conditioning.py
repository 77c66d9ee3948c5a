"""What may be done to a record before it is asked about: removing a trend, filtering it, and moving its mean."""

import math
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError
from fpx.models.record.checks import check_sensor
from fpx.models.record.dropouts import bridged
from fpx.models.record.response import LEAD, led_in, response_from_rest, start_up_time
from fpx.models.record.resting import Rest, RestRule, opening_level, rest_of
from fpx.models.record.samples import Samples
from fpx.models.record.welch import FEWEST_CYCLES
from fpx.spectra.base import hertz
from fpx.spectra.transfer import Transfer

_LEAST_SETTLED = 0.25  # of the samples
_NOTABLE_PEAK = 1.25
_NOTABLE_MEAN = 0.1  # standard deviations
_NOTABLE_VARIANCE = 0.04


def detrended(samples: Samples) -> Samples:
    """Without the least-squares slope over time. The mean stays."""
    times = samples.times(np.arange(len(samples)))
    times -= times.mean()
    slope = times @ (samples.values - samples.values.mean()) / (times @ times)
    notices.assume(f"a straight trend of {slope * np.ptp(times):.4g} over the record is removed")
    return samples.with_values(samples.values - slope * times)


def with_mean(samples: Samples, mean: float) -> Samples:
    """Shifted to this mean."""
    own = float(samples.values.mean())
    notices.assume(f"the record is shifted from its own mean of {own:.5g} to the spec's, {mean:.5g}")
    if mean and abs(own) > _NOTABLE_MEAN * samples.values.std():
        notices.warn(
            "mean-replaced",
            f"On a record `mean` replaces the record's own mean of {own:.5g}, and is not added to it. To add "
            f"{mean:.5g}, give a mean of {own + mean:.6g}.",
        )
    return samples.with_values(samples.values + (mean - own))


def filtered(samples: Samples, transfer: Transfer, rule: RestRule | None = None) -> Samples:
    """The response of a linear system that starts at rest. That to a stationary record is without its start-up."""
    if transfer.power_law is not None and transfer.power_law[1] == 0:
        return samples.with_values(samples.values * float(transfer.response([1.0])[0].real))
    if transfer.origin_exponent < 0:
        raise FpxError("a record cannot be integrated: the result drifts without bound", key="transfer")
    step = samples.even_step()
    start_up = start_up_time(transfer, step)
    transfer.advise()
    samples = bridged(samples, start_up)
    rest = rest_of(samples, rule)
    check_sensor(
        samples, event=not rest.stationary and (rule is not None or len(samples.mean_upcrossings) < FEWEST_CYCLES)
    )
    # An integral has no value at zero frequency itself, even where the rest of a chain undoes it.
    static = 0.0 if transfer.origin_exponent else float(transfer.response([1e-30])[0].real)
    notices.assume(
        f"the record is filtered in time, from rest under a load of {rest.level:.5g} ({rest.reason}; `rest` sets it), "
        f"with a static gain of {static:.5g}"
    )

    def respond(index: int, load: Array) -> Array:
        if rest.stationary:
            return response_from_rest(led_in(load - rest.level), step, transfer)[LEAD:] + static * rest.level
        level = opening_level(load) if index else rest.level
        return response_from_rest(load - level, step, transfer) + static * level

    response = samples.with_values(np.concatenate([respond(*stretch) for stretch in enumerate(samples.stretches())]))
    _check_range(samples, response, transfer, rest)
    if rest.stationary:
        return _settled(response, start_up)
    if len(samples.starts) > 1 and start_up > step:
        notices.warn(
            "start-up",
            f"The filter starts again from rest after each of {len(samples.starts) - 1} gaps too long to bridge, so "
            f"the response is not to be trusted for {readable(start_up)} after each.",
        )
    return response


def _settled(response: Samples, start_up: float) -> Samples:
    """Without the start-up of each stretch, if enough is then left."""
    step, sizes = response.even_step(), np.diff(response.starts, append=len(response))
    if not (skipped := int(min(start_up / step, len(response)))):
        return response
    left = np.where(sizes > skipped + 1, sizes - skipped, 0)
    if left.sum() < _LEAST_SETTLED * len(response):
        notices.warn(
            "start-up",
            f"The structure needs {readable(start_up)} to settle, and the record runs for at most "
            f"{readable(sizes.max() * step)} without a gap. The response is that from rest, and a lasting load may "
            "give a larger one. Use a longer record or, if this is the whole event, --set record.rest=opening.",
        )
        return response
    notices.assume(
        f"the start-up of the filter, {readable(skipped * step)}, is left out"
        + " after each gap too" * (len(sizes) > 1)
    )
    kept = np.arange(len(response)) >= np.repeat(response.starts + sizes - left, sizes)
    values = response.values[kept]
    if np.ptp(response.values) > _NOTABLE_PEAK * np.ptp(values):
        notices.warn(
            "start-up",
            f"The start-up that was left out holds the largest response ({response.values.min():.5g} to "
            f"{response.values.max():.5g}). If the structure was at rest before the record, --set record.rest=opening.",
        )
    starts, origins = np.cumsum(left) - left, response.origins + skipped * step
    return replace(response, values=values, starts=starts[left > 0], origins=origins[left > 0])


def _check_range(load: Samples, response: Samples, transfer: Transfer, rest: Rest) -> None:
    """Warn if the response would be larger had the transfer function kept its end values outside its table."""
    (low, high), step = transfer.support, load.even_step()
    if low == 0 and high >= math.pi / step:
        return
    power = np.abs(np.fft.rfft(load.values - rest.level, 2 * len(load)) / len(load)) ** 2
    omega = np.linspace(0, math.pi / step, len(power))
    at_low, at_high = np.abs(transfer.response([low, min(high, omega[-1])])) ** 2
    missed = at_low * (power[omega < low].sum() + (low > 0) * rest.level**2) + at_high * power[omega > high].sum()
    if missed > _NOTABLE_VARIANCE * response.values.var():
        notices.warn(
            "transfer-range",
            f"The transfer function covers only {hertz(low)} to {hertz(high)} and is taken as zero outside, where "
            "the record still has energy or a mean. Its end values, continued, would add over 2 % to the response. "
            "Extend the table.",
        )
