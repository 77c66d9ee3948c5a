"""The total stress at the slams of a bow: Rychlik, section 4.2.1.

A slam is a downcrossing of the draught by the bow's relative motion Z, faster than a threshold. The stress then is
Y + k Z'^2, where Y is the wave-induced stress. By his Lemma 2, the speed is a Rayleigh variable R times its standard
deviation, and the stress is a parabola in R plus an independent Gaussian variable.
"""

import math
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.durations import readable
from fpx.errors import FpxError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary, Trait, sum_over_sides
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.relative_clumps import log_clump_size_like
from fpx.notices import assume, warn
from fpx.numerics import normal
from fpx.numerics.quadrature import gauss_rule
from fpx.report import LOAD, RATE, SECONDS, Column
from fpx.spectra.base import Spectrum
from fpx.spectra.joint import advise_on_phase, joint_responses
from fpx.spectra.limits import require_sizes
from fpx.spectra.transfer import Gain, Transfer

_RAREST = 600.0  # minus ln of the share of the cycles that slam
_NO_SLAM = 1e-3  # the largest chance of no slam at which a maximum is still given
_BLOCK = 256  # levels worked at once
# Panels of the integral over R end where the Gaussian part must make up these many standard deviations, where the
# Rayleigh exponent has moved by these amounts from a point that needs none, and at even steps.
_SCORES = np.array([-6.0, -4, -2.5, -1.2, 0, 1.2, 2.5, 4, 6, 9, 13, 19, 28])
_EXPONENTS = np.array([0.0, 0.7, 2, 4, 7, 12, 20])
_STEPS = np.arange(0.0, 41.0)


