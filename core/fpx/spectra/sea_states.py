"""Wave spectra. Each is scaled so that four standard deviations equal `hs` exactly, after any cut-off."""

import math
from collections.abc import Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Literal, TypeAlias

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.dispersion import GRAVITY
from fpx.numerics.quadrature import Panels, merge_knots
from fpx.spectra.base import Spectrum, Sum, hertz, require_cutoff_above
from fpx.spectra.limits import require_sizes

DEFAULT_GAMMA = 3.3
TORSETHAUGEN_DECAY = 4.0
WIDTH_BELOW, WIDTH_ABOVE = 0.07, 0.09
STEEPEST = 0.1  # Hs over the deep-water length of the peak wave; measured seas stay well below this

Gamma: TypeAlias = float | Literal["auto"] | None


class WavePeak(Spectrum):
    """One wave system: x^-decay exp(-decay / 4 x^4) with x = w / wp, times JONSWAP's peak enhancement.

    A `depth` in metres multiplies it by the factor of Kitaigorodskii et al. (1975).
    """

    sea_state = True

    def __init__(
        self,
        hs: float,
        tp: float,
        *,
        decay: float = 5.0,
        gamma: float = 1.0,
        depth: float | None = None,
        cutoff: float | None = None,
    ) -> None:
        require_sizes(hs=hs, tp=tp)
        if not 1 <= gamma <= 100:
            raise FpxError(f"must be from 1 to 100, not {gamma:g}", "Seas have 1 to 7; 3.3 is usual.", key="gamma")
        if depth is not None:
            require_sizes(depth=depth)
        self.hs, self.tp, self.decay, self.gamma, self.depth, self.cutoff = hs, tp, decay, gamma, depth, cutoff
        self.peak = math.tau / tp
        self.knots = self.peak * _peak_knots(decay, gamma)
        if cutoff is None:
            self.support, self.tail_exponent = (float(self.knots[0]), math.inf), -decay
        else:
            require_cutoff_above(self.knots[0], cutoff)
            self.support = float(self.knots[0]), cutoff
        if cutoff is None and depth is None:
            panels, shape = _deep_water_peak(decay, gamma)
            self._panels, self.family = panels.stretched(self.peak), ("wave peak", decay, gamma)
        else:
            self._panels = Panels(self)
            shape = self._shape(self._panels.omega)
        self._scale = (hs / 4) ** 2 / self._panels.integrate(shape, self.tail_exponent).real
        self._sampled = self._scale * shape

    def _shape(self, omega: Array) -> Array:
        shape = peak_shape(omega / self.peak, self.decay, self.gamma)
        return shape if self.depth is None else shape * depth_factor(omega, self.depth)

    def _density(self, omega: Array) -> Array:
        return self._scale * self._shape(omega)

    def advise(self) -> None:
        _advise_on_cutoff(self.support[1], self.peak)
        if math.tau * self.hs / (GRAVITY * self.tp**2) > STEEPEST:
            notices.warn(
                "steep-sea",
                f"Waves of Hs {self.hs:g} m would break at a peak period of {self.tp:.3g} s. "
                "Check that `hs` is in metres, and that it has not changed places with the period.",
            )


def peak_shape(x: Array, decay: float, gamma: Array | float) -> Array:
    """The unscaled density of a `WavePeak` in deep water, at `x` times its peak frequency. It broadcasts."""
    spread = np.minimum(np.abs(x - 1), 10) / np.where(x <= 1, WIDTH_BELOW, WIDTH_ABOVE)
    enhancement = np.log(gamma) * np.exp(-0.5 * spread**2)
    return np.exp(enhancement - decay * (np.log(x) + (x**-4 - 1) / 4))


def _advise_on_cutoff(cutoff: float, peak: float) -> None:
    if cutoff < 1.5 * peak:
        notices.warn(
            "cutoff-near-peak",
            f"The cut-off at {hertz(cutoff)} removes much of a sea that peaks at {hertz(peak)}, "
            "and what is left is scaled up to the full Hs. Check the cut-off and its unit.",
        )


@lru_cache(maxsize=32)
def _peak_knots(decay: float, gamma: float) -> Array:
    """In units of the peak frequency, from where the density is some 1e-40 of its peak."""
    front = (1 + 4 * np.array([100.0, 70, 48, 32, 20, 12, 7, 4]) / decay) ** -0.25
    body = np.exp(np.arange(-2, 9) * min(0.4 / math.sqrt(decay), 0.2))
    steps = np.array([0.5, 1, 2, 3, 4.5, 6]) if gamma > 1 else np.empty(0)
    return merge_knots(front, body, 1 - WIDTH_BELOW * steps, 1 + WIDTH_ABOVE * steps)


