"""The gradient of the response of one nonlinear oscillator by the normal numbers that drive it."""

import numpy as np

from fpx.arrays import Array
from fpx.models.transient.dynamics import Coefficients, Dynamics
from fpx.models.transient.springs import FARTHEST_PARAMETER


def gradient(dynamics: Dynamics, noise: Array, ends: Array, component: int = 0) -> tuple[Array, Array]:
    """x (or, as component 1, x') at the step `ends` of each row of `noise`, and its gradient by that row.

    This is the adjoint of the Runge-Kutta steps, so it is the gradient of what `integrate` computes.
    """
    h, last, rows = dynamics.step, int(ends.max()), np.arange(len(noise))
    all_loads, factors = dynamics.loads(noise), dynamics.coefficients(noise)
    loads = all_loads[: 2 * last + 1]
    path = dynamics.integrate(loads, factors)
    by = Coefficients(factors.stiffness, dynamics.frame.damper[0, 0] * factors.damper)
    stages, forces = [path[:-1].transpose(1, 0, 2)], []
    for share, load in ((0.5, loads[:-1:2]), (0.5, loads[1::2]), (1.0, loads[1::2]), (0.0, 0.0)):
        rates = dynamics.rates(stages[-1])
        forces.append(rates[[1, -1]] * np.array(factors)[:, None])
        rates[1] = load + forces[-1].sum(axis=0)
        stages += [stages[0] + share * h * rates[:-1]] if share else []
    seeds = np.zeros(path.shape)
    seeds[ends, component, rows] = 1.0
    pulls = _pull_back(h, [_jacobian(dynamics, stage, by) for stage in stages], seeds)
    by_load = np.zeros(all_loads.shape)
    by_load[0 : 2 * last : 2] += pulls[0]
    by_load[1 : 2 * last : 2] += pulls[1] + pulls[2]
    by_load[2 : 2 * last + 1 : 2] += pulls[3]
    by_stiffness, by_damper = np.einsum("ksp,kfsp->fp", pulls, np.array(forces))
    by_parameters = np.column_stack([2 * by_stiffness + by_damper, by_damper]) * dynamics.springs[0].spreads
    by_parameters *= np.abs(noise[:, -2:]) < FARTHEST_PARAMETER
    by_noise = dynamics.gain * dynamics.drive.transpose(by_load.T)
    return path[ends, component, rows], np.hstack([by_noise, by_parameters])


def _jacobian(dynamics: Dynamics, state: Array, by: Coefficients) -> Array:
    """Of the rates by the state, on the first two axes."""
    found = np.zeros((dynamics.states, *state.shape))
    spring = dynamics.springs[0]
    loop = spring.hysteresis
    found[0, 1], found[1, 1] = 1.0, -by.damper
    found[1, 0] = -by.stiffness * ((loop.stiffness_ratio if loop else 1.0) + 3 * spring.cubic * state[0] ** 2)
    if loop:
        speed, share = state[1], state[2] / loop.yield_displacement
        power = np.abs(share) ** (loop.exponent - 1)
        found[1, 2] = -by.stiffness * (1 - loop.stiffness_ratio)
        found[2, 1] = 1 - power * (loop.beta * np.sign(speed) * share + loop.gamma * np.abs(share))
        slip = loop.beta * np.abs(speed) + loop.gamma * speed * np.sign(share)
        found[2, 2] = -loop.exponent / loop.yield_displacement * power * slip
    return found


def _pull_back(h: float, jacobians: list[Array], seeds: Array) -> Array:
    """The gradient by the acceleration at each stage of each step.

    A step is linear in the gradient by the state after it, so its matrix is found for all steps at once.
    """
    unit = np.eye(seeds.shape[1])[:, :, None, None]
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
