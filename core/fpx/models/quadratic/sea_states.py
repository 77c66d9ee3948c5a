"""The many second-order seas of a climate, as one load whose statistics are arrays.

The exact rate of each would take minutes in all. A sea is close to Gaussian, so here its level functions come from the
saddlepoint expansion, on a grid of levels that a spline joins.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.process import Stationary
from fpx.models.quadratic import saddle
from fpx.models.quadratic.cells import Expansion
from fpx.models.quadratic.sea import SecondOrderSea, sea_assumption
from fpx.models.quadratic.second_order import Resolution
from fpx.numerics import normal
from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.numerics.spline import Spline
from fpx.spectra.base import Spectrum
from fpx.spectra.sea_states import WavePeak

_RESOLUTION = Resolution(48, 10)
_LEVELS = 3 * np.sinh(np.arange(-24.5, 25) / 7)  # in standard deviations; the mean itself has no normal score
_LARGEST_CORRECTION = 0.3
_NOTABLE_SHARE = 0.1
_BATCH = 10  # states worked at once, which keeps them in the cache


class SeaStates(Stationary):
    """One state for each of the `spectra`. Levels broadcast against the states, which are on the last axis."""

    kind = "quadratic"

    def __init__(self, spectra: Sequence[Spectrum], depth: float | None = None, mean: float = 0.0) -> None:
        own = getattr(spectra[0], "depth", None)
        if own is not None and depth not in (None, own):
            raise FpxError(f"the depth is {depth:g}, and the spectrum has {own:g}", "Make them one.", key="depth")
        if any(math.isinf(spectrum.support[1]) for spectrum in spectra):
            raise FpxError(
                "second-order seas need a cut-off: without one, the shortest waves add a variance without bound",
                "Give the spectrum a `cutoff` that keeps the shortest seas, such as 2.5 rad/s.",
                key="spectrum",
            )
        self.depth, self._mean = depth or own, mean
        self._seas = [_State(self, index, spectrum) for index, spectrum in enumerate(spectra)]
        self._forms = list(_forms_of(self._seas))

    @property
    def mean(self) -> float:
        return self._mean

    @cached_property
    def std(self) -> Array:  # type: ignore[override]
        return np.array([form.std for form in self._forms])

    @cached_property
    def zero_crossing_period(self) -> Array:  # type: ignore[override]
        return np.exp(-self.log_rate(np.array(self.mean)))

    def log_rate(self, levels: Array, state: int | None = None) -> Array:
        return self._interpolated(self._splines[0], levels, state)

    def log_above(self, levels: Array) -> Array:
        return normal.log_cdf(-self._interpolated(self._splines[1], levels))

    def log_below(self, levels: Array) -> Array:
        return normal.log_cdf(self._interpolated(self._splines[1], levels))

    def state(self, index: int) -> SecondOrderSea:
        return self._seas[index]

    def advise(self, shares: Array) -> None:  # type: ignore[override]
        """Refuse or warn for the states outside the theory, where together they have a notable share of the answer."""
        notices.assume(sea_assumption(self.depth))
        notices.assume("the crossing rate of each state is from the saddlepoint expansion")
        refusals: list[tuple[float, FpxError]] = []
        warned: dict[str, list[tuple[float, str]]] = {}
        for index in np.flatnonzero(shares > 1e-4).tolist():
            sea, share = self._seas[index], float(shares[index])
            with notices.gather() as raised:
                try:
                    sea.require_within_theory(self._forms[index])
                except FpxError as error:
                    refusals.append((share, error))
                sea.advise_on_theory(self._forms[index])
            for code, message in raised.warnings:
                warned.setdefault(code, []).append((share, message))
        if (total := sum(share for share, _ in refusals)) > _NOTABLE_SHARE:
            worst = max(refusals, key=lambda pair: pair[0])[1]
            raise FpxError(
                f"{_carrying(total)} are outside the theory. In the chief of them, {worst.message}", worst.hint
            )
        for code, heard in warned.items():
            if (total := sum(share for share, _ in heard)) > _NOTABLE_SHARE:
                notices.warn(code, f"{max(heard)[1]} This is so in {_carrying(total)}.")

    @cached_property
    def _splines(self) -> Array:
        """Cubics in the standardised level, by function (log rate, normal score), power, interval and state."""
        values = np.empty((_LEVELS.size, 2, len(self._forms)))
        sizes, done = np.array([form.size for form in self._forms]), 0
        with notices.progress("Second-order seas") as show:
            for size in set(sizes.tolist()):
                alike = np.flatnonzero(sizes == size)
                for states in np.array_split(alike, math.ceil(alike.size / _BATCH)):
                    forms = QuadraticForm.stacked([self._forms[state] for state in states])
                    tilts = Exact(forms).saddle(forms.std * _LEVELS[:, None])
                    correction = np.clip(saddle.correction(forms, tilts), -_LARGEST_CORRECTION, _LARGEST_CORRECTION)
                    values[:, 0, states] = saddle.leading_log_rate(forms, tilts) + correction
                    values[:, 1, states] = saddle.normal_score(forms, tilts)
                    show((done := done + states.size) / sizes.size)
        spline = Spline([_LEVELS], values.reshape(_LEVELS.size, -1), 3)
        cubics = spline.derivatives([[3], [2], [1], [0]], _LEVELS[:-1]) / np.array([6, 2, 1, 1])[:, None, None]
        return np.moveaxis(cubics.reshape(4, -1, *values.shape[1:]), 2, 0)

    def _interpolated(self, cubics: Array, levels: Array, state: int | None = None) -> Array:
        """Past the grid, where rates are far below any that count, the curves go on straight."""
        states = np.arange(self.std.size) if state is None else state
        heights = np.clip((levels - self.mean) / self.std[states], -1e100, 1e100)
        inside = np.clip(heights, _LEVELS[0], _LEVELS[-1])
        interval = np.searchsorted(_LEVELS[1:-1], inside)
        a, b, c, d = cubics[:, interval, states]
        x = inside - _LEVELS[interval]
        return d + x * (c + x * (b + x * a)) + (heights - inside) * (c + x * (2 * b + 3 * x * a))


class _State(SecondOrderSea):
    """One of the seas, with the crossing rate that it has among them."""

    def __init__(self, states: SeaStates, index: int, spectrum: Spectrum) -> None:
        super().__init__(spectrum, states.depth, states.mean, checked=False)
        self._states, self._index = states, index

    @property
    def mean(self) -> float:
        return self._states.mean

    @property
    def std(self) -> float:
        return float(self._states.std[self._index])

    def log_rate(self, levels: Array) -> Array:
        return self._states.log_rate(levels, self._index)


def _forms_of(seas: Sequence[SecondOrderSea]) -> Iterator[QuadraticForm]:
    """Seas that differ only in height, as a column of a scatter diagram does, share the expansion of the first."""

    def expand(sea: SecondOrderSea) -> Expansion:
        return sea.expansion(sea.cells(_RESOLUTION.cells), _RESOLUTION.terms)

    known: dict[tuple[float | None, ...], tuple[Expansion, float]] = {}
    for sea in seas:
        if not isinstance(peak := sea.load, WavePeak):
            yield expand(sea).forms(1.0)[0]
            continue
        if (shape := (peak.tp, peak.decay, peak.gamma, peak.depth, peak.cutoff)) not in known:
            known[shape] = expand(sea), peak.hs
        expansion, height = known[shape]
        yield expansion.forms(peak.hs / height)[0]


def _carrying(share: float) -> str:
    return f"sea states that carry {100 * share:.0f} % of the answer"
