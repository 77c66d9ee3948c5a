"""The von Mises stress of a Gaussian stress tensor, and single components of that tensor."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Stationary, Trait
from fpx.kernel.settings import DEFAULTS
from fpx.models.gaussian.process import Gaussian, advise_single_sea_state
from fpx.models.stress import components
from fpx.models.stress.components import DEVIATOR, HYDROSTATIC, NAMES
from fpx.models.stress.fluctuation import Fluctuation
from fpx.numerics.quadratic_form.curves import Curves
from fpx.numerics.quadratic_form.form import QuadraticForm, SquaredNorm, squared_norm
from fpx.report import LOAD, SECONDS, Column, Table

if TYPE_CHECKING:
    from fpx.charts import Chart
    from fpx.simulation.channels import Channels

_SIZES = 1e-60, 1e60  # of a stress whose fourth power is safe in floating point
_STEADIEST = 1e7  # static over fluctuating stress, past which the square loses the fluctuation


class Stress(Stationary):
    """The von Mises stress of a fluctuating tensor about a static one.

    A level in `sigma` counts RMS values of the fluctuating von Mises stress up from the static von Mises stress, and a
    cycle is the mean zero-crossing period of the equivalent von Mises spectrum. For one component both are as usual.
    """

    kind = "stress"
    traits = frozenset({Trait.STATIONARY, Trait.STRESS})

    def __init__(self, fluctuation: Fluctuation, mean: components.Tensor | None = None) -> None:
        static = components.as_vector({} if mean is None else mean)
        if static.imag.any():
            raise FpxError("a static stress is real", key="mean")
        self.fluctuation = fluctuation
        self.static = static.real

    @property
    def tensor(self) -> "Stress":
        """The whole tensor, for a question that needs more than one measure of it."""
        return self

    @property
    def static_von_mises(self) -> float:
        return math.hypot(*DEVIATOR @ self.static)

    @cached_property
    def fluctuating_rms(self) -> float:
        """The RMS von Mises stress without the static tensor."""
        rms = math.sqrt(self.fluctuation.variance(DEVIATOR))
        if not rms > 0:
            raise FpxError(
                "the von Mises stress does not vary: the fluctuating stress is zero or purely hydrostatic",
                "Check that the spectra and transfer functions overlap, or choose `component: hydrostatic`.",
            )
        if not _SIZES[0] < rms < _SIZES[1]:
            raise FpxError(f"an RMS stress of {rms:.3g} is outside the limits, {_SIZES[0]:g} to {_SIZES[1]:g}")
        if self.static_von_mises > _STEADIEST * rms:
            raise FpxError(f"the static stress is over {_STEADIEST:g} times the fluctuating one", "Check their units.")
        return rms

    @property
    def rms(self) -> float:
        return math.hypot(self.fluctuating_rms, self.static_von_mises)

    def _squared(self, cross: Array, rates: Array) -> SquaredNorm:
        self.sigma_basis()
        matrices = (DEVIATOR @ matrix @ DEVIATOR.T for matrix in (self.fluctuation.covariance, cross, rates))
        return squared_norm(DEVIATOR @ self.static, *matrices)

    @cached_property
    def _frozen(self) -> SquaredNorm:
        """The square without its rate of change, which a rough load does not have."""
        return self._squared(np.zeros((6, 6)), np.zeros((6, 6)))

    @cached_property
    def form(self) -> QuadraticForm:
        """The square of the von Mises stress in its principal directions, strongest first. Some may be empty."""
        return self._squared(*self.fluctuation.rate_covariances).form

    @cached_property
    def principal_rows(self) -> Array:
        """The combinations of the components that are the directions of `form` with any variance."""
        variances = self._frozen.form.squares
        return (np.sqrt(variances)[:, None] * self._frozen.whitening @ DEVIATOR)[variances > 0]

    @cached_property
    def squared(self) -> Curves:
        """The level functions of the square."""
        return Curves(self.form)

    @cached_property
    def _shortfall(self) -> float:
        """rms - mean. The square root of q is the integral of (1 - exp(-s q)) / (2 sqrt(pi s^3)) over s > 0."""
        form, step = self._frozen.form, 0.4
        s = np.exp(np.arange(-20, 24, step))
        squares, linear = (np.outer(s, field / form.mean) for field in (form.squares, form.linear))
        centred = np.sum(squares - np.log1p(2 * squares) / 2 + linear**2 / (2 + 4 * squares), axis=1)
        terms = np.exp(np.minimum(centred - s, 0.0)) * -np.expm1(-centred) / np.sqrt(s)
        return self.rms * step * float(terms.sum()) / (2 * math.sqrt(math.pi))

    @property
    def mean(self) -> float:
        return self.rms - self._shortfall

    @property
    def std(self) -> float:
        return math.sqrt(self._shortfall * (2 * self.rms - self._shortfall))

    def sigma_basis(self) -> tuple[float, float]:
        return self.static_von_mises, self.fluctuating_rms

    @property
    def zero_crossing_period(self) -> float:
        rates = self.fluctuation.rate_covariances[1]
        return math.tau * self.fluctuating_rms / math.sqrt(np.sum(DEVIATOR @ rates * DEVIATOR))

    def log_rate(self, levels: Array) -> Array:
        return self.squared.log_rate(signed_square(levels))

    def log_above(self, levels: Array) -> Array:
        return self.squared.log_above(signed_square(levels))

    def log_below(self, levels: Array) -> Array:
        return self.squared.log_below(signed_square(levels))

    def equivalent_gaussian(self) -> Gaussian:
        """The load with the equivalent von Mises spectrum (Preumont and Piefort, 1994), about the static stress."""
        return Gaussian(self.fluctuation.summed(DEVIATOR), self.sigma_basis()[0])

    def fatigue_stress(self) -> Gaussian:
        """The same spectrum about the greatest static tension on any plane, which is the mean that opens a crack."""
        return Gaussian(self.fluctuation.summed(DEVIATOR), float(components.largest_principal(self.static)))

    @cached_property
    def dominant_gaussian(self) -> Gaussian:
        """The stress along the direction of most variance, whose mean is the static stress along it."""
        form = self._frozen.form
        mean = abs(form.linear[0]) / (2 * math.sqrt(form.squares[0]))
        return Gaussian(self.fluctuation.summed(self.principal_rows[:1]), float(mean))

    def dominant_barrier(self, levels: Array) -> Barrier:
        """Where the `dominant_gaussian` alone would bring the von Mises stress to each level."""
        across = self.static_von_mises**2 - self.dominant_gaussian.mean**2
        return Barrier.at(np.sqrt(np.maximum(signed_square(levels) - max(across, 0.0), 0.0)), "both")

    def log_clump_size(self, barrier: Barrier) -> Array:
        """ln of a rough number of crossings to a clump: that of the dominant direction.

        A stress that turns into an equally strong direction stays beyond the level between its peaks, and so does not
        cross again.
        """
        from fpx.models.gaussian import vanmarcke
        from fpx.passage import clumping

        dominant, form, along = self.dominant_gaussian, self.form, self.dominant_barrier(barrier.upper)
        try:
            hazard = vanmarcke.Vanmarcke(dominant, DEFAULTS).log_hazard(along).log
        except InapplicableError:
            return np.zeros(barrier.upper.shape)
        with np.errstate(invalid="ignore"):
            size = np.fmax(dominant.log_exit_rate(along) - hazard, clumping.log_clump_by_shape(dominant, along))
        level = np.clip(along.standardised(dominant.mean, dominant.std).nearest, 1.0, 1e3)
        dips = np.outer(level**2, 1 - form.squares / form.squares[0]) + (level * dominant.mean / dominant.std)[:, None]
        turning = form.drift[0] ** 2
        return size * (1 - np.exp(-dips / 4) @ turning / (turning.sum() + form.diffusion[0, 0]))

    def component(self, name: str) -> "StressComponent":
        """One of the six components, or the `hydrostatic` stress."""
        return StressComponent(self, name)

    def describe(self) -> list[Column]:
        try:
            period = self.zero_crossing_period
        except InapplicableError as error:
            period = math.nan
            notices.warn("divergent-moment", f"No zero-crossing period: {error.message}. {error.hint}")
        variances = self._frozen.form.squares
        return [
            Column("rms", self.rms, LOAD),
            Column("std", self.std, LOAD),
            Column("mean", self.mean, LOAD),
            Column("zero_crossing_period", period, SECONDS),
            Column("static", self.static_von_mises, LOAD),
            Column("fluctuating_rms", self.fluctuating_rms, LOAD),
            Column("rank", int(np.count_nonzero(variances > 1e-10 * variances[0]))),
            Column("dominant_share", variances[0] / variances.sum()),
        ]

    def advise(self, answered: AnsweredLevels | None) -> None:
        notices.assume("the load is the von Mises stress")
        notices.assume("sigma is the RMS of the fluctuating von Mises stress, counted from the static one")
        notices.assume("a cycle is the mean zero-crossing period of the equivalent von Mises spectrum")
        self.advise_on_loads(None if answered is None else answered.horizon)

    def advise_on_loads(self, horizon: Array | None) -> None:
        self.fluctuation.advise()
        if self.fluctuation.sea_state:
            advise_single_sea_state(horizon)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        if answered is not None:
            return {}
        rows = np.vstack([np.eye(6), HYDROSTATIC])
        stds = np.sqrt([self.fluctuation.variance(row[None]) for row in rows])
        columns = [
            Column("component", [*NAMES, "hydrostatic"]),
            Column("std", stds, LOAD),
            Column("mean", rows @ self.static, LOAD),
        ]
        return {"components": Table(columns, "Components")}

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.models.stress.pictures import stress_charts

        return [] if answered is not None else stress_charts(self.fluctuation, self.principal_rows)

    @cached_property
    def channels(self) -> "Channels":
        """The `principal_rows`, ready to be simulated."""
        return self.fluctuation.channels(self.principal_rows)

    def squares_of(self, paths: Array) -> Array:
        """The squared von Mises stress from paths of the `channels`, which are on the last axis but one."""
        form, count = self._frozen.form, paths.shape[-2]
        moved = paths + (form.linear[:count] / (2 * np.sqrt(form.squares[:count])))[:, None]
        return np.einsum("...ct,...ct->...t", moved, moved) + max(float(form.support[0]), 0.0)

    def sampling_step(self) -> float:
        self.fluctuation.rate_covariances  # noqa: B018 (refuses a load too rough to resolve)
        return self.channels.step() / 2

    def sample(self, count: int, step: float, rng: np.random.Generator) -> Iterator[Array]:
        from fpx.simulation.paths import stream_channels

        return (np.sqrt(self.squares_of(block)) for block in stream_channels(self.channels, count, step, rng))


class StressComponent(Gaussian):
    """One component of a stress tensor, or its hydrostatic stress."""

    def __init__(self, tensor: Stress, name: str) -> None:
        row = HYDROSTATIC if name == "hydrostatic" else np.eye(6)[components.index_of(name)]
        if not tensor.fluctuation.variance(row[None]):
            raise FpxError(f"the {name} stress does not vary in this model", key="component")
        super().__init__(tensor.fluctuation.summed(row[None]), float(row @ tensor.static))
        self.tensor = tensor
        self.name = name

    def advise(self, answered: AnsweredLevels | None) -> None:
        notices.assume(f"the load is the {self.name} stress")
        super().advise(answered)


def signed_square(levels: Array) -> Array:
    """Levels of the von Mises stress as levels of its square. Those below zero stay out of reach."""
    with np.errstate(over="ignore"):
        return np.where(np.isinf(levels), levels, np.clip(levels * np.abs(levels), -1e300, 1e300))
