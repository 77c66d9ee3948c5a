"""The probability of fatigue failure (Rychlik, eqs. 3.6 to 3.8).

A part fails when its damage passes a threshold whose median is 1 and whose logarithm is normal. The stress may be
uncertain too, by one lognormal factor on every cycle.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, require_positive
from fpx.fatigue.sn_curve import SnCurve
from fpx.numerics import normal

# Standard scores of the factor on the stress: where the damage is first worked out, and where it is summed over.
_ASKED = np.linspace(-4, 7, 23)
_SCORES = np.linspace(-12, 12, 2401)
_LOG_WEIGHTS = normal.log_pdf(_SCORES) + math.log(_SCORES[1] - _SCORES[0])
_DECADES = 300.0
_MOST_HALVINGS = 48
_NARROWEST = 0.01
_SMOOTH = 2e-4  # In decades of damage times scores.


@dataclass(frozen=True)
class Scatter:
    """The standard deviation of log10 N, and by how many of them the S-N curve lies below the median.

    `stress` is the coefficient of variation of the stress, whose median is the load as it is given.
    """

    life: float
    below_median: float = 0.0
    stress: float = 0.0

    def __post_init__(self) -> None:
        require_positive(scatter=self.life)
        if self.life > 2:
            raise FpxError(f"a scatter of {self.life:g} decades is too large", "It is that of log10 N, such as 0.2.")
        if not 0 <= self.stress <= 1:
            hint = "It is a coefficient of variation, such as 0.15 or 15%."
            raise FpxError(f"the uncertainty of the stress must be from 0 to 1, not {self.stress:g}", hint)

    @property
    def log_stress(self) -> float:
        """The standard deviation of log10 of the stress."""
        return math.sqrt(math.log1p(self.stress**2)) / math.log(10)

    def advise(self, curve: SnCurve) -> None:
        place = f"lies {self.below_median:g} of them below the median" if self.below_median else "is the median"
        notices.assume(f"log10 N is normal with a standard deviation of {self.life:g}, and the S-N curve {place}")
        notices.assume(
            f"the stress is uncertain by a lognormal factor of median 1 and coefficient of variation {self.stress:g}"
            if self.stress
            else "the probability takes the stress as exact"
        )
        notices.assume(
            "failure is at a damage of 1 on the median curve" + ", whose cut-off is exact" * bool(curve.cutoff)
        )


class Reliability:
    """How likely failure is after a multiple of the exposure that does `damage`: after so many seconds, for a rate.

    Where the curve bends, `damage_under` is asked for the damage of other stresses.
    """

    def __init__(
        self, scatter: Scatter, curve: SnCurve, damage: float, damage_under: Callable[[SnCurve], float]
    ) -> None:
        self._spread = scatter.life
        if curve.is_straight or not scatter.stress:
            self._spread = math.hypot(scatter.life, curve.slope * scatter.log_stress)
            logs, self._log_weights = _log10([damage]), np.zeros(1)
        else:
            scores, logs = _sampled(
                lambda z: damage_under(curve.under(10 ** (z * scatter.log_stress))) if z else damage
            )
            logs, self._log_weights = _between(scores, logs, curve.slope * scatter.log_stress), _LOG_WEIGHTS
        self._log_damages = logs - scatter.below_median * scatter.life

    def index(self, exposure: ArrayLike) -> Array:
        """The reliability index, -Phi^-1 of the probability of failure."""
        scores = (_log10(exposure)[..., None] + self._log_damages) / self._spread
        if scores.shape[-1] == 1:
            return -scores[..., 0]
        failing, lasting = (normal.log_sum(self._log_weights + normal.log_cdf(side)) for side in (scores, -scores))
        return np.sign(lasting - failing) * -normal.quantile_of_log(np.minimum(failing, lasting))

    def exposure(self, probability: Array) -> Array:
        """That at which failure is this likely; infinite if it never is."""
        wanted = -normal.quantile_of_log(np.log(probability))
        low, high = np.full(wanted.shape, -_DECADES), np.full(wanted.shape, _DECADES)
        for _ in range(56):
            middle = (low + high) / 2
            safer = self.index(10**middle) > wanted
            low, high = np.where(safer, middle, low), np.where(safer, high, middle)
        return np.where(high < _DECADES, 10**high, np.inf)


def _sampled(damage_at: Callable[[float], float]) -> tuple[Array, Array]:
    """Scores and log10 of their damage, closest where that bends or jumps, as it does when a cycle passes a cut-off."""
    scores, logs = _ASKED, _log10([damage_at(z) for z in _ASKED.tolist()])
    for _ in range(_MOST_HALVINGS):
        widths, middles = np.diff(scores), (scores[1:] + scores[:-1]) / 2
        with np.errstate(invalid="ignore"):
            bends = np.abs(np.diff(np.diff(logs) / widths))
        bends = np.pad(np.where(np.isfinite(bends), bends, 0.0), 1)
        misses = np.minimum(np.maximum(bends[1:], bends[:-1]) * widths / 8, 1.0)
        misses[np.isfinite(logs[1:]) != np.isfinite(logs[:-1])] = 1.0
        doubts = misses * widths * (widths > _NARROWEST) * np.exp(-(np.minimum(middles, 0.0) ** 2) / 2)
        if doubts[at := int(np.argmax(doubts))] < _SMOOTH:
            break
        middle = float(middles[at])
        scores, logs = np.insert(scores, at + 1, middle), np.insert(logs, at + 1, _log10(damage_at(middle)))
    return scores, logs


def _between(scores: Array, logs: Array, rise: float) -> Array:
    """log10 of the damage at `_SCORES`. Where it is not known it changes by `rise` a score, as on the first slope.

    That is beyond the `scores`, and in the step within which a cut-off is passed, where it errs on the safe side.
    """
    known = np.isfinite(logs)
    if not known.any():
        return np.full(len(_SCORES), -np.inf)
    within = np.clip(_SCORES, scores[known][0], scores[known][-1])
    values = np.interp(within, scores[known], logs[known]) + rise * (_SCORES - within)
    harmless = scores[logs == -np.inf]
    return np.where(harmless.max(initial=-np.inf) >= _SCORES, -np.inf, values)


def _log10(values: ArrayLike) -> Array:
    with np.errstate(divide="ignore"):
        return np.log10(np.asarray(values, dtype=float))