@lru_cache(maxsize=32)
def _deep_water_peak(decay: float, gamma: float) -> tuple[Panels, Array]:
    """The panels of a peak at 1 rad/s and its shape on them, which serve every height and period of a sweep."""
    knots = _peak_knots(decay, gamma)
    panels = Panels(SimpleNamespace(knots=knots, support=(float(knots[0]), math.inf)))
    return panels, peak_shape(panels.omega, decay, gamma)


def depth_factor(omega: Array, depth: float) -> Array:
    """tanh^2(kd) / (1 + 2kd / sinh 2kd), with k from the linear dispersion relation (Bouws et al., 1985)."""
    deep = np.minimum(omega * math.sqrt(depth / GRAVITY), 7.0) ** 2
    kd = deep / np.sqrt(np.tanh(deep))
    for _ in range(5):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return np.tanh(kd) ** 2 / (1 + 2 * kd / np.sinh(2 * kd))


def auto_gamma(hs: float, tp: float) -> float:
    """The peak enhancement that DNV-RP-C205 gives for a sea state."""
    return float(auto_gammas(np.asarray(hs), np.asarray(tp)))


def auto_gammas(hs: Array, tp: Array) -> Array:
    """`auto_gamma` for many sea states."""
    return np.exp(np.clip(5.75 - 1.15 * tp / np.sqrt(hs), 0.0, math.log(5)))


class Jonswap(WavePeak):
    """The JONSWAP spectrum (Hasselmann et al., 1973) of height `hs` and peak period `tp` or zero-crossing period `tz`.

    `gamma` is 3.3 unless given; "auto" takes it from the steepness. `cutoff` is in rad/s. A `tz` is met exactly,
    after the cut-off.
    """

    def __init__(
        self,
        hs: float,
        tp: float | None = None,
        gamma: Gamma = None,
        *,
        tz: float | None = None,
        cutoff: float | None = None,
        depth: float | None = None,
    ) -> None:
        require_sizes(hs=hs)
        self._gamma_given = gamma
        if tp is not None and tz is not None:
            raise FpxError("give the peak period `tp` or the zero-crossing period `tz`, not both", key="tz")
        if tp is None:
            if tz is None:
                raise FpxError("needs the peak period `tp` or the zero-crossing period `tz`", key="tp")
            tp = _peak_period(hs, tz, gamma, depth, cutoff)
        super().__init__(hs, tp, gamma=_chosen_gamma(gamma, hs, tp), depth=depth, cutoff=cutoff)

    def advise(self) -> None:
        super().advise()
        if self._gamma_given is None:
            notices.assume(f"JONSWAP gamma {DEFAULT_GAMMA}")
        elif self._gamma_given == "auto":
            notices.assume(f"JONSWAP gamma {self.gamma:.3g}, from Tp / sqrt(Hs)")


def _chosen_gamma(gamma: Gamma, hs: float, tp: float) -> float:
    if isinstance(gamma, str):
        if gamma != "auto":
            raise FpxError(f"must be a number or 'auto', not '{gamma}'", key="gamma")
        return auto_gamma(hs, tp)
    return DEFAULT_GAMMA if gamma is None else gamma


def _peak_period(hs: float, tz: float, gamma: Gamma, depth: float | None, cutoff: float | None) -> float:
    """The peak period at which the zero-crossing period is `tz`, by the secant method on their logarithms."""
    require_sizes(tz=tz)
    tp, slope, last = 1.3 * tz, 1.0, None
    for _ in range(40 if cutoff is None or cutoff * tz > 1.05 * math.tau else 0):
        sea = WavePeak(1.0, tp, gamma=_chosen_gamma(gamma, hs, tp), depth=depth, cutoff=cutoff)
        miss = math.log(math.tau * math.sqrt(sea.moment(0) / sea.moment(2)) / tz)
        if abs(miss) < 1e-11:
            return tp
        if last is not None:
            slope = max((miss - last[1]) / math.log(tp / last[0]), 0.02)
        last = tp, miss
        tp *= math.exp(min(max(-miss / slope, -0.2), 0.2))
    raise FpxError(f"no sea below this cut-off has a period as short as {tz:g} s", "Raise the cut-off.", key="tz")


