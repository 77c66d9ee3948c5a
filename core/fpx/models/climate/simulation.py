"""First passage in a climate by simulation, of the states that carry the answer.

A closed form gives each state's share of the hazard, and simulation gives the ratio of the true hazard to that form.
The states with large shares are all simulated. The others are drawn in proportion to their shares (Hansen and Hurwitz,
1943), so the scatter of their ratios holds both the error of choosing them and that of simulating each.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Stationary
from fpx.kernel.settings import Settings
from fpx.kernel.survival import ConstantHazard, Estimate, Survival
from fpx.models.climate.process import Climate
from fpx.models.climate.state_sum import Group, is_beyond, normalised
from fpx.models.climate.survival import SummedHazard, constant_hazard, log_state_hazard
from fpx.numerics.normal import log_sum
from fpx.report import RATE, Column
from fpx.simulation.runner import OutOfReachError

MOST_LEVELS = 50
_LARGE_SHARE = 0.1
_FEWEST_DRAWS = 10
_MOST_DRAWS = 5000
_ROUGHEST = 0.1  # the accuracy of one state
_OWN_ERROR = 0.7  # of the accuracy: what the simulations of the states may use up


class SimulatedClimate(ConstantHazard[Climate]):
    """The long-run hazard of each state is simulated, so states are taken to outlast the memory of the load."""

    def __init__(self, climate: Climate, settings: Settings) -> None:
        super().__init__(climate, settings)
        starts = np.cumsum([0, *(len(group.shares) for group in climate.groups[:-1])])
        for start in starts.tolist():
            methods.build("passage", "simulation", climate.state(start), settings)
        self.guide = SummedHazard(climate, settings, lambda load: _closed_form(load, settings))
        self._heard = notices.Notices()

    def log_hazard(self, barrier: Barrier) -> Estimate:
        if len(barrier) > MOST_LEVELS:
            raise OutOfReachError(
                f"{len(barrier)} levels are too many to simulate in a climate: the limit is {MOST_LEVELS}",
                "Use a coarser list.",
            )
        logs, errors = np.array([self._at(barrier[row : row + 1]) for row in range(len(barrier))]).T
        return Estimate(logs, errors)

    def crossings(self, barrier: Barrier) -> list[Column]:
        logs, errors = self.log_hazard(barrier)
        assert errors is not None
        return [
            Column("rate", np.exp(self.process.log_exit_rate(barrier)), RATE),
            Column("hazard", np.exp(logs), RATE),
            Column("hazard_standard_error", np.exp(logs) * errors, RATE),
        ]

    def advise(self, answered: AnsweredLevels) -> None:
        super().advise(answered)
        self._heard.repeat()
        notices.assume(
            f"simulated to a relative standard error of {self.settings.accuracy:g}, with seed {self.settings.seed}, "
            "in states drawn by their share of the exceedances"
        )

    def _at(self, level: Barrier) -> tuple[float, float]:
        """The log hazard of one level, and its standard error."""
        terms = np.concatenate([self._closed_terms(group, level) for group in self.process.blocks()])
        shares, log_closed, accuracy = normalised(terms), float(log_sum(terms)), self.settings.accuracy
        if not shares.any():
            return log_closed, 0.0
        guides = terms - np.log(self.process.shares)
        counted = shares > _OWN_ERROR * accuracy / (10 * shares.size)
        large = counted if np.count_nonzero(counted) <= _FEWEST_DRAWS else shares >= _LARGE_SHARE
        total = variance = 0.0
        for index in np.flatnonzero(large).tolist():
            ratio, error = self._ratio(index, level, guides[index], shares[index], stream=index)
            total, variance = total + shares[index] * ratio, variance + (shares[index] * error) ** 2
        rest = np.where(large, 0.0, shares)
        weight = float(rest.sum())
        if weight < 0.1 * accuracy:  # The closed form stands for these, give or take all of it.
            return log_closed + math.log(total + weight), math.hypot(variance**0.5, weight) / (total + weight)
        for mean, error in self._drawn(level, rest, guides):
            estimate = total + weight * mean
            relative = math.hypot(variance**0.5, weight * error) / estimate
            if relative <= accuracy or weight * error < 0.3 * accuracy * estimate:
                return log_closed + math.log(estimate), relative
        raise OutOfReachError(
            f"an accuracy of {accuracy:g} is out of reach: it needs over {_MOST_DRAWS} states", "Raise --accuracy."
        )

    def _closed_terms(self, group: Group, level: Barrier) -> Array:
        """ln of each state's share of the time, times its hazard by the closed form."""
        curve = _closed_form(group.load, self.settings)
        return group.weighted(log_state_hazard(curve, group.shaped_barrier(level)))[0]

    def _drawn(self, level: Barrier, shares: Array, guides: Array) -> Iterator[tuple[float, float]]:
        """The mean ratio of states drawn by their shares, and its standard error, for ever more of them."""
        rng = np.random.default_rng([self.settings.seed, shares.size])
        cumulative, weight = np.cumsum(shares), float(shares.sum())
        ratios: list[float] = []
        errors: list[float] = []
        count = _FEWEST_DRAWS
        with notices.progress("Simulating states") as show:
            while count <= _MOST_DRAWS:
                draws = cumulative[-1] * (1 - rng.random(count - len(ratios)))
                for index in np.searchsorted(cumulative, draws).tolist():
                    stream = shares.size + len(ratios)
                    ratio, error = self._ratio(index, level, guides[index], weight / count, stream)
                    ratios.append(ratio)
                    errors.append(error)
                    show(len(ratios) / count)
                # A few draws can look more alike than even their own errors allow.
                scatter = max(float(np.var(ratios, ddof=1)), float(np.mean(np.square(errors))))
                yield float(np.mean(ratios)), math.sqrt(scatter / count)
                count = math.ceil(1.5 * count)

    def _ratio(self, index: int, level: Barrier, guide: float, share: float, stream: int) -> tuple[float, float]:
        """The simulated hazard of a state over its closed form, and the standard error of that."""
        state = self.process.state(index)
        if is_beyond(state, level).any():
            return 1.0, 0.0
        seed = int(np.random.SeedSequence([self.settings.seed, stream]).generate_state(1)[0])
        accuracy = min(_OWN_ERROR * self.settings.accuracy / math.sqrt(share), max(_ROUGHEST, self.settings.accuracy))
        curve = methods.build("passage", "simulation", state, replace(self.settings, seed=seed, accuracy=accuracy))
        logs, errors = curve.log_hazard(level)
        with notices.gather() as raised:
            curve.advise(AnsweredLevels(level, "upper"))
        self._heard.warnings += raised.warnings
        if not np.isfinite(logs[0]):  # Hardly a path survives, so the state is at the bound that the guide has.
            return 1.0, 1.0
        ratio = math.exp(logs[0] - guide)
        return ratio, 0.0 if errors is None else ratio * float(errors[0])


def _closed_form(load: Process, settings: Settings) -> Survival[Stationary]:
    try:
        return constant_hazard(methods.build("passage", "vanmarcke", load, settings))
    except InapplicableError:
        return constant_hazard(methods.build("passage", "poisson", load, settings))


def simulate(climate: Climate, settings: Settings) -> SimulatedClimate:
    """The survival curve of a climate by simulation."""
    return SimulatedClimate(climate, settings)