class Slamming(Stationary):
    """Slams in a `sea`. `motion` gives the bow's height relative to the water, upwards, and `stress` the wave stress.

    `coefficient` is the whipping stress for each unit of the squared speed, and `mean` the stress in still water. The
    load exists only at slams: its `mean` and `std` are those over the slams, and an exit is a slam beyond the level.
    """

    kind = "slamming"
    traits = frozenset({Trait.SLAMMING})
    continuous = False

    def __init__(
        self,
        sea: Spectrum,
        draught: float,
        coefficient: float,
        *,
        motion: Transfer | None = None,
        stress: Transfer | None = None,
        min_speed: float = 0.0,
        mean: float = 0.0,
    ) -> None:
        require_sizes(draught=draught, coefficient=abs(coefficient))
        if not (math.isfinite(min_speed) and min_speed >= 0):
            raise FpxError(f"must be zero or more, not {min_speed:g}", "Give the size of the speed.", key="min_speed")
        self.sea, self.draught, self.coefficient, self.min_speed = sea, draught, coefficient, min_speed
        self.motion, self.stress, self.still_water = motion or Gain(1.0), stress, mean
        self.joint = joint_responses(sea, [self.motion] if stress is None else [self.motion, stress])
        self.bow = Gaussian(self.joint.parts[0])
        self.speed_std = math.sqrt(self.bow.moment(2))
        self._slowest = min_speed / self.speed_std
        self._rarity = (min(draught / self.bow.std, 1e100) ** 2 + min(self._slowest, 1e100) ** 2) / 2
        if self._rarity > _RAREST:
            raise FpxError(
                f"the bow never slams: its motion has a standard deviation of {self.bow.std:.3g}, and its speed "
                f"{self.speed_std:.3g}",
                "Check that `draught` and `min_speed` are in the units of the motion.",
            )
        self.log_slam_rate = -self._rarity - math.log(self.bow.zero_crossing_period)
        self._curve = coefficient * self.speed_std**2
        self._base, self._slope, self._noise = self._wave_stress()

    def _wave_stress(self) -> tuple[float, float, float]:
        """At a slam the wave stress is base + slope R + noise U, with U standard: eqs. 4.10 to 4.12."""
        if self.stress is None:
            return self.still_water, 0.0, 0.0
        variance = Gaussian(self.joint.parts[1]).std ** 2
        with_height = self.joint.moment(1, 0).real / self.bow.std
        with_speed = self.joint.moment(1, 0, 1).imag / self.speed_std
        rest = variance - with_height**2 - with_speed**2
        base = self.still_water + with_height * self.draught / self.bow.std
        return base, -with_speed, math.sqrt(rest) if rest > 1e-12 * variance else 0.0

    @property
    def mean(self) -> float:
        return self._base + self._moments[0]

    @property
    def std(self) -> float:
        return math.hypot(self._moments[1], self._noise)

    @property
    def zero_crossing_period(self) -> float:
        """That of the motion."""
        return self.bow.zero_crossing_period

    def log_above(self, levels: Array) -> Array:
        """ln of the share of the slams with a stress above the level."""
        return self._log_share(levels, 1)

    def log_below(self, levels: Array) -> Array:
        return self._log_share(levels, -1)

    def log_rate(self, levels: Array) -> Array:
        """ln of the mean number of slams a second with a stress above the level."""
        return self.log_slam_rate + self.log_above(levels)

    def log_exit_rate(self, barrier: Barrier) -> Array:
        return self.log_slam_rate + np.minimum(sum_over_sides(self.log_below, self.log_above, barrier), 0.0)

    def log_unsafe(self, barrier: Barrier) -> Array:
        """A slam takes no time."""
        return np.full(barrier.upper.shape, -np.inf)

    def log_clump_size(self, barrier: Barrier) -> Array:
        """Slams come in the wave groups that bring the large motions."""
        return log_clump_size_like(self.bow, self, barrier)

    def require_extreme(self, durations: Array) -> None:
        """Without a slam there is no largest stress."""
        needed = math.log(1 / _NO_SLAM) * math.exp(-self.log_slam_rate)
        if (shortest := float(durations.min())) < needed:
            none = math.exp(-shortest * math.exp(self.log_slam_rate))
            raise FpxError(
                f"within {readable(shortest)} there is no slam, and so no largest stress, with probability {none:.2g}",
                f"Ask for {readable(float(f'{1.05 * needed:.2g}'))} or more, or use `exceedance` or `design-level`.",
            )

    def draw(self, level: float, side: int, size: int, rng: "np.random.Generator") -> tuple[Array, Array]:
        """The downward speed and the wave stress, less that in still water, at slams beyond the level on this side."""
        r, logs, scores = (part[0] for part in self._integrand(np.array([level]), side))
        chosen = rng.choice(r.size, size, p=np.exp(logs - np.logaddexp.reduce(logs)))
        u = -side * normal.quantile_of_log(normal.log_cdf(-scores[chosen]) + np.log1p(-rng.random(size)) - 1e-12)
        return r[chosen] * self.speed_std, self._base - self.still_water + self._slope * r[chosen] + self._noise * u

    def describe(self) -> list[Column]:
        return [
            *super().describe(),
            Column("slam_rate", math.exp(self.log_slam_rate), RATE),
            Column("slam_interval", math.exp(-self.log_slam_rate), SECONDS),
            Column("slam_probability", math.exp(-self._rarity)),
            Column("motion_std", self.bow.std),
            Column("speed_std", self.speed_std),
        ]

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.bow.advise(answered)
        if self.stress is not None:
            self.joint.parts[1].advise()
            advise_on_phase(
                ["motion", "stress"],
                self.joint,
                "The wave stress at a slam depends on the phase between them, so the answer may be off either way.",
            )
        faster = f" faster than {self.min_speed:g}" if self.min_speed else " at any speed"
        assume(f"a slam is a re-entry of the bow{faster}: one in {readable(math.exp(-self.log_slam_rate))}")
        assume("only the stress at the instant of a slam counts, and frequencies are those that the ship meets")
        if answered is not None and answered.side == ("lower" if self.coefficient > 0 else "upper"):
            warn(
                "mild-side",
                f"With a {'positive' if self.coefficient > 0 else 'negative'} coefficient, hard slams lie on the other "
                f"side. For them, use --side {'upper' if self.coefficient > 0 else 'lower'}.",
            )
        elif answered is not None:
            self._advise_on_wave_stress(answered.barrier)

    def _advise_on_wave_stress(self, barrier: Barrier) -> None:
        """Warn where the waves alone, between slams, pass the level about as often as slams do."""
        if self.stress is None or not 0 < (waves := self.joint.parts[1]).moment(2) < math.inf:
            return
        barrier = barrier[:: 1 + len(barrier) // 64]
        alone = Gaussian(waves, self.still_water).log_exit_rate(barrier)
        if np.any((alone > self.log_exit_rate(barrier)) & (alone > -700)):
            warn(
                "wave-stress-governs",
                "The wave-induced stress alone passes the level more often than slams do, and this answer counts only "
                "slams. Ask the same of the sea through the `stress` transfer function.",
            )

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        if answered is not None:
            return []
        side = 1 if self.coefficient > 0 else -1
        levels = self.mean + side * self.std * np.linspace(-2, 12, 141)
        shares = np.exp(self._log_share(levels, side))
        line = Series("", levels, np.where(shares > 1e-9, shares, np.nan))
        return [Chart("Stress at a slam", Axis("Level", LOAD), Axis("Share of the slams beyond", log=True), [line])]

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """The mean and the standard deviation of the parabola in R."""
        r, logs = (part[0] for part in self._rule(np.empty((1, 0))))
        values, weights = self._parabola(r), np.exp(logs)
        mean = float(weights @ values)
        return mean, math.sqrt(weights @ (values - mean) ** 2)

    def _parabola(self, r: Array) -> Array:
        return (self._slope + self._curve * r) * r

    def _log_share(self, levels: Array, side: int) -> Array:
        flat = np.ravel(levels)
        blocks = (self._integrand(flat[start : start + _BLOCK], side)[1] for start in range(0, flat.size, _BLOCK))
        logs = np.concatenate([np.empty(0), *(normal.log_sum(block) for block in blocks)])
        return np.minimum(logs, 0.0).reshape(np.shape(levels))

    def _integrand(self, levels: Array, side: int) -> tuple[Array, Array, Array]:
        """By level and node: R, ln of its part of the share, and the score that the Gaussian part must pass."""
        wanted = np.clip(levels - self._base, -1e30 * self.std, 1e30 * self.std)[:, None]
        moved = self._roots(wanted)[:, :, None] ** 2 + 2 * np.append(_EXPONENTS, -_EXPONENTS[1:4])
        cuts = [self._roots(wanted - side * self._noise * _SCORES), np.sqrt(np.abs(moved)).reshape(len(levels), -1)]
        r, logs = self._rule(np.hstack(cuts))
        scores = np.clip(side * (wanted - self._parabola(r)) / max(self._noise, 1e-100 * self.std), -1e100, 1e100)
        beyond = normal.log_cdf(-scores) if self._noise else np.where(scores < 0, 0.0, -np.inf)
        return r, logs + beyond, scores

    def _roots(self, values: Array) -> Array:
        """Both R at which the parabola has each value, side by side; its vertex where it has none."""
        slope, values = self._slope / self._curve, values / self._curve
        discriminant = slope**2 + 4 * values
        far = -(slope + np.copysign(np.sqrt(np.maximum(discriminant, 0.0)), slope)) / 2
        near = np.divide(-values, far, out=far.copy(), where=discriminant > 0)
        return np.maximum(np.hstack([far, near]), 0.0)

    def _rule(self, cuts: Array) -> tuple[Array, Array]:
        """Nodes and log weights for R, Rayleigh above its threshold, on panels that also end at the `cuts`."""
        fixed = np.append(np.sqrt(self._slowest**2 + 2 * _EXPONENTS), self._slowest + _STEPS)
        edges = np.sort(np.hstack([np.tile(fixed, (len(cuts), 1)), np.maximum(cuts, self._slowest)]), axis=1)
        nodes, weights = gauss_rule(6)
        half = np.diff(edges)[:, :, None] / 2
        r = edges[:, :-1, None] + half * (1 + nodes)
        with np.errstate(divide="ignore"):
            logs = np.log(half * weights * r) - (r - self._slowest) * (r + self._slowest) / 2
        return r.reshape(len(cuts), -1), logs.reshape(len(cuts), -1)
