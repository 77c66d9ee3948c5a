"""The spectral formulas as methods: applied to each Gaussian part of a process."""

from collections.abc import Callable
from functools import cache
from typing import cast

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.damage import Damage, Estimator, Part, summed
from fpx.fatigue.formulas import CYCLES, FORMULAS, ZHAO_BAKER_LEAST_ALPHA2, Moment
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.process import Stationary, Trait
from fpx.kernel.settings import Settings
from fpx.models.gaussian.process import Gaussian

_STEEP_SLOPE = 4.0
_WIDE_ALPHA1 = 0.9


def _method(name: str, *orders: int) -> Callable[[Stationary, Settings], Estimator]:
    return lambda process, settings: summed(process, lambda part, index: by_formula(name, part, orders))


dirlik = _method("dirlik", 0, 1, 2, 4)
tovo_benasciutti = _method("tovo-benasciutti", 0, 1, 2, 4)
zhao_baker = _method("zhao-baker", 0, 2, 4)
wirsching_light = _method("wirsching-light", 0, 2, 4)
single_moment = _method("single-moment", 0)


def by_formula(name: str, part: Part, orders: tuple[int, ...]) -> Estimator:
    """The formula of this name on one part, which is refused at once if it lacks a moment of these `orders`."""
    if Trait.GAUSSIAN not in part.load.traits:
        raise InapplicableError(f"it needs {Trait.GAUSSIAN.value}, and this is {part.load.called}")
    moment = cache(cast(Gaussian, part.load).moment)
    for order in orders:
        moment(order)

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        rates = np.where(np.asarray(part.share) > 0, FORMULAS[name](moment, curve, part.load.mean), 0.0)
        if np.isnan(rates).any():
            limit = f"alpha2 is below {ZHAO_BAKER_LEAST_ALPHA2}" if name == "zhao-baker" else "its fit breaks down"
            raise InapplicableError(f"the spectrum is too wide for it: {limit}")
        if curve.goodman_strength is not None:
            notices.assume("a spectral formula gives every cycle the mean of the load")
        if name != "narrow-band":
            _advise_steep_slope(moment, curve)
        exceeding = (lambda ranges: _exceeding(name, moment, part, ranges)) if name in CYCLES else None
        return Damage(float(np.sum(part.share * rates)), exceeding=exceeding)

    return estimate


def _exceeding(name: str, moment: Moment, part: Part, ranges: Array) -> Array:
    with np.errstate(all="ignore"):
        cycles = CYCLES[name](moment)
        return np.array(
            [
                sum(
                    np.nansum(part.share * rate * np.exp(-((size / 2 / scale) ** shape)))
                    for rate, scale, shape in cycles
                )
                for size in ranges
            ]
        )


def _advise_steep_slope(moment: Moment, curve: SnCurve) -> None:
    if (slope := max(curve.slope, curve.second_slope or 0.0)) <= _STEEP_SLOPE:
        return
    if np.any(np.asarray(moment(1)) < _WIDE_ALPHA1 * np.sqrt(moment(0)) * np.sqrt(moment(2))):
        notices.warn(
            "steep-slope",
            f"With a wide spectrum and a slope of {slope:g}, the empirical formulas can understate the damage by "
            "20 % or more. Check with --method simulation; narrow-band is always on the safe side.",
        )
