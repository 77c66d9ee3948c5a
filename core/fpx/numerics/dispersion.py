"""The dispersion relation of water waves, w^2 = g k tanh(k d). A depth of None is deep water."""

import numpy as np

from fpx.arrays import Array

GRAVITY = 9.80665


def wave_number(omega: Array, depth: float | None = None) -> Array:
    """In rad/m, by Newton's method from Eckart's approximation."""
    if depth is None:
        return omega**2 / GRAVITY
    deep = np.maximum(omega**2 * depth / GRAVITY, 1e-200)
    kd = deep / np.sqrt(np.tanh(deep))
    for _ in range(5):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return kd / depth


def wave_frequency(number: Array, depth: float | None = None) -> Array:
    """In rad/s, at wave numbers in rad/m."""
    return np.sqrt(GRAVITY * number * (1.0 if depth is None else np.tanh(number * depth)))
