"""Several responses to independent Gaussian loads, each with its own limit.

The thinning conditions on the speed of a crossing as well as on its level, which makes the rate of exits exact for
responses that lead or lag one another. It is integrated on 2048 fixed points, at a cost that grows as the square of the
number of responses.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
import scipy

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Chart
from fpx.errors import FpxError
from fpx.kernel import limits
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary, Trait
from fpx.models.gaussian.process import advise_single_sea_state
from fpx.models.gaussian.vanmarcke import log_vanmarcke_factor
from fpx.models.system.responses import Loading, Response
from fpx.numerics import normal
from fpx.numerics.orthant import lattice, log_box_probability
from fpx.report import RATE, Column, Table
from fpx.simulation.channels import Channels
from fpx.simulation.paths import stream_channels
from fpx.spectra.base import Spectrum

MOST_RESPONSES = 24
_BATCH = 32
_COHERENT = 0.9
# Each response gets independent noise of this share of its variance. So responses that are proportional still have a
# joint density, and those that reach their limits together share the crossing equally.
_NUGGET = 1e-10


class System(Stationary):
    """The largest of the responses over their limits: a load whose level is a common factor on those limits.

    Each limit is a *face* of the safe region, and a response limited on both sides has two.
    """

    kind = "system"
    traits = frozenset({Trait.STATIONARY, Trait.SYSTEM})
    default_method = "ditlevsen"
    meaningless = limits.MEANINGLESS

    def __init__(self, load: Spectrum | Sequence[Spectrum], responses: Sequence[Response]) -> None:
        if not 1 <= len(responses) <= MOST_RESPONSES:
            raise FpxError(f"must list from 1 to {MOST_RESPONSES}, not {len(responses)}", key="responses")
        self.loads = [load] if isinstance(load, Spectrum) else list(load)
        self.responses = tuple(responses)
        self.loading = Loading(self.loads, responses)
        self.parts = [self.loading.part(i) for i in range(len(responses))]
        self.limits = np.array([one.limit for one in responses])
        self.two_sided = np.array([one.side == "both" for one in responses])
        self.faces = [(i, sign) for i, both in enumerate(self.two_sided) for sign in (1, -1)[: 1 + int(both)]]
        self.means = np.array([one.mean for one in responses]) / self.limits
        self.stds = np.array([part.std for part in self.parts]) / abs(self.limits)
        self.periods = np.array([part.zero_crossing_period for part in self.parts])

    def cross_moments(self, order: int) -> Array:
        """The integral of w^order S Hi conj(Hj), with each response over its limit and then of unit variance."""
        moments = np.diag([part.moment(order) for part in self.parts]).astype(complex)
        for i, j in zip(*np.triu_indices(len(moments), 1), strict=True):
            moments[i, j] = self.loading.cross_moment(int(i), int(j), order)
            moments[j, i] = np.conj(moments[i, j])
        scales = self.stds * self.limits
        return moments / scales / scales[:, None]

    @cached_property
    def coherence(self) -> Array:
        """Its real part is the correlation of the responses, and its modulus that which no phase lag lowers."""
        return self.cross_moments(0)

    @cached_property
    def _correlation(self) -> Array:
        return self.coherence.real + _NUGGET * np.eye(len(self.parts))

    @cached_property
    def _slope_correlation(self) -> Array:
        """At [i, j], the correlation of the rate of change of response i with response j."""
        return -self.cross_moments(1).imag * self.periods[:, None] / (2 * math.pi)

    @cached_property
    def _typical_values(self) -> Array:
        scores = scipy.special.ndtri(lattice(len(self.parts), 1 << 15))
        return self.utilisation((_cholesky(self._correlation) @ scores).T)

    def utilisations(self, scores: Array) -> Array:
        """Each response over its limit, where the last axis holds them in standard deviations."""
        values = self.means + self.stds * scores
        return np.where(self.two_sided, np.abs(values), values)

    def utilisation(self, scores: Array) -> Array:
        """The value of this load."""
        return self.utilisations(scores).max(axis=-1)

    @property
    def mean(self) -> float:
        return float(self._typical_values.mean())

    @property
    def std(self) -> float:
        return float(self._typical_values.std())

    def reliability_indices(self, levels: Array) -> Array:
        """For each face and level, the distance from the mean in standard deviations."""
        return np.array([(levels - sign * self.means[i]) / self.stds[i] for i, sign in self.faces]).clip(-1e6, 1e6)

    def log_free_rates(self, levels: Array) -> Array:
        """For each face and level, Rice's rate for that response alone."""
        return -0.5 * self.reliability_indices(levels) ** 2 - np.log([self.periods[i] for i, _ in self.faces])[:, None]

    def log_face_rates(self, levels: Array) -> Array:
        """For each face and level, the rate of crossings at which every other response is safe: Ditlevsen's thinning.

        A crossing has a Rayleigh speed, on which the others depend if they lead or lag. Allowing for that makes the
        sum the exact rate of exits from the safe region.
        """
        points = lattice(len(self.parts))
        speeds = np.sqrt(-2 * np.log(points[0]))
        indices = self.reliability_indices(levels)
        rates = self.log_free_rates(levels)
        for face, (i, sign) in enumerate(self.faces):
            others = np.flatnonzero(np.arange(len(self.parts)) != i)
            known = np.column_stack([self._correlation[i] / self._correlation[i, i], self._slope_correlation[i]])
            covariance = self._correlation - (known * [self._correlation[i, i], 1]) @ known.T
            for batch in _batches(levels):
                centres = known[:, :1, None] * indices[face, batch, None] + known[:, 1:, None] * speeds
                rates[face, batch] += self._log_safe(others, covariance, sign * centres, levels[batch], points[1:])
        return np.where(self._possible(levels), rates, -np.inf)

    def log_rate(self, levels: Array) -> Array:
        return _shaped(lambda flat: np.logaddexp.reduce(self.log_face_rates(flat)), levels)

    def log_above(self, levels: Array) -> Array:
        return _shaped(lambda flat: self._tails(flat)[1], levels)

    def log_below(self, levels: Array) -> Array:
        return _shaped(lambda flat: self._tails(flat)[0], levels)

    def _tails(self, levels: Array) -> tuple[Array, Array]:
        """ln P(all safe) and ln P(any unsafe). The smaller is integrated, and the other is its complement."""
        low = levels < self.mean
        smaller = np.empty(levels.shape)
        smaller[low] = self._log_all_safe(levels[low])
        smaller[~low] = self._log_any_unsafe(levels[~low])
        larger = normal.log_complement(smaller)
        return np.where(low, smaller, larger), np.where(low, larger, smaller)

    def _log_all_safe(self, levels: Array) -> Array:
        count = len(self.parts)
        logs = np.empty(levels.shape)
        for batch in _batches(levels):
            centres = np.zeros((count, 1, 1))
            logs[batch] = self._log_safe(np.arange(count), self._correlation, centres, levels[batch], lattice(count))
        return np.where(self._possible(levels), logs, -np.inf)

    def _log_any_unsafe(self, levels: Array) -> Array:
        """The sum over faces of the chance of being beyond it while the responses before it are safe."""
        points = lattice(len(self.parts))
        alone = normal.log_cdf(-self.reliability_indices(levels))
        logs = alone.copy()
        for face, (i, sign) in enumerate(self.faces):
            gains = self._correlation[i] / self._correlation[i, i]
            covariance = self._correlation - np.outer(gains, self._correlation[i])
            for batch in _batches(levels) if i else ():
                scores = -sign * scipy.special.ndtri_exp(alone[face, batch, None] + np.log(points[0]))
                centres = gains[:, None, None] * scores
                logs[face, batch] += self._log_safe(np.arange(i), covariance, centres, levels[batch], points[1:])
        return np.minimum(np.logaddexp.reduce(logs), 0.0)

    def _log_safe(self, chosen: Array, covariance: Array, centres: Array, levels: Array, points: Array) -> Array:
        """ln P(the chosen responses are safe), given their `centres` and `covariance` in standard deviations."""
        if not chosen.size:
            return np.zeros(levels.shape)
        means, stds = self.means[chosen, None, None], self.stds[chosen, None, None]
        upper = ((levels[:, None] - means) / stds).clip(-1e6, 1e6) - centres[chosen]
        lower = ((-levels[:, None] - means) / stds).clip(-1e6, 1e6) - centres[chosen]
        lower = np.where(self.two_sided[chosen, None, None], lower, -np.inf)
        return log_box_probability(_cholesky(covariance[np.ix_(chosen, chosen)]), lower, upper, points)

    def _possible(self, levels: Array) -> Array:
        """Whether any value is safe: none is within two-sided limits of no width."""
        return (levels > 0) | ~self.two_sided.any()

    def by_response(self, logs: Array) -> Array:
        """Logarithms for each face, summed into logarithms for each response."""
        owners = np.array([i for i, _ in self.faces])
        return np.array([np.logaddexp.reduce(logs[owners == i]) for i in range(len(self.parts))])

    def shares(self, levels: Array) -> Array:
        """For each response and level, its share of the exits from the safe region."""
        logs = self.by_response(self.log_face_rates(levels))
        with np.errstate(invalid="ignore"):
            return np.exp(logs - np.logaddexp.reduce(logs))

    def log_clump_size(self, barrier: Barrier) -> Array:
        """ln of a rough number of exits to a clump.

        Each response clumps by Vanmarcke's factor, and those that are coherent with the leading one share its clumps.
        """
        levels = limits.require_upper(barrier).upper
        shares, factors = np.nan_to_num(self.shares(levels)), np.zeros(levels.shape)
        for i, part in enumerate(self.parts):
            own = Barrier.at(levels, "both" if self.two_sided[i] else "upper")
            bandwidth = max(1 - part.alpha1**2, 1e-12) ** 0.5
            logs = log_vanmarcke_factor(own.standardised(self.means[i], self.stds[i]), bandwidth)
            factors += shares[i] * np.exp(np.minimum(logs, 0.0))
        coherent = np.abs(self.coherence) > _COHERENT
        np.fill_diagonal(coherent, False)
        followers = np.sum(coherent[shares.argmax(axis=0)] * shares.T, axis=1)
        return -np.log(np.where(factors > 0, factors, 1.0) * (1 - followers))

    def advise(self, answered: AnsweredLevels | None) -> None:
        limits.advise_on_limits(self.responses, answered)
        for part in self.parts:
            part.spectrum.advise()
        self.loading.advise()
        if len(self.loads) > 1:
            notices.assume("the loads are independent of each other")
        if any(load.sea_state for load in self.loads):
            advise_single_sea_state(None if answered is None else answered.horizon)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        names = limits.names(self.responses)
        statistics = [Column("limit", self.limits), Column("std", self.stds * np.abs(self.limits))]
        if answered is None:
            columns = [Column("response", names), *statistics, Column("mean", self.means * self.limits + 0.0)]
            first, second = np.triu_indices(len(names), 1)
            signs = np.sign(self.limits[first] * self.limits[second])
            pairs = [Column("response", names[first]), Column("other", names[second])]
            pairs.append(Column("correlation", signs * self.coherence.real[first, second]))
            tables = {"responses": Table([*columns, Column("zero_crossing_period", self.periods, "s")], "Responses")}
            return tables | ({"correlations": Table(pairs, "Correlations")} if first.size else {})
        levels = limits.listed(answered)
        columns = [
            Column("level", levels[:, None]),
            Column("response", names),
            Column("share", self.shares(levels).T),
            Column("rate_alone", np.exp(self.by_response(self.log_free_rates(levels))).T, RATE),
        ]
        return {"responses": Table([*columns, *statistics], "Each response's share of the exits from the safe region")}

    def charts(self, answered: AnsweredLevels | None) -> list[Chart]:
        return [limits.share_chart(self, self.responses, self.shares, answered)]

    @cached_property
    def channels(self) -> Channels:
        """Each response over its limit, in its standard deviations."""
        return self.loading.channels(self.stds * self.limits)

    def sampling_step(self) -> float:
        return min(part.sampling_step() for part in self.parts)

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        return (self.utilisation(block.T) for block in stream_channels(self.channels, count, step, rng))


def _cholesky(covariance: Array) -> Array:
    """The factor of a covariance that rounding may have left a little short of positive."""
    values, vectors = np.linalg.eigh(covariance)
    triangle = np.linalg.qr((vectors * np.sqrt(np.maximum(values, _NUGGET / 2))).T)[1].T
    return triangle * np.sign(np.diag(triangle))


def _batches(levels: Array) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, len(levels), _BATCH)]


def _shaped(function: Callable[[Array], Array], levels: Array) -> Array:
    """A function of a vector of levels, worked out once for each distinct one."""
    distinct, where = np.unique(np.asarray(levels, dtype=float), return_inverse=True)
    return function(distinct)[where].reshape(np.shape(levels))
