"""Everything that a map says about a chunk of nodes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.fatigue.crossland import ROOT3, Material
from fpx.fatigue.formulas import FORMULAS
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.largest import GUMBEL_NODES, GUMBEL_WEIGHTS
from fpx.kernel.process import Process
from fpx.maps import heights
from fpx.maps.nodes import NodalStress
from fpx.models.gaussian.process import Gaussian
from fpx.models.stress.components import DEVIATOR, HYDROSTATIC, largest_principal
from fpx.models.stress.process import Stress
from fpx.numerics.quadratic_form.form import squared_norm
from fpx.report import Report
from fpx.spectra.limits import LARGEST
from fpx.spectra.moments import Moments

# A node whose approximate level may be further off than this is corrected with exact rates.
_TOLERANCE = 0.008
# So is one whose lowest level lies less far into the tail than this, since it has few cycles.
_DEEP_EXPONENT = 2.5
# By whether it is refined: the exponent below which a node has too few cycles for the Gauss rule, and is asked about
# alone, and the last step of a correction.
_LEAST_EXPONENT = {False: 0.6, True: 1.0}
_LAST_STEP = {False: 0.015, True: 0.001}
_TABULATED_LOG_CYCLES = np.arange(-2.0, 7.1, 0.25)
_NO_FLUCTUATION = 1e-12  # of the mean square stress


class SingleLoad(NamedTuple):
    """The questions that answer for one load, to which a node with few cycles falls back."""

    maximum: Callable[..., Report]
    design_level: Callable[..., Report]


class Extreme(NamedTuple):
    """A weighted mean of the levels crossed once in given times, and the same thing asked of a single load.

    `duration` is infinite for a return period, which has no start.
    """

    log_times: Array
    weights: Array
    duration: float
    of_load: Callable[[Process], Array]

    def mean(self, values: Array) -> Array:
        """Over the times, on the first axis. Not by BLAS, whose own threads would fight those of the map."""
        return np.einsum("t,tn->n", self.weights, values)


@dataclass(frozen=True)
class Task:
    """What to work out at each node. Times are in seconds, and `formula` names a spectral fatigue method."""

    duration: float | None = None
    return_period: float | None = None
    probability: float | None = None
    material: Material | None = None
    curve: SnCurve | None = None
    formula: str = "narrow-band"

    @property
    def orders(self) -> list[float]:
        """The orders of the spectral moments that are needed."""
        orders: list[float] = [0, 1, 2]
        if self.curve is not None:
            FORMULAS[self.formula](lambda order: orders.append(order) or 1.0 + order**2, self.curve)  # type: ignore[func-returns-value]
        return list(dict.fromkeys(orders))

    def extremes(self, ask: SingleLoad) -> dict[str, Extreme]:
        found = {}
        if self.duration is not None:
            variates, weights = _gauss_gumbel_rule()
            times = math.log(self.duration) + variates
            found["expected_max"] = Extreme(
                times, weights, self.duration, lambda load: ask.maximum(load, self.duration)["mean"]
            )
        if self.return_period is not None:
            found["level"] = Extreme(
                np.log([self.return_period]),
                np.ones(1),
                math.inf,
                lambda load: ask.design_level(load, self.return_period)["level"],
            )
        elif self.probability is not None and self.duration is not None:
            time = self.duration / -math.log1p(-self.probability)
            at_risk = partial(ask.design_level, duration=self.duration, probability=self.probability)
            found["level"] = Extreme(np.log([time]), np.ones(1), self.duration, lambda load: at_risk(load)["level"])
        return found


@cache
def _gauss_gumbel_rule(points: int = 3) -> tuple[Array, Array]:
    """The Gauss rule of the Gumbel distribution, by Golub and Welsch's method."""
    basis = np.linalg.qr(np.vander(GUMBEL_NODES, points, increasing=True) * np.sqrt(GUMBEL_WEIGHTS)[:, None])[0]
    nodes, vectors = np.linalg.eigh(basis.T * GUMBEL_NODES @ basis)
    return nodes, vectors[0] ** 2


@cache
def _gaussian_maxima(ask: SingleLoad) -> Array:
    """The expected maximum of a standard Gaussian load over each of the `_TABULATED_LOG_CYCLES`."""
    return ask.maximum(Gaussian(Moments(std=1.0, tz=1.0)), np.exp(_TABULATED_LOG_CYCLES))["mean"]


def evaluate(
    nodes: NodalStress, task: Task, ask: SingleLoad, refined: bool = False, singly: bool = True
) -> dict[str, Array]:
    """The columns of the map for these nodes: NaN at a node whose data are not finite, or absurdly large.

    Without `singly` they are also NaN at a node that would have to be asked about alone, which is slow.
    """
    with notices.gather():
        chunk = _Chunk(nodes, task, ask, refined, singly)
        columns = {"rms": np.sqrt(chunk.variance + chunk.static**2)}
        extremes = task.extremes(ask)
        for key, extreme in extremes.items():
            columns[key] = chunk.von_mises(extreme, with_static=True)
        if task.material is not None:
            extreme = extremes["expected_max"]
            shear = chunk.von_mises(extreme, with_static=False) if chunk.static.any() else columns["expected_max"]
            columns["utilisation"] = task.material.utilisation(shear / ROOT3, chunk.hydrostatic(extreme))
        if task.curve is not None:
            mean = largest_principal(chunk.static_tensor) if task.curve.goodman_strength else 0.0
            with np.errstate(divide="ignore", over="ignore"):
                columns["life"] = 1 / FORMULAS[task.formula](chunk.equivalent_moment, task.curve, mean)
    return {key: np.where(chunk.finite, values, np.nan) for key, values in columns.items()}


