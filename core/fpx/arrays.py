"""The array type of the numerics."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]


def as_vector(values: ArrayLike) -> Array:
    """A number or a sequence as a one-dimensional array of floats."""
    return np.asarray(values, dtype=float).reshape(-1)


def trapezoid(values: Array, axis: Array) -> float:
    """The trapezoidal rule, which NumPy 1 and NumPy 2 name differently."""
    return float(np.diff(axis) @ (values[1:] + values[:-1]) / 2)