class PiersonMoskowitz(Jonswap):
    """The two-parameter Pierson-Moskowitz (Bretschneider) spectrum: JONSWAP with no peak enhancement."""

    def __init__(
        self, hs: float, tp: float | None = None, *, tz: float | None = None, cutoff: float | None = None
    ) -> None:
        super().__init__(hs, tp, 1.0, tz=tz, cutoff=cutoff)


class Tma(Jonswap):
    """JONSWAP in water of finite `depth` (Bouws et al., 1985). `hs` is the height at that depth."""

    def __init__(
        self,
        hs: float,
        tp: float | None = None,
        gamma: Gamma = None,
        *,
        depth: float,
        tz: float | None = None,
        cutoff: float | None = None,
    ) -> None:
        super().__init__(hs, tp, gamma, tz=tz, cutoff=cutoff, depth=depth)


class _MixedSea(Sum):
    """Several wave systems, scaled together after a cut-off so that their total height is kept."""

    def __init__(self, systems: Sequence[WavePeak], cutoff: float | None) -> None:
        self.systems = tuple(systems)
        self.hs = math.hypot(*(system.hs for system in systems))
        if cutoff is None:
            super().__init__(systems)
            return
        whole = Sum(systems).truncated(cutoff)
        super().__init__([whole.scaled(self.hs / 4 / math.sqrt(whole.moment(0)))])

    def advise(self) -> None:
        for system in self.systems:
            system.advise()
        _advise_on_cutoff(self.support[1], max(system.peak for system in self.systems))


class OchiHubble(_MixedSea):
    """The spectrum of Ochi and Hubble (1976). `hs`, `tp` and the shape `q` have one entry for each wave system."""

    def __init__(
        self, hs: Sequence[float], tp: Sequence[float], q: Sequence[float], *, cutoff: float | None = None
    ) -> None:
        if not len(hs) == len(tp) == len(q) > 0:
            raise FpxError(
                f"hs, tp and q have {len(hs)}, {len(tp)} and {len(q)} entries",
                "Give each one entry for every wave system, such as hs: [3, 2], tp: [14, 7], q: [3, 1].",
            )
        for shape in q:
            if not 0.1 <= shape <= 50:
                raise FpxError(f"must be from 0.1 to 50, not {shape:g}", key="q")
        systems = [
            WavePeak(height, period, decay=4 * shape + 1) for height, period, shape in zip(hs, tp, q, strict=True)
        ]
        super().__init__(systems, cutoff)


class Torsethaugen(_MixedSea):
    """Wind sea and swell from the total `hs` and `tp`: the simplified model of Torsethaugen and Haver (2004)."""

    def __init__(self, hs: float, tp: float, *, cutoff: float | None = None) -> None:
        require_sizes(hs=hs, tp=tp)
        super().__init__(
            [
                WavePeak(height, period, decay=TORSETHAUGEN_DECAY, gamma=max(gamma, 1.0))
                for height, period, gamma in torsethaugen_systems(hs, tp)
                if height > 0
            ],
            cutoff,
        )


def torsethaugen_systems(hs: float, tp: float) -> list[tuple[float, float, float]]:
    """Height, period and gamma of the two wave systems. A height may be zero, and a gamma below 1 stands for 1."""
    developed = 6.6 * hs ** (1 / 3)
    return _wind_dominated(hs, tp, developed) if tp <= developed else _swell_dominated(hs, tp, developed)


def _steepness_gamma(hs: float, tp: float) -> float:
    return min(35 * (math.tau * hs / (GRAVITY * tp**2)) ** (6 / 7), 50.0)


def _wind_dominated(hs: float, tp: float, developed: float) -> list[tuple[float, float, float]]:
    """Height, period and gamma of the wind sea, then of the swell."""
    span = developed - 2 * math.sqrt(hs)
    distance = min((developed - tp) / span, 1.0) if span > 0 else 1.0
    share = 1 + 0.3 * math.expm1(-((distance / 0.5) ** 2))
    return [(share * hs, tp, _steepness_gamma(share * hs, tp)), (math.sqrt(1 - share**2) * hs, developed + 2, 1.0)]


def _swell_dominated(hs: float, tp: float, developed: float) -> list[tuple[float, float, float]]:
    """Height, period and gamma of the swell, then of the wind sea."""
    distance = min((tp - developed) / (25 - developed), 1.0) if developed < 25 else 1.0
    share = 1 + 0.4 * math.expm1(-((distance / 0.3) ** 2))
    wind = math.sqrt(1 - share**2) * hs
    return [(share * hs, tp, _steepness_gamma(hs, developed) * (1 + 6 * distance)), (wind, 6.6 * wind ** (1 / 3), 1.0)]