class _Chunk:
    def __init__(self, nodes: NodalStress, task: Task, ask: SingleLoad, refined: bool, singly: bool) -> None:
        self.nodes, self.ask, self.refined, self.singly = nodes, ask, refined, singly
        with np.errstate(all="ignore"):
            self.moments = dict(zip(task.orders, nodes.moments(task.orders), strict=True))
            total = sum(np.abs(matrices.sum(axis=(1, 2))) for matrices in self.moments.values())
            self.finite = (total < LARGEST**4) & (np.abs(nodes.static).max(axis=1) <= LARGEST)
        if not self.finite.all():
            self.moments = {order: np.where(self.finite[:, None, None], m, 0) for order, m in self.moments.items()}
        self.static_tensor = np.where(self.finite[:, None], nodes.static, 0.0)
        self.static = np.linalg.norm(self.static_tensor @ DEVIATOR.T, axis=1)
        self.deviator = DEVIATOR[:, nodes.places]
        self.noise = 1e-13 * np.trace(self.moments[0].real, axis1=1, axis2=2)
        self.variance = self.equivalent_moment(0)
        self.varies = self.variance > _NO_FLUCTUATION * self.static**2
        self.scale = np.sqrt(self.variance[self.varies])
        if self.varies.any():
            self.vectors = self._deviatoric()
            with np.errstate(all="ignore"):
                principal = heights.Principal.of(*self.vectors)
            self.principal = principal._replace(constant=(self.static[self.varies] / self.scale) ** 2)

    def _summed(self, order: float, rows: Array) -> Array:
        total = np.einsum("nij,ij->n", self.moments[order].real, rows.T @ rows)
        return total if order else np.where(total > self.noise, total, 0.0)

    def equivalent_moment(self, order: float) -> Array:
        """Of the equivalent von Mises spectrum."""
        return np.maximum(self._summed(order, self.deviator), 0.0)

    def _deviatoric(self) -> list[Array]:
        """The arguments of `squared_norm` for the nodes that vary, in units of their fluctuating RMS."""
        basis, rows = np.linalg.qr(self.deviator)  # Plane stress spans three of the five directions.
        congruence, size, scale = np.kron(rows.T, rows.T), len(rows), self.scale[:, None]
        nodes = slice(None) if self.varies.all() else self.varies
        matrices = (
            (part[nodes].reshape(len(scale), 1, -1) @ congruence / scale[..., None] ** 2).reshape(-1, size, size)
            for part in (self.moments[0].real, -self.moments[1].imag, self.moments[2].real)
        )
        return [self.static_tensor[nodes] @ (DEVIATOR.T @ basis) / scale, *matrices]

    def von_mises(self, extreme: Extreme, with_static: bool) -> Array:
        values = self.static * with_static
        if not self.varies.any():
            return values
        principal = self.principal if with_static else self.principal.without_mean()
        rough = heights.approximate(principal, extreme.log_times)
        lowest = rough.exponent.min(axis=0)
        squares = np.where(lowest >= _LEAST_EXPONENT[self.refined], rough.squares, np.nan)
        # However rare the level, a short duration feels its start.
        shallow = lowest - max(extreme.log_times.min() - math.log(extreme.duration), 0.0) < _DEEP_EXPONENT
        doubtful = (extreme.mean(rough.relative_error) > _TOLERANCE) | shallow | self.refined
        closer = np.flatnonzero(np.isfinite(squares).all(axis=0) & doubtful)
        if closer.size:
            part, last_step = heights.Heights(*(field[:, closer] for field in rough)), _LAST_STEP[self.refined]
            mean, *matrices = (field[closer] for field in self.vectors)
            form = replace(squared_norm(mean * with_static, *matrices).form, constant=principal.constant[closer])
            squares[:, closer] = heights.corrected(form, extreme.log_times, part, extreme.duration, last_step)
        with np.errstate(invalid="ignore"):
            values[self.varies] = extreme.mean(np.sqrt(squares)) * self.scale
        return self._completed(values, extreme, lambda tensor: tensor if with_static else Stress(tensor.fluctuation))

    def hydrostatic(self, extreme: Extreme) -> Array:
        """The expected maximum: by the Gauss rule over many cycles, and from a table over few."""
        row = HYDROSTATIC[None, self.nodes.places]
        variance, mean = self._summed(0, row), np.einsum("ni,i->n", self.static_tensor, HYDROSTATIC)
        with np.errstate(all="ignore"):
            log_frequency = 0.5 * np.log(self._summed(2, row) / variance / math.tau**2)
            peaks = extreme.mean(np.sqrt(2 * (extreme.log_times[:, None] + log_frequency)))
        log_cycles = log_frequency + math.log(extreme.duration)
        if (few := (log_cycles < _TABULATED_LOG_CYCLES[-1]) & (variance > 0)).any():
            peaks[few] = np.interp(log_cycles[few], _TABULATED_LOG_CYCLES, _gaussian_maxima(self.ask), left=np.nan)
        values = mean + np.where(variance > 0, peaks, 0.0) * np.sqrt(variance)
        return self._completed(values, extreme, lambda tensor: tensor.component("hydrostatic"))

    def _completed(self, values: Array, extreme: Extreme, load: Callable[[Stress], Process]) -> Array:
        """The values, with each gap filled by asking about that node alone."""
        for index in np.flatnonzero(np.isnan(values) & self.singly).tolist():
            try:
                values[index] = extreme.of_load(load(self.nodes.tensor_at(index)))[0]
            except FpxError as error:
                raise FpxError(f"node {self.nodes.ids[index]}: {error.message}", error.hint) from None
        return values
