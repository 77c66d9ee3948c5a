"""Rychlik's upper bound on the rainflow damage, from the crossing rate alone (lecture III, eqs. 3.1 and 3.12).

The cycles that span an interval are no more frequent than the crossings of either end. The bound is reached by
pairing each peak with the valley that is crossed equally often, which for a Gaussian load gives Rayleigh amplitudes.
"""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.fatigue.damage import Damage, Estimator, Part, require_below_strength, summed
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.sn_curve import SnCurve
from fpx.fatigue.spectral import by_formula
from fpx.kernel.curve import Curve
from fpx.kernel.process import Stationary, Trait
from fpx.kernel.settings import Settings

# A pair of levels crossed exp(-t^2 / 2) times as often as the commonest has the depth t.
_STEP = 0.05
_DEPTHS = np.arange(_STEP / 2, 14, _STEP)
_WEIGHTS = _STEP * _DEPTHS * np.exp(-0.5 * _DEPTHS**2)
_NEGLIGIBLE_SHARE = 1e-4
_RARE_DEPTH = 6.0


def narrow_band(process: Stationary, settings: Settings) -> Estimator:
    def of_part(part: Part, index: int) -> Estimator:
        return by_formula("narrow-band", part, (0, 2)) if Trait.GAUSSIAN in part.load.traits else _by_crossings(part)

    return summed(process, of_part)


def _by_crossings(part: Part) -> Estimator:
    load = part.load
    load.log_rate(np.array([load.mean]))

    def estimate(curve: SnCurve, residue: Residue) -> Damage:
        log_top, valleys, peaks = _paired_levels(load)
        ranges, means = peaks - valleys, (peaks + valleys) / 2
        broken = np.isinf(curve.mean_factor(means))
        require_below_strength(means[_DEPTHS[: len(means)] < _RARE_DEPTH + 2], curve)
        terms = _WEIGHTS[: len(ranges)][~broken] * _cell_damages(ranges[~broken] / 2, means[~broken], curve)
        _check_tail(terms)
        top = float(part.share * np.exp(log_top))
        depths = np.append(0.0, _DEPTHS[: len(ranges)])
        return Damage(
            top * float(terms.sum()),
            exceeding=lambda sizes: (
                top * np.exp(-0.5 * np.interp(sizes, np.append(0, ranges), depths, right=np.inf) ** 2)
            ),
        )

    return estimate


def _cell_damages(amplitudes: Array, means: Array, curve: SnCurve) -> Array:
    """Each amplitude stands for a cell of depths, and a cut-off takes only its share of the cell that it falls in."""
    if curve.cutoff is None or len(amplitudes) < 2:
        return curve.damage(amplitudes, means)
    raised = amplitudes * curve.mean_factor(means)
    above = 0.5 + (raised - curve.cutoff_amplitude) / np.maximum(np.gradient(raised), 1e-12 * curve.cutoff_amplitude)
    return curve.uncut.damage(amplitudes, means) * np.clip(above, 0.0, 1.0)


def _paired_levels(load: Stationary) -> tuple[float, Array, Array]:
    """ln of the highest crossing rate, and the outermost levels at each depth, as far as both can be found."""
    upper = Curve(load.log_rate, load.mean, load.std, -np.inf)
    lower = Curve(lambda heights: load.log_rate(-heights), -load.mean, load.std, -np.inf)
    log_top = min(upper.peak[1], lower.peak[1])
    peaks, valleys = (side.invert(log_top - 0.5 * _DEPTHS**2)[0] for side in (upper, lower))
    found = np.logical_and.accumulate(np.isfinite(peaks + valleys))
    return log_top, -valleys[found], peaks[found]


def _check_tail(terms: Array) -> None:
    if not terms.size or not terms[-10:].sum() <= _NEGLIGIBLE_SHARE * terms.sum() < np.inf:
        raise InapplicableError(
            "the mean damage does not converge: the tail of the load is too heavy for this S-N slope",
            "Rare single cycles govern, so ask about extremes, or bound the load with a `table` transform.",
        )
    if terms[_DEPTHS[: len(terms)] > _RARE_DEPTH].sum() > 0.1 * terms.sum():
        notices.warn(
            "rare-cycles",
            "Over a tenth of the damage comes from cycles rarer than one in 6e7, so it rests on the far tail of the "
            "model, and a typical life is longer than this mean.",
        )
