"""A nonlinear oscillator, stepped through time for many loads at once, and the gradient of its response.

Displacements are in units of the linear structure's largest standard deviation, and time in radians of its natural
frequency, so single precision serves at any scale.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, require_positive
from fpx.models.transient.fluctuation import Drive

_FARTHEST_PARAMETER = 6.0  # standard deviations


@dataclass(frozen=True)
class BoucWen:
    """z' = x' (1 - |z / yield_displacement|^exponent (beta sign(x' z) + gamma)).

    The restoring force is w^2 (stiffness_ratio x + (1 - stiffness_ratio) z).
    """

    yield_displacement: float
    stiffness_ratio: float = 0.0
    exponent: float = 1.0
    beta: float = 0.5
    gamma: float = 0.5

    def __post_init__(self) -> None:
        require_positive(yield_displacement=self.yield_displacement)
        if not 0 <= self.stiffness_ratio <= 1:
            why = ": a stiffness below zero is unstable" if self.stiffness_ratio < 0 else ""
            raise FpxError(f"must be from 0 to 1, not {self.stiffness_ratio:g}{why}", key="stiffness_ratio")
        if not 1 <= self.exponent <= 25:
            raise FpxError(f"must be from 1 to 25, not {self.exponent:g}", key="exponent")
        if not (self.beta > 0 and self.beta + self.gamma > 0):
            raise FpxError(
                "this hysteresis is unstable: it creates energy, or its force has no bound",
                "Both beta and beta + gamma must be above zero.",
                key="beta",
            )

    @property
    def bound(self) -> float:
        """The size that z tends to as the structure yields."""
        return self.yield_displacement * (self.beta + self.gamma) ** (-1 / self.exponent)


@dataclass(frozen=True)
class Spring:
    """What sets an oscillator apart from a linear and certain one.

    `cubic` adds w^2 cubic x^3 to the restoring force. The scatters are coefficients of variation of a lognormal
    frequency and damping, which are constant through an event.
    """

    cubic: float = 0.0
    hysteresis: BoucWen | None = None
    frequency_scatter: float = 0.0
    damping_scatter: float = 0.0

    def in_units(self, unit: float) -> "Spring":
        loop = self.hysteresis
        loop = loop and replace(loop, yield_displacement=loop.yield_displacement / unit)
        return replace(self, cubic=self.cubic * unit**2, hysteresis=loop)

    @property
    def spreads(self) -> tuple[float, float]:
        """The standard deviations of the logarithms of the frequency and of the damping."""
        return math.sqrt(math.log1p(self.frequency_scatter**2)), math.sqrt(math.log1p(self.damping_scatter**2))

    @property
    def collapse(self) -> float:
        """The displacement at which a softening spring has no restoring force left."""
        if self.cubic >= 0:
            return math.inf
        loop = self.hysteresis
        linear, yielded = (loop.stiffness_ratio, (1 - loop.stiffness_ratio) * loop.bound) if loop else (1.0, 0.0)
        return min(float(np.roots([self.cubic, 0.0, linear, yielded]).real.max()), (-self.cubic) ** -0.5)

    def amplitude(self, linear: Array | float) -> Array:
        """The amplitude at which a hardening spring holds the energy that a linear one does at `linear`."""
        return linear * np.sqrt(2 / (1 + np.sqrt(1 + 2 * max(self.cubic, 0.0) * np.square(linear))))

    def step(self, damping: float) -> float:
        """A step in radians that follows a response of six linear standard deviations, in units of one."""
        stiffening = math.sqrt(1 + 3 * max(self.cubic, 0.0) * float(self.amplitude(6.0)) ** 2)
        frequency, damper = self.spreads
        step = min(math.tau / 24, math.tau / 16 / stiffening) / math.exp(2 * frequency)
        if loop := self.hysteresis:
            step = min(step, loop.bound / (3 * loop.exponent * max(1.0, 2 * loop.beta / (loop.beta + loop.gamma))))
        fastest = max(1.0, 2 * damping * math.exp(_FARTHEST_PARAMETER * damper))
        return min(step, 2.5 / (fastest * math.exp(_FARTHEST_PARAMETER * frequency)), 0.5 / max(damping, 0.1))


class Coefficients(NamedTuple):
    """Of the restoring force and of the velocity, a value for each path."""

    stiffness: Array
    damper: Array


class Dynamics:
    """The response over `steps` steps of `step` radians, as a function of `size` standard normal numbers.

    The last two set the frequency and the damping, and the others the load, which is `gain` times the drive's.
    """

    def __init__(self, spring: Spring, damping: float, drive: Drive, gain: float, step: float, steps: int) -> None:
        self.spring, self.damping, self.drive = spring, damping, drive
        self.gain, self.step, self.steps = gain, step, steps
        self.size = drive.size + 2
        self.states = 3 if spring.hysteresis else 2

    def displacements(self, noise: Array) -> Array:
        """By step and by row of `noise`. A structure that has collapsed stays at twice the displacement of collapse."""
        return self.integrate(self.loads(noise), self.coefficients(noise), kept=1)[:, 0]

    def loads(self, noise: Array) -> Array:
        """By half step and by row of `noise`."""
        loads = self.drive.apply(noise[:, :-2])
        loads += np.asarray(self.drive.mean, loads.dtype)
        return np.multiply(loads.T, self.gain, order="C")

    def coefficients(self, noise: Array) -> Coefficients:
        spreads = np.array(self.spring.spreads, noise.dtype)
        normals = np.clip(noise[:, -2:], -_FARTHEST_PARAMETER, _FARTHEST_PARAMETER)
        frequency, damping = np.exp(spreads * normals - spreads**2 / 2).T
        return Coefficients(frequency**2, 2 * self.damping * damping * frequency)

    def integrate(self, loads: Array, by: Coefficients, kept: int = 3, start: Array | None = None) -> Array:
        """The first `kept` of (x, x', z) at each step, by the classical Runge-Kutta method."""
        state = np.zeros((self.states, loads.shape[1]), loads.dtype) if start is None else start.copy()
        found = np.empty((len(loads) // 2 + 1, *state[:kept].shape), loads.dtype)
        found[0] = state[:kept]
        h, loop, collapse = self.step, self.spring.hysteresis, self.spring.collapse
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(len(found) - 1):
                first = self._rates(state, loads[2 * step], by)
                second = self._rates(state + h / 2 * first, loads[2 * step + 1], by)
                third = self._rates(state + h / 2 * second, loads[2 * step + 1], by)
                fourth = self._rates(state + h * third, loads[2 * step + 2], by)
                state += h / 6 * (first + fourth + 2 * (second + third))
                if loop:
                    np.minimum(np.maximum(state[2], -loop.bound), loop.bound, out=state[2])
                if collapse < math.inf:
                    state[1] *= np.abs(state[0]) < 2 * collapse
                    np.clip(state[0], -2 * collapse, 2 * collapse, out=state[0])
                found[step + 1] = state[:kept]
        if not np.isfinite(state).all():
            raise FpxError("the structure goes unstable: its response grows without bound", key="structure")
        return found

    def _force(self, state: Array) -> Array:
        force = x = state[0]
        if loop := self.spring.hysteresis:
            force = state[2] + loop.stiffness_ratio * (x - state[2])
        return force + self.spring.cubic * x * x * x if self.spring.cubic else force

    def _rates(self, state: Array, load: Array, by: Coefficients) -> Array:
        rates = np.empty_like(state)
        rates[0] = speed = state[1]
        np.subtract(load, by.damper * speed + by.stiffness * self._force(state), out=rates[1])
        if loop := self.spring.hysteresis:
            share = state[2] * (1 / loop.yield_displacement)
            size = np.abs(share)
            slip = loop.beta * np.abs(speed) * share + loop.gamma * speed * size
            np.subtract(speed, slip if loop.exponent == 1 else slip * size ** (loop.exponent - 1), out=rates[2])
        return rates

    def _jacobian(self, state: Array, by: Coefficients) -> Array:
        """Of the rates by the state, on the first two axes."""
        found = np.zeros((self.states, *state.shape))
        loop = self.spring.hysteresis
        found[0, 1], found[1, 1] = 1.0, -by.damper
        found[1, 0] = -by.stiffness * ((loop.stiffness_ratio if loop else 1.0) + 3 * self.spring.cubic * state[0] ** 2)
        if loop:
            speed, share = state[1], state[2] / loop.yield_displacement
            power = np.abs(share) ** (loop.exponent - 1)
            found[1, 2] = -by.stiffness * (1 - loop.stiffness_ratio)
            found[2, 1] = 1 - power * (loop.beta * np.sign(speed) * share + loop.gamma * np.abs(share))
            slip = loop.beta * np.abs(speed) + loop.gamma * speed * np.sign(share)
            found[2, 2] = -loop.exponent / loop.yield_displacement * power * slip
        return found

    def gradient(self, noise: Array, ends: Array, component: int = 0) -> tuple[Array, Array]:
        """x (or, as component 1, x') at the step `ends` of each row of `noise`, and its gradient by that row.

        This is the adjoint of the Runge-Kutta steps, so it is the gradient of what `integrate` computes.
        """
        h, last, rows = self.step, int(ends.max()), np.arange(len(noise))
        all_loads, by = self.loads(noise), self.coefficients(noise)
        loads = all_loads[: 2 * last + 1]
        path = self.integrate(loads, by)
        stages = [path[:-1].transpose(1, 0, 2)]
        for share, load in ((0.5, loads[:-1:2]), (0.5, loads[1::2]), (1.0, loads[1::2])):
            stages.append(stages[0] + share * h * self._rates(stages[-1], load, by))
        seeds = np.zeros(path.shape)
        seeds[ends, component, rows] = 1.0
        pulls = self._pull_back([self._jacobian(stage, by) for stage in stages], seeds)
        by_load = np.zeros(all_loads.shape)
        by_load[0 : 2 * last : 2] += pulls[0]
        by_load[1 : 2 * last : 2] += pulls[1] + pulls[2]
        by_load[2 : 2 * last + 1 : 2] += pulls[3]
        pairs = list(zip(pulls, stages, strict=True))
        by_stiffness = -by.stiffness * sum(np.sum(pull * self._force(stage), axis=0) for pull, stage in pairs)
        by_damper = -by.damper * sum(np.sum(pull * stage[1], axis=0) for pull, stage in pairs)
        by_parameters = np.column_stack([2 * by_stiffness + by_damper, by_damper]) * self.spring.spreads
        by_parameters *= np.abs(noise[:, -2:]) < _FARTHEST_PARAMETER
        return path[ends, component, rows], np.hstack([self.gain * self.drive.transpose(by_load.T), by_parameters])

    def _pull_back(self, jacobians: list[Array], seeds: Array) -> Array:
        """The gradient by the acceleration at each stage of each step.

        A step is linear in the gradient by the state after it, so its matrix is found for all steps at once.
        """
        h, unit = self.step, np.eye(self.states)[:, :, None, None]
        through, transition, by_stage = unit, unit, []
        for stage, weight, onward in ((3, h / 6, 0.0), (2, h / 3, h), (1, h / 3, h / 2), (0, h / 6, h / 2)):
            pull = weight * unit + onward * through
            by_stage.append(pull[:, 1])
            through = np.einsum("ijsp,kisp->kjsp", jacobians[stage], pull)
            transition = transition + through
        after = seeds[1:].copy()
        for step in range(len(after) - 1, 0, -1):
            after[step - 1] += np.einsum("kjp,kp->jp", transition[:, :, step], after[step])
        return np.stack([np.einsum("ksp,skp->sp", pull, after) for pull in reversed(by_stage)])
